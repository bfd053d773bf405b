"""Which experiments can meet a stretch of time, and how many limits a model of linear size can hold.

A limit has a term for each floating experiment that can meet it. With wide windows that is every experiment
for every night, so limits past an allowance are left out until a solution breaks them.
"""

import itertools
from collections.abc import Iterable

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import EST, LCT, SHORTEST
from netlander.planners.stretches import Stretch, energy_budget, memory_releases, spare_power
from netlander.resources.supply import Kind
from netlander.workbench.analysis import Analysis
from netlander.workbench.resource_usage import Reservoir

TERMS_IN_ANY_PLAN, TERMS_AN_EXPERIMENT = 20_000, 4


class _Users:
    """Tasks by the opening of their spans."""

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


class Reach:
    """If `is_choosing`, candidates count too, and the analysis's deductions do not."""

    def __init__(self, analysis: Analysis, is_choosing: bool) -> None:
        self._analysis, self._is_choosing, problem = analysis, is_choosing, analysis.problem
        is_loose = problem.is_floating | (~problem.is_selected & is_choosing)
        spans = analysis.task_bounds[:, [EST, LCT]]
        if is_choosing:
            spans = np.where(is_loose[:, None], problem.windows, spans)
        self._users = {
            (probe, supply.kind): _Users(tasks[(is_loose | problem.is_selected)[tasks]], spans, is_loose)
            for probe, supply, tasks, _ in problem.reservoirs
        }
        self._allowance = TERMS_IN_ANY_PLAN + TERMS_AN_EXPERIMENT * len(spans)

    def meeting(self, probe: str, kind: Kind, start: int, end: int) -> list[int]:
        return self._users[probe, kind].meeting(start, end)

    def first_limits(self) -> tuple[list[str], list[Stretch]]:
        """The probes whose whole memory is modelled, and the stretches that batteries start with."""
        memories, stretches, left = [], list[Stretch](), dict.fromkeys(("memory", "energy"), self._allowance)
        for reservoir, envelope in zip(
            self._analysis.problem.reservoirs, self._analysis.envelopes, strict=True
        ):
            probe, supply, tasks, _ = reservoir
            if not len(tasks) or (not self._is_choosing and envelope.is_safe):
                continue
            if supply.kind == "memory":
                spans = list(itertools.pairwise([0, *memory_releases(supply)]))
            else:
                spans = self._nights(reservoir)
            if (terms := self._users[probe, supply.kind].terms(spans)) > left[supply.kind]:
                continue
            left[supply.kind] -= terms
            if supply.kind == "memory":
                memories.append(probe)
            else:
                stretches += (
                    Stretch(probe, "energy", [(*span, 1.0)], energy_budget(supply, *span), 0.0)
                    for span in spans
                )
        return memories, stretches

    def affordable(self, stretches: list[Stretch]) -> list[Stretch]:
        """The leading ones that one round may add, and at least one."""
        costs = (self._users[s.probe, s.kind].terms(piece[:2] for piece in s.pieces) for s in stretches)
        return stretches[: max(sum(total <= self._allowance for total in itertools.accumulate(costs)), 1)]

    def _nights(self, reservoir: Reservoir) -> list[tuple[int, int]]:
        """The stretches in which a battery would fall if every experiment were spread over its window."""
        supply, bounds = reservoir.supply, self._analysis.task_bounds[reservoir.tasks]
        spread = reservoir.rate * bounds[:, SHORTEST] / np.maximum(bounds[:, LCT] - bounds[:, EST], 1)
        steps = np.zeros(len(supply.marks) + 1)
        np.add.at(steps, np.searchsorted(supply.marks, bounds[:, [EST, LCT]]), spread[:, None] * [1, -1])
        spare = np.mean(spare_power(supply, supply.marks), axis=0) - np.cumsum(steps)[:-2]
        falls = np.flatnonzero(np.diff(np.concatenate(([False], spare < 0, [False]))))
        return [
            (since, until) for since, until in supply.marks[falls].astype(np.int64).reshape(-1, 2).tolist()
        ]
