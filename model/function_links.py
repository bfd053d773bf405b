"""Links whose least gap is any Python function of the departure and the arrival."""

import math
import numbers
from collections.abc import Callable

from netlander.model.consistency import require_known
from netlander.model.errors import PlanError
from netlander.model.plan import FunctionLink, Plan, Point
from netlander.model.units import LONGEST_S, SECOND, seconds

_SAMPLES, _ROUNDING_MS = 33, 1e-4


def function_link(
    plan: Plan,
    name: str,
    ends: tuple[Point, Point],
    function: Callable[[float, float], float],
    most: int | None,
) -> FunctionLink:
    """`function` works in seconds. That its delay is monotone is checked on a grid over the two windows."""

    def least_gap(departure: int, arrival: int) -> float:
        gap = function(departure / SECOND, arrival / SECOND)
        if not isinstance(gap, int | float | numbers.Real) or not math.isfinite(gap) or abs(gap) > LONGEST_S:
            at = f"({seconds(departure)}, {seconds(arrival)})"
            raise PlanError(
                f'constraint "{name}": its function should give seconds, but gives {gap!r:.40} at {at}'
            )
        return float(gap) * SECOND

    windows = {experiment.id: experiment.window for experiment in plan.experiments}
    for point in ends:
        require_known(f'constraint "{name}"', "experiment", point.experiment, windows)
    departures, arrivals = (
        [opens + (closes - opens) * step // (_SAMPLES - 1) for step in range(_SAMPLES)]
        for opens, closes in (windows[point.experiment] for point in ends)
    )
    delay = [[a + least_gap(a, b) - b for b in arrivals] for a in departures]
    for row, departure in enumerate(departures):
        for column, arrival in enumerate(arrivals):
            near = f"near ({seconds(departure)}, {seconds(arrival)})"
            if delay[row][column] < delay[max(row - 1, 0)][column] - _ROUNDING_MS:
                raise PlanError(f'constraint "{name}": {near}, leaving later would arrive earlier')
            if delay[row][column] > delay[row][max(column - 1, 0)] + _ROUNDING_MS:
                raise PlanError(f'constraint "{name}": {near}, arriving later would be harder')
    return FunctionLink(name, *ends, max=most, least_gap=least_gap)
