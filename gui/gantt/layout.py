"""Gives each experiment a row: lanes by probe and instrument, with overlapping bars stacked."""

import bisect
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import EST, LCT
from netlander.workbench.analysis import Analysis

HEADER, LEAST_LANE, PADDING = 22, 20, 2
ROOMY, COMPACT = 20, 11
# A lane keeps requested windows apart while it has few rows. Beyond that it only keeps the bars apart.
_ROWS_FOR_WINDOWS, _MOST_ROWS = 3, 24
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
    """The lanes, and the top and height of each task's row. It is kept until it `is_stale`."""

    def __init__(
        self, analysis: Analysis, collapsed: set[LaneKey], row_height: int, shows_empty: bool
    ) -> None:
        """A probe with no requests always shows its empty lanes, as there is nothing else to draw on."""
        self.problem, self.row_height = analysis.problem, row_height
        plan, count = analysis.plan, len(analysis.plan.experiments)
        self.lanes: list[Lane] = []
        self.top, self.size = np.zeros(count), np.full(count, float(row_height))
        self.windows = self.problem.windows
        self._is_stacked = np.zeros(count, np.bool_)
        self._modes, self.height = list(self.problem.modes), 0
        members: dict[str, dict[str, list[int]]] = {probe.id: defaultdict(list) for probe in plan.probes}
        for task, (experiment, mode) in enumerate(zip(plan.experiments, self.problem.modes, strict=True)):
            members[experiment.probe][mode.instrument].append(task)
        instruments = list(dict.fromkeys(mode.instrument for mode in plan.modes))
        extents = self.extents(analysis)
        for index, probe in enumerate(plan.probes):
            own = members[probe.id]
            everything = [task for tasks in own.values() for task in tasks]
            is_shut = (probe.id, None) in collapsed
            if is_shut:
                self.top[everything], self.size[everything] = self.height + HEADER - COMPACT, COMPACT
            self._add(Lane(index, None, (probe.id, None), self.height, HEADER, everything, is_shut))
            if is_shut:
                continue
            shown = [name for name in instruments if name in own or shows_empty or not everything]
            for instrument in shown:
                key, tasks = (probe.id, instrument), own[instrument]
                rows = [0] * len(tasks) if key in collapsed else _stack(self.windows[tasks], extents[tasks])
                count = max(rows, default=0) + 1
                height = max(LEAST_LANE, count * row_height + 2 * PADDING)
                self.top[tasks] = (
                    self.height + (height - count * row_height) // 2 + row_height * np.array(rows, np.int64)
                )
                self._is_stacked[tasks] = key not in collapsed
                self._add(Lane(index, instrument, key, self.height, height, tasks, key in collapsed))
        self._overlaps = self._count_overlaps(extents)

    def extents(self, analysis: Analysis) -> Ints:
        """From earliest start to latest end; for a candidate, its window."""
        return np.where(self.problem.is_selected[:, None], analysis.task_bounds[:, [EST, LCT]], self.windows)

    def is_stale(self, analysis: Analysis) -> bool:
        """Rows stay where they are, unless bars have come to hide each other."""
        return (
            analysis.problem is not self.problem
            or self.problem.modes != self._modes
            or self._count_overlaps(self.extents(analysis)) > self._overlaps
        )

    def lane_at(self, y: float) -> Lane | None:
        index = bisect.bisect_right(self.lanes, y, key=lambda lane: lane.top) - 1
        return self.lanes[index] if index >= 0 and y < self.height else None

    def _add(self, lane: Lane) -> None:
        self.lanes.append(lane)
        self.height += lane.height

    def _count_overlaps(self, extents: Ints) -> int:
        top, spans = self.top[self._is_stacked], extents[self._is_stacked]
        order = np.lexsort((spans[:, 0], top))
        top, spans = top[order], spans[order]
        return int(np.count_nonzero((top[1:] == top[:-1]) & (spans[1:, 0] < spans[:-1, 1])))


def _stack(windows: Ints, extents: Ints) -> list[int]:
    """The row of each task in its lane: the first in which it overlaps no other."""
    rows = [0] * len(windows)
    window_ends: list[int] = []
    extent_ends: list[int] = []
    for index in np.argsort(extents[:, 0], kind="stable").tolist():
        (opens, closes), (start, end) = windows[index].tolist(), extents[index].tolist()
        row = next(
            (row for row, last in enumerate(window_ends) if last <= min(opens, start)), len(window_ends)
        )
        if row == len(window_ends) >= _ROWS_FOR_WINDOWS:
            emptiest = extent_ends.index(min(extent_ends))
            row = emptiest if extent_ends[emptiest] <= start or row == _MOST_ROWS else row
        if row == len(window_ends):
            window_ends.append(closes)
            extent_ends.append(end)
        window_ends[row], extent_ends[row] = max(window_ends[row], closes, end), max(extent_ends[row], end)
        rows[index] = row
    return rows
