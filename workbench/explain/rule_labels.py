"""Names the rule that made a deduction, and the part of the plan that it applied."""

from typing import TYPE_CHECKING, cast

from netlander.model.plan import Mode
from netlander.model.wording import listed
from netlander.propagation.core import store as rules
from netlander.propagation.core.encoding import task_of
from netlander.propagation.core.reasons import Step
from netlander.resources.envelope import filtering
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.phrases import describe_capacity
from netlander.workbench.resource_usage import Capacity

if TYPE_CHECKING:
    from netlander.propagation.deep.network import DeepNetwork

RULE_NAMES = {
    rules.GIVEN: "Given",
    rules.ARC: "Link or duration",
    rules.TIMED: "Time-dependent link",
    rules.WINDOWS: "Several windows",
    rules.BRANCH: "Chosen alternative",
    rules.CHOICE: "Choice",
    rules.MODE: "Mode removal",
    rules.EXCLUSION: "Forbidden precedence",
    rules.NO_GAP: "Forbidden precedence",
    rules.CAPACITY: "Time-tabling",
    rules.OVERLOAD: "Overload",
    rules.DETECTABLE: "Detectable precedences",
    rules.EDGE_FINDING: "Edge finding",
    rules.NOT_FIRST: "Not first, not last",
    rules.SET_PRECEDENCE: "Generalised precedence",
    rules.ENERGY_PRECEDENCE: "Energetic precedence",
    rules.DISTANCE: "Minimal network",
    rules.LINKED_ENERGY: "Precedence energy",
    rules.ENERGY_CHECK: "Energetic checker",
    rules.ENERGETIC: "Energetic reasoning",
    rules.SHAVED: "Shaving",
    rules.ASSUMED: "Memory and energy",
}


def is_by_task_set(step: Step) -> bool:
    return rules.OVERLOAD <= step.rule <= rules.ENERGETIC


def mode_of(analysis: Analysis, task: int) -> Mode:
    options = analysis.possible_options(task)
    return options[0].mode if len(options) == 1 else analysis.problem.modes[task]


def task_set_capacity(analysis: Analysis, task_set: int) -> Capacity | None:
    group = cast("DeepNetwork", analysis.network).task_sets[task_set].group
    return None if group is None else analysis.problem.capacities[group]


def describe_task_set(analysis: Analysis, step: Step) -> str:
    if capacity := task_set_capacity(analysis, step.source):
        return describe_capacity(capacity)
    # The task that waits for a task set's work need not be in the task set.
    members = step.others if step.rule == rules.LINKED_ENERGY else (step.task, *step.others)
    first, *others = (mode_of(analysis, task).instrument for task in members)
    probe = analysis.plan.experiments[members[0]].probe
    return f"the {first} of {probe}" if set(others) <= {first} else "what they must use one at a time"


def describe_rivalry(analysis: Analysis, task: int, other: int) -> str:
    """Completes "a and b ..."."""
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
    batch, row = analysis.assumptions.look_up(tag)
    if batch.reservoir is None:
        return batch.label or ""
    reservoir = analysis.problem.reservoirs[batch.reservoir]
    stretch = analysis.clock.span(row[filtering.SINCE], row[filtering.UNTIL])
    return f"the {reservoir.supply.noun} left on {reservoir.probe} from {stretch}"


def source_of(analysis: Analysis, step: Step) -> str:
    """The part of the plan that a deduction applies, as a noun phrase."""
    problem, name, rule = analysis.problem, analysis.problem.name(step.task), step.rule
    experiment, others = analysis.plan.experiments[step.task], listed(map(problem.name, step.others))
    if rule == rules.GIVEN and not step.is_flag:
        if experiment.placement:
            return f"the placement of {name}"
        is_cut = step.time != experiment.window[step.is_upper] and step.time in (0, analysis.plan.horizon)
        return f"the {'end' if step.is_upper else 'start'} of the plan" if is_cut else f"the window of {name}"
    if rule == rules.WINDOWS:
        return f"the separate windows of {name}"
    if rule == rules.EXCLUSION:
        return source_of_rivalry(analysis, step.task, step.source)
    if rule == rules.NO_GAP and step.parent:
        side, last = "from" if step.is_upper else "up to", problem.name(task_of(step.parent[0]))
        return f"the placed runs {side} {last}, which leave it no gap"
    if rule == rules.MODE:
        return f"a clash with {others}"
    if rule == rules.CAPACITY:
        return f"sharing {describe_capacity(problem.capacities[step.source])} with {others}"
    if rule == rules.LINKED_ENERGY:
        return f"the links of {name} to experiments that share {describe_task_set(analysis, step)} ({others})"
    if is_by_task_set(step):
        return f"sharing {describe_task_set(analysis, step)}" + (f" with {others}" if others else "")
    if rule == rules.SHAVED:
        label, reservoirs = analysis.assumptions.shavings[step.source]
        limits = [
            f"the {problem.reservoirs[i].supply.noun} of {problem.reservoirs[i].probe}"
            for i in sorted(reservoirs)
        ]
        return f"{label} that fails" + (
            f" against {listed([*limits, *map(problem.name, step.others)])}" if others or limits else ""
        )
    if rule == rules.ASSUMED:
        return source_of_tag(analysis, step.source)
    if (lag := analysis.network.lag_in(step)) is not None:
        return f"link {problem.links[lag].id}"
    if rule == rules.ARC:
        return f"the duration of {name}"
    choice = analysis.network.choices[analysis.network.choice_of(step)]
    return (
        f"the order of {listed(map(problem.name, choice.tasks))}"
        if choice.is_order
        else f"the modes of {name}"
    )


def kind_of_tag(analysis: Analysis, tag: int) -> str:
    reservoir = analysis.assumptions.look_up(tag)[0].reservoir
    return "trial" if reservoir is None else analysis.problem.reservoirs[reservoir].id.kind


def kind_of(analysis: Analysis, step: Step) -> str:
    """The `kind` of a finding that this deduction decides."""
    if step.rule == rules.CAPACITY:
        return analysis.problem.capacities[step.source].kind
    if is_by_task_set(step):
        return capacity.kind if (capacity := task_set_capacity(analysis, step.source)) else "exclusion"
    if step.rule == rules.ASSUMED:
        return kind_of_tag(analysis, step.source)
    if step.rule in (rules.BRANCH, rules.CHOICE):
        choice = analysis.network.choices[analysis.network.choice_of(step)]
        return "mode" if choice.is_mode else "exclusion" if choice.is_order else "link"
    others = {
        rules.MODE: "mode",
        rules.EXCLUSION: "exclusion",
        rules.NO_GAP: "exclusion",
        rules.SHAVED: "trial",
        rules.ARC: "link",
        rules.TIMED: "link",
    }
    return others.get(step.rule, "window")
