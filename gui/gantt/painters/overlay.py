"""What is drawn over the bars: the selection with its links and relations, a finding's place, and a drag."""

import math
from collections.abc import Iterable
from contextlib import nullcontext
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath

from netlander.gui.gantt.frame import RULER, Frame
from netlander.gui.gantt.painters.bars import Boxes, framed
from netlander.gui.gantt.painters.journeys import journey_area, journey_notes, paint_journeys
from netlander.gui.gantt.painters.locks import link_path, paint_waived_links
from netlander.gui.gantt.painters.notes import paint_notes
from netlander.gui.gantt.scene import Scene
from netlander.gui.painting import drawing
from netlander.gui.painting.drawing import ink, pen
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.timeline import past
from netlander.model.arrays import Ints
from netlander.model.task_bounds import side_of, task_at
from netlander.model.units import format_duration
from netlander.planners.finishing.answer import WORDS
from netlander.resources.reservoirs.registry import KINDS
from netlander.workbench.edits.drag import Drag
from netlander.workbench.edits.drag_range import Grip
from netlander.workbench.findings.finding import Finding

_MOST_LINKS = 80
_WEDGE = np.array([(step - 5, step - 4, 9 - 2 * step, 1) for step in range(5)])


def constrains(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    """A line over the bar, with a square at its left."""
    marks = [((x, y - 2, width + 1, 2), (x - 3, y - 3, 6, 6)) for x, y, width, _ in boxes.tolist()]
    drawing.rects(painter, np.array(marks).reshape(-1, 4), theme.upstream)


def is_constrained(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    """A line under the bar, with a hollow square at its right."""
    feet = [(x, top + size, width) for x, top, width, size in boxes.tolist()]
    drawing.rects(painter, np.array([(x, y + 1, width + 1, 2) for x, y, width in feet]), theme.downstream)
    squares = np.array([(x + width - 2, y - 2, 5, 5) for x, y, width in feet])
    drawing.rects(painter, squares, theme.canvas, pen(theme.downstream, width=2))


def uses_up(painter: QPainter, colour: str, boxes: Boxes) -> None:
    """An outline, with a wedge that points down at the bar's right end."""
    drawing.rects(painter, boxes + np.array([-1, -1, 2, 2]), None, pen(colour))
    corners = np.zeros_like(boxes)
    corners[:, 0], corners[:, 1] = boxes[:, 0] + boxes[:, 2], boxes[:, 1]
    drawing.rects(painter, (corners[:, None] + _WEDGE).reshape(-1, 4), colour)


def found(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    """A bright ring, which is large enough to see around the thinnest bar."""
    drawing.rects(painter, boxes + np.array([-1, -1, 3, 3]), None, pen(theme.found, width=2))
    drawing.rects(painter, boxes + np.array([-3, -3, 6, 6]), None, pen(theme.text))


def is_about_a_level(finding: Finding, severity: str) -> bool:
    return finding.severity == severity and any(finding.kind == kind.key for kind in KINDS)


def paint_underlay(painter: QPainter, frame: Frame) -> None:
    session, theme = frame.session, frame.theme
    if finding := session.selection.finding:
        left, right = frame.axis.pixels(np.array(finding.interval))
        colour = theme.colour_of(finding.severity)
        box = (left, RULER - 1, max(right - left, 1), frame.plot.height() + 2)
        drawing.rects(painter, box, faded(colour, 0.09), pen(colour, drawing.DASHED))
    if drag := session.dragging.bar:
        # The allowed range is that of the start; a whole bar reaches one length further.
        length, room = drag.end - drag.start if drag.grip is Grip.BODY else 0, drag.room
        edges = [room.first.time, *(time for hole in room.holes for time in hole[:2]), room.last.time]
        x = [frame.axis.pixel(edge + length if place % 2 else edge) for place, edge in enumerate(edges)]
        top, size = frame.top.item(drag.task), frame.size.item(drag.task)
        spans, tint, solid = (
            list(zip(x[::2], x[1::2], strict=True)),
            ink(faded(theme.accent, 0.18)),
            ink(theme.accent),
        )
        for left, right in spans:
            painter.fillRect(QRectF(left, top - 3, right - left, size + 7), tint)
        for left, right in spans:
            painter.fillRect(QRectF(left - 2, top - 5, 2, size + 11), solid)
            painter.fillRect(QRectF(right, top - 5, 2, size + 11), solid)
        for (_, left), (right, _) in pairwise(spans):
            barred = drawing.brush(theme.muted, Qt.BrushStyle.DiagCrossPattern)
            painter.fillRect(QRectF(left, top, max(right - left, 0), size), barred)


def paint_overlay(painter: QPainter, scene: Scene) -> None:
    frame = scene.frame
    session, theme = frame.session, frame.theme
    past.paint_now(painter, frame.axis, theme, frame.analysis.plan.now, RULER, frame.plot.height())
    if len(scene.hits):
        _paint_hits(painter, scene)
    for tasks, mark in ((session.derived.upstream, constrains), (session.derived.downstream, is_constrained)):
        if len(boxes := frame.bars_in_view(tasks)):
            mark(painter, theme, boxes)
    if len(users := scene.behind_shortfalls()):
        uses_up(painter, theme.conflict, frame.boxes_of(users))
    if (finding := session.selection.finding) and is_about_a_level(finding, "risk"):
        uses_up(painter, theme.risk, frame.boxes_of(np.array(finding.tasks, np.int64)))
    elif finding:
        left, top, width, size = frame.bars_in_view(finding.tasks).T
        outline = pen(theme.colour_of(finding.severity), drawing.DASHED)
        drawing.rects(painter, (left - 3, top - 3, width + 6, size + 6), None, outline)
    _paint_links(painter, scene)
    if scene.waived_links:
        names = {session.plan.experiments[task].id for task in session.selection.tasks}
        paint_waived_links(
            painter, frame, [k for k in scene.waived_links if k.experiments & names][:_MOST_LINKS]
        )
    paint_journeys(painter, frame)
    if band := scene.band():
        band.paint(painter)
    framed(painter, theme.text, frame.bars_in_view(session.selection.tasks))
    if session.dragging.bar:
        _paint_drag(painter, scene, session.dragging.bar)
    elif (task := session.selection.current) is not None and len(frame.boxes_of(np.array([task]))):
        label, roster = scene.labels.of(task), frame.layout.roster
        notes = journey_notes(frame, task)
        if not label or label.words not in (roster.full[task], roster.short[task]):
            notes.insert(0, (roster.full[task], theme.text))
        if notes:
            paint_notes(painter, scene, notes, journey_area(frame, task), _related(frame))


def _paint_hits(painter: QPainter, scene: Scene) -> None:
    """The marks at the foot of the ruler also show the hits whose rows are scrolled out of view."""
    frame, theme = scene.frame, scene.frame.theme
    found(painter, theme, frame.boxes_of(scene.hits))
    painter.setClipRect(frame.plot.adjusted(0, -RULER, 0, 0))
    # Two rows of dates fill the ruler, so the marks then hang from it.
    top = RULER - (1 if frame.session.options.shows_second_ruler else 4)
    marks = frame.left[scene.hits], top, frame.width[scene.hits], 3
    drawing.rects(painter, marks, theme.found, pen(theme.text))
    painter.setClipRect(frame.plot)


def _related(frame: Frame) -> Ints:
    """The selection, the tasks that limit it or that it narrows, and those in conflict."""
    session, derived = frame.session, frame.session.derived
    tasks = (
        *session.selection.tasks,
        *derived.upstream,
        *derived.downstream,
        *frame.analysis.tasks_in_conflict,
    )
    return np.concatenate((np.array(tasks, np.int64), derived.moved))


def _reach(paths: Iterable[QPainterPath]) -> Boxes:
    """With room for their arrow heads."""
    return np.array([path.controlPointRect().adjusted(-1, -4, 1, 4).getRect() for path in paths]).reshape(
        -1, 4
    )


def _paint_links(painter: QPainter, scene: Scene) -> None:
    frame = scene.frame
    session, analysis = frame.session, frame.analysis
    lags = [lag for task in session.selection.tasks[-_MOST_LINKS:] for lag in analysis.lags_at(task)]
    lit = session.selection.finding.lags if session.selection.finding else ()
    if not (lit or lags):
        return
    arrows = []
    shown, problem = list(dict.fromkeys((*lit, *lags)))[:_MOST_LINKS], frame.analysis.problem
    for lag, (source, target, least, most, _) in (
        (own, branch) for own in shown for branch in problem.branches(own)
    ):
        path, end = link_path(frame, source, target), frame.anchor(target)
        is_rigid = least is not None and least == most
        colour = frame.theme.conflict if lag in frame.analysis.lags_in_conflict else frame.theme.text
        is_active = analysis.is_selected[task_at(source)] and analysis.is_selected[task_at(target)]
        style = drawing.DASHED if problem.links[lag].otherwise else drawing.SOLID
        stroke = pen(faded(colour, 0.45 if is_rigid else 0.9), style if is_active else drawing.DOTTED)
        arrows.append((path, stroke, end, math.pi if side_of(target) else 0, colour))
    # Sparing the names would slow each frame of a drag, so it waits for the drop.
    with (
        nullcontext()
        if session.dragging.bar
        else scene.labels.spared(painter, _reach(path for path, *_ in arrows))
    ):
        drawing.smooth(painter)
        for path, stroke, end, angle, colour in arrows:
            painter.strokePath(path, stroke)
            drawing.arrow_head(painter, end, angle, colour)
        drawing.smooth(painter, False)


def _paint_drag(painter: QPainter, scene: Scene, drag: Drag) -> None:
    frame = scene.frame
    theme, bar, clock = frame.theme, journey_area(frame, drag.task), frame.session.clock
    dates = f"{clock.span(drag.start, drag.end)} ({format_duration(drag.end - drag.start)})"
    notes = [(f"{frame.analysis.problem.name(drag.task)}: {dates}", theme.text)]
    if drag.refusal:
        notes = [(f"{drag.refusal} Hold Shift to force it.", theme.risk)]
    elif drag.is_stopped_by_now:
        notes.append((f"Stopped by {drag.stopped_by}.", theme.risk))
    elif drag.stopped_by:
        notes.append((f"Stopped by {drag.stopped_by}. Hold Shift to force it.", theme.risk))
    elif drag.forced_past:
        notes.append((f"Forced past {drag.forced_past}", theme.conflict))
    if band := scene.band():
        outcome = frame.session.prospect.outcome
        notes.insert(1, (f"This start: {WORDS[outcome].lower()}", theme.colour_of(outcome)))
        bar |= band.area & frame.plot
    paint_notes(painter, scene, notes + journey_notes(frame, drag.task), bar, _related(frame))


def paint_cursor(painter: QPainter, frame: Frame) -> None:
    if frame.axis.cursor is not None:
        x = round(frame.axis.x(frame.axis.cursor))
        painter.fillRect(QRectF(x, RULER, 1, frame.plot.height()), ink(faded(frame.theme.text, 0.3)))
