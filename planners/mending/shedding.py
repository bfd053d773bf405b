"""A first mending, by drops alone: the lowest priorities go until the plan holds, and what fits returns."""

from collections.abc import Iterator

from netlander.model.plan import Plan
from netlander.planners.finishing.follower import Follower
from netlander.planners.mending.scope import Scope
from netlander.planners.monitor import Monitor
from netlander.resources.envelope.envelope import Envelope, Shortfall
from netlander.workbench.analysis import Analysis


def shed(scope: Scope, plan: Plan, judge: Follower, monitor: Monitor) -> tuple[Plan, list[int]]:
    """A plan with no conflict, if there is none without the droppable; and what went, in that order."""
    gone: list[int] = []
    while (analysis := judge.analysis_of(plan)).is_infeasible:
        monitor.check()
        left = {task for task in scope.droppable if plan.experiments[task].selected}
        if not left:
            break
        victims = sorted(left & analysis.tasks_in_conflict) or [
            task
            for envelope in analysis.envelopes
            for shortfall in envelope.shortfalls
            for task in _cheapest_users(scope, envelope, shortfall, left)
        ]
        victims = victims or _rival_writers(scope, analysis, left) or sorted(left)
        gone += victims
        plan = scope.dropping(plan, scope.with_units(victims))
    return plan, gone


def take_back(scope: Scope, plan: Plan, gone: list[int], judge: Follower, monitor: Monitor) -> Plan:
    """Returns to a valid plan each unit that fits where it was: by priority, and the last gone first."""
    for unit in dict.fromkeys(scope.unit_of[task] for task in sorted(gone, key=scope.priority)[::-1]):
        if monitor.left and all(scope.homes[task].placement for task in unit):
            fuller = scope.restoring(plan, unit)
            plan = fuller if judge.analysis_of(fuller).verdict == "valid" else plan
    return plan


def _cheapest_users(scope: Scope, envelope: Envelope, shortfall: Shortfall, left: set[int]) -> Iterator[int]:
    """Enough to make up what is missing: by priority, and then the largest first."""
    tasks, amounts = envelope.consumers(shortfall.since, shortfall.deepest)
    users = [user for user in zip(tasks.tolist(), amounts.tolist(), strict=True) if user[0] in left]
    missing = shortfall.missing
    for task, amount in sorted(users, key=lambda user: scope.priority(user[0])):
        yield task
        if (missing := missing - amount) <= 0:
            return


def _rival_writers(scope: Scope, analysis: Analysis, left: set[int]) -> list[int]:
    """A zone may overflow through runs that write to others. These are the lowest in priority of them."""
    involved = {
        task
        for envelope in analysis.envelopes
        for shortfall in envelope.shortfalls
        for task in envelope.involved(shortfall.since, shortfall.deepest).tolist()
    } & left
    lowest = min(map(scope.priority, involved), default=None)
    return sorted(task for task in involved if scope.priority(task) == lowest)
