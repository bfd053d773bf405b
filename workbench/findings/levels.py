"""Words the conflicts, risks and advice that come from reservoirs."""

import math

from netlander.model.task_bounds import EST, LCT
from netlander.model.units import SECOND, format_duration
from netlander.model.wording import listed
from netlander.propagation.core.encoding import column_of, task_of
from netlander.propagation.core.reasons import Step
from netlander.propagation.rules import RULES
from netlander.resources.balances.advice import Advice, Rule
from netlander.resources.balances.balances import Balances
from netlander.resources.envelope.envelope import Envelope, Shortfall
from netlander.resources.reservoirs.supply import Supply
from netlander.workbench.analyser import Refutation
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.assumptions import Causes
from netlander.workbench.explain.rule_labels import describe_task_set, kind_of
from netlander.workbench.findings.finding import Brief, Finding

_MOST_NAMED, _MOST_USES = 3, 8
# A risk lists its largest users. In a plan with wide windows, every request is a user of every risk.
_MOST_AT_RISK = 1000
_ADVICE = {
    Rule.ENOUGH: "Enough",
    Rule.SHORT: "Short of",
    Rule.PLACED_TOO_MUCH: "Placed runs lack",
    Rule.FLOATING_TOO_MUCH: "Floating runs lack",
}


def to_the_second(time: float) -> int:
    return round(time / SECOND) * SECOND


def describe_shortfall(analysis: Analysis, index: int, shortfall: Shortfall, is_sure: bool) -> str:
    reservoir, envelope = analysis.problem.reservoirs[index], analysis.envelopes[index]
    supply, kind, probe = reservoir.supply, reservoir.supply.kind, reservoir.probe
    amount = kind.format
    since, empty, deepest, missing = shortfall
    users, amounts = envelope.consumers(since, deepest, is_sure, _MOST_NAMED)
    shares = [
        f"{analysis.problem.name(task)} ({amount(use)})"
        for task, use in zip(users.tolist(), amounts.tolist(), strict=True)
    ]
    begins, runs_out, worst = (analysis.clock.format(to_the_second(time)) for time in (since, empty, deepest))
    fails, fail = _breach(supply, shortfall)
    if is_sure and analysis.is_short_by_its_own_deductions(index):
        names = listed(map(analysis.problem.name, users.tolist()))
        message = (
            f"{probe} {fails} whatever dates are chosen: those that avoid one shortage lead to "
            f"another, by {worst}."
        )
        return f"{message} Largest {'users' if len(users) > 1 else 'user'}: {names}." if names else message
    if is_sure:
        floats = analysis.problem.is_floating[reservoir.tasks].any()
        message = (
            f"{probe} {fails} {'by' if floats else 'at'} {runs_out}: "
            f"{'at least ' if floats else ''}{kind.format_missing(missing)} is missing at {worst}."
        )
    else:
        message = (
            f"{probe} may {fail} from {runs_out}: at worst {kind.format_missing(missing)} is "
            f"missing at {worst}, depending on the dates still to be chosen."
        )
    if supply.final and empty < deepest == supply.horizon:
        message += f" That counts its final level of {amount(supply.floors.final)}."
    if shares:
        message += f" Largest {'users' if len(shares) > 1 else 'user'} since {begins}: {listed(shares)}."
    if since in supply.measured:
        message += f" It was measured at {kind.format_level(supply.measured[int(since)])} at {begins}."
    elif supply.initial < 0 == empty:
        return f"{message} It starts with {kind.format_level(supply.first_level)}."
    return " ".join([message, *kind.other_causes(supply.probe, since, deepest, bool(shares))])


def _misses_final(supply: Supply, shortfall: Shortfall) -> bool:
    return bool(supply.final) and shortfall.empty == supply.horizon


def _breach(supply: Supply, shortfall: Shortfall) -> tuple[str, str]:
    """What a probe does in a shortfall, as in "runs out of memory"; and the same after "may"."""
    (reserve, final), amount = supply.floors, supply.kind.format
    where = supply.id.named("")
    if _misses_final(supply, shortfall):
        verb, rest = "fall", f"short of its final {supply.kind.noun} level of {amount(final)}{where}"
    elif reserve:
        verb, rest = "fall", f"under its {supply.kind.noun} reserve of {amount(reserve)}{where}"
    else:
        verb, rest = "run", f"out of {supply.noun}"
    return f"{verb}s {rest}", f"{verb} {rest}"


