"""Narrows windows and durations: a task may not cost a stretch of time more than is left over there."""

import numpy as np

from netlander.propagation.jit import Floats, Ints, kernel, lean_kernel
from netlander.propagation.store import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.resources.anchors import telling_anchors
from netlander.resources.bound import Bound
from netlander.resources.reach import find_reach
from netlander.resources.simulation import TERM, TERM_SINCE
from netlander.resources.terms import CLOSE, RATE, SIZE, Ramps, lay_ramps, least_terms
from netlander.resources.track import joined, rows_within
from netlander.resources.warp import cheapest, warped

# Columns of a row of narrowings: the task, which column of its box, the new value, and the stretch.
TASK, LIMIT, NEW_VALUE, SINCE, UNTIL = range(5)
LIMITS = (EST, LST, ECT, LCT, LONGEST)
# The tightest stretches are the ones tried against every task.
_MOST_STRETCHES = 96


def narrow_users(high: Bound, tolerance: float) -> Ints:
    """For an optimistic bound that is not short, but somewhere lower than what one task can use."""
    course, pages = high.course, high.pages
    tight = [number for number, lowest in enumerate(high.lows) if lowest < course.most]
    # Terms from before the store overflowed by that much can no longer be tight.
    first, spill = tight[0], 0.0
    while first and spill < course.most + tolerance:
        first, spill = first - 1, spill + pages[first - 1].spill
    (tasks, box, rate), track = course.users, course.track
    start, end = track.edges[first], track.edges[tight[-1] + 1]
    spans, near = find_reach(box, course.widest, start, end, track.block, 3)
    *_, inner, needed = spans.tolist()
    numbers = track.pages_of(*needed)
    cut = rows_within(course.pages, numbers, needed)
    cells = joined(course.pages, numbers, *cut)
    ramps = lay_ramps(cells, box, rate, near, high.sizes, True, track.grain)
    anchors, fills = telling_anchors(cells, ramps, inner[0], inner[1], *course.numbers[1:])
    _, lowest, lowest_at = least_terms(cells, ramps, anchors, fills)
    times, levels = ramps.times, joined([page.levels for page in pages], numbers, *cut)
    padded = np.concatenate(([np.inf], levels[:, TERM], [np.inf]))
    origin = np.concatenate(([0], times.searchsorted(levels[:, TERM_SINCE], "right") - 1))
    # Of a flat trough, the last point gives the longest stretch.
    level = padded[:-1]
    troughs = 1 + np.flatnonzero((level[1:] <= level[:-1]) & (level[1:] < padded[2:]))
    since = np.concatenate((origin[troughs], anchors))
    until = np.concatenate((troughs, lowest_at))
    spare = np.concatenate((level[troughs], lowest))
    order = np.argsort(spare, kind="stable")[:_MOST_STRETCHES]
    stretches = np.column_stack((since[order], until[order]))
    rows = _narrowings(ramps, box[near], level, origin, stretches, spare[order], 2 * tolerance)
    rows[:, TASK] = tasks[near[rows[:, TASK]]]
    rows[:, SINCE], rows[:, UNTIL] = np.floor(times[rows[:, SINCE]]), np.ceil(times[rows[:, UNTIL]])
    return rows


@lean_kernel
def _is_too_costly(
    clock: Floats, box: Ints, limit: int, value: int, since: float, until: float, allowed: float
) -> bool:
    """Whether each run at `value`, or beyond it towards `limit`, overlaps by more than `allowed`."""
    est, lst, ect, shortest = box[EST], box[LST], box[ECT], box[SHORTEST]
    if limit == EST:
        lst = value
    elif limit == LST:
        est, ect = value, max(ect, value + shortest)
    elif limit == ECT:
        lst = min(lst, value - shortest)
    elif limit == LCT:
        ect = value
    else:
        lst, ect, shortest = min(lst, box[LCT] - value), max(ect, est + value), value
    return (
        warped(clock, float(ect)) - since > allowed
        and until - warped(clock, float(lst)) > allowed
        and cheapest(clock, float(est), float(lst), float(ect), float(shortest)) > allowed
    )


@lean_kernel
def _narrow(ramps: Ramps, box: Ints, task: int, s: int, t: int, spare: float, found: Ints) -> None:
    warp, place = ramps.warp, ramps.place[task]
    since, until = warp[s], warp[t]
    least = max(
        0.0,
        min(ramps.ramp[task, SIZE], ramps.ramp[task, CLOSE] - since, until - warp[place[LST]], until - since),
    )
    allowed = least + spare / ramps.ramp[task, RATE]
    # Warped time never runs faster than real time.
    if min(box[task, LONGEST], min(warp[place[LCT]], until) - max(warp[place[EST]], since)) <= allowed:
        return
    for row in range(len(LIMITS)):
        limit, bad = LIMITS[row], found[row, NEW_VALUE]
        good = box[task, SHORTEST if limit == LONGEST else limit ^ 1]
        if bad == good or not _is_too_costly(ramps.clock, box[task], limit, bad, since, until, allowed):
            continue
        while abs(good - bad) > 1:
            middle = (good + bad) >> 1
            if _is_too_costly(ramps.clock, box[task], limit, middle, since, until, allowed):
                bad = middle
            else:
                good = middle
        found[row, NEW_VALUE], found[row, SINCE], found[row, UNTIL] = good, s, t


@kernel
def _narrowings(
    ramps: Ramps, box: Ints, level: Floats, origin: Ints, stretches: Ints, spare: Floats, slack: float
) -> Ints:
    """Try each task against the (s, t) `stretches`, and against those that end where it can end.

    `level` and `origin` are the least terms, and `slack` is the allowance for rounding.
    """
    rows, count = np.empty((len(LIMITS) * len(box), UNTIL + 1), np.int64), 0
    found = np.empty((len(LIMITS), UNTIL + 1), np.int64)
    for task in range(len(box)):
        for row in range(len(LIMITS)):
            found[row, TASK], found[row, LIMIT], found[row, SINCE] = task, LIMITS[row], -1
            found[row, NEW_VALUE] = box[task, LIMITS[row]]
        place, most = ramps.place[task], ramps.ramp[task, RATE] * box[task, LONGEST]
        for row in range(len(stretches)):
            if spare[row] >= most:
                break
            if stretches[row, 0] < place[LCT] and stretches[row, 1] > place[EST]:
                _narrow(ramps, box, task, stretches[row, 0], stretches[row, 1], spare[row] + slack, found)
        for end in (place[ECT], place[LCT]):
            if level[end] < most:
                _narrow(ramps, box, task, origin[end], end, level[end] + slack, found)
        for row in range(len(LIMITS)):
            if found[row, SINCE] >= 0:
                for column in range(UNTIL + 1):
                    rows[count, column] = found[row, column]
                count += 1
    return rows[:count]
