"""Finds the lowest level in 60-digit decimals, when it is too near 0 for floating point to decide."""

import decimal
from collections import defaultdict
from decimal import Decimal

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import EST, LCT
from netlander.resources.reservoirs.decimals import ZERO, as_demand, as_written
from netlander.resources.reservoirs.supply import Supply


def lowest_level(supply: Supply, bounds: Ints, rate: Floats) -> tuple[float, float, float]:
    """For tasks with fixed dates: when the reservoir was last full, when it is lowest, and that margin."""
    with decimal.localcontext(prec=60):
        loads = defaultdict[int, Decimal](Decimal)
        for (start, end), own in zip(bounds[:, [EST, LCT]].tolist(), rate.tolist(), strict=True):
            demand = as_demand(own, supply.kind.time_unit)
            loads[start] += demand
            loads[end] -= demand
        reserve, final = map(as_written, supply.floors)
        *points, (end, last) = supply.kind.exact_levels(supply, loads)
        floors = [reserve] * len(points) + [max(reserve, final)]
        full, since, deepest, lowest = ZERO, ZERO, ZERO, Decimal("Infinity")
        for (time, level), floor in zip([*points, (end, last)], floors, strict=True):
            full = time if level == as_written(supply.full) else full
            if level - floor < lowest:
                since, deepest, lowest = full, time, level - floor
        return float(since), float(deepest), float(lowest)
