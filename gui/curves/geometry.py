"""Brings a curve down to what the pixels can show, keeping its extremes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netlander.gui.curves.decimation import find_extremes
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.model.arrays import Floats


class Trace(NamedTuple):
    """A polyline across the view, with its greatest and least value in each column of pixels from `left`."""

    x: Floats
    level: Floats
    left: int
    highs: Floats
    lows: Floats


def extremes(curves: Sequence[Floats], axis: TimeAxis, ratio: float = 1.0) -> tuple[int, Floats]:
    """The x at which some curves start, and their greatest and least value in each column of pixels.

    `ratio` is the device pixel ratio.
    """
    left = round(max(axis.x(curves[0].item(0, 0)), GUTTER))
    right = round(min(axis.x(curves[0].item(-1, 0)), axis.right))
    found = np.empty((len(curves), 2, max(round((right - left) * ratio), 1)))
    for place, rows in enumerate(curves):
        find_extremes(rows, axis.time(left), axis.per_pixel / ratio, found[place])
    return left, found


def trace(rows: Floats, axis: TimeAxis) -> Trace:
    left, ((highs, lows),) = extremes([rows], axis)
    count, x = len(highs), (rows[:, 0] - axis.time(left)) / axis.per_pixel
    edges, is_inside = np.interp(np.arange(count + 1), x, rows[:, 1]), (x > 0) & (x < count)
    if np.count_nonzero(is_inside) <= count:
        points = [edges[0], *rows[is_inside, 1], edges[-1]]
        return Trace(np.array([0, *x[is_inside], count]), np.array(points), left, highs, lows)
    levels = np.where(edges[1:] < edges[:-1], (highs, lows), (lows, highs))
    return Trace(np.add.outer(np.arange(count), (0, 0.9)).ravel(), levels.T.ravel(), left, highs, lows)


def level_at(rows: Floats, time: float) -> float:
    after = min(max(int(rows[:, 0].searchsorted(time, "right")), 1), len(rows) - 1)
    (start, first), (end, last) = rows[after - 1 : after + 1].tolist()
    return float(last if time >= end else first + (last - first) * max(time - start, 0) / (end - start or 1))


def floor_for(lowest: float, capacity: float) -> float:
    """The bottom of the scale. It moves in steps, so that a drag does not rescale the chart at every move."""
    unit = (capacity or abs(lowest) or 1.0) / 4
    return -unit * math.exp2(max(0, math.ceil(math.log2(max(-lowest, unit / 4) / unit))))
