"""Words the conflicts and adjustments that come from windows, links and sharing."""

import numpy as np

from netlander.model.units import format_duration, format_number
from netlander.model.wording import listed
from netlander.propagation.reasons import Failure, Step
from netlander.propagation.store import (
    ARC,
    ECT,
    EST,
    EXCLUSION,
    GIVEN,
    LCT,
    LONGEST,
    LST,
    MODE,
    NO_GAP,
    WINDOWS,
)
from netlander.workbench import sources, why
from netlander.workbench.analysis import Analysis
from netlander.workbench.finding import Finding
from netlander.workbench.phrases import describe_capacity, describe_range
from netlander.workbench.problem import Fault
from netlander.workbench.trail import Trail


def from_fault(analysis: Analysis, task: int, fault: Fault) -> Finding:
    problem, experiment = analysis.problem, analysis.plan.experiments[task]
    name, (opens, closes), (shortest, longest) = experiment.id, problem.window(task), problem.durations(task)
    start, end = experiment.placement or (opens, closes)
    window = f"its window ({analysis.clock.span(*experiment.window)})"
    if (opens, closes) != experiment.window:
        window = f"the part of {window} that lies inside the plan"
    kind: str = fault.kind
    if fault.capacity:
        kind, demand = fault.capacity.kind, format_number(fault.capacity.demand(problem.modes[task]))
        unit = " W" if kind == "bus" else ""
        message = f"{name} alone needs {demand}{unit}, more than {describe_capacity(fault.capacity)}."
    elif fault.kind == "duration":
        allowed = describe_range(shortest, longest)
        message = f"{name} is placed for {format_duration(end - start)}, but must last {allowed}."
    elif experiment.window[0] > analysis.plan.horizon or experiment.window[1] < 0:
        message = f"The window of {name} ({analysis.clock.span(*experiment.window)}) lies outside the plan."
    elif not experiment.placement:
        missing = format_duration(shortest - (closes - opens))
        message = f"{name} needs {format_duration(shortest)}, but {window} is {missing} too short."
    elif start < opens:
        early = format_duration(opens - start)
        message = f"{name} starts at {analysis.clock.format(start)}, {early} before {window} opens."
    else:
        late = format_duration(end - closes)
        message = f"{name} ends at {analysis.clock.format(end)}, {late} after {window} closes."
    return Finding(kind, "conflict", message, (task,), experiment.probe, (start, end))


def chief_step(failure: Failure) -> Step:
    """The deduction by the strongest rule, which gives a failure its kind."""
    return failure.step(failure.rules.argmax().item())


def has_no_gap(analysis: Analysis, failure: Failure) -> bool:
    """Whether one floating request fails against several placed rivals, and nothing else."""
    is_plain = np.isin(failure.rules, (GIVEN, ARC, EXCLUSION, NO_GAP)).all() and len(failure.tasks) > 2
    is_linked = (failure.sources[failure.rules == ARC] >= analysis.network.first_gap_arc).any()
    floating = {task for task in failure.tasks if not analysis.problem.tasks[task].placed}
    return bool(is_plain and not is_linked and floating == {failure.task})


def from_failure(analysis: Analysis, failure: Failure) -> Finding:
    network, boxes = analysis.network, analysis.boxes
    gaps = tuple(dict.fromkeys(gap for gap in map(network.gap_in, failure.support) if gap is not None))
    linked = (
        analysis.problem.index[name]
        for gap in gaps
        for name in sorted(analysis.problem.links[gap].experiments)
    )
    tasks = tuple(dict.fromkeys((*(step.task for step in failure.support), *linked, *sorted(failure.tasks))))
    trail = Trail().extended(network, failure.chains)
    chief = chief_step(failure)
    kind = sources.kind_of(analysis, chief)
    shown = {step.task for chain in failure.chains for step in chain}
    interval = min(boxes.item(task, EST) for task in shown), max(boxes.item(task, LCT) for task in shown)
    message = _contradiction(analysis, failure)
    return Finding(
        kind, "conflict", message, tasks, _probe(analysis, chief), interval, gaps, trail, failure.excess
    )


