"""Draws a snapshot over the plan: where each changed request was, with an arrow to where it is."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from netlander.gui.gantt.frame import Frame
from netlander.gui.gantt.geometry import THINNEST
from netlander.gui.gantt.layout import HEADER
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import faded
from netlander.model.plan import Experiment


def paint_comparison(painter: QPainter, frame: Frame) -> None:
    index, colour = frame.analysis.problem.index, frame.theme.upstream
    for _, name, old in frame.session.derived.differences:
        task = index.get(name or "")
        if task is None:
            if old:
                _paint_removed(painter, frame, old)
        elif -frame.size[task] < frame.top[task] < frame.plot.bottom():
            bar = frame.bar(task)
            if not old:
                drawing.tag(
                    painter,
                    bar.topRight() + QPointF(3, -2),
                    "new",
                    colour,
                    frame.theme.canvas,
                    frame.plot.adjusted(-200, -50, 200, 50),
                )
                continue
            was = _paint_old(painter, frame, old, bar.top(), bar.height())
            if abs(distance := bar.left() - was.left()) > 8:
                y = bar.bottom() + 2
                drawing.lines(painter, (was.left(), y, bar.left(), y), drawing.pen(colour))
                drawing.arrow_head(
                    painter, QPointF(bar.left(), y + 0.5), math.pi if distance < 0 else 0, colour
                )


def _paint_old(painter: QPainter, frame: Frame, old: Experiment, top: float, height: float) -> QRectF:
    left, right = frame.axis.pixels(np.array(old.placement or old.window))
    box, colour = QRectF(left, top - 1, max(right - left, THINNEST), height + 2), frame.theme.upstream
    drawing.rects(
        painter, box, faded(colour, 0.22) if old.placement else None, drawing.pen(colour, drawing.DASHED)
    )
    return box


def _paint_removed(painter: QPainter, frame: Frame, old: Experiment) -> None:
    """In its probe's header, as its lane may be gone."""
    if lane := next((lane for lane in frame.layout.lanes if lane.key == (old.probe, None)), None):
        box = _paint_old(painter, frame, old, lane.top + frame.offset + 4, HEADER - 9)
        painter.fillRect(box.adjusted(1, 1, 0, 0), drawing.ink(faded(frame.theme.canvas, 0.8)))
        drawing.text(painter, box.adjusted(3, -2, 0, 2), f"removed: {old.id}", frame.theme.upstream)
