"""Finds where the users of a store have changed, and how far the effects of that can reach."""

from typing import NamedTuple

import numpy as np

from netlander.propagation.jit import Floats, Ints, kernel, lean_kernel
from netlander.propagation.store import EST, LCT, LONGEST
from netlander.resources.course import is_movable


class Users(NamedTuple):
    """`tasks` are the caller's rising numbers for the rows of `box`, and `rate` their positive rates."""

    tasks: Ints
    box: Ints
    rate: Floats


@lean_kernel
def changed_span(old: Users, new: Users) -> tuple[float, float]:
    """The hull of the old and new windows of the tasks that came, went or changed."""
    start, end, before, after = np.inf, -np.inf, 0, 0
    while before < len(old.tasks) or after < len(new.tasks):
        is_old = after == len(new.tasks) or (
            before < len(old.tasks) and old.tasks[before] <= new.tasks[after]
        )
        is_new = before == len(old.tasks) or (
            after < len(new.tasks) and new.tasks[after] <= old.tasks[before]
        )
        is_same = is_old and is_new and old.rate[before] == new.rate[after]
        if is_same:
            for column in range(LONGEST + 1):
                is_same &= old.box[before, column] == new.box[after, column]
        if is_old and not is_same:
            start, end = min(start, old.box[before, EST]), max(end, old.box[before, LCT])
        if is_new and not is_same:
            start, end = min(start, new.box[after, EST]), max(end, new.box[after, LCT])
        before, after = before + is_old, after + is_new
    return start, end


@lean_kernel
def measure(box: Ints, rate: Floats) -> tuple[int, float]:
    """Of the movable tasks, the widest window and the most that one can use.

    The width is 0 if there is none.
    """
    widest, most = 0, 0.0
    for task in range(len(box)):
        if is_movable(box, task):
            widest = max(widest, box[task, LCT] - box[task, EST])
            most = max(most, rate[task] * box[task, LONGEST])
    return widest, most


@kernel
def find_reach(box: Ints, widest: int, start: float, end: float, block: float) -> tuple[Floats, Ints]:
    """Three ever wider spans of whole blocks, each with the movable tasks that touch the one before it.

    A change from `start` to `end` alters ramps in the first. The terms that cross the first start and settle
    inside the second. The tasks that touch the second, which are also given, need the cells of the third.
    """
    near, count, margin = np.empty(len(box), np.int64), 0, 2 * (widest + block)
    for task in range(len(box)):
        if (box[task, EST] <= end + margin) & (box[task, LCT] >= start - margin) and is_movable(box, task):
            near[count], count = task, count + 1
    spans, rows, touching = np.empty((3, 2)), np.empty(count, np.int64), 0
    for ring in range(3):
        low, high, touching = start, end, 0
        for task in near[:count]:
            if box[task, EST] <= end and box[task, LCT] >= start:
                low, high = min(low, box[task, EST]), max(high, box[task, LCT])
                rows[touching], touching = task, touching + 1
        start, end = (np.ceil(low / block) - 1) * block, (np.floor(high / block) + 1) * block
        spans[ring, 0], spans[ring, 1] = start, end
    return spans, rows[:touching]
