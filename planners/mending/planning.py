"""The way into the mending planner: finds a first valid plan, improves it, and words the result."""

from contextlib import suppress
from dataclasses import replace

from netlander.model.editing.edits import Edit
from netlander.model.plan import Plan
from netlander.model.times.clock import Clock
from netlander.model.wording import listed
from netlander.planners.compiling import compiling_is_free
from netlander.planners.completion.completing import complete
from netlander.planners.completion.first_fit import first_fit
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.completion.wording import impossible
from netlander.planners.finishing.follower import Follower
from netlander.planners.mending.improver import Improver
from netlander.planners.mending.scope import Scope
from netlander.planners.mending.search import SMALL_PLAN, MendingSearch
from netlander.planners.mending.shedding import shed, take_back
from netlander.planners.mending.wording import mended
from netlander.planners.monitor import Monitor, OutOfTime, Proposal

_SHARE_FOR_FLOATING = 0.4


def mend(plan: Plan, monitor: Monitor) -> Proposal:
    with compiling_is_free(monitor):
        monitor.tell("Analysing the plan")
        judge, scope, clock = Follower(), Scope(plan), monitor.clock or Clock(plan.epoch)
        if judge.analysis_of(plan).verdict == "valid":
            return Proposal("best", "The plan is valid, and needs no mending.", plan)
        try:
            least = _what_must_stay(scope, judge, clock, monitor)
            if not least.plan:
                return least
            monitor.tell("Looking for a mending")
            first = _first_mending(scope, least.plan, judge, monitor)
        except OutOfTime:
            return monitor.nothing_found("a mending")

        def offer(found: Plan) -> None:
            monitor.offer(mended(scope, found, clock, "nothing"))

        offer(first)
        monitor.tell("Looking for fewer changes")
        improver = Improver(scope, first, judge, offer)
        search = MendingSearch(scope, improver)
        with suppress(OutOfTime):
            search.run(monitor)
        return mended(scope, improver.best, clock, search.proved)


def _what_must_stay(scope: Scope, judge: Follower, clock: Clock, monitor: Monitor) -> Proposal:
    """A valid plan with all dropped that may be; or why there is none."""
    bare = scope.dropping(scope.plan, scope.droppable)
    if judge.analysis_of(bare).verdict == "valid":
        return Proposal("found", "", bare)
    if (frozen := judge.analysis_of(scope.dropping(bare, scope.loose))).is_infeasible:
        summary = "No mending exists, even with every request dropped that has not started and is not locked."
        return replace(impossible(frozen.on_clock(clock)), summary=summary)
    kept = sorted(scope.loose - scope.droppable)
    found = _completed(bare, monitor.part(monitor.left * _SHARE_FOR_FLOATING))
    if not found.plan:
        found = _completed(scope.releasing(bare, kept), monitor)
    if found.status != "impossible":
        return found
    names = listed((scope.homes[task].id for task in kept), 8)
    note = f"What is locked, or grouped with a locked or started run, cannot be dropped: {names}."
    return Proposal(
        "impossible", "No mending exists: what must be kept has no dates.", notes=[note, *found.notes]
    )


def _first_mending(scope: Scope, least: Plan, judge: Follower, monitor: Monitor) -> Plan:
    plan, gone = scope.restoring(least, scope.droppable), list[int]()
    floating = [task for task in scope.droppable if not scope.homes[task].placement]
    if floating and len(scope.loose) > SMALL_PLAN:
        plan, gone = shed(scope, plan, judge, monitor)
        plan = _completed(plan, monitor.part(monitor.left * _SHARE_FOR_FLOATING)).plan or _roughly_dated(
            scope, plan, judge, monitor
        )
    plan = scope.dropping(plan, scope.with_units(t for t in floating if not plan.experiments[t].placement))
    plan, more = shed(scope, plan, judge, monitor)
    return take_back(scope, plan, gone + more, judge, monitor)


def _completed(plan: Plan, monitor: Monitor) -> Proposal:
    quiet = monitor.part(monitor.left)
    quiet.offer = lambda _: None
    return complete(plan, CompletionOptions(), quiet)


def _roughly_dated(scope: Scope, plan: Plan, judge: Follower, monitor: Monitor) -> Plan:
    """What floats gets dates that may break a level. What finds none still floats."""
    rough = first_fit(judge.analysis_of(plan), True, monitor, plan.time_grid) or plan
    runs = rough.experiments
    dated = {t: runs[t] for t in scope.droppable if runs[t].placement and plan.experiments[t].selected}
    return Edit(dated).apply(plan)
