"""Drawing on the chart: a request on a lane, and a link from bar to bar."""

import math
from enum import Enum

from PySide6.QtCore import QLineF, QPointF, QRectF, SignalInstance
from PySide6.QtGui import QPainter

from netlander.gui.gantt.chart import Chart
from netlander.gui.gantt.gestures import Gesture
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import faded
from netlander.model.plan import Point
from netlander.model.task_bounds import end_of, side_of, start_of, task_at


class Tool(Enum):
    """What a drag draws instead of moving a bar. The value is its hint for the status bar."""

    REQUEST = "Drag along a lane to draw a request's window. Esc stops drawing."
    LINK = (
        "Drag from one half of a bar to one half of another: left is the "
        "start, right the end. Esc stops drawing."
    )


class DrawRequest(Gesture):
    """`drawn` is given the probe, the instrument and the window."""

    def __init__(self, view: Chart, at: QPointF, drawn: SignalInstance) -> None:
        super().__init__(view, at)
        self._drawn = drawn
        self._lane = view.rows.lane_at(at.y() - view.frame().offset)

    @property
    def _window(self) -> tuple[int, int]:
        step, horizon = self.axis.nudge, self.session.plan.horizon
        times = (round(self.axis.time(at.x()) / step) * step for at in (self.pressed_at, self.at))
        opens, closes = sorted(min(max(time, 0), horizon) for time in times)
        return opens, closes

    def end(self) -> None:
        self.view.update()
        if self._lane and self._window[0] < self._window[1]:
            self._drawn.emit(self._lane.probe, self._lane.instrument, self._window)

    def paint(self, painter: QPainter) -> None:
        if self._lane and self.has_moved:
            frame, theme = self.view.frame(), self.session.theme
            left, right = (self.axis.x(float(time)) for time in self._window)
            box = QRectF(left, self._lane.top + frame.offset + 2, right - left, self._lane.height - 5)
            drawing.rects(painter, box, faded(theme.accent, 0.2), drawing.pen(theme.accent, drawing.DASHED))
            words = self.session.clock.span(*self._window)
            drawing.tag(
                painter, box.bottomLeft() + QPointF(0, 5), words, theme.text, theme.canvas, frame.plot
            )


class DrawLink(Gesture):
    """`drawn` is given the two time points."""

    def __init__(self, view: Chart, at: QPointF, drawn: SignalInstance) -> None:
        super().__init__(view, at)
        self._drawn = drawn
        self._source = self._point_at(at)

    def _point_at(self, at: QPointF) -> int | None:
        frame = self.view.frame()
        if not (hit := frame.hit(at)):
            return None
        return end_of(hit.task) if at.x() > frame.bar(hit.task).center().x() else start_of(hit.task)

    def _named(self, point: int) -> Point:
        return Point(self.session.plan.experiments[task_at(point)].id, "end" if side_of(point) else "start")

    def end(self) -> None:
        self.view.update()
        target = self._point_at(self.at)
        if self._source is not None and target is not None and task_at(self._source) != task_at(target):
            self._drawn.emit(self._named(self._source), self._named(target))

    def paint(self, painter: QPainter) -> None:
        if self._source is None or not self.has_moved:
            return
        frame, theme, target = self.view.frame(), self.session.theme, self._point_at(self.at)
        line = QLineF(frame.anchor(self._source), self.at if target is None else frame.anchor(target))
        drawing.smooth(painter)
        painter.setPen(drawing.pen(theme.text, drawing.DASHED))
        painter.drawLine(line)
        drawing.arrow_head(painter, line.p2(), math.atan2(line.dy(), line.dx()), theme.text, 10)
        drawing.smooth(painter, False)
        words = f"From {self._named(self._source)} to {'…' if target is None else self._named(target)}"
        drawing.tag(painter, self.at + QPointF(12, 14), words, theme.text, theme.canvas, frame.plot)
