"""Carries a level through the cells.

With nothing movable this is the exact simulation. Otherwise it tightens the bounds that the terms give at the
points, and bounds the level between them.
"""

import numpy as np

from netlander.model.arrays import Floats
from netlander.propagation.jit import kernel
from netlander.resources.envelope.cells import BEST, FASTEST, OPTIONAL, SLOWEST, START, TAIL, WORST, ceiling
from netlander.resources.envelope.pages import END
from netlander.resources.envelope.terms import (
    GAIN,
    HAS_RAMP_END,
    SETTLED,
    SETTLED_SINCE,
    UNSETTLED,
    UNSETTLED_SINCE,
)

# Columns of a table of levels, which has a row a cell, after END:
#   LEAVES_FULL: where in the cell the reservoir can stop being full
#   LEVEL, SINCE: the bound at the cell's end, and the start of the stretch that explains it
#   TERM, TERM_SINCE: the least term there, and its refill point
#   FLOOR: the least that the bound reaches, there or inside the cell
#   IS_NONLINEAR: whether the bound is not a straight line in the cell
LEAVES_FULL, LEVEL, SINCE, TERM, TERM_SINCE, FLOOR, IS_NONLINEAR = range(1, 8)
NEVER, AT_START, INSIDE = range(3)
# A step that changes a level by less than this share of the capacity only repeats a term.
_NOISE = 1e-13

# What one page hands to the next: the level and its SINCE; the least settled term and its refill point;
# whether the last step changed the level; and whether the level could have been steady or rising.
State = tuple[float, float, float, float, bool, bool]


def first_state(level: float) -> State:
    return float(level), 0.0, np.inf, 0.0, False, False


@kernel
def step(
    cells: Floats, terms: Floats, state: State, limits: tuple[float, float, float], upper: bool
) -> tuple[Floats, State, float, float, float]:
    """Simulate one page of the `upper` or the lower bound. `terms` is empty if nothing is movable.

    The upper bound is lowered to what the compulsory load alone allows, and the lower one is raised to what
    is left even if all that can run does run.

    `limits` are the capacity, the level that counts as full, and the time before which no FLOOR counts.

    Gives the levels, the new state, the least FLOOR, the total flow, and what the settled terms lose by
    overflow. The total flow scales the tolerance for rounding, so a cell adds at most the capacity to it:
    more than that fills or empties the reservoir however it is rounded.
    """
    level, since, carried, carried_since, was_changed, was_rising = state
    capacity, full, now = limits
    levels = np.empty((len(cells), IS_NONLINEAR + 1))
    lowest, flow, overflow, noise = np.inf, 0.0, 0.0, _NOISE * capacity
    for cell in range(len(cells)):
        term, term_since, is_nonlinear = np.inf, 0.0, False
        if len(terms):
            carried += terms[cell, GAIN]
            if terms[cell, SETTLED] < carried:
                overflow += carried - terms[cell, SETTLED]
                carried, carried_since = terms[cell, SETTLED], terms[cell, SETTLED_SINCE]
            term, term_since, is_nonlinear = carried, carried_since, terms[cell, HAS_RAMP_END] > 0
            if terms[cell, UNSETTLED] <= carried:
                term, term_since = terms[cell, UNSETTLED], terms[cell, UNSETTLED_SINCE]
        best, fall, rise = cells[cell, BEST], -cells[cell, SLOWEST], cells[cell, FASTEST]
        start, start_since, level, since, leaves_full = level, since, term, term_since, NEVER
        most = ceiling(cells, cell, capacity)
        if upper:
            level = min(start + best, most, term)
            is_changed = level < term - noise
            if is_changed:
                since = start_since if start + best < most else cells[cell, END]
            # One term is convex inside a cell, so its chord is a bound.
            is_nonlinear, floor = since != start_since, level
            if fall > 0 and start + max(best, 0.0) >= full:
                if best > 0:
                    leaves_full = INSIDE
                elif was_rising:
                    leaves_full = AT_START
        else:
            reached = min(start + cells[cell, WORST], capacity - cells[cell, TAIL])
            is_changed, level = reached > term + noise, min(max(reached, term), most)
            is_nonlinear, floor = is_nonlinear or (fall > 0 and best > 0), min(start, level)
            if fall > 0 and rise > 0 and cells[cell, OPTIONAL] > 0:
                length = cells[cell, END] - cells[cell, START]
                bottom = (start - level + rise * length) / (fall + rise)
                floor = min(floor, start - fall * min(max(bottom, 0.0), length))
        if cells[cell, START] < now or (cells[cell, END] == now > 0 and best > 0):
            floor = np.inf
        levels[cell, END], levels[cell, LEAVES_FULL], levels[cell, FLOOR] = (
            cells[cell, END],
            leaves_full,
            floor,
        )
        levels[cell, LEVEL], levels[cell, SINCE] = level, since
        levels[cell, TERM], levels[cell, TERM_SINCE] = term, term_since
        levels[cell, IS_NONLINEAR] = is_nonlinear or was_changed or is_changed
        was_changed, was_rising = is_changed, rise >= 0 and cells[cell, END] > 0
        lowest, flow = min(lowest, floor), flow + min(abs(best), capacity)
        flow += min(abs(cells[cell, WORST]), capacity)
    return levels, (level, since, carried, carried_since, was_changed, was_rising), lowest, flow, overflow


