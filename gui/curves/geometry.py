"""Brings a curve down to what the pixels can show, keeping its extremes.

pyqtgraph's own downsampling needs evenly spaced points, and would lose a short dip between long stretches.
"""

import math
from typing import NamedTuple

import numpy as np

from netlander.gui.curves.decimation import find_extremes
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.model.arrays import Floats


class Trace(NamedTuple):
    """A polyline across the view, with its greatest and least value in each column of pixels from `left`."""

    time: Floats
    level: Floats
    left: int
    highs: Floats
    lows: Floats


def trace(rows: Floats, axis: TimeAxis) -> Trace:
    left = round(max(axis.x(rows.item(0, 0)), GUTTER))
    count = max(round(min(axis.x(rows.item(-1, 0)), axis.right)) - left, 1)
    start, step, extremes = axis.time(left), axis.per_pixel, np.empty((2, count))
    find_extremes(rows, start, step, extremes)
    (highs, lows), end = extremes, start + count * step
    first, last = rows[:, 0].searchsorted((start, end)).tolist()
    if last - first <= 2 * count:
        # At a jump on either edge, the level before it is the one that joins up.
        head, tail = ((time, level_at(rows, math.nextafter(time, -math.inf))) for time in (start, end))
        points = np.concatenate(([head], rows[first:last], [tail]))
        return Trace(points[:, 0], points[:, 1], left, highs, lows)
    middles = highs + lows
    levels = np.where(middles < np.append(middles[0], middles[:-1]), extremes, extremes[::-1])
    return Trace(start + step * np.arange(count).repeat(2), levels.T.ravel(), left, highs, lows)


def level_at(rows: Floats, time: float) -> float:
    """At a jump, the level after it."""
    after = min(max(int(rows[:, 0].searchsorted(time, "right")), 1), len(rows) - 1)
    (start, first), (end, last) = rows[after - 1 : after + 1].tolist()
    return float(last if time >= end else first + (last - first) * max(time - start, 0) / (end - start or 1))
