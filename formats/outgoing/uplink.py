"""The stretch of time that a command list covers, if that is not the whole plan."""

from typing import NamedTuple

import numpy as np

from netlander.model.errors import PlanError
from netlander.model.plan import Contact, Plan, Probe
from netlander.model.task_bounds import EST, LCT, LST
from netlander.model.units import format_utc
from netlander.model.wording import counted, listed
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.uplinks import coming_contacts

_MOST_NAMED = 8


class Scope(NamedTuple):
    """Each probe's next uplink; or else the times from `start` (by default, now) to `end`."""

    is_next_uplink: bool = False
    start: int | None = None
    end: int | None = None


class Stretch(NamedTuple):
    """What one probe's list covers, with sentences that say so."""

    start: int
    end: int
    words: list[str]
    closing: Contact | None = None  # the contact at its end, for which the radio must come on
    undated: int = 0  # the requests that must start before its end, and still float


def stretches(analysis: Analysis, scope: Scope, only: str | None) -> dict[str, Stretch]:
    plan, found = analysis.plan, {}
    for number, probe in enumerate(plan.probes):
        if only in (None, probe.id):
            stretch = _next_uplink(plan, probe) if scope.is_next_uplink else _between(plan, scope)
            found[probe.id] = _with_floating(analysis, number, stretch, scope.is_next_uplink)
    return found


def _between(plan: Plan, scope: Scope) -> Stretch:
    now, asked = max(plan.now or 0, 0), scope.start or 0
    start, end = max(asked, now), plan.horizon if scope.end is None else min(scope.end, plan.horizon)
    if end <= start:
        bounds = f"from {_span(plan, now, plan.horizon)}"
        raise PlanError(
            f"the list must end after it starts, and cover some of what is still to come: {bounds}"
        )
    past = ["What comes before now is left out."] if scope.start is not None and max(asked, 0) < now else []
    return Stretch(start, end, [f"Covers {_span(plan, start, end)}.", *past])


def _next_uplink(plan: Plan, probe: Probe) -> Stretch:
    now, contacts = max(plan.now or 0, 0), coming_contacts(plan, probe)
    if not contacts:
        return Stretch(now, now, ["No contact is left for an uplink, so nothing is covered."])
    start, after = contacts[0].start, next((c for c in contacts if c.start >= contacts[0].end), None)
    end, until = (after.start, "the contact after it") if after else (plan.horizon, "the end of the plan")
    words = [f"Covers {_span(plan, start, end)}: from the next contact until {until}."]
    runs = ((e.id, e.placement) for e in plan.experiments if e.probe == probe.id and not e.outcome)
    if before := [name for name, dates in runs if dates and any(now <= time < start for time in dates)]:
        words.append(f"Due before this uplink, so must be on board already: {listed(before, _MOST_NAMED)}.")
    return Stretch(start, end, words, after)


def _with_floating(analysis: Analysis, probe: int, stretch: Stretch, is_uplink: bool) -> Stretch:
    bounds, is_own = analysis.task_bounds, analysis.is_floating & (analysis.problem.probe_of == probe)
    late = is_own & (bounds[:, LST] < stretch.start) & is_uplink
    may = (
        is_own
        & ~late
        & (bounds[:, EST] < stretch.end)
        & (bounds[:, LCT] > stretch.start)
        & (stretch.start < stretch.end)
    )
    must = may & ((bounds[:, LST] < stretch.end) | (stretch.end == analysis.plan.horizon))
    words = [
        f"WARNING: not commanded, as still floating: {counted(len(names), 'request')} that {fate} "
        f"({listed(names, _MOST_NAMED)})."
        for chosen, fate in (
            (late, "must start before this uplink"),
            (must, "cannot wait for a later list"),
            (may & ~must, "could run in this stretch"),
        )
        if (names := [analysis.problem.name(task) for task in np.flatnonzero(chosen).tolist()])
    ]
    return stretch._replace(words=stretch.words + words, undated=int((late | must).sum()))


def _span(plan: Plan, start: int, end: int) -> str:
    return f"{format_utc(plan.epoch, start)} to {format_utc(plan.epoch, end)}"
