"""Drawing helpers. Many shapes go to Qt in one call, straight from an array."""

import functools
import html
import math
from collections.abc import Iterable
from typing import Any, cast

import numpy as np
import shiboken6
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QIcon, QPainter, QPen, QPixmap, QPolygonF
from PySide6.QtWidgets import QWidget

from netlander.gui.painting.text_metrics import TextMetrics, screen_metrics
from netlander.model.arrays import Floats
from netlander.model.units import printable

Colour = str
Rect = tuple[float, float, float, float]
Fours = Floats | tuple[ArrayLike, ...]  # A table of four columns; or, more slowly, the columns.
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
_ANTIALIASING = QPainter.RenderHint.Antialiasing
SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
NO_PEN, NO_BRUSH = Qt.PenStyle.NoPen, Qt.BrushStyle.NoBrush
_NO_PEN, _NO_BRUSH = QPen(NO_PEN), QBrush()


# Qt's values are slow to make from Python, so these are shared: do not change them.
@functools.cache
def ink(colour: Colour) -> QColor:
    return QColor(colour)


@functools.cache
def pen(colour: Colour, style: Qt.PenStyle = SOLID, width: float = 1) -> QPen:
    return QPen(ink(colour), width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.MiterJoin)


@functools.cache
def brush(colour: Colour, pattern: Qt.BrushStyle = Qt.BrushStyle.SolidPattern) -> QBrush:
    return QBrush(ink(colour), pattern)


def smooth(painter: QPainter, is_on: bool = True) -> None:
    painter.setRenderHint(_ANTIALIASING, is_on)


def bold(font: QFont) -> QFont:
    result = QFont(font)
    result.setBold(True)
    return result


def smaller(font: QFont) -> QFont:
    result = QFont(font)
    result.setPointSizeF(max(font.pointSizeF() - 1, 7))
    return result


def tooltip(*lines: str) -> str:
    """Qt would read a user's `<i>` as HTML."""
    return f"<qt>{'<br>'.join(html.escape(printable(line)) for line in lines)}</qt>"


class _Table:
    """Rows of four numbers, which Qt reads in place as an array of `kind` that starts at `first`.

    That draws 1,000 rectangles in 0.2 ms. With a Python object for each, it takes 1.1 ms.
    """

    def __init__(self, kind: type) -> None:
        self._kind = kind
        self._grow(1)

    def fill(self, given: Fours) -> int:
        count = np.broadcast(*given).size if isinstance(given, tuple) else len(given)
        if count > len(self._rows):
            self._grow(2 * count)
        rows = self._rows
        if isinstance(given, tuple):
            rows[:count, 0], rows[:count, 1], rows[:count, 2], rows[:count, 3] = given
        else:
            rows[:count] = given
        return count

    def _grow(self, count: int) -> None:
        self._rows = np.empty((count, 4))
        self.first: Any = shiboken6.wrapInstance(self._rows.ctypes.data, self._kind)


_RECTS, _LINES = _Table(QRectF), _Table(QLineF)


def rects(
    painter: QPainter,
    box: QRectF | Fours,
    fill: Colour | QBrush | None = None,
    outline: QPen | None = None,
) -> None:
    """`box` holds left, top, width and height."""
    if count := 1 if isinstance(box, QRectF) else _RECTS.fill(box):
        painter.setPen(outline or _NO_PEN)
        painter.setBrush(brush(fill) if isinstance(fill, str) else fill or _NO_BRUSH)
        if isinstance(box, QRectF):
            painter.drawRect(box)
        else:
            painter.drawRects(_RECTS.first, count)


def lines(painter: QPainter, ends: Fours, stroke: QPen) -> None:
    """`ends` holds x and y of one end, then of the other."""
    if count := _LINES.fill(ends):
        painter.setPen(stroke)
        painter.drawLines(_LINES.first, count)


def polygon(x: Floats, y: Floats) -> QPolygonF:
    """The points are written straight into Qt's memory, for the same reason as in `_Table`."""
    result = QPolygonF()
    result.resize(len(x))
    if len(x):
        memory = cast(Any, shiboken6).VoidPtr(result.data(), 16 * len(x), True)
        points = np.frombuffer(memory, np.float64).reshape(-1, 2)
        points[:, 0], points[:, 1] = x, y
    return result


def is_on_screen(painter: QPainter) -> bool:
    """Whether it paints pixels for the screen, and not an export, which may be scaled or vector."""
    return isinstance(painter.device(), (QWidget, QPixmap))


def text(painter: QPainter, box: QRectF, words: str, colour: Colour, align: Qt.AlignmentFlag = LEFT) -> None:
    """One line, cut to fit."""
    texts(painter, [(cast(Rect, box.getRect()), words, align)], colour)


def texts(painter: QPainter, items: Iterable[tuple[Rect, str, Qt.AlignmentFlag]], colour: Colour) -> None:
    painter.setPen(pen(colour))
    metrics = metrics_of(painter)
    for (left, top, width, height), given, align in items:
        if (length := metrics.width(words := printable(given))) > width:
            length = metrics.width(words := metrics.cut(words, int(width)))
        left += 0 if align is LEFT else (width - length) / (1 if align is RIGHT else 2)
        # At a point, Qt does not look for places to break the line.
        painter.drawText(round(left), round(top + (height - metrics.height) / 2) + metrics.ascent, words)


def tag(
    painter: QPainter,
    at: QPointF,
    words: str,
    colour: Colour,
    ground: Colour,
    inside: QRectF,
    flip: float | None = None,
) -> QRectF:
    """A framed label with its top left as near to `at` as fits `inside`; with no room, it ends at `flip`."""
    metrics, words, (x, y) = metrics_of(painter), printable(words), at.toTuple()
    leftmost, topmost, right, bottom = cast(Rect, inside.getCoords())
    width, height = metrics.width(words) + 12, metrics.height + 4
    if width > right - leftmost:
        width = int(right - leftmost)
        words = metrics.cut(words, width - 8)
    left = x if flip is None or x + width < right else flip - width
    left = round(max(leftmost, min(left, right - width - 1)))
    top = round(max(topmost, min(y, bottom - height - 1)))
    rects(painter, box := QRectF(left, top, width, height), ground, pen(colour))
    painter.drawText(left + 5, top + 2 + metrics.ascent, words)
    return box


def metrics_of(painter: QPainter) -> TextMetrics:
    return screen_metrics(painter.font()) if is_on_screen(painter) else TextMetrics(painter.fontMetrics())


def icon(painter: QPainter, left: int, top: int, shape: QIcon) -> None:
    if is_on_screen(painter):
        painter.drawPixmap(left, top, _picture_of(shape, painter.device().devicePixelRatioF()))
    else:
        shape.paint(painter, left, top, 16, 16)


@functools.lru_cache(128)
def _picture_of(shape: QIcon, ratio: float) -> QPixmap:
    return shape.pixmap(QSize(16, 16), ratio)


def arrow_head(painter: QPainter, tip: QPointF, angle: float, colour: Colour, size: float = 7) -> None:
    """`angle` is the direction of travel, in radians."""
    painter.setPen(_NO_PEN)
    painter.setBrush(brush(colour))
    painter.drawPolygon(_head(angle, size).translated(tip))


@functools.lru_cache(64)
def _head(angle: float, size: float) -> QPolygonF:
    wings = (QPointF(math.cos(angle + turn), math.sin(angle + turn)) * -size for turn in (-0.45, 0.45))
    return QPolygonF([QPointF(), *wings])
