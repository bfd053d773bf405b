"""Puts deductions into sentences."""

from collections.abc import Iterable
from itertools import islice

from netlander.model.task_bounds import task_at
from netlander.model.units import format_duration
from netlander.model.wording import listed
from netlander.propagation import rules
from netlander.propagation.core.encoding import column_of, is_maximum, signed, task_of
from netlander.propagation.core.reasons import Step
from netlander.propagation.rules import RULES, Source
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.explanation_path import ExplanationPath
from netlander.workbench.explain.limits import limits_at_fault
from netlander.workbench.explain.phrases import describe_branch, describe_link
from netlander.workbench.explain.rule_labels import (
    describe_rivalry,
    describe_task_set,
    kind_of,
    source_of,
)
from netlander.workbench.findings.finding import Finding

BOUNDS = ("earliest start", "latest start", "earliest end", "latest end")
_MOST_HIGHLIGHTED, MOST_STEPS = 12, 60
_LIMITS = ("starts no earlier than", "starts no later than", "ends no earlier than", "ends no later than")


def limit(analysis: Analysis, bound: int, time: int) -> str:
    return f"{_LIMITS[column_of(bound)]} {analysis.clock.format(time)}"


def is_duration(analysis: Analysis, step: Step) -> bool:
    return step.rule == rules.ARC and analysis.network.lag_of(step.source) is None


def is_sharing(step: Step) -> bool:
    """Whether a live rule on rivals or on a capacity made the step."""
    return RULES[step.rule].source in (Source.RIVAL, Source.RIVAL_GROUP, Source.CAPACITY)


def decisive_step(analysis: Analysis, bound: int) -> Step:
    """The last step of a bound's chain that does more than carry it across its own task."""
    return next(step for step in analysis.network.steps_back(bound) if not is_duration(analysis, step))


def recent_steps(steps_back: Iterable[Step]) -> tuple[Step, ...]:
    """The last `MOST_STEPS` steps of a chain, in the order of deduction."""
    return tuple(islice(steps_back, MOST_STEPS))[::-1]


def short_reason(analysis: Analysis, bound: int) -> str:
    """What sets a bound, as a noun phrase."""
    step = decisive_step(analysis, bound)
    if analysis.network.lag_in(step) is not None and step.parent:
        return f"{source_of(analysis, step)} with {analysis.problem.name(task_of(step.parent[0]))}"
    return source_of(analysis, step)


def conclusion(analysis: Analysis, step: Step) -> str:
    """What a deduction concludes, as a clause."""
    network, problem, name = analysis.network, analysis.problem, analysis.problem.name(step.task)
    if not step.is_flag:
        return f"{name} {limit(analysis, step.bound, step.time)}"
    flag, index = network.flag_of(step), network.choice_of(step)
    choice, side, verb = (
        network.choices[index],
        flag - network.first_flag[index],
        "cannot" if step.is_upper else "must",
    )
    if choice.lag is not None:
        link = problem.links[choice.lag]
        return f'link {link.id} {verb} be met by "{describe_branch(link.branches[side])}"'
    if choice.is_order:
        return f"{problem.name(task_at(network.branches[flag].source))} {verb} run before {name}"
    return f"{name} {verb} use the mode {problem.options[step.task][side].mode.id}"


