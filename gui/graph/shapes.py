"""The parts that the distance graph is drawn from. Each depends on its arguments alone."""

import math

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QPainter

from netlander.gui.graph.layout import CELL, CELL_HEIGHT, CELL_WIDTH, point_in
from netlander.gui.graph.routes import ORIGIN, Route
from netlander.gui.painting import drawing
from netlander.gui.painting.drawing import Rect, pen
from netlander.gui.painting.theme import Theme, faded

EXPERIMENT_BOX, NAME_BOX = (-2, 0, CELL_WIDTH + 4, CELL_HEIGHT), (0, 0, CELL_WIDTH, 14)
ORIGIN_BOX = ORIGIN.x() - 34, -27, 68, 37


def outline(painter: QPainter, theme: Theme, width: float, height: float) -> None:
    drawing.rects(painter, QRectF(0, 0, width, height), theme.panel, pen(theme.muted))


def title(painter: QPainter, theme: Theme, width: float, words: str) -> None:
    drawing.text(painter, QRectF(5, 0, width - 8, 17), words, theme.muted)


def caption(painter: QPainter, area: QRect, theme: Theme, words: str) -> None:
    drawing.text(painter, QRectF(area).adjusted(6, 0, -4, 0), words, theme.muted)


def arc(
    painter: QPainter, way: Route, colour: str, line: Qt.PenStyle, width: int, heads: tuple[bool, bool]
) -> None:
    drawing.smooth(painter)
    painter.strokePath(way.path, pen(colour, line, width))
    for has_head, tip, side in zip(heads, way.ends, way.sides, strict=True):
        if has_head:
            drawing.arrow_head(painter, tip, math.pi if side else 0, colour, 6)
    drawing.smooth(painter, False)


def origin(painter: QPainter, theme: Theme) -> None:
    drawing.smooth(painter)
    painter.setPen(pen(theme.conflict, width=2))
    painter.setBrush(drawing.brush(theme.canvas))
    painter.drawEllipse(ORIGIN, 7, 7)
    drawing.smooth(painter, False)
    drawing.text(painter, QRectF(ORIGIN.x() - 34, -27, 68, 16), "time zero", theme.text, drawing.CENTRE)


def experiment(
    painter: QPainter, theme: Theme, colour: str, width: int, is_selected: bool, is_floating: bool
) -> None:
    """Its two points, and the arc of its duration."""
    start, end = point_in(CELL, 0), point_in(CELL, 1)
    drawing.smooth(painter)
    if is_selected:
        drawing.rects(painter, CELL.adjusted(-2, 0, 2, -1), theme.band)
    drawing.rects(painter, QRectF(start.x(), start.y() - width / 2, end.x() - start.x(), width), colour)
    drawing.arrow_head(painter, end - QPointF(5, 0), 0, colour, 6)
    painter.setPen(pen(theme.text))
    painter.setBrush(drawing.brush(theme.canvas if is_floating else theme.text))
    for point in (start, end):
        painter.drawEllipse(point, 4.5, 4.5)
    drawing.smooth(painter, False)


def name(painter: QPainter, theme: Theme, words: str, is_selected: bool) -> None:
    font = painter.font()
    painter.setFont(drawing.bold(font) if is_selected else font)
    drawing.text(painter, QRectF(*NAME_BOX), words, theme.text, drawing.CENTRE)
    painter.setFont(font)


def label(painter: QPainter, theme: Theme, rect: Rect, words: str, colour: str) -> None:
    box = QRectF(*rect)
    painter.fillRect(box.adjusted(1, 2, -1, -2), drawing.ink(faded(theme.canvas, 0.92)))
    drawing.text(painter, box, words, colour, drawing.CENTRE)
