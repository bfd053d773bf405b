"""Brings a curve down to what the pixels can show, keeping its extremes."""

import math
from typing import NamedTuple

from netlander.gui.time_axis import GUTTER, TimeAxis
from netlander.propagation.jit import Floats
from netlander.resources.thinning import thin_out


class Trace(NamedTuple):
    """A polyline across the view, with its greatest and least value in each column of pixels from `left`."""

    x: Floats
    level: Floats
    left: int
    highs: Floats
    lows: Floats


def trace(rows: Floats, axis: TimeAxis, ratio: float = 1.0) -> Trace:
    """`x` counts columns, of which there are `ratio` to the point."""
    left, right = (
        round(max(axis.x(rows.item(0, 0)), GUTTER)),
        round(min(axis.x(rows.item(-1, 0)), axis.right)),
    )
    count = max(round((right - left) * ratio), 1)
    x, level, highs, lows = thin_out(rows, axis.time(left), axis.per_pixel / ratio, count)
    return Trace(x, level, left, highs, lows)


def level_at(rows: Floats, time: float) -> float:
    after = min(max(int(rows[:, 0].searchsorted(time, "right")), 1), len(rows) - 1)
    (start, first), (end, last) = rows[after - 1 : after + 1].tolist()
    return float(last if time >= end else first + (last - first) * max(time - start, 0) / (end - start or 1))


def floor_for(lowest: float, capacity: float) -> float:
    """The bottom of the scale. It moves in steps, so that a drag does not rescale the chart at every move."""
    unit = (capacity or abs(lowest) or 1.0) / 4
    return -unit * math.exp2(max(0, math.ceil(math.log2(max(-lowest, unit / 4) / unit))))
