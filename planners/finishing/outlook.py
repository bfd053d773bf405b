"""For each start of one run, whether the plan could still be finished with the run there.

The widest undecided stretch goes first. The live rules cut from it what they can. Then a completion is sought
with the run anywhere in it: a proof that there is none decides it all. One that is found is slid both ways.
"""

import heapq
import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from netlander.model.editing.edits import Edit
from netlander.model.plan import Plan
from netlander.model.times.grid import round_to
from netlander.model.units import DAY, HOUR, MINUTE, SECOND
from netlander.planners.compiling import compiling_is_free
from netlander.planners.finishing.answer import Outcome, Starts
from netlander.planners.finishing.finisher import Finisher
from netlander.planners.finishing.mending import free_starts
from netlander.planners.finishing.runs import Runs, runs_of
from netlander.planners.finishing.sliding import Slide, Slider
from netlander.planners.monitor import Monitor

_ROUND_STEPS = (DAY, 6 * HOUR, HOUR, 10 * MINUTE, MINUTE, 10 * SECOND, SECOND, 100, 10, 1)
_FIRST_SECONDS, _MOST_SLIDES, _SLIDE_PRECISION = 0.3, 24, 1 / 128
_SLIVER = 1 / 20_000  # of all starts. A stretch this narrow gets one try, and is not halved.
_SECONDS_BETWEEN_RESULTS = 0.1


class _Stretch(NamedTuple):
    """Undecided starts, with a completion from near by, and the number of searches that ran out on them."""

    first: int
    last: int
    near: Runs
    failures: int = 0
    is_tight: bool = False  # The completion from near by has no margin to slide on.


def outlook(
    finisher: Finisher,
    plan: Plan,
    task: int,
    length: int,
    monitor: Monitor,
    along: Sequence[int] = (),
    show: Callable[[list[Starts]], object] = lambda _: None,
) -> list[Starts]:
    """Stretches that cover the starts of the requested window. `show` is given the results so far.

    The tasks that go `along` float too. They are tied to it by links.
    """
    plan = plan.without_snapshots
    floating = {
        each: replace(plan.experiments[each], selected=True, start=None, end=None, outcome=None)
        for each in (task, *along)
    }
    released = Edit(floating).with_whole_groups(plan).apply(plan)
    own, usual = (
        released.experiments[task].unwaived(plan.horizon),
        {mode.id: mode.duration for mode in plan.modes},
    )
    first, last = own.window[0], max(own.window[1] - length, own.window[0])
    limits = {mode: own.duration or usual[mode] for mode in (own.mode, *own.alternatives)}
    modes = [mode for mode, (shortest, longest) in limits.items() if shortest <= length <= longest]
    if not modes or first + length > own.window[1]:
        return [Starts(first, last, "no")]
    fixed = replace(own, mode=modes[0], alternatives=tuple(modes[1:]), duration=(length, length))
    survey = _Survey(finisher, Edit({task: fixed}).apply(released), task, first, last)
    with compiling_is_free(monitor):
        survey.cut_by_live_rules()
        show(survey.stretches())
        # Without a completion to start from, a large plan gets no answer at all.
        share = 0.9 if len(plan.experiments) > 20 else 0.25
        if survey.is_open and finisher.decide(released, monitor.part(monitor.left * share)).outcome == "no":
            return [Starts(first, last, "no")]
        finisher.keep_slides(own.id, survey.slides)
        shown = monitor.stopwatch.seconds
        while survey.is_open and monitor.left:
            survey.decide_widest(monitor)
            if monitor.stopwatch.seconds - shown > _SECONDS_BETWEEN_RESULTS:
                show(survey.stretches())
                shown = monitor.stopwatch.seconds
    return survey.stretches()


