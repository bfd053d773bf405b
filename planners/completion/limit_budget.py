"""Keeps the reservoir limits of a model to a size that is linear in the plan's.

A limit has a term for each floating experiment that can meet it. With wide windows that is every experiment
for every night, so limits past an allowance are left out until a solution breaks them.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import EST, LCT, SHORTEST
from netlander.planners.stretches import Stretch, continuous_budget, net_inflow
from netlander.resources.reservoirs.identity import ReservoirId
from netlander.workbench.analysis import Analysis
from netlander.workbench.resource_usage import Reservoir

TERMS_IN_ANY_PLAN, TERMS_AN_EXPERIMENT = 20_000, 4


class _Users:
    """The users of one reservoir, sorted so that those which can meet a stretch are quick to find."""

    def __init__(self, tasks: Ints, spans: Ints, is_loose: np.ndarray) -> None:
        self._tasks = tasks[np.argsort(spans[tasks, 0], kind="stable")]
        self._opens, self._closes = spans[self._tasks].T
        self._latest = np.maximum.accumulate(self._closes)
        self._loose_opens, self._loose_closes = np.sort(spans[tasks[is_loose[tasks]]].T)

    def meeting(self, start: int, end: int) -> list[int]:
        near = slice(np.searchsorted(self._latest, start, "right"), np.searchsorted(self._opens, end))
        return list(self._tasks[near][self._closes[near] > start].tolist())

    def terms(self, spans: Iterable[tuple[int, int]]) -> int:
        starts, ends = np.array(list(spans), np.int64).reshape(-1, 2).T
        opened = np.searchsorted(self._loose_opens, ends)
        return int((opened - np.searchsorted(self._loose_closes, starts, "right")).sum())


class LimitBudget:
    """Finds the experiments that can meet a stretch of time, and the limits that the model has room for.

    If `is_choosing`, candidates count too, and the analysis's deductions do not.
    """

    def __init__(self, analysis: Analysis, is_choosing: bool) -> None:
        self._analysis, self._is_choosing, problem = analysis, is_choosing, analysis.problem
        is_loose = problem.is_floating | (~problem.is_selected & is_choosing)
        spans = analysis.task_bounds[:, [EST, LCT]]
        if is_choosing:
            spans = np.where(is_loose[:, None], problem.windows, spans)
        self._users = {
            supply.id: _Users(tasks[(is_loose | problem.is_selected)[tasks]], spans, is_loose)
            for _, supply, tasks, _ in problem.reservoirs
        }
        self._allowance = TERMS_IN_ANY_PLAN + TERMS_AN_EXPERIMENT * len(spans)

    def meeting(self, reservoir: ReservoirId, start: int, end: int) -> list[int]:
        return self._users[reservoir].meeting(start, end)

    def first_limits(self) -> tuple[list[ReservoirId], list[Stretch]]:
        """The stepped reservoirs to model whole, and the first stretches of the continuous ones."""
        whole, stretches, analysis = [], list[Stretch](), self._analysis
        left = defaultdict[str, int](lambda: self._allowance)  # for each kind
        for reservoir, envelope in zip(analysis.problem.reservoirs, analysis.envelopes, strict=True):
            supply = reservoir.supply
            if not len(reservoir.tasks) or (not self._is_choosing and envelope.is_safe):
                continue
            if supply.is_stepped:
                spans = list(itertools.pairwise([0, *supply.refills()]))
            else:
                spans = self._falls(reservoir)
            if (terms := self._users[supply.id].terms(spans)) > left[supply.id.kind]:
                continue
            left[supply.id.kind] -= terms
            if supply.is_stepped:
                whole.append(supply.id)
            else:
                stretches += (
                    Stretch(supply.id, [(*span, 1.0)], continuous_budget(supply, *span), 0.0)
                    for span in spans
                )
        return whole, stretches

    def affordable(self, stretches: list[Stretch]) -> list[Stretch]:
        """The leading ones that one round may add, and at least one."""
        costs = (self._users[s.reservoir].terms(piece[:2] for piece in s.pieces) for s in stretches)
        return stretches[: max(sum(total <= self._allowance for total in itertools.accumulate(costs)), 1)]

    def _falls(self, reservoir: Reservoir) -> list[tuple[int, int]]:
        """The stretches in which a level would fall if every experiment were spread over its window."""
        supply, bounds = reservoir.supply, self._analysis.task_bounds[reservoir.tasks]
        spread = reservoir.rate * bounds[:, SHORTEST] / np.maximum(bounds[:, LCT] - bounds[:, EST], 1)
        steps = np.zeros(len(supply.marks) + 1)
        np.add.at(steps, np.searchsorted(supply.marks, bounds[:, [EST, LCT]]), spread[:, None] * [1, -1])
        spare = np.mean(net_inflow(supply, supply.marks), axis=0) - np.cumsum(steps)[:-2]
        falls = np.flatnonzero(np.diff(np.concatenate(([False], spare < 0, [False]))))
        return [
            (since, until)
            for first, last in supply.marks[falls].astype(np.int64).reshape(-1, 2).tolist()
            for since, until in itertools.pairwise(
                [first, *(t for t in supply.measured if first < t < last), last]
            )
            if until > supply.now
        ]
