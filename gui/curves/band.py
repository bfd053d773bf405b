"""A reservoir's two curves, the band between them and the zero line: pixels on screen, else shapes."""

import functools
from typing import Protocol

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter, QPen

from netlander.gui.curves.geometry import Trace, extremes, trace
from netlander.gui.curves.raster import SHORTFALL_OPACITY, draw_band
from netlander.gui.painting import drawing
from netlander.gui.painting.drawing import pen
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.model.arrays import Floats, Ints
from netlander.resources.envelope.envelope import Envelope

_FORMAT = QImage.Format.Format_ARGB32_Premultiplied


class Plot(Protocol):
    """What is needed of a `Pane`: its curves, and how its levels map to pixels."""

    theme: Theme
    axis: TimeAxis
    envelope: Envelope
    area: QRectF
    plot: QRectF
    is_exact: bool

    @property
    def curves(self) -> tuple[Floats, Floats]: ...

    @property
    def zero(self) -> float: ...

    def y(self, levels: Floats | float) -> Floats: ...

    def rows_of(self, levels: Floats | float, ratio: float) -> Floats: ...

    def stroke(self, painter: QPainter, line: Trace, stroke: QPen) -> None: ...


@functools.cache
def _inks(theme: Theme, is_short: bool, is_exact: bool) -> Ints:
    shortfall, worst = theme.conflict if is_short else "", "" if is_exact else theme.text
    colours = theme.band, theme.risk_band, shortfall, theme.text, worst, theme.accent
    return np.array([int(colour[1:], 16) if colour else -1 for colour in colours])


def picture_of(pane: Plot, ratio: float) -> tuple[QPointF, QImage]:
    """The band as an image, and where its corner goes. `ratio` is the screen's device pixel ratio."""
    theme, envelope, top = pane.theme, pane.envelope, pane.area.top()
    left, levels = extremes(pane.curves, pane.axis, ratio)
    ys = pane.rows_of(levels, ratio)
    inks = _inks(theme, envelope.is_short, pane.is_exact)
    zero, height = float(round((pane.zero - top) * ratio)), round(pane.area.height() * ratio)
    pixels = draw_band(ys[0], ys[1], zero, height, ratio, inks)
    picture = QImage(pixels.data, pixels.shape[1], height, _FORMAT)
    picture.setDevicePixelRatio(ratio)
    return QPointF(left, top), picture


def paint_shapes(painter: QPainter, pane: Plot) -> None:
    theme, envelope, zero = pane.theme, pane.envelope, pane.zero
    high, low = (trace(rows, pane.axis) for rows in pane.curves)
    top, bottom, depth = (pane.y(levels).round() for levels in (high.highs, low.lows, high.lows))
    fills = [(top, bottom, theme.band), (np.full_like(top, zero), bottom, theme.risk_band)]
    if envelope.is_short:
        fills.append((np.full_like(top, zero), depth, faded(theme.conflict, SHORTFALL_OPACITY)))
    for upper, lower, colour in fills:
        columns = np.flatnonzero(lower > upper)
        drawing.rects(painter, (high.left + columns, upper[columns], 1, (lower - upper)[columns]), colour)
    drawing.lines(painter, (GUTTER, zero, pane.plot.right(), zero), pen(theme.text))
    if not pane.is_exact:
        pane.stroke(painter, low, pen(theme.text, drawing.DASHED))
    pane.stroke(painter, high, pen(theme.accent))
