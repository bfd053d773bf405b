"""The path of an arc. It leaves and enters a point from outside, and passes between the experiments."""

import functools
import math
from typing import cast

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainterPath

from netlander.gui.graph.layout import CELL, point_in
from netlander.gui.painting.drawing import Rect

ORIGIN_ROOM = 160
ORIGIN = QPointF(30 - ORIGIN_ROOM, 0)
Spot = tuple[float, float]
_RADIUS, _TURN, _CLEARANCE, _LABELS_X = 5, 14, 30, -ORIGIN_ROOM * 0.35

# The weights of the four control points, at steps along the curve.
_ALONG_A_CUBIC = np.array(
    [[math.comb(3, k) * t**k * (1 - t) ** (3 - k) for k in range(4)] for t in np.linspace(0, 1, 61)]
)


class Route:
    """The curve of an arc, with its ends, its bounding box and the place of its label."""

    def __init__(self, path: QPainterPath, start: QPointF, sides: tuple[int, int], label_at: QPointF) -> None:
        self.ends = start, path.currentPosition()
        self.path, self.sides, self.label_at = path, sides, (label_at.x(), label_at.y())
        self.box = cast(Rect, path.boundingRect().adjusted(-8, -5, 8, 5).getRect())


@functools.lru_cache(1024)
def route(across: float, down: float, from_side: int, to_side: int) -> Route:
    """The arc from a cell at (0, 0) to one at (`across`, `down`)."""
    source, target, sides = CELL, CELL.translated(across, down), (from_side, to_side)
    start = point_in(source, from_side) + _outward(from_side, _RADIUS)
    end = point_in(target, to_side) + _outward(to_side, _RADIUS)
    path = QPainterPath(start)
    if start.x() == end.x():
        bulge = _outward(from_side, 24 + abs(end.y() - start.y()) / 9)
        path.cubicTo(start + bulge, end + bulge, end)
        return Route(path, start, sides, (start + end) / 2 + bulge * 0.75)
    way = 1 if end.x() > start.x() else -1
    first, last = _exit(source, from_side, way), _exit(target, to_side, -way)
    if source == target:
        first, last = first[:1], last[:1]
    if first:
        turn = _outward(from_side, _TURN)
        path.cubicTo(start + turn, first[0] + turn, first[0])
        path.lineTo(first[-1])
    leave, arrive = path.currentPosition(), last[-1] if last else end
    half = QPointF((arrive.x() - leave.x()) / 2, 0)
    is_long = leave.y() == arrive.y() and abs(half.x()) > 130 and not first and not last
    dip = QPointF(0, _CLEARANCE if is_long else 0)
    if is_long:
        half = QPointF(way * _CLEARANCE, 0)
    path.cubicTo(leave + half + dip, arrive - half + dip, arrive)
    if last:
        turn = _outward(to_side, _TURN)
        path.lineTo(last[0])
        path.cubicTo(last[0] + turn, end + turn, end)
    return Route(path, start, sides, (leave + arrive) / 2 + dip * 0.75)


@functools.lru_cache(256)
def from_origin(cell: Spot, side: int, underpass: float) -> Route:
    """The arc from time zero to a point. A long one dips to the height `underpass`, below the cells."""
    point, path = point_in(CELL.translated(*cell), side), QPainterPath(ORIGIN)
    is_far = point.x() > 60
    sag = underpass if is_far else point.y()
    controls = (
        ORIGIN.toTuple(),
        (ORIGIN.x() + 30, sag),
        (point.x() if is_far else point.x() - 30, sag),
        point.toTuple(),
    )
    path.cubicTo(*controls[1], *controls[2], *controls[3])
    # The label stays in the origin's own room, clear of the experiments' names and times.
    x, y = (_ALONG_A_CUBIC @ np.array(controls)).T
    return Route(path, ORIGIN, (1, side), QPointF(_LABELS_X, y.item(np.abs(x - _LABELS_X).argmin())))


def _outward(side: int, distance: float) -> QPointF:
    return QPointF(distance if side else -distance, 0)


def _exit(cell: QRectF, side: int, way: int) -> list[QPointF]:
    """An arc that must go the other way from a point runs back along the foot of its experiment."""
    if _outward(side, way).x() > 0:
        return []
    corners = [QPointF(x, cell.bottom() - 2) for x in (cell.left(), cell.right())]
    return corners if way > 0 else corners[::-1]
