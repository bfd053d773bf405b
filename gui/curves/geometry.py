"""Brings a curve down to what the pixels can show, keeping its extremes."""

import math
from typing import NamedTuple

import numpy as np

from netlander.gui.time_axis import GUTTER, TimeAxis
from netlander.propagation.jit import Floats
from netlander.resources.thinning import thin_out


class Trace(NamedTuple):
    """A polyline across the view, with its greatest and least value in each of the pixel `columns`."""

    x: Floats
    level: Floats
    columns: Floats
    highs: Floats
    lows: Floats


def trace(rows: Floats, axis: TimeAxis) -> Trace:
    first, last = max(axis.x(rows.item(0, 0)), GUTTER), min(axis.x(rows.item(-1, 0)), axis.right)
    columns = np.arange(round(first), max(round(last), round(first) + 1), dtype=np.float64)
    moment = axis.start + (round(first) - GUTTER) * axis.per_pixel
    x, level, highs, lows = thin_out(rows, moment, axis.per_pixel, len(columns))
    return Trace(x + columns[0], level, columns, highs, lows)


def level_at(rows: Floats, time: float) -> float:
    return float(np.interp(time, rows[:, 0], rows[:, 1]))


def floor_for(lowest: float, capacity: float) -> float:
    """The bottom of the scale. It moves in steps, so that a drag does not rescale the chart at every move."""
    unit = (capacity or abs(lowest) or 1.0) / 4
    return -unit * math.exp2(max(0, math.ceil(math.log2(max(-lowest, unit / 4) / unit))))
