"""Words the conflicts and adjustments that come from windows, links and sharing."""

import numpy as np

from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST
from netlander.model.units import format_above, format_duration
from netlander.model.wording import listed
from netlander.propagation.core.encoding import bound_of, column_of
from netlander.propagation.core.reasons import Failure, Step
from netlander.propagation.rules import ARC, EXCLUSION, GIVEN, MODE, NO_GAP, WINDOWS, strongest
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain import rule_labels, sentences
from netlander.workbench.explain.explanation_path import ExplanationPath
from netlander.workbench.explain.limits import describe_breach, limits_of
from netlander.workbench.explain.phrases import describe_capacity, describe_excess, describe_range
from netlander.workbench.explain.short_forms import short_duration
from netlander.workbench.findings.finding import Brief, Finding
from netlander.workbench.problem import Fault

_FAILURES = {"link": "Links cannot hold", "mode": "No mode fits"}


def from_fault(analysis: Analysis, task: int, fault: Fault) -> Finding:
    problem, experiment = analysis.problem, analysis.plan.experiments[task]
    name, (opens, closes), (shortest, longest) = experiment.id, problem.window(task), problem.durations(task)
    start, end = experiment.placement or (opens, closes)
    window = f"its window ({analysis.clock.span(*experiment.window)})"
    if experiment.waived_window:
        window = "what is left of the plan" if opens else "the plan"
    elif opens == analysis.plan.now and opens > experiment.window[0]:
        window = f"what is left of {window}"
    elif (opens, closes) != experiment.window:
        window = f"the part of {window} that lies inside the plan"
    kind: str = fault.kind
    if fault.capacity:
        kind = fault.capacity.kind
        demand = format_above(fault.capacity.demand(problem.modes[task]), fault.capacity.limit)
        unit = " W" if kind == "bus" else ""
        message = f"{name} alone needs {demand}{unit}, more than {describe_capacity(fault.capacity)}."
        what, excess = describe_excess(kind), 0
    elif fault.kind == "duration":
        allowed = describe_range(shortest, longest)
        message = f"{name} is placed for {format_duration(end - start)}, but must last {allowed}."
        what, excess = "Wrong duration", max(shortest - (end - start), end - start - longest)
    elif fault.is_by_limits:
        message, excess = describe_breach(analysis, task), 0
        what = "Not allowed then" if experiment.placement else "No time allowed"
    elif (
        (now := analysis.plan.now) is not None
        and not experiment.placement
        and 0 <= experiment.window[1] < now
    ):
        message = f"The window of {name} ({analysis.clock.span(*experiment.window)}) has passed."
        what, excess = "Window has passed", 0
    elif problem.allowed_windows(task).is_outside:
        message = f"The window of {name} ({analysis.clock.span(*experiment.window)}) lies outside the plan."
        what, excess = "Outside the plan", 0
    elif not experiment.placement:
        what, excess = "Window too short", shortest - (closes - opens)
        missing = format_duration(excess)
        message = f"{name} needs {format_duration(shortest)}, but {window} is {missing} too short."
    elif start < opens:
        what, excess = "Starts too early", opens - start
        early = format_duration(excess)
        message = f"{name} starts at {analysis.clock.format(start)}, {early} before {window} opens."
    else:
        what, excess = "Ends too late", end - closes
        late = format_duration(excess)
        message = f"{name} ends at {analysis.clock.format(end)}, {late} after {window} closes."
    brief = Brief.of_time(experiment.probe, what, start, excess)
    return Finding(kind, "conflict", message, (task,), experiment.probe, (start, end), brief=brief)


def chief_step(failure: Failure) -> Step:
    """The deduction by the strongest rule, which gives a failure its kind."""
    return failure.step(strongest(failure.rules))


def has_no_gap(analysis: Analysis, failure: Failure) -> bool:
    """Whether one floating request fails against several placed rivals, and nothing else."""
    is_plain = np.isin(failure.rules, (GIVEN, ARC, EXCLUSION, NO_GAP)).all() and len(failure.tasks) > 2
    is_linked = (failure.sources[failure.rules == ARC] >= analysis.network.first_lag_arc).any()
    floating = {task for task in failure.tasks if not analysis.problem.tasks[task].placed}
    return bool(is_plain and not is_linked and floating == {failure.task})


def from_failure(analysis: Analysis, failure: Failure) -> Finding:
    network, task_bounds = analysis.network, analysis.task_bounds
    lags = tuple(dict.fromkeys(lag for lag in map(network.lag_in, failure.support) if lag is not None))
    linked = (
        analysis.problem.index[name]
        for lag in lags
        for name in sorted(analysis.problem.links[lag].experiments)
    )
    tasks = tuple(dict.fromkeys((*(step.task for step in failure.support), *linked, *sorted(failure.tasks))))
    explanation = ExplanationPath().extended(network, failure.chains)
    chief = chief_step(failure)
    kind = rule_labels.kind_of(analysis, chief)
    shown = {step.task for chain in failure.chains for step in chain}
    interval = (
        min(task_bounds.item(task, EST) for task in shown),
        max(task_bounds.item(task, LCT) for task in shown),
    )
    (message, proved), probe = _contradiction(analysis, failure), _probe(analysis, chief)
    brief = Brief.of_time(probe, _FAILURES.get(kind, "No room"), interval[0], proved)
    return Finding(
        kind, "conflict", message, tasks, probe, interval, lags, explanation, failure.excess, brief=brief
    )


