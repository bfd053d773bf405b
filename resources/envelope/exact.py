"""Finds the lowest level in 60-digit decimals, when it is too near 0 for floating point to decide."""

import decimal
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from operator import itemgetter
from typing import NamedTuple

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import EST, LCT
from netlander.resources.reservoirs.decimals import ZERO, Point, as_demand, as_written
from netlander.resources.reservoirs.supply import Supply


class Lowest(NamedTuple):
    """The `time` at which a reservoir is nearest to its floor. It was last full at `since`."""

    since: float
    time: float
    margin: float


def lowest_level(supply: Supply, bounds: Ints, rate: Floats) -> Lowest:
    """For tasks with fixed dates."""
    with decimal.localcontext(prec=60):
        loads = defaultdict[int, Decimal](Decimal, dict.fromkeys((supply.now, *supply.measured), ZERO))
        for (start, end), own in zip(bounds[:, [EST, LCT]].tolist(), rate.tolist(), strict=True):
            demand = as_demand(own, supply.kind.time_unit)
            loads[start] += demand
            loads[end] -= demand
        return lowest_of(supply, supply.kind.exact_levels(supply, loads))


def lowest_of(supply: Supply, levels: Iterable[Point]) -> Lowest:
    reserve, final = map(as_written, supply.floors)
    points, size = list(levels), as_written(supply.full)
    floors = [reserve] * (len(points) - 1) + [max(reserve, final)]
    first_judged = bisect_right(points, supply.now, key=itemgetter(0)) - 1
    full, since, deepest, lowest = ZERO, ZERO, ZERO, Decimal("Infinity")
    for number, ((time, level), floor) in enumerate(zip(points, floors, strict=True)):
        is_measured = time in supply.measured and level == as_written(supply.measured[int(time)])
        full = time if level == size or is_measured else full
        if level - floor < lowest and number >= first_judged:
            since, deepest, lowest = full, time, level - floor
    return Lowest(float(since), float(deepest), float(lowest))
