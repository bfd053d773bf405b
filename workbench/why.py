"""Puts the reasons for bounds into words."""

from collections.abc import Iterable, Sequence

from netlander.model.plan import Link
from netlander.model.units import format_duration, format_number
from netlander.propagation.reasons import Step
from netlander.propagation.store import ARC, ASSUMED, CAPACITY, EXCLUSION, GIVEN
from netlander.resources import narrowing
from netlander.workbench.analysis import Analysis
from netlander.workbench.problem import Capacity, Problem

_LIMITS = ("starts no earlier than", "starts no later than", "ends no earlier than", "ends no later than")


def listed(names: Iterable[str], most: int = 4) -> str:
    """As in `a, b and c`, or `a, b, c and 7 more`."""
    items = list(names)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def sentence(text: str) -> str:
    """Only for text that starts with a word of ours: a name keeps its case."""
    return text[0].upper() + text[1:] + "."


def limit(analysis: Analysis, bound: int, time: int) -> str:
    return f"{_LIMITS[bound & 3]} {analysis.clock.format(time)}"


def describe_range(least: int | None, most: int | None) -> str:
    if least is None or most is None:
        if least is None and most is None:
            return "any time"
        return (
            f"at least {format_duration(least)}"
            if least is not None
            else f"at most {format_duration(most or 0)}"
        )
    return format_duration(least) if least == most else f"{format_duration(least)} to {format_duration(most)}"


def describe_link(link: Link) -> str:
    gap = "when" if link.min == link.max == 0 else f"{describe_range(link.min, link.max)} after"
    return f"{link.target.experiment} {link.target.side}s {gap} {link.source.experiment} {link.source.side}s"


def describe_capacity(capacity: Capacity) -> str:
    if capacity.kind == "bus":
        return f"the {format_number(capacity.limit)} W bus limit of {capacity.name}"
    return f"the capacity of {capacity.name} ({format_number(capacity.limit)})"


def describe_rivalry(problem: Problem, task: int, other: int) -> str:
    """Completes "a and b ..."."""
    own, theirs, probe = problem.modes[task], problem.modes[other], problem.plan.experiments[task].probe
    if own.instrument == theirs.instrument:
        return f"both need the {own.instrument} of {probe}"
    return f"use modes that exclude each other on {probe} ({own.id} and {theirs.id})"


def blockers(step: Step) -> list[int]:
    """The other tasks that a deduction names."""
    return sorted({bound >> 2 for bound, _ in step.premises} - {step.task})


def source_of_rivalry(problem: Problem, task: int, other: int) -> str:
    instrument = problem.modes[task].instrument
    if instrument == problem.modes[other].instrument:
        return f"sharing the {instrument} with {problem.name(other)}"
    return f"the mode exclusion with {problem.name(other)}"


def source_of(analysis: Analysis, step: Step) -> str:
    """The part of the plan that a deduction applies, as a noun phrase."""
    problem, name = analysis.problem, analysis.problem.name(step.task)
    experiment = analysis.plan.experiments[step.task]
    if step.rule == GIVEN:
        if experiment.placement:
            return f"the placement of {name}"
        is_cut = step.time != experiment.window[step.is_upper] and step.time in (0, analysis.plan.horizon)
        return f"the {'end' if step.is_upper else 'start'} of the plan" if is_cut else f"the window of {name}"
    if step.rule == EXCLUSION:
        return source_of_rivalry(problem, step.task, step.source)
    if step.rule == CAPACITY:
        others = listed(map(problem.name, blockers(step)))
        return f"sharing {describe_capacity(problem.capacities[step.source])} with {others}"
    if step.rule == ASSUMED:
        return source_of_tag(analysis, step.source)
    gap = analysis.network.gap_of(step.source)
    return f"the duration of {name}" if gap is None else f"link {problem.links[gap].id}"


def source_of_tag(analysis: Analysis, tag: int) -> str:
    batch, row = analysis.grounds.look_up(tag)
    if batch.label:
        return batch.label
    if batch.reservoir is None:
        others = sorted(batch.causes.tasks - {row[narrowing.TASK]}) if batch.causes else []
        return "a trial that fails" + (
            f" against {listed(map(analysis.problem.name, others))}" if others else ""
        )
    reservoir = analysis.problem.reservoirs[batch.reservoir]
    stretch = (
        f"from {analysis.clock.format(row[narrowing.SINCE])} to {analysis.clock.format(row[narrowing.UNTIL])}"
    )
    return f"the {reservoir.supply.kind} left on {reservoir.probe} {stretch}"


def is_duration(analysis: Analysis, step: Step) -> bool:
    return step.rule == ARC and analysis.network.gap_of(step.source) is None


def is_sharing(step: Step) -> bool:
    return step.rule not in (GIVEN, ARC, ASSUMED)


def decisive_step(analysis: Analysis, chain: Sequence[Step]) -> Step:
    """The last step of a chain that does more than carry a bound across its own task."""
    return next(step for step in reversed(chain) if not is_duration(analysis, step))


def short_reason(analysis: Analysis, bound: int) -> str:
    """What sets a bound, as a noun phrase."""
    chain = analysis.network.chain(bound)
    step = decisive_step(analysis, chain)
    if step.rule == ARC and step.parent:
        return f"{source_of(analysis, step)} with {analysis.problem.name(step.parent[0] >> 2)}"
    return source_of(analysis, step)


def describe_step(analysis: Analysis, step: Step) -> str:
    problem, name = analysis.problem, analysis.problem.name(step.task)
    result = f"{name} {limit(analysis, step.bound, step.time)}"
    if step.rule == ARC and step.parent:
        if (gap := analysis.network.gap_of(step.source)) is not None:
            link = problem.links[gap]
            return f"By link {link.id}, {describe_link(link)}; so {result}."
        length = format_duration(abs(step.value - step.parent[1]))
        extreme = "most" if step.source & 1 else "least"
        return f"{name} lasts at {extreme} {length}; so it {limit(analysis, step.bound, step.time)}."
    if step.rule == EXCLUSION:
        other, rivalry = problem.name(step.source), describe_rivalry(problem, step.task, step.source)
        place = "last" if step.is_upper else "first"
        return f"{name} and {other} {rivalry}, and {name} cannot be {place}; so {result}."
    return sentence(f"because of {source_of(analysis, step)}, {result}")


def explain(analysis: Analysis, bound: int) -> list[str]:
    """The chain of reasons for a bound, from its origin."""
    return [describe_step(analysis, step) for step in analysis.network.chain(bound)]
