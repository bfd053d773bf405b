"""Completes a plan by Netlander's own propagation (Lopez 2003, 3.5): least slack first, with backtracking.

Orders follow the slack rule of Smith and Cheng (1993), and the search is limited in discrepancies (Harvey and
Ginsberg 1995). It tries only some dates, so its failure proves nothing.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from netlander.model.plan import Experiment, Plan
from netlander.model.units import SECOND
from netlander.planners.completion.schedule import grid_of
from netlander.planners.monitor import Monitor
from netlander.propagation.deep.network import order_choices
from netlander.propagation.network import Mark, Network
from netlander.propagation.store import ECT, EST, LCT, LST, NONE, SHORTEST
from netlander.workbench.analysis import Analysis
from netlander.workbench.engine import Engine
from netlander.workbench.grounds import Batch, Grounds
from netlander.workbench.teams import find_teams

Bounds = list[tuple[int, int]]
_NARROWINGS, _POSTPONEMENTS, _SHARE_A_HORIZON = 2, 6, 1 / 8


class Quick:
    def __init__(self, live: Analysis) -> None:
        problem = self._problem = live.problem
        # Orders settle a shop. Where amounts are shared too, they would be taken before their cost is known.
        pairs = [] if problem.reservoirs or problem.capacities else find_teams(live)[1]
        self._network = problem.network(Network, order_choices(pairs))
        self._analysis = Analysis(problem, self._network)
        self._pairs = np.array(pairs, np.int64).reshape(-1, 2)
        self._first_order = self._network.guard(len(self._network.branches) - 2 * len(pairs))
        self._choices = [
            index
            for index, choice in enumerate(self._network.choices)
            if not choice.is_order and all(problem.is_selected[task] for task in choice.tasks)
        ]
        self._was_limited = False

    def complete(self, monitor: Monitor, horizon: int | None = None) -> Plan | None:
        tasks, mark, plan = np.flatnonzero(self._problem.is_selected).tolist(), self._network.mark(), None
        if self._assume([] if horizon is None else [(4 * task + LCT, -horizon) for task in tasks]):
            for limit in itertools.chain([0], (2**power for power in itertools.count())):
                self._was_limited = False
                if (plan := self._descend(limit, monitor)) or not (self._was_limited and monitor.left):
                    break
        self._network.roll_back(mark)
        return plan

    def shortest(self, monitor: Monitor, found: Callable[[Plan], object]) -> Plan | None:
        """Bisects the horizon. One at which nothing is found in its share of the time counts as too short."""
        share, grid = monitor.left * _SHARE_A_HORIZON, grid_of(self._problem.plan)
        too_short = int(self._analysis.boxes[self._problem.is_selected, ECT].max(initial=0)) - grid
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
            if (ways := self._ways()) is not None:
                stack.append((network.mark(), iter(ways), spent))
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
        network, analysis = self._network, self._analysis
        is_consistent = network.assume(np.array([(*each, NONE) for each in bounds], np.int64).reshape(-1, 3))
        for left in reversed(range(_NARROWINGS if analysis.envelopes else 0)):
            if is_consistent:
                analysis.update_envelopes()
                is_consistent = not any(envelope.is_short for envelope in analysis.envelopes)
            useful = (
                [e.narrowings for e in analysis.envelopes if len(e.narrowings)]
                if is_consistent and left
                else []
            )
            if not useful:
                break
            is_consistent = Grounds(network).assume([Batch(rows, rows) for rows in useful])
        return is_consistent

    def _ways(self) -> list[Bounds] | None:
        """The next decision, its most promising way first. None once there is nothing to decide."""
        box = self._network.boxes()
        slack = box[:, LST] - box[:, EST]
        return self._choice(slack) or self._order(box) or self._date(box, slack)

    def _choice(self, slack: np.ndarray) -> list[Bounds] | None:
        network = self._network
        undecided = [index for index in self._choices if network.possible(index).sum() > 1]
        if not undecided:
            return None
        index = min(undecided, key=lambda index: slack[list(network.choices[index].tasks)].min())
        flags = (network.first_flag[index] + np.flatnonzero(network.possible(index))).tolist()
        return [
            [(network.guard(flag), 1)]
            for flag in sorted(flags, key=lambda flag: network.branches[flag].least or 0)
        ]

    def _order(self, box: np.ndarray) -> list[Bounds] | None:
        flags = self._network.store.value[self._first_order :].reshape(-1, 2, 4)
        rows = np.flatnonzero(((flags[:, :, EST] == 0) & (flags[:, :, LST] < 0)).all(axis=1))
        if not len(rows):
            return None
        pairs = self._pairs[rows]
        room = box[pairs[:, ::-1], LST] - box[pairs, ECT]
        tightest = int(np.sqrt(np.maximum(room, 1.0).prod(axis=1)).argmin())
        guard = self._first_order + 8 * int(rows[tightest])
        return [[(guard + 4 * side, 1)] for side in np.argsort(-room[tightest], kind="stable").tolist()]

    def _date(self, box: np.ndarray, slack: np.ndarray) -> list[Bounds] | None:
        """Of the experiments that may come first, the one with the least slack, at its earliest or later."""
        is_open = self._problem.is_selected & ((slack > 0) | (box[:, ECT] < box[:, LCT]))
        if not is_open.any():
            return None
        firsts = np.flatnonzero(is_open & (box[:, EST] <= box[is_open, ECT].min()))
        task = int(firsts[np.lexsort((box[firsts, EST], slack[firsts]))[0]])
        column = EST if slack[task] else ECT
        (first, last), bound = box[task, column : column + 2].tolist(), 4 * task + column
        ends = box[self._problem.is_selected & (box[:, ECT] > first) & (box[:, ECT] < last), ECT]
        steps = (
            first + (last - first) * step // _POSTPONEMENTS // SECOND * SECOND
            for step in range(1, _POSTPONEMENTS)
        )
        times = sorted({first, last, *steps, *np.unique(ends)[: _POSTPONEMENTS // 2].tolist()})
        short = box.item(task, SHORTEST)
        at_once = [[(bound, time), (bound + 1, -time), (4 * task + LCT, -time - short)] for time in times]
        return at_once * (column == EST) + [[(bound, time), (bound + 1, -time)] for time in times]

    def _plan(self) -> Plan:
        box = self._network.boxes().tolist()

        def dated(task: int, experiment: Experiment) -> Experiment:
            if experiment.state != "floating":
                return experiment
            mode = self._analysis.possible_options(task)[0].mode.id
            return replace(experiment.in_mode(mode), start=box[task][EST], end=box[task][ECT])

        plan = self._problem.plan
        return replace(plan, experiments=tuple(itertools.starmap(dated, enumerate(plan.experiments))))
