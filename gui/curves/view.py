"""The plots under the chart, and what the mouse and the keys do to them."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QMenu, QToolTip

from netlander.gui.curves import backdrop, cuts, marks, measured, zone_key
from netlander.gui.curves.pane import Pane
from netlander.gui.curves.scale import Scale
from netlander.gui.curves.stack import PlotStack
from netlander.gui.curves.subjects.listing import zoned_memory
from netlander.gui.curves.subjects.zones import Zones
from netlander.gui.gantt.view import turn_wheel
from netlander.gui.painting import drawing
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.gui.widgets.pinch import follow_pinch
from netlander.model.plan import Probe
from netlander.model.units import printable
from netlander.workbench.queries.zone_peaks import ZonePeak

_TICKS = GUTTER - 66  # From here to the gutter's edge, the mouse works on the scale.
# What each button does, in words and to a plot's scale.
RESCALINGS: dict[str, tuple[str, Callable[[Pane], Scale | None]]] = {
    backdrop.ZOOM_IN: ("Zoom in on the values", lambda pane: pane.scale.zoomed(1.5)),
    backdrop.ZOOM_OUT: ("Zoom out of the values", lambda pane: pane.scale.zoomed(1 / 1.5)),
    backdrop.FIT: ("Fit the scale to the curves in view", Pane.fitted_scale),
    backdrop.RESET: ("Show all values", lambda _: None),
}
_EXPORTS = {
    "png": "Export this plot as PNG…",
    "svg": "Export this plot as SVG…",
    "csv": "Export its data as CSV…",
}
_SCALE_HINT = "Scroll here to zoom the values, and drag to move them.", "Double-click to show them all again."


@guarded
class CurvesView(PlotStack):
    """Memory, battery and power on the chart's time axis, for the probe in focus or for all."""

    probe_chosen = Signal(int)
    export_asked = Signal(object, str)  # A pane, and the suffix of the file.

    def __init__(self, session: Session, axis: TimeAxis) -> None:
        super().__init__(session, axis)
        self._pressed_at: QPointF | None = None
        self._dragged_to: QPointF | None = None
        self.setAccessibleName("Memory and battery")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumHeight(110)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, self._pressed_at, self._dragged_to = event.position(), None, None
        if event.button() == Qt.MouseButton.RightButton:
            return
        if (pane := self.pane_at(at.y())) and (button := self._button_at(at)):
            self._press(pane, button)
        elif pane and (zone := self._zone_at(at)):
            self.toggle_zone(pane.subject.probe.id, zone.envelope.supply.id.key)
        else:
            self._pressed_at = at

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, axis = event.position(), self.axis
        if event.buttons() and self._pressed_at is not None:
            self._drag(self._pressed_at, at)
        elif self._button_at(at) or self._zone_at(at):
            self.setCursor(Qt.CursorShape.PointingHandCursor)
        else:
            self.setCursor(Qt.CursorShape.SizeVerCursor if _is_on_scale(at) else Qt.CursorShape.ArrowCursor)
        # The crosshair would sort the key of zones under the pointer.
        is_on_key = (pane := self.pane_at(at.y())) and pane.key_cells and at.y() - pane.top < pane.key_height
        axis.set_cursor(axis.time(at.x()) if GUTTER <= at.x() <= axis.right and not is_on_key else None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click, self._pressed_at = self._pressed_at is not None and self._dragged_to is None, None
        if (
            is_click
            and self.session.options.shows_all_probes
            and (pane := self.pane_at(event.position().y()))
        ):
            names = [probe.id for probe in self.session.displayed_analysis.plan.probes]
            self.probe_chosen.emit(names.index(pane.subject.probe.id))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._button_at(event.position()):
            self.mousePressEvent(event)
        elif pane := self.pane_at(event.position().y()):
            self.rescale(lambda _: None, [pane])

    def leaveEvent(self, event: QEvent) -> None:
        self.axis.set_cursor(None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        at, turn = event.position(), event.angleDelta().y()
        pane, has_control = self.pane_at(at.y()), event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if pane and turn and (has_control or _is_on_scale(at)):
            around = pane.level(at.y() - pane.top)
            self.rescale(lambda pane: pane.scale.zoomed(1.3 ** (turn / 120), around), [pane])
        elif at.x() < GUTTER and self.scroll_bar.maximum():
            self.scroll_bar.event(event)
        else:
            turn_wheel(self.axis, event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            hint = self._hint(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), drawing.tooltip(*hint) if hint else "", self)
            return True
        return follow_pinch(event, self.axis.zoom_at) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        axis, key, bar = self.axis, event.key(), self.scroll_bar
        if key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            step = axis.nudge * (-1 if key == Qt.Key.Key_Left else 1)
            time = axis.start + axis.span / 2 if axis.cursor is None else axis.cursor + step
            axis.set_cursor(min(max(time, 0), axis.horizon))
            axis.reveal(time, time)
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            share, zoomed = 0.1 if key == Qt.Key.Key_Up else -0.1, [p for p in self.panes() if p.is_zoomed]
            self.rescale(lambda pane: pane.scale.shifted(share * pane.scale.span), zoomed)
        elif key in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            bar.setValue(bar.value() + bar.pageStep() * (-1 if key == Qt.Key.Key_PageUp else 1))
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu, axis = QMenu(self), self.axis
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if pane := self.pane_at(event.pos().y()):
            for button, (words, _) in RESCALINGS.items():
                menu.addAction(words, partial(self._press, pane, button))
            menu.addSeparator()
            for suffix, words in _EXPORTS.items():
                menu.addAction(words, partial(self._export, pane, suffix))
            menu.addSeparator()
            self._offer_zones(menu, pane.subject.probe)
        menu.addActions(self.actions())
        time = axis.time(event.pos().x()) if axis.cursor is None else axis.cursor
        if pane and pane.subject.probe.id == self.session.plan.probes[self.session.selection.probe].id:
            cuts.offer(menu, self.session, round(time / axis.nudge) * axis.nudge)
        menu.popup(event.globalPos())

    def _offer_zones(self, menu: QMenu, probe: Probe) -> None:
        if envelopes := zoned_memory(self.session.displayed_analysis, probe):
            zones = menu.addMenu("Open a zone")
            for key, envelope in envelopes.items():
                words = printable(envelope.supply.id.name or "All zones together").replace("&", "&&")
                action = zones.addAction(words, partial(self.toggle_zone, probe.id, key))
                action.setCheckable(True)
                action.setChecked(key == self.opened_zone(probe.id))

    def _zone_at(self, at: QPointF) -> ZonePeak | None:
        pane = self.pane_at(at.y())
        return zone_key.zone_at(pane, at - QPointF(0, pane.top)) if pane else None

    def _as_it_is_now(self, old: Pane) -> list[Pane]:
        """A background check may change a plot while its menu is open."""
        return [pane for pane in self.panes() if pane.subject.id == old.subject.id]

    def _press(self, pane: Pane, button: str) -> None:
        self.rescale(RESCALINGS[button][1], self._as_it_is_now(pane))

    def _export(self, old: Pane, suffix: str) -> None:
        for pane in self._as_it_is_now(old):
            self.export_asked.emit(pane, suffix)

    def _drag(self, start: QPointF, at: QPointF) -> None:
        """On the scale it moves the values. In a plot it moves time, and also values that are zoomed."""
        if self._dragged_to is None and (at - start).manhattanLength() < QApplication.startDragDistance() / 2:
            return
        step, self._dragged_to = at - (start if self._dragged_to is None else self._dragged_to), at
        if step.x() and not _is_on_scale(start):
            self.axis.pan(-step.x() * self.axis.per_pixel)
        if (pane := self.pane_at(start.y())) and step.y() and (pane.is_zoomed or _is_on_scale(start)):
            self.rescale(lambda pane: pane.scale.shifted(step.y() * pane.per_pixel), [pane])

    def _button_at(self, at: QPointF) -> str | None:
        if not (pane := self.pane_at(at.y())):
            return None
        boxes = backdrop.buttons(pane).items()
        return next((name for name, box in boxes if box.contains(at.x(), at.y() - pane.top)), None)

    def _hint(self, at: QPointF) -> tuple[str, ...]:
        if button := self._button_at(at):
            return (RESCALINGS[button][0],)
        if not (pane := self.pane_at(at.y())):
            return ()
        if at.x() >= GUTTER and (readings := measured.describe(pane, at.x(), self.session.clock)):
            return *readings, *marks.describe(pane, at.x())
        if at.x() >= GUTTER and isinstance(zones := pane.subject, Zones):
            shares = zone_key.describe(pane, zones, at - QPointF(0, pane.top), self.session.clock)
            return *(marks.describe(pane, at.x()) if at.y() - pane.top >= pane.key_height else ()), *shares
        if at.x() >= GUTTER:
            return tuple(marks.describe(pane, at.x()))
        return _SCALE_HINT if _is_on_scale(at) else (f"{pane.subject.title} of {pane.subject.probe.id}",)


def _is_on_scale(at: QPointF) -> bool:
    return _TICKS <= at.x() < GUTTER
