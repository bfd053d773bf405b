"""Free memory: experiments fill it, and contacts free it, as they end or while they last.

A memory with zones has a reservoir for each, and one with no name for all of them together. A zone's supply
here is the whole link, which is the most that it can get. `resources.zones` shares the link out.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.plan import Memory, Mode, Probe, Zone
from netlander.model.units import NOISE_BIT, SECOND, format_bits
from netlander.resources.reservoirs.decimals import (
    ZERO,
    Charging,
    Loads,
    Point,
    as_written,
    stepped_levels,
    stretches,
)
from netlander.resources.reservoirs.supply import Floors, Kind, Supply, continuous_supply, stepped_supply

# The reserve of a zone that is no limit. It cannot be removed, as its data still takes a share of the link.
_LIFTED = -1e30


class MemoryKind(Kind):
    """Describes `Probe.memory`."""

    key = "memory"
    title = "Free memory"
    noun = "memory"
    overuse = "fill the memory"
    unit = "bit"
    time_unit = SECOND
    negligible = NOISE_BIT

    def names(self, probe: Probe) -> Sequence[str]:
        return ("", *(zone.id for zone in probe.memory.zones)) if probe.memory else ()

    def supply(self, probe: Probe, name: str, horizon: int) -> Supply:
        memory = _memory_of(probe)
        store = _store(memory, name)
        capacity, initial = store.capacity_bit, store.initial_free_bit
        floors = Floors(store.reserve_bit, store.final_free_bit)
        if memory.is_continuous:
            edges = [
                0,
                horizon,
                *(time for contact in probe.contacts for time in (contact.start, contact.end)),
            ]
            return continuous_supply(
                self,
                probe,
                name,
                capacity=capacity,
                initial=initial,
                floors=floors,
                corners=np.unique(np.clip(np.array(edges, np.float64), 0, horizon)),
                net_inflow=partial(_link_rates, probe),
            )
        freed = defaultdict[int, float](float)
        for contact in probe.contacts:
            freed[contact.end] += memory.rate_of(contact) * (contact.end - contact.start) / SECOND
        return stepped_supply(
            self, probe, name, horizon, capacity=capacity, initial=initial, refills=freed, floors=floors
        )

    def demand(self, mode: Mode, probe: Probe, name: str) -> float:
        return mode.data_rate_bps if not name or _memory_of(probe).zone_of(mode) == name else 0.0

    def lifted(self, probe: Probe, name: str) -> Probe:
        if not _memory_of(probe).zones:
            return replace(probe, memory=None)
        return _with_zone(probe, name, reserve_bit=_LIFTED, final_free_bit=_LIFTED)

    def rolled_over(self, probe: Probe, name: str, level: float, horizon: int) -> Probe:
        if not _memory_of(probe).zones:
            return replace(probe, memory=replace(_memory_of(probe), initial_free_bit=level))
        return _with_zone(probe, name, initial_free_bit=level)

    def measured(self, probe: Probe, name: str) -> dict[int, float]:
        if not _memory_of(probe).zones:
            return {each.time: each.free_bit for each in probe.measurements if each.free_bit is not None}
        own = (each for each in probe.measurements if each.zones)
        return {each.time: each.zones[name] if name else sum(each.zones.values()) for each in own}

    def format(self, amount: float) -> str:
        return format_bits(amount)

    def format_level(self, level: float) -> str:
        return f"{format_bits(level)} free"

    def exact_levels(self, supply: Supply, loads: Loads) -> Iterator[Point]:
        memory, horizon = _memory_of(supply.probe), int(supply.horizon)
        if memory.zones:
            return super().exact_levels(supply, loads)
        (store,) = memory.stores
        is_measured = 0 in self.measured(supply.probe, "")
        level = as_written(supply.first_level if is_measured else store.initial_free_bit)
        capacity = as_written(store.capacity_bit)
        contacts = [(c.start, c.end, as_written(memory.rate_of(c))) for c in supply.probe.contacts]
        if not memory.is_continuous:
            freed = defaultdict[int, Decimal](Decimal)
            for start, end, rate in contacts:
                freed[end] += rate * (end - start) / SECOND
            level = level if is_measured else min(level + freed[0], capacity)
            return stepped_levels(level, capacity, freed, loads, horizon, SECOND, supply.measured)
        # A contact is a negative load.
        net = defaultdict[int, Decimal](Decimal, loads)
        for start, end, rate in contacts:
            net[max(start, 0)] -= rate
            net[max(end, 0)] += rate
        freeing = Charging(capacity, Decimal("Infinity"), Decimal(1), SECOND)
        cut = stretches(net, (), horizon)
        return iter([(ZERO, level), *freeing.levels(level, lambda *_: (ZERO, ZERO), cut, supply.measured)])


def _memory_of(probe: Probe) -> Memory:
    assert probe.memory
    return probe.memory


def _store(memory: Memory, name: str) -> Zone:
    """The zone of this name; or, for no name, all the zones as one."""
    if name or not memory.zones:
        return next(zone for zone in memory.stores if zone.id == name)
    rows = (
        (
            zone.capacity_bit,
            zone.initial_free_bit,
            zone.reserve_bit,
            max(zone.final_free_bit, zone.reserve_bit),
        )
        for zone in memory.zones
    )
    return Zone("", *map(sum, zip(*rows, strict=True)))


def _with_zone(probe: Probe, name: str, **levels: float) -> Probe:
    memory = _memory_of(probe)
    zones = tuple(replace(zone, id=name, **levels) if zone.id == name else zone for zone in memory.zones)
    return replace(probe, memory=replace(memory, zones=zones))


def _link_rates(probe: Probe, marks: Floats) -> Floats:
    """The rate of all the contacts together, at the start and at the end of each cell."""
    memory, rates = _memory_of(probe), np.zeros((len(marks) - 1, 2))
    cells = marks.searchsorted([(contact.start, contact.end) for contact in probe.contacts])
    for contact, (first, stop) in zip(probe.contacts, cells.tolist(), strict=True):
        rates[first:stop] += memory.rate_of(contact)
    return rates


MEMORY = MemoryKind()
