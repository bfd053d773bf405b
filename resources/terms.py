"""The level at t is the least, over the moments s at which the store may have been full, of a term:

    level at s + inflow over [s, t] - the sum of each task's rate times its overlap with [s, t].

A task's least or greatest overlap is `min(size, close - s, t - open, t - s)` in warped time (Erschler and
Lopez): as t grows, a ramp. Only the tasks that straddle s have a ramp that depends on s, so once they are
over, a term is the common curve plus a constant.
"""

from typing import NamedTuple

import numpy as np

from netlander.propagation.jit import Flags, Floats, Ints, integer, kernel, lean_kernel
from netlander.propagation.store import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.resources.course import BEST, CHEAP, DEAR, HELD
from netlander.resources.warp import cheapest, span_range, wind_clock


class Ramps(NamedTuple):
    """The movable tasks, as seen by one of the two bounds."""

    warp: Floats  # the clock's reading at each point
    clock: Floats
    common: Floats  # the level with every task on its own ramp, and no cap
    place: Ints
    open: Ints
    close: Floats
    size: Floats
    rate: Floats
    bent: Flags  # cells inside which some ramp ends


class Terms(NamedTuple):
    level: Floats
    origin: Ints  # the s of the least term at each time
    lowest: Floats  # for each s: its term's least value,
    lowest_at: Ints  # and where


@lean_kernel
def _spend(cost: Floats, bent: Flags, warp: Floats, cell: int, size: float, rate: float, since: int) -> int:
    """Add a ramp that opens at `cell` to the cells from `since` on. Returns the cell after it."""
    end = warp[cell] + size
    cell = max(cell, since)
    while cell < len(cost) and warp[cell] < end:
        cost[cell] += rate * (min(warp[cell + 1], end) - warp[cell])
        bent[cell] |= warp[cell + 1] > end
        cell += 1
    return cell


@kernel
def lay_ramps(times: Floats, cells: Floats, box: Ints, place: Ints, rate: Floats, least: bool) -> Ramps:
    warp, clock = wind_clock(times, cells, integer(CHEAP if least else DEAR))
    common, cost, bent = np.zeros(len(times)), np.zeros(len(cells)), np.zeros(len(cells), np.bool_)
    opens, close, size = np.empty(len(rate), np.int64), np.empty(len(rate)), np.empty(len(rate))
    for task in range(len(rate)):
        est, lst = float(box[task, EST]), float(box[task, LST])
        opens[task] = place[task, LST if least else EST]
        close[task] = warp[place[task, ECT if least else LCT]]
        if least:
            size[task] = cheapest(clock, est, lst, float(box[task, ECT]), float(box[task, SHORTEST]))
        else:
            length = float(box[task, LONGEST])
            size[task] = span_range(clock, est, min(lst, box[task, LCT] - length), length)[1]
        _spend(cost, bent, warp, opens[task], size[task], rate[task], integer(0))
    for cell in range(len(cells)):
        # The ramps include the compulsory parts, which BEST has paid for already.
        refund = cells[cell, HELD] * (warp[cell + 1] - warp[cell])
        common[cell + 1] = common[cell] + (cells[cell, BEST] + refund - cost[cell])
    return Ramps(warp, clock, common, place, opens, close, size, rate, bent)


@kernel
def least_terms(ramps: Ramps, by_start: Ints, anchors: Ints, levels: Floats) -> Terms:
    """`anchors` are the rising indices of the moments s, the first being 0, and `levels` the levels there."""
    warp, common, count = ramps.warp, ramps.common, len(ramps.common)
    level, origin = np.empty(count), np.zeros(count, np.int64)
    offset, offset_origin = np.empty(count), np.zeros(count, np.int64)
    lowest, lowest_at = np.empty(len(anchors)), np.zeros(len(anchors), np.int64)
    lowest_after = np.zeros(count, np.int64)
    for point in range(count - 1, -1, -1):
        level[point] = offset[point] = np.inf
        later = lowest_after[point + 1] if point + 1 < count else point
        lowest_after[point] = point if common[point] < common[later] else later

    change, straddlers = np.zeros(count - 1), np.zeros(len(by_start), np.int64)
    straddling, entered = 0, 0
    for row in range(len(anchors)):
        anchor = anchors[row]
        while entered < len(by_start) and ramps.place[by_start[entered], EST] < anchor:
            straddlers[straddling] = by_start[entered]
            straddling, entered = straddling + 1, entered + 1
        settled, kept = anchor, 0
        for task in straddlers[:straddling]:
            if ramps.place[task, LCT] > anchor:
                straddlers[kept] = task
                kept += 1
                opens, size, rate = ramps.open[task], ramps.size[task], ramps.rate[task]
                settled = max(settled, _spend(change, ramps.bent, warp, opens, size, rate, anchor))
                size = min(size, ramps.close[task] - warp[anchor])
                settled = max(
                    settled, _spend(change, ramps.bent, warp, max(opens, anchor), size, -rate, anchor)
                )
        straddling = kept

        shift, lowest[row] = levels[row] - common[anchor], np.inf
        for point in range(anchor, settled):
            term = common[point] + shift
            if term < level[point]:
                level[point], origin[point] = term, anchor
            if term <= lowest[row]:
                lowest[row], lowest_at[row] = term, point
            shift += change[point]
            change[point] = 0.0
        if shift < offset[settled]:
            offset[settled], offset_origin[settled] = shift, anchor
        if common[lowest_after[settled]] + shift <= lowest[row]:
            lowest[row], lowest_at[row] = common[lowest_after[settled]] + shift, lowest_after[settled]

    shift, anchor = np.inf, 0
    for point in range(count):
        if offset[point] < shift:
            shift, anchor = offset[point], offset_origin[point]
        if common[point] + shift < level[point]:
            level[point], origin[point] = common[point] + shift, anchor
    return Terms(level, origin, lowest, lowest_at)
