"""The level at t is the least, over the refill points s, of a term:

    level at s + inflow over [s, t] - the sum of each task's rate times its overlap with [s, t].

A task's least or greatest overlap is `min(size, close - s, t - open, t - s)` in cost time (Erschler and
Lopez): as t grows, a ramp. Only the tasks that straddle s have a ramp that depends on s, so once they are
over, the term is settled: it gains in each cell what all the other settled terms gain.
"""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.propagation.jit import kernel, lean_kernel
from netlander.resources.envelope.cells import BEST, HELD, LEAST_COST, MOST_COST, START, find_points
from netlander.resources.envelope.cost_time import GRAIN, build_clock, greatest_cost_time, least_cost_time
from netlander.resources.envelope.pages import END

# Columns of a table of terms, which has a row a cell:
#   GAIN: what a settled term gains in the cell
#   UNSETTLED, UNSETTLED_SINCE: at the cell's end, the least term not yet settled, and its refill time
#   SETTLED, SETTLED_SINCE: the same, for the least term that settles there
#   HAS_RAMP_END: whether some ramp ends inside the cell
GAIN, UNSETTLED, UNSETTLED_SINCE, SETTLED, SETTLED_SINCE, HAS_RAMP_END = range(6)
# A task's `place` has the points of its four bounds, and then that at which its ramp opens.
OPEN = 4
# Columns of `ramp`: the cost time at which it closes, its length in cost time, and the task's rate.
CLOSE, SIZE, RATE = range(3)
UNKNOWN = -np.inf
_REFILL_POINTS_AT_A_TIME = 16


class Ramps(NamedTuple):
    """Some movable tasks in a run of cells, as seen by one of the two bounds."""

    times: Floats
    readings: Floats  # the clock's reading at each point
    clock: Floats
    place: Ints
    ramp: Floats


@lean_kernel
def _add_ramp(
    cost: Floats, terms: Floats, readings: Floats, cell: int, size: float, rate: float, since: int
) -> int:
    """Add a ramp that opens at `cell` to the cost of the cells from `since` on. Gives the cell after it."""
    end = readings[cell] + size
    first = cell = max(cell, since)
    while cell < len(cost) and readings[cell] < end:
        cost[cell] += rate * (min(readings[cell + 1], end) - readings[cell])
        cell += 1
    if cell > first and readings[cell] > end:
        terms[cell - 1, HAS_RAMP_END] = 1.0
    return cell


@kernel
def build_ramps(
    cells: Floats, bounds: Ints, rate: Floats, rows: Ints, sizes: Floats, least: bool, grain: float
) -> Ramps:
    """For the tasks in `rows`, which lie inside the cells. Their UNKNOWN `sizes` are filled in."""
    times, paces, readings = np.empty(len(cells) + 1), np.empty(len(cells)), np.empty(len(cells) + 1)
    times[0] = cells[0, START]
    for cell in range(len(cells)):
        times[cell + 1], paces[cell] = cells[cell, END], cells[cell, LEAST_COST if least else MOST_COST]
    clock = np.empty((len(times), GRAIN + 1))
    clock = clock[: build_clock(times, paces, grain, readings, clock)]
    place, ramp = np.empty((len(rows), OPEN + 1), np.int64), np.empty((len(rows), RATE + 1))
    find_points(times, bounds, rows, place)
    for row in range(len(rows)):
        task = rows[row]
        est, lst, lct = float(bounds[task, EST]), float(bounds[task, LST]), float(bounds[task, LCT])
        if sizes[task] == UNKNOWN and least:
            shortest = min(bounds[task, SHORTEST], lct - lst)
            sizes[task] = least_cost_time(clock, est, lst, float(bounds[task, ECT]), shortest)
        elif sizes[task] == UNKNOWN:
            sizes[task] = greatest_cost_time(clock, est, lst, lct, float(bounds[task, LONGEST]))
        place[row, OPEN] = place[row, LST if least else EST]
        ramp[row, CLOSE] = readings[place[row, ECT if least else LCT]]
        ramp[row, SIZE], ramp[row, RATE] = sizes[task], rate[task]
    return Ramps(times, readings, clock, place, ramp)


@kernel
def least_terms(
    cells: Floats, ramps: Ramps, refill_points: Ints, levels: Floats
) -> tuple[Floats, Floats, Ints]:
    """Compute the terms of some rising `refill_points`, given the `levels` at those points.

    Gives the table of terms, and for each refill point the least value of its term and where that is reached.
    """
    times, readings, _, place, ramp = ramps
    terms, change = np.zeros((len(cells), HAS_RAMP_END + 1)), np.zeros(len(cells))
    for task in range(len(place)):
        opens = place[task, OPEN]
        _add_ramp(change, terms, readings, opens, ramp[task, SIZE], ramp[task, RATE], opens)
    # From each point on, a settled term falls by `fall` at most, at `fall_at`.
    fall, fall_at = np.zeros(len(times)), np.empty(len(times), np.int64)
    fall_at[len(cells)] = len(cells)
    for cell in range(len(cells) - 1, -1, -1):
        # The ramps include the compulsory parts, which BEST has paid for already.
        gain = cells[cell, BEST] + cells[cell, HELD] * (readings[cell + 1] - readings[cell]) - change[cell]
        terms[cell, GAIN], terms[cell, UNSETTLED], terms[cell, SETTLED], change[cell] = (
            gain,
            np.inf,
            np.inf,
            0.0,
        )
        fall[cell] = min(gain + fall[cell + 1], 0.0)
        fall_at[cell] = cell if gain + fall[cell + 1] > 0 else fall_at[cell + 1]

    lowest, lowest_at = np.empty(len(refill_points)), np.empty(len(refill_points), np.int64)
    near = np.empty(len(place), np.int64)
    count = 0
    for row in range(len(refill_points)):
        settled = refill = refill_points[row]
        if row % _REFILL_POINTS_AT_A_TIME == 0:
            count = _list_straddlers(place, refill_points[row : row + _REFILL_POINTS_AT_A_TIME], near)
        for task in near[:count]:
            if not place[task, EST] < refill < place[task, LCT]:
                continue
            opens, size, rate = place[task, OPEN], ramp[task, SIZE], ramp[task, RATE]
            less = min(size, ramp[task, CLOSE] - readings[refill])
            settled = max(settled, _add_ramp(change, terms, readings, opens, size, rate, refill))
            settled = max(
                settled, _add_ramp(change, terms, readings, max(opens, refill), less, -rate, refill)
            )
        term, least, least_at = levels[row], np.inf, refill
        for point in range(refill, settled):
            if term < terms[point - 1, UNSETTLED]:
                terms[point - 1, UNSETTLED], terms[point - 1, UNSETTLED_SINCE] = term, times[refill]
            if term <= least:
                least, least_at = term, point
            term += terms[point, GAIN] + change[point]
            change[point] = 0.0
        if term < terms[settled - 1, SETTLED]:
            terms[settled - 1, SETTLED], terms[settled - 1, SETTLED_SINCE] = term, times[refill]
        if term + fall[settled] <= least:
            least, least_at = term + fall[settled], fall_at[settled]
        lowest[row], lowest_at[row] = least, least_at
    return terms, lowest, lowest_at


@lean_kernel
def _list_straddlers(place: Ints, refill_points: Ints, found: Ints) -> int:
    """List the tasks that may run across one of some rising refill points, and give their number."""
    count = 0
    for task in range(len(place)):
        if place[task, EST] < refill_points[-1] and refill_points[0] < place[task, LCT]:
            found[count], count = task, count + 1
    return count