def brief_of_adjustment(analysis: Analysis, task: int) -> Brief:
    """It names the request, and the most that any of its limits has lost."""
    own, experiment = analysis.problem.tasks[task], analysis.plan.experiments[task]
    bounds = analysis.task_bounds[task].tolist()
    room = own.end - own.start - own.shortest
    lost = max(room - (bounds[LST] - bounds[EST]), room - (bounds[LCT] - bounds[ECT]))
    cut = min(own.longest, own.end - own.start) - bounds[LONGEST]
    if lost > 0:
        amount = f"{short_duration(lost)} less slack"
    else:
        amount = f"{short_duration(cut)} shorter" if cut > 0 else "fewer modes"
    return Brief(experiment.probe, experiment.id, bounds[EST], amount, length=lost if lost > 0 else cut)


def adjustment(analysis: Analysis, task: int) -> Finding:
    """How propagation has narrowed a floating experiment."""
    network, own, bounds = analysis.network, analysis.problem.tasks[task], analysis.task_bounds[task].tolist()
    outer = [(EST, bounds[EST] > own.start), (LCT, bounds[LCT] < own.end)]
    inner = [(LST, bounds[LST] < own.end - own.shortest), (ECT, bounds[ECT] > own.start + own.shortest)]
    narrowed = [bound_of(task, column) for column, moved in outer if moved]
    narrowed = narrowed or [bound_of(task, column) for column, moved in inner if moved]
    parts = [
        f"{sentences.limit(analysis, b, bounds[column_of(b)])}, "
        f"because of {sentences.short_reason(analysis, b)}"
        for b in narrowed
    ]
    steps = [sentences.decisive_step(analysis, bound) for bound in narrowed]
    kinds = [rule_labels.kind_of(analysis, step) for step in steps]
    for tag in analysis.assumptions.length_limits(task)[-1:]:
        parts.append(
            f"lasts at most {format_duration(bounds[LONGEST])}, "
            f"because of {rule_labels.source_of_tag(analysis, tag)}"
        )
        kinds.append(rule_labels.kind_of_tag(analysis, tag))
    modes = [option.mode.id for option in analysis.possible_options(task)]
    if len(modes) < len(analysis.problem.options[task]):
        parts.append(f"can only use the {'mode' if len(modes) == 1 else 'modes'} {listed(modes)}")
        kinds.append("mode")
    lags = map(network.lag_in, steps)
    experiment = analysis.plan.experiments[task]
    return Finding(
        kinds[0] if kinds else "duration",
        "adjustment",
        f"{experiment.id} {'; it '.join(parts) or f'lasts at most {format_duration(bounds[LONGEST])}'}.",
        (task,),
        experiment.probe,
        (bounds[EST], bounds[LCT]),
        tuple(dict.fromkeys(lag for lag in lags if lag is not None)),
        brief=brief_of_adjustment(analysis, task),
    )


def _probe(analysis: Analysis, step: Step) -> str:
    return analysis.plan.experiments[step.task].probe


def _contradiction(analysis: Analysis, failure: Failure) -> tuple[str, int]:
    """The sentence, and the time that it says is missing, or 0."""

    def origins(chain: tuple[Step, ...]) -> str:
        decisive = (s for s in chain if not sentences.is_duration(analysis, s))
        return listed(dict.fromkeys(rule_labels.source_of(analysis, step) for step in decisive), 6)

    last = failure.chains[0][-1]
    name, side = analysis.problem.name(last.task), "end" if last.bound & 2 else "start"
    excess = format_duration(failure.excess)
    if last.is_flag:
        decisive = (step for step in failure.support[2:] if not step.is_flag or step.rule == MODE)
        subject = (
            f"No mode of {name}"
            if analysis.network.lag_in(last) is None
            else f"No alternative of {rule_labels.source_of(analysis, last)}"
        )
        return f"{subject} is possible, because of {origins(tuple(decisive))}.", 0
    if last.rule == WINDOWS or failure.chains[-1][-1].rule == WINDOWS:
        causes = origins(
            tuple(step for step in failure.support if step.rule != WINDOWS or step.task != last.task)
        )
        limits = [limit for limit in limits_of(analysis, last.task) if not limit.windows]
        windows = f"the times left by {listed(map(str, limits))}" if limits else "its windows"
        return f"{name} fits in none of {windows}, because of {causes}.", 0
    if has_no_gap(analysis, failure):
        others = listed(map(analysis.problem.name, sorted(failure.tasks - {failure.task})))
        need, window = analysis.problem.durations(failure.task)[0], analysis.problem.window(failure.task)
        return (
            f"{name} needs {format_duration(need)}, but the placed runs ({others}) leave no such gap in its "
            f"window, from {analysis.clock.span(*window)}."
        ), 0
    if failure.is_loop:
        members = origins(failure.chains[0])
        words = f"A loop would put the {side} of {name} {excess} after itself. It is formed by {members}."
        return words, failure.excess
    early, late = failure.chains
    return (
        f"{name} cannot {side} before {analysis.clock.format(early[-1].time)}, because of {origins(early)}; "
        f"but it must {side} by {analysis.clock.format(late[-1].time)}, because of {origins(late)}. "
        f"The two are {excess} apart."
    ), failure.excess
