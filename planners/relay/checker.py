"""Checks a plan's contacts against the relay rules, in continuous time. It knows nothing of the solver."""

import bisect
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from netlander.model.plan import Contact, ContactLimit, Plan, Probe
from netlander.model.times.clock import Clock
from netlander.model.units import DAY, SECOND, format_duration
from netlander.planners.relay.rules import Rules, Spans, between_earth_passes, downlink_rate, overlap
from netlander.resources.reservoirs.memory import MEMORY

Made = tuple[Probe, Contact]
BUFFER_ROUNDING = 1e-13  # The share of a buffer that is put down to rounding.


class Breach(NamedTuple):
    """A buffer's breach has the `span` between its two Earth passes."""

    words: str
    contacts: list[Made]
    span: tuple[int, int] | None = None


def joined_visibility(probe: Probe) -> dict[str | None, list[tuple[int, int]]]:
    """For each orbiter. Windows that touch are one."""
    found: dict[str | None, list[tuple[int, int]]] = defaultdict(list)
    for span in sorted(probe.visibility, key=lambda span: span.start):
        own = found[span.orbiter]
        if own and span.start <= own[-1][1]:
            own[-1] = own[-1][0], max(own[-1][1], span.end)
        else:
            own.append((span.start, span.end))
    return found


def breaches(plan: Plan, rules: Rules, clock: Clock) -> Iterator[Breach]:
    """What only contacts that are over have broken is history."""
    found = _ever(plan, rules, clock)
    return (each for each in found if plan.now is None or any(c.end > plan.now for _, c in each.contacts))


def _ever(plan: Plan, rules: Rules, clock: Clock) -> Iterator[Breach]:
    by_orbiter: dict[str | None, list[Made]] = defaultdict(list)
    for probe in plan.probes:
        made, seen = [(probe, contact) for contact in probe.contacts], joined_visibility(probe)
        for _, contact in made:
            by_orbiter[contact.orbiter].append((probe, contact))
            name = f"The contact of {probe.id} at {clock.format(contact.start)}"
            opened = bisect.bisect_right(seen[contact.orbiter], contact.start, key=lambda span: span[0])
            if probe.visibility and not (opened and contact.end <= seen[contact.orbiter][opened - 1][1]):
                yield Breach(f"{name} is outside its visibility.", [(probe, contact)])
            if contact.end - contact.start < rules.least:
                yield Breach(f"{name} is shorter than {format_duration(rules.least)}.", [(probe, contact)])
        yield from _too_close(made, 0, f"{probe.id} has one antenna", clock)
        days = sorted({day for _, c in made for day in range(c.start // DAY, c.end // DAY + 1)})
        daily = (ContactLimit(day * DAY, day * DAY + DAY, rules.daily_limit) for day in days)
        yield from _too_long(made, probe.id, (*daily, *probe.contact_limits), clock)
    orbiters = {orbiter.id: orbiter for orbiter in plan.orbiters}
    for key, made in by_orbiter.items():
        own, name = orbiters.get(key or ""), key or "The orbiter"
        pause = rules.reconfiguration if own is None or own.reconfiguration is None else own.reconfiguration
        yield from _too_close(made, pause, f"{name} needs {format_duration(pause)} between contacts", clock)
        if own:
            yield from _too_long(made, name, own.contact_limits, clock)
        if own and own.buffer_bit is not None:
            spans = _spans(made)
            for span in between_earth_passes(own.earth_passes, plan.horizon):
                inside = [each for each in spans.meeting(*span) if overlap(each[1], *span)]
                inside = [each for each in inside if not each[1].missed]
                bits = math.fsum(downlink_rate(*each) * overlap(each[1], *span) for each in inside) / SECOND
                if bits > own.buffer_bit * (1 + BUFFER_ROUNDING):
                    extra = MEMORY.format_missing(bits - own.buffer_bit)
                    words = f"The buffer of {name} overflows by {extra} before {clock.format(span[1])}."
                    yield Breach(words, inside, span)


def _spans(made: list[Made]) -> Spans[Made]:
    return Spans((each[1].start, each[1].end, each) for each in made)


def _too_close(made: list[Made], pause: int, cause: str, clock: Clock) -> Iterator[Breach]:
    last: Made | None = None
    for each in sorted(made, key=lambda each: (each[1].start, each[1].end)):
        if last and each[1].start < last[1].end + pause:
            yield Breach(f"{cause}, but two contacts meet at {clock.format(each[1].start)}.", [last, each])
        last = each if last is None or each[1].end > last[1].end else last


def _too_long(
    made: list[Made], name: str, limits: tuple[ContactLimit, ...], clock: Clock
) -> Iterator[Breach]:
    spans = _spans(made)
    for limit in limits:
        inside = [
            each for each in spans.meeting(limit.start, limit.end) if overlap(each[1], limit.start, limit.end)
        ]
        if (extra := sum(overlap(each[1], limit.start, limit.end) for each in inside) - limit.most) > 0:
            words = (
                f"{name} has {format_duration(extra)} too much contact from "
                f"{clock.span(limit.start, limit.end)}."
            )
            yield Breach(words, inside)
