"""The objective of a completion, in exact arithmetic."""

import math
from collections import Counter, defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from netlander.model.plan import Experiment, Plan
from netlander.model.task_bounds import ECT
from netlander.model.units import HOUR
from netlander.planners.amounts import as_typed, common_unit
from netlander.planners.completion.options import Objective
from netlander.planners.completion.schedule import Schedule
from netlander.resources.conditions.windows import Windows
from netlander.workbench.analysis import Analysis

# The solver reports its bound as a float, so an objective stays inside a float's whole numbers.
_LARGEST, _BASE = 2**50, 2**16


class _Term(NamedTuple):
    """A variable from 0 to `top`, and the worth of each of its steps."""

    variable: Any
    worth: Fraction
    top: int


def length_of(experiment: Experiment) -> int:
    start, end = experiment.placement or (0, 0)
    return end - start


def run_worth(experiment: Experiment, length: int) -> Fraction:
    priority = as_typed(experiment.priority)
    return priority + _earned(experiment, length) if experiment.value_per_hour else priority


def _earned(experiment: Experiment, length: int) -> Fraction:
    return as_typed(experiment.value_per_hour) * length / HOUR


def hourly_worth(plan: Plan) -> Fraction:
    """What the runs earn by their lengths."""
    return sum((_earned(e, length_of(e)) for e in plan.experiments if e.value_per_hour), Fraction())


def most_worths(plan: Plan) -> list[Fraction]:
    """For each request, its worth as it is placed; or else at the best length that it could have alone."""
    durations, windows = {mode.id: mode.duration for mode in plan.modes}, Windows(plan)

    def best_length(e: Experiment) -> int:
        if e.placement or not e.value_per_hour:
            return length_of(e)
        limits = [time for mode in (e.mode, *e.alternatives) for time in e.duration or durations[mode]]
        longest = min(max(limits), windows.allowed(e).longest_span(1))
        return max(min(limits), longest if e.value_per_hour > 0 else 0)

    return [run_worth(e, best_length(e)) for e in plan.experiments]


def worth(plan: Plan, objective: Objective) -> Fraction:
    """Greater is better: the priority that is kept and earned, or minus the end of the last experiment."""
    if objective == "priority":
        counts = Counter(e.priority for e in plan.experiments if e.selected)
        return sum((as_typed(priority) * count for priority, count in counts.items()), hourly_worth(plan))
    ends = (e.placement[1] for e in plan.experiments if e.placement)
    return Fraction(-max(ends, default=0) if objective == "makespan" else 0)


def evident_bound(analysis: Analysis, objective: Objective) -> Fraction:
    """The worth if all that can be kept is kept, or if everything ends at its earliest."""
    if objective == "priority":
        pairs = zip(analysis.plan.experiments, most_worths(analysis.plan), strict=True)
        return sum((most for e, most in pairs if e.placement or most > 0), Fraction())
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
    """Allow only plans that are as good as this one: with its selection and earnings, or ending no later."""
    kept, latest = {e.id for e in plan.experiments if e.selected}, int(-worth(plan, "makespan"))
    for name, job in schedule.jobs.items():
        if objective == "makespan":
            schedule.require(job.end * schedule.unit <= latest)
        elif job.is_kept is not True:
            schedule.require(job.is_kept == int(name in kept))
    if objective == "priority":
        earn_at_least(schedule, hourly_worth(plan))


def earn_at_least(schedule: Schedule, least: Fraction) -> None:
    """By the lengths of the runs. Values with too many digits are rounded, so a little less may pass."""
    fixed, terms = _hourly_terms(schedule)
    if terms:
        size = sum(abs(term.worth) * term.top for term in terms) + abs(least - fixed)
        unit = max(common_unit(term.worth for term in terms), size / _LARGEST)
        weights = [math.ceil(term.worth / unit) for term in terms]
        total = cp_model.LinearExpr.weighted_sum([term.variable for term in terms], weights)
        schedule.model.add(total >= math.ceil((least - fixed) / unit))


def _hourly_terms(schedule: Schedule) -> tuple[Fraction, list[_Term]]:
    """What the runs earn by their lengths: a constant, and the terms that depend on the solver's choices."""
    fixed, terms = Fraction(), []
    for job in schedule.jobs.values():
        if not job.experiment.value_per_hour:
            continue
        step = _earned(job.experiment, schedule.unit)
        if not isinstance(job.length, int):
            longest = min(max(run.longest for run in job.runs), job.bounds[3] - job.bounds[0])
            paid = schedule.model.new_int_var(0, top := longest // schedule.unit, "")
            schedule.require(paid == job.length, job.is_kept)
            schedule.require(paid <= top * job.is_kept)
            terms.append(_Term(paid, step, top))
        elif job.is_kept is True:
            fixed += step * job.length
        else:
            terms.append(_Term(job.is_kept, step * job.length, 1))
    return fixed, terms


def keep_most(schedule: Schedule, known: Fraction | None, bound: Fraction) -> Goal:
    """Maximise the priority that is kept, with what the runs earn by their lengths.

    Priorities with more digits than the solver holds are taken from the top, some digits at a time. The
    nearer the worth of a `known` plan is to the `bound`, the fewer values the leading digits can take, and
    the more of the later ones fit into the objective.
    """
    model, (fixed, terms) = schedule.model, _hourly_terms(schedule)
    worths, flags = defaultdict[int, Fraction](Fraction), {}
    for job in schedule.jobs.values():
        if job.is_kept is True:
            fixed += as_typed(job.experiment.priority)
        else:
            worths[job.is_kept.index] += as_typed(job.experiment.priority)
            flags[job.is_kept.index] = job.is_kept
    terms += (_Term(flags[index], each, 1) for index, each in worths.items())
    unit = common_unit(term.worth for term in terms)
    weights, variables = [term.worth // unit for term in terms], [term.variable for term in terms]
    tops = [term.top for term in terms]
    place, base, size = 1, 0, sum(abs(weight) * top for weight, top in zip(weights, tops, strict=True))
    while size > _LARGEST * place:
        place *= _BASE
    total: Any = cp_model.LinearExpr.weighted_sum(variables, [weight // place for weight in weights])
    if known is not None:
        low, high = (known - fixed) // unit, (bound - fixed) // unit
        while place > 1 and (high - low) // place + sum(tops) <= _LARGEST // _BASE:
            least = low // place - sum(tops)
            above = model.new_int_var(0, high // place - least, "")
            model.add(total == above + (least - base))
            place, base = place // _BASE, least * _BASE
            digits = [weight // place % _BASE for weight in weights]
            total = above * _BASE + cp_model.LinearExpr.weighted_sum(variables, digits)
    model.maximize(total)
    dropped = sum(weight % place * top for weight, top in zip(weights, tops, strict=True))
    return Goal(fixed + (base * place + dropped) * unit, place * unit)
