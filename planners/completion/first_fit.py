"""Dates each experiment in turn at the first time that is free (the serial scheme of Kelley 1963).

It knows windows, plain links and rivalries only, so its plan is a guess for the validator to judge. It takes
moments on plans of many thousands, where the solver takes minutes to find a first plan.
"""

import bisect
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from netlander.model.plan import Experiment, Link, Plan
from netlander.model.task_bounds import ECT, EST, LCT, LST
from netlander.model.times.grid import ceil_to, grid_length
from netlander.planners.completion.goal import length_of, most_worths, run_worth
from netlander.planners.completion.groups import selection_groups
from netlander.planners.completion.schedule import cliques
from netlander.planners.monitor import Monitor
from netlander.resources.conditions.windows import Windows
from netlander.workbench.analysis import Analysis


def first_fit(
    analysis: Analysis,
    is_choosing: bool,
    monitor: Monitor,
    grid: int = 1,
    turns: Mapping[int, float] | None = None,
) -> Plan | None:
    """If `is_choosing`, the most valuable go first, and what finds no room is left out with its group.

    A run that finds no room on the `grid` takes any date. Tasks that have `turns` go first, in that order.
    """
    plan, problem, timetable = analysis.plan, analysis.problem, _Timetable(analysis.plan, monitor)
    task_bounds, experiments = analysis.task_bounds.tolist(), list(plan.experiments)
    selections = selection_groups(plan).optional if is_choosing else []
    optional = {task for together in selections for task in together}
    tasks = [t for t, e in enumerate(experiments) if t in optional or e.state == "floating"]
    worths = most_worths(plan) if is_choosing else []

    def urgency(task: int) -> tuple[float, ...]:
        return (
            task in optional,
            turns.get(task, math.inf) if turns else 0,
            -float(worths[task]) if is_choosing else 0,
            task_bounds[task][LCT],
            task_bounds[task][EST],
        )

    for task in sorted(tasks, key=urgency):
        own, bounds, dated = experiments[task], task_bounds[task], None
        options = problem.options[task] if is_choosing else analysis.possible_options(task)
        for step, option in product(dict.fromkeys((grid, 1)), options):
            length, (opens, closes) = (
                grid_length(*problem.option_durations(option), step),
                problem.window(task),
            )
            if not is_choosing:
                opens, closes = max(bounds[EST], bounds[ECT] - length), min(bounds[LCT], bounds[LST] + length)
            if dated := timetable.fit(own.in_mode(option.mode.id), length, opens, closes, step):
                break
        if not dated and task not in optional:
            return None
        experiments[task] = dated or replace(own, selected=False)
    for together in selections:
        if (
            not all(experiments[t].selected for t in together)
            or sum(run_worth(experiments[t], length_of(experiments[t])) for t in together) < 0
        ):
            for task in together:
                experiments[task] = replace(plan.experiments[task], selected=False)
    return replace(plan, experiments=tuple(experiments))


class _Timetable:
    """What has been dated so far.

    For each probe and clique of rival modes it keeps the edges of the busy stretches: start, end, start, end.
    """

    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        self._windows, self._monitor, self._cliques = (
            Windows(plan),
            monitor,
            defaultdict[str, list[int]](list),
        )
        for number, clique in enumerate(cliques(plan)):
            for mode in clique:
                self._cliques[mode].append(number)
        self._links: dict[str, list[Link]] = defaultdict(list)
        for link in plan.links_in_force:
            if link.is_plain:
                for name in link.experiments:
                    self._links[name].append(link)
        self._busy: dict[tuple[str, int], list[int]] = defaultdict(list)
        self._dates: dict[str, tuple[int, int]] = {}
        # For a probe, mode, length and grid: a stretch in which no start is left, which is not walked again.
        self._full: dict[tuple[str, str, int, int], tuple[int, int]] = {}
        for experiment in sorted(plan.experiments, key=lambda e: e.placement or ()):
            if experiment.placement:
                self._book(experiment, *experiment.placement)

    def fit(
        self, experiment: Experiment, length: int, opens: int, closes: int, grid: int
    ) -> Experiment | None:
        first, last = opens, closes - length
        for link in self._links[experiment.id]:
            for own, other, sign in ((link.target, link.source, 1), (link.source, link.target, -1)):
                if own.experiment == experiment.id and other.experiment in self._dates:
                    start, end = self._dates[other.experiment]
                    origin = (end if other.side == "end" else start) - (length if own.side == "end" else 0)
                    least, most = (link.min, link.max)[::sign]
                    first = first if least is None else max(first, origin + sign * least)
                    last = last if most is None else min(last, origin + sign * most)
        for since, until in self._windows.allowed(experiment, experiment.mode).spans_for(length):
            start = self._first_free(experiment, length, ceil_to(max(first, since), grid), grid)
            if start <= min(last, until - length):
                self._book(experiment, start, start + length)
                return replace(experiment, selected=True, start=start, end=start + length, outcome=None)
        return None

    def _first_free(self, experiment: Experiment, length: int, first: int, grid: int) -> int:
        key, tried = (experiment.probe, experiment.mode, length, grid), None
        since, start = self._full.get(key, (first, first))
        if not since <= first <= start:
            since = start = first
        while length and tried != start:
            self._monitor.check()
            tried = start
            for clique in self._cliques[experiment.mode]:
                edges = self._busy[experiment.probe, clique]
                at = bisect.bisect_right(edges, start)
                if at % 2:  # It would start inside a busy stretch.
                    start = ceil_to(edges[at], grid)
                elif at < len(edges) and edges[at] < start + length:  # It would run into one.
                    start = ceil_to(edges[at + 1], grid)
        self._full[key] = since, start
        return start

    def _book(self, experiment: Experiment, start: int, end: int) -> None:
        self._dates[experiment.id] = start, end
        if start >= end:
            return
        for clique in self._cliques[experiment.mode]:
            edges = self._busy[experiment.probe, clique]
            left, right = bisect.bisect_left(edges, start), bisect.bisect_right(edges, end)
            # An edge that falls inside a busy stretch is dropped, which joins the two.
            edges[left:right] = [edge for edge, at in ((start, left), (end, right)) if at % 2 == 0]
