"""Steps a level through the cells. With nothing movable this is the exact simulation; otherwise it
sharpens the bounds that the terms gave, and fills in what can happen between their points."""

import numpy as np

from netlander.model.arrays import Floats
from netlander.propagation.jit import kernel
from netlander.resources.envelope.cells import BEST, FASTEST, OPTIONAL, SLOWEST, START, TAIL, WORST
from netlander.resources.envelope.pages import END
from netlander.resources.envelope.terms import GAIN, KINKED, NEAR, NEAR_SINCE, SETTLED, SETTLED_SINCE

# Columns of `levels`, after END. At the cell's end, LEVEL is the bound and TERM the least term; each has
# beside it the start of the stretch to blame. FLOOR is what the bound may fall to, there or inside the cell.
# In a BENT cell the bound is not straight. TURN says where the battery can stop being full.
TURN, LEVEL, SINCE, TERM, TERM_SINCE, FLOOR, BENT = range(1, 8)
NEVER, AT_START, INSIDE = range(3)
# A step that changes a level by less than this share of the capacity only repeats a term, and bends nothing.
_NOISE = 1e-13

# What one page hands to the next: the level and its SINCE; the least settled term and its s; whether the
# last step changed the level; and whether the level could have been steady or rising.
State = tuple[float, float, float, float, bool, bool]


def first_state(level: float) -> State:
    return float(level), 0.0, np.inf, 0.0, False, False


@kernel
def step(
    cells: Floats, terms: Floats, state: State, capacity: float, full: float, upper: bool
) -> tuple[Floats, State, float, float, float]:
    """The upper bound is lowered to what the compulsory load alone allows, and the lower one is raised to
    what is left even if all that can run does run.

    `terms` is empty if nothing is movable.

    Gives the levels, the new state, the least FLOOR, all that flows, and what the settled terms lose to the
    cap. A flow beyond the capacity fills or empties the store however it is rounded, so it counts no further.
    """
    level, since, carried, carried_since, was_changed, was_rising = state
    levels = np.empty((len(cells), BENT + 1))
    lowest, flow, spill, noise = np.inf, 0.0, 0.0, _NOISE * capacity
    for cell in range(len(cells)):
        term, term_since, is_bent = np.inf, 0.0, False
        if len(terms):
            carried += terms[cell, GAIN]
            if terms[cell, SETTLED] < carried:
                spill += carried - terms[cell, SETTLED]
                carried, carried_since = terms[cell, SETTLED], terms[cell, SETTLED_SINCE]
            term, term_since, is_bent = carried, carried_since, terms[cell, KINKED] > 0
            if terms[cell, NEAR] <= carried:
                term, term_since = terms[cell, NEAR], terms[cell, NEAR_SINCE]
        best, fall, rise = cells[cell, BEST], -cells[cell, SLOWEST], cells[cell, FASTEST]
        start, start_since, level, since, turn = level, since, term, term_since, NEVER
        if upper:
            level = min(start + best, capacity, term)
            is_changed = level < term - noise
            if is_changed:
                since = start_since if start + best < capacity else cells[cell, END]
            # One term is convex inside a cell, so its chord is a bound.
            is_bent, floor = since != start_since, level
            if fall > 0 and start + max(best, 0.0) >= full:
                turn = INSIDE if best > 0 else AT_START if was_rising else NEVER
        else:
            reached = min(start + cells[cell, WORST], capacity - cells[cell, TAIL])
            is_changed, level = reached > term + noise, min(max(reached, term), capacity)
            is_bent, floor = is_bent or (fall > 0 and best > 0), min(start, level)
            if fall > 0 and rise > 0 and cells[cell, OPTIONAL] > 0:
                length = cells[cell, END] - cells[cell, START]
                bottom = (start - level + rise * length) / (fall + rise)
                floor = min(floor, start - fall * min(max(bottom, 0.0), length))
        levels[cell, END], levels[cell, TURN], levels[cell, FLOOR] = cells[cell, END], turn, floor
        levels[cell, LEVEL], levels[cell, SINCE] = level, since
        levels[cell, TERM], levels[cell, TERM_SINCE] = term, term_since
        levels[cell, BENT] = is_bent or was_changed or is_changed
        was_changed, was_rising = is_changed, rise >= 0 and cells[cell, END] > 0
        lowest, flow = min(lowest, floor), flow + min(abs(best), capacity)
        flow += min(abs(cells[cell, WORST]), capacity)
    return levels, (level, since, carried, carried_since, was_changed, was_rising), lowest, flow, spill


@kernel
def telling_rows(levels: Floats, tolerance: float) -> Floats:
    """The few rows of a page that give `find_dips` the same result as all of them."""
    is_kept, first, low = np.zeros(len(levels), np.int64), -1, -1
    for cell in range(len(levels)):
        if levels[cell, FLOOR] >= -tolerance:
            is_kept[cell], low = low >= 0 or cell == 0, -1
        elif low < 0:
            is_kept[max(cell - 1, 0)] = is_kept[cell] = True
            first = low = cell
        elif levels[cell, FLOOR] < levels[low, FLOOR]:
            is_kept[low], is_kept[cell], low = low == first, True, cell
    is_kept[-1] = True
    count = 0
    for cell in range(len(levels)):
        count += is_kept[cell]
    rows, count = np.empty((count, BENT + 1)), 0
    for cell in range(len(levels)):
        for column in range((BENT + 1) * is_kept[cell]):
            rows[count, column] = levels[cell, column]
        count += is_kept[cell]
    return rows


@kernel
def find_dips(levels: Floats, tolerance: float) -> Floats:
    """(since, empty, deepest, missing) for each run of cells below 0."""
    dips, count, cell = np.empty((len(levels), 4)), 0, 1
    while cell < len(levels):
        first = low = cell
        while cell < len(levels) and levels[cell, FLOOR] < -tolerance:
            low = cell if levels[cell, FLOOR] < levels[low, FLOOR] else low
            cell += 1
        if cell > first:
            before, start = max(levels[first - 1, LEVEL], 0.0), levels[first - 1, END]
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
        turn = 1.0
        if levels[cell, BENT] and leave != arrive:
            turn = min(max((end - start - arrive) / (leave - arrive), 0.0), 1.0)
        if not upper and leave > 0 and start + leave > capacity:
            turn = 1.0
        if length > 0 and (levels[cell, BENT] or not upper):
            if start < capacity < start + leave * turn:
                rows[count, 0] = cells[cell, START] + length * (capacity - start) / leave
                rows[count, 1] = capacity if upper else end
                count += 1
            if 1e-9 < turn < 1 - 1e-9:
                rows[count, 0] = cells[cell, START] + length * turn
                rows[count, 1] = min(start + leave * turn, capacity)
                count += 1
        rows[count, 0], rows[count, 1] = cells[cell, END], end
        count, start = count + 1, end
    return rows[:count]
