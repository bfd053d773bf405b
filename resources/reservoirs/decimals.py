"""Simulates a level in decimal arithmetic, for tasks with fixed dates.

The caller sets the precision, and lists the times of the `measured` levels among those of the `loads`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

Point = tuple[Decimal, Decimal]  # time and level
Loads = Mapping[int, Decimal]  # the change in the total demand at each time
_Stretch = tuple[int, int, Decimal]  # start, end and total demand
ZERO = Decimal(0)


def as_written(number: float) -> Decimal:
    """The number as the plan file writes it."""
    return Decimal(str(number))


def as_demand(rate: float, time_unit: int) -> Decimal:
    """Fifteen digits undo the rounding of the change of unit."""
    return Decimal(f"{rate * time_unit:.15g}")


def stretches(loads: Loads, corners: Iterable[int], horizon: int) -> Iterator[_Stretch]:
    """Cuts the horizon at the `corners`, and wherever the load changes."""
    load, times = ZERO, {0, horizon, *loads, *corners}
    for start, end in pairwise(sorted(time for time in times if 0 <= time <= horizon)):
        load += loads.get(start, ZERO)
        yield start, end, load


def stepped_levels(
    level: Decimal,
    capacity: Decimal,
    refills: Mapping[int, Decimal],
    loads: Loads,
    horizon: int,
    time_unit: int,
    measured: Mapping[int, float],
) -> Iterator[Point]:
    def after(time: int, level: Decimal) -> Decimal:
        return (
            as_written(measured[time]) if time in measured else min(level + refills.get(time, ZERO), capacity)
        )

    for start, end, load in stretches(loads, refills, horizon):
        level = after(start, level) if start else level
        yield Decimal(start), level
        level -= load * (end - start) / time_unit
        yield Decimal(end), level
    yield Decimal(horizon), after(horizon, level)


class Charging(NamedTuple):
    """Continuous refilling: of the inflow that the load leaves, at most `limit` is taken, over `factor`."""

    capacity: Decimal
    limit: Decimal
    factor: Decimal
    time_unit: int

    def levels(
        self,
        level: Decimal,
        inflow: Callable[[int, int], tuple[Decimal, Decimal]],
        cut: Iterable[_Stretch],
        measured: Mapping[int, float],
    ) -> Iterator[Point]:
        """`inflow` gives the inflow at both ends of a stretch, and is linear between them."""
        for start, end, load in cut:
            first, last = (side - load for side in inflow(start, end))
            crossed = (x for x in (ZERO, self.limit) if min(first, last) < x < max(first, last))
            shares = sorted((x - first) / (last - first) for x in crossed)
            for left, right in pairwise([ZERO, *shares, Decimal(1)]):
                spare = first + (last - first) * (left + right) / 2
                flow = spare if spare < 0 else min(spare, self.limit) / self.factor
                level = min(level + flow * (right - left) * (end - start) / self.time_unit, self.capacity)
                yield start + right * (end - start), level
            if end in measured:
                yield Decimal(end), (level := as_written(measured[end]))
