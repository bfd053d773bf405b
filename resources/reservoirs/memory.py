"""Free memory: experiments fill it, and each contact frees what it has sent at the moment that it ends."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from netlander.model.plan import Contact, Memory, Mode, Probe
from netlander.model.units import NOISE_BIT, SECOND, format_bits
from netlander.resources.reservoirs.decimals import Loads, Point, as_written, stepped_levels
from netlander.resources.reservoirs.supply import Kind, Supply, stepped_supply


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
        return ("",) if probe.memory else ()

    def supply(self, probe: Probe, name: str, horizon: int) -> Supply:
        memory, freed = _memory_of(probe), defaultdict[int, float](float)
        for contact in probe.contacts:
            freed[contact.end] += _downlink(memory, contact) * (contact.end - contact.start) / SECOND
        return stepped_supply(
            self,
            probe,
            name,
            horizon,
            capacity=memory.capacity_bit,
            initial=memory.initial_free_bit,
            refills=freed,
        )

    def demand(self, mode: Mode, name: str) -> float:
        return mode.data_rate_bps

    def lifted(self, probe: Probe, name: str) -> Probe:
        return replace(probe, memory=None)

    def rolled_over(self, probe: Probe, name: str, level: float, horizon: int) -> Probe:
        return replace(probe, memory=replace(_memory_of(probe), initial_free_bit=level))

    def format(self, amount: float) -> str:
        return format_bits(amount)

    def format_level(self, level: float) -> str:
        return f"{format_bits(level)} free"

    def exact_levels(self, supply: Supply, loads: Loads) -> Iterator[Point]:
        memory, freed = _memory_of(supply.probe), defaultdict[int, Decimal](Decimal)
        for contact in supply.probe.contacts:
            freed[contact.end] += (
                as_written(_downlink(memory, contact)) * (contact.end - contact.start) / SECOND
            )
        level, capacity = as_written(memory.initial_free_bit), as_written(memory.capacity_bit)
        return stepped_levels(level, capacity, freed, loads, int(supply.horizon), SECOND)


def _memory_of(probe: Probe) -> Memory:
    assert probe.memory
    return probe.memory


def _downlink(memory: Memory, contact: Contact) -> float:
    return memory.downlink_bps if contact.downlink_bps is None else contact.downlink_bps


MEMORY = MemoryKind()
