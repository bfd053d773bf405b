"""Finishes a plan, and words the result."""

import math
from collections.abc import Collection
from dataclasses import replace

from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.units import format_duration
from netlander.model.wording import counted
from netlander.planners.completion.blockers import explain_left_out
from netlander.planners.completion.quick import Quick
from netlander.planners.completion.search import Search, worth
from netlander.planners.completion.wish import Objective, Wish
from netlander.planners.monitor import Monitor, Proposal
from netlander.workbench.analysis import Analysis
from netlander.workbench.engine import Engine
from netlander.workbench.findings import Findings

_SHARE_FOR_BLOCKERS, _MOST_FOR_BLOCKERS_S = 0.06, 5.0


def complete(plan: Plan, wish: Wish, monitor: Monitor) -> Proposal:
    if wish.is_quick and wish.objective == "priority":
        raise PlanError("the quick completion places all that is selected; it does not choose by priority")
    if wish.only is not None:
        return _complete_some(plan, wish, monitor)
    analysis = Engine(plan).analysis
    sure = Engine(_without(plan, _undated(plan))).analysis if wish.objective == "priority" else analysis
    monitor.start()
    if sure.is_infeasible:
        return _impossible(sure)

    def offer(found: Plan) -> None:
        monitor.offer(_proposal(plan, found, wish.objective, False, math.inf))

    if wish.is_quick:
        quick = Quick(analysis)
        found = quick.shortest(monitor, offer) if wish.objective == "makespan" else quick.complete(monitor)
        if found is None:
            return Proposal(
                "not found", "The quick search found no dates. That proves nothing: try the full search."
            )
        return _proposal(plan, found, wish.objective, wish.objective == "feasible", math.inf)
    search = Search(analysis, wish.objective, offer)
    spare = min(monitor.left * _SHARE_FOR_BLOCKERS, _MOST_FOR_BLOCKERS_S) * (wish.objective == "priority")
    if wish.objective == "priority" and all(not e.group or not e.placement for e in plan.experiments):
        search.take(sure.plan)
    search.run(monitor.part(monitor.left - spare))
    if search.best is None:
        if search.is_proved:
            hint = " Choosing by priority keeps what fits." * (wish.objective != "priority")
            return Proposal("impossible", f"Proved impossible: no dates keep every rule.{hint}")
        cause = "The search was stopped" if monitor.is_cancelled() else "The time ran out"
        return Proposal("not found", f"{cause} before a plan was found. One may still exist.")
    best, notes = search.best, list[str]()
    if wish.objective == "priority":
        monitor.tell("Finding what blocks the rest")
        best, notes = explain_left_out(best, monitor.part(spare))
    is_best = search.is_proved or worth(best, wish.objective) >= search.bound
    return replace(_proposal(plan, best, wish.objective, is_best, search.bound), notes=notes)


def _undated(plan: Plan) -> set[str]:
    return {experiment.id for experiment in plan.experiments if not experiment.placement}


def _without(plan: Plan, names: Collection[str]) -> Plan:
    return replace(
        plan, experiments=tuple(replace(e, selected=False) if e.id in names else e for e in plan.experiments)
    )


def _complete_some(plan: Plan, wish: Wish, monitor: Monitor) -> Proposal:
    """Dates that leave room for the other floating experiments, if such dates are found in half the time."""
    if wish.objective != "feasible":
        raise PlanError("only some experiments can be placed with the objective feasible alone")
    others = {e.id for e in plan.experiments if e.state == "floating"} - set(wish.only or ())

    def kept(proposal: Proposal, *notes: str) -> Proposal:
        if proposal.plan is None:
            return proposal
        pairs = zip(plan.experiments, proposal.plan.experiments, strict=True)
        part = replace(plan, experiments=tuple(old if old.id in others else new for old, new in pairs))
        return replace(_proposal(plan, part, "feasible", True, math.inf), notes=notes)

    def attempt(whole: Plan, seconds: float) -> Proposal:
        return complete(
            whole, replace(wish, only=None), Monitor(seconds, monitor.is_cancelled, tell=monitor.tell)
        )

    first = attempt(plan, monitor.left / 2 if others else monitor.left)
    if first.plan or not others:
        return kept(first, *["The experiments that still float can all be placed too."] * bool(others))
    doubt = "cannot all be placed" if first.status == "impossible" else "may not all find room"
    return kept(attempt(_without(plan, others), monitor.left), f"The experiments that still float {doubt}.")


def _impossible(analysis: Analysis) -> Proposal:
    conflicts = [finding.message for finding in Findings(analysis).of("conflict")]
    return Proposal(
        "impossible",
        f"Proved impossible: the plan has {counted(len(conflicts), 'conflict')}.",
        notes=conflicts,
    )


def _proposal(old: Plan, new: Plan, objective: Objective, is_best: bool, bound: float) -> Proposal:
    pairs = zip(old.experiments, new.experiments, strict=True)
    summary = (
        f"{counted(sum(bool(after.placement and not e.placement) for e, after in pairs), 'experiment')} "
        f"placed"
    )
    value, has_bound = worth(new, objective), math.isfinite(bound) and not is_best
    if objective == "priority":
        asked = sum(max(experiment.priority, 0) for experiment in old.experiments)
        summary += (
            f", {sum(not e.selected for e in new.experiments):,} left out. Priority {value:g} of {asked:g}"
        )
        summary += f"; no plan keeps more than {bound:g}" * has_bound
    elif objective == "makespan":
        summary += f". The last ends after {format_duration(-value)}"
        summary += f"; no plan ends before {format_duration(-bound)}" if has_bound else ""
        value, bound = -value / 1000, -bound / 1000
    summary += ": proved best." if is_best and objective != "feasible" else "."
    return Proposal(
        "best" if is_best else "found",
        summary,
        new,
        (),
        value,
        value if is_best else bound if has_bound else None,
    )
