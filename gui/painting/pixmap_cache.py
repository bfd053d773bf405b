"""Small drawings kept as pictures, so that a scene made of known parts is quick to paint."""

import functools
import math
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QFont, QPainter, QPixmap, QTransform

from netlander.gui.painting import drawing
from netlander.gui.painting.drawing import Colour, Rect

# A large drawing is mostly empty, and would push the others out.
_MOST_PIXELS, _LARGEST_AREA = 4_000_000, 25_000
# A picture, with the offset of its corner in pixels.
_Cached = tuple[int, int, QPixmap]


class PixmapCache:
    """Pixmaps by painting function and arguments, for each scale and font. All go when it is full."""

    def __init__(self) -> None:
        self._sets: dict[object, dict[object, _Cached]] = {}
        self._pixels = 0

    def begin(self, painter: QPainter) -> None:
        """Call before `put`. It takes over the painter's scale and shift, and does not restore them."""
        self._painter, self._transform = painter, painter.worldTransform()
        self._is_on, self._ratio = drawing.is_on_screen(painter), painter.device().devicePixelRatioF()
        self._scale, self.font = self._transform.m11(), painter.font()
        self._shift = QTransform.fromTranslate(round(self._transform.dx()), round(self._transform.dy()))
        if self._pixels > _MOST_PIXELS:
            self._sets, self._pixels = {}, 0
        self._current = (
            self._sets.setdefault((self._scale, self._ratio, self.font), {}) if self._is_on else {}
        )
        painter.setWorldTransform(self._shift)

    def put(self, x: float, y: float, box: Rect, paint: Callable[..., None], *arguments: Any) -> None:
        """`paint(painter, *arguments)` draws inside `box`, and depends on nothing else.

        Its origin goes to the pixel that is nearest to (x, y).
        """
        painter, scale = self._painter, self._scale
        if cached := self._current.get((paint, arguments)) or self._make(box, paint, arguments):
            painter.drawPixmap(round(x * scale) + cached[0], round(y * scale) + cached[1], cached[2])
        else:
            on_a_pixel = QTransform(scale, 0, 0, scale, round(x * scale), round(y * scale)) * self._shift
            painter.setWorldTransform(
                on_a_pixel if self._is_on else QTransform.fromTranslate(x, y) * self._transform
            )
            paint(painter, *arguments)
            painter.setWorldTransform(self._shift)

    def _make(self, box: Rect, paint: Callable[..., None], arguments: tuple[Any, ...]) -> _Cached | None:
        scale = self._scale
        if not self._is_on or not 0 < box[2] * box[3] * scale * scale <= _LARGEST_AREA:
            return None
        area = QRectF(*(side * scale for side in box)).toAlignedRect()
        width, height = (math.ceil(side * self._ratio) for side in (area.width(), area.height()))
        picture = QPixmap(width, height)
        picture.setDevicePixelRatio(self._ratio)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as own:
            own.setFont(self.font)
            own.setWorldTransform(QTransform(scale, 0, 0, scale, -area.left(), -area.top()))
            paint(own, *arguments)
        self._pixels += width * height
        self._current[paint, arguments] = cached = area.left(), area.top(), picture
        return cached


def put_tile(
    painter: QPainter, box: QRect, ground: Colour, paint: Callable[..., None], *arguments: Any
) -> None:
    """`paint(painter, area, *arguments)` draws in an area of the box's size, and depends on nothing else."""
    ratio = painter.device().devicePixelRatioF()
    # At other ratios a tile's edges would fall between pixels.
    if drawing.is_on_screen(painter) and ratio.is_integer() and not box.isEmpty():
        size = box.width(), box.height()
        painter.drawPixmap(box.topLeft(), _tile(size, ratio, painter.font(), ground, paint, arguments))
    else:
        painter.fillRect(box, drawing.ink(ground))
        paint(painter, box, *arguments)


@functools.lru_cache(64)
def _tile(
    size: tuple[int, int],
    ratio: float,
    font: QFont,
    ground: Colour,
    paint: Callable[..., None],
    arguments: tuple[Any, ...],
) -> QPixmap:
    picture = QPixmap(*(round(side * ratio) for side in size))
    picture.setDevicePixelRatio(ratio)
    picture.fill(drawing.ink(ground))
    with QPainter(picture) as own:
        own.setFont(font)
        paint(own, QRect(0, 0, *size), *arguments)
    return picture
