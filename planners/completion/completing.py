"""The way into the completion planner: picks the search for an objective, and words its result."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.units import SECOND
from netlander.model.wording import listed
from netlander.planners.compiling import compiling_is_free
from netlander.planners.completion.blockers import explain_left_out
from netlander.planners.completion.fairness import FairSearch
from netlander.planners.completion.groups import selection_groups
from netlander.planners.completion.options import CompletionOptions, Objective
from netlander.planners.completion.overload import find_overload
from netlander.planners.completion.quick import QuickSearch
from netlander.planners.completion.refuter import Refuter
from netlander.planners.completion.search import LARGE_PLAN, Search
from netlander.planners.completion.watches.watching import lengthen_watches, seconds_for_watches
from netlander.planners.completion.wording import completed, impossible, overloaded
from netlander.planners.monitor import Monitor, Proposal
from netlander.workbench.analysis import Analysis
from netlander.workbench.engine import Engine

_SHARE_FOR_BLOCKERS, _MOST_FOR_BLOCKERS_S = 0.06, 5.0
_TOO_CROWDED = (
    "The full search was not run: thousands of floating experiments compete for the same time, which would "
    "take gigabytes. Narrow their windows, or try the quick search."
)
_NO_DATES = "Proved impossible: no dates keep every rule."


def complete(plan: Plan, options: CompletionOptions, monitor: Monitor) -> Proposal:
    if options.is_quick and options.is_choosing:
        raise PlanError("the quick completion places all that is selected; it does not choose by priority")
    if options.only is not None:
        return _complete_some(plan, options, monitor)
    with compiling_is_free(monitor):
        monitor.tell("Analysing the plan")
        if options.is_choosing:
            return _choose(plan, options, monitor)
        analysis = Engine(plan, monitor.clock).analysis
        if analysis.is_infeasible:
            return impossible(analysis)
        place = _place_quickly if options.is_quick else _place
        proposal = place(analysis, options.objective, _leaving_time(plan, options, monitor))
        return _stretched(plan, proposal, options, monitor)


def _leaving_time(plan: Plan, options: CompletionOptions, monitor: Monitor) -> Monitor:
    """For a search that ends early enough for stretching, if it has a plan by then."""
    spare, has_plan = seconds_for_watches(plan, options, monitor.left), False

    def offer(proposal: Proposal) -> None:
        nonlocal has_plan
        has_plan = True
        monitor.offer(proposal)

    part = monitor.part(monitor.left, lambda: has_plan and monitor.left < spare)
    part.offer = offer
    return part


def _stretched(plan: Plan, proposal: Proposal, options: CompletionOptions, monitor: Monitor) -> Proposal:
    if not (options.stretches and proposal.plan):
        return proposal
    monitor.offer(proposal)
    longer, notes = lengthen_watches(plan, proposal.plan, options, monitor)
    bound = None if proposal.bound is None else Fraction(-round(proposal.bound * SECOND))
    return replace(completed(plan, longer, options.objective, bound), notes=[*proposal.notes, *notes])


def _place_quickly(analysis: Analysis, objective: Objective, monitor: Monitor) -> Proposal:
    monitor.tell("Looking for a plan")
    quick = QuickSearch(analysis)
    if objective == "makespan":
        found = quick.shortest(monitor, lambda plan: monitor.offer(completed(analysis.plan, plan, objective)))
    else:
        found = quick.complete(monitor)
    if found is None:
        return Proposal(
            "not found", "The quick search found no dates. That proves nothing: try the full search."
        )
    return completed(analysis.plan, found, objective)


def _place(analysis: Analysis, objective: Objective, monitor: Monitor) -> Proposal:
    def offer(found: Plan) -> None:
        refuter.stop()
        monitor.offer(completed(analysis.plan, found, objective))

    if len(analysis.plan.experiments) >= LARGE_PLAN and (overload := find_overload(analysis)):
        return overloaded(analysis, overload)
    search = Search(analysis, objective, offer)
    with Refuter(analysis, monitor) as refuter:
        search.run(monitor.part(monitor.left, lambda: refuter.proof is not None))
        if not search.is_proved:
            refuter.wait()
    if search.best:
        return replace(completed(analysis.plan, search.best, objective, search.bound), notes=_limits(search))
    if refuter.proof:
        return impossible(refuter.proof)
    if search.is_proved:
        return Proposal("impossible", f"{_NO_DATES} Choosing by priority keeps what fits.")
    if search.is_too_crowded:
        return Proposal("not found", "No plan was found. One may still exist.", notes=_limits(search))
    return monitor.nothing_found()


def _limits(search: Search) -> list[str]:
    return [_TOO_CROWDED] if search.is_too_crowded and not search.is_proved else []


def _choose(plan: Plan, options: CompletionOptions, monitor: Monitor) -> Proposal:
    selections = selection_groups(plan)
    least = Engine(
        _without(plan, {plan.experiments[t].id for together in selections.optional for t in together}),
        monitor.clock,
    ).analysis

    def worded(found: Plan, bound: Fraction | None = None) -> Proposal:
        if isinstance(search, FairSearch):
            return search.proposal(found)
        return completed(plan, found, "priority", bound)

    def offer(found: Plan) -> None:
        monitor.offer(worded(found))

    whole = Engine(plan, monitor.clock).analysis
    search = FairSearch(whole, offer) if options.objective == "fair" else Search(whole, "priority", offer)
    options = replace(options, objective="priority")  # Watches are lengthened in the same way for both.
    # What must stay is settled first. That gives a plan to fall back on, or the proof that there is none.
    if least.verdict == "valid":
        search.take(least.plan)
    else:
        quiet = monitor.part(monitor.left)
        quiet.offer = lambda _: None
        first = impossible(least) if least.is_infeasible else _place(least, "feasible", quiet)
        if not first.plan:
            return _naming_groups(first, plan, selections.mandatory)
        search.take(first.plan)
    spare = min(monitor.left * _SHARE_FOR_BLOCKERS, _MOST_FOR_BLOCKERS_S)
    for_watches = seconds_for_watches(plan, options, monitor.left)
    search.run(monitor.part(monitor.left - spare - for_watches))
    assert search.best
    monitor.offer(worded(search.best, search.bound))
    monitor.tell("Finding what blocks the rest")
    best, notes = explain_left_out(search.best, monitor.part(monitor.left - for_watches), monitor.part(spare))
    notes = [*_limits(search), *notes]
    monitor.offer(replace(worded(best, search.bound), notes=notes))
    best, more = lengthen_watches(plan, best, options, monitor)
    return replace(worded(best, search.bound), notes=[*notes, *more])


def _naming_groups(failure: Proposal, plan: Plan, mandatory: list[int]) -> Proposal:
    if failure.status != "impossible" or not mandatory:
        return failure
    kept = [plan.experiments[task] for task in mandatory]
    notes = (
        [f"What is locked cannot be left out: {listed(locked)}."]
        if (locked := [e.id for e in kept if e.locked])
        else []
    )
    if groups := list(dict.fromkeys(f'"{e.group}"' for e in kept if not e.locked)):
        notes.append(
            f"A group with a placed or locked experiment cannot be left out. That holds for {listed(groups)}."
        )
    return Proposal(
        "impossible", failure.summary if failure.notes else _NO_DATES, notes=[*failure.notes, *notes]
    )


def _without(plan: Plan, names: Collection[str]) -> Plan:
    return replace(
        plan, experiments=tuple(replace(e, selected=False) if e.id in names else e for e in plan.experiments)
    )


def _complete_some(plan: Plan, options: CompletionOptions, monitor: Monitor) -> Proposal:
    """Dates that leave room for the other floating experiments, if such dates are found in half the time."""
    if options.objective != "feasible":
        raise PlanError("only some experiments can be placed with the objective feasible alone")
    others = {e.id for e in plan.experiments if e.state == "floating"} - set(options.only or ())

    def kept(proposal: Proposal, *notes: str) -> Proposal:
        if proposal.plan is None:
            return proposal
        pairs = zip(plan.experiments, proposal.plan.experiments, strict=True)
        part = replace(plan, experiments=tuple(old if old.id in others else new for old, new in pairs))
        return replace(completed(plan, part, "feasible"), notes=[*notes, *proposal.notes])

    def attempt(whole: Plan, seconds: float) -> Proposal:
        part = monitor.part(seconds)
        part.offer = lambda proposal: monitor.offer(kept(proposal))
        proposal = complete(whole, replace(options, only=None, stretches=False), part)
        rest = monitor.part(monitor.left)
        rest.offer = part.offer
        with compiling_is_free(monitor):
            return _stretched(whole, proposal, options, rest)

    first = attempt(plan, monitor.left / 2 if others else monitor.left)
    if not others:
        return kept(first)
    if first.plan:
        return kept(first, "The experiments that still float can all be placed too.")
    doubt = "cannot all be placed" if first.status == "impossible" else "may not all find room"
    return kept(attempt(_without(plan, others), monitor.left), f"The experiments that still float {doubt}.")
