"""Slides one run of a completion along time, and proves every start on the way.

Take two schedules that make the same choices: modes, windows, alternatives of links, and orders of rivals.
What is left of rules 1 to 3 is limits on differences of times. So each schedule on the straight line between
the two keeps them, also when its times are rounded down. If the envelopes are safe over bounds that hold
both, all of those schedules are valid.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Ints
from netlander.model.editing.edits import Edit
from netlander.model.plan import Alternative, Link, Plan
from netlander.model.task_bounds import end_of, side_of, start_of, task_at
from netlander.planners.completion.transitions import least_lag
from netlander.planners.finishing.follower import Follower
from netlander.planners.finishing.runs import Run, Runs, completed_by
from netlander.propagation.core.resource_groups import fits
from netlander.propagation.temporal.time_dependent import ROUNDING
from netlander.resources.conditions.windows import Windows
from netlander.workbench import resource_usage
from netlander.workbench.resource_usage import Option

_MOST_PUSHES = 1000


class Slide(NamedTuple):
    """Valid completions for each start of one run from `first` to `last`: `runs`, with some `moving`."""

    first: int
    last: int
    runs: Runs
    moving: dict[str, tuple[Run, Run]]  # at the first start, and at the last

    def runs_at(self, start: int) -> Runs | None:
        if not self.first <= start <= self.last:
            return None
        done, whole = start - self.first, max(self.last - self.first, 1)
        between = {
            name: Run(
                a.start + (b.start - a.start) * done // whole, a.end + (b.end - a.end) * done // whole, a.mode
            )
            for name, (a, b) in self.moving.items()
        }
        return {**self.runs, **between}


class Slider:
    """Holds a valid completion of `plan`, in which `task` floats with one duration, and moves that task.

    `times` has the time of each point. The runs in its way are pushed, in their order, and none grows.
    """

    def __init__(self, plan: Plan, task: int, runs: Runs, judge: Follower) -> None:
        self._plan, self._task, self._judge = plan, task, judge
        self._windows = Windows(plan)
        self.runs, self._completion = runs, completed_by(plan, runs)
        experiments = self._completion.experiments
        self._index = {own.id: number for number, own in enumerate(experiments)}
        self._times: Ints = np.array([own.placement or (0, 0) for own in experiments], np.int64).ravel()
        numbers = {mode.id: number for number, mode in enumerate(plan.modes)}
        self._mode_of = np.array([numbers[own.mode] for own in experiments])
        self._probe_of = np.unique([own.probe for own in experiments], return_inverse=True)[1]
        self._excluded, self._capacities = resource_usage.exclusions(plan), resource_usage.capacities(plan)
        self._links: dict[str, list[Link]] = defaultdict(list)
        for link in plan.links_in_force:
            for name in link.experiments:
                self._links[name].append(link)

    @property
    def start(self) -> int:
        return self._times.item(start_of(self._task))

    def pushed_to(self, start: int) -> Ints | None:
        """The times with the task at `start`. None if something in its way cannot give way."""
        times, sign = self._times.copy(), 1 if start > self.start else -1
        waiting = [start_of(self._task), end_of(self._task)]
        times[waiting] += start - self.start
        for _ in range(_MOST_PUSHES):
            if not waiting:
                return times
            point = waiting.pop(0)
            opens, closes = self._window_of(task_at(point))
            if not opens <= times[point] <= closes:
                return None
            for other, limit in self._followers(point, times.item(point), sign):
                if sign * times[other] < sign * limit:
                    if task_at(other) == self._task or self._plan.experiments[task_at(other)].placement:
                        return None
                    times[other] = limit
                    if other not in waiting:
                        waiting.append(other)
        return None

    def slide_to(self, times: Ints) -> Slide | None:
        """Moves to the times that `pushed_to` gave, if every schedule on the way is proved valid."""
        both = np.array((self._times, times)).reshape(2, -1, 2)  # schedule, task, side
        movers = np.flatnonzero((both[0] != both[1]).any(axis=1)).tolist()
        keeps_order = all(
            self._keeps_links(task, both) and self._keeps_sharing(task, both) for task in movers
        )
        if not (keeps_order and self._is_safe(movers, both)):
            return None
        experiments, step = (
            self._completion.experiments,
            1 if times[start_of(self._task)] > self.start else -1,
        )
        moving = {}
        for task in movers:
            old, new = (Run(start, end, experiments[task].mode) for start, end in both[:, task].tolist())
            moving[experiments[task].id] = (old, new) if step > 0 else (new, old)
        first, last = sorted(both[:, self._task, 0].tolist())
        slide = Slide(first, last, self.runs, moving)
        changes = {
            t: replace(experiments[t], start=times.item(start_of(t)), end=times.item(end_of(t)))
            for t in movers
        }
        self._completion, self._times = Edit(changes).apply(self._completion), times
        self.runs = {**self.runs, **{name: pair[step > 0] for name, pair in moving.items()}}
        return slide

    def _window_of(self, task: int) -> tuple[int, int]:
        """The widest of its windows that it lies in now."""
        start, end = self._times[[start_of(task), end_of(task)]].tolist()
        spans = self._windows.allowed(self._completion.experiments[task]).spans_for(end - start)
        return max(
            (span for span in spans if span[0] <= start and end <= span[1]),
            key=lambda span: span[1] - span[0],
        )

    def _followers(self, point: int, time: int, sign: int) -> Iterator[tuple[int, int]]:
        """The points that a point pushes, each with the time that it must reach."""
        task, now = task_at(point), self._times
        own, starts, ends = self._completion.experiments[task], now[::2], now[1::2]
        other_end = start_of(task) if side_of(point) else end_of(task)
        if side_of(point) == (sign > 0):  # It leads the run.
            yield other_end, time - sign * (ends.item(task) - starts.item(task))
            ahead = starts if sign > 0 else ends
            is_met = (sign * ahead >= sign * now[point]) & (sign * ahead < sign * time) & (starts < ends)
            if starts[task] < ends[task]:
                for rival in np.flatnonzero(is_met & self._rivals_of(task)).tolist():
                    yield start_of(rival) if sign > 0 else end_of(rival), time
        else:
            yield other_end, time + sign * (own.duration or self._plan.modes[self._mode_of[task]].duration)[0]
        for link in self._active_links(task):
            branch = next(
                (each for each in link.branches if self._holds(link, each, now[None])), link.branches[0]
            )
            source, target = self._points(branch)
            least = branch.min if link.is_plain or link.otherwise else now.item(target) - now.item(source)
            forward, backward = (least, branch.max)[::sign]
            if point == source and forward is not None:
                yield target, time + forward
            if point == target and backward is not None:
                yield source, time - backward

    def _rivals_of(self, task: int) -> Bools:
        own = self._plan.modes[self._mode_of[task]]
        is_rival = [
            mode.instrument == own.instrument or mode.id in self._excluded[own.id]
            for mode in self._plan.modes
        ]
        found: Bools = np.array(is_rival)[self._mode_of] & (self._probe_of == self._probe_of[task])
        found[task] = False
        return found

    def _active_links(self, task: int) -> Iterator[Link]:
        experiments = self._completion.experiments
        for link in self._links[experiments[task].id]:
            if all(experiments[self._index[name]].selected for name in link.experiments):
                yield link

    def _points(self, branch: Alternative) -> tuple[int, int]:
        source, target = (
            (end_of if point.side == "end" else start_of)(self._index[point.experiment])
            for point in (branch.source, branch.target)
        )
        return source, target

    def _holds(self, link: Link, branch: Alternative, schedules: Ints) -> bool:
        """In each of some schedules, which are rows of times, and in all between them."""
        departures, arrivals = schedules[:, self._points(branch)].T.tolist()
        lags = [arrival - departure for departure, arrival in zip(departures, arrivals, strict=True)]
        if (branch.min is not None and min(lags) < branch.min) or (
            branch.max is not None and max(lags) > branch.max
        ):
            return False
        if link.is_plain or link.otherwise:
            return True
        # Leaving earlier and arriving later are never harder.
        if min(arrivals) - max(departures) + ROUNDING >= least_lag(link, max(departures), min(arrivals)):
            return True
        if not (table := link.min_by_time):
            return False
        rows, columns = (
            [*times, *(knot for knot in knots if min(times) < knot < max(times))]
            for times, knots in ((departures, table.departures), (arrivals, table.arrivals))
        )
        return all(min(lags) + ROUNDING >= least_lag(link, row, column) for row in rows for column in columns)

    def _keeps_links(self, task: int, both: Ints) -> bool:
        schedules = both.reshape(2, -1)
        return all(
            any(self._holds(link, branch, schedules) for branch in link.branches)
            for link in self._active_links(task)
        )

    def _keeps_sharing(self, task: int, both: Ints) -> bool:
        starts, ends = both[:, :, 0], both[:, :, 1]
        lasts = (starts[0] < ends[0]) | (starts[1] < ends[1])
        if not lasts[task]:
            return True
        may_meet = lasts & (ends > starts[:, [task]]).any(axis=0) & (starts < ends[:, [task]]).any(axis=0)
        if (may_meet & self._rivals_of(task)).any():
            return False
        near = np.flatnonzero(may_meet)
        # Whether the run of a column may be under way when that of a row starts. Only then can a load rise.
        begins, since, until = starts[:, near, None], starts[:, None, near], ends[:, None, near]
        is_running = np.asarray((since <= begins).any(axis=0) & (until > begins).any(axis=0))
        experiments, modes = self._completion.experiments, self._plan.modes
        options = [
            Option(each, experiments[each].probe, experiments[each].running(modes[self._mode_of[each]]), None)
            for each in near.tolist()
        ]
        own = near.tolist().index(task)
        for capacity in self._capacities:
            if capacity.share(options[own]):
                loads = is_running @ np.array([capacity.share(option) for option in options])
                if not fits(loads[is_running[:, own]].max()):
                    return False
        return True

    def _is_safe(self, movers: list[int], both: Ints) -> bool:
        """Whether the movers can float over both their places, with memory and battery safe."""
        experiments, own = self._completion.experiments, both[:, movers]
        starts, ends = own[:, :, 0], own[:, :, 1]
        hull = np.column_stack(
            [side(times, axis=0) for times in (starts, ends, ends - starts) for side in (np.min, np.max)]
        )
        floating = {
            task: replace(
                experiments[task].unwaived(self._plan.horizon),
                start=None,
                end=None,
                window=(est, lct),
                duration=(least, most),
                alternatives=(),
            )
            for task, (est, _, _, lct, least, most) in zip(movers, hull.tolist(), strict=True)
        }
        analysis = self._judge.analysis_of(Edit(floating).apply(self._completion))
        bounds = analysis.task_bounds[movers]
        holds_both = (bounds[:, ::2] <= hull[:, ::2]).all() and (bounds[:, 1::2] >= hull[:, 1::2]).all()
        return analysis.verdict == "safe" and bool(holds_both)
