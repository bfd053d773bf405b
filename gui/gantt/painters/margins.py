"""The strips on a probe's header: the margin of memory and battery at worst, and where it may run out."""

import functools
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter

from netlander.gui.gantt.frame import RULER, Frame
from netlander.gui.gantt.geometry import SIZE, find_lowest, list_strip
from netlander.gui.gantt.layout import CONTACTS, STRIP, Lane
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.model.arrays import Floats
from netlander.resources.envelope.envelope import Envelope
from netlander.resources.reservoirs.supply import Kind
from netlander.workbench.analysis import Analysis

_COLUMN, _FULL = 2, STRIP - 2  # In pixels. The briefest dip fills a column.
_AT_RISK, _SHORT = -1, -2  # Other columns are graded by their height.
_MOST_LISTED = 4  # zones, in a tooltip


def fine(painter: QPainter, theme: Theme, boxes: Floats) -> None:
    drawing.rects(painter, boxes, faded(theme.good, 0.3))


def at_risk(painter: QPainter, theme: Theme, boxes: Floats) -> None:
    drawing.rects(painter, boxes, theme.risk_band)
    drawing.rects(painter, boxes, drawing.brush(theme.risk, Qt.BrushStyle.DiagCrossPattern))
    lids = boxes.copy()
    lids[:, SIZE] = 1
    drawing.rects(painter, lids, theme.risk)


def short(painter: QPainter, theme: Theme, boxes: Floats) -> None:
    drawing.rects(painter, boxes, theme.conflict)


class _Reservoir(NamedTuple):
    """The envelope that is drawn, and the one that proves a shortfall. They are mostly the same."""

    shown: Envelope
    final: Envelope


def _reservoirs(analysis: Analysis, probe: int, kind: Kind) -> list[_Reservoir]:
    name = analysis.plan.probes[probe].id
    pairs = zip(analysis.envelopes_of(name).values(), analysis.problem.reservoirs_of[name], strict=True)
    # By its key, as a deep analysis comes from another process, with kinds of its own.
    return [
        _Reservoir(shown, analysis.envelopes[at]) for shown, at in pairs if shown.supply.id.kind == kind.key
    ]


def lowest_between(curve: Floats, edges: Floats) -> Floats:
    """The least level of a curve between each two neighbouring times."""
    find_lowest(curve, edges, lowest := np.empty(len(edges) - 1))
    return lowest


def _grades(reservoir: _Reservoir, edges: Floats) -> Floats:
    shown, final = reservoir
    best, worst = shown.curves_over(edges[0], edges[-1])
    lowest = lowest_between(worst, edges)
    grades: Floats = np.maximum(np.rint(lowest * (_FULL / (shown.supply.capacity or 1))), 1)
    supply, judged, ahead = shown.supply, grades, edges
    if supply.now:  # A column that is over has no floor, and the one that now is in has it from then on.
        first = int(edges[1:].searchsorted(supply.now, "right"))
        judged, ahead = grades[first:], np.maximum(edges[first:], supply.now)
        best, lowest = (
            supply.judged(best),
            lowest_between(supply.judged(worst), ahead) if len(judged) else judged,
        )
    judged[lowest < -shown.tolerance] = _AT_RISK
    if shown.is_short and len(judged):
        judged[lowest_between(best, ahead) < -shown.tolerance] = _SHORT
    for shortfall in final.shortfalls:
        if edges[0] <= shortfall.deepest <= edges[-1]:
            column = max(int(edges.searchsorted(shortfall.deepest)) - 1, 0)
            # The last column may be a sliver, and a final level is missed there alone.
            is_final = final.supply.final > 0 and shortfall.deepest == final.supply.horizon
            grades[max(column - is_final, 0) : column + 1] = _SHORT
    return grades


def _columns(axis: TimeAxis) -> tuple[Floats, Floats]:
    """The edges of the columns that lie in the horizon: as pixels, and as times."""
    first, last = max(axis.pixel(0), GUTTER), min(axis.pixel(axis.horizon), axis.right)
    x = np.append(np.arange(first, max(last, first + 1), _COLUMN, dtype=np.float64), last)
    times = (axis.start + (x - GUTTER) * axis.per_pixel).clip(0, axis.horizon)
    times[[0, -1]] = np.clip((axis.start, axis.end), 0, axis.horizon)
    return x, times