def share_missing(envelope: Envelope, shortfall: Shortfall) -> float:
    capacity = envelope.supply.capacity
    return shortfall.missing / capacity if capacity else math.inf


def brief_of_shortfall(analysis: Analysis, index: int, shortfall: Shortfall, is_sure: bool) -> Brief:
    envelope = analysis.envelopes[index]
    supply = envelope.supply
    if _misses_final(supply, shortfall):
        fault = "ends too low" if is_sure else "may end too low"
    elif supply.floors.reserve:
        fault = "is under reserve" if is_sure else "may go under reserve"
    else:
        fault = "runs out" if is_sure else "may run out"
    what = f"{supply.noun[:1].upper()}{supply.noun[1:]} {fault}"
    if is_sure and analysis.is_short_by_its_own_deductions(index):
        return Brief(supply.probe.id, what, shortfall.deepest)
    amount = supply.kind.format_missing(shortfall.missing)
    return Brief(supply.probe.id, what, shortfall.empty, amount, share_missing(envelope, shortfall))


def largest_user(envelope: Envelope, risk: Shortfall) -> int | None:
    users = envelope.consumers(risk.since, risk.deepest, False, _MOST_NAMED)[0]
    return users.item(0) if len(users) else None


def from_shortfall(analysis: Analysis, index: int, shortfall: Shortfall, is_sure: bool) -> Finding:
    probe, supply, _, _ = analysis.problem.reservoirs[index]
    since, deepest = shortfall.since, shortfall.deepest
    kind, message = supply.kind.key, describe_shortfall(analysis, index, shortfall, is_sure)
    users, amounts = analysis.envelopes[index].consumers(since, deepest, is_sure)
    tasks, brief = tuple(users.tolist()), brief_of_shortfall(analysis, index, shortfall, is_sure)
    largest = amounts[:_MOST_USES].tolist() if brief.amount else []
    uses = tuple(zip(tasks, map(supply.kind.format, largest), strict=False))
    if not is_sure:
        tasks = tasks[:_MOST_AT_RISK]
        return Finding(kind, "risk", message, tasks, probe, (since, deepest), brief=brief, uses=uses)

    def trace() -> Causes:
        causes = analysis.assumptions.trace_tasks(analysis.envelopes[index].involved(since, deepest).tolist())
        causes.reservoirs.add(index)
        return causes

    return Finding(
        kind,
        "conflict",
        message,
        tasks,
        probe,
        (since, deepest),
        trace=trace,
        brief=brief,
        uses=uses,
    )


def from_refutation(analysis: Analysis, refutation: Refutation) -> Finding:
    problem, (causes, step, excess), task = analysis.problem, refutation, refutation.step.task
    reservoirs = [problem.reservoirs[index] for index in sorted(causes.reservoirs)]
    others, bounds = sorted(causes.tasks - {task}), analysis.task_bounds[task].tolist()
    limits = [f"the {reservoir.supply.noun} of {reservoir.probe}" for reservoir in reservoirs]
    limits += [f"link {problem.links[lag].id}" for lag in sorted(causes.lags)]
    message = f"{problem.name(task)} fits nowhere from {analysis.clock.span(bounds[EST], bounds[LCT])}"
    message += f" beside {listed(map(problem.name, others))}" if others else ""
    message += f", given {listed(limits)}." if limits else "."
    proved = 0
    if RULES[step.rule].only_fails:
        names = listed(map(problem.name, sorted((task, *step.others))), 6)
        message = f"{names} cannot all fit in their windows on {describe_task_set(analysis, step)}"
        # Once other rules have narrowed the windows, the excess may be far more than the plan lacks.
        if _reads_requests_alone(analysis, step):
            message += f": {format_duration(excess)} is missing."
            proved = excess
        else:
            message += f", given {listed([*limits, 'what else limits them'])}."
    kind = reservoirs[0].id.kind if reservoirs else kind_of(analysis, step)
    probe = reservoirs[0].probe if reservoirs else analysis.plan.experiments[task].probe
    return Finding(
        kind,
        "conflict",
        message,
        (task, *others),
        probe,
        (bounds[EST], bounds[LCT]),
        tuple(sorted(causes.lags)),
        missing_time=excess,
        trace=lambda: causes,
        brief=Brief.of_time(probe, "No room", bounds[EST], proved),
    )


