"""What placed runs ask of the contacts: to be `during` one, or `outside` all of them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from netlander.model.plan import Plan
from netlander.planners.relay.program import Program, Slot
from netlander.resources.conditions.named import intervals_of
from netlander.resources.conditions.spans import gaps_in, holds, within
from netlander.resources.conditions.windows import Limit, Windows

_DURING, _OUTSIDE = Limit("during", "contact"), Limit("outside", "contact")


class Need(NamedTuple):
    """A placed run that must lie within contacts, with the position of its probe."""

    experiment: str
    probe: int
    start: int
    end: int


def needs_of(plan: Plan) -> list[Need]:
    return list(_runs_with(plan, _DURING))


def locked_windows(plan: Plan) -> list[Need]:
    """Of the locked requests that float and depend on contacts. The contacts that are there stay."""
    return [*_locked_with(plan, _DURING), *_locked_with(plan, _OUTSIDE)]


def unmet(plan: Plan, needs: Sequence[Need]) -> list[Need]:
    covers = {probe: intervals_of(plan, plan.probes[probe], "contact") for probe in {n.probe for n in needs}}
    return [need for need in needs if not holds(covers[need.probe], need.start, need.end)]


def barred_slots(plan: Plan, program: Program) -> Iterator[Slot]:
    for _, probe, start, end in (*_runs_with(plan, _OUTSIDE), *_locked_with(plan, _OUTSIDE)):
        if start < end:
            yield from (slot for slot, _ in program.within(probe, start, end))


def slots_for(need: Need, kept: Plan, program: Program, step: int) -> list[list[Slot]]:
    """For a need that the kept contacts leave unmet: lists of slots, of each of which one must be on."""
    _, probe, start, end = need
    if start == end:
        return [[slot for slot, _ in program.within(probe, start - 1, end + 1)]]
    gaps = within(gaps_in(intervals_of(kept, kept.probes[probe], "contact"), kept.horizon), start, end)
    steps = {at for since, until in gaps if since < until for at in range(since // step, -(-until // step))}
    return [[slot for slot, _ in program.within(probe, at * step, at * step + step)] for at in sorted(steps)]


def _runs_with(plan: Plan, limit: Limit) -> Iterator[Need]:
    """Those that are not over, on the probes whose contacts are chosen."""
    windows, served = Windows(plan), {p.id: index for index, p in enumerate(plan.probes) if p.visibility}
    for own in plan.experiments:
        is_over = own.has_started(plan.now) and (own.end or 0) <= (plan.now or 0)
        if own.placement and not is_over and own.probe in served and limit in windows.limits(own, own.mode):
            yield Need(own.id, served[own.probe], *own.placement)


def _locked_with(plan: Plan, limit: Limit) -> Iterator[Need]:
    """The windows of locked requests that float."""
    windows, served = Windows(plan), {p.id: index for index, p in enumerate(plan.probes) if p.visibility}
    for own in (each for each in plan.experiments if each.locked and each.state == "floating"):
        modes = own.mode, *own.alternatives
        if own.probe in served and any(limit in windows.limits(own, mode) for mode in modes):
            yield Need(own.id, served[own.probe], *own.unwaived(plan.horizon).window)
