"""Lines of text that have been shaped before. Shaping a line costs more than drawing it."""

import functools
import math
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetrics, QStaticText, QTransform

from netlander.model.units import printable

ELIDED = Qt.TextElideMode.ElideRight


class Line(NamedTuple):
    shape: QStaticText
    width: float
    height: float


class Letters:
    """Those of one font."""

    def __init__(self, font: QFont) -> None:
        self._font = font
        self._shaped = functools.lru_cache(1024)(self._shape)
        self._cut_to = functools.lru_cache(512)(self._cut)

    def shaped(self, words: str, room: float = math.inf) -> Line:
        line = self._shaped(words)
        return line if line.width <= room else self._cut_to(int(room), words)

    def _shape(self, words: str) -> Line:
        shape = QStaticText(printable(words))
        shape.setTextFormat(Qt.TextFormat.PlainText)
        shape.prepare(QTransform(), self._font)
        size = shape.size()
        return Line(shape, size.width(), size.height())

    def _cut(self, width: int, words: str) -> Line:
        return self._shaped(QFontMetrics(self._font).elidedText(printable(words), ELIDED, width))


@functools.lru_cache(8)
def of(font: QFont) -> Letters:
    return Letters(QFont(font))
