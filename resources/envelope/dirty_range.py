"""Finds where the users of a reservoir have changed, and which stretch of time that can affect."""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import EST, LCT, LONGEST
from netlander.propagation.jit import integer, kernel, lean_kernel
from netlander.resources.envelope.cells import is_movable
from netlander.resources.envelope.pages import Span


class Users(NamedTuple):
    """`tasks` are the caller's rising numbers for the rows of `bounds`, and `rate` their positive rates."""

    tasks: Ints
    bounds: Ints
    rate: Floats


# Of the movable tasks: the widest window, which is 0 if there is none, and the most that one can use.
Extremes = tuple[int, float]
_AT_A_TIME = np.uint64(64)
NO_USERS = Users(np.zeros(0, np.int64), np.zeros((0, LONGEST + 1), np.int64), np.zeros(0))


@lean_kernel
def is_equal(one: Ints, other: Ints) -> bool:
    """For two tables of bounds. Unlike numpy, stops at the first difference."""
    return len(one) == len(other) and _next_difference(one, other, integer(0)) == len(one)


@lean_kernel
def _next_difference(old: Ints, bounds: Ints, task: int) -> int:
    """The first row from `task` on that differs.

    It compares 64 numbers at a time, by exclusive or. For 2,500 rows that takes 3 microseconds, against 8 for
    a plain loop.
    """
    before, now, item = old.flat, bounds.flat, np.uint64(task * (LONGEST + 1))
    while item + _AT_A_TIME <= bounds.size:
        bits = np.int64(0)
        for offset in range(_AT_A_TIME):
            bits |= before[item + np.uint64(offset)] ^ now[item + np.uint64(offset)]
        if bits:
            break
        item += _AT_A_TIME
    while item < bounds.size and before[item] == now[item]:
        item += np.uint64(1)
    return int(np.int64(item) // (LONGEST + 1))


def compare(old: Users, new: Users, extremes: Extremes) -> tuple[Span, Extremes]:
    """The hull of the old and new windows of the tasks that came, went or changed; and the new `extremes`."""
    if old.tasks is new.tasks and old.rate is new.rate:
        return _compare_bounds(old.bounds, new.bounds, new.rate, *extremes)
    return _compare(*old, *new), _extremes(new.bounds, new.rate)


@lean_kernel
def _compare_bounds(old: Ints, bounds: Ints, rate: Floats, widest: int, most: float) -> tuple[Span, Extremes]:
    """`compare`, for the same tasks at the same rates."""
    start, end, is_lost = np.inf, -np.inf, False
    task = _next_difference(old, bounds, integer(0))
    while task < len(bounds):
        start, end = (
            min(start, old[task, EST], bounds[task, EST]),
            max(end, old[task, LCT], bounds[task, LCT]),
        )
        (old_width, old_use), (width, use) = _extent(old, rate, task), _extent(bounds, rate, task)
        if width < old_width == widest or use < old_use == most:
            is_lost = True  # The task that held an extreme has shrunk.
        widest, most = max(widest, width), max(most, use)
        task = _next_difference(old, bounds, task + 1)
    return (start, end), _extremes(bounds, rate) if is_lost else (widest, most)


@lean_kernel
def _extent(bounds: Ints, rate: Floats, task: int) -> Extremes:
    if not is_movable(bounds, task):
        return 0, 0.0
    return bounds[task, LCT] - bounds[task, EST], rate[task] * bounds[task, LONGEST]


@lean_kernel
def _extremes(bounds: Ints, rate: Floats) -> Extremes:
    widest, most = 0, 0.0
    for task in range(len(bounds)):
        width, use = bounds[task, LCT] - bounds[task, EST], rate[task] * bounds[task, LONGEST]
        if (width > widest or use > most) and is_movable(bounds, task):
            widest, most = max(widest, width), max(most, use)
    return widest, most


@lean_kernel
def _compare(old_tasks: Ints, old: Ints, old_rate: Floats, tasks: Ints, bounds: Ints, rate: Floats) -> Span:
    start, end, row = np.inf, -np.inf, 0
    for task in range(len(tasks)):
        while row < len(old_tasks) and old_tasks[row] < tasks[task]:
            start, end, row = min(start, old[row, EST]), max(end, old[row, LCT]), row + 1
        is_same = row < len(old_tasks) and old_tasks[row] == tasks[task] and old_rate[row] == rate[task]
        if is_same:
            for column in range(LONGEST + 1):
                is_same &= old[row, column] == bounds[task, column]
        if not is_same:
            start, end = min(start, bounds[task, EST]), max(end, bounds[task, LCT])
        else:
            row += 1
    for gone in range(row, len(old_tasks)):
        start, end = min(start, old[gone, EST]), max(end, old[gone, LCT])
    return start, end


@kernel
def affected_spans(
    bounds: Ints, widest: int, start: float, end: float, block: float, rings: int
) -> tuple[Floats, Ints]:
    """Nested spans of whole blocks around a change, and the movable tasks that touch the last span but one.

    The first span covers `start` to `end`. Each of the `rings` after it adds the windows of the movable tasks
    that touch the one before, so the terms that cross one span start and settle inside the next.
    """
    near, count, margin = np.empty(len(bounds), np.int64), 0, (rings - 1) * widest + rings * block
    earliest, latest = int(np.floor(start - margin)), int(np.ceil(end + margin))
    for task in range(len(bounds)):
        # Kept without a branch: with an `if`, this function takes half as long again on a large plan.
        near[count] = task
        count += (bounds[task, EST] <= latest) & (bounds[task, LCT] >= earliest) & is_movable(bounds, task)
    spans, rows, touching = np.empty((rings + 1, 2)), np.empty(count, np.int64), 0
    for ring in range(rings + 1):
        low, high, touching = start, end, 0
        opens, closes = int(np.ceil(start)), int(np.floor(end))
        if ring > 0:
            for task in near[:count]:
                if bounds[task, EST] <= closes and bounds[task, LCT] >= opens:
                    rows[touching] = task
                    touching += 1
                    low, high = min(low, bounds[task, EST]), max(high, bounds[task, LCT])
        start, end = (np.ceil(low / block) - 1) * block, (np.floor(high / block) + 1) * block
        spans[ring, 0], spans[ring, 1] = start, end
    return spans, rows[:touching]
