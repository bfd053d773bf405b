"""What lies behind and beside the bars: nights, contacts, the grid, the ruler and the lane names."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFont, QPainter

from netlander.gui.gantt.colouring import instrument_hues
from netlander.gui.gantt.frame import RULER, Frame
from netlander.gui.gantt.layout import CONTACTS, HEADER, STRIP, Lane
from netlander.gui.gantt.painters.conditions import paint_bands
from netlander.gui.gantt.painters.ruler import paint_ruler
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.timeline import past
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.model.arrays import Floats
from netlander.model.plan import Probe
from netlander.model.units import printable
from netlander.resources.conditions.named import has_daylight
from netlander.resources.conditions.windows import Limit
from netlander.workbench.analysis import Analysis

_NIGHT = (Limit("during", "night"),)


def spans(axis: TimeAxis, intervals: Sequence[tuple[int, int]]) -> tuple[Floats, Floats]:
    """Left edges and widths of the intervals in view."""
    seen = [(start, end) for start, end in intervals if end >= axis.start and start <= axis.end]
    edges = axis.pixels(np.array(seen, np.int64).reshape(-1, 2))
    return edges[:, 0], np.maximum(edges[:, 1] - edges[:, 0], 2)


def shade(
    painter: QPainter,
    axis: TimeAxis,
    theme: Theme,
    analysis: Analysis,
    probe: Probe,
    top: float,
    height: float,
) -> None:
    """A probe's nights and contacts, the past, and what lies outside the plan."""
    if has_daylight(probe):
        left, width = spans(axis, analysis.problem.limits.cover(probe.id, _NIGHT))
        drawing.rects(painter, (left, top, width, height), theme.night)
    left, width = spans(
        axis, [(contact.start, contact.end) for contact in probe.contacts if not contact.missed]
    )
    drawing.rects(painter, (left, top, width, height), faded(theme.contact, 0.14))
    past.shade_past(painter, axis, theme, analysis.plan.now, top, height)
    left, width = spans(axis, [(-axis.horizon, 0), (axis.horizon, 2 * axis.horizon)])
    drawing.rects(painter, (left, top, width, height), theme.grid)


def paint_backdrop(painter: QPainter, frame: Frame) -> None:
    theme, axis, plot = frame.theme, frame.axis, frame.plot
    whole = QRectF(0, 0, axis.right, plot.bottom())
    painter.setClipRect(whole)
    painter.fillRect(whole, theme.canvas)
    seen = [
        lane._replace(top=lane.top + frame.offset)
        for lane in frame.layout.lanes
        if lane.top + frame.offset + lane.height > RULER and lane.top + frame.offset < plot.bottom()
    ]
    for index in dict.fromkeys(lane.probe for lane in seen):
        own = [lane for lane in seen if lane.probe == index]
        height = sum(lane.height for lane in own)
        shade(painter, axis, theme, frame.analysis, frame.analysis.plan.probes[index], own[0].top, height)
    ticks = axis.ticks(frame.session.clock)
    columns = [tick.x for tick in ticks]
    drawing.lines(painter, (columns, RULER, columns, plot.bottom()), drawing.pen(faded(theme.grid, 0.7)))
    painter.fillRect(QRectF(0, RULER, GUTTER, plot.height()), theme.canvas)
    for lane in seen:
        _paint_lane(painter, frame, lane)
    if seen and seen[0].instrument:
        _paint_owner(painter, frame, seen[0])

    paint_ruler(painter, frame)
    past.name_now(painter, axis, theme, frame.analysis.plan.now, RULER - past.FLAG_HEIGHT)
    edges = ([0, GUTTER - 1], [RULER - 1, 0], [axis.right, GUTTER - 1], [RULER - 1, plot.bottom()])
    drawing.lines(painter, edges, drawing.pen(theme.grid))


