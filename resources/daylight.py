"""Days and nights, as a solar profile shows them."""

import itertools
import math
from typing import NamedTuple

from netlander.model.plan import Power


class Day(NamedTuple):
    """Dawn or dusk is infinite where the profile starts or ends in daylight."""

    dawn: float
    noon: float
    dusk: float


def days(power: Power) -> list[Day]:
    found = []
    points = [(-math.inf, 0.0), *power.solar, (math.inf, 0.0)]
    for is_lit, run in itertools.groupby(range(len(points)), key=lambda index: points[index][1] > 0):
        if is_lit:
            lit = list(run)
            peak = max(points[index][1] for index in lit)
            brightest = [points[index][0] for index in lit if points[index][1] == peak]
            found.append(
                Day(points[lit[0] - 1][0], (brightest[0] + brightest[-1]) // 2, points[lit[-1] + 1][0])
            )
    return found


def nights(power: Power, horizon: int) -> list[tuple[int, int]]:
    edges = [0, *(int(min(max(time, 0), horizon)) for day in days(power) for time in (day.dawn, day.dusk))]
    return [
        (dusk, dawn) for dusk, dawn in zip(edges[::2], [*edges[1::2], horizon], strict=True) if dusk < dawn
    ]


def cut_times(power: Power, horizon: int) -> list[int]:
    """The edges of the energy balances' intervals: the plan's own, or else each dawn, noon and dusk."""
    times = [time for day in days(power) for time in day] if power.intervals is None else power.intervals
    return sorted({0, horizon, *(int(time) for time in times if 0 < time < horizon)})


def refined(power: Power, horizon: int) -> tuple[int, ...]:
    """The cut times with each interval that has daylight halved. At night nothing would be gained."""
    cuts, dark = cut_times(power, horizon), nights(power, horizon)
    middles = (
        (start + end) // 2
        for start, end in itertools.pairwise(cuts)
        if not any(dusk <= start and end <= dawn for dusk, dawn in dark)
    )
    return tuple(sorted({*cuts, *middles}))
