"""Which part of a scene is in sight, and how large."""

from collections.abc import Iterable

from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QTransform

READABLE = 0.8  # At a smaller scale no words are drawn.
_KEPT_IN_SIGHT = 60


class Camera:
    """Maps a scene's `bounds` into a `room` of pixels."""

    def __init__(self) -> None:
        self.scale, self.shift = 1.0, QPointF()
        self.room, self.bounds = QSizeF(1, 1), QRectF()

    @property
    def transform(self) -> QTransform:
        return QTransform(self.scale, 0, 0, self.scale, round(self.shift.x()), round(self.shift.y()))

    @property
    def middle(self) -> QPointF:
        return QPointF(self.room.width(), self.room.height()) / 2

    @property
    def seen(self) -> QRectF:
        return self.transform.inverted()[0].mapRect(QRectF(QPointF(), self.room))

    @property
    def fitting_scale(self) -> float:
        """At which the whole scene is in sight. It is never enlarged."""
        across, down = max(self.bounds.width(), 1), max(self.bounds.height(), 1)
        return min(1, self.room.width() / across, self.room.height() / down)

    def to_scene(self, pixel: QPointF) -> QPointF:
        return (pixel - self.shift) / self.scale

    def to_pixel(self, point: QPointF) -> QPointF:
        return point * self.scale + self.shift

    def pin(self, point: QPointF, pixel: QPointF, scale: float) -> None:
        """Put a point of the scene on a pixel."""
        self.scale, self.shift = scale, pixel - point * scale

    def pan(self, distance: QPointF) -> None:
        """Some of the scene always stays in sight."""
        shift, size = self.shift + distance, self.bounds.size() * self.scale
        x = min(max(shift.x(), _KEPT_IN_SIGHT - size.width()), self.room.width() - _KEPT_IN_SIGHT)
        y = min(max(shift.y(), _KEPT_IN_SIGHT - size.height()), self.room.height() - _KEPT_IN_SIGHT)
        self.shift = QPointF(x, y)

    def frame(self, box: QRectF, scale: float, others: Iterable[QRectF] = ()) -> None:
        """Centre on a box and on as many others as fit beside it, as far as the scene's edges allow."""
        room = self.room / scale
        for other in others:
            if (both := box | other).width() <= room.width() and both.height() <= room.height():
                box = both
        aim, centre, spare = box.center(), self.bounds.center(), (self.bounds.size() - room) / 2
        across, down = max(spare.width(), 0), max(spare.height(), 0)
        x = min(max(aim.x(), centre.x() - across), centre.x() + across)
        y = min(max(aim.y(), centre.y() - down), centre.y() + down)
        self.pin(QPointF(x, y), self.middle, scale)
