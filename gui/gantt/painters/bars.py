"""The experiments. Each state has a shape of its own, so that none is told by colour alone."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from netlander.gui.gantt import geometry
from netlander.gui.gantt.frame import MARGIN, Frame
from netlander.gui.gantt.geometry import SIZE, TASK, THINNEST, TOP, WIDTH
from netlander.gui.gantt.painters.locks import padlocks
from netlander.gui.gantt.scene import Scene
from netlander.gui.painting import drawing
from netlander.gui.painting.drawing import pen
from netlander.gui.painting.palette import Hue
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.arrays import Floats, Ints
from netlander.planners.finishing.serving import Completion
from netlander.workbench.queries.holes import holes_to_draw

Boxes = Floats  # With the columns of `geometry`.
_HATCHED, _CHEQUERED = Qt.BrushStyle.BDiagPattern, Qt.BrushStyle.Dense4Pattern
_INNER = np.array([0.0, 1, 0, -1])
_TALLER, _FRAMED = np.array([0.0, 0, 0, 1]), np.array([-1.0, -1, 2, 3])


def requested(painter: QPainter, theme: Theme, lines: Floats) -> None:
    drawing.lines(painter, lines, pen(faded(theme.muted, 0.7)))


def candidate(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, None, pen(theme.muted, drawing.DASHED))


def unused(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    """The least duration of a candidate."""
    drawing.rects(painter, boxes + _INNER, faded(theme.muted, 0.18))


def remaining(painter: QPainter, hue: Hue, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, hue.range, pen(faded(hue.edge, 0.45)))


def greatest(painter: QPainter, hue: Hue, boxes: Boxes) -> None:
    drawing.rects(painter, boxes + _INNER, hue.greatest)


def least(painter: QPainter, hue: Hue, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, hue.least, pen(hue.edge))


def compulsory(painter: QPainter, hue: Hue, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, drawing.brush(faded(hue.edge, 0.55), _HATCHED), pen(faded(hue.edge, 0.3)))


def placed(painter: QPainter, hue: Hue, boxes: Boxes) -> None:
    if hue.edge != hue.solid:
        drawing.rects(painter, boxes, hue.solid, pen(hue.edge))
        return
    drawing.rects(painter, boxes := boxes + _TALLER, hue.solid)
    # A pale left edge keeps bars that touch apart.
    edges = boxes.compress(boxes[:, WIDTH] > 8, 0)
    edges[:, WIDTH] = 1
    drawing.rects(painter, edges, hue.greatest)


def hole(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    """It hangs from the bar's lower edge, clear of the name."""
    feet = boxes.copy()
    feet[:, TOP], feet[:, SIZE] = boxes[:, TOP] + boxes[:, SIZE], 2
    drawing.rects(painter, feet, theme.canvas)
    drawing.rects(painter, feet + _TALLER, drawing.brush(theme.text, _CHEQUERED))


def ghost(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, faded(theme.muted, 0.13), pen(theme.muted, drawing.DOTTED))


