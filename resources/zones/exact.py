"""Finds the lowest margin of each zone in 60-digit decimals, when floating point cannot decide."""

import decimal
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby, pairwise

from netlander.model.task_bounds import EST, LCT
from netlander.model.units import SECOND
from netlander.resources.envelope.exact import Lowest, lowest_of
from netlander.resources.reservoirs.decimals import ZERO, as_demand, as_written
from netlander.resources.reservoirs.supply import Supply
from netlander.resources.zones.draining import Writes
from netlander.resources.zones.link import Link

_ANY_RATE = Decimal("Infinity")


def lowest_margins(supplies: Sequence[Supply], link: Link, writes: Writes) -> list[Lowest]:
    """For tasks with fixed dates."""
    with decimal.localcontext(prec=60):
        sizes = [as_written(supply.full) for supply in supplies]
        held = [size - as_written(supply.first_level) for size, supply in zip(sizes, supplies, strict=True)]
        states = list(_states(supplies, link, writes, held))
        return [
            lowest_of(supply, ((time, sizes[zone] - own[zone]) for time, own in states))
            for zone, supply in enumerate(supplies)
        ]


def _states(
    supplies: Sequence[Supply], link: Link, writes: Writes, held: list[Decimal]
) -> Iterator[tuple[Decimal, list[Decimal]]]:
    """What each zone holds, at every time at which a flow changes."""
    probe = supplies[0].probe
    assert probe.memory
    changes = defaultdict[int, list[tuple[int, Decimal]]](list)
    runs = zip(writes.zone.tolist(), writes.bounds[:, [EST, LCT]].tolist(), writes.rate.tolist(), strict=True)
    for zone, (start, end), own in runs:
        changes[start].append((zone, as_demand(own, SECOND)))
        changes[end].append((zone, -as_demand(own, SECOND)))
    loads = [ZERO] * len(held)
    yield ZERO, held
    for start, end in pairwise(sorted({*map(int, link.marks), *changes})):
        for zone, change in changes.get(start, ()):
            loads[zone] += change
        rate = sum(
            (as_written(probe.memory.rate_of(c)) for c in probe.contacts if c.start <= start < c.end), ZERO
        )
        ranks, left = link.ranks[link.marks.searchsorted(start, "right") - 1].tolist(), Decimal(end - start)
        while left > 0:
            wants = [_ANY_RATE if amount else load for amount, load in zip(held, loads, strict=True)]
            flows = [
                (load - share) / SECOND
                for load, share in zip(loads, _shares(rate, wants, ranks), strict=True)
            ]
            lasts = [
                amount / -flow if flow < 0 else _ANY_RATE for amount, flow in zip(held, flows, strict=True)
            ]
            length = min(left, *lasts)
            held = [
                ZERO if last <= length else max(a + f * length, ZERO)
                for a, f, last in zip(held, flows, lasts, strict=True)
            ]
            left -= length
            yield end - left, held
        if end in supplies[0].measured:
            held = [as_written(each.full) - as_written(each.measured[end]) for each in supplies]
            yield Decimal(end), held


def _shares(rate: Decimal, wants: list[Decimal], ranks: list[int]) -> list[Decimal]:
    shares = [ZERO] * len(wants)
    for _, group in groupby(sorted(range(len(wants)), key=ranks.__getitem__), ranks.__getitem__):
        zones = sorted(group, key=wants.__getitem__)
        for served, zone in enumerate(zones):
            shares[zone] = min(wants[zone], rate / (len(zones) - served))
            rate -= shares[zone]
    return shares
