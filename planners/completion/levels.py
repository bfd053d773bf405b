"""Rules 4 and 5 in a CP-SAT model.

Memory is exact; the battery is held by stretches, added as they are needed.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from netlander.planners.completion.schedule import Job, Run, Schedule
from netlander.planners.stretches import Piece, Stretch, energy_budget, spare_power
from netlander.propagation.store import EST, LCT, SHORTEST
from netlander.resources.supply import Supply
from netlander.workbench.analysis import Analysis
from netlander.workbench.sharing import draw

# Amounts become whole numbers up to this, rounded so that no valid plan is cut off.
_LARGEST = 2.0**44
Term = tuple[Any, float, int]  # a variable, its amount for each step, and its greatest value


def nights(analysis: Analysis) -> list[Stretch]:
    """The stretches in which each battery would fall if every experiment were spread over its window."""
    found = []
    for reservoir in analysis.problem.reservoirs:
        if (supply := reservoir.supply).kind != "energy" or not len(reservoir.tasks):
            continue
        box = analysis.boxes[reservoir.tasks]
        spread = reservoir.rate * box[:, SHORTEST] / np.maximum(box[:, LCT] - box[:, EST], 1)
        steps = np.zeros(len(supply.marks) + 1)
        np.add.at(steps, np.searchsorted(supply.marks, box[:, [EST, LCT]]), spread[:, None] * [1, -1])
        spare = np.mean(spare_power(supply, supply.marks), axis=0) - np.cumsum(steps)[:-2]
        falls = np.flatnonzero(np.diff(np.concatenate(([False], spare < 0, [False]))))
        for since, until in supply.marks[falls].astype(np.int64).reshape(-1, 2).tolist():
            found.append(
                Stretch(
                    reservoir.probe, "energy", [(since, until, 1.0)], energy_budget(supply, since, until), 0.0
                )
            )
    return found


class Levels:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._model = schedule, schedule.model
        self._supplies = {
            (each.probe, each.supply.kind): each.supply for each in schedule.analysis.problem.reservoirs
        }
        self._jobs: dict[str, list[Job]] = defaultdict(list)
        for job in schedule.jobs.values():
            self._jobs[job.experiment.probe].append(job)
        self._overlaps: dict[tuple[int, int, int], tuple[Any, int, int]] = {}
        for (probe, kind), supply in self._supplies.items():
            if kind == "memory":
                self._add_memory(probe, supply)

    def add(self, stretch: Stretch, margin: float) -> None:
        """`margin` is the share of the capacity to keep in hand."""
        supply = self._supplies[stretch.probe, stretch.kind]
        fixed, terms = self._use(stretch.probe, supply, stretch.pieces)
        room, most = stretch.budget - fixed, sum(amount * top for _, amount, top in terms)
        room = max(room - margin * supply.capacity, min(room, 0))
        if most > room:
            scale = _LARGEST / (most + abs(stretch.budget) + fixed)
            self._model.add(_scaled(terms, scale) <= math.ceil(room * scale) + 64)

    def _add_memory(self, probe: str, supply: Supply) -> None:
        freed = dict(
            zip(supply.marks[1:].astype(np.int64).tolist(), supply.inflow[:, 2].tolist(), strict=True)
        )
        cuts = sorted({0, *freed})
        uses = [self._use(probe, supply, [(start, end, 1.0)]) for start, end in itertools.pairwise(cuts)]
        mosts = [fixed + sum(amount * top for _, amount, top in terms) for fixed, terms in uses]
        scale, worst = _LARGEST / (supply.capacity + max(mosts) or 1), supply.capacity - supply.initial
        held: Any = int(worst * scale)
        for end, (fixed, terms), most in zip(cuts[1:], uses, mosts, strict=True):
            used, worst = held + int(fixed * scale) + _scaled(terms, scale), worst + most
            if worst > supply.capacity:
                self._model.add(used <= math.ceil(supply.capacity * scale) + 64)
            worst = max(min(worst, supply.capacity) - freed[end], 0)
            held = self._model.new_int_var(0, math.ceil(worst * scale) + 64, "") if worst else 0
            if worst:
                self._model.add(held >= used - math.ceil(freed[end] * scale))

    def _use(self, probe: str, supply: Supply, pieces: Iterable[Piece]) -> tuple[float, list[Term]]:
        fixed, terms = 0.0, []
        for start, end, weight in pieces:
            for job in self._jobs[probe]:
                for run in job.runs if job.box[0] < end and job.box[3] > start else ():
                    if rate := weight * draw(run.mode, supply.kind) * supply.per_unit:
                        steps, size, top = self._overlap(
                            job, run, max(start, job.box[0]), min(end, job.box[3])
                        )
                        if isinstance(steps, int):
                            fixed += rate * size * steps
                        else:
                            terms.append((steps, rate * size, top))
        return fixed, terms

    def _overlap(self, job: Job, run: Run, start: int, end: int) -> tuple[Any, int, int]:
        """At least the time that a run spends in a piece: a count of steps, their size, and the most."""
        if job.experiment.placement:
            return 1, end - start, 1
        if known := self._overlaps.get((id(run), start, end)):
            return known
        model, unit = self._model, self._schedule.unit
        cuts_start, cuts_end = start > job.box[0], end < job.box[3]
        if not (cuts_start or cuts_end) and run.shortest == run.longest:
            return run.is_taken, run.shortest, 1
        size = math.gcd(unit, start * cuts_start, end * cuts_end)
        ratio, top = unit // size, min(run.longest, end - start) // size
        sides = [
            job.length * ratio,
            *[job.end * ratio - start // size] * cuts_start,
            *[end // size - job.start * ratio] * cuts_end,
        ]
        least = sides[0]
        if len(sides) > 1:
            least = model.new_int_var((job.box[0] - job.box[3]) // size, top, "")
            model.add_min_equality(least, [*sides, top])
        steps = model.new_int_var(0, top, "")
        self._schedule.require(steps >= least, run.is_taken)
        if run.is_taken is not True and len(sides) == 1:
            model.add(steps >= run.shortest // size * run.is_taken)  # For the linear relaxation.
        self._overlaps[id(run), start, end] = steps, size, top
        return steps, size, top


def _scaled(terms: list[Term], scale: float) -> Any:
    return sum(int(amount * scale) * steps for steps, amount, _ in terms)
