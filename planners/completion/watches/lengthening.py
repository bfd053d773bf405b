"""Lengthens runs one at a time, the most valuable first. The exact validator passes each change.

An end goes out as far as it can, and pushes other new runs before it. A run that is still short of its
longest is then tried in other gaps and modes.
"""

from bisect import bisect_left
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice

from netlander.model.editing.edits import Edit
from netlander.model.plan import Experiment, Plan, Side
from netlander.model.times.grid import ceil_to, round_to
from netlander.planners.completion.goal import worth
from netlander.planners.completion.options import Objective
from netlander.planners.completion.watches.timetable import Changes, Timetable
from netlander.planners.monitor import Monitor
from netlander.workbench.engine import Engine

_PASSES_WITH_MOVES, _MOVES_A_RUN = 3, 4
# The places to which a run is tried: so many in all for a pass, but within these limits for each run.
_PLACES_A_PASS, _FEWEST_PLACES, _MOST_PLACES = 2000, 3, 64
_SHARES_OF_A_GAP = (0, 1, 1 / 2, 1 / 4, 3 / 4, 1 / 8, 3 / 8, 5 / 8, 7 / 8)


def variable_runs(before: Plan, completion: Plan, objective: Objective) -> list[int]:
    """The new runs that may grow at no cost to the objective, the most valuable first."""
    durations, runs = {mode.id: mode.duration for mode in completion.modes}, completion.experiments

    def may_grow(own: Experiment) -> bool:
        limits = {time for mode in (own.mode, *own.alternatives) for time in own.duration or durations[mode]}
        return len(limits) > 1 and not (objective == "priority" and own.value_per_hour < 0)

    tasks = (task for task in new_runs(before, completion) if may_grow(runs[task]))
    return sorted(tasks, key=lambda task: (-runs[task].value_per_hour, -runs[task].priority))


def new_runs(before: Plan, completion: Plan) -> list[int]:
    pairs = enumerate(zip(before.experiments, completion.experiments, strict=True))
    return [task for task, (old, new) in pairs if new.placement and not old.placement]


class Lengthener:
    """Holds a valid completion of `before`, and keeps it valid, on the time grid, and as good."""

    def __init__(self, before: Plan, completion: Plan, objective: Objective) -> None:
        latest = int(-worth(completion, objective)) if objective == "makespan" else completion.horizon
        movable, growing = set(new_runs(before, completion)), variable_runs(before, completion, objective)
        self._table = Timetable(completion, movable, set(growing), latest)
        self._first, self._grid, self._engine = completion, completion.time_grid, Engine(completion)
        self._tried: set[int] = set()  # the tasks whose dates in the engine may not be the timetable's

    @property
    def plan(self) -> Plan:
        return replace(self._first, experiments=tuple(self._table.experiments))

    def lengthen(self, tasks: Collection[int], monitor: Monitor, enough: int | None = None) -> bool:
        """In their order, each until it is long `enough`. Whether it ended because no run could grow."""
        enough = enough or self._first.horizon
        places = min(max(_PLACES_A_PASS // max(len(tasks), 1), _FEWEST_PLACES), _MOST_PLACES)
        moving = monitor.part(monitor.left / 2)
        for _ in range(_PASSES_WITH_MOVES):
            if not self._pass(tasks, enough, places, moving):
                if moving.left:
                    return True
                break
        while self._pass(tasks, enough, 0, monitor):
            pass
        return bool(monitor.left)

    def _pass(self, tasks: Collection[int], enough: int, places: int, monitor: Monitor) -> bool:
        """Whether any run grew."""
        has_grown = False
        for task in tasks:
            length = self._table.length(task)
            for _ in range(_MOVES_A_RUN):
                self._grow(task, "end", enough, monitor)
                self._grow(task, "start", enough, monitor)
                if self._table.length(task) >= enough or not self._move(task, places, monitor):
                    break
            has_grown |= self._table.length(task) > length
        return has_grown

    def _grow(self, task: int, side: Side, enough: int, monitor: Monitor) -> None:
        table, sign = self._table, 1 if side == "end" else -1
        length, here = table.length(task), table.dates(task)[side == "end"]
        room = min(table.durations(task)[1], ceil_to(enough, self._grid)) - length
        if length >= enough or not monitor.left:
            return
        first = sign * ceil_to(sign * here + 1, self._grid)
        times = range(first, here + sign * (room + 1), sign * self._grid)

        def valid_at(time: int) -> Changes | None:
            changes = table.lengthened(task, side, time) if monitor.left else None
            return changes if changes and self._is_valid(changes) else None

        # An either-or link may forbid the next date, and allow a later one.
        jumps = sorted((times.index(t) for t in table.branch_limits(task, side) if t in times), reverse=True)
        for low in (*jumps, 0) if times else ():
            if best := valid_at(times[low]):
                break
        else:
            return
        high = bisect_left(times, True, low + 1, key=lambda time: not table.lengthened(task, side, time))
        middle = high - 1
        while low < middle:
            if changes := valid_at(times[middle]):
                low, best = middle, changes
            else:
                high = middle
            middle = (low + high) // 2
        self._take(best)

    def _move(self, task: int, places: int, monitor: Monitor) -> bool:
        """To a place where it is one step longer, if one of the first `places` will do."""
        for run in islice(self._places(task), places):
            if not monitor.left:
                break
            if self._is_valid({task: run}):
                self._take({task: run})
                return True
        return False

    def _places(self, task: int) -> Iterator[Experiment]:
        """The widest gaps first, and their ends before their insides."""
        table, gaps, seen = self._table, [], set()
        own = table.experiments[task]
        for mode in dict.fromkeys((own.mode, *own.alternatives)):
            shortest, longest = table.durations(task, mode)
            if (length := ceil_to(max(table.length(task) + 1, shortest), self._grid)) <= longest:
                for first, last in table.free_starts(task, mode, length):
                    gaps.append((min(last - first + length, longest), first, last, length, mode))
        gaps.sort(key=lambda gap: -gap[0])
        for share in _SHARES_OF_A_GAP:
            for _, first, last, length, mode in gaps:
                start = round_to(first + round(share * (last - first)), self._grid)
                if (start, mode) not in seen:
                    seen.add((start, mode))
                    yield replace(own.in_mode(mode), start=start, end=start + length)

    def _is_valid(self, changes: Changes) -> bool:
        if any(run.has_started(self._first.now) for run in changes.values()):
            return False
        undone = {task: self._table.experiments[task] for task in self._tried}
        self._engine.apply(Edit({**undone, **changes}))
        self._tried = set(changes)
        return self._engine.analysis.verdict == "valid"

    def _take(self, changes: Changes) -> None:
        self._table.take(changes)
        self._tried.update(changes)