def _paint_lane(painter: QPainter, frame: Frame, lane: Lane) -> None:
    theme, probe, font = frame.theme, frame.analysis.plan.probes[lane.probe], painter.font()
    bottom, indent = lane.top + lane.height - 1, 14 if lane.instrument else 6
    right = GUTTER - 2
    if not lane.instrument:
        right = _paint_header(painter, frame, lane)
        painter.setFont(drawing.bold(font))
    drawing.lines(painter, (0, bottom, frame.axis.right, bottom), drawing.pen(theme.grid))
    # The name of a tall lane stays in view while the lane scrolls away.
    top = min(max(lane.top, RULER), bottom - 19) + (0 if lane.instrument else 1)
    tip = QPointF(indent + 7, top + 10) if lane.is_collapsed else QPointF(indent + 4, top + 13)
    drawing.smooth(painter)
    drawing.arrow_head(painter, tip, 0 if lane.is_collapsed else math.pi / 2, theme.muted)
    drawing.smooth(painter, False)
    if lane.instrument and frame.session.options.colouring == "instrument":
        hue = instrument_hues(frame.analysis.plan, theme)[lane.instrument]
        drawing.rects(
            painter, (GUTTER - 8, lane.top + 2, 5, lane.height - 6), hue.solid, drawing.pen(hue.edge)
        )
        right -= 6
    room = right - indent - 13
    name = drawing.metrics_of(painter).cut_middle(printable(lane.instrument or probe.id), room)
    drawing.text(painter, QRectF(indent + 13, top, room, 19), name, theme.text)
    painter.setFont(font)


def _paint_header(painter: QPainter, frame: Frame, lane: Lane) -> int:
    """A probe's contacts, conditions and titles of margin strips. Gives where its name must end."""
    theme, probe, font = frame.theme, frame.analysis.plan.probes[lane.probe], painter.font()
    kinds = frame.layout.roster.kinds[lane.probe]
    painter.fillRect(
        QRectF(GUTTER, lane.top, frame.plot.width(), lane.height), drawing.ink(faded(theme.grid, 0.5))
    )
    ground = theme.band if lane.probe == frame.session.selection.probe else theme.panel
    painter.fillRect(QRectF(0, lane.top, GUTTER, lane.height), ground)
    top, size = (lane.top + 1, CONTACTS - 2) if kinds or lane.is_collapsed else (lane.top + 4, HEADER - 9)
    left, width = spans(frame.axis, [(span.start, span.end) for span in probe.visibility])
    painter.setClipRect(frame.plot)
    drawing.rects(painter, (left, top, width, size - 1), None, drawing.pen(theme.contact))
    left, width = spans(frame.axis, [(contact.start, contact.end) for contact in probe.contacts])
    drawing.rects(painter, (left, top, width, size), theme.contact)
    if missed := [(contact.start, contact.end) for contact in probe.contacts if contact.missed]:
        past.missed(painter, theme, *spans(frame.axis, missed), top, size)
    painter.setClipRect(QRectF(0, 0, frame.axis.right, frame.plot.bottom()))
    small = QFont(font)
    small.setPixelSize(STRIP - 1)
    painter.setFont(small)
    for place, kind in enumerate(kinds):
        box = QRectF(0, lane.top + CONTACTS + place * STRIP - 1, GUTTER - 5, STRIP)
        drawing.text(painter, box, kind.title, theme.text, drawing.RIGHT)
    paint_bands(painter, frame, lane)
    taken = max((drawing.metrics_of(painter).width(kind.title) + 6 for kind in kinds), default=0)
    painter.setFont(font)
    return GUTTER - 3 - taken


def _paint_owner(painter: QPainter, frame: Frame, lane: Lane) -> None:
    """Names the probe whose header has scrolled out of view, up the left edge."""
    painter.save()
    painter.translate(0, RULER + 84)
    painter.rotate(-90)
    painter.setFont(drawing.bold(painter.font()))
    end = max(own.top + own.height for own in frame.layout.lanes if own.probe == lane.probe) + frame.offset
    room = min(80, end - RULER - 4)
    drawing.text(painter, QRectF(80 - room, 0, room, 16), lane.key[0], frame.theme.muted, drawing.RIGHT)
    painter.restore()
