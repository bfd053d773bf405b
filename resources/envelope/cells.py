"""Cuts the horizon into cells, and finds how the level can change in each.

Inside a cell the compulsory load is constant and the flow it leaves is linear and of one sign. The flow
into a reservoir is concave in the spare inflow, so what an optional load costs is convex in that load: the
chord to the lightest optional load bounds the cost from below, and the chord to all of them from above.
"""

from collections.abc import Callable

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.propagation.jit import kernel, lean_kernel
from netlander.resources.envelope.cost_time import snap
from netlander.resources.envelope.pages import END, Pagination, Span, cells_until, copy_rows, differing_span
from netlander.resources.reservoirs.supply import Supply

# Columns of a table of cells, after END:
#   BEST, WORST: the gain in level with no optional load, and with all of it
#   FASTEST, SLOWEST: bounds on the rate at which the level rises
#   TAIL: the most that can be lost after being full inside the cell
#   LEAST_COST, MOST_COST: bounds on what a unit of optional load costs the level
#   HELD: the compulsory load of the movable tasks
#   OPTIONAL: the most optional load
START, BEST, WORST, FASTEST, SLOWEST, TAIL, LEAST_COST, MOST_COST, HELD, OPTIONAL, CELL_COLUMNS = range(1, 12)
# Rows of a table of loads: all the compulsory load, that of movable tasks, all the optional load, and the
# rate of the lightest optional task.
_COMPULSORY, _HELD, _OPTIONAL, _LIGHTEST = range(4)


def build_cells(
    supply: Supply,
    pagination: Pagination,
    bounds: Ints,
    rate: Floats,
    optional: Callable[[Floats], Floats] | None = None,
) -> list[Floats]:
    """The cells of every page. Each depends on the tasks that overlap it, and on nothing else.

    `optional` gives the most optional load between some times, for a caller who knows better than the sum.
    """
    pages, limits = [], (supply.charge_limit, supply.charge_factor, supply.load_limit)
    for marks, inflow in pagination.pages:
        rows, events, _, _ = _list_events(bounds, marks, -np.inf, np.inf, supply.is_stepped)
        events.sort()
        times, cut = _merge(marks, inflow, events)
        loads = _sum_loads(times, bounds, rate, rows)
        if optional:
            loads[_OPTIONAL] = optional(times)
        pages.append(_fill_cells(times, cut, loads, *limits, pagination.grain).copy())
    return pages


def rebuild_cells(
    supply: Supply,
    pagination: Pagination,
    bounds: Ints,
    rate: Floats,
    number: int,
    old: Floats,
    changed: Span,
) -> tuple[Floats, Span]:
    """Rebuild one page, for tasks that have `changed` only inside a span.

    Also gives a span that covers the cells that now differ, and the windows of the tasks whose cost they
    change.
    """
    marks, inflow = pagination.pages[number]
    rows, events, first, stop = _list_events(bounds, marks, *changed, supply.is_stepped)
    events.sort()
    limits = supply.charge_limit, supply.charge_factor, supply.load_limit, pagination.grain
    return _replace_cells(old, marks, inflow, first, stop, events, bounds, rate, rows, *limits)


@kernel
def _replace_cells(
    old: Floats,
    marks: Floats,
    inflow: Floats,
    first: int,
    stop: int,
    events: Ints,
    bounds: Ints,
    rate: Floats,
    rows: Ints,
    limit: float,
    factor: float,
    load_limit: float,
    grain: float,
) -> tuple[Floats, Span]:
    """Replace the cells from the mark `first` to the mark `stop`. Gives the same as `rebuild_cells`."""
    times, cut = _merge(marks[first : stop + 1], inflow[first:stop], events)
    new = _fill_cells(times, cut, _sum_loads(times, bounds, rate, rows), limit, factor, load_limit, grain)
    head, tail = cells_until(old, times[0]) if first else 0, cells_until(old, times[-1])
    page = np.empty((head + len(new) + len(old) - tail, CELL_COLUMNS))
    copy_rows(page, old[:head])
    copy_rows(page[head:], new)
    copy_rows(page[head + len(new) :], old[tail:])
    start, end = differing_span(old[head:tail], new, new.shape[1], times[0])
    since, until = _discounted_span(old[head:tail], start, end, np.inf, -np.inf)
    since, until = _discounted_span(new, start, end, since, until)
    for task in rows:
        if bounds[task, EST] <= until and bounds[task, LCT] >= since and is_movable(bounds, task):
            start, end = min(start, bounds[task, EST]), max(end, bounds[task, LCT])
    return page, (start, end)


