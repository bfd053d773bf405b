"""The padlock on a locked bar, and the arrow of a waived link."""

import math
from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPainterPath

from netlander.gui.gantt.frame import Frame
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import Theme
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.arrays import Floats
from netlander.model.plan import Link
from netlander.model.task_bounds import side_of

_SIZE = 11
# Its shackle and its body, from the corner of its plate.
_PADLOCK = np.array([(3, 1, 5, 1), (3, 1, 1, 4), (7, 1, 1, 4), (2, 5, 7, 5)])
_OUTWARD = QPointF(-22, 0), QPointF(22, 0)


def padlocks(painter: QPainter, theme: Theme, boxes: Floats) -> None:
    """At the left of what shows of each bar, or over the middle of a thin one."""
    left, top, width, size = boxes.T[:4]
    corners = np.zeros((len(boxes), 4))
    corners[:, 0] = np.minimum(np.maximum(left, GUTTER * (left + width >= GUTTER)) + 2, left + width - _SIZE)
    corners[:, 0] = np.where(width < _SIZE + 2, left + (width - _SIZE) // 2, corners[:, 0])
    corners[:, 1] = top + (size + 1 - _SIZE) // 2
    drawing.rects(painter, corners + np.array([0, 0, _SIZE, _SIZE]), theme.canvas)
    drawing.rects(painter, (corners[:, None] + _PADLOCK).reshape(-1, 4), theme.text)


def link_path(frame: Frame, source: int, target: int) -> QPainterPath:
    """From one time point to another."""
    start, end = frame.anchor(source), frame.anchor(target)
    path = QPainterPath(start)
    path.cubicTo(start + _OUTWARD[side_of(source)], end + _OUTWARD[side_of(target)], end)
    return path


def paint_waived_links(painter: QPainter, frame: Frame, links: Iterable[Link]) -> None:
    """In dashes and dots, with a word on each."""
    theme, point = frame.theme, frame.analysis.problem.point
    for branch in (branch for link in links for branch in link.branches):
        target = point(branch.target)
        path = link_path(frame, point(branch.source), target)
        drawing.smooth(painter)
        painter.strokePath(path, drawing.pen(theme.risk, Qt.PenStyle.DashDotLine))
        drawing.arrow_head(painter, frame.anchor(target), math.pi if side_of(target) else 0, theme.risk)
        drawing.smooth(painter, False)
        if frame.plot.contains(middle := path.pointAtPercent(0.5)):
            drawing.tag(painter, middle - QPointF(24, 9), "waived", theme.risk, theme.canvas, frame.plot)
