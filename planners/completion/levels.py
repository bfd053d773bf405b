"""Reservoirs in a CP-SAT model.

One that is refilled in steps can be modelled whole. Otherwise it is limited on stretches of time, which are
added as solutions break them.
"""

import itertools
import math
from collections.abc import Iterable
from typing import Any

from ortools.sat.python import cp_model

from netlander.planners.completion.limit_budget import LimitBudget
from netlander.planners.completion.schedule import Job, Run, Schedule
from netlander.planners.completion.zone_guesses import Guess
from netlander.planners.monitor import Monitor
from netlander.planners.stretches import Piece, Stretch
from netlander.resources.reservoirs.identity import ReservoirId
from netlander.resources.reservoirs.supply import Supply

# Amounts become whole numbers up to this, rounded so that no valid plan is cut off.
_LARGEST = 2.0**44
# Where each millisecond of a run has a value, a limit must be right to less than one.
_FINER = 2**14
Term = tuple[Any, float, int]  # a variable, its amount for each step, and its greatest value


class Levels:
    """Adds the limits of reservoirs to a schedule's model. They share their overlap variables."""

    def __init__(self, schedule: Schedule, budget: LimitBudget, monitor: Monitor) -> None:
        self._schedule, self._model, self._budget, self._monitor = schedule, schedule.model, budget, monitor
        self._supplies = {each.id: each.supply for each in schedule.analysis.problem.reservoirs}
        self._finer = _FINER if any(job.experiment.value_per_hour for job in schedule.jobs.values()) else 1
        self._overlaps: dict[tuple[int, int, int], tuple[Any, int, int]] = {}

    def add(self, stretch: Stretch, margin: float) -> None:
        """Limit one stretch. `margin` is the share of the capacity to keep in hand."""
        supply = self._supplies[stretch.reservoir]
        fixed, terms = self._use(supply, stretch.pieces)
        room = stretch.budget - fixed
        self._limit(terms, max(room - margin * supply.capacity, min(room, 0)), abs(stretch.budget) + fixed)

    def add_guess(self, guess: Guess) -> None:
        uses = [self._use(self._supplies[zone], pieces) for zone, pieces in guess.pieces.items()]
        fixed = sum(amount for amount, _ in uses)
        self._limit([term for _, terms in uses for term in terms], guess.budget - fixed, guess.budget + fixed)

    def _limit(self, terms: list[Term], room: float, rounded: float) -> None:
        """`rounded` is the size of the sums of which `room` is the difference."""
        if (most := sum(amount * top for _, amount, top in terms)) > room:
            size = (most + rounded) / self._finer
            self._model.add(_scaled(terms, size) <= math.ceil(room / size * _LARGEST) + 64 * self._finer)

    def add_whole(self, reservoir: ReservoirId) -> None:
        """Model a stepped reservoir, with a variable for what is still used after each refill."""
        supply = self._supplies[reservoir]
        freed = dict.fromkeys(supply.measured, 0.0) | supply.refills()
        cuts = [0, *sorted(freed)]
        uses = [self._use(supply, [(start, end, 1.0)]) for start, end in itertools.pairwise(cuts)]
        mosts = [fixed + sum(amount * top for _, amount, top in terms) for fixed, terms in uses]
        size, worst = supply.full + max(mosts) or 1, supply.capacity - supply.initial
        held: Any = int(worst / size * _LARGEST)
        for end, (fixed, terms), most in zip(cuts[1:], uses, mosts, strict=True):
            used, worst = held + int(fixed / size * _LARGEST) + _scaled(terms, size), worst + most
            is_last, is_judged = end == cuts[-1] and end not in supply.measured, end > supply.now
            room = supply.capacity - (max(supply.final - freed[end], 0.0) if is_last else 0.0)
            if is_judged and worst > room:
                self._model.add(used <= math.ceil(room / size * _LARGEST) + 64)
            if end in supply.measured:
                worst = supply.capacity - supply.most_at(end)
                held = int(worst / size * _LARGEST)
                continue
            worst = max((min(worst, supply.capacity) if is_judged else worst) - freed[end], 0)
            held = self._model.new_int_var(0, math.ceil(worst / size * _LARGEST) + 64, "") if worst else 0
            if worst:
                self._model.add(held >= used - math.ceil(freed[end] / size * _LARGEST))

    def _use(self, supply: Supply, pieces: Iterable[Piece]) -> tuple[float, list[Term]]:
        """What is used in some pieces: a constant, and the terms that depend on the solver's choices."""
        fixed, terms = 0.0, []
        for start, end, weight in pieces:
            for task in self._budget.meeting(supply.id, start, end):
                self._monitor.check()
                job = self._schedule.jobs.get(self._schedule.plan.experiments[task].id)
                if job is None or job.bounds[0] >= end or job.bounds[3] <= start:
                    continue
                for run in job.runs:
                    if rate := weight * supply.demand(run.mode) * supply.per_unit:
                        steps, size, top = self._overlap(
                            job, run, max(start, job.bounds[0]), min(end, job.bounds[3])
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
        cuts_start, cuts_end = start > job.bounds[0], end < job.bounds[3]
        if not (cuts_start or cuts_end) and run.shortest == run.longest:
            return run.is_taken, run.shortest, 1
        size = math.gcd(unit, start if cuts_start else 0, end if cuts_end else 0)
        ratio, top = unit // size, min(run.longest, end - start) // size
        sides = [job.length * ratio]
        if cuts_start:
            sides.append(job.end * ratio - start // size)
        if cuts_end:
            sides.append(end // size - job.start * ratio)
        least = sides[0]
        if len(sides) > 1:
            least = model.new_int_var((job.bounds[0] - job.bounds[3]) // size, top, "")
            model.add_min_equality(least, [*sides, top])
        steps = model.new_int_var(0, top, "")
        self._schedule.require(steps >= least, run.is_taken)
        if run.is_taken is not True and len(sides) == 1:
            model.add(steps >= run.shortest // size * run.is_taken)  # For the linear relaxation.
        self._overlaps[id(run), start, end] = steps, size, top
        return steps, size, top


def _scaled(terms: list[Term], size: float) -> Any:
    weights = [int(amount / size * _LARGEST) if top else 0 for _, amount, top in terms]
    return cp_model.LinearExpr.weighted_sum([steps for steps, _, _ in terms], weights)
