"""Gives each experiment in view a row: lanes by probe and instrument, with room for names where it can."""

import bisect
from typing import NamedTuple

import numpy as np

from netlander.gui.gantt.packing import COMPACT, Packer, View
from netlander.gui.gantt.roster import Roster
from netlander.model.arrays import Bools, Ints
from netlander.model.task_bounds import EST, LCT
from netlander.workbench.analysis import Analysis

HEADER, LEAST_LANE, PADDING = 22, 20, 2
CONTACTS, STRIP = 9, 11  # The parts of a header that has margin strips.
LaneKey = tuple[str, str | None]


class Lane(NamedTuple):
    """A probe's header, or one of its instruments."""

    probe: int
    instrument: str | None
    key: LaneKey
    top: int
    height: int
    tasks: list[int]
    is_collapsed: bool


class Layout:
    """The lanes for one view, and the top and height of each task's row. It is kept until it `is_stale`.

    Tasks that are out of view take no room, and count as being in the first row of their lane.
    """

    def __init__(
        self,
        analysis: Analysis,
        roster: Roster,
        view: View,
        collapsed: set[LaneKey],
        is_compact: bool | None,
        shows_empty: bool,
        panned_from: "Layout | None" = None,
        shows_conditions: bool = True,
    ) -> None:
        """`is_compact` None leaves the rows to the zoom. In a pan, bars keep their rows and no lane shrinks.

        A probe with no requests always shows its empty lanes, as there is nothing else to draw on.
        """
        self.roster, self.problem, self.view = roster, analysis.problem, view
        self.windows, count = self.problem.windows, len(analysis.plan.experiments)
        self.lanes: list[Lane] = []
        self.shows_conditions = shows_conditions
        self.bands: list[dict[str, int]] = []  # For each probe, the depth of each condition in its header.
        self.top, self.size, self.height = np.zeros(count), np.full(count, float(COMPACT)), 0
        extents = self.extents(analysis)
        self.is_in_view = self._are_in_view(extents)
        before = panned_from._packer if panned_from else None
        self._packer: Packer = Packer(analysis, extents, roster, view, is_compact, before)
        for index, (probe, own) in enumerate(zip(analysis.plan.probes, roster.members, strict=True)):
            everything = [task for tasks in own.values() for task in tasks.tolist()]
            is_shut, strips = (probe.id, None) in collapsed, len(roster.kinds[index])
            names = roster.conditions[index] if shows_conditions else []
            depth = CONTACTS + max(strips, bool(names)) * STRIP  # The bands keep clear of the probe's name.
            self.bands.append({name: depth + place * STRIP for place, name in enumerate(names)})
            height = max(HEADER, depth + len(names) * STRIP + 1 + (COMPACT if is_shut else 0))
            self._add(Lane(index, None, (probe.id, None), self.height, height, everything, is_shut))
            if is_shut:
                self.top[everything] = self.height - COMPACT - 1
                continue
            for name in roster.instruments:
                if name in own or shows_empty or not everything:
                    tasks, key = own.get(name, np.zeros(0, np.int64)), (probe.id, name)
                    self._add_rows(index, key, tasks, key in collapsed)
        self._overlaps = self._count_overlaps(extents)

    def extents(self, analysis: Analysis) -> Ints:
        """From earliest start to latest end; for a candidate, its window."""
        return np.where(self.problem.is_selected[:, None], analysis.task_bounds[:, [EST, LCT]], self.windows)

    def is_stale(self, analysis: Analysis) -> bool:
        """Rows stay where they are, unless bars have come into view or have come to hide each other."""
        if self.roster.is_stale(analysis):
            return True
        extents = self.extents(analysis)
        has_newcomers = bool((self._are_in_view(extents) & ~self.is_in_view).any())
        return has_newcomers or self._count_overlaps(extents) > self._overlaps

    def lane_at(self, y: float) -> Lane | None:
        index = bisect.bisect_right(self.lanes, y, key=lambda lane: lane.top) - 1
        return self.lanes[index] if index >= 0 and y < self.height else None

    def push_down(self, key: LaneKey, distance: int) -> None:
        """Leave empty room at the top of an instrument's lane."""
        index = next(index for index, lane in enumerate(self.lanes) if lane.key == key)
        lane, below = self.lanes[index], self.lanes[index + 1 :]
        self.top[self.top >= lane.top] += distance
        self.lanes[index:] = [
            lane._replace(height=lane.height + distance),
            *(each._replace(top=each.top + distance) for each in below),
        ]
        self.height += distance

    def _add(self, lane: Lane) -> None:
        self.lanes.append(lane)
        self.height += lane.height

    def _add_rows(self, probe: int, key: LaneKey, tasks: Ints, is_collapsed: bool) -> None:
        seen = tasks[:0] if is_collapsed else tasks[self.is_in_view[tasks]]
        count, row_height, _ = self._packer.pack(key, seen)
        height = max(LEAST_LANE, count * row_height + 2 * PADDING)
        first = self.height + (height - count * row_height) // 2
        self.top[tasks], self.size[tasks] = (
            first + row_height * self._packer.row_of[tasks].clip(0),
            row_height,
        )
        self._add(Lane(probe, key[1], key, self.height, height, tasks.tolist(), is_collapsed))

    def _are_in_view(self, extents: Ints) -> Bools:
        start, span, _ = self.view
        seen: Bools = (extents[:, 1] >= start) & (extents[:, 0] <= start + span)
        return seen

    def _count_overlaps(self, extents: Ints) -> int:
        is_stacked = self._packer.row_of >= 0
        top, spans = self.top[is_stacked], extents[is_stacked]
        order = np.lexsort((spans[:, 1], spans[:, 0], top))
        top, spans = top[order], spans[order]
        return int(np.count_nonzero((top[1:] == top[:-1]) & (spans[1:, 0] < spans[:-1, 1])))