@lean_kernel
def _discounted_span(cells: Floats, start: float, end: float, since: float, until: float) -> Span:
    """Widens `since` and `until` by the cells of a span in which a load may cost less than its size."""
    for cell in range(len(cells)):
        is_inside = cells[cell, START] >= start and cells[cell, END] <= end
        if is_inside and (cells[cell, LEAST_COST] != 1 or cells[cell, MOST_COST] != 1):
            since, until = min(since, cells[cell, START]), max(until, cells[cell, END])
    return since, until


@lean_kernel
def point_at(times: Floats, time: float) -> int:
    """The last point no later than `time`. Of the two points of a step, that is the one after it."""
    low, left = 0, len(times)
    while left > 1:
        half = left // 2
        if times[low + half] <= time:
            low += half
        left -= half
    return low


@lean_kernel
def find_points(times: Floats, bounds: Ints, rows: Ints, place: Ints) -> None:
    """`point_at` for the four bounds of some tasks.

    The searches advance together, without branches and with unsigned indices. For 250 tasks that takes 7
    microseconds, against 13 for calls of `point_at`.
    """
    for row in range(len(rows)):
        for bound in range(4):
            place[row, bound] = 0
    left = len(times)
    while left > 1:
        half = left >> 1
        for row in range(len(rows)):
            task = np.uint64(rows[row])
            for bound in range(4):
                low = place[row, bound]
                # The mask adds `half` if the comparison holds.
                place[row, bound] = low + (
                    half & -np.int64(times[np.uint64(low + half)] <= bounds[task, bound])
                )
        left -= half


@lean_kernel
def is_step(cells: Floats, cell: int) -> bool:
    """The first cell of all has no length either, but changes nothing."""
    return bool(0 < cells[cell, START] == cells[cell, END])


@lean_kernel
def ceiling(cells: Floats, cell: int, capacity: float) -> float:
    """The greatest level at the end of a cell."""
    return float(capacity - cells[cell, TAIL]) if is_step(cells, cell) else capacity


@lean_kernel
def is_movable(bounds: Ints, task: int) -> bool:
    # `|`, as `or` would put a branch into the scan in `affected_spans`.
    return bool((bounds[task, EST] != bounds[task, LST]) | (bounds[task, ECT] != bounds[task, LCT]))


@kernel
def _list_events(
    bounds: Ints, marks: Floats, start: float, end: float, with_ramp_ends: bool
) -> tuple[Ints, Ints, int, int]:
    """The tasks near a span, the times at which they cut cells, and the two marks that enclose the span."""
    first = point_at(marks, start - 1)
    stop = point_at(marks, marks[min(point_at(marks, end) + 1, len(marks) - 1)])
    rows, count = np.empty(len(bounds), np.int64), 0
    opens, closes = int(np.floor(marks[first])), int(np.ceil(marks[stop]))
    for task in range(len(bounds)):
        # Kept without a branch: with an `if`, this function takes a third longer on a large plan.
        rows[count] = task
        count += (bounds[task, EST] <= closes) & (bounds[task, LCT] >= opens)
    events, extra = np.empty(6 * count, np.int64), 4 * count
    for row in range(count):
        task = rows[row]
        for bound in range(4):
            events[4 * row + bound] = bounds[task, bound]
        if with_ramp_ends and is_movable(bounds, task):
            events[extra] = min(bounds[task, EST] + bounds[task, LONGEST], bounds[task, LCT])
            events[extra + 1] = min(bounds[task, LST] + bounds[task, SHORTEST], bounds[task, LCT])
            extra += 2
    return rows[:count], events[:extra], first, stop


@kernel
def _merge(marks: Floats, inflow: Floats, events: Ints) -> tuple[Floats, Floats]:
    """Cut the supply's cells at the rising `events`."""
    times, rows = np.empty(len(marks) + len(events)), np.empty((len(marks) + len(events), 4))
    times[0], count, event = marks[0], 0, 0
    for cell in range(len(marks) - 1):
        start, end = marks[cell], marks[cell + 1]
        rows[count, 0] = inflow[cell, 0]
        while event < len(events) and events[event] < end:
            time = events[event]
            if time > times[count]:
                share = (time - start) / (end - start)
                level = inflow[cell, 0] + (inflow[cell, 1] - inflow[cell, 0]) * share
                rows[count, 1], rows[count, 2], rows[count, 3] = level, 0.0, 0.0
                count += 1
                times[count], rows[count, 0] = time, level
            event += 1
        rows[count, 1], rows[count, 2], rows[count, 3] = inflow[cell, 1], inflow[cell, 2], inflow[cell, 3]
        count += 1
        times[count] = end
    return times[: count + 1], rows[:count]


