"""The parts that the distance graph is drawn from. Each depends on its arguments alone."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from netlander.gui import drawing
from netlander.gui.drawing import pen
from netlander.gui.graph.layout import point_in
from netlander.gui.graph.routes import ORIGIN, Rect, Route
from netlander.gui.theme import Theme, faded


def outline(painter: QPainter, theme: Theme, rect: Rect, title: str) -> None:
    box = QRectF(*rect)
    drawing.rects(painter, box, theme.panel, pen(theme.muted))
    drawing.text(painter, QRectF(box.left() + 5, box.top(), box.width() - 8, 17), title, theme.muted)


def arc(
    painter: QPainter, way: Route, colour: str, line: Qt.PenStyle, width: int, heads: tuple[bool, bool]
) -> None:
    drawing.smooth(painter)
    painter.strokePath(way.path, pen(colour, line, width))
    for has_head, tip, side in zip(heads, way.ends, way.sides, strict=True):
        if has_head:
            drawing.arrow_head(painter, tip, math.pi * side, colour, 6)
    drawing.smooth(painter, False)


def origin(painter: QPainter, theme: Theme) -> None:
    drawing.smooth(painter)
    painter.setPen(pen(theme.conflict, width=2))
    painter.setBrush(drawing.brush(theme.canvas))
    painter.drawEllipse(ORIGIN, 7, 7)
    drawing.smooth(painter, False)
    drawing.text(painter, QRectF(ORIGIN.x() - 34, -27, 68, 16), "time zero", theme.text, drawing.CENTRE)


def experiment(
    painter: QPainter,
    theme: Theme,
    rect: Rect,
    name: str,
    colour: str,
    width: int,
    is_selected: bool,
    is_floating: bool,
) -> None:
    """Its two points, and the arc of its duration."""
    cell, font = QRectF(*rect), painter.font()
    start, end = point_in(cell, 0), point_in(cell, 1)
    drawing.smooth(painter)
    if is_selected:
        drawing.rects(painter, cell.adjusted(-2, 0, 2, -1), theme.band)
    drawing.rects(painter, QRectF(start.x(), start.y() - width / 2, end.x() - start.x(), width), colour)
    drawing.arrow_head(painter, end - QPointF(5, 0), 0, colour, 6)
    painter.setPen(pen(theme.text))
    painter.setBrush(drawing.brush(theme.canvas if is_floating else theme.text))
    for point in (start, end):
        painter.drawEllipse(point, 4.5, 4.5)
    drawing.smooth(painter, False)
    painter.setFont(drawing.bold(font) if is_selected else font)
    drawing.text(painter, QRectF(cell.left(), cell.top(), cell.width(), 14), name, theme.text, drawing.CENTRE)
    painter.setFont(font)


def label(painter: QPainter, theme: Theme, rect: Rect, words: str, colour: str) -> None:
    box = QRectF(*rect)
    painter.fillRect(box.adjusted(1, 2, -1, -2), drawing.ink(faded(theme.canvas, 0.92)))
    drawing.text(painter, box, words, colour, drawing.CENTRE)
