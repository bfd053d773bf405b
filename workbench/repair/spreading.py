"""Spreads out placed runs that clash: the most valuable stay, and the others take the next free dates.

It is a serial schedule generation scheme (Kelley). The engine checks the result before it is offered.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import product

import numpy as np

from netlander.model.task_bounds import EST, LCT, side_of, task_at
from netlander.model.times.grid import ceil_to
from netlander.propagation.core.resource_groups import (
    DEMAND,
    FIRST_RIVAL,
    LAST_RIVAL,
    LIMIT,
    LITERAL,
    PLACED,
    TASK,
)
from netlander.propagation.core.store import NONE
from netlander.workbench.analysis import Analysis
from netlander.workbench.repair.bulk_edits import frozen_among
from netlander.workbench.repair.repairs import tied_runs

_Ranges = list[tuple[int, int]]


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
    """Decides which of some clashing `tasks` stay, and finds new dates for the others, the `movers`.

    Runs that exact links tie together move as one unit.
    """

    def __init__(self, analysis: Analysis, tasks: Sequence[int]) -> None:
        self._analysis, self._profiles = analysis, defaultdict[int, _Profile](_Profile)
        self._list_demands()
        self._homes: list[list[int]] = analysis.task_bounds[:, [EST, LCT]].tolist()
        self._dates: dict[int, list[int]] = {}
        unit_of: dict[int, list[int]] = {}
        for task in tasks:
            if task not in unit_of:
                unit_of |= dict.fromkeys(unit := tied_runs(analysis, task), unit)
        for task in np.flatnonzero(analysis.network.sharing.task[:, PLACED]).tolist():
            if task not in unit_of:
                self._take([task], 0)
        experiments, self._moving = analysis.plan.experiments, list[list[int]]()

        frozen = frozen_among(analysis, unit_of)

        def claim(unit: list[int]) -> tuple[bool, float, int]:
            return (
                frozen.isdisjoint(unit),
                -max(experiments[task].priority for task in unit),
                self._homes[unit[0]][1],
            )

        for unit in sorted((unit for task, unit in sorted(unit_of.items()) if task == unit[0]), key=claim):
            if self._next_shift(unit, 0) == 0 or not frozen.isdisjoint(unit):
                self._take(unit, 0)
            else:
                self._moving.append(unit)
        self._moving.sort(key=lambda unit: (self._homes[unit[0]][0], unit[0]))
        self.movers = [task for unit in self._moving for task in unit]

    def new_starts(self, grid: int) -> dict[int, int]:
        """For the movers that find room in their windows: later if they can, and otherwise earlier.

        They start on multiples of `grid`, unless they find no room there.
        """
        found: dict[int, int] = {}
        steps = dict.fromkeys((grid, 1))
        # Where the search last went for a mode: between these two times, it found no room.
        searched: dict[tuple[str, str, bool, int], tuple[int, int]] = {}
        for unit in self._moving:
            experiment, home = self._analysis.plan.experiments[unit[0]], self._homes[unit[0]][0]
            allowed = reduce(_common, map(self._allowed_shifts, unit))
            if not allowed:
                continue
            for step, is_later in product(steps, (True, False)):
                key = experiment.probe, experiment.mode, is_later, step
                since = home + (max(allowed[0][0], 0) if is_later else allowed[0][0])
                known, until = searched.get(key, (since, since))
                known, until = (known, until) if known <= since <= until else (since, since)
                shift, is_free = self._first_fit(unit, allowed, until - home, step)
                searched[key] = known, home + shift
                if is_free:
                    self._take(unit, shift)
                    found |= {task: self._homes[task][0] + shift for task in unit}
                    break
        return found

    def _list_demands(self) -> None:
        """For each placed task: what it adds to each of its groups, and the load that it can bear in each."""
        sharing, given = self._analysis.network.sharing, self._analysis.network.store.given
        self._adds = defaultdict[int, list[tuple[int, int]]](list)
        self._bears = defaultdict[int, list[tuple[int, int]]](list)
        groups = np.repeat(np.arange(len(sharing.first) - 1), np.diff(sharing.first)).tolist()
        rows = sharing.member[:, [TASK, DEMAND, LITERAL]].tolist()
        for group, (task, demand, literal) in zip(groups, rows, strict=True):
            is_capacity = group in self._analysis.problem.capacities
            if (
                sharing.task[task, PLACED]
                and (literal == NONE or given[literal])
                and (demand or not is_capacity)
            ):
                self._adds[task].append((group, demand or 1))
                if is_capacity:
                    self._bears[task].append((group, LIMIT - demand))
        for task in self._adds:
            rivals = sharing.rival[sharing.task[task, FIRST_RIVAL] : sharing.task[task, LAST_RIVAL]].tolist()
            self._bears[task] += [
                (group, 0) for group, literal in rivals if literal == NONE or given[literal]
            ]

    def _take(self, unit: list[int], shift: int) -> None:
        for task in unit:
            start, end = self._dates[task] = [time + shift for time in self._homes[task]]
            if start == end:
                continue
            for group, demand in self._adds[task]:
                self._profiles[group].add(start, end, demand)

    def _next_shift(self, unit: list[int], shift: int) -> int:
        """`shift` itself if the runs fit there; else the least that takes them past an obstacle."""
        later = shift
        for task in unit:
            start, end = self._homes[task]
            if start == end:
                continue
            for group, room in self._bears[task]:
                later = max(
                    later, self._profiles[group].blocked_until(start + shift, end + shift, room) - start
                )
        return later

    def _allowed_shifts(self, task: int) -> _Ranges:
        """By its windows, and by its links to runs whose dates are settled."""
        problem, network, home = self._analysis.problem, self._analysis.network, self._homes[task]
        opens, closes = problem.window(task)
        first, last = opens - home[0], closes - home[1]
        for source, target, least, most, _ in (network.lags[lag] for lag in network.lags_at(task)):
            own, other, sign = (target, source, 1) if task_at(target) == task else (source, target, -1)
            if task_at(other) in self._dates:
                origin = self._dates[task_at(other)][side_of(other)] - home[side_of(own)]
                lower, upper = (least, most)[::sign]
                first = first if lower is None else max(first, origin + sign * lower)
                last = last if upper is None else min(last, origin + sign * upper)
        windows = problem.allowed_windows(task).spans_for(home[1] - home[0])
        return _common([(start - home[0], end - home[1]) for start, end in windows], [(first, last)])

    def _first_fit(self, unit: list[int], allowed: _Ranges, shift: int, step: int) -> tuple[int, bool]:
        """The first free shift from `shift` on; or, with False, how far the search went."""
        home = self._homes[unit[0]][0]
        for first, last in allowed:
            shift = max(shift, first)
            while (shift := ceil_to(home + shift, step) - home) <= last:
                if (later := self._next_shift(unit, shift)) == shift:
                    return shift, True
                shift = later
        return shift, False


def _common(one: _Ranges, other: _Ranges) -> _Ranges:
    both = ((max(a, c), min(b, d)) for a, b in one for c, d in other)
    return sorted((first, last) for first, last in both if first <= last)
