"""Runs the simulations of one memory with zones, and turns them into each zone's curves and supplies."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Floats, Ints
from netlander.model.caching import cached
from netlander.model.task_bounds import ECT, EST, LCT, LST, SHORTEST
from netlander.resources.envelope.dirty_range import Users
from netlander.resources.envelope.exact import Lowest
from netlander.resources.envelope.rounding import rounding_of
from netlander.resources.reservoirs.supply import Supply
from netlander.resources.zones.draining import HELD, OFFERED, TIME, Drained, Writes, drain
from netlander.resources.zones.exact import lowest_margins
from netlander.resources.zones.link import Link

# The share of the link's rate by which an offer may be wrong through rounding.
_ROUNDING = 1e-14


class ZoneUsers(NamedTuple):
    """The tasks that can write to one zone, with the least and the greatest rate of their modes."""

    tasks: Ints
    bounds: Ints
    light: Floats
    heavy: Floats

    def side(self, is_worst: bool) -> Users:
        """Those that write in their heaviest, or else in their lightest, mode."""
        if self.light is self.heavy:
            return Users(self.tasks, self.bounds, self.heavy)
        rate = self.heavy if is_worst else self.light
        return Users(self.tasks[rate > 0], self.bounds[rate > 0], rate[rate > 0])


class ZonedMemory:
    """The zones of one memory, for given task bounds.

    A zone `is_open` while its own writes are not settled.
    """

    def __init__(self, link: Link, supplies: Sequence[Supply], users: Sequence[ZoneUsers]) -> None:
        self.link, self.supplies, self.users = link, supplies, users
        self._tasks, bounds, light, heavy = (np.concatenate(column) for column in zip(*users, strict=True))
        zones = np.arange(len(users)).repeat([len(own.tasks) for own in users])
        self._writes = Writes(zones, bounds, light), Writes(zones, bounds, heavy)
        is_loose = (bounds[:, EST] != bounds[:, LST]) | (bounds[:, ECT] != bounds[:, LCT]) | (light != heavy)
        self.is_open: Bools = np.bincount(zones[is_loose], minlength=len(users)) > 0
        self.is_exact = not self.is_open.any()
        self._held = np.array([supply.full - supply.first_level for supply in supplies], np.float64)
        self._best = drain(link, self._held, self._writes[0], False, self.is_open)
        flow = sum(supply.full for supply in supplies) + 2 * float(light @ bounds[:, SHORTEST])
        self.rounding = rounding_of(supplies[0].kind, flow, 0.0)

    @cached
    def _worst(self) -> Drained:
        return (
            self._best if self.is_exact else drain(self.link, self._held, self._writes[1], True, self.is_open)
        )

    @cached
    def exact_lows(self) -> list[Lowest]:
        return lowest_margins(self.supplies, self.link, self._writes[0])

    def curve(self, zone: int, is_worst: bool) -> Floats:
        """(time, margin) rows, for a zone that is not open."""
        history, supply = (self._worst if is_worst else self._best).histories[zone], self.supplies[zone]
        rows = np.column_stack((history[:, TIME], supply.capacity - history[:, HELD]))
        return np.concatenate((rows, rows[-1:] - (0.0, supply.final))) if supply.final else rows

    def lowest_at_best(self, zone: int) -> float:
        """The least margin of that curve."""
        held, supply = self._best.histories[zone][:, HELD], self.supplies[zone]
        if supply.now:
            return float(supply.judged(self.curve(zone, is_worst=False))[:, 1].min())
        return supply.capacity - max(held.max().item(), held.item(-1) + supply.final)

    def offer(self, zone: int, is_worst: bool, earlier: Supply | None = None) -> Supply:
        """What a zone is offered at best or at worst. It is the `earlier` one if that is the same."""
        if self.is_open[zone]:
            drained = self._worst if is_worst else self._best
        else:
            is_asked = self.is_open | (np.arange(len(self.is_open)) == zone)
            drained = drain(self.link, self._held, self._writes[is_worst], is_worst, is_asked)
        marks, rates = _in_whole_milliseconds(drained.histories[zone], is_worst)
        noise = _ROUNDING * self.link.rate[self.link.marks.searchsorted(marks[:-1], "right") - 1]
        rates = np.maximum(rates - noise, 0.0) if is_worst else rates + noise
        inflow, whole = np.column_stack((rates, rates, np.zeros(len(rates)))), self.supplies[zone]
        is_as_before = earlier and earlier.probe is whole.probe and np.array_equal(earlier.marks, marks)
        if earlier and is_as_before and np.array_equal(earlier.inflow, inflow):
            return earlier
        return replace(whole, marks=marks, inflow=inflow)

    def involved(self, start: float, end: float) -> Ints:
        """The tasks of all zones that must write, and can before `end` but after all was last quiet."""
        quiet, (_, bounds, rate) = self._best.quiet, self._writes[0]
        since = quiet[: quiet.searchsorted(start, "right")].max(initial=0)
        writes = (rate > 0) & (bounds[:, SHORTEST] > 0) & (bounds[:, EST] < end) & (bounds[:, LCT] > since)
        return np.unique(self._tasks[writes])


def _in_whole_milliseconds(history: Floats, is_worst: bool) -> tuple[Floats, Floats]:
    """The marks and rates of an offer.

    Between whole milliseconds it only rises, when another zone empties.
    """
    times, rates = (np.ceil if is_worst else np.floor)(history[:, TIME]), history[:-1, OFFERED]
    lasts = times[:-1] < times[1:]
    starts, rates = times[:-1][lasts], rates[lasts]
    is_new = np.append(True, rates[1:] != rates[:-1])
    return np.append(starts[is_new], times[-1]), rates[is_new]
