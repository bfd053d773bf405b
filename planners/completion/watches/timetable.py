"""The dates of a valid completion, and the changes to them that windows, plain links and rivals allow.

It does not know the other rules, so a change is only a proposal for the validator.
"""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from dataclasses import replace
from operator import itemgetter

from netlander.model.plan import Experiment, Plan, Point, Side
from netlander.model.times.grid import ceil_to, floor_to
from netlander.planners.completion.schedule import cliques
from netlander.resources.conditions.spans import Span
from netlander.resources.conditions.windows import Windows

Changes = Mapping[int, Experiment]
_Point = tuple[int, int]  # a task, and 0 for its start or 1 for its end
_Lag = tuple[_Point, int | None, int | None]  # another point, and the least and most by which it is later
_MOST_PUSHES = 200


class Timetable:
    """Only `movable` runs move, no run shrinks, and only `growing` ones grow. None ends after `latest`."""

    def __init__(self, plan: Plan, movable: Set[int], growing: Set[int], latest: int) -> None:
        self.experiments, self._grid = list(plan.experiments), plan.time_grid
        self._movable, self._growing, self._latest = movable, growing, latest
        self._windows, self._durations = Windows(plan), {mode.id: mode.duration for mode in plan.modes}
        self._spans: dict[tuple[int, str], list[Span]] = {}
        self._cliques = defaultdict[str, list[int]](list)
        for number, clique in enumerate(cliques(plan)):
            for mode in clique:
                self._cliques[mode].append(number)
        # For each probe and clique of rival modes, its runs in order: start, end and task.
        self._lanes = defaultdict[tuple[str, int], list[tuple[int, int, int]]](list)
        self._dates = {task: own.placement for task, own in enumerate(plan.experiments) if own.placement}
        for task in self._dates:
            self._book(task)
        self._lags, self._either_or = (defaultdict[_Point, list[_Lag]](list) for _ in range(2))
        self._read_links(plan)

    def dates(self, task: int) -> Span:
        return self._dates[task]

    def length(self, task: int) -> int:
        start, end = self._dates[task]
        return end - start

    def durations(self, task: int, mode: str | None = None) -> tuple[int, int]:
        own = self.experiments[task]
        return own.duration or self._durations[mode or own.mode]

    def take(self, changes: Changes) -> None:
        for task in changes:
            for lane in self._lanes_of(task) if self.length(task) else ():
                del lane[bisect_left(lane, (*self._dates[task], task))]
        for task, experiment in changes.items():
            assert experiment.placement
            self.experiments[task], self._dates[task] = experiment, experiment.placement
            self._book(task)

    def lengthened(self, task: int, side: Side, time: int) -> Changes | None:
        """One end of a run goes out to `time`, and pushes what is in its way. None if that cannot yield."""
        sign, origin = (1, (task, 1)) if side == "end" else (-1, (task, 0))
        moved, waiting = {origin: time}, [origin]
        for _ in range(_MOST_PUSHES):
            point = waiting.pop(0)
            if sign * moved[point] > sign * self._edge(point[0], sign):
                return None
            for other, limit in self._followers(point, moved[point], sign):
                if sign * moved.get(other, self._time(other)) < sign * limit:
                    if other[0] == task or other[0] not in self._movable:
                        return None
                    step = 1 if self._time(other) % self._grid else self._grid
                    moved[other] = sign * ceil_to(sign * limit, step)
                    if other not in waiting:
                        waiting.append(other)
            if not waiting:
                return {each: self._dated(each, moved) for each, _ in moved}
        return None

    def branch_limits(self, task: int, side: Side) -> set[int]:
        """The grid dates at which one end of a run would just keep an alternative of an either-or link."""
        found = set()
        for other, least, most in self._either_or.get((task, int(side == "end")), ()):
            if least is not None:
                found.add(floor_to(self._time(other) - least, self._grid))
            if most is not None:
                found.add(ceil_to(self._time(other) - most, self._grid))
        return found

    def free_starts(self, task: int, mode: str, length: int) -> Iterator[Span]:
        """The first and last grid start in each gap that would hold a run, with the others where they are."""
        first, last = 0, self._latest - length
        for side in (0, 1):
            for other, least, most in self._lags.get((task, side), ()):
                if other[0] != task:
                    origin = self._time(other) - side * length
                    first = first if most is None else max(first, origin - most)
                    last = last if least is None else min(last, origin - least)
        for opens, closes in self._spans_of(task, mode):
            since, until = max(opens, first), min(closes, last + length)
            if until - since < length:
                continue
            busy = sorted(
                (start, end)
                for lane in self._lanes_of(task, mode)
                for start, end, other in lane[_first_after(lane, since) : bisect_left(lane, (until,))]
                if other != task
            )
            for start, end in (*busy, (until, until)):
                if (low := ceil_to(since, self._grid)) <= (high := floor_to(start - length, self._grid)):
                    yield low, high
                since = max(since, end)

    def _time(self, point: _Point) -> int:
        return self._dates[point[0]][point[1]]

    def _dated(self, task: int, moved: Mapping[_Point, int]) -> Experiment:
        start, end = self._dates[task]
        return replace(
            self.experiments[task], start=moved.get((task, 0), start), end=moved.get((task, 1), end)
        )

    def _followers(self, point: _Point, time: int, sign: int) -> Iterator[tuple[_Point, int]]:
        """The points that a point pushes, each with the time that it must reach."""
        (task, side), length = point, self.length(point[0])
        if side == (sign > 0):  # It leads the run.
            longest = self.durations(task)[1] if task in self._growing else length
            yield (task, 1 - side), time - sign * longest
            for lane in self._lanes_of(task) if longest else ():
                now = self._time(point)
                ahead = _first_after(lane, now) if sign > 0 else bisect_left(lane, (now,)) - 1
                if 0 <= ahead < len(lane):
                    yield (lane[ahead][2], 1 - side), time
        else:
            yield (task, 1 - side), time + sign * length
        for other, least, most in self._lags.get(point, ()):
            if (lag := least if sign > 0 else most) is not None:
                yield other, time + lag

    def _edge(self, task: int, sign: int) -> int:
        """How far a run can go in a window that it lies in now."""
        start, end = self._dates[task]
        spans = self._spans_of(task, self.experiments[task].mode)
        around = [(start, end), *(span for span in spans if span[0] <= start and end <= span[1])]
        return min(max(span[1] for span in around), self._latest) if sign > 0 else min(around)[0]

    def _spans_of(self, task: int, mode: str) -> list[Span]:
        if (task, mode) not in self._spans:
            self._spans[task, mode] = self._windows.allowed(self.experiments[task], mode).spans_for(1)
        return self._spans[task, mode]

    def _lanes_of(self, task: int, mode: str | None = None) -> list[list[tuple[int, int, int]]]:
        own = self.experiments[task]
        return [self._lanes[own.probe, clique] for clique in self._cliques[mode or own.mode]]

    def _book(self, task: int) -> None:
        for lane in self._lanes_of(task) if self.length(task) else ():
            insort(lane, (*self._dates[task], task))

    def _read_links(self, plan: Plan) -> None:
        index = {self.experiments[task].id: task for task in self._dates}

        def numbered(point: Point) -> _Point:
            return index[point.experiment], int(point.side == "end")

        for link in plan.constraints:
            lags = self._either_or if link.otherwise else self._lags
            for branch in link.branches if link.experiments <= index.keys() else ():
                source, target = numbered(branch.source), numbered(branch.target)
                least, most = (None if lag is None else -lag for lag in (branch.max, branch.min))
                lags[source].append((target, branch.min, branch.max))
                lags[target].append((source, least, most))


def _first_after(lane: list[tuple[int, int, int]], time: int) -> int:
    """The place of the first run that ends after a time."""
    return bisect_right(lane, time, key=itemgetter(1))
