"""Drags, locks, adds, removes and ranks contacts in the orbiter lanes."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import (
    QContextMenuEvent,
    QFocusEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu, QToolTip

from netlander.gui.daily.updating import set_missed
from netlander.gui.gantt.view import turn_wheel
from netlander.gui.painting import drawing
from netlander.gui.planning.ranks_dialog import edit_ranks
from netlander.gui.planning.relay_picture import RelayPicture
from netlander.gui.services.guard import guarded
from netlander.gui.timeline.time_axis import GUTTER
from netlander.gui.widgets.basic import DELETING_KEYS
from netlander.gui.widgets.pinch import follow_pinch
from netlander.model.editing.edits import Edit
from netlander.model.plan import Contact
from netlander.workbench.edits.contact_edits import (
    Which,
    describe_ranks,
    dragged,
    refusal,
    with_contact,
    zone_names,
)
from netlander.workbench.edits.drag_range import Grip

Key, Modifier = Qt.Key, Qt.KeyboardModifier
_HELP = (
    "Drag it, or an end. K locks it, and M marks it as missed. Double-click a visibility window to add one."
)
_RANKS_HELP = "Double-click it, or press Enter, to rank the zones."
_ENTER = Key.Key_Return, Key.Key_Enter


class _Hold(NamedTuple):
    """A contact as it was when it was grabbed, with the part and the time that were grabbed."""

    before: Contact
    grip: Grip
    time: float


@guarded
class RelayLanes(RelayPicture):
    """Adds the mouse and the keyboard to the picture of the lanes."""

    _hold: _Hold | None = None

    def edit_ranks(self, which: Which) -> None:
        if self._has_zones(which):
            self._let_go(True)
            edit_ranks(self, self.session, which)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if at.x() < GUTTER:
            self.toggle_fold()
        self._choose(self._contact_at(at))
        if self.chosen and event.button() == Qt.MouseButton.LeftButton and self._may_move(self.chosen):
            self._hold = _Hold(self.chosen.of(self.plan), self._grip(self.chosen, at), self.axis.time(at.x()))
            self.session.start_contact_drag(f"Move a contact of {self.plan.probes[self.chosen.probe].id}")

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self._hold and self.chosen and self.session.dragging.is_of_contact:
            distance = round((self.axis.time(at.x()) - self._hold.time) / self.axis.snap) * self.axis.snap
            is_forced = bool(event.modifiers() & Modifier.ShiftModifier)
            new = dragged(
                self.plan, self.chosen.probe, self._hold.before, self._hold.grip, distance, is_forced
            )
            self.session.dragging.move_contact(Edit(whole=with_contact(self.plan, self.chosen, new)))
        elif which := self._contact_at(at):
            is_body = self._grip(which, at) is Grip.BODY
            self.setCursor(Qt.CursorShape.OpenHandCursor if is_body else Qt.CursorShape.SizeHorCursor)
        else:
            self.unsetCursor()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._let_go(True)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._let_go(True)
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        which = self._contact_at(event.position())
        if which and self._has_zones(which):
            self.edit_ranks(which)
        elif which:
            self.axis.frame(which.of(self.plan).start, which.of(self.plan).end)
        elif found := self._window_at(event.position()):
            probe, span = found
            new = Which(probe, len(self.plan.probes[probe].contacts))
            rate = next((each.relay_bps for each in self.plan.orbiters if each.id == span.orbiter), None)
            if self._set(
                "Add a contact", new, Contact(span.start, span.end, span.orbiter, rate, locked=True)
            ):
                self._choose(new)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn_wheel(self.axis, event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.chosen:
            self.offer_menu(self.chosen, event.globalPos())

    def offer_menu(self, which: Which, at: QPoint) -> None:
        self._choose(which)
        menu, contact = QMenu(self), which.of(self.plan)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if self._has_zones(which):
            menu.addAction("Rank the zones…", partial(self.edit_ranks, which))
        menu.addAction("Unlock" if contact.locked else "Lock", self._toggle_lock)
        menu.addAction("Mark as not missed" if contact.missed else "Mark as missed", self._toggle_missed)
        menu.addAction("Remove", self._remove).setEnabled(not refusal(self.plan, contact, None))
        menu.popup(at)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, modifiers = event.key(), event.modifiers()
        if key == Key.Key_Escape:
            self._let_go(False)
        elif key in (Key.Key_Comma, Key.Key_Period):
            self._step(-1 if key == Key.Key_Comma else 1)
        elif self.chosen and key in _ENTER and self._has_zones(self.chosen):
            self.edit_ranks(self.chosen)
        elif self.chosen and key in (Key.Key_K, *DELETING_KEYS):
            (self._toggle_lock if key == Key.Key_K else self._remove)()
        elif self.chosen and key == Key.Key_M:
            self._toggle_missed()
        elif self.chosen and key in (Key.Key_Left, Key.Key_Right):
            grip = (
                Grip.END
                if modifiers & Modifier.ControlModifier
                else Grip.START
                if modifiers & Modifier.AltModifier
                else Grip.BODY
            )
            distance, is_forced = (
                self.axis.nudge * (-1 if key == Key.Key_Left else 1),
                bool(modifiers & Modifier.ShiftModifier),
            )
            self._set(
                "Move a contact",
                self.chosen,
                dragged(self.plan, self.chosen.probe, self.chosen.of(self.plan), grip, distance, is_forced),
            )
        else:
            event.ignore()

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and event.key() in (Key.Key_K, *DELETING_KEYS)
        ):
            event.accept()  # Here it locks or removes a contact, and never the selected requests.
            return True
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            which, window = self._contact_at(QPointF(event.pos())), self._window_at(QPointF(event.pos()))
            lines = [self._describe(which)] if which else []
            ranks = describe_ranks(self.plan.probes[which.probe], which.of(self.plan)) if which else []
            lines += ranks
            if window:
                dates = self.session.clock.span(window[1].start, window[1].end)
                lines.append(f"{self.plan.probes[window[0]].id} in sight: {dates}")
            hint = f"{_RANKS_HELP} {_HELP}" if ranks else _HELP
            QToolTip.showText(event.globalPos(), drawing.tooltip(*lines, hint) if lines else "", self)
            return True
        return follow_pinch(event, self.axis.zoom_at) or super().event(event)

    def _may_move(self, which: Which) -> bool:
        contact = which.of(self.plan)
        if words := refusal(self.plan, contact, replace(contact, end=contact.end + 1)):
            self.session.tell(words)
        return not words and self.session.may_edit()

    def _has_zones(self, which: Which) -> bool:
        return bool(zone_names(self.plan.probes[which.probe]))

    def _choose(self, which: Which | None) -> None:
        self.chosen = which
        if which:
            self.session.selection.focus_probe(which.probe)
        self.update()

    def _step(self, way: int) -> None:
        everyone = [
            Which(p, n) for p, probe in enumerate(self.plan.probes) for n in range(len(probe.contacts))
        ]
        everyone.sort(key=lambda which: which.of(self.plan).start)
        if everyone:
            which = everyone[(everyone.index(self.chosen) + way) % len(everyone) if self.chosen else 0]
            self._choose(which)
            self.axis.reveal(which.of(self.plan).start, which.of(self.plan).end)

    def _toggle_lock(self) -> None:
        if which := self.chosen:
            contact = which.of(self.plan)
            self._set(
                f"{'Unlock' if contact.locked else 'Lock'} a contact",
                which,
                replace(contact, locked=not contact.locked),
            )

    def _toggle_missed(self) -> None:
        if which := self.chosen:
            set_missed(self.session, which, not which.of(self.plan).missed)

    def _remove(self) -> None:
        if which := self.chosen:
            self.chosen = None
            if not self._set("Remove a contact", which, None):
                self.chosen = which

    def _set(self, label: str, which: Which, contact: Contact | None) -> bool:
        old = self.plan.probes[which.probe].contacts[which.position : which.position + 1]
        if words := refusal(self.plan, old[0] if old else None, contact):
            self.session.tell(words)
            return False
        return self.session.edit(
            lambda editor: editor.apply(label, Edit(whole=with_contact(editor.plan, which, contact)))
        )

    def _let_go(self, keep: bool) -> None:
        if self._hold:
            self._hold = None
            self.session.end_drag(keep)
