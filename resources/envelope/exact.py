"""Simulates a memory or battery in 60-digit decimals, for a level too near 0 for floating point to decide."""

import decimal
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from netlander.model.arrays import Floats, Ints
from netlander.model.plan import Memory, Power
from netlander.model.task_bounds import EST, LCT
from netlander.model.units import HOUR, SECOND
from netlander.resources.supply import Supply

_Point = tuple[Decimal, Decimal]  # time and level
_ZERO = Decimal(0)


def lowest_level(supply: Supply, bounds: Ints, rate: Floats) -> tuple[float, float, float]:
    """For tasks with fixed dates: when the store was last full, when it is then lowest, and that level."""
    with decimal.localcontext(prec=60):
        loads = defaultdict[int, Decimal](Decimal)
        for (start, end), own in zip(
            bounds[:, [EST, LCT]].tolist(), (rate / supply.per_unit).tolist(), strict=True
        ):
            # Fifteen digits undo the rounding of the change of unit.
            loads[start] += (drawn := Decimal(f"{own:.15g}"))
            loads[end] -= drawn
        source = supply.source
        points = (
            _memory(supply, source, loads) if isinstance(source, Memory) else _battery(supply, source, loads)
        )
        full, since, (deepest, lowest) = _ZERO, _ZERO, next(points)
        for time, level in points:
            full = time if level == _exact(supply.capacity) else full
            if level < lowest:
                since, deepest, lowest = full, time, level
        return float(since), float(deepest), float(lowest)


def _exact(number: float) -> Decimal:
    """The number as the plan file writes it."""
    return Decimal(str(number))


def _stretches(
    supply: Supply, loads: dict[int, Decimal], more: list[int]
) -> Iterator[tuple[int, int, Decimal]]:
    """(start, end, load) between all the times at which anything changes."""
    horizon, load = int(supply.horizon), _ZERO
    for start, end in pairwise(sorted(time for time in {0, horizon, *loads, *more} if 0 <= time <= horizon)):
        load += loads.get(start, _ZERO)
        yield start, end, load


def _memory(supply: Supply, memory: Memory, loads: dict[int, Decimal]) -> Iterator[_Point]:
    freed, capacity = defaultdict[int, Decimal](Decimal), _exact(memory.capacity_bit)
    for contact in supply.contacts:
        rate = memory.downlink_bps if contact.downlink_bps is None else contact.downlink_bps
        freed[contact.end] += _exact(rate) * (contact.end - contact.start) / SECOND
    level = _exact(memory.initial_free_bit)
    for start, end, load in _stretches(supply, loads, list(freed)):
        level = min(level + freed.get(start, _ZERO), capacity)
        yield Decimal(start), level
        level -= load * (end - start) / SECOND
        yield Decimal(end), level


def _battery(supply: Supply, power: Power, loads: dict[int, Decimal]) -> Iterator[_Point]:
    solar = [(time, _exact(watts)) for time, watts in power.solar] or [(0, _ZERO)]
    knots, limit = [time for time, _ in solar], _exact(power.recharge_w)
    starts, ends = (sorted(getattr(c, side) for c in supply.contacts) for side in ("start", "end"))
    level = _exact(power.initial_wh)
    yield _ZERO, level
    for start, end, load in _stretches(supply, loads, [*knots, *starts, *ends]):
        radio = _exact(power.radio_w) if bisect_right(starts, start) > bisect_right(ends, start) else _ZERO
        after = bisect_right(knots, start)
        (t0, w0), (t1, w1) = solar[max(after - 1, 0)], solar[min(after, len(solar) - 1)]
        first, last = (w0 + (w1 - w0) * (time - t0) / max(t1 - t0, 1) - load - radio for time in (start, end))
        turns = [
            (x - first) / (last - first) for x in (_ZERO, limit) if min(first, last) < x < max(first, last)
        ]
        for left, right in pairwise([_ZERO, *sorted(turns), Decimal(1)]):
            spare = first + (last - first) * (left + right) / 2
            flow = spare if spare < 0 else min(spare, limit) / _exact(power.recharge_factor)
            level = min(level + flow * (right - left) * (end - start) / HOUR, _exact(power.battery_wh))
            yield start + right * (end - start), level
