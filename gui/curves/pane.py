"""Paints one memory or battery: both curves, the band between them, the zero line and the shortfalls."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter, QPen

from netlander.gui.curves import band
from netlander.gui.curves.geometry import Trace, floor_for, level_at, trace
from netlander.gui.painting import drawing
from netlander.gui.painting.drawing import pen
from netlander.gui.painting.theme import faded
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.model.arrays import Floats
from netlander.model.caching import cached
from netlander.resources.balances.balances import Balances
from netlander.resources.envelope.envelope import Envelope, Shortfall

_MOST_MARKS = 24
_MARK_SPACING = 18


class Pane:
    """One reservoir's part of the curves view, at one zoom and size. It keeps the image of its band."""

    def __init__(self, session: Session, axis: TimeAxis, envelope: Envelope, area: QRectF) -> None:
        self.session, self.axis, self.envelope, self.area, self.theme = (
            session,
            axis,
            envelope,
            area,
            session.theme,
        )
        self.capacity, self.amount = envelope.supply.capacity, envelope.supply.kind.format
        self.plot = area.adjusted(GUTTER, 0, 0, 0)
        self.is_exact = envelope.is_exact
        self._pictures: dict[float, tuple[QPointF, QImage]] = {}
        self.floor = floor_for(envelope.worst, self.capacity)
        self.ceiling = self.capacity or -self.floor
        self.sheet = session.derived.balances.get(envelope.supply.id.key)
        if self.sheet:
            # A debt of the interval balances can double in every interval, so the scale has a limit.
            reach = 4 * (self.ceiling - self.floor)
            lowest = max(min(self.sheet.pessimistic.balance), -reach)
            self.floor = min(self.floor, floor_for(lowest, self.capacity))
            self.ceiling = max(self.ceiling, *self.sheet.optimistic.available)
        self._slope = (area.height() - 12) / (self.ceiling - self.floor)

    def y(self, levels: Floats | float) -> Floats:
        return self.area.top() + self.rows_of(levels, 1.0)

    def rows_of(self, levels: Floats | float, ratio: float) -> Floats:
        """The rows of pixels for some levels, from the top of the pane, at a device pixel ratio."""
        top, reach = 8 * ratio, (self.area.height() - 12) * ratio
        rows: Floats = (self.ceiling - np.asarray(levels)) * (self._slope * ratio) + top
        return np.minimum(np.maximum(rows, top - 0.2 * reach), top + 1.2 * reach)

    @cached
    def curves(self) -> tuple[Floats, Floats]:
        """The optimistic and the pessimistic curve, as far as they are in view."""
        return self.envelope.curves_over(self.axis.start, self.axis.end)

    @cached
    def zero(self) -> float:
        return float(round(self.area.top() + 8 + self.ceiling * self._slope))

    def paint(self, painter: QPainter) -> None:
        painter.setClipRect(self.plot)
        if drawing.is_on_screen(painter):
            ratio = painter.device().devicePixelRatioF()
            if ratio not in self._pictures:
                self._pictures[ratio] = band.picture_of(self, ratio)
            painter.drawImage(*self._pictures[ratio])
        else:
            band.paint_shapes(painter, self)
        if self.sheet:
            self._paint_balances(painter, self.sheet)
        self._paint_marks(painter)
        painter.setClipping(False)

    def read_out(self, time: float) -> str:
        is_in_view = self.axis.start <= time <= self.axis.end
        curves = self.curves if is_in_view else self.envelope.curves_over(time, time)
        best, worst = (self.amount(level_at(rows, time)) for rows in curves)
        words = best if best == worst else f"{best} at best, {worst} at worst"
        if sheet := self.sheet:
            index = min(max(int(np.searchsorted(sheet.cuts, time)) - 1, 0), len(sheet.cuts) - 2)
            best, worst = (self.amount(side.balance[index]) for side in (sheet.optimistic, sheet.pessimistic))
            words += f"; interval balance {best} / {worst}"
        return words

    def stroke(self, painter: QPainter, line: Trace, stroke: QPen) -> None:
        drawing.smooth(painter, len(line.x) < 600)
        painter.setPen(stroke)
        painter.drawPolyline(drawing.polygon(line.x + line.left + 0.5, self.y(line.level) + 0.5))
        drawing.smooth(painter, False)

    def _paint_balances(self, painter: QPainter, sheet: Balances) -> None:
        colour, plot = self.theme.upstream, self.plot
        cuts = self.axis.pixels(np.array(sheet.cuts))
        drawing.lines(
            painter, (cuts, plot.top(), cuts, plot.bottom()), pen(faded(colour, 0.5), drawing.DOTTED)
        )
        for rows, style in zip(sheet.staircases, (drawing.SOLID, drawing.DASHED), strict=True):
            self.stroke(painter, trace(rows, self.axis), pen(colour, style))
        for task in sheet.optimistic.recharges:
            left, right = self.axis.pixels(
                np.array([task.start, min(task.start + task.length, self.axis.horizon)])
            )
            box = QRectF(left, plot.bottom() - 15, max(right - left, 2), 13)
            drawing.rects(painter, box, faded(self.theme.canvas, 0.8), pen(colour))
            if box.width() > 50:
                drawing.text(painter, box.adjusted(3, 0, 0, 0), f"recharge {self.amount(task.debt)}", colour)

    def _paint_marks(self, painter: QPainter) -> None:
        """An icon under the deepest point of each shortfall and risk, with the amount where there is room."""
        free = self.plot.left()
        dips = [(dip, "conflict") for dip in self.envelope.shortfalls] + [
            (dip, "risk") for dip in self.envelope.risks
        ]
        marks: dict[int, tuple[Shortfall, str]] = {}
        for dip, severity in sorted(dips, key=lambda each: (each[1], -each[0].missing)):
            x = round(self.axis.x(dip.deepest))
            is_seen = self.axis.start <= dip.deepest <= self.axis.end and len(marks) < _MOST_MARKS
            # Where marks would touch, the gravest stands for the others.
            if is_seen and all(abs(x - other) >= _MARK_SPACING for other in marks):
                marks[x] = dip, severity
        y = int(self.plot.bottom()) - 19
        for x, (dip, severity) in sorted(marks.items()):
            if x < free:  # It would lie on the amount before it.
                continue
            drawing.icon(painter, x - 8, y, self.theme.icon(severity))
            words = f"{'' if severity == 'conflict' else 'up to '}{self.amount(dip.missing)} short"
            at, colour = QPointF(x + 10, y - 1), self.theme.colour_of(severity)
            free = drawing.tag(painter, at, words, colour, self.theme.canvas, self.plot, x - 10).right() + 10

    def paint_scale(self, painter: QPainter) -> None:
        full, zero = float(self.y(self.capacity).round()), self.zero
        theme, top, font = self.theme, self.area.top(), painter.font()
        drawing.lines(painter, (GUTTER, full, self.plot.right(), full), pen(theme.muted, drawing.DOTTED))
        marks = {zero: self.amount(0), full: self.amount(self.capacity)}
        if self.area.bottom() - zero > 24:
            marks[self.area.bottom() - 8] = self.amount(self.floor)
        if full - top > 24 or zero - full <= 12:
            marks[top + 8] = self.amount(self.ceiling)
        for y, words in marks.items():
            if y == zero or abs(y - zero) > 12:
                drawing.text(painter, QRectF(GUTTER - 84, y - 8, 79, 16), words, theme.muted, drawing.RIGHT)
        keys = [("At best", pen(theme.accent)), ("At worst", pen(theme.text, drawing.DASHED))]
        if self.is_exact:
            keys = [("Exact", pen(theme.accent))]
        keys += [("Balances", pen(theme.upstream))] if self.sheet else []
        for line, (words, stroke) in enumerate(keys):
            y = top + 40 + 14 * line
            if y + 7 <= self.area.bottom():
                drawing.lines(painter, (8, y, 26, y), stroke)
                drawing.text(painter, QRectF(31, y - 8, 70, 16), words, theme.muted)
        drawing.text(
            painter,
            QRectF(8, top + 16, 86, 16),
            self.session.plan.probes[self.session.selection.probe].id,
            theme.text,
        )
        painter.setFont(drawing.bold(font))
        drawing.text(painter, QRectF(8, top + 2, 96, 16), self.envelope.supply.title, theme.text)
        painter.setFont(font)
