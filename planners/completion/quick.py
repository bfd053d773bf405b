"""Completes a plan by Netlander's own propagation (Lopez 2003, 3.5): least slack first, with backtracking.

Orders follow the slack rule of Smith and Cheng (1993), and the search is limited in discrepancies (Harvey and
Ginsberg 1995). It tries only some dates, so its failure proves nothing.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from netlander.model.plan import Experiment, Plan
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.model.times.grid import ceil_to, grid_length, nearest_within
from netlander.model.units import SECOND
from netlander.planners.completion.schedule import grid_of
from netlander.planners.completion.time_grid import off_grid, snapped
from netlander.planners.monitor import Monitor
from netlander.propagation.core.encoding import bound_count, bound_of
from netlander.propagation.core.store import NONE
from netlander.propagation.deep.network import order_choices
from netlander.propagation.network import Mark, Network
from netlander.workbench.analyser import Analyser
from netlander.workbench.analysis import Analysis
from netlander.workbench.deep.select_sets import find_task_sets
from netlander.workbench.engine import Engine
from netlander.workbench.explain.assumptions import Assumptions, Batch

Bounds = list[tuple[int, int]]
_NARROWINGS, _POSTPONEMENTS, _SHARE_A_HORIZON = 2, 6, 1 / 8
_ROUNDINGS, _LONGER_FOR_STRAYS = 8, 4


class QuickSearch:
    """A depth-first search on its own copy of the network. It decides modes, then orders, then dates."""

    def __init__(self, live: Analysis) -> None:
        problem = self._problem = live.problem
        # Branch on orders only in a purely disjunctive problem. With reservoirs or capacities, dates matter.
        pairs = [] if problem.reservoirs or problem.capacities else find_task_sets(live)[1]
        self._network = problem.network(Network, order_choices(pairs))
        self._analyser = Analyser(problem, self._network)
        self._pairs = np.array(pairs, np.int64).reshape(-1, 2)
        self._first_order = self._network.literal(len(self._network.branches) - 2 * len(pairs))
        self._choices = [
            index
            for index, choice in enumerate(self._network.choices)
            if not choice.is_order and all(problem.is_selected[task] for task in choice.tasks)
        ]
        self._was_limited = False
        self._grid, self._was_rounded = 1, False  # of the dates being tried; whether that has changed any
        self._held_to_grid = np.zeros(0, np.int64)

    def complete(self, monitor: Monitor, horizon: int | None = None) -> Plan | None:
        """A valid completion, ending by `horizon` if that is given; or None if none is found in time.

        Dates on the time grid are tried first. If that leaves any out, it gets half of the time. If a plan
        still has runs off the grid, one more search looks ahead for them.
        """
        before, half, began = self._problem.plan, monitor.left / 2, monitor.stopwatch.seconds
        self._grid, self._was_rounded = before.time_grid, False
        first = monitor.part(monitor.left, lambda: self._was_rounded and monitor.left < half)
        plan = self._search(first, horizon)
        if not plan and self._was_rounded:
            self._grid = 1
            plan = self._search(monitor, horizon)
        if plan and off_grid(before, plan := snapped(before, plan, monitor, horizon), before.time_grid):
            seconds = min(_LONGER_FOR_STRAYS * (monitor.stopwatch.seconds - began), monitor.left / 2)
            return self._search_strictly(monitor.part(seconds), horizon) or plan
        return plan

    def _search_strictly(self, monitor: Monitor, horizon: int | None) -> Plan | None:
        """Every run that has a start on the time grid must keep one, at each step."""
        self._grid, bounds = self._problem.plan.time_grid, self._network.task_bounds()
        has_date = bounds[:, LST] // self._grid * self._grid >= bounds[:, EST]
        self._held_to_grid = np.flatnonzero(self._problem.is_floating & has_date)
        plan = self._search(monitor, horizon)
        self._held_to_grid = self._held_to_grid[:0]
        return snapped(self._problem.plan, plan, monitor, horizon) if plan else None

    def _round_starts(self) -> bool:
        """Round the start bounds of the runs that are held to the grid inwards. Whether that holds."""
        tasks = self._held_to_grid
        limits = np.concatenate((bound_of(tasks, EST), bound_of(tasks, LST)))
        for _ in range(_ROUNDINGS if len(tasks) else 0):
            odd = limits[self._network.store.value[limits] % self._grid != 0]
            if not len(odd):
                break
            rounded = -(-self._network.store.value[odd] // self._grid) * self._grid
            if not self._network.assume(np.column_stack((odd, rounded, np.full_like(odd, NONE)))):
                return False
        return True

    def _search(self, monitor: Monitor, horizon: int | None) -> Plan | None:
        tasks, mark, plan = np.flatnonzero(self._problem.is_selected).tolist(), self._network.mark(), None
        if self._assume([] if horizon is None else [(bound_of(task, LCT), -horizon) for task in tasks]):
            for limit in itertools.chain([0], (2**power for power in itertools.count())):
                self._was_limited = False
                if (plan := self._descend(limit, monitor)) or not (self._was_limited and monitor.left):
                    break
        self._network.roll_back(mark)
        return plan

    def shortest(self, monitor: Monitor, found: Callable[[Plan], object]) -> Plan | None:
        """Bisects the horizon. One at which nothing is found in its share of the time counts as too short."""
        share, grid = monitor.left * _SHARE_A_HORIZON, grid_of(self._problem.plan)
        grid = (
            grid if grid % self._problem.plan.time_grid == 0 else math.gcd(grid, self._problem.plan.time_grid)
        )
        too_short = int(self._analyser.task_bounds[self._problem.is_selected, ECT].max(initial=0)) - grid
        plan, best, length = self.complete(monitor), None, 0
        while plan or best:
            if plan:
                best, length = plan, max((e.placement[1] for e in plan.experiments if e.placement), default=0)
                found(plan)
            middle = too_short + (length - too_short) // grid // 2 * grid
            if middle <= too_short or not monitor.left:
                break
            if not (plan := self.complete(monitor.part(share), middle)):
                too_short = middle
        return best

    def _descend(self, limit: int, monitor: Monitor) -> Plan | None:
        """A discrepancy is another choice made after one that propagation had accepted."""
        network, root = self._network, self._network.mark()
        stack: list[tuple[Mark, Iterator[Bounds], int]] = []
        spent = 0
        while monitor.left:
            if (branches := self._branches()) is not None:
                stack.append((network.mark(), iter(branches), spent))
            elif (plan := self._plan()) and Engine(plan).analysis.verdict == "valid":
                return plan
            while stack:
                mark, left, spent = stack.pop()
                self._was_limited |= spent > limit
                if spent <= limit and any(self._retry(mark, bounds) for bounds in left):
                    stack.append((mark, left, spent + 1))
                    break
            else:
                break
        network.roll_back(root)
        return None

    def _retry(self, mark: Mark, bounds: Bounds) -> bool:
        self._network.roll_back(mark)
        return self._assume(bounds)

    def _assume(self, bounds: Bounds) -> bool:
        network, analyser = self._network, self._analyser
        is_consistent = network.assume(np.array([(*each, NONE) for each in bounds], np.int64).reshape(-1, 3))
        is_consistent = is_consistent and self._round_starts()
        if not (is_consistent and analyser.envelopes):
            return is_consistent
        for rounds_left in reversed(range(_NARROWINGS)):
            analyser.update_envelopes()
            if any(envelope.is_short for envelope in analyser.envelopes):
                return False
            if not rounds_left:
                break
            useful = [e.narrowings for e in analyser.envelopes if len(e.narrowings)]
            if not useful:
                break
            if not Assumptions(network).assume([Batch(rows, rows) for rows in useful]):
                return False
        return True

    def _branches(self) -> list[Bounds] | None:
        """The next decision, its most promising branch first. None once there is nothing to decide."""
        bounds = self._network.task_bounds()
        slack = bounds[:, LST] - bounds[:, EST]
        return (
            self._choice_branches(slack) or self._order_branches(bounds) or self._date_branches(bounds, slack)
        )

    def _choice_branches(self, slack: np.ndarray) -> list[Bounds] | None:
        network = self._network
        undecided = [index for index in self._choices if network.possible(index).sum() > 1]
        if not undecided:
            return None
        index = min(undecided, key=lambda index: slack[list(network.choices[index].tasks)].min())
        flags = (network.first_flag[index] + np.flatnonzero(network.possible(index))).tolist()
        return [
            [(network.literal(flag), 1)]
            for flag in sorted(flags, key=lambda flag: network.branches[flag].least or 0)
        ]

    def _order_branches(self, bounds: np.ndarray) -> list[Bounds] | None:
        flags = self._network.store.value[self._first_order :].reshape(-1, 2, 4)
        rows = np.flatnonzero(((flags[:, :, EST] == 0) & (flags[:, :, LST] < 0)).all(axis=1))
        if not len(rows):
            return None
        pairs = self._pairs[rows]
        room = bounds[pairs[:, ::-1], LST] - bounds[pairs, ECT]
        tightest = int(np.sqrt(np.maximum(room, 1.0).prod(axis=1)).argmin())
        literal = self._first_order + 8 * int(rows[tightest])
        return [
            [(literal + bound_count(side), 1)] for side in np.argsort(-room[tightest], kind="stable").tolist()
        ]

    def _date_branches(self, bounds: np.ndarray, slack: np.ndarray) -> list[Bounds] | None:
        """Of the experiments that may come first, the one with the least slack, at its earliest or later."""
        is_open = self._problem.is_selected & ((slack > 0) | (bounds[:, ECT] < bounds[:, LCT]))
        if not is_open.any():
            return None
        firsts = np.flatnonzero(is_open & (bounds[:, EST] <= bounds[is_open, ECT].min()))
        task = int(firsts[np.lexsort((bounds[firsts, EST], slack[firsts]))[0]])
        column = EST if slack[task] else ECT
        (first, last), bound = bounds[task, column : column + 2].tolist(), bound_of(task, column)
        ends = bounds[self._problem.is_selected & (bounds[:, ECT] > first) & (bounds[:, ECT] < last), ECT]
        steps = (
            first + (last - first) * step // _POSTPONEMENTS // SECOND * SECOND
            for step in range(1, _POSTPONEMENTS)
        )
        exact = sorted({first, last, *steps, *np.unique(ends)[: _POSTPONEMENTS // 2].tolist()})
        times = sorted({nearest_within(ceil_to(time, self._grid), first, last, self._grid) for time in exact})
        shortest, longest = bounds[task, [SHORTEST, LONGEST]].tolist()
        short = grid_length(shortest, longest, self._grid)
        self._was_rounded |= times != exact or short != shortest
        fixed = [[(bound, time), (bound + 1, -time)] for time in times]
        if column != EST:
            return fixed
        at_shortest = [
            [*start, (bound_of(task, ECT), time + short), (bound_of(task, LCT), -time - short)]
            for start, time in zip(fixed, times, strict=True)
        ]
        return at_shortest + fixed

    def _plan(self) -> Plan:
        bounds = self._network.task_bounds().tolist()

        def dated(task: int, experiment: Experiment) -> Experiment:
            if experiment.state != "floating":
                return experiment
            mode = self._analyser.possible_options(task)[0].mode.id
            return replace(experiment.in_mode(mode), start=bounds[task][EST], end=bounds[task][ECT])

        plan = self._problem.plan
        return replace(plan, experiments=tuple(itertools.starmap(dated, enumerate(plan.experiments))))
