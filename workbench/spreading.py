"""Spreads out placed runs that clash: the most valuable stay, and the others take the next free dates.

It is a serial schedule generation scheme (Kelley). The engine checks the result before it is offered.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from netlander.propagation.sharing import (
    DEMAND,
    FIRST_RIVAL,
    GUARD,
    LAST_RIVAL,
    LIMIT,
    PLACED,
    TASK,
)
from netlander.propagation.store import EST, LCT, NONE
from netlander.workbench.analysis import Analysis


class _Profile:
    """The load on one instrument or capacity: `loads[i]` holds from `times[i]` to the next time."""

    def __init__(self) -> None:
        self.times, self.loads = [-(1 << 62)], [0]

    def add(self, start: int, end: int, demand: int) -> None:
        first, stop = self._cut(start), self._cut(end)
        for step in range(first, stop):
            self.loads[step] += demand
        for step in (stop, first):
            if self.loads[step] == self.loads[step - 1]:
                del self.times[step], self.loads[step]

    def blocked_until(self, start: int, end: int, room: int) -> int:
        """The end of the first step in [start, end) whose load is over `room`; `start` if there is none."""
        for step in range(bisect_right(self.times, start) - 1, bisect_left(self.times, end)):
            if self.loads[step] > room:
                return self.times[step + 1]
        return start

    def _cut(self, time: int) -> int:
        step = bisect_left(self.times, time)
        if step == len(self.times) or self.times[step] != time:
            self.times.insert(step, time)
            self.loads.insert(step, self.loads[step - 1])
        return step


class Spreader:
    """`movers` are those of the clashing `tasks` that cannot stay."""

    def __init__(self, analysis: Analysis, tasks: Sequence[int]) -> None:
        self._analysis, self._profiles = analysis, defaultdict[int, _Profile](_Profile)
        self._list_demands()
        self._dates: dict[int, list[int]] = {}
        dates, clashing = analysis.boxes[:, [EST, LCT]].tolist(), set(tasks)
        for task in np.flatnonzero(analysis.network.sharing.task[:, PLACED]).tolist():
            if task not in clashing:
                self._take(task, *dates[task])
        self.movers: list[int] = []
        experiments = analysis.plan.experiments
        for task in sorted(tasks, key=lambda task: (-experiments[task].priority, dates[task][1], task)):
            if self._blocked_until(task, *dates[task]) == dates[task][0]:
                self._take(task, *dates[task])
            else:
                self.movers.append(task)
        self.movers.sort(key=lambda task: (dates[task][0], task))

    def new_starts(self) -> dict[int, int]:
        """For the movers that find room in their windows: later if they can, and otherwise earlier."""
        found: dict[int, int] = {}
        # Where the search last went for a mode: between these two times, it found no room.
        searched: dict[tuple[str, str, bool], tuple[int, int]] = {}
        for task in self.movers:
            experiment = self._analysis.plan.experiments[task]
            start, end = experiment.placement or (0, 0)
            for is_later in (True, False):
                key, windows = (experiment.probe, experiment.mode, is_later), self._windows(task, end - start)
                since = max(start, windows[0][0]) if is_later else windows[0][0]
                known, until = searched.get(key, (since, since))
                known, until = (known, until) if known <= since <= until else (since, since)
                new, reached = self._first_fit(task, end - start, windows, until)
                searched[key] = known, reached
                if new is not None:
                    self._take(task, new, new + end - start)
                    found[task] = new
                    break
        return found

    def _list_demands(self) -> None:
        """For each placed task: what it adds to each of its groups, and the load that it can bear in each."""
        sharing, given = self._analysis.network.sharing, self._analysis.network.store.given
        self._adds = defaultdict[int, list[tuple[int, int]]](list)
        self._bears = defaultdict[int, list[tuple[int, int]]](list)
        groups = np.repeat(np.arange(len(sharing.first) - 1), np.diff(sharing.first)).tolist()
        rows = sharing.member[:, [TASK, DEMAND, GUARD]].tolist()
        for group, (task, demand, guard) in zip(groups, rows, strict=True):
            is_capacity = group in self._analysis.problem.capacities
            if sharing.task[task, PLACED] and (guard == NONE or given[guard]) and (demand or not is_capacity):
                self._adds[task].append((group, demand or 1))
                self._bears[task] += [(group, LIMIT - demand)] * is_capacity
        for task in self._adds:
            rivals = sharing.rival[sharing.task[task, FIRST_RIVAL] : sharing.task[task, LAST_RIVAL]].tolist()
            self._bears[task] += [(group, 0) for group, guard in rivals if guard == NONE or given[guard]]

    def _take(self, task: int, start: int, end: int) -> None:
        self._dates[task] = [start, end]
        for group, demand in self._adds[task] if start < end else ():
            self._profiles[group].add(start, end, demand)

    def _blocked_until(self, task: int, start: int, end: int) -> int:
        ends = (self._profiles[group].blocked_until(start, end, room) for group, room in self._bears[task])
        return max(ends, default=start)

    def _windows(self, task: int, length: int) -> list[tuple[int, int]]:
        """The first and last start in each window, given the links to runs whose dates are settled."""
        problem, network = self._analysis.problem, self._analysis.network
        first, closes = problem.window(task)
        last = closes - length
        for source, target, least, most, _ in (network.gaps[gap] for gap in network.gaps_at(task)):
            own, other, sign = (target, source, 1) if target >> 1 == task else (source, target, -1)
            if other >> 1 in self._dates:
                origin = self._dates[other >> 1][other & 1] - length * (own & 1)
                lower, upper = (least, most)[::sign]
                first = first if lower is None else max(first, origin + sign * lower)
                last = last if upper is None else min(last, origin + sign * upper)
        several = sorted(problem.several_windows.get(task, [(first, closes)]))
        return [(max(opens, first), min(end - length, last)) for opens, end in several]

    def _first_fit(
        self, task: int, length: int, windows: list[tuple[int, int]], start: int
    ) -> tuple[int | None, int]:
        """The first free start from `start` on, if there is one; and how far the search went."""
        for first, last in windows:
            start = max(start, first)
            while start <= last:
                if (later := self._blocked_until(task, start, start + length)) == start:
                    return start, start
                start = later
        return None, start