@kernel
def dip_rows(levels: Floats, tolerance: float) -> Floats:
    """The rows at the edges and bottoms of a page's dips. `find_dips` needs no others."""
    is_kept, first, low = np.zeros(len(levels), np.bool_), -1, -1
    for cell in range(len(levels)):
        if levels[cell, FLOOR] >= -tolerance:
            is_kept[cell], low = low >= 0 or cell == 0, -1
        elif low < 0:
            is_kept[max(cell - 1, 0)] = is_kept[cell] = True
            first = low = cell
        elif levels[cell, FLOOR] < levels[low, FLOOR]:
            is_kept[low], is_kept[cell], low = low == first, True, cell
    is_kept[-1] = True
    rows, count = np.empty((np.count_nonzero(is_kept), IS_NONLINEAR + 1)), 0
    for cell in range(len(levels)):
        if is_kept[cell]:
            for column in range(IS_NONLINEAR + 1):
                rows[count, column] = levels[cell, column]
            count += 1
    return rows


@kernel
def find_dips(levels: Floats, tolerance: float) -> Floats:
    """(since, empty, deepest, missing) for each run of cells below 0."""
    dips, count, cell = np.empty((len(levels), 4)), 0, 0
    while cell < len(levels):
        first = low = cell
        while cell < len(levels) and levels[cell, FLOOR] < -tolerance:
            low = cell if levels[cell, FLOOR] < levels[low, FLOOR] else low
            cell += 1
        if cell > first:
            # A plan may start under its reserve.
            before, start = (
                (max(levels[first - 1, LEVEL], 0.0), levels[first - 1, END])
                if first
                else (0.0, levels[0, END])
            )
            empty = start + (levels[first, END] - start) * before / (before - levels[first, FLOOR])
            since, deepest, missing = min(levels[low, SINCE], empty), levels[low, END], -levels[low, FLOOR]
            dips[count, 0], dips[count, 1], dips[count, 2], dips[count, 3] = since, empty, deepest, missing
            count += 1
        cell += 1
    return dips[:count]


@kernel
def polyline(cells: Floats, levels: Floats, start: float, capacity: float, upper: bool) -> Floats:
    """(time, level) rows that bound the level between the points too, to within the solar curve's bulge."""
    rows, count = np.empty((3 * len(cells), 2)), 0
    for cell in range(len(cells)):
        length, end = cells[cell, END] - cells[cell, START], levels[cell, LEVEL]
        # The bound leaves at one extreme pace and arrives at the other.
        leave, arrive = cells[cell, BEST if upper else WORST], cells[cell, WORST if upper else BEST]
        if upper:
            arrive = min(arrive, 0.0)  # A full battery hides what it would have gained.
        corner = 1.0
        if levels[cell, IS_NONLINEAR] and leave != arrive:
            corner = min(max((end - start - arrive) / (leave - arrive), 0.0), 1.0)
        if not upper and leave > 0 and start + leave > capacity:
            corner = 1.0
        if length > 0 and (levels[cell, IS_NONLINEAR] or not upper):
            if start < capacity < start + leave * corner:
                rows[count, 0] = cells[cell, START] + length * (capacity - start) / leave
                rows[count, 1] = capacity if upper else end
                count += 1
            if 1e-9 < corner < 1 - 1e-9:
                rows[count, 0] = cells[cell, START] + length * corner
                rows[count, 1] = min(start + leave * corner, capacity)
                count += 1
        rows[count, 0], rows[count, 1] = cells[cell, END], end
        count, start = count + 1, end
    return rows[:count]
