"""Small drawings kept as pictures, so that a strip made of known tiles is quick to paint."""

import functools
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QRect
from PySide6.QtGui import QFont, QPainter, QPixmap

from netlander.gui.painting import drawing
from netlander.gui.painting.drawing import Colour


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
