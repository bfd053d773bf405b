"""The cheapest trade within a part of a plan, by the completion planner's search for the greatest priority.

Leaving a request out breaks no rule. So no trade of the whole plan is cheaper than the cheapest of a part.
"""

import math
from collections.abc import Collection, Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from netlander.model.plan import Experiment, Plan
from netlander.planners.amounts import common_unit
from netlander.planners.completion.goal import Goal
from netlander.planners.completion.schedule import Schedule
from netlander.planners.completion.search import Search
from netlander.planners.finishing.follower import Follower
from netlander.planners.finishing.runs import Run, runs_of
from netlander.planners.monitor import Monitor
from netlander.planners.trades.market import Market

_LARGEST_WEIGHT, _WORKERS = 2**49, 3
_SHARE_FOR_PROOF = 1 / 20  # After this much of the time, the best so far is taken.


class Bid(NamedTuple):
    """What is `given_up`, or None if there is no trade; and the `runs` of the rest of the part."""

    given_up: frozenset[int] | None
    runs: dict[str, Run]
    is_proved: bool


class _OtherChoice(Search):
    """Keeps at least one request of each of the `earlier` trades, which are given by their ids."""

    def __init__(self, plan: Plan, earlier: Sequence[Set[str]]) -> None:
        analysis, judge = Follower().analysis_of(plan), Follower()
        super().__init__(analysis, "priority", lambda _: None, judge.analysis_of, _WORKERS, minds_grid=False)
        self._earlier = earlier

    def _aim(self, schedule: Schedule) -> Goal | None:
        for names in self._earlier:
            schedule.model.add_bool_or(
                [schedule.jobs[n].is_kept for n in sorted(names) if n in schedule.jobs]
            )
        return super()._aim(schedule)

    def _keep(self, plan: Plan) -> None:
        kept = {e.id for e in plan.experiments if e.selected}
        if all(names & kept for names in self._earlier):
            super()._keep(plan)


def cheapest_in(
    market: Market, tasks: Set[int], faulty: Collection[int], earlier: Sequence[Set[int]], monitor: Monitor
) -> Bid:
    """It contains none of the `earlier` trades. Of two that cost the same, the one of fewer requests wins."""
    whole, order = market.plan, sorted(tasks)
    costs = {task: market.costs[task] for task in order if task in market.lots}
    exact_unit, scale = common_unit(costs.values()), len(costs) + 1
    unit = max(exact_unit, sum(costs.values()) * scale / _LARGEST_WEIGHT)
    names = {whole.experiments[task].id for task in order}

    def offered(task: int) -> Experiment:
        own = whole.experiments[task]
        waived = {other: reason for other, reason in own.waived_overlaps.items() if other in names}
        own = replace(own, waived_overlaps=waived, value_per_hour=0.0, priority=0.0, locked=task not in costs)
        if own.locked:
            return own
        own = replace(own, priority=float(math.ceil(costs[task] / unit) * scale + 1))
        return _held_to_its_dates(own, task in faulty)

    links = tuple(link for link in whole.links_in_force if link.experiments <= names)
    part = replace(whole, experiments=tuple(map(offered, order)), constraints=links)
    search = _OtherChoice(part, [{whole.experiments[task].id for task in each} for each in earlier])
    enough = monitor.left * (1 - _SHARE_FOR_PROOF)
    search.run(monitor.part(monitor.left, lambda: search.best is not None and monitor.left < enough))
    if not search.best:
        return Bid(None, {}, search.is_proved)
    gone = frozenset(t for t, own in zip(order, search.best.experiments, strict=True) if not own.selected)
    return Bid(gone, runs_of(search.best), search.is_proved and unit == exact_unit)


def _held_to_its_dates(own: Experiment, is_faulty: bool) -> Experiment:
    """The search leaves out only what floats. So a placed run floats in a window that is just its dates.

    One that breaks a rule of its own cannot stay, and gets a window that is too short.
    """
    if not own.placement:
        return own
    start, end = own.placement
    length = max(end - start, 0) + is_faulty
    held = replace(own, window=(start, end), windows=(), waived_window=None, duration=(length, length))
    return replace(held, alternatives=(), start=None, end=None)
