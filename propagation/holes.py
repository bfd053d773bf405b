"""Holes (Lopez): the start dates inside a window that rivals or a full capacity rule out."""

import numpy as np

from netlander.propagation.jit import Ints, integer, kernel, lean_kernel
from netlander.propagation.sharing import (
    ACTIVE,
    DEMAND,
    FIRST_RIVAL,
    FIRST_USE,
    GUARD,
    LAST_RIVAL,
    LAST_USE,
    LIMIT,
    TASK,
    Sharing,
    neighbours,
)
from netlander.propagation.store import CAPACITY, ECT, EST, EXCLUSION, LCT, LST, SHORTEST, holds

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
def _collect_parts(box: Ints, value: Ints, sharing: Sharing, task: int, group: int) -> int:
    """List (demand, from, until) for the others' compulsory parts that meet the window of `task`."""
    parts, count = sharing.scratch, 0
    low, high = neighbours(sharing.member, sharing.first, group, box[task, EST], box[task, LCT])
    for row in range(low, high):
        other = sharing.member[row, TASK]
        meets = max(box[other, LST], box[task, EST]) < min(box[other, ECT], box[task, LCT])
        if (
            meets
            and other != task
            and sharing.task[other, ACTIVE]
            and holds(value, sharing.member[row, GUARD])
        ):
            parts[count, 0], parts[count, 1] = sharing.member[row, DEMAND], box[other, LST]
            parts[count, 2] = box[other, ECT]
            count += 1
    return count


@lean_kernel
def _full_until(parts: Ints, count: int, time: int, room: int) -> int:
    """If the parts exceed `room` at `time`, when the first of them ends; else `time`."""
    load, until = 0, 1 << 62
    for part in range(count):
        if parts[part, 1] <= time < parts[part, 2]:
            load, until = load + parts[part, 0], min(until, parts[part, 2])
    return until if load > room else time


@lean_kernel
def _list_holes(box: Ints, value: Ints, sharing: Sharing, tasks: Ints, holes: Ints) -> int:
    table, count = sharing.task, 0
    for task in tasks:
        length = box[task, SHORTEST]
        if length == 0 or not table[task, ACTIVE]:
            continue
        for rivalry in range(table[task, FIRST_RIVAL], table[task, LAST_RIVAL]):
            group = sharing.rival[rivalry, 0]
            if not holds(value, sharing.rival[rivalry, 1]):
                continue
            low, high = neighbours(sharing.member, sharing.first, group, box[task, EST], box[task, LCT])
            for row in range(low, high):
                other = sharing.member[row, TASK]
                counts = table[other, ACTIVE] and holds(value, sharing.member[row, GUARD])
                if other != task and counts and box[other, SHORTEST] > 0:
                    span = box[other, LST], box[other, ECT], integer(EXCLUSION), other
                    count = _add(holes, count, box, task, length, span)
        for use in range(table[task, FIRST_USE], table[task, LAST_USE]):
            group, room = sharing.use[use, 0], LIMIT - sharing.use[use, 1]
            parts = (
                _collect_parts(box, value, sharing, task, group) if holds(value, sharing.use[use, 2]) else 0
            )
            for edge in range(2 * parts):
                time = sharing.scratch[edge >> 1, 1 + (edge & 1)]
                until = _full_until(sharing.scratch, parts, time, room)
                if until > time:
                    count = _add(holes, count, box, task, length, (time, until, integer(CAPACITY), group))
    return count


@kernel
def find_holes(box: Ints, value: Ints, sharing: Sharing, tasks: Ints) -> Ints:
    """The holes of `tasks`, which may overlap."""
    room = 4 * len(tasks) + 16
    while True:
        holes = np.empty((room, SOURCE + 1), np.int64)
        room = _list_holes(box, value, sharing, tasks, holes)
        if room <= len(holes):
            return holes[:room]
