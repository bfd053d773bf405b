"""What is drawn over the bars: the selection with its links and relations, a finding's place, and a drag."""

import math
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath

from netlander.gui.gantt.bars import Boxes, framed
from netlander.gui.gantt.frame import RULER, Frame
from netlander.gui.painting import drawing
from netlander.gui.painting.drawing import ink, pen
from netlander.gui.painting.theme import Theme, faded
from netlander.model.task_bounds import side_of, task_at
from netlander.model.units import format_duration
from netlander.workbench.edits.drag import Drag
from netlander.workbench.edits.drag_range import Grip

_MOST_LINKS = 80
_OUTWARD = QPointF(-22, 0), QPointF(22, 0)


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
            ink(faded(theme.good, 0.22)),
            ink(theme.good),
        )
        for left, right in spans:
            painter.fillRect(QRectF(left, top - 3, right - left, size + 7), tint)
        for left, right in spans:
            painter.fillRect(QRectF(left - 2, top - 5, 2, size + 11), solid)
            painter.fillRect(QRectF(right, top - 5, 2, size + 11), solid)
        for (_, left), (right, _) in pairwise(spans):
            barred = drawing.brush(theme.muted, Qt.BrushStyle.DiagCrossPattern)
            painter.fillRect(QRectF(left, top, max(right - left, 0), size), barred)


def paint_overlay(painter: QPainter, frame: Frame) -> None:
    session, theme = frame.session, frame.theme
    for tasks, mark in ((session.derived.upstream, constrains), (session.derived.downstream, is_constrained)):
        if len(boxes := frame.bars_in_view(tasks)):
            mark(painter, theme, boxes)
    if finding := session.selection.finding:
        left, top, width, size = frame.bars_in_view(finding.tasks).T
        outline = pen(theme.colour_of(finding.severity), drawing.DASHED)
        drawing.rects(painter, (left - 3, top - 3, width + 6, size + 6), None, outline)
    _paint_links(painter, frame)
    framed(painter, theme.text, frame.bars_in_view(session.selection.tasks))
    if session.dragging.bar:
        _paint_drag(painter, frame, session.dragging.bar)
    elif session.selection.current is not None and frame.in_view([session.selection.current]):
        bar, name = (
            frame.bar(session.selection.current),
            frame.analysis.problem.name(session.selection.current),
        )
        if painter.fontMetrics().horizontalAdvance(name) + 8 > bar.width() or bar.height() < 12:
            drawing.tag(painter, bar.bottomLeft() + QPointF(0, 6), name, theme.text, theme.canvas, frame.plot)


def _paint_links(painter: QPainter, frame: Frame) -> None:
    session, analysis = frame.session, frame.analysis
    lags = [lag for task in session.selection.tasks[-_MOST_LINKS:] for lag in analysis.lags_at(task)]
    lit = session.selection.finding.lags if session.selection.finding else ()
    if not (lit or lags):
        return
    drawing.smooth(painter)
    shown, problem = list(dict.fromkeys((*lit, *lags)))[:_MOST_LINKS], frame.analysis.problem
    for lag, (source, target, least, most, _) in (
        (own, branch) for own in shown for branch in problem.branches(own)
    ):
        start, end = frame.anchor(source), frame.anchor(target)
        is_rigid = least is not None and least == most
        colour = frame.theme.conflict if lag in frame.analysis.lags_in_conflict else frame.theme.text
        path = QPainterPath(start)
        path.cubicTo(start + _OUTWARD[side_of(source)], end + _OUTWARD[side_of(target)], end)
        is_active = analysis.is_selected[task_at(source)] and analysis.is_selected[task_at(target)]
        style = drawing.DASHED if problem.links[lag].otherwise else drawing.SOLID
        stroke = pen(faded(colour, 0.45 if is_rigid else 0.9), style if is_active else drawing.DOTTED)
        painter.strokePath(path, stroke)
        drawing.arrow_head(painter, end, math.pi if side_of(target) else 0, colour)
    drawing.smooth(painter, False)


def _paint_drag(painter: QPainter, frame: Frame, drag: Drag) -> None:
    theme, bar, clock = frame.theme, frame.bar(drag.task), frame.session.clock
    dates = f"{clock.span(drag.start, drag.end)} ({format_duration(drag.end - drag.start)})"
    notes = [(f"{frame.analysis.problem.name(drag.task)}: {dates}", theme.text)]
    if drag.stopped_by:
        notes.append((f"Stopped by {drag.stopped_by}. Hold Shift to force it.", theme.risk))
    elif drag.forced_past:
        notes.append((f"Forced past {drag.forced_past}", theme.conflict))
    step = painter.fontMetrics().height() + 6
    # The notes go on the side where they hide fewer of the bars that the drag narrows.
    tops = map(frame.top.item, frame.in_view(frame.session.derived.downstream))
    level = bar.top()
    more_below = sum(1 if top > level else -1 for top in tops if 0 < abs(top - level) < 3 * step)
    has_room_below = bar.bottom() + 10 + 2 * step < frame.plot.bottom()
    is_above = bar.top() - 8 - 2 * step > RULER and (more_below >= 0 or not has_room_below)
    top = bar.top() - 8 - len(notes) * step if is_above else bar.bottom() + 10
    for line, (words, colour) in enumerate(notes):
        at = QPointF(bar.left(), top + line * step)
        drawing.tag(painter, at, words, colour, theme.canvas, frame.plot.adjusted(2, 0, -2, 0))


def paint_cursor(painter: QPainter, frame: Frame) -> None:
    if frame.axis.cursor is not None:
        x = round(frame.axis.x(frame.axis.cursor))
        painter.fillRect(QRectF(x, RULER, 1, frame.plot.height()), ink(faded(frame.theme.text, 0.3)))
