"""Words the part of the plan that a deduction applied, by the rule's row in `propagation/rules.py`."""

from typing import TYPE_CHECKING, cast

from netlander.model.plan import Mode
from netlander.model.wording import listed
from netlander.propagation.core.encoding import task_of
from netlander.propagation.core.reasons import Step
from netlander.propagation.rules import RULES, WINDOWS, Source
from netlander.resources.envelope import filtering
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.limits import limits_against
from netlander.workbench.explain.phrases import describe_capacity
from netlander.workbench.resource_usage import Capacity

if TYPE_CHECKING:  # A live analysis does without the deep kernels.
    from netlander.propagation.deep.network import DeepNetwork


def mode_of(analysis: Analysis, task: int) -> Mode:
    """The only mode left to a task, or else the one that it asks for."""
    options = analysis.possible_options(task)
    return options[0].mode if len(options) == 1 else analysis.problem.modes[task]


def task_set_capacity(analysis: Analysis, task_set: int) -> Capacity | None:
    group = cast("DeepNetwork", analysis.network).task_sets[task_set].group
    return None if group is None else analysis.problem.capacities[group]


def describe_task_set(analysis: Analysis, step: Step) -> str:
    """What the tasks of a deep deduction share, as a noun phrase."""
    if capacity := task_set_capacity(analysis, step.source):
        return describe_capacity(capacity)
    members = step.others if RULES[step.rule].moves_other_tasks else (step.task, *step.others)
    first, *others = (mode_of(analysis, task).instrument for task in members)
    probe = analysis.plan.experiments[members[0]].probe
    return f"the {first} of {probe}" if set(others) <= {first} else "what they must use one at a time"


def describe_rivalry(analysis: Analysis, task: int, other: int) -> str:
    """Why two tasks may not overlap. It completes "a and b ..."."""
    own, theirs, probe = (
        mode_of(analysis, task),
        mode_of(analysis, other),
        analysis.plan.experiments[task].probe,
    )
    if own.instrument == theirs.instrument:
        return f"both need the {own.instrument} of {probe}"
    return f"use modes that exclude each other on {probe} ({own.id} and {theirs.id})"


def source_of_rivalry(analysis: Analysis, task: int, other: int) -> str:
    instrument, name = mode_of(analysis, task).instrument, analysis.problem.name(other)
    is_shared = instrument == mode_of(analysis, other).instrument
    return f"sharing the {instrument} with {name}" if is_shared else f"the mode exclusion with {name}"


def source_of_tag(analysis: Analysis, tag: int) -> str:
    """Where the assumption with this tag came from, as a noun phrase."""
    batch, row = analysis.assumptions.look_up(tag)
    if batch.reservoir is None:
        return batch.label or ""
    reservoir = analysis.problem.reservoirs[batch.reservoir]
    stretch = analysis.clock.span(row[filtering.SINCE], row[filtering.UNTIL])
    return f"the {reservoir.supply.noun} left on {reservoir.probe} from {stretch}"


def source_of(analysis: Analysis, step: Step) -> str:
    """The part of the plan that a deduction applies, as a noun phrase."""
    problem, rule = analysis.problem, RULES[step.rule]
    name, others = problem.name(step.task), listed(map(problem.name, step.others))
    if rule.phrase:
        resource, windows = _shared_resource(analysis, step), _broken_limits(analysis, step)
        return rule.phrase.format(name=name, others=others, resource=resource, windows=windows)
    match rule.source:
        case Source.NOTHING if not step.is_flag:
            return _source_of_given(analysis, step)
        case Source.RIVAL:
            return source_of_rivalry(analysis, step.task, step.source)
        case Source.RIVAL_GROUP if step.parent:
            side, last = "from" if step.is_upper else "up to", problem.name(task_of(step.parent[0]))
            return f"the placed runs {side} {last}, which leave it no gap"
        case Source.TASK_SET:
            return f"sharing {describe_task_set(analysis, step)}" + (f" with {others}" if others else "")
        case Source.SHAVING:
            return _source_of_shaving(analysis, step)
        case Source.ASSUMPTION:
            return source_of_tag(analysis, step.source)
    if (lag := analysis.network.lag_in(step)) is not None:
        return f"link {problem.links[lag].id}"
    if rule.source is Source.ARC:
        return f"the duration of {name}"
    choice = analysis.network.choices[analysis.network.choice_of(step)]
    if choice.is_order:
        return f"the order of {listed(map(problem.name, choice.tasks))}"
    return f"the modes of {name}"


def _shared_resource(analysis: Analysis, step: Step) -> str:
    source = RULES[step.rule].source
    if source is Source.CAPACITY:
        return describe_capacity(analysis.problem.capacities[step.source])
    return describe_task_set(analysis, step) if source is Source.TASK_SET else ""


def _broken_limits(analysis: Analysis, step: Step) -> str:
    """What forbids the date just beyond the one that a step arrived at."""
    if step.rule != WINDOWS:
        return ""
    return limits_against(analysis, step.task, step.time + (1 if step.is_upper else -1), step.is_upper)


def _source_of_given(analysis: Analysis, step: Step) -> str:
    experiment = analysis.plan.experiments[step.task]
    if experiment.placement:
        return f"the placement of {experiment.id}"
    opens, closes = (-1, -1) if experiment.waived_window else experiment.window
    if step.time == analysis.plan.now and step.time > opens and not step.is_upper:
        return "the present time"
    if step.time != (closes if step.is_upper else opens) and step.time in (0, analysis.plan.horizon):
        return f"the {'end' if step.is_upper else 'start'} of the plan"
    return f"the window of {experiment.id}"


def _source_of_shaving(analysis: Analysis, step: Step) -> str:
    problem, (label, reservoirs) = analysis.problem, analysis.assumptions.shavings[step.source]
    limits = [
        f"the {problem.reservoirs[i].supply.noun} of {problem.reservoirs[i].probe}"
        for i in sorted(reservoirs)
    ]
    limits += map(problem.name, step.others)
    return f"{label} that fails against {listed(limits)}" if limits else f"{label} that fails"


def kind_of_tag(analysis: Analysis, tag: int) -> str:
    reservoir = analysis.assumptions.look_up(tag)[0].reservoir
    return "trial" if reservoir is None else analysis.problem.reservoirs[reservoir].id.kind


def kind_of(analysis: Analysis, step: Step) -> str:
    """The `kind` of a finding that this deduction decides."""
    rule = RULES[step.rule]
    if rule.kind:
        return rule.kind
    match rule.source:
        case Source.CAPACITY:
            return analysis.problem.capacities[step.source].kind
        case Source.TASK_SET:
            return capacity.kind if (capacity := task_set_capacity(analysis, step.source)) else "exclusion"
        case Source.ASSUMPTION:
            return kind_of_tag(analysis, step.source)
    choice = analysis.network.choices[analysis.network.choice_of(step)]
    return "mode" if choice.is_mode else "exclusion" if choice.is_order else "link"
