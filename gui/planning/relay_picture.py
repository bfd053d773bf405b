"""Draws a lane for each orbiter, with its visibility and its contacts. It unfolds into a row a probe."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QPainter,
    QPaintEvent,
)
from PySide6.QtWidgets import QWidget

from netlander.gui.gantt.backdrop import spans
from netlander.gui.painting import drawing
from netlander.gui.painting.layer_cache import LayerCache
from netlander.gui.painting.theme import faded
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.timeline import past
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.model.plan import Contact, Plan, Visibility
from netlander.model.units import format_duration
from netlander.workbench.edits.contact_edits import Which
from netlander.workbench.edits.drag_range import Grip

_ROW, _REACH, _MOST_ROWS_IN_FULL = 14, 4, 8


@guarded
class RelayPicture(QWidget):
    """`rows` holds the orbiter and the probes of each row, and `chosen` is the selected contact."""

    def __init__(self, session: Session, axis: TimeAxis) -> None:
        super().__init__()
        self.session, self.axis = session, axis
        self.rows: list[tuple[str | None, list[int]]] = []
        self._is_unfolded = self._is_asked_for = False
        self.chosen: Which | None = None
        self._probes: object = None
        self._now: int | None = None
        self._is_wanted, self._layer = True, LayerCache(self)
        self.setAccessibleName("Orbiter lanes")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setFont(drawing.smaller(self.font()))
        session.listen(self, self._follow, session.document, session.preview)
        session.listen(self, self.update, session.options)
        session.document.opened.connect(self._open)
        axis.moved.connect(self.update)

    @property
    def plan(self) -> Plan:
        return self.session.displayed_analysis.plan

    @property
    def is_wanted(self) -> bool:
        return self._is_wanted

    def set_wanted(self, is_wanted: bool) -> None:
        self._is_wanted, self._probes = is_wanted, None
        self._follow()

    def toggle(self) -> None:
        """Hide the lanes; or show them, even if the chart's headers show as much."""
        self._is_asked_for = self.isHidden()
        self.set_wanted(self._is_asked_for)

    def show_contact(self, which: Which) -> None:
        self._is_asked_for, self.chosen = True, which
        self.set_wanted(True)
        self.setFocus()

    def toggle_fold(self) -> None:
        self._is_unfolded, self._probes = not self._is_unfolded, None
        self._follow()

    @property
    def _row_height(self) -> int:
        return max(_ROW * _MOST_ROWS_IN_FULL // max(len(self.rows), _MOST_ROWS_IN_FULL), 6)

    def box(self, which: Which) -> QRectF:
        contact = which.of(self.plan)
        left, right = (self.axis.x(float(time)) for time in (contact.start, contact.end))
        row = next(
            n for n, (name, own) in enumerate(self.rows) if name == contact.orbiter and which.probe in own
        )
        top = 2 + row * self._row_height
        return QRectF(round(left), top + 1, max(round(right) - round(left), 2), self._row_height - 3)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint(painter)

    def paint(self, painter: QPainter) -> None:
        theme, axis = self.session.theme, self.axis
        self._layer.draw(
            painter,
            (self.plan.probes, self.plan.now, self.rows, axis.start, axis.span, axis.right, theme),
            self._paint_lanes,
        )
        if self.chosen:
            plot, box = QRectF(GUTTER, 0, axis.right - GUTTER, self.height()), self.box(self.chosen)
            painter.setClipRect(plot)
            drawing.rects(painter, box.adjusted(-2, -1, 1, 1), None, drawing.pen(theme.text))
            if self.hasFocus() and box.intersects(plot):
                words = self._describe(self.chosen)
                width = painter.fontMetrics().horizontalAdvance(words) + 24
                x = box.right() + 10 if box.right() + width < plot.right() else box.left() - width
                drawing.tag(painter, QPointF(x, box.top() - 4), words, theme.text, theme.canvas, plot)

    def _paint_lanes(self, painter: QPainter) -> None:
        theme, axis, height = self.session.theme, self.axis, self._row_height
        painter.fillRect(self.rect(), theme.canvas)
        past.shade_past(painter, axis, theme, self.plan.now, 0, self.height())
        for number, (orbiter, indices) in enumerate(self.rows):
            probes, top = [self.plan.probes[index] for index in indices], 2 + number * height
            painter.setClipRect(self.rect())
            if not number or self.rows[number - 1][0] != orbiter:
                drawing.lines(painter, (0, top - 1, self.width(), top - 1), drawing.pen(theme.grid))
                font = painter.font()
                painter.setFont(drawing.bold(font))
                drawing.text(painter, QRectF(21, top - 1, GUTTER - 87, 16), orbiter or "Orbiter", theme.text)
                tip = QPointF(12, top + 10) if self._is_unfolded else QPointF(15, top + 7)
                drawing.smooth(painter)
                drawing.arrow_head(painter, tip, math.pi / 2 if self._is_unfolded else 0, theme.muted)
                drawing.smooth(painter, False)
                painter.setFont(font)
            if height >= 11:
                drawing.text(
                    painter,
                    QRectF(GUTTER - 64, top - 2, 58, height + 3),
                    probes[0].id if len(probes) == 1 else f"{len(probes)} probes",
                    theme.muted,
                    drawing.RIGHT,
                )
            painter.setClipRect(QRectF(GUTTER, 0, axis.right - GUTTER, self.height()))
            windows = [span for probe in probes for span in probe.visibility if span.orbiter == orbiter]
            left, width = spans(axis, [(span.start, span.end) for span in windows])
            drawing.rects(
                painter,
                (left, top + 1, width, height - 3),
                faded(theme.contact, 0.12),
                drawing.pen(faded(theme.contact, 0.6)),
            )
            own = [contact for probe in probes for contact in probe.contacts if contact.orbiter == orbiter]
            left, width = spans(axis, [(contact.start, contact.end) for contact in own])
            drawing.rects(painter, (left, top + 1, width + 1, height - 2), theme.contact)
            if missed := [(contact.start, contact.end) for contact in own if contact.missed]:
                past.missed(painter, theme, *spans(axis, missed), top + 1, height - 2)
            left, width = spans(axis, [(contact.start, contact.end) for contact in own if contact.locked])
            for x in (left + width + 2).tolist():
                theme.icon("lock").paint(painter, int(x), top, height - 1, height - 1)
        painter.setClipRect(self.rect())
        past.paint_now(painter, axis, theme, self.plan.now, 0, self.height())
        drawing.lines(painter, (GUTTER - 1, 0, GUTTER - 1, self.height()), drawing.pen(theme.grid))

    def _describe(self, which: Which) -> str:
        contact = which.of(self.plan)
        length = format_duration(contact.end - contact.start)
        dates = f"{self.session.clock.span(contact.start, contact.end)} ({length})"
        marks = ", locked" * contact.locked + ", missed" * contact.missed
        return f"{self.plan.probes[which.probe].id}: {dates}{marks}"

    def _row_at(self, at: QPointF) -> tuple[str | None, list[int]]:
        """The orbiter and the probes under the pointer, the one in focus first."""
        number = int((at.y() - 2) // self._row_height)
        orbiter, probes = (
            self.rows[number] if at.x() >= GUTTER and 0 <= number < len(self.rows) else (None, [])
        )
        return orbiter, sorted(probes, key=lambda probe: probe != self.session.selection.probe)

    def _is_under(self, span: Contact | Visibility, at: QPointF) -> bool:
        return self.axis.time(at.x() - _REACH) <= span.end and span.start <= self.axis.time(at.x() + _REACH)

    def _contact_at(self, at: QPointF) -> Which | None:
        orbiter, probes = self._row_at(at)
        under = [
            Which(probe, position)
            for probe in probes
            for position, contact in enumerate(self.plan.probes[probe].contacts)
            if contact.orbiter == orbiter and self._is_under(contact, at)
        ]
        return min(
            under,
            key=lambda which: max(self.box(which).left() - at.x(), at.x() - self.box(which).right(), 0),
            default=None,
        )

    def _window_at(self, at: QPointF) -> tuple[int, Visibility] | None:
        orbiter, probes = self._row_at(at)
        windows = ((probe, span) for probe in probes for span in self.plan.probes[probe].visibility)
        return next(
            (each for each in windows if each[1].orbiter == orbiter and self._is_under(each[1], at)), None
        )

    def _grip(self, which: Which, at: QPointF) -> Grip:
        box = self.box(which)
        if box.width() < 3 * _REACH or box.left() + _REACH < at.x() < box.right() - _REACH:
            return Grip.BODY
        return Grip.START if at.x() < box.center().x() else Grip.END

    def _open(self) -> None:
        self._is_asked_for, self._probes = False, None
        self._follow()

    def _follow(self) -> None:
        probes = self.plan.probes
        if probes is self._probes and self.plan.now == self._now:
            return
        self._probes, self._now = probes, self.plan.now
        seen = {(span.orbiter, index) for index, probe in enumerate(probes) for span in probe.visibility}
        seen |= {(each.orbiter, index) for index, probe in enumerate(probes) for each in probe.contacts}
        pairs = sorted(seen, key=lambda pair: (pair[0] or "", pair[1]))
        lanes = {orbiter: [index for own, index in pairs if own == orbiter] for orbiter, _ in pairs}
        self.rows = (
            [(orbiter, [index]) for orbiter, index in pairs] if self._is_unfolded else list(lanes.items())
        )
        if self.chosen and not (
            self.chosen.probe < len(probes) and self.chosen.position < len(probes[self.chosen.probe].contacts)
        ):
            self.chosen = None
        self.setFixedHeight(min(len(self.rows) * self._row_height + 4, 260))
        # With one orbiter and no visibility, the headers of the chart show all that there is.
        adds_something = len(lanes) > 1 or any(probe.visibility for probe in probes)
        self.setVisible(bool(self.rows) and self._is_wanted and (adds_something or self._is_asked_for))
        self.update()
