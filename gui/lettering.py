"""Lines of text that have been shaped before. Shaping a line costs ten times as much as drawing it."""

import functools
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetrics, QStaticText, QTransform

from netlander.model.units import printable


class Line(NamedTuple):
    shape: QStaticText
    width: float
    height: float


@functools.lru_cache(2048)
def shaped(words: str, font: QFont) -> Line:
    shape = QStaticText(printable(words))
    shape.setTextFormat(Qt.TextFormat.PlainText)
    shape.prepare(QTransform(), font)
    size = shape.size()
    return Line(shape, size.width(), size.height())


@functools.lru_cache(1024)
def cut_to(width: int, words: str, font: QFont) -> Line:
    return shaped(QFontMetrics(font).elidedText(printable(words), Qt.TextElideMode.ElideRight, width), font)