def describe_step(analysis: Analysis, step: Step) -> str:
    """One sentence: what a deduction applies, and what it concludes."""
    problem, name, result = analysis.problem, analysis.problem.name(step.task), conclusion(analysis, step)
    lag = analysis.network.lag_in(step)
    length = format_duration(abs(step.value - step.parent[1])) if step.parent else ""
    if step.rule == rules.TIMED and lag is not None:
        return f"By link {problem.links[lag].id}, the transition then takes {length}; so {result}."
    if step.rule == rules.ARC and lag is not None:
        return f"By link {problem.links[lag].id}, {describe_link(problem.links[lag])}; so {result}."
    if step.rule == rules.ARC:
        extreme = "most" if is_maximum(step.source) else "least"
        return f"{name} lasts at {extreme} {length}; so it {limit(analysis, step.bound, step.time)}."
    if step.rule == rules.EXCLUSION:
        other, rivalry = problem.name(step.source), describe_rivalry(analysis, step.task, step.source)
        return (
            f"{name} and {other} {rivalry}, and {name} cannot be "
            f"{'last' if step.is_upper else 'first'}; so {result}."
        )
    if step.rule == rules.CHOICE:
        if not step.is_upper:
            return f"No other alternative is left; so {result}."
        if len(step.premises) == 1:
            return f"Another alternative is taken; so {result}."
        return f"The dates leave no room for it; so {result}."
    if templates := RULES[step.rule].argument:
        for_lower, for_upper = templates
        argument = (for_upper if step.is_upper else for_lower).format(
            name=name, others=listed(map(problem.name, step.others))
        )
        return f"On {describe_task_set(analysis, step)}, {argument}; so {result}."
    return f"Because of {source_of(analysis, step)}, {result}."


def explain(analysis: Analysis, bound: int) -> list[str]:
    """The whole chain of reasons for a bound, from its origin."""
    return explain_chain(analysis, analysis.network.chain(bound))


def explain_chain(analysis: Analysis, chain: tuple[Step, ...]) -> list[str]:
    """A sentence for each step of a chain, and for the choice of each alternative that it follows."""
    network, steps, opening = analysis.network, [], []
    if earlier := chain[0].parent:
        name, time = (
            analysis.problem.name(network.store.owner[task_of(earlier[0])]),
            signed(*earlier),
        )
        opening = [f"By a longer chain, {name} {limit(analysis, earlier[0], time)}. Select it to read on."]
    for step in chain:
        if step.rule == rules.BRANCH:
            for literal, _ in step.premises:
                steps += _reasons_for_literal(analysis, literal)
        steps.append(step)
    return opening + [describe_step(analysis, step) for step in steps]


def _reasons_for_literal(analysis: Analysis, literal: int) -> list[Step]:
    """The step that set a literal. For the last alternative left, the steps that ruled out the others."""
    step = next(analysis.network.steps_back(literal))
    if step.rule == rules.CHOICE and not step.is_upper and step.premises:
        return [next(analysis.network.steps_back(cause)) for cause, _ in step.premises]
    return [step]


def chain_finding(
    analysis: Analysis, chain: tuple[Step, ...], message: str, interval: tuple[int, int]
) -> Finding:
    """A chain of deductions as a finding, which the views can highlight."""
    tasks = dict.fromkeys(
        task for step in chain[::-1] for task in (step.task, *step.others[:_MOST_HIGHLIGHTED])
    )
    lags = dict.fromkeys(lag for lag in map(analysis.network.lag_in, chain) if lag is not None)
    probe = analysis.plan.experiments[chain[-1].task].probe
    return Finding(
        kind_of(analysis, chain[-1]),
        "adjustment",
        message,
        tuple(tasks),
        probe,
        interval,
        tuple(lags),
        ExplanationPath().extended(analysis.network, [chain]),
    )


def explain_modes(analysis: Analysis, task: int) -> dict[str, str | None]:
    """For each of several modes, why it is ruled out; None if it is not."""
    network, found = analysis.network, dict[str, str | None]()
    for option in analysis.problem.options[task]:
        if option.flag is not None:
            step = next(network.steps_back(network.literal(option.flag) + 1))
            if step.rule != rules.GIVEN:
                words = describe_step(analysis, step)
            elif analysis.problem.has_room(option) or not (
                limits := limits_at_fault(analysis, task, option.mode.id)
            ):
                words = "It needs more than a capacity allows."
            else:
                words = f"No stretch of the window is long enough under {listed(map(str, limits))}."
            found[option.mode.id] = words if step.value == 0 else None
    return found
