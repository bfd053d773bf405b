"""The experiments. Each state has a shape of its own, so that none is told by colour alone."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from netlander.gui import drawing
from netlander.gui.drawing import pen
from netlander.gui.gantt.frame import MARGIN, THINNEST, Frame
from netlander.gui.gantt.layout import COMPACT
from netlander.gui.session import moved
from netlander.gui.theme import Theme, faded
from netlander.gui.time_axis import GUTTER
from netlander.propagation.holes import AFTER, BEFORE, OWNER
from netlander.propagation.jit import Floats, Ints
from netlander.propagation.store import ECT, EST, LST
from netlander.workbench.holes import holes_of

Boxes = tuple[Floats, Floats, Floats, Floats]
_NARROWEST_NAME, _NARROWEST_HOLE = 34, 3


def requested(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    left, top, width, size = boxes
    middle, stroke = top + size // 2, pen(faded(theme.muted, 0.7))
    right, tick = left + width, size // 4
    drawing.lines(painter, (left, middle, right, middle), stroke)
    upper, lower = middle - tick, middle + tick + 1
    for x in (left, right):
        drawing.lines(painter, (x, upper, x, lower), stroke)


def candidate(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, None, pen(theme.muted, drawing.DASHED))


def remaining(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, theme.band, pen(faded(theme.accent, 0.75)))


def compulsory(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(
        painter,
        boxes,
        drawing.brush(faded(theme.accent, 0.55), Qt.BrushStyle.BDiagPattern),
        pen(theme.accent),
    )


def placed(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    left, top, width, size = boxes
    drawing.rects(painter, (left, top, width, size + 1), theme.accent)
    # Parts bars that touch.
    if (is_wide := width > 8).any():
        drawing.rects(painter, (left[is_wide], top[is_wide], 1, size[is_wide] + 1), theme.band)


def hole(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    left, top, width, size = boxes
    foot = top + size - 3
    drawing.rects(painter, (left, foot, width, 3), theme.canvas)
    drawing.rects(painter, (left, foot, width, 4), drawing.brush(theme.text, Qt.BrushStyle.Dense4Pattern))


def ghost(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, faded(theme.muted, 0.13), pen(theme.muted, drawing.DOTTED))


def in_conflict(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    left, top, width, size = boxes
    drawing.rects(painter, (left - 1, top - 1, width + 2, size + 3), None, pen(theme.conflict, width=2))
    x, y = np.maximum(left - 12, GUTTER), top + size // 2 - 5
    drawing.rects(painter, (x, y, 11, 11), theme.conflict)
    drawing.lines(painter, (x + 2, y + 2, x + 8, y + 8), pen(theme.canvas))
    drawing.lines(painter, (x + 2, y + 8, x + 8, y + 2), pen(theme.canvas))


def paint_bars(painter: QPainter, frame: Frame) -> None:
    """Those that can show inside the painter's clip."""
    session, theme, analysis, clip = frame.session, frame.theme, frame.analysis, painter.clipBoundingRect()
    is_near = (frame.reach_right >= clip.left() - MARGIN) & (frame.reach_left <= clip.right() + MARGIN)
    (rows,) = (frame.is_visible & is_near).nonzero()
    is_selected, is_placed = frame.is_selected[rows], frame.is_placed[rows]
    floating = rows[is_selected & ~is_placed]

    def boxes(tasks: Ints, left: Floats = frame.left, right: Floats = frame.right) -> Boxes:
        left = left[tasks]
        return left, frame.top[tasks], np.maximum(right[tasks] - left, THINNEST), frame.size[tasks]

    requested(painter, theme, boxes(rows[is_selected], frame.window[:, 0], frame.window[:, 1]))
    if (before := frame.before) is not None:
        gone = moved(before, analysis) if session.preview or session.proposal else session.moved
        gone = gone[frame.is_visible[gone]]
        if len(gone):
            left, right = frame.axis.pixels(before[gone, :4:3]).T
            width = np.maximum(right - left, THINNEST)
            ghost(painter, theme, (left, frame.top[gone], width, frame.size[gone]))
    if not is_selected.all():
        candidate(painter, theme, boxes(rows[~is_selected]))
    remaining(painter, theme, boxes(floating))
    cored = floating[analysis.boxes[floating, LST] < analysis.boxes[floating, ECT]]
    if len(cored):
        compulsory(painter, theme, boxes(cored, frame.x[:, LST], frame.x[:, ECT]))
    _paint_holes(painter, frame, floating)
    placed(painter, theme, boxes(rows[is_placed]))
    if frame.layout.row_height > COMPACT:
        _paint_names(painter, frame, rows)
    if failing := [task for task in analysis.tasks_in_conflict if frame.is_visible[task]]:
        in_conflict(painter, theme, boxes(np.sort(failing)))


def _paint_holes(painter: QPainter, frame: Frame, floating: Ints) -> None:
    rows = holes_of(
        frame.analysis, floating[frame.x[floating, LST] - frame.x[floating, EST] > _NARROWEST_HOLE]
    )
    if not len(rows):
        return
    tasks, edges = rows[:, OWNER], frame.axis.pixels(rows[:, AFTER : BEFORE + 1])
    left, right = np.maximum(edges[:, 0], frame.x[tasks, EST]), np.minimum(edges[:, 1], frame.x[tasks, LST])
    hole(painter, frame.theme, (left, frame.top[tasks], np.maximum(right - left, 1), frame.size[tasks]))


def _paint_names(painter: QPainter, frame: Frame, rows: Ints) -> None:
    theme, rows = frame.theme, rows[frame.size[rows] >= 12]
    lefts = np.maximum(frame.left[rows], GUTTER)
    rooms = np.minimum(frame.right[rows], frame.axis.right) - lefts
    for task, left, room in zip(
        *(each[rooms >= _NARROWEST_NAME].tolist() for each in (rows, lefts, rooms)), strict=True
    ):
        colour = (
            theme.on_accent
            if frame.is_placed[task]
            else theme.text
            if frame.is_selected[task]
            else theme.muted
        )
        box = QRectF(left + 4, frame.top[task] - 1, room - 6, frame.size[task] + 2)
        drawing.text(painter, box, frame.analysis.problem.name(task), colour)