def adjustment(analysis: Analysis, task: int) -> Finding:
    """How propagation has narrowed a floating experiment."""
    network, own, box = analysis.network, analysis.problem.tasks[task], analysis.boxes[task].tolist()
    outer = [(EST, box[EST] > own.start), (LCT, box[LCT] < own.end)]
    inner = [(LST, box[LST] < own.end - own.shortest), (ECT, box[ECT] > own.start + own.shortest)]
    bounds = [4 * task + column for column, moved in outer if moved]
    bounds = bounds or [4 * task + column for column, moved in inner if moved]
    parts = [
        f"{why.limit(analysis, b, box[b & 3])}, because of {why.short_reason(analysis, b)}" for b in bounds
    ]
    steps = [why.decisive_step(analysis, bound) for bound in bounds]
    kinds = [sources.kind_of(analysis, step) for step in steps]
    for tag in analysis.grounds.length_limits(task)[-1:]:
        parts.append(
            f"lasts at most {format_duration(box[LONGEST])}, "
            f"because of {sources.source_of_tag(analysis, tag)}"
        )
        kinds.append(sources.kind_of_tag(analysis, tag))
    modes = [option.mode.id for option in analysis.possible_options(task)]
    if len(modes) < len(analysis.problem.options[task]):
        parts.append(f"can only use the {'mode' if len(modes) == 1 else 'modes'} {listed(modes)}")
        kinds.append("mode")
    gaps = map(network.gap_in, steps)
    experiment = analysis.plan.experiments[task]
    return Finding(
        kinds[0] if kinds else "duration",
        "adjustment",
        f"{experiment.id} {'; it '.join(parts) or f'lasts at most {format_duration(box[LONGEST])}'}.",
        (task,),
        experiment.probe,
        (box[EST], box[LCT]),
        tuple(dict.fromkeys(gap for gap in gaps if gap is not None)),
    )


def _probe(analysis: Analysis, step: Step) -> str:
    return analysis.plan.experiments[step.task].probe


def _contradiction(analysis: Analysis, failure: Failure) -> str:
    def origins(chain: tuple[Step, ...]) -> str:
        decisive = (s for s in chain if not why.is_duration(analysis, s))
        return listed(dict.fromkeys(sources.source_of(analysis, step) for step in decisive), 6)

    last = failure.chains[0][-1]
    name, side = analysis.problem.name(last.task), "end" if last.bound & 2 else "start"
    excess = format_duration(failure.excess)
    if last.is_flag:
        decisive = (step for step in failure.support[2:] if not step.is_flag or step.rule == MODE)
        subject = (
            f"No mode of {name}"
            if analysis.network.gap_in(last) is None
            else f"No alternative of {sources.source_of(analysis, last)}"
        )
        return f"{subject} is possible, because of {origins(tuple(decisive))}."
    if last.rule == WINDOWS or failure.chains[-1][-1].rule == WINDOWS:
        causes = origins(
            tuple(step for step in failure.support if step.rule != WINDOWS or step.task != last.task)
        )
        return f"{name} fits in none of its windows, because of {causes}."
    if has_no_gap(analysis, failure):
        others = listed(map(analysis.problem.name, sorted(failure.tasks - {failure.task})))
        need, window = analysis.problem.durations(failure.task)[0], analysis.problem.window(failure.task)
        return (
            f"{name} needs {format_duration(need)}, but the placed runs ({others}) leave no such gap in its "
            f"window, from {analysis.clock.span(*window)}."
        )
    if failure.is_loop:
        members = origins(failure.chains[0])
        return f"A loop would put the {side} of {name} {excess} after itself. It is formed by {members}."
    early, late = failure.chains
    return (
        f"{name} cannot {side} before {analysis.clock.format(early[-1].time)}, because of {origins(early)}; "
        f"but it must {side} by {analysis.clock.format(late[-1].time)}, because of {origins(late)}. "
        f"The two are {excess} apart."
    )
