"""The band under the selected bar: what follows from each start, and in a drag the margin that it leaves."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from netlander.gui.gantt.frame import Frame
from netlander.gui.painting import drawing
from netlander.gui.painting.text_metrics import TextMetrics
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.state.outlook import Outlook
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.arrays import Floats
from netlander.planners.finishing.answer import Outcome
from netlander.workbench.queries.start_margins import Shares

_THIN, _THICK, _CURVE, _NARROWEST, _NARROWEST_GOOD = 5, 8, 20, 2, 8  # in pixels
_FLAT = 0.005  # A margin that varies by less than this share of the capacity is level.


def finishable(painter: QPainter, theme: Theme, boxes: Floats) -> None:
    drawing.rects(painter, boxes, theme.good)


def impossible(painter: QPainter, theme: Theme, boxes: Floats) -> None:
    drawing.rects(painter, boxes, theme.canvas)
    drawing.rects(painter, boxes, faded(theme.conflict, 0.25))
    drawing.rects(painter, boxes, drawing.brush(theme.conflict, Qt.BrushStyle.DiagCrossPattern))


def undecided(painter: QPainter, theme: Theme, boxes: Floats) -> None:
    drawing.rects(painter, boxes, theme.canvas)
    drawing.rects(painter, boxes, drawing.brush(theme.muted, Qt.BrushStyle.Dense6Pattern))


# A short stretch that is finishable matters most, so it is drawn last.
_MARKS: dict[Outcome, Callable[[QPainter, Theme, Floats], None]] = {
    "unknown": undecided,
    "no": impossible,
    "yes": finishable,
}


class _Curve(NamedTuple):
    box: QRectF
    line: QPolygonF
    zero: float | None  # its y, if the margin crosses it
    words: str


class Band:
    """An outlook in pixels. It is kept with the scene, so a move of a drag only draws it."""

    def __init__(self, frame: Frame, metrics: TextMetrics, outlook: Outlook, is_dragged: bool) -> None:
        self.outlook, self.is_dragged, self._frame = outlook, is_dragged, frame
        task, axis = outlook.run.task, frame.axis
        opens, closes = frame.analysis.plan.experiments[task].unwaived(frame.analysis.plan.horizon).window
        latest = max(closes - outlook.run.length, opens)  # No later start fits the window.
        left, size = axis.pixel(opens), _THICK if is_dragged else _THIN
        width = max(axis.pixel(latest) - left, _NARROWEST)
        series = _series_of(outlook) if is_dragged else []
        top, depth = frame.top.item(task) + frame.size.item(task) + 3, size + _CURVE * len(series)
        # With no room under the bar, all is stacked upwards from it.
        is_above = is_dragged and top + depth > frame.plot.bottom()
        self.strip = QRectF(left, frame.top.item(task) - 3 - size if is_above else top, width, size)
        self.boxes = {outcome: self._boxes(outlook.starts(outcome), opens, latest) for outcome in _MARKS}
        # A single good date must show on both sides of the needle.
        good = self.boxes["yes"]
        extra = np.maximum(_NARROWEST_GOOD - good[:, 2], 0) * np.array([[-0.5], [1]])
        good[:, [0, 2]] += extra.T
        if not outlook.stretches:
            self.boxes["unknown"] = np.array([self.strip.getRect()])
        first = self.strip.top() - _CURVE * len(series) if is_above else self.strip.bottom()
        self.curves = [
            self._curve(QRectF(left, first + place * _CURVE, width, _CURVE), *each)
            for place, each in enumerate(series)
        ]
        self._captions = self._place_captions(metrics)
        self.area = QRectF(self.strip)
        for box in (*(curve.box for curve in self.curves), *(box for box, _ in self._captions)):
            self.area |= box

    def paint(self, painter: QPainter) -> None:
        frame, theme, strip = self._frame, self._frame.theme, self.strip
        for box, line, zero, _ in self.curves:
            drawing.rects(painter, box, theme.canvas, drawing.pen(theme.grid))
            if zero is not None:
                painter.fillRect(QRectF(box.left(), zero, box.width(), 1), drawing.ink(theme.risk))
            painter.setPen(drawing.pen(theme.text))
            drawing.smooth(painter)
            painter.drawPolyline(line)
            drawing.smooth(painter, False)
        for outcome, mark in _MARKS.items():
            mark(painter, theme, self.boxes[outcome])
        drawing.rects(painter, strip, None, drawing.pen(theme.muted))
        for box, words in self._captions:
            drawing.rects(painter, box, theme.canvas, drawing.pen(theme.grid))
            drawing.text(painter, box, words, theme.text, drawing.CENTRE)
        if frame.is_placed(task := self.outlook.run.task):
            # A needle from the bar's start, which is what the band speaks of.
            top = min(frame.top.item(task), self.area.top())
            bottom = max(frame.top.item(task), strip.bottom(), *(each.box.bottom() for each in self.curves))
            painter.fillRect(
                QRectF(frame.left.item(task) - 1, top, 2, bottom - top + 2), drawing.ink(theme.text)
            )

    def _boxes(self, stretches: list[tuple[int, int]], opens: int, latest: int) -> Floats:
        times = np.array([own for own in stretches if own[0] <= latest and own[1] >= opens], np.int64)
        left, right = self._frame.axis.pixels(times.reshape(-1, 2).clip(opens, latest)).T
        boxes = np.tile([0.0, self.strip.top(), 0.0, self.strip.height()], (len(left), 1))
        boxes[:, 0], boxes[:, 2] = left, np.maximum(right - left, _NARROWEST)
        return boxes

    def _curve(self, box: QRectF, noun: str, starts: list[int], shares: Sequence[Shares]) -> _Curve:
        """At worst, as on a probe's header; but at best if only that depends on the start."""
        best, worst = np.array(shares).T
        levels, side = (best, " at best") if np.ptp(worst) < _FLAT <= np.ptp(best) else (worst, " at worst")
        low, high = float(levels.min()), float(levels.max())
        middle, scale = (low + high) / 2, (_CURVE - 6) / max(high - low, 4 * _FLAT)
        x = self._frame.axis.x(np.array(starts, np.float64)).clip(-1e6, 1e6)
        line = drawing.polygon(x, box.center().y() + 0.5 - (levels - middle) * scale)
        figures = " to ".join(dict.fromkeys(f"{round(100 * share)}%" for share in (low, high)))
        words = f"{noun.title()} margin: {figures}{'' if np.array_equal(best, worst) else side}"
        return _Curve(box, line, round(box.center().y() + middle * scale) if low < 0 < high else None, words)

    def _place_captions(self, metrics: TextMetrics) -> list[tuple[QRectF, str]]:
        """Beside the curves, where there is room; else on them, at the end of the view."""
        plot, strip = self._frame.plot, self.strip
        if strip.right() < GUTTER or strip.left() > plot.right():
            return []
        width = max((metrics.width(curve.words) + 10 for curve in self.curves), default=0)
        left = strip.left() - width if strip.left() - width > GUTTER else plot.right() - width
        left = strip.right() if strip.right() + width < plot.right() else left
        return [(QRectF(left, curve.box.top(), width, _CURVE), curve.words) for curve in self.curves]


def _series_of(outlook: Outlook) -> list[tuple[str, list[int], list[Shares]]]:
    """The margins of each kind that the run uses, with their starts."""
    margins = outlook.margins or ()
    kinds = {
        "memory": {each.start: each.memory for each in margins if each.memory},
        "battery": {each.start: each.battery for each in margins if each.battery},
    }
    return [(noun, list(own), list(own.values())) for noun, own in kinds.items() if len(own) > 1]
