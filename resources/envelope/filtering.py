"""Narrows windows and durations: a task may not cost a stretch of time more than is left over there."""

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.propagation.jit import kernel, lean_kernel
from netlander.resources.envelope.cost_time import least_cost_time, reading_at
from netlander.resources.envelope.dirty_range import affected_spans
from netlander.resources.envelope.level_bound import LevelBound
from netlander.resources.envelope.pages import joined, rows_within
from netlander.resources.envelope.refill_points import tightest_refill_points
from netlander.resources.envelope.simulation import TERM, TERM_SINCE
from netlander.resources.envelope.terms import CLOSE, RATE, SIZE, Ramps, build_ramps, least_terms

# Columns of a row of narrowings: the task, which column of its bounds, the new value, and the stretch.
TASK, LIMIT, NEW_VALUE, SINCE, UNTIL = range(5)
LIMITS = (EST, LST, ECT, LCT, LONGEST)
_OTHER_ENDS = (LST, EST, LCT, ECT, SHORTEST)  # of the range that each of those is one end of
# The tightest stretches are the ones tried against every task.
_MOST_STRETCHES = 96


def narrow_users(high: LevelBound, tolerance: float) -> Ints:
    """The narrowings from an optimistic bound that is not short, but falls under what one task can use."""
    cell_grid, pages = high.cell_grid, high.pages
    tight = [number for number, lowest in enumerate(high.lows) if lowest < cell_grid.most]
    # Once the reservoir has overflowed by more than any task can use, earlier terms cannot narrow one.
    first, overflow = tight[0], 0.0
    while first and overflow < cell_grid.most + tolerance:
        first, overflow = first - 1, overflow + pages[first - 1].overflow
    (tasks, bounds, rate), pagination = cell_grid.users, cell_grid.pagination
    start, end = pagination.edges[first], pagination.edges[tight[-1] + 1]
    spans, near = affected_spans(bounds, cell_grid.widest, start, end, pagination.block, 3)
    *_, inner, needed = spans.tolist()
    numbers = pagination.pages_of(*needed)
    cut = rows_within(cell_grid.pages, numbers, needed)
    cells = joined(cell_grid.pages, numbers, *cut)
    ramps = build_ramps(cells, bounds, rate, near, high.sizes, True, pagination.grain)
    refill_points, fills = tightest_refill_points(cells, ramps, inner[0], inner[1], *cell_grid.constants[1:])
    _, lowest, lowest_at = least_terms(cells, ramps, refill_points, fills)
    times, levels = ramps.times, joined([page.levels for page in pages], numbers, *cut)
    padded = np.concatenate(([np.inf], levels[:, TERM], [np.inf]))
    origin = np.concatenate(([0], times.searchsorted(levels[:, TERM_SINCE], "right") - 1))
    # Of a flat trough, the last point gives the longest stretch.
    level = padded[:-1]
    troughs = 1 + np.flatnonzero((level[1:] <= level[:-1]) & (level[1:] < padded[2:]))
    troughs = troughs[times[troughs] >= cell_grid.supply.now]
    since = np.concatenate((origin[troughs], refill_points))
    until = np.concatenate((troughs, lowest_at))
    spare = np.concatenate((level[troughs], lowest))
    order = np.argsort(spare, kind="stable")[:_MOST_STRETCHES]
    stretches = np.column_stack((since[order], until[order]))
    rows = _narrowings(ramps, bounds[near], level, origin, stretches, spare[order], 2 * tolerance)
    rows[:, TASK] = tasks[near[rows[:, TASK]]]
    rows[:, SINCE], rows[:, UNTIL] = np.floor(times[rows[:, SINCE]]), np.ceil(times[rows[:, UNTIL]])
    return rows


@lean_kernel
def _is_too_costly(
    clock: Floats, bounds: Ints, limit: int, value: int, since: float, until: float, allowed: float
) -> bool:
    """Whether each run at `value`, or beyond it towards `limit`, overlaps by more than `allowed`."""
    est, lst, ect, shortest = bounds[EST], bounds[LST], bounds[ECT], bounds[SHORTEST]
    if limit == EST:
        lst = value
    elif limit == LST:
        est, ect = value, max(ect, value + shortest)
    elif limit == ECT:
        lst = min(lst, value - shortest)
    elif limit == LCT:
        ect = value
    else:
        lst, ect, shortest = min(lst, bounds[LCT] - value), max(ect, est + value), value
    return (
        reading_at(clock, float(ect)) - since > allowed
        and until - reading_at(clock, float(lst)) > allowed
        and least_cost_time(clock, float(est), float(lst), float(ect), float(shortest)) > allowed
    )


@lean_kernel
def _narrow(ramps: Ramps, bounds: Ints, task: int, s: int, t: int, spare: float, found: Ints) -> None:
    """Tighten `found` by bisection, so that a task takes at most `spare` more from the points s to t."""
    readings, place = ramps.readings, ramps.place[task]
    since, until = readings[s], readings[t]
    least = max(
        0.0,
        min(
            ramps.ramp[task, SIZE],
            ramps.ramp[task, CLOSE] - since,
            until - readings[place[LST]],
            until - since,
        ),
    )
    allowed = least + spare / ramps.ramp[task, RATE]
    # Cost time never runs faster than real time.
    if (
        min(bounds[task, LONGEST], min(readings[place[LCT]], until) - max(readings[place[EST]], since))
        <= allowed
    ):
        return
    for row in range(len(LIMITS)):
        limit, bad = LIMITS[row], found[row, NEW_VALUE]
        good = bounds[task, _OTHER_ENDS[row]]
        if bad == good or not _is_too_costly(ramps.clock, bounds[task], limit, bad, since, until, allowed):
            continue
        while abs(good - bad) > 1:
            middle = (good + bad) // 2
            if _is_too_costly(ramps.clock, bounds[task], limit, middle, since, until, allowed):
                bad = middle
            else:
                good = middle
        found[row, NEW_VALUE], found[row, SINCE], found[row, UNTIL] = good, s, t


@kernel
def _narrowings(
    ramps: Ramps, bounds: Ints, level: Floats, origin: Ints, stretches: Ints, spare: Floats, slack: float
) -> Ints:
    """Try each task against the (s, t) `stretches`, and against those that end where it can end.

    `level` and `origin` are the least terms, and `slack` is the allowance for rounding.
    """
    rows, count = np.empty((len(LIMITS) * len(bounds), UNTIL + 1), np.int64), 0
    found = np.empty((len(LIMITS), UNTIL + 1), np.int64)
    for task in range(len(bounds)):
        for row in range(len(LIMITS)):
            found[row, TASK], found[row, LIMIT], found[row, SINCE] = task, LIMITS[row], -1
            found[row, NEW_VALUE] = bounds[task, LIMITS[row]]
        place, most = ramps.place[task], ramps.ramp[task, RATE] * bounds[task, LONGEST]
        for row in range(len(stretches)):
            if spare[row] >= most:
                break
            if stretches[row, 0] < place[LCT] and stretches[row, 1] > place[EST]:
                _narrow(ramps, bounds, task, stretches[row, 0], stretches[row, 1], spare[row] + slack, found)
        for end in (place[ECT], place[LCT]):
            if level[end] < most:
                _narrow(ramps, bounds, task, origin[end], end, level[end] + slack, found)
        for row in range(len(LIMITS)):
            if found[row, SINCE] >= 0:
                for column in range(UNTIL + 1):
                    rows[count, column] = found[row, column]
                count += 1
    return rows[:count]
