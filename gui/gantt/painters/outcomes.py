"""The runs that are done or have failed. Each has a colour, and a badge before its bar."""

import numpy as np
from PySide6.QtGui import QPainter

from netlander.gui.gantt.frame import Frame
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import Theme
from netlander.model.arrays import Floats

_TICK, _CROSS = ((1, 5, 4, 8), (4, 8, 9, 1)), ((1, 1, 9, 9), (1, 9, 9, 1))
_BADGE, _THINNEST_WITH_BADGE = 12, 7


def done(painter: QPainter, theme: Theme, boxes: Floats) -> None:
    _paint(painter, boxes, theme.good, _TICK)


def failed(painter: QPainter, theme: Theme, boxes: Floats) -> None:
    _paint(painter, boxes, theme.muted, _CROSS)


def _paint(painter: QPainter, boxes: Floats, colour: str, strokes: tuple[tuple[int, ...], ...]) -> None:
    drawing.rects(painter, boxes, colour, drawing.pen(colour))
    left, top, _, size = boxes[boxes[:, 3] >= _THINNEST_WITH_BADGE].T
    corners = np.column_stack((left - _BADGE, top + size // 2 - 4) * 2)
    drawing.smooth(painter)
    drawing.lines(
        painter, (corners[:, None] + np.array(strokes)).reshape(-1, 4), drawing.pen(colour, width=2)
    )
    drawing.smooth(painter, False)


class Outcomes:
    """Those of one frame. No drag changes them."""

    def __init__(self, frame: Frame) -> None:
        marked = [
            (t, e.outcome) for t, e in enumerate(frame.analysis.plan.experiments) if e.outcome and e.selected
        ]
        self._frame = frame
        self._tasks = {
            paint: np.array(tasks)
            for name, paint in (("done", done), ("failed", failed))
            if (tasks := [task for task, outcome in marked if outcome == name])
        }

    def paint(self, painter: QPainter) -> None:
        for paint, tasks in self._tasks.items():
            paint(painter, self._frame.theme, self._frame.boxes_of(tasks))
