"""Drawing on the chart: a request on a lane, and a link from bar to bar."""

import math
from enum import Enum

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, SignalInstance
from PySide6.QtGui import QPainter

from netlander.gui.gantt.chart import Chart
from netlander.gui.gantt.frame import Frame
from netlander.gui.gantt.gestures import Gesture
from netlander.gui.gantt.painters.notes import paint_notes
from netlander.gui.gantt.scene import Scene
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

    def paint(self, painter: QPainter, scene: Scene) -> None:
        if self._lane and self.has_moved:
            frame, theme = scene.frame, self.session.theme
            left, right = (self.axis.x(float(time)) for time in self._window)
            box = QRectF(left, self._lane.top + frame.offset + 2, right - left, self._lane.height - 5)
            drawing.rects(painter, box, faded(theme.accent, 0.2), drawing.pen(theme.accent, drawing.DASHED))
            words = self.session.clock.span(*self._window)
            paint_notes(painter, scene, [(words, theme.text)], box, np.zeros(0, np.int64))


def point_at(frame: Frame, at: QPointF) -> int | None:
    """The time point that a link would join here: left of the middle of what shows of a bar, its start."""
    if not (hit := frame.hit(at)):
        return None
    middle = (frame.bar(hit.task) & frame.plot).center().x()
    return end_of(hit.task) if at.x() > middle else start_of(hit.task)


def _describe(frame: Frame, point: int) -> str:
    return f"the {'end' if side_of(point) else 'start'} of {frame.analysis.problem.name(task_at(point))}"


def _mark_point(painter: QPainter, frame: Frame, point: int) -> None:
    """A ring on that end of the bar, or at the edge of the view if the end is beyond it."""
    at, plot = frame.anchor(point), frame.plot
    at.setX(min(max(at.x(), plot.left() + 5), plot.right() - 5))
    drawing.smooth(painter)
    painter.setPen(drawing.pen(frame.theme.text, width=2))
    painter.setBrush(drawing.brush(frame.theme.found))
    painter.drawEllipse(at, 5, 5)
    drawing.smooth(painter, False)


def paint_link_start(painter: QPainter, scene: Scene, at: QPointF) -> None:
    """Before the button is pressed, shows where a link would start."""
    frame = scene.frame
    if (point := point_at(frame, at)) is not None:
        _mark_point(painter, frame, point)
        note, task = (f"From {_describe(frame, point)}", frame.theme.text), task_at(point)
        paint_notes(painter, scene, [note], frame.bar(task), np.array([task]))


class DrawLink(Gesture):
    """`drawn` is given the two time points."""

    def __init__(self, view: Chart, at: QPointF, drawn: SignalInstance) -> None:
        super().__init__(view, at)
        self._drawn = drawn
        self._source = point_at(view.frame(), at)

    def _target(self, frame: Frame) -> int | None:
        point = point_at(frame, self.at)
        return (
            None
            if point is None or self._source is None or task_at(point) == task_at(self._source)
            else point
        )

    def _named(self, point: int) -> Point:
        return Point(self.session.plan.experiments[task_at(point)].id, "end" if side_of(point) else "start")

    def end(self) -> None:
        self.view.update()
        if self._source is not None and (target := self._target(self.view.frame())) is not None:
            self._drawn.emit(self._named(self._source), self._named(target))

    def paint(self, painter: QPainter, scene: Scene) -> None:
        if self._source is None:
            return
        frame, theme, target = scene.frame, self.session.theme, self._target(scene.frame)
        points = [self._source] if target is None else [self._source, target]
        for point in points:
            _mark_point(painter, frame, point)
        if self.has_moved:
            line = QLineF(frame.anchor(self._source), self.at if target is None else frame.anchor(target))
            drawing.smooth(painter)
            painter.setPen(drawing.pen(theme.text, drawing.DASHED))
            painter.drawLine(line)
            tip = line.pointAt(1 - 6 / max(line.length(), 6))
            drawing.arrow_head(painter, tip, math.atan2(line.dy(), line.dx()), theme.text, 10)
            drawing.smooth(painter, False)
        words = (
            f"From {_describe(frame, self._source)} to {'…' if target is None else _describe(frame, target)}"
        )
        near = QRectF(self.at.x() - 8, self.at.y() - 8, 16, 16)
        paint_notes(painter, scene, [(words, theme.text)], near, task_at(np.array(points)))
