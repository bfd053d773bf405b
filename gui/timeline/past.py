"""Draws what every view with a time axis shares: the shaded past, the line of now, and missed contacts."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from netlander.gui.painting import drawing
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.model.arrays import Floats

_WORD, FLAG_HEIGHT = "Now", 14


def shading(theme: Theme) -> str:
    return faded(theme.muted, 0.2)


def shade_past(
    painter: QPainter, axis: TimeAxis, theme: Theme, now: int | None, top: float, height: float
) -> None:
    if now is not None and (right := min(axis.pixel(now), axis.right)) > GUTTER:
        drawing.rects(painter, QRectF(GUTTER, top, right - GUTTER, height), shading(theme))


def paint_now(
    painter: QPainter, axis: TimeAxis, theme: Theme, now: int | None, top: float, height: float
) -> None:
    if now is not None and GUTTER <= (x := axis.pixel(now)) <= axis.right:
        drawing.rects(painter, QRectF(x - 1, top, 2, height), theme.text)


def name_now(painter: QPainter, axis: TimeAxis, theme: Theme, now: int | None, top: float) -> None:
    if now is not None and GUTTER <= (x := axis.pixel(now)) <= axis.right:
        paint_flag(painter, theme, x, top)


def flag_box(painter: QPainter, x: float, top: float) -> QRectF:
    """On the side of the past, if there is room."""
    width = drawing.metrics_of(painter).width(_WORD) + 8
    return QRectF(x - width + 1 if x - width >= GUTTER else x - 1, top, width, FLAG_HEIGHT)


def paint_flag(painter: QPainter, theme: Theme, x: float, top: float) -> None:
    box = flag_box(painter, x, top)
    drawing.rects(painter, box, theme.text)
    drawing.text(painter, box, _WORD, theme.canvas, drawing.CENTRE)


def missed(painter: QPainter, theme: Theme, left: Floats, width: Floats, top: float, size: float) -> None:
    """Hollow, and crossed out. The cross is wider than a brief contact."""
    drawing.rects(painter, (left, top, width, size - 1), theme.canvas, drawing.pen(theme.muted))
    middle, half, stroke = left + width / 2, size / 2, drawing.pen(theme.text, width=1.5)
    drawing.smooth(painter)
    for way in (-half, half):
        drawing.lines(painter, (middle - way, top, middle + way, top + size), stroke)
    drawing.smooth(painter, False)
