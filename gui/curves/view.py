"""Memory and energy of the probe in focus, on the chart's time axis."""

from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QMenu, QWidget

from netlander.gui.curves.pane import Pane
from netlander.gui.gantt.backdrop import shade
from netlander.gui.gantt.view import turn_wheel
from netlander.gui.painting import drawing
from netlander.gui.painting.layer_cache import LayerCache
from netlander.gui.painting.theme import faded
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.gui.widgets.pinch import follow_pinch
from netlander.resources.daylight import cut_times


@guarded
class CurvesView(QWidget):
    """A pane for each reservoir of the probe in focus, with a read-out of the levels at the pointer."""

    def __init__(self, session: Session, axis: TimeAxis) -> None:
        super().__init__()
        self.session, self.axis = session, axis
        self._backdrop = LayerCache(self)
        self._panes: dict[object, Pane] = {}
        self._held_at: float | None = None
        self.setAccessibleName("Memory and battery")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumHeight(110)
        self.setFont(drawing.smaller(self.font()))
        session.listen(self, self._redraw, *session.derived_from, session.preview)
        for signal in (axis.moved, axis.cursor_moved):
            signal.connect(self._redraw)

    def panes(self) -> list[Pane]:
        session, axis, probes = self.session, self.axis, self.session.plan.probes
        envelopes = (
            session.displayed_analysis.envelopes_of(probes[session.selection.probe].id) if probes else {}
        )
        height = self.height() // max(len(envelopes), 1)
        # A pane keeps its picture, so it is used again while nothing that it shows has changed.
        view = axis.start, axis.span, axis.right, height, session.theme
        known = {} if session.options.shows_balances else self._panes
        panes: dict[object, Pane] = {
            (key := (view, row, envelope)): known.get(key)
            or Pane(session, axis, envelope, QRectF(0, row * height, axis.right, height))
            for row, envelope in enumerate(envelopes.values())
        }
        self._panes = {} if session.options.shows_balances else panes
        return list(panes.values())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint(painter)

    def paint(self, painter: QPainter) -> None:
        session, axis, panes = self.session, self.axis, self.panes()
        scales = [(pane.floor, pane.ceiling, pane.is_exact, bool(pane.sheet)) for pane in panes]
        view = axis.start, axis.span, axis.right, session.theme, session.clock, session.selection.finding
        key = view, session.displayed_analysis.plan.probes, session.selection.probe, scales
        self._backdrop.draw(painter, key, lambda own: self._paint_backdrop(own, panes))
        for pane in panes:
            pane.paint(painter)
        if axis.cursor is not None and 0 <= axis.cursor <= axis.horizon:
            self._paint_read_out(painter, panes, round(axis.cursor / axis.snap) * axis.snap)

    def _paint_backdrop(self, painter: QPainter, panes: list[Pane]) -> None:
        session, theme, axis = self.session, self.session.theme, self.axis
        painter.fillRect(self.rect(), theme.canvas)
        if not panes:
            owner = session.plan.probes[session.selection.probe].id if session.plan.probes else "This plan"
            words = f"{owner} has no memory or battery limits."
            drawing.text(painter, QRectF(self.rect()), words, theme.muted, drawing.CENTRE)
            return
        painter.setClipRect(QRectF(GUTTER, 0, axis.right - GUTTER, self.height()))
        shade(
            painter,
            axis,
            theme,
            session.displayed_analysis.plan.probes[session.selection.probe],
            0,
            self.height(),
        )
        columns = [tick.x for tick in axis.ticks(session.clock)]
        drawing.lines(painter, (columns, 0, columns, self.height()), drawing.pen(faded(theme.grid, 0.7)))
        if finding := session.selection.finding:
            (left, right), colour = axis.pixels(np.array(finding.interval)), theme.colour_of(finding.severity)
            box = (left, -1, max(right - left, 1), self.height() + 2)
            drawing.rects(painter, box, faded(colour, 0.09), drawing.pen(colour, drawing.DASHED))
        painter.setClipping(False)
        for pane in panes:
            pane.paint_scale(painter)
            top = pane.area.top()
            edges = ([0, GUTTER - 1], top, [self.width(), GUTTER - 1], [top, pane.area.bottom()])
            drawing.lines(painter, edges, drawing.pen(theme.grid))

    def _paint_read_out(self, painter: QPainter, panes: list[Pane], time: int) -> None:
        theme, x = self.session.theme, round(self.axis.x(float(time)))
        painter.fillRect(QRectF(x, 0, 1, self.height()), drawing.ink(faded(theme.text, 0.3)))
        for pane in panes:
            words = f"{self.session.clock.format(time)}   {pane.read_out(time)}"
            at = QPointF(x + 6, pane.area.top() + 3)
            drawing.tag(painter, at, words, theme.text, faded(theme.canvas, 0.9), pane.plot, x - 6)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_at = event.position().x()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if event.buttons() and self._held_at is not None:
            self.axis.pan((self._held_at - x) * self.axis.per_pixel)
            self._held_at = x
        self.axis.set_cursor(self.axis.time(x) if GUTTER <= x <= self.axis.right else None)

    def leaveEvent(self, event: QEvent) -> None:
        self.axis.set_cursor(None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn_wheel(self.axis, event)

    def event(self, event: QEvent) -> bool:
        return follow_pinch(event, self.axis.zoom_at) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        axis = self.axis
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            step = axis.nudge * (-1 if event.key() == Qt.Key.Key_Left else 1)
            time = axis.start + axis.span / 2 if axis.cursor is None else axis.cursor + step
            axis.set_cursor(min(max(time, 0), axis.horizon))
            axis.reveal(time, time)
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        session, menu = self.session, QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.actions())
        power = session.plan.probes[session.selection.probe].power if session.plan.probes else None
        time = self.axis.time(event.pos().x()) if self.axis.cursor is None else self.axis.cursor
        time = round(time / self.axis.nudge) * self.axis.nudge
        if power and session.options.shows_balances and 0 < time < session.plan.horizon:
            cuts = set(cut_times(power, session.plan.horizon))
            nearest = min(cuts, key=lambda cut: abs(cut - time))
            changes = {f"Cut the energy interval at {session.clock.format(time)}": cuts | {time}}
            if 0 < nearest < session.plan.horizon:
                changes[f"Remove the cut at {session.clock.format(nearest)}"] = cuts - {nearest}
            for words, new in changes.items():
                menu.addAction(words.replace("&", "&&"), partial(self._set_cuts, new))
        menu.popup(event.globalPos())

    def _set_cuts(self, cuts: set[int]) -> None:
        self.session.edit(
            lambda editor: editor.set_intervals(self.session.selection.probe, tuple(sorted(cuts)))
        )

    def _redraw(self) -> None:
        self.update()
