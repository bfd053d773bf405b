"""The items of a plot's scene: pyqtgraph's curve and axis, made fit for vector exports, and the fills."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QTransform
from PySide6.QtWidgets import QGraphicsRectItem, QStyleOptionGraphicsItem, QWidget

from netlander.gui.curves.pane import ROW, Pane
from netlander.gui.painting import drawing
from netlander.gui.services.guard import guarded
from netlander.model.arrays import Floats

# The chart draws a time in the pixel that it rounds to, whose middle is half a pixel further on.
_TO_THE_MIDDLE = QTransform.fromTranslate(0.5, 0.5)
_MOST_SMOOTHED = 600


@guarded
class Curve(pg.PlotCurveItem):
    """One line. It is given only what is in view."""

    def __init__(self) -> None:
        self._bounds, self._stroke, self._ratio = QRectF(), QPen(), 0.0
        super().__init__(skipFiniteCheck=True)

    def show_line(self, x: Floats, y: Floats, stroke: QPen, bounds: QRectF) -> None:
        if stroke is not self._stroke:
            self._stroke, self._ratio = stroke, 0.0
        self.setData(x=x, y=y)
        self._bounds = bounds

    def boundingRect(self) -> QRectF:
        """The whole view. pyqtgraph would search the data for it at each change."""
        return self._bounds

    def paint(self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None) -> None:
        if not drawing.is_on_screen(painter):
            # In the data's own units, SVG would round the points, and PDF would draw hairlines.
            to_pixels = self.sceneTransform()
            painter.setWorldTransform(to_pixels.inverted()[0], True)
            drawing.smooth(painter)
            stroke = QPen(self._stroke)
            stroke.setJoinStyle(Qt.PenJoinStyle.BevelJoin)
            painter.strokePath((to_pixels * _TO_THE_MIDDLE).map(self.getPath()), stroke)
            return
        if (ratio := painter.device().devicePixelRatioF()) != self._ratio:
            # Qt is slow with a line wider than a pixel, unless it is solid and not smoothed.
            is_plain = self._stroke.style() == drawing.SOLID and self._stroke.color().alpha() == 255
            self._ratio, width = ratio, round(ratio) if is_plain else 1
            self.opts["pen"] = pg.mkPen(self._stroke.color(), width=width, style=self._stroke.style())
        self.opts["antialias"] = ratio < 1.5 and len(self.xData) < _MOST_SMOOTHED
        painter.setWorldTransform(painter.worldTransform() * _TO_THE_MIDDLE)
        super().paint(painter, option, widget)


@guarded
class ValueAxis(pg.AxisItem):
    """The ticks at the left of a plot, and their grid lines."""

    def __init__(self) -> None:
        super().__init__("left", maxTickLength=0)
        self.enableAutoSIPrefix(False)
        self.setStyle(tickAlpha=16, autoExpandTextSpace=False, autoReduceTextSpace=False)
        self.setGrid(255)

    def boundingRect(self) -> QRectF:
        """With room for the labels at its ends, which pyqtgraph would otherwise leave out."""
        return QRectF(0, -ROW, self.parentItem().width() if self.parentItem() else 0, self.height() + 2 * ROW)

    def generateDrawSpecs(self, painter: QPainter) -> Any:
        """Labels at the ends are moved in, so that the edge of the plot does not cut them."""
        if specs := super().generateDrawSpecs(painter):
            for box, _, _ in specs[2]:
                box.moveTop(max(min(box.top(), self.height() - box.height()), 0))
        return specs

    def paint(self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None) -> None:
        if drawing.is_on_screen(painter):
            super().paint(painter, option, widget)
            return
        # pyqtgraph replays a QPicture, which would grow with the resolution of a PDF.
        font, self.style["tickFont"] = self.style["tickFont"], None
        if specs := self.generateDrawSpecs(painter):
            self.drawPicture(painter, *specs)
        self.style["tickFont"] = font


@guarded
class Fills(QGraphicsRectItem):
    """The areas between curves, with the zero line, the limits, and the grid that they would hide.

    They are columns of pixels, which keep every dip and cost far less than a `FillBetweenItem`.
    """

    def __init__(self) -> None:
        super().__init__()
        self._areas: list[tuple[Floats, str]] = []  # Each column is a line: x, top, x, bottom.
        self._levels: list[tuple[int, QPen]] = []

    def show_pane(self, pane: Pane, now: int | None, zero: QPen, grid: QPen) -> None:
        self.setRect(pane.box)
        left, count = pane.traces[0].left, len(pane.traces[0].highs)
        self._areas, xs = [], np.arange(left, left + count)
        for upper, lower, colour, is_alarm in pane.subject.fills(pane.traces):
            columns = np.empty((count, 4))
            columns[:, 0], columns[:, 1], columns[:, 2], columns[:, 3] = xs, upper, xs, lower
            columns[:, 1::2] = np.minimum(np.maximum(np.rint(pane.y(columns[:, 1::2])), 0), pane.height)
            if is_alarm and now:
                columns = columns[xs >= pane.axis.x(now)]
            self._areas.append((columns[columns[:, 1] < columns[:, 3]], colour))
        levels = [
            *((level, grid) for level, _ in pane.ticks),
            (0.0, zero),
            *((limit.level, limit.pen) for limit in pane.subject.limits if not limit.is_final),
        ]
        self._levels = [(round(y), pen) for level, pen in levels if 0 <= (y := pane.y(level)) <= pane.height]

    def paint(
        self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None
    ) -> None:
        box = self.rect()
        is_plain = drawing.is_on_screen(painter) and painter.device().devicePixelRatioF() == 1
        painter.setClipRect(box, Qt.ClipOperation.IntersectClip)
        for columns, colour in self._areas:
            # Lines are twice as quick as rectangles, but only if they are one pixel of the device wide.
            if is_plain:
                drawing.lines(painter, columns, drawing.pen(colour))
            elif len(columns):
                drawing.rects(painter, _rectangles(columns), colour)
        for y, stroke in self._levels:
            painter.setPen(stroke)
            painter.drawLine(int(box.left()), y, int(box.right()), y)


def _rectangles(columns: Floats) -> Floats:
    """Neighbours that are alike become one."""
    is_new = (np.diff(columns, axis=0) != (1, 0, 1, 0)).any(axis=1)
    edges = np.flatnonzero(np.concatenate(([True], is_new, [True])))
    left, top, _, bottom = columns[edges[:-1]].T
    return np.column_stack((left, top, np.diff(edges), bottom - top))
