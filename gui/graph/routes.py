"""The path of an arc. It leaves and enters a point from outside, and passes between the experiments."""

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainterPath

from netlander.gui.graph.layout import Detail

_RADIUS, _TURN, _CLEARANCE = 5, 14, 30


def route(detail: Detail, source: int, target: int) -> tuple[QPainterPath, QPointF]:
    """The path, and the place for its label."""
    start, end = (detail.point(point) + _outward(point, _RADIUS) for point in (source, target))
    path = QPainterPath(start)
    if start.x() == end.x():
        bulge = _outward(source, 24 + abs(end.y() - start.y()) / 9)
        path.cubicTo(start + bulge, end + bulge, end)
        return path, path.pointAtPercent(0.5)
    way = 1 if end.x() > start.x() else -1
    first, last = _exit(detail, source, way), _exit(detail, target, -way)
    if source >> 1 == target >> 1:
        first, last = first[:1], last[:1]
    if first:
        turn = _outward(source, _TURN)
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
        turn = _outward(target, _TURN)
        path.lineTo(last[0])
        path.cubicTo(last[0] + turn, end + turn, end)
    return path, (leave + arrive) / 2 + dip * 0.75


def _outward(point: int, distance: float) -> QPointF:
    return QPointF(distance if point & 1 else -distance, 0)


def _exit(detail: Detail, point: int, way: int) -> list[QPointF]:
    """An arc that must go the other way from a point runs back along the foot of its experiment."""
    if _outward(point, way).x() > 0:
        return []
    cell = detail.cells[point >> 1]
    corners = [QPointF(x, cell.bottom() - 2) for x in (cell.left(), cell.right())]
    return corners if way > 0 else corners[::-1]
