"""What relay contacts must keep to, and the tallies of them."""

import bisect
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from netlander.model.errors import PlanError
from netlander.model.plan import Contact, Plan, Probe
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import DAY, SECOND

Item = TypeVar("Item")


@dataclass(frozen=True)
class Rules:
    """In milliseconds. The daily limit is for each probe and each 24 h from the epoch."""

    step: int = 120 * SECOND
    least: int = 360 * SECOND
    reconfiguration: int = 120 * SECOND
    daily_limit: int = 2400 * SECOND
    is_fair: bool = False
    spares_batteries: bool = False
    is_for_volume: bool = False
    least_per_sol: int = 0

    def __post_init__(self) -> None:
        if self.step <= 0 or min(self.least, self.reconfiguration, self.daily_limit, self.least_per_sol) < 0:
            raise PlanError("the step should be above 0, and no duration can be negative")

    @staticmethod
    def usual(plan: Plan) -> "Rules":
        """A pass over a station lasts a few minutes, and all of it is wanted."""
        if plan.is_in_earth_orbit:
            return Rules(step=10 * SECOND, least=60 * SECOND, daily_limit=DAY)
        return Rules()


class Tally(NamedTuple):
    """A probe's contact time in each of its whole sols. A missed contact gives none."""

    probe: str
    sols: list[int]

    @property
    def figures(self) -> tuple[int, float, int]:
        return min(self.sols), sum(self.sols) / len(self.sols), max(self.sols)


class Spans(Generic[Item]):
    """Finds the items that meet an interval, without looking at them all."""

    def __init__(self, items: Iterable[tuple[int, int, Item]]) -> None:
        self._items = sorted(items, key=lambda each: each[:2])
        self._latest = list(itertools.accumulate((end for _, end, _ in self._items), max))

    def meeting(self, start: int, end: int) -> list[Item]:
        """By their starts."""
        first = bisect.bisect_right(self._latest, start)
        stop = bisect.bisect_left(self._items, end, key=lambda each: each[0])
        return [item for _, until, item in self._items[first:stop] if until > start]


def overlap(contact: Contact, start: int, end: int) -> int:
    return max(min(contact.end, end) - max(contact.start, start), 0)


def sols_of(plan: Plan, probe: Probe) -> list[tuple[int, int]]:
    """From local midnight to midnight; without a site, counted from the epoch. A satellite has days.

    The broken sols at the ends of the horizon only count if there is no whole one.
    """
    first, length = 0, DAY if probe.satellite else plan.day_length
    if probe.site:
        clock = Clock.of(plan, TimeSystem.MEAN_SOLAR, probe.id)
        first = round(clock.time_at(math.ceil(clock.reading(0) / DAY) * DAY))
    return list(itertools.pairwise(range(first, plan.horizon + 1, length))) or [(0, plan.horizon)]


def tallies(plan: Plan) -> Iterator[Tally]:
    for probe in plan.probes:
        sols = sols_of(plan, probe)
        times, (first, until) = [0] * len(sols), sols[0]
        for contact in (each for each in probe.contacts if not each.missed):
            reach = ((time - first) // (until - first) for time in (contact.start, contact.end))
            for sol in range(max(next(reach), 0), min(next(reach) + 1, len(sols))):
                times[sol] += overlap(contact, *sols[sol])
        yield Tally(probe.id, times)


def between_earth_passes(passes: tuple[int, ...], horizon: int) -> list[tuple[int, int]]:
    """Without any, the buffer is emptied every 24 h."""
    inside = (time for time in passes or range(0, horizon, DAY) if 0 < time < horizon)
    return list(itertools.pairwise(sorted({0, horizon, *inside})))


def downlink_rate(probe: Probe, contact: Contact | None = None) -> float:
    if contact and contact.missed:
        return 0.0
    if contact and contact.downlink_bps is not None:
        return contact.downlink_bps
    return probe.memory.downlink_bps if probe.memory else 0.0
