"""Holes (Lopez): the start dates inside a window that rivals or a full capacity rule out."""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import ECT, EST, LCT, LST, SHORTEST
from netlander.propagation.core.resource_groups import (
    ACTIVE,
    DEMAND,
    FIRST_RIVAL,
    FIRST_USE,
    LAST_RIVAL,
    LAST_USE,
    LIMIT,
    LITERAL,
    TASK,
    ResourceGroups,
    neighbours,
)
from netlander.propagation.core.store import holds
from netlander.propagation.jit import integer, kernel, lean_kernel
from netlander.propagation.rules import CAPACITY, EXCLUSION

# Columns of a hole: OWNER cannot start strictly between AFTER and BEFORE. RULE and SOURCE give the cause.
OWNER, AFTER, BEFORE, RULE, SOURCE = range(5)


class Scope(NamedTuple):
    """Which holes are wanted: at most `most` for a task, and only those that matter from `start` to `end`.

    There can be a hole for each pair of a floating and a placed task, so a view asks for what it can show.
    """

    most: int = 1 << 60
    start: int = -(1 << 60)
    end: int = 1 << 60


EVERYWHERE = Scope()


@lean_kernel
def _add(
    holes: Ints, count: int, bounds: Ints, task: int, length: int, span: tuple[int, int, int, int]
) -> int:
    """Add the hole that keeps a run of `length` out of a `span`, given as (since, until, rule, source).

    Returns the new count, which goes on rising when the table is full.
    """
    after, before = span[0] - length, span[1]
    if max(after + 1, bounds[task, EST]) > min(before - 1, bounds[task, LST]):
        return count
    if count < len(holes):
        holes[count, OWNER], holes[count, AFTER], holes[count, BEFORE] = task, after, before
        holes[count, RULE], holes[count, SOURCE] = span[2], span[3]
    return count + 1


@lean_kernel
def _collect_parts(
    bounds: Ints, value: Ints, sharing: ResourceGroups, task: int, group: int, start: int, end: int
) -> int:
    """List (demand, from, until) for the others' compulsory parts that meet [start, end]."""
    parts, count = sharing.scratch, 0
    low, high = neighbours(sharing.member, sharing.first, group, start, end)
    for row in range(low, high):
        other = sharing.member[row, TASK]
        meets = max(bounds[other, LST], start) < min(bounds[other, ECT], end)
        if (
            meets
            and other != task
            and sharing.task[other, ACTIVE]
            and holds(value, sharing.member[row, LITERAL])
        ):
            parts[count, 0], parts[count, 1] = sharing.member[row, DEMAND], bounds[other, LST]
            parts[count, 2] = bounds[other, ECT]
            count += 1
    return count


@lean_kernel
def _sort_parts(parts: Ints, count: int) -> None:
    """Sort by start. Insertion sort suits, as the group's index has them nearly in order."""
    for part in range(1, count):
        while part > 0 and parts[part, 1] < parts[part - 1, 1]:
            for column in range(3):
                parts[part, column], parts[part - 1, column] = parts[part - 1, column], parts[part, column]
            part -= 1


@lean_kernel
def _add_full_stretches(
    holes: Ints, count: int, stop: int, bounds: Ints, task: int, parts: Ints, use: Ints, listed: int
) -> int:
    """Add a hole wherever the `listed` compulsory parts leave too little of a capacity for the task.

    The sweep keeps the parts that are running at the head of the table.
    """
    _sort_parts(parts, listed)
    running, coming, time = 0, 0, parts[0, 1]
    while count < stop and (running or coming < listed):
        while coming < listed and parts[coming, 1] <= time:
            parts[running, 0], parts[running, 2] = parts[coming, 0], parts[coming, 2]
            running, coming = running + 1, coming + 1
        kept, load, until = 0, 0, 1 << 62
        for part in range(running):
            if parts[part, 2] > time:
                load, until = load + parts[part, 0], min(until, parts[part, 2])
                parts[kept, 0], parts[kept, 2] = parts[part, 0], parts[part, 2]
                kept += 1
        if load > LIMIT - use[1]:
            span = time, until, integer(CAPACITY), use[0]
            count = _add(holes, count, bounds, task, bounds[task, SHORTEST], span)
        running, time = kept, min(until, parts[coming, 1]) if coming < listed else until
    return count


@lean_kernel
def _list_holes(
    bounds: Ints, value: Ints, sharing: ResourceGroups, tasks: Ints, scope: Scope, holes: Ints
) -> int:
    """Fill `holes` as far as it goes, and give the number of rows that are needed."""
    table, count = sharing.task, 0
    for task in tasks:
        length, stop = bounds[task, SHORTEST], count + scope.most
        start, end = max(bounds[task, EST], scope.start - length), min(bounds[task, LCT], scope.end + length)
        if length == 0 or not table[task, ACTIVE]:
            continue
        for rivalry in range(table[task, FIRST_RIVAL], table[task, LAST_RIVAL]):
            group = sharing.rival[rivalry, 0]
            if not holds(value, sharing.rival[rivalry, 1]):
                continue
            low, high = neighbours(sharing.member, sharing.first, group, start, end)
            for row in range(low, high):
                other = sharing.member[row, TASK]
                if count == stop:
                    break
                if max(bounds[other, LST] - length + 1, start) >= bounds[other, ECT]:
                    continue
                counts = table[other, ACTIVE] and holds(value, sharing.member[row, LITERAL])
                if other != task and counts and bounds[other, SHORTEST] > 0:
                    span = bounds[other, LST], bounds[other, ECT], integer(EXCLUSION), other
                    count = _add(holes, count, bounds, task, length, span)
        for use in range(table[task, FIRST_USE], table[task, LAST_USE]):
            if count < stop and holds(value, sharing.use[use, 2]):
                listed = _collect_parts(bounds, value, sharing, task, sharing.use[use, 0], start, end)
                count = _add_full_stretches(
                    holes, count, stop, bounds, task, sharing.scratch, sharing.use[use], listed
                )
    return count


@kernel
def find_holes(bounds: Ints, value: Ints, sharing: ResourceGroups, tasks: Ints, scope: Scope) -> Ints:
    """The holes of `tasks`. Two holes of one task may overlap."""
    room = min(scope.most, 16) * len(tasks) + 16
    while True:
        holes = np.empty((room, SOURCE + 1), np.int64)
        room = _list_holes(bounds, value, sharing, tasks, scope, holes)
        if room <= len(holes):
            return holes[:room]
