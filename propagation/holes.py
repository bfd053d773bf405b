"""Holes (Lopez): the start dates inside a window that rivals or a full capacity rule out."""

import numpy as np

from netlander.propagation.arcs import WEIGHT
from netlander.propagation.jit import Ints, kernel, lean_kernel
from netlander.propagation.sharing import (
    ACTIVE,
    DEMAND,
    FIRST_RIVAL,
    FIRST_USE,
    LAST_RIVAL,
    LAST_USE,
    LIMIT,
    TASK,
    Sharing,
    neighbours,
)
from netlander.propagation.store import CAPACITY, ECT, EST, EXCLUSION, LCT, LST

# Columns of a hole: OWNER cannot start strictly between AFTER and BEFORE. SOURCE is as in the store.
OWNER, AFTER, BEFORE, RULE, SOURCE = range(5)


@lean_kernel
def _add(holes: Ints, count: int, box: Ints, task: int, length: int, span: tuple[int, int, int, int]) -> int:
    """Note that a run of `length` may not meet (since, until, rule, source)."""
    after, before = span[0] - length, span[1]
    if max(after + 1, box[task, EST]) > min(before - 1, box[task, LST]):
        return count
    if count < len(holes):
        holes[count, OWNER], holes[count, AFTER], holes[count, BEFORE] = task, after, before
        holes[count, RULE], holes[count, SOURCE] = span[2], span[3]
    return count + 1


@lean_kernel
def _full_until(box: Ints, sharing: Sharing, low: int, high: int, task: int, time: int, room: int) -> int:
    """If the others' compulsory parts exceed `room` at `time`, when the first of them ends; else `time`."""
    load, until = 0, 1 << 62
    for row in range(low, high):
        other = sharing.member[row, TASK]
        if other != task and sharing.task[other, ACTIVE] and box[other, LST] <= time < box[other, ECT]:
            load, until = load + sharing.member[row, DEMAND], min(until, box[other, ECT])
    return until if load > room else time


@lean_kernel
def _list_holes(box: Ints, arc: Ints, sharing: Sharing, tasks: Ints, holes: Ints) -> int:
    table, count = sharing.task, 0
    for task in tasks:
        length = max(arc[2 * task, WEIGHT], box[task, ECT] - box[task, LST])
        if length == 0 or not table[task, ACTIVE]:
            continue
        for group in sharing.rival[table[task, FIRST_RIVAL] : table[task, LAST_RIVAL]]:
            low, high = neighbours(sharing.member, sharing.first, group, box[task, EST], box[task, LCT])
            for row in range(low, high):
                other = sharing.member[row, TASK]
                has_length = arc[2 * other, WEIGHT] > 0 or box[other, ECT] > box[other, LST]
                if other != task and table[other, ACTIVE] and has_length:
                    span = box[other, LST], box[other, ECT], np.int64(EXCLUSION), other
                    count = _add(holes, count, box, task, length, span)
        for use in range(table[task, FIRST_USE], table[task, LAST_USE]):
            group, room = sharing.use[use, 0], LIMIT - sharing.use[use, 1]
            low, high = neighbours(sharing.member, sharing.first, group, box[task, EST], box[task, LCT])
            for row in range(2 * low, 2 * high):
                other = sharing.member[row >> 1, TASK]
                if other != task and box[other, LST] < box[other, ECT]:
                    time = box[other, ECT if row & 1 else LST]
                    until = _full_until(box, sharing, low, high, task, time, room)
                    if until > time:
                        count = _add(
                            holes, count, box, task, length, (time, until, np.int64(CAPACITY), group)
                        )
    return count


@kernel
def find_holes(box: Ints, arc: Ints, sharing: Sharing, tasks: Ints) -> Ints:
    """The holes of `tasks`, which may overlap."""
    room = 4 * len(tasks) + 16
    while True:
        holes = np.empty((room, SOURCE + 1), np.int64)
        room = _list_holes(box, arc, sharing, tasks, holes)
        if room <= len(holes):
            return holes[:room]