def _round_time_between(one: int, other: int) -> int:
    """The roundest in the middle half. Limits tend to lie on round times, and are then met exactly."""
    low, high = sorted((one, other))
    low, high = low + (high - low) // 4, high - (high - low) // 4
    nearest = (round_to((low + high) // 2, step) for step in _ROUND_STEPS)
    return next(time for time in nearest if low <= time <= high)


class _Survey:
    """The work on one outlook. In `plan` the task floats, with one duration."""

    def __init__(self, finisher: Finisher, plan: Plan, task: int, first: int, last: int) -> None:
        self._finisher, self._plan, self._task, self._first, self._last = finisher, plan, task, first, last
        self._decided: list[Starts] = []
        self._waiting: list[tuple[float, int, _Stretch]] = []
        self._numbers = itertools.count()
        self.slides: list[Slide] = []

    @property
    def is_open(self) -> bool:
        return bool(self._waiting)

    def stretches(self) -> list[Starts]:
        found, following = list[Starts](), self._first
        for first, last, outcome in (*sorted(self._decided), Starts(self._last + 1, self._last, "unknown")):
            for piece in (Starts(following, first - 1, "unknown"), Starts(first, last, outcome)):
                if piece.first <= piece.last:
                    is_same = found and found[-1].outcome == piece.outcome
                    found.append(piece._replace(first=found.pop().first) if is_same else piece)
            following = last + 1
        return found

    def cut_by_live_rules(self) -> None:
        if not self._cut(whole := _Stretch(self._first, self._last, {})):
            self._wait(whole)

    def decide_widest(self, monitor: Monitor) -> None:
        *_, stretch = heapq.heappop(self._waiting)
        if self._cut(stretch):
            return
        first, last, near, failures, is_tight = stretch
        part = monitor.part(_FIRST_SECONDS * 2**failures)
        if is_tight and (roomy := self._finisher.spread(self._within(stretch), near, self._task, part)):
            self._slide_across(stretch, runs_of(roomy), monitor)
            return
        answer = self._finisher.mend(
            self._within(stretch), near or self._finisher.known, part, minds_grid=False
        )
        if answer.outcome == "no":
            self._decide(first, last, "no")
        elif answer.completion:
            self._slide_across(stretch, runs_of(answer.completion), monitor)
        else:
            self._halve(stretch._replace(failures=failures + 1))

    def _within(self, stretch: _Stretch) -> Plan:
        own = self._plan.experiments[self._task]
        window = stretch.first, stretch.last + (own.duration or (0, 0))[0]
        return Edit({self._task: replace(own, window=window)}).apply(self._plan)

    def _cut(self, stretch: _Stretch) -> bool:
        """Whether the live rules rule out any of it. If so, the rest waits again."""
        live = self._finisher.live.analysis_of(self._within(stretch))
        free = [] if live.is_infeasible else free_starts(live, self._task)
        if free == [stretch[:2]]:
            return False
        following = stretch.first
        for first, last in free:
            self._decide(following, first - 1, "no")
            self._wait(stretch._replace(first=first, last=last))
            following = last + 1
        self._decide(following, stretch.last, "no")
        return True

    def _slide_across(self, stretch: _Stretch, runs: Runs, monitor: Monitor) -> None:
        """Slides a completion to both ends of a stretch. What it does not reach waits again."""
        start, width = runs[self._plan.experiments[self._task].id].start, stretch.last - stretch.first
        self.slides.append(Slide(start, start, runs, {}))
        (first, before), (last, after) = (
            self._slide(runs, start, limit, width * _SLIDE_PRECISION, monitor) for limit in stretch[:2]
        )
        self._decide(first, last, "yes")
        for rest in (_Stretch(stretch.first, first - 1, before), _Stretch(last + 1, stretch.last, after)):
            # The next search may find a start right beside this one, so a wide rest must shrink another way.
            if rest.last - rest.first > width * 3 / 4 or self._is_sliver(stretch):
                self._halve(rest._replace(is_tight=not stretch.is_tight))
            else:
                self._wait(rest)

    def _slide(
        self, runs: Runs, start: int, limit: int, precision: float, monitor: Monitor
    ) -> tuple[int, Runs]:
        """The furthest start towards `limit` that is proved, with its completion."""
        if start == limit:
            return start, runs
        slider, target = Slider(self._plan, self._task, runs, self._finisher.judge), limit
        for _ in range(_MOST_SLIDES):
            step, times = target - slider.start, slider.pushed_to(target)
            if times is not None and (slide := slider.slide_to(times)):
                self.slides.append(slide)
                target = (
                    limit
                    if 2 * abs(step) >= abs(limit - target)
                    else _round_time_between(target, target + 2 * step)
                )
            elif abs(step) > max(precision, 1):
                limit = target if times is None else limit
                target = _round_time_between(slider.start, target)
            else:
                break
            if target == slider.start or not monitor.left:
                break
        return slider.start, slider.runs

    def _is_sliver(self, stretch: _Stretch) -> bool:
        return stretch.last - stretch.first < (self._last - self._first) * _SLIVER

    def _halve(self, stretch: _Stretch) -> None:
        if stretch.first < stretch.last and not self._is_sliver(stretch):
            middle = max(_round_time_between(stretch.first, stretch.last), stretch.first + 1)
            self._wait(stretch._replace(last=middle - 1))
            self._wait(stretch._replace(first=middle))

    def _wait(self, stretch: _Stretch) -> None:
        if stretch.first <= stretch.last:
            urgency = (stretch.last - stretch.first + 1) / 2**stretch.failures
            heapq.heappush(self._waiting, (-urgency, next(self._numbers), stretch))

    def _decide(self, first: int, last: int, outcome: Outcome) -> None:
        if first <= last:
            self._decided.append(Starts(first, last, outcome))