@lean_kernel
def _flow(spare: float, limit: float, factor: float) -> float:
    """The rate at which the level rises, given the inflow that the load leaves."""
    return spare if spare < 0 else min(spare, limit) / factor


@lean_kernel
def _cost(spare: float, load: float, limit: float, factor: float) -> float:
    """The flow lost per unit of `load`."""
    if spare <= 0 or load <= 0:
        return 1.0
    return (_flow(spare, limit, factor) - _flow(spare - load, limit, factor)) / load


@kernel
def _sum_loads(times: Floats, bounds: Ints, rate: Floats, rows: Ints) -> Floats:
    loads = np.zeros((4, len(times) - 1))
    sure, held, maybe, lightest = loads[_COMPULSORY], loads[_HELD], loads[_OPTIONAL], loads[_LIGHTEST]
    for cell in range(len(lightest)):
        lightest[cell] = np.inf
    place = np.empty((len(rows), 4), np.int64)
    find_points(times, bounds, rows, place)
    for row in range(len(rows)):
        est, lst, ect, lct = place[row, EST], place[row, LST], place[row, ECT], place[row, LCT]
        task = rows[row]
        own = rate[task]
        movable = own if is_movable(bounds, task) else 0.0
        for cell in range(lst, ect):
            sure[cell] += own
            held[cell] += movable
        _add_optional(maybe, lightest, est, lst, own)
        _add_optional(maybe, lightest, max(lst, ect), lct, own)
    for cell in range(len(lightest)):
        lightest[cell] = lightest[cell] if maybe[cell] else 0.0
    return loads


@lean_kernel
def _add_optional(maybe: Floats, lightest: Floats, first: int, stop: int, rate: float) -> None:
    # An index that cannot be negative lets the loop be vectorised.
    for cell in range(max(first, 0), stop):
        maybe[cell] += rate
        lightest[cell] = rate if rate < lightest[cell] else lightest[cell]


@kernel
def _fill_cells(
    times: Floats, inflow: Floats, loads: Floats, limit: float, factor: float, load_limit: float, grain: float
) -> Floats:
    """Make the table of cells, splitting each where the spare inflow crosses 0 or the charge limit."""
    cells, count, start = np.empty((3 * len(inflow), CELL_COLUMNS)), 0, times[0]
    for cell in range(len(inflow)):
        first, last = inflow[cell, 0] - loads[_COMPULSORY, cell], inflow[cell, 1] - loads[_COMPULSORY, cell]
        maybe = max(0.0, min(loads[_OPTIONAL, cell], load_limit - loads[_COMPULSORY, cell]))
        left = first
        # The first two pieces end at a crossing, if there is one, and the last at the cell's end.
        for piece in range(3):
            right, end = last, times[cell + 1]
            if piece < 2:
                right = 0.0 if (piece == 0) == (first < last) else limit
                if not min(left, last) < right < max(left, last):
                    continue
                end = times[cell] + (times[cell + 1] - times[cell]) * (right - first) / (last - first)
                end = snap(end, grain)
                if not start < end < times[cell + 1]:
                    continue
            length, row = end - start, cells[count]
            row[START], row[END] = start, end
            high_left, high_right = _flow(left, limit, factor), _flow(right, limit, factor)
            low_left, low_right = _flow(left - maybe, limit, factor), _flow(right - maybe, limit, factor)
            row[BEST] = (high_left + high_right) / 2 * length + inflow[cell, 2]
            row[WORST] = (low_left + low_right) / 2 * length + inflow[cell, 2]
            row[FASTEST], row[SLOWEST] = max(high_left, high_right), min(low_left, low_right)
            row[TAIL] = inflow[cell, 3]
            if low_left > 0 > low_right:
                row[TAIL] = low_right * low_right / (low_left - low_right) / 2 * length
            row[LEAST_COST] = _cost(max(left, right), loads[_LIGHTEST, cell], limit, factor)
            row[MOST_COST] = _cost(min(left, right), maybe, limit, factor)
            row[HELD], row[OPTIONAL] = loads[_HELD, cell], maybe
            count += 1
            start, left = end, right
    return cells[:count]
