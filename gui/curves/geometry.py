"""Brings a curve down to what the pixels can show, keeping its extremes."""

import math
from typing import NamedTuple

import numpy as np

from netlander.gui.time_axis import GUTTER, TimeAxis
from netlander.propagation.jit import Floats


class Trace(NamedTuple):
    """A polyline across the view, with its greatest and least value in each of the pixel `columns`."""

    x: Floats
    level: Floats
    columns: Floats
    highs: Floats
    lows: Floats


def trace(rows: Floats, axis: TimeAxis) -> Trace:
    times, levels = rows[:, 0], rows[:, 1]
    first, last = max(axis.x(float(times[0])), GUTTER), min(axis.x(float(times[-1])), axis.right)
    edges = np.arange(round(first), max(round(last), round(first) + 1) + 1, dtype=np.float64)
    moments = axis.start + (edges - GUTTER) * axis.per_pixel
    at_edges, cells = np.interp(moments, times, levels), np.searchsorted(times, moments)
    highs, lows = np.maximum(at_edges[:-1], at_edges[1:]), np.minimum(at_edges[:-1], at_edges[1:])
    inside = slice(cells[0], cells[-1])
    if len(filled := np.flatnonzero(np.diff(cells))):
        starts = cells[filled] - cells[0]
        highs[filled] = np.maximum(highs[filled], np.maximum.reduceat(levels[inside], starts))
        lows[filled] = np.minimum(lows[filled], np.minimum.reduceat(levels[inside], starts))
    if cells[-1] - cells[0] < len(edges):
        x = np.concatenate((edges[:1], axis.x(times[inside]), edges[-1:]))
        return Trace(
            x, np.concatenate((at_edges[:1], levels[inside], at_edges[-1:])), edges[:-1], highs, lows
        )
    falls = at_edges[1:] < at_edges[:-1]
    zigzag = np.column_stack((np.where(falls, highs, lows), np.where(falls, lows, highs))).ravel()
    return Trace(np.repeat(edges[:-1], 2) + np.tile((0, 0.9), len(falls)), zigzag, edges[:-1], highs, lows)


def level_at(rows: Floats, time: float) -> float:
    return float(np.interp(time, rows[:, 0], rows[:, 1]))


def floor_for(lowest: float, capacity: float) -> float:
    """The bottom of the scale. It moves in steps, so that a drag does not rescale the chart at every move."""
    unit = (capacity or abs(lowest) or 1.0) / 4
    return -unit * math.exp2(max(0, math.ceil(math.log2(max(-lowest, unit / 4) / unit))))
