"""Moves `now`, and says what that does to the requests."""

from dataclasses import replace
from typing import NamedTuple

from netlander.model.errors import PlanError
from netlander.model.plan import Experiment, Plan
from netlander.model.times.clock import Clock
from netlander.model.wording import counted, listed
from netlander.resources.conditions.windows import Windows

MOST_NAMED = 8


class Updated(NamedTuple):
    """A plan, a sentence on what was done to it, and others on what the operator should know."""

    plan: Plan
    summary: str
    notes: list[str]


def has_room(plan: Plan, windows: Windows, request: Experiment) -> bool:
    """Whether its windows and conditions leave it a run from now on, in any of its modes."""
    names = request.mode, *request.alternatives
    lengths = {mode.id: (request.duration or mode.duration)[0] for mode in plan.modes if mode.id in names}
    floating = replace(request, start=None, end=None, outcome=None)
    return any(windows.allowed(floating, mode).longest_span(n) >= n for mode, n in lengths.items())


def set_now(plan: Plan, now: int | None, clock: Clock) -> Updated:
    """None clears it. No request is changed."""
    if now is not None and not 0 <= now <= plan.horizon:
        way_out = " Roll over to plan beyond its end." if now > 0 else ""
        raise PlanError(f"{clock.format(now)} is outside the plan: {clock.span(0, plan.horizon)}.{way_out}")
    new = replace(plan, now=now)
    before, after, notes = Windows(plan), Windows(new), []
    passed = [
        e.id
        for e in plan.experiments
        if e.state == "floating" and not has_room(new, after, e) and has_room(plan, before, e)
    ]
    if passed:
        notes.append(
            f"Too late for {counted(len(passed), 'floating request')}: {listed(passed, MOST_NAMED)}. "
            "Each is a conflict until it is marked as done, given a later window, or deselected."
        )
    if ahead := [e.id for e in plan.experiments if e.is_history(plan.now) and not e.is_history(now)]:
        notes.append(f"No longer past, so the rules apply to their real dates: {listed(ahead, MOST_NAMED)}.")
    if now is None:
        return Updated(new, "Now is cleared, and nothing is frozen by it.", notes)
    started = sum(e.has_started(now) for e in plan.experiments)
    return Updated(
        new, f"Now is {clock.format(now)}. Started, and so frozen: {counted(started, 'run')}.", notes
    )
