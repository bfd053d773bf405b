"""Small drawings kept as pictures, so that a scene in which a few have changed is quick to paint again."""

import math
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtGui import QPainter, QPixmap, QTransform

from netlander.gui import drawing

_MOST_PIXELS, _LARGEST = 4_000_000, 200_000


class Stamps:
    def __init__(self) -> None:
        self._pictures: dict[object, tuple[QPoint, QPixmap]] = {}
        self._pixels = 0
        self._made_for: object = None

    def begin(self, painter: QPainter) -> None:
        """The painter's transform may scale, and shift by whole pixels. Exports stay vector."""
        self._painter, self._transform = painter, painter.worldTransform()
        self._is_on, self._ratio = drawing.is_on_screen(painter), painter.device().devicePixelRatioF()
        self._scale, self._is_shifted = self._transform.m11(), False
        self._shift = QTransform.fromTranslate(self._transform.dx(), self._transform.dy())
        self.font = painter.font()
        made_for = self._scale, self._ratio, self.font
        if made_for != self._made_for or self._pixels > _MOST_PIXELS:
            self._pictures, self._pixels, self._made_for = {}, 0, made_for

    def put(self, box: QRectF, paint: Callable[..., None], *arguments: Any) -> None:
        """`paint(painter, *arguments)` stays inside `box`, and depends on nothing else."""
        painter, key = self._painter, (paint, arguments)
        if made := self._pictures.get(key) or self._make(box, paint, arguments):
            if not self._is_shifted:
                self._is_shifted = True
                painter.setWorldTransform(self._shift)
            painter.drawPixmap(*made)
        else:
            self._is_shifted = False
            painter.setWorldTransform(self._transform)
            paint(painter, *arguments)

    def _make(
        self, box: QRectF, paint: Callable[..., None], arguments: tuple[Any, ...]
    ) -> tuple[QPoint, QPixmap] | None:
        scale = QTransform.fromScale(self._scale, self._scale)
        area = scale.mapRect(box).toAlignedRect()
        width, height = (math.ceil(side * self._ratio) for side in (area.width(), area.height()))
        if not self._is_on or not 0 < width * height <= _LARGEST:
            return None
        picture = QPixmap(width, height)
        picture.setDevicePixelRatio(self._ratio)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as own:
            own.setFont(self.font)
            own.setWorldTransform(scale * QTransform.fromTranslate(-area.left(), -area.top()))
            paint(own, *arguments)
        self._pixels += width * height
        self._pictures[paint, arguments] = made = area.topLeft(), picture
        return made