def _boxes(reservoirs: list[_Reservoir], x: Floats, times: Floats, top: float) -> list[Floats]:
    """Those that are fine, at risk and short. Of several reservoirs, the worst counts."""
    grades = functools.reduce(np.minimum, (_grades(each, times) for each in reservoirs))
    boxes, counts = np.empty((3, len(grades), 4)), np.zeros(3, np.int64)
    list_strip(grades, x, float(top), _FULL + 1.0, boxes, counts)
    return [boxes[kind, :count] for kind, count in enumerate(counts.tolist())]


class MarginStrips:
    """The strips in view in one frame. Each is worked out again only when one of its envelopes is new."""

    def __init__(self, frame: Frame) -> None:
        self._frame, kinds = frame, frame.layout.roster.kinds
        self._strips = [
            (lane.probe, kind, top)
            for lane in frame.layout.lanes
            if not lane.instrument
            for place, kind in enumerate(kinds[lane.probe])
            if RULER - STRIP
            < (top := lane.top + frame.offset + CONTACTS + place * STRIP)
            < frame.plot.bottom()
        ]
        self._columns = _columns(frame.axis)
        self._known: dict[int, tuple[list[_Reservoir], list[Floats]]] = {}

    def paint(self, painter: QPainter) -> None:
        frame = self._frame
        for probe, kind, top in self._strips:
            if not (reservoirs := _reservoirs(frame.analysis, probe, kind)):
                continue  # A previewed repair may lift a limit.
            if top not in self._known or self._known[top][0] != reservoirs:
                self._known[top] = reservoirs, _boxes(reservoirs, *self._columns, top)
            for paint, boxes in zip((fine, at_risk, short), self._known[top][1], strict=True):
                if len(boxes):
                    paint(painter, frame.theme, boxes)


def _is_listed_as_risk(envelope: Envelope, edges: Floats) -> bool:
    """A dip at worst in which the level at best also runs out is listed as that conflict alone."""
    begun = [dip for dip in envelope.worst_dips() if dip.empty <= edges[-1]]
    return not (envelope.is_short and begun) or begun[-1] in envelope.risks


def describe_margin(frame: Frame, lane: Lane, at: QPointF) -> list[str]:
    """The tooltip of the strip under the pointer, if there is one."""
    axis, kinds = frame.axis, frame.layout.roster.kinds[lane.probe]
    place = int((at.y() - frame.offset - lane.top - CONTACTS) // STRIP)
    if lane.instrument or not 0 <= place < len(kinds) or not 0 <= axis.time(at.x()) <= axis.horizon:
        return []
    edges = np.array([axis.time(at.x() + side * _COLUMN) for side in (-1, 1)]).clip(0, axis.horizon)
    lines = [
        f"{lane.key[0]} around {frame.session.clock.format(round(axis.time(at.x()) / axis.snap) * axis.snap)}"
    ]
    reservoirs = _reservoirs(frame.analysis, lane.probe, kinds[place])
    reservoirs.sort(key=lambda each: _urgency(each, edges))
    lines += [line for each in reservoirs[:_MOST_LISTED] for line in _describe(each, edges)]
    rest = len(reservoirs) - _MOST_LISTED
    return [*lines, f"and {rest} more, with wider margins"] if rest > 0 else lines


def _urgency(reservoir: _Reservoir, edges: Floats) -> tuple[float, float]:
    lowest = lowest_between(reservoir.shown.curves_over(*edges)[1], edges).item()
    return _grades(reservoir, edges).item(), lowest / (reservoir.shown.supply.capacity or 1)


def _describe(reservoir: _Reservoir, edges: Floats) -> list[str]:
    """Its levels, with the floors that hold there."""
    supply, words = reservoir.shown.supply, reservoir.shown.supply.kind.format
    curves = map(supply.levels, reservoir.shown.curves_over(*edges))
    best, worst = (words(lowest_between(curve, edges).item()) for curve in curves)
    state = {_SHORT: "short", _AT_RISK: "at risk"}.get(int(_grades(reservoir, edges).item()), "fine")
    state = "history" if edges[-1] <= supply.now else state
    line = f"{supply.title} is {state}: {best if best == worst else f'{worst} at worst, {best} at best'}"
    if supply.floors.reserve:
        line += f"; its reserve is {words(supply.floors.reserve)}"
    if supply.final and edges[-1] == supply.horizon:
        line += f"; it must end with {words(supply.floors.final)}"
    if state == "at risk" and not _is_listed_as_risk(reservoir.final, edges):
        return [line, "This stretch belongs to a conflict, so Findings lists no separate risk for it."]
    return [line]
