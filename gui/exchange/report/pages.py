"""What a page of the report holds. Pages are all laid out before one is painted, so they can be counted."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QTextLayout, QTextOption

from netlander.gui.painting import drawing
from netlander.gui.painting.theme import LIGHT
from netlander.model.units import printable

# A4 on its side, without the margins and the footer. A unit is about two thirds of a point.
WIDTH, HEIGHT = 1200, 790


class Style(NamedTuple):
    """How text is set."""

    size: int
    is_bold: bool = False
    colour: str = LIGHT.text

    @property
    def line(self) -> int:
        """The height of a line."""
        return round(self.size * 1.35)

    def width(self, words: str) -> float:
        return _metrics(self.size, self.is_bold).horizontalAdvance(words)

    def wrap(self, text: str, width: float) -> list[str]:
        """Lines that fit the width. Nothing is cut: a word that is too long goes on in the next line."""
        words = printable(text)
        if self.width(words) <= width:
            return [words]
        layout, option, lines = QTextLayout(words, _font(self.size, self.is_bold)), QTextOption(), []
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        layout.beginLayout()
        utf16 = words.encode("utf-16-le")  # which Qt counts in
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            start, end = 2 * line.textStart(), 2 * (line.textStart() + line.textLength())
            lines.append(utf16[start:end].decode("utf-16-le").rstrip())
        layout.endLayout()
        return lines


TITLE, HEADING, BODY, SMALL = Style(24, True), Style(16, True), Style(13), Style(11)
NOTE = Style(11, colour=LIGHT.muted)


@functools.cache
def _font(size: int, is_bold: bool) -> QFont:
    font = QFont()
    font.setPixelSize(size)
    font.setBold(is_bold)
    # Hinted widths hold at one scale only, and ligatures would hide words from a search.
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)
    return font


@functools.cache
def _metrics(size: int, is_bold: bool) -> QFontMetricsF:
    return QFontMetricsF(_font(size, is_bold))


class Text(NamedTuple):
    """One line, by its top left corner."""

    x: float
    y: float
    words: str
    style: Style


@dataclass
class Page:
    """Its fills are painted first, and its texts last. A picture is its top, and what paints it."""

    fills: list[tuple[drawing.Rect, str]] = field(default_factory=list)
    pictures: list[tuple[float, Callable[[QPainter], object]]] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def paint(self, painter: QPainter) -> None:
        for box, colour in self.fills:
            painter.fillRect(QRectF(*box), drawing.ink(colour))
        for top, paint in self.pictures:
            painter.save()
            painter.translate(0, top)
            paint(painter)
            painter.restore()
        current = None
        for x, y, words, style in self.texts:
            if style != current:
                painter.setFont(_font(style.size, style.is_bold))
                painter.setPen(drawing.pen(style.colour))
                current = style
            painter.drawText(QPointF(x, y + style.size), words)
