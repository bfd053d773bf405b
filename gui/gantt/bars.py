"""The experiments. Each state has a shape of its own, so that none is told by colour alone."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from netlander.gui import drawing
from netlander.gui.drawing import pen
from netlander.gui.gantt.frame import THINNEST, Frame
from netlander.gui.session import moved
from netlander.gui.theme import Theme, faded
from netlander.gui.time_axis import GUTTER
from netlander.propagation.holes import AFTER, BEFORE, OWNER
from netlander.propagation.jit import Flags, Floats
from netlander.propagation.store import ECT, EST, LST
from netlander.workbench.holes import holes_of

Boxes = tuple[Floats, Floats, Floats, Floats]
_NARROWEST_NAME, _NARROWEST_HOLE = 34, 3


def requested(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    left, top, width, size = boxes
    middle, stroke = top + size // 2, pen(faded(theme.muted, 0.7))
    drawing.lines(painter, (left, middle, left + width, middle), stroke)
    for x in (left, left + width):
        drawing.lines(painter, (x, middle - size // 4, x, middle + size // 4 + 1), stroke)


def candidate(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, None, pen(theme.muted, drawing.DASHED))


def remaining(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, theme.band, pen(faded(theme.accent, 0.75)))


def compulsory(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(
        painter, boxes, QBrush(faded(theme.accent, 0.55), Qt.BrushStyle.BDiagPattern), pen(theme.accent)
    )


def placed(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    left, top, width, size = boxes
    drawing.rects(painter, (left, top, width, size + 1), theme.accent)
    # Parts bars that touch.
    drawing.rects(painter, (left[width > 8], top[width > 8], 1, size[width > 8] + 1), theme.band)


def hole(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    left, top, width, size = boxes
    drawing.rects(painter, (left, top + size - 3, width, 3), theme.canvas)
    drawing.rects(
        painter, (left, top + size - 3, width, 4), QBrush(QColor(theme.text), Qt.BrushStyle.Dense4Pattern)
    )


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
    theme, problem, seen = frame.theme, frame.analysis.problem, frame.is_visible

    def boxes(chosen: Flags, left: Floats = frame.left, right: Floats = frame.right) -> Boxes:
        rows = np.flatnonzero(chosen & seen)
        return left[rows], frame.top[rows], np.maximum(right[rows] - left[rows], THINNEST), frame.size[rows]

    requested(painter, theme, boxes(problem.is_selected, frame.window[:, 0], frame.window[:, 1]))
    if (before := frame.before) is not None:
        is_moved, edges = np.zeros_like(seen), frame.axis.pixels(before[:, ::3])
        is_moved[
            moved(before, frame.session.preview or frame.session.proposal or frame.session.editor.analysis)
        ] = True
        ghost(painter, theme, boxes(is_moved, edges[:, 0], edges[:, 1]))
    candidate(painter, theme, boxes(~problem.is_selected))
    remaining(painter, theme, boxes(problem.is_floating))
    compulsory(painter, theme, boxes(frame.has_core(), frame.x[:, LST], frame.x[:, ECT]))
    hole(painter, theme, _holes(frame))
    placed(painter, theme, boxes(frame.is_placed))
    _paint_names(painter, frame)
    failing = np.zeros_like(seen)
    failing[list(frame.analysis.tasks_in_conflict)] = True
    in_conflict(painter, theme, boxes(failing))


def _holes(frame: Frame) -> Boxes:
    analysis = frame.analysis
    wide = (
        frame.is_visible
        & analysis.problem.is_floating
        & (frame.x[:, LST] - frame.x[:, EST] > _NARROWEST_HOLE)
    )
    rows = holes_of(analysis, np.flatnonzero(wide))
    tasks, edges = rows[:, OWNER], frame.axis.pixels(rows[:, [AFTER, BEFORE]])
    left, right = np.maximum(edges[:, 0], frame.x[tasks, EST]), np.minimum(edges[:, 1], frame.x[tasks, LST])
    return left, frame.top[tasks], np.maximum(right - left, 1), frame.size[tasks]


def _paint_names(painter: QPainter, frame: Frame) -> None:
    theme, problem = frame.theme, frame.analysis.problem
    left = np.maximum(frame.left, GUTTER)
    room = np.minimum(frame.right, frame.axis.right) - left
    for task in np.flatnonzero(frame.is_visible & (room >= _NARROWEST_NAME) & (frame.size >= 12)).tolist():
        colour = (
            theme.on_accent
            if frame.is_placed[task]
            else theme.text
            if problem.is_selected[task]
            else theme.muted
        )
        box = QRectF(left[task] + 4, frame.top[task] - 1, room[task] - 6, frame.size[task] + 2)
        drawing.text(painter, box, problem.name(task), colour)
