"""Draws a lane for each orbiter, with a row for each probe: its visibility and its contacts."""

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
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.model.plan import Contact, Plan, Visibility
from netlander.model.units import format_duration
from netlander.workbench.edits.contact_edits import Which
from netlander.workbench.edits.drag_range import Grip

_ROW, _REACH, _MOST_ROWS_IN_FULL = 13, 4, 8


@guarded
class RelayPicture(QWidget):
    """`rows` holds the orbiter and the probe of each row, and `chosen` is the selected contact."""

    def __init__(self, session: Session, axis: TimeAxis) -> None:
        super().__init__()
        self.session, self.axis = session, axis
        self.rows: list[tuple[str | None, int]] = []
        self.chosen: Which | None = None
        self._probes: object = None
        self._is_wanted, self._layer = True, LayerCache(self)
        self.setAccessibleName("Orbiter lanes")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setFont(drawing.smaller(self.font()))
        session.listen(self, self._follow, session.document, session.preview)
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

    @property
    def _row_height(self) -> int:
        return max(_ROW * _MOST_ROWS_IN_FULL // max(len(self.rows), _MOST_ROWS_IN_FULL), 6)

    def box(self, which: Which) -> QRectF:
        contact = which.of(self.plan)
        left, right = (self.axis.x(float(time)) for time in (contact.start, contact.end))
        top = 2 + self.rows.index((contact.orbiter, which.probe)) * self._row_height
        return QRectF(round(left), top + 1, max(round(right) - round(left), 2), self._row_height - 3)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint(painter)

    def paint(self, painter: QPainter) -> None:
        theme, axis = self.session.theme, self.axis
        self._layer.draw(
            painter, (self.plan.probes, axis.start, axis.span, axis.right, theme), self._paint_lanes
        )
        if self.chosen:
            plot, box, contact = (
                QRectF(GUTTER, 0, axis.right - GUTTER, self.height()),
                self.box(self.chosen),
                self.chosen.of(self.plan),
            )
            painter.setClipRect(plot)
            drawing.rects(painter, box.adjusted(-2, -1, 1, 1), None, drawing.pen(theme.text))
            if self.hasFocus() and box.intersects(plot):
                words = self._describe(contact)
                width = painter.fontMetrics().horizontalAdvance(words) + 24
                x = box.right() + 10 if box.right() + width < plot.right() else box.left() - width
                drawing.tag(painter, QPointF(x, box.top() - 4), words, theme.text, theme.canvas, plot)

    def _paint_lanes(self, painter: QPainter) -> None:
        theme, axis, height = self.session.theme, self.axis, self._row_height
        painter.fillRect(self.rect(), theme.canvas)
        for number, (orbiter, index) in enumerate(self.rows):
            probe, top = self.plan.probes[index], 2 + number * height
            painter.setClipRect(self.rect())
            if not number or self.rows[number - 1][0] != orbiter:
                drawing.lines(painter, (0, top - 1, self.width(), top - 1), drawing.pen(theme.grid))
                font = painter.font()
                painter.setFont(drawing.bold(font))
                drawing.text(painter, QRectF(8, top - 1, GUTTER - 70, 16), orbiter or "Orbiter", theme.text)
                painter.setFont(font)
            if height >= 11:
                drawing.text(
                    painter,
                    QRectF(GUTTER - 64, top - 2, 58, height + 3),
                    probe.id,
                    theme.muted,
                    drawing.RIGHT,
                )
            painter.setClipRect(QRectF(GUTTER, 0, axis.right - GUTTER, self.height()))
            left, width = spans(axis, [(s.start, s.end) for s in probe.visibility if s.orbiter == orbiter])
            drawing.rects(
                painter,
                (left, top + 1, width, height - 3),
                faded(theme.contact, 0.12),
                drawing.pen(faded(theme.contact, 0.6)),
            )
            own = [contact for contact in probe.contacts if contact.orbiter == orbiter]
            left, width = spans(axis, [(contact.start, contact.end) for contact in own])
            drawing.rects(painter, (left, top + 1, width + 1, height - 2), theme.contact)
            left, width = spans(axis, [(contact.start, contact.end) for contact in own if contact.locked])
            for x in (left + width + 2).tolist():
                theme.icon("lock").paint(painter, int(x), top, height - 1, height - 1)
        painter.setClipRect(self.rect())
        drawing.lines(painter, (GUTTER - 1, 0, GUTTER - 1, self.height()), drawing.pen(theme.grid))

    def _describe(self, contact: Contact) -> str:
        dates = self.session.clock.span(contact.start, contact.end)
        return (
            f"{dates} ({format_duration(contact.end - contact.start)}){', locked' if contact.locked else ''}"
        )

    def _row_at(self, at: QPointF) -> tuple[str | None, int] | None:
        number = int((at.y() - 2) // self._row_height)
        return self.rows[number] if at.x() >= GUTTER and 0 <= number < len(self.rows) else None

    def _is_under(self, span: Contact | Visibility, at: QPointF) -> bool:
        return self.axis.time(at.x() - _REACH) <= span.end and span.start <= self.axis.time(at.x() + _REACH)

    def _contact_at(self, at: QPointF) -> Which | None:
        if not (row := self._row_at(at)):
            return None
        contacts = enumerate(self.plan.probes[row[1]].contacts)
        return next(
            (Which(row[1], n) for n, c in contacts if c.orbiter == row[0] and self._is_under(c, at)), None
        )

    def _window_at(self, at: QPointF) -> tuple[int, Visibility] | None:
        if not (row := self._row_at(at)):
            return None
        windows = self.plan.probes[row[1]].visibility
        return next(
            ((row[1], span) for span in windows if span.orbiter == row[0] and self._is_under(span, at)), None
        )

    def _grip(self, which: Which, at: QPointF) -> Grip:
        box = self.box(which)
        if box.width() < 3 * _REACH or box.left() + _REACH < at.x() < box.right() - _REACH:
            return Grip.BODY
        return Grip.START if at.x() < box.center().x() else Grip.END

    def _follow(self) -> None:
        probes = self.plan.probes
        if probes is self._probes:
            return
        self._probes = probes
        seen = {(span.orbiter, index) for index, probe in enumerate(probes) for span in probe.visibility}
        seen |= {(each.orbiter, index) for index, probe in enumerate(probes) for each in probe.contacts}
        self.rows = sorted(seen, key=lambda row: (row[0] or "", row[1]))
        if self.chosen and not (
            self.chosen.probe < len(probes) and self.chosen.position < len(probes[self.chosen.probe].contacts)
        ):
            self.chosen = None
        self.setFixedHeight(min(len(self.rows) * self._row_height + 4, 260))
        self.setVisible(bool(self.rows) and self._is_wanted)
        self.update()
