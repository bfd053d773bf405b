"""Conditions on the chart: a probe's named intervals, and the times forbidden to the selected request."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from netlander.gui.gantt.frame import Frame
from netlander.gui.gantt.layout import STRIP, Lane
from netlander.gui.painting import drawing, palette
from netlander.gui.painting.palette import Hue
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.arrays import Floats
from netlander.model.plan import Plan
from netlander.model.units import format_duration, printable
from netlander.model.wording import counted, listed
from netlander.resources.conditions.named import intervals_of
from netlander.resources.conditions.spans import Cover, meeting
from netlander.workbench.queries.request_conditions import forbidden_times

_MOST_LISTED = 5


def named(painter: QPainter, hue: Hue, boxes: Floats) -> None:
    drawing.rects(painter, boxes, hue.least, drawing.pen(hue.edge))


def forbidden(painter: QPainter, theme: Theme, boxes: Floats) -> None:
    drawing.rects(painter, boxes, faded(theme.upstream, 0.1))
    drawing.rects(painter, boxes, drawing.brush(faded(theme.upstream, 0.55), Qt.BrushStyle.FDiagPattern))


def condition_hues(plan: Plan, theme: Theme) -> dict[str, Hue]:
    """A name has one colour on every probe."""
    names = dict.fromkeys(name for probe in plan.probes for name in probe.conditions)
    colours = palette.categories(theme)
    return {name: palette.hue_of(colours[place % len(colours)], theme) for place, name in enumerate(names)}


def _boxes(frame: Frame, cover: Cover, top: float, height: float) -> Floats:
    """Those in view."""
    axis = frame.axis
    seen = meeting(cover, int(axis.start), int(axis.end) + 1)
    left, right = axis.pixels(np.array(seen, np.int64).reshape(-1, 2)).clip(GUTTER, axis.right).T
    return np.column_stack(np.broadcast_arrays(left, top, np.maximum(right - left, 1), height))


def paint_bands(painter: QPainter, frame: Frame, lane: Lane) -> None:
    """On a probe's header, each with its name in the gutter."""
    if not (bands := frame.layout.bands[lane.probe]):
        return
    plan, metrics = frame.analysis.plan, drawing.metrics_of(painter)
    hues = condition_hues(plan, frame.theme)
    for name, depth in bands.items():
        words, top = metrics.cut_middle(printable(name), GUTTER - 24), lane.top + depth
        drawing.text(painter, QRectF(0, top - 1, GUTTER - 5, STRIP), words, frame.theme.text, drawing.RIGHT)
        if cover := intervals_of(plan, plan.probes[lane.probe], name):
            named(painter, hues[name], _boxes(frame, cover, top + 2, STRIP - 5))


def describe_band(frame: Frame, lane: Lane, at: QPointF) -> list[str]:
    """The tooltip of the band under the pointer, if there is one."""
    depth, bands = at.y() - frame.offset - lane.top, frame.layout.bands[lane.probe]
    name = next((name for name, top in bands.items() if top <= depth < top + STRIP), None)
    if lane.instrument or name is None:
        return []
    plan, axis = frame.analysis.plan, frame.axis
    cover = intervals_of(plan, plan.probes[lane.probe], name)
    near = meeting(cover, int(axis.time(at.x() - 3)), int(axis.time(at.x() + 3))) if at.x() >= GUTTER else ()
    return [
        f'The condition "{name}" of {lane.key[0]}: {counted(len(cover), "interval")}',
        *(f"{frame.session.clock.span(*span)} ({format_duration(span[1] - span[0])})" for span in near),
    ][: 1 + _MOST_LISTED]


class Forbidden:
    """The times that the current request's conditions forbid, along its row. It is kept with the scene."""

    def __init__(self, frame: Frame) -> None:
        self._frame, self._task, analysis = frame, frame.session.selection.current, frame.analysis
        self.times: Cover = ()
        self.boxes = np.zeros((0, 4))
        if self._task is None or self._task >= len(analysis.plan.experiments):
            return
        self._experiment = analysis.plan.experiments[self._task]
        self.times = forbidden_times(analysis.problem.limits, self._experiment, analysis.plan.horizon)
        if self.times:
            row = frame.layout.top.item(self._task) + frame.offset, frame.layout.size.item(self._task)
            self.boxes = _boxes(frame, self.times, *row)

    def paint(self, painter: QPainter) -> None:
        """Under the bars."""
        if len(self.boxes):
            forbidden(painter, self._frame.theme, self.boxes)

    def paint_on_bar(self, painter: QPainter) -> None:
        """The range of a floating run would hide them."""
        if len(self.boxes) and self._task is not None and self._frame.analysis.is_floating[self._task]:
            painter.save()
            painter.setClipRect(self._frame.bar(self._task), Qt.ClipOperation.IntersectClip)
            self.paint(painter)
            painter.restore()

    def describe(self, at: QPointF) -> list[str]:
        frame, time = self._frame, round(self._frame.axis.time(at.x()))
        if not (len(self.boxes) and 0 <= at.y() - self.boxes[0, 1] <= self.boxes[0, 3]):
            return []
        if not (spans := meeting(self.times, time, time)):
            return []
        broken = frame.analysis.problem.limits.against(self._experiment, time, time + 1)
        causes = listed(str(limit) for limit in broken if limit.kind != "windows")
        when = frame.session.clock.span(*spans[0])
        return [f"{self._experiment.id} cannot run from {when}.", f"Here it would break {causes}."]
