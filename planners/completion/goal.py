"""The objective of a completion, in exact arithmetic."""

import math
from collections import Counter, defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from netlander.model.plan import Plan
from netlander.model.task_bounds import ECT
from netlander.planners.amounts import as_typed, common_unit
from netlander.planners.completion.options import Objective
from netlander.planners.completion.schedule import Schedule
from netlander.workbench.analysis import Analysis

# The solver reports its bound as a float, so an objective stays well inside a float's whole numbers.
_LARGEST, _BASE = 2**40, 2**16


def worth(plan: Plan, objective: Objective) -> Fraction:
    """Greater is better: the priority that is kept, or minus the end of the last experiment."""
    if objective == "priority":
        counts = Counter(e.priority for e in plan.experiments if e.selected)
        return sum((as_typed(priority) * count for priority, count in counts.items()), Fraction())
    ends = (e.placement[1] for e in plan.experiments if e.placement)
    return Fraction(-max(ends, default=0) if objective == "makespan" else 0)


def evident_bound(analysis: Analysis, objective: Objective) -> Fraction:
    """The worth if all that can be kept is kept, or if everything ends at its earliest."""
    if objective == "priority":
        priorities = (e.priority for e in analysis.plan.experiments if e.priority > 0 or e.placement)
        return sum((as_typed(each) * count for each, count in Counter(priorities).items()), Fraction())
    ends = analysis.task_bounds[analysis.problem.is_selected, ECT]
    return Fraction(-int(ends.max(initial=0)) if objective == "makespan" else 0)


class Goal(NamedTuple):
    """Turns the solver's objective into worth: a solution of n is worth at most `offset + n * step`."""

    offset: Fraction
    step: Fraction

    def most(self, solver_bound: float) -> Fraction:
        return self.offset + math.floor(solver_bound + 0.5) * self.step


def end_early(schedule: Schedule) -> Goal:
    model = schedule.model
    last = model.new_int_var(0, schedule.plan.horizon // schedule.unit, "")
    for job in schedule.jobs.values():
        model.add(last >= job.end)
    model.maximize(-last)
    return Goal(Fraction(), Fraction(schedule.unit))


def match(schedule: Schedule, plan: Plan, objective: Objective) -> None:
    """Allow only plans that are as good as this one: with its selection, or ending no later."""
    kept, latest = {e.id for e in plan.experiments if e.selected}, int(-worth(plan, "makespan"))
    for name, job in schedule.jobs.items():
        if objective == "makespan":
            schedule.require(job.end * schedule.unit <= latest)
        elif job.is_kept is not True:
            schedule.require(job.is_kept == int(name in kept))


def keep_most(schedule: Schedule, known: Fraction | None, bound: Fraction) -> Goal:
    """Maximise the priority that is kept.

    Priorities with more digits than the solver holds are taken from the top, some digits at a time. The
    nearer the worth of a `known` plan is to the `bound`, the fewer values the leading digits can take, and
    the more of the later ones fit into the objective.
    """
    model, fixed, worths, flags = schedule.model, Fraction(), defaultdict[int, Fraction](Fraction), {}
    for job in schedule.jobs.values():
        if job.is_kept is True:
            fixed += as_typed(job.experiment.priority)
        else:
            worths[job.is_kept.index] += as_typed(job.experiment.priority)
            flags[job.is_kept.index] = job.is_kept
    unit = common_unit(worths.values())
    weights, kept = [each // unit for each in worths.values()], list(flags.values())
    place, base, size = 1, 0, sum(map(abs, weights))
    while size > _LARGEST * place:
        place *= _BASE
    total: Any = cp_model.LinearExpr.weighted_sum(kept, [weight // place for weight in weights])
    if known is not None:
        low, high = (known - fixed) // unit, (bound - fixed) // unit
        while place > 1 and (high - low) // place + len(kept) <= _LARGEST // _BASE:
            least = low // place - len(kept)
            above = model.new_int_var(0, high // place - least, "")
            model.add(total == above + (least - base))
            place, base = place // _BASE, least * _BASE
            digits = [weight // place % _BASE for weight in weights]
            total = above * _BASE + cp_model.LinearExpr.weighted_sum(kept, digits)
    model.maximize(total)
    return Goal(fixed + (base * place + sum(weight % place for weight in weights)) * unit, place * unit)