def completed(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    """Where the completion puts a floating run."""
    drawing.rects(painter, boxes, faded(theme.good, 0.3), pen(theme.good, drawing.DASHED))
    drawing.rects(painter, boxes * (1, 1, 0, 1) + (0, 0, 2, 1), theme.good)


def framed(painter: QPainter, colour: str, boxes: Boxes) -> None:
    drawing.rects(painter, boxes + _FRAMED, None, pen(colour, width=2))


def in_conflict(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    framed(painter, theme.conflict, boxes)
    crosses(
        painter, theme, [(max(x - 12, GUTTER), top + size // 2 - 5) for x, top, _, size in boxes.tolist()]
    )


def crosses(painter: QPainter, theme: Theme, corners: list[tuple[float, float]]) -> None:
    drawing.rects(painter, np.array([(x, y, 11, 11) for x, y in corners]), theme.conflict)
    strokes = [(x + 2, y + down, x + 8, y + 10 - down) for x, y in corners for down in (2, 8)]
    drawing.lines(painter, np.array(strokes), pen(theme.canvas))


_LAYERS = (
    (geometry.UNUSED, unused),
    (geometry.CANDIDATE, candidate),
)
_COLOURED_LAYERS = (
    (geometry.REMAINING, remaining),
    (geometry.GREATEST, greatest),
    (geometry.LEAST, least),
)


def paint_bars(painter: QPainter, scene: Scene, area: QRectF) -> None:
    """Paint the bars that reach into an `area`, each kind of shape in one call for each colour."""
    frame = scene.frame
    theme, analysis, problem = frame.theme, frame.analysis, frame.analysis.problem
    tasks, ghosted = frame.within(area.left() - MARGIN, area.right() + MARGIN), _moved(frame)
    shapes = np.empty((geometry.KINDS, 3 * len(tasks) + len(ghosted), TASK + 1))
    counts, with_holes = np.zeros(geometry.KINDS, np.int64), np.empty_like(tasks)
    given = (
        analysis.task_bounds,
        problem.windows,
        problem.is_selected,
        problem.is_floating,
        frame.bars,
        frame.runs,
        frame.scale,
    )
    with_holes = with_holes[: geometry.list_shapes(tasks, *given, shapes, counts, with_holes)]
    if frame.ghost_bounds is not None:
        geometry.list_ghosts(ghosted, frame.ghost_bounds, frame.bars, frame.scale, shapes, counts)
    scene.forbidden.paint(painter)
    if count := counts.item(geometry.REQUESTED):
        requested(painter, theme, shapes[geometry.REQUESTED, :count, :TASK])
    if len(ghosts := shapes[geometry.GHOST, : counts.item(geometry.GHOST), :TASK]):
        with scene.labels.spared(painter, ghosts):
            ghost(painter, theme, ghosts)
    for kind, paint in _LAYERS:
        if count := counts.item(kind):
            paint(painter, theme, shapes[kind, :count, :TASK])
    for kind, paint_in_colour in _COLOURED_LAYERS:
        _paint_coloured(painter, scene, paint_in_colour, shapes[kind, : counts.item(kind)])
    scene.forbidden.paint_on_bar(painter)
    if len(hatched := shapes[geometry.COMPULSORY, : counts.item(geometry.COMPULSORY)]):
        with scene.labels.spared(painter, hatched):
            _paint_coloured(painter, scene, compulsory, hatched)
    if len(holes := holes_to_draw(analysis, with_holes, frame.axis.start, frame.axis.end)):
        geometry.place_holes(
            holes, analysis.task_bounds, frame.bars, frame.scale, boxes := np.empty((len(holes), 4))
        )
        hole(painter, theme, boxes)
    _paint_coloured(painter, scene, placed, shapes[geometry.PLACED, : counts.item(geometry.PLACED)])
    scene.outcomes.paint(painter)
    if completion := frame.session.shown_completion:
        completed(painter, theme, _boxes_of(frame, completion))
    _paint_names(painter, scene, area)
    if len(scene.locked):
        padlocks(painter, theme, frame.boxes_of(scene.locked))
    if analysis.tasks_in_conflict and len(
        failing := frame.boxes_of(np.array(sorted(analysis.tasks_in_conflict)))
    ):
        in_conflict(painter, theme, failing)


def _paint_coloured(
    painter: QPainter, scene: Scene, paint: Callable[[QPainter, Hue, Boxes], None], shapes: Floats
) -> None:
    hues, of_task, _ = scene.colours
    if len(hues) > 1:
        places = of_task[shapes[:, TASK].astype(np.int64)]
        for place in sorted(set(places.tolist())):
            paint(painter, hues[place], shapes[places == place, :TASK])
    elif len(shapes):
        paint(painter, hues[0], shapes[:, :TASK])


def _boxes_of(frame: Frame, completion: Completion) -> Boxes:
    """Those that are in view."""
    (left, right), tasks = frame.axis.pixels(completion.dates).T, completion.tasks
    boxes = np.column_stack((left, frame.top[tasks], np.maximum(right - left, THINNEST), frame.size[tasks]))
    return boxes.compress(frame.is_row_in_view[tasks] & (right >= GUTTER) & (left <= frame.axis.right), 0)


def _moved(frame: Frame) -> Ints:
    session = frame.session
    tasks = (
        frame.analysis.moved_since(session.analysis.task_bounds)
        if session.preview.analysis
        else session.derived.moved
    )
    return tasks.compress(frame.is_row_in_view.take(tasks))


def _paint_names(painter: QPainter, scene: Scene, area: QRectF) -> None:
    frame, metrics, (first, last) = scene.frame, scene.metrics, (area.left() - 2, area.right() + 2)
    theme, is_selected = frame.theme, frame.analysis.problem.is_selected
    for task, left, width, words, is_inside in scene.labels:
        if left < last and left + width > first:
            plain = theme.text if is_selected[task] else theme.muted
            painter.setPen(
                pen(scene.colours.hue(task).on_solid if is_inside and frame.is_placed(task) else plain)
            )
            top = frame.top.item(task) + (frame.size.item(task) + 1 - metrics.height) // 2
            painter.drawText(int(left), int(top) + metrics.ascent, words)
