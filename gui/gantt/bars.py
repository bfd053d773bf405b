"""The experiments. Each state has a shape of its own, so that none is told by colour alone."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from netlander.gui.gantt import geometry
from netlander.gui.gantt.frame import MARGIN, Frame
from netlander.gui.gantt.geometry import SIZE, TOP, WIDTH
from netlander.gui.gantt.layout import COMPACT
from netlander.gui.painting import drawing
from netlander.gui.painting.drawing import pen
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.arrays import Floats, Ints
from netlander.workbench.queries.holes import holes_to_draw

Boxes = Floats  # With the columns of `geometry`.
_NARROWEST_NAME = 34
_HATCHED, _CHEQUERED = Qt.BrushStyle.BDiagPattern, Qt.BrushStyle.Dense4Pattern
_TALLER, _FRAMED = np.array([0.0, 0, 0, 1]), np.array([-1.0, -1, 2, 3])


def requested(painter: QPainter, theme: Theme, lines: Floats) -> None:
    drawing.lines(painter, lines, pen(faded(theme.muted, 0.7)))


def candidate(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, None, pen(theme.muted, drawing.DASHED))


def remaining(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, theme.band, pen(faded(theme.accent, 0.75)))


def compulsory(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, drawing.brush(faded(theme.accent, 0.55), _HATCHED), pen(theme.accent))


def placed(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes := boxes + _TALLER, theme.accent)
    # A pale left edge keeps bars that touch apart.
    edges = boxes.compress(boxes[:, WIDTH] > 8, 0)
    edges[:, WIDTH] = 1
    drawing.rects(painter, edges, theme.band)


def hole(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    feet = boxes.copy()
    feet[:, TOP], feet[:, SIZE] = boxes[:, TOP] + boxes[:, SIZE] - 3, 3
    drawing.rects(painter, feet, theme.canvas)
    drawing.rects(painter, feet + _TALLER, drawing.brush(theme.text, _CHEQUERED))


def ghost(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, faded(theme.muted, 0.13), pen(theme.muted, drawing.DOTTED))


def framed(painter: QPainter, colour: str, boxes: Boxes) -> None:
    drawing.rects(painter, boxes + _FRAMED, None, pen(colour, width=2))


def in_conflict(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    framed(painter, theme.conflict, boxes)
    corners = [(max(left - 12, GUTTER), top + size // 2 - 5) for left, top, _, size in boxes.tolist()]
    drawing.rects(painter, np.array([(x, y, 11, 11) for x, y in corners]), theme.conflict)
    strokes = [(x + 2, y + down, x + 8, y + 10 - down) for x, y in corners for down in (2, 8)]
    drawing.lines(painter, np.array(strokes), pen(theme.canvas))


_LAYERS = (
    (geometry.REQUESTED, requested),
    (geometry.GHOST, ghost),
    (geometry.CANDIDATE, candidate),
    (geometry.REMAINING, remaining),
    (geometry.COMPULSORY, compulsory),
)


def paint_bars(painter: QPainter, frame: Frame, area: QRectF) -> None:
    """Paint the bars that reach into an `area`, each kind of shape in one call."""
    theme, analysis, problem = frame.theme, frame.analysis, frame.analysis.problem
    tasks, ghosted = frame.within(area.left() - MARGIN, area.right() + MARGIN), _moved(frame)
    shapes = np.empty((geometry.KINDS, 3 * len(tasks) + len(ghosted), 4))
    counts, with_holes = np.zeros(geometry.KINDS, np.int64), np.empty_like(tasks)
    given = (
        analysis.task_bounds,
        problem.windows,
        problem.is_selected,
        problem.is_floating,
        frame.bars,
        frame.scale,
    )
    with_holes = with_holes[: geometry.list_shapes(tasks, *given, shapes, counts, with_holes)]
    if frame.ghost_bounds is not None:
        geometry.list_ghosts(ghosted, frame.ghost_bounds, frame.bars, frame.scale, shapes, counts)
    for kind, paint in _LAYERS:
        if count := counts.item(kind):
            paint(painter, theme, shapes[kind, :count])
    if len(holes := holes_to_draw(analysis, with_holes, frame.axis.start, frame.axis.end)):
        geometry.place_holes(
            holes, analysis.task_bounds, frame.bars, frame.scale, boxes := np.empty((len(holes), 4))
        )
        hole(painter, theme, boxes)
    placed(painter, theme, shapes[geometry.PLACED, : counts.item(geometry.PLACED)])
    if frame.layout.row_height > COMPACT:
        _paint_names(painter, frame, tasks)
    if len(failing := frame.bars_in_view(sorted(analysis.tasks_in_conflict))):
        in_conflict(painter, theme, failing)


def _moved(frame: Frame) -> Ints:
    session = frame.session
    tasks = (
        frame.analysis.moved_since(session.analysis.task_bounds)
        if session.preview.analysis
        else session.derived.moved
    )
    return tasks.compress(frame.is_row_in_view.take(tasks))


def _paint_names(painter: QPainter, frame: Frame, rows: Ints) -> None:
    theme, problem, rows = frame.theme, frame.analysis.problem, rows[frame.size[rows] >= 12]
    lefts = np.maximum(frame.left[rows], GUTTER)
    rooms = np.minimum(frame.left[rows] + frame.width[rows], frame.axis.right) - lefts
    for task, left, room in zip(
        *(each[rooms >= _NARROWEST_NAME].tolist() for each in (rows, lefts, rooms)), strict=True
    ):
        plain = theme.text if problem.is_selected[task] else theme.muted
        box = QRectF(left + 4, frame.top[task] - 1, room - 6, frame.size[task] + 2)
        drawing.text(painter, box, problem.name(task), theme.on_accent if frame.is_placed(task) else plain)
