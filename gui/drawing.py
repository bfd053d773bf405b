"""Drawing helpers. Many shapes go to Qt in one call, straight from an array."""

import html
import math
from typing import Any, cast

import numpy as np
import shiboken6
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QImage, QPaintEngine, QPainter, QPen, QPolygonF

from netlander.gui import lettering
from netlander.model.units import printable
from netlander.propagation.jit import Floats

Colour = QColor | str
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
_SHARE_BEFORE = {LEFT: 0.0, CENTRE: 0.5, RIGHT: 1.0}
SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
NO_PEN, NO_BRUSH = Qt.PenStyle.NoPen, Qt.BrushStyle.NoBrush


def pen(colour: Colour, style: Qt.PenStyle = SOLID, width: float = 1) -> QPen:
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.MiterJoin)


def smooth(painter: QPainter, is_on: bool = True) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, is_on)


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


def _table(*columns: ArrayLike) -> Floats:
    table = np.empty((np.broadcast(*columns).size, len(columns)))
    for index, column in enumerate(columns):
        table[:, index] = column
    return table


def _first(table: Floats, kind: type) -> Any:
    return shiboken6.wrapInstance(table.ctypes.data, kind)


def rects(
    painter: QPainter,
    box: QRectF | tuple[ArrayLike, ...],
    fill: Colour | QBrush | None = None,
    outline: QPen | None = None,
) -> None:
    """`box` holds left, top, width and height."""
    table = box if isinstance(box, QRectF) else _table(*box)
    if isinstance(table, QRectF) or len(table):
        painter.setPen(outline or QPen(NO_PEN))
        painter.setBrush(fill if isinstance(fill, QBrush) else QBrush(QColor(fill)) if fill else QBrush())
        if isinstance(table, QRectF):
            painter.drawRect(table)
        else:
            painter.drawRects(_first(table, QRectF), len(table))


def lines(painter: QPainter, ends: tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike], stroke: QPen) -> None:
    """`ends` holds x and y of one end, then of the other."""
    table = _table(*ends)
    if len(table):
        painter.setPen(stroke)
        painter.drawLines(_first(table, QLineF), len(table))


def polygon(x: Floats, y: Floats) -> QPolygonF:
    result = QPolygonF()
    result.resize(len(x))
    if len(x):
        memory = cast(Any, shiboken6).VoidPtr(result.data(), 16 * len(x), True)
        points = np.frombuffer(memory, np.float64).reshape(-1, 2)
        points[:, 0], points[:, 1] = x, y
    return result


def columns(painter: QPainter, left: float, tops: Floats | float, bottoms: Floats, colour: Colour) -> None:
    """Fill adjacent columns of pixels. On a screen, one picture of them all is much the faster."""
    top, bottom = int(np.min(tops)), int(bottoms.max())
    if bottom <= top:
        return
    if not _is_raster(painter):
        table = _table(left + np.arange(len(bottoms)), tops, 1, bottoms - tops)
        rects(painter, tuple(table[table[:, 3] > 0].T), colour)
        return
    rows = np.arange(top, bottom, dtype=np.int16)[:, None]
    is_inside = (rows >= np.asarray(tops, np.int16)) & (rows < bottoms.astype(np.int16))
    picture = QImage(is_inside.data, len(bottoms), len(rows), len(bottoms), QImage.Format.Format_Indexed8)
    picture.setColorTable([0, QColor(colour).rgba()])
    painter.drawImage(int(left), top, picture)


def _is_raster(painter: QPainter) -> bool:
    return painter.paintEngine().type() == QPaintEngine.Type.Raster


def width_of(painter: QPainter, words: str) -> int:
    if _is_raster(painter):
        return math.ceil(lettering.shaped(words, painter.font()).width)
    return painter.fontMetrics().horizontalAdvance(printable(words))


def text(painter: QPainter, box: QRectF, words: str, colour: Colour, align: Qt.AlignmentFlag = LEFT) -> None:
    """One line, cut to fit."""
    painter.setPen(QColor(colour))
    left, top, width, height = box.left(), box.top(), box.width(), box.height()
    if not _is_raster(painter):
        shown = painter.fontMetrics().elidedText(printable(words), Qt.TextElideMode.ElideRight, int(width))
        painter.drawText(box, align, shown)
        return
    line = lettering.shaped(words, font := painter.font())
    if line.width > width:
        line = lettering.cut_to(int(width), words, font)
    left += (width - line.width) * _SHARE_BEFORE[align]
    painter.drawStaticText(QPointF(left, round(top + (height - line.height) / 2)), line.shape)


def tag(painter: QPainter, at: QPointF, words: str, colour: Colour, ground: Colour, inside: QRectF) -> QRectF:
    """A framed label whose top left is as near to `at` as fits `inside`."""
    width, height = min(width_of(painter, words) + 12, inside.width()), painter.fontMetrics().height() + 4
    left = max(inside.left(), min(at.x(), inside.right() - width - 1))
    box = QRectF(
        round(left), round(max(inside.top(), min(at.y(), inside.bottom() - height - 1))), width, height
    )
    rects(painter, box, ground, pen(colour))
    text(painter, box.adjusted(5, 0, -3, 0), words, colour)
    return box


def arrow_head(painter: QPainter, tip: QPointF, angle: float, colour: Colour, size: float = 7) -> None:
    """`angle` is the direction of travel, in radians."""
    wings = (QPointF(math.cos(angle + turn), math.sin(angle + turn)) * size for turn in (-0.45, 0.45))
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(colour))
    painter.drawPolygon(QPolygonF([tip, *(tip - wing for wing in wings)]))
