"""Finds the lowest level in 60-digit decimals, when it is too near 0 for floating point to decide."""

import decimal
from collections import defaultdict
from decimal import Decimal

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import EST, LCT
from netlander.resources.reservoirs.decimals import ZERO, as_demand, as_written
from netlander.resources.reservoirs.supply import Supply


def lowest_level(supply: Supply, bounds: Ints, rate: Floats) -> tuple[float, float, float]:
    """For tasks with fixed dates: when the reservoir was last full, when it is lowest, and that level."""
    with decimal.localcontext(prec=60):
        loads = defaultdict[int, Decimal](Decimal)
        for (start, end), own in zip(bounds[:, [EST, LCT]].tolist(), rate.tolist(), strict=True):
            demand = as_demand(own, supply.kind.time_unit)
            loads[start] += demand
            loads[end] -= demand
        points = supply.kind.exact_levels(supply, loads)
        full, since, (deepest, lowest) = ZERO, ZERO, next(points)
        for time, level in points:
            full = time if level == as_written(supply.capacity) else full
            if level < lowest:
                since, deepest, lowest = full, time, level
        return float(since), float(deepest), float(lowest)