def _reads_requests_alone(analysis: Analysis, step: Step) -> bool:
    """Whether the bounds that a deduction rests on are those of the requests."""
    tasks = analysis.problem.tasks

    def is_requested(bound: int, value: int) -> bool:
        if task_of(bound) >= len(tasks):
            return bool(analysis.network.store.given[bound] == value)
        opens, closes, shortest, *_ = tasks[task_of(bound)]
        return value == (opens, shortest - closes, opens + shortest, -closes)[column_of(bound)]

    return all(is_requested(*fact) for fact in (*step.premises, *filter(None, [step.parent])))


def from_advice(analysis: Analysis, probe: str, balances: Balances, advice: Advice) -> Finding:
    supply = analysis.problem.reservoirs[analysis.problem.reservoir_index[balances.reservoir]].supply
    kind, amount = supply.kind.key, supply.kind.format
    names = listed(map(analysis.problem.name, advice.tasks))
    when, need, room = (
        f"from {analysis.clock.span(advice.start, advice.end)}",
        amount(advice.need),
        amount(advice.room),
    )
    balance = f"the {supply.noun} balance of {probe} {when}"
    figures = f"{need} needed, {room} available"
    if advice.rule is Rule.ENOUGH:
        message = (
            f"Every {supply.noun} balance of {probe} holds whatever dates are chosen, with {room} to spare."
        )
    elif advice.rule is Rule.SHORT:
        missing = supply.kind.format_missing(advice.need - advice.room)
        message = f"Even at best, {balance} is {missing} short: {figures}."
    elif advice.rule is Rule.PLACED_TOO_MUCH:
        message = f"What is placed ({names}) alone breaks {balance}: {figures}. Move or shorten some of it."
    elif advice.rule is Rule.FLOATING_TOO_MUCH:
        message = f"What floats ({names}) alone breaks {balance}: {figures}. Deselect some of it."
    elif advice.rule is Rule.FLOATING_ONE:
        message = f"{names}: deselect it, or something else, to mend {balance}. "
        message += f"It needs at least {need}; {room} is left for it."
    else:
        aim = (
            f"to mend {balance}"
            if advice.rule is Rule.PLACED_ONE
            else f"to keep {balance} whatever the others do"
        )
        message = f"{names}: {_allowance(analysis, balances, advice)}, {aim}."
    brief = Brief(probe, f"{_ADVICE.get(advice.rule, 'Limit from')} {supply.noun}", advice.start)
    if advice.rule in (Rule.SHORT, Rule.PLACED_TOO_MUCH, Rule.FLOATING_TOO_MUCH):
        brief = brief._replace(amount=supply.kind.format_missing(advice.need - advice.room))
    return Finding(kind, "advice", message, advice.tasks, probe, (advice.start, advice.end), brief=brief)


def _allowance(analysis: Analysis, balances: Balances, advice: Advice) -> str:
    """The limit on one task's time in an interval, as the limit on a date where it comes to that."""
    step = SECOND if advice.allowed >= 60 * SECOND else 1
    allowed = math.floor(advice.allowed / step + 1e-5) * step
    bounds = balances.users.bounds[balances.users.tasks == advice.tasks[0]][0]
    starts_before, ends_after = bounds[EST] < advice.start, bounds[LCT] > advice.end
    if not starts_before and not ends_after:
        return f"at most {format_duration(allowed)}"
    inside = f"at most {format_duration(allowed)} in the interval"
    if starts_before and ends_after:
        return inside
    if starts_before:
        return f"end by {analysis.clock.format(advice.start + allowed)} ({inside})"
    return f"start at {analysis.clock.format(advice.end - allowed)} or later ({inside})"
