"""Finds where the users of a store have changed, and how far the effects of that can reach."""

from typing import NamedTuple

import numpy as np

from netlander.propagation.jit import Floats, Ints, kernel, lean_kernel
from netlander.propagation.store import EST, LCT, LONGEST
from netlander.resources.course import is_movable
from netlander.resources.track import Span


class Users(NamedTuple):
    """`tasks` are the caller's rising numbers for the rows of `box`, and `rate` their positive rates."""

    tasks: Ints
    box: Ints
    rate: Floats


NOBODY = Users(np.zeros(0, np.int64), np.zeros((0, LONGEST + 1), np.int64), np.zeros(0))


@lean_kernel
def is_equal(one: Ints, other: Ints) -> bool:
    """For two tables of boxes. Unlike numpy, stops at the first difference."""
    same = 0
    while same < len(one) == len(other) and not _differs(one, other, same):
        same += 1
    return same == len(one) == len(other)


@lean_kernel
def _differs(old: Ints, box: Ints, task: int) -> bool:
    bits = 0
    for column in range(LONGEST + 1):
        bits |= old[task, column] ^ box[task, column]
    return bits != 0


def compare(old: Users, new: Users) -> tuple[float, float, int, float]:
    """The hull of the old and new windows of the tasks that came, went or changed. Then, of those that are
    movable now, the widest window, which is 0 if there is none, and the most that one can use."""
    has_same_users = old.tasks is new.tasks and old.rate is new.rate
    changed = _compare_boxes(old.box, new.box) if has_same_users else _compare(*old, *new)
    return changed + _extremes(new.box, new.rate)


@lean_kernel
def _compare_boxes(old: Ints, box: Ints) -> Span:
    start, end = np.inf, -np.inf
    for task in range(len(box)):
        if _differs(old, box, task):
            start, end = min(start, old[task, EST], box[task, EST]), max(end, old[task, LCT], box[task, LCT])
    return start, end


@lean_kernel
def _extremes(box: Ints, rate: Floats) -> tuple[int, float]:
    widest, most = 0, 0.0
    for task in range(len(box)):
        width, use = box[task, LCT] - box[task, EST], rate[task] * box[task, LONGEST]
        if (width > widest) | (use > most) and is_movable(box, task):
            widest, most = max(widest, width), max(most, use)
    return widest, most


@lean_kernel
def _compare(old_tasks: Ints, old: Ints, old_rate: Floats, tasks: Ints, box: Ints, rate: Floats) -> Span:
    start, end, row = np.inf, -np.inf, 0
    for task in range(len(tasks)):
        while row < len(old_tasks) and old_tasks[row] < tasks[task]:
            start, end, row = min(start, old[row, EST]), max(end, old[row, LCT]), row + 1
        is_same = row < len(old_tasks) and old_tasks[row] == tasks[task] and old_rate[row] == rate[task]
        if is_same:
            for column in range(LONGEST + 1):
                is_same &= old[row, column] == box[task, column]
        if not is_same:
            start, end = min(start, box[task, EST]), max(end, box[task, LCT])
        row += is_same
    for gone in range(row, len(old_tasks)):
        start, end = min(start, old[gone, EST]), max(end, old[gone, LCT])
    return start, end


@kernel
def find_reach(box: Ints, widest: int, start: float, end: float, block: float) -> tuple[Floats, Ints]:
    """Three ever wider spans of whole blocks, each with the movable tasks that touch the one before it.

    A change from `start` to `end` alters ramps in the first. The terms that cross the first start and settle
    inside the second. The tasks that touch the second, which are also given, need the cells of the third.
    """
    near, count, margin = np.empty(len(box), np.int64), 0, 2 * (widest + block)
    earliest, latest = int(np.floor(start - margin)), int(np.ceil(end + margin))
    for task in range(len(box)):
        near[count] = task
        count += (box[task, EST] <= latest) & (box[task, LCT] >= earliest) & is_movable(box, task)
    spans, rows, touching = np.empty((3, 2)), np.empty(count, np.int64), 0
    for ring in range(3):
        low, high, touching = start, end, 0
        opens, closes = int(np.ceil(start)), int(np.floor(end))
        for row in range(count):
            rows[touching] = task = near[row]
            touching += (box[task, EST] <= closes) & (box[task, LCT] >= opens)
        for row in range(touching):
            low, high = min(low, box[rows[row], EST]), max(high, box[rows[row], LCT])
        start, end = (np.ceil(low / block) - 1) * block, (np.floor(high / block) + 1) * block
        spans[ring, 0], spans[ring, 1] = start, end
    return spans, rows[:touching]
