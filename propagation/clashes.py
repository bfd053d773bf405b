"""Finds the clashes: placed tasks that overlap a placed rival, or that together exceed a capacity.

Nothing can be deduced about a placed task, so a sweep over the dates finds them all, however many there are.
"""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Ints
from netlander.model.task_bounds import EST, LCT
from netlander.propagation.core.resource_groups import (
    DEMAND,
    FIRST_RIVAL,
    FIRST_USE,
    LAST_RIVAL,
    LAST_USE,
    LIMIT,
    LITERAL,
    PLACED,
    TASK,
    ResourceGroups,
    neighbours,
)
from netlander.propagation.core.store import NONE, holds
from netlander.propagation.jit import integer, kernel, lean_kernel

# If more placements than this have changed, all are swept.
_FEW = 16


class Clashes(NamedTuple):
    """Clash c is `tasks[first[c] : first[c + 1]]`, by start date, and overlaps connect them.

    `group[c]` is the capacity that they exceed, or NONE for rivals.
    """

    tasks: Ints
    first: Ints
    group: Ints

    def tasks_of(self, clash: int) -> Ints:
        return self.tasks[self.first[clash] : self.first[clash + 1]]


NO_CLASHES = Clashes(np.zeros(0, np.int64), np.zeros(1, np.int64), np.zeros(0, np.int64))


def update_clashes(given: Ints, sharing: ResourceGroups, old: Clashes, changed: set[int] | None) -> Clashes:
    """The clashes after the placements of some tasks have `changed`. With None, any may have."""
    if changed is None or len(changed) > _FEW:
        return _sweep(given, sharing, sharing.task[:, PLACED] > 0)
    is_suspect = np.zeros(len(sharing.task), np.bool_)
    is_suspect[old.tasks] = True
    was_in_clash = any(is_suspect[task] for task in changed)
    found = [_mark_suspects(given, sharing, task, is_suspect) for task in changed]
    if not any(found) and not was_in_clash:
        return old
    return _sweep(given, sharing, is_suspect & (sharing.task[:, PLACED] > 0))


@lean_kernel
def _overlaps(given: Ints, sharing: ResourceGroups, task: int, other: int) -> bool:
    if other == task or not sharing.task[other, PLACED]:
        return False
    return bool(
        given[4 * other + EST] < -given[4 * task + LCT] and given[4 * task + EST] < -given[4 * other + LCT]
    )


@lean_kernel
def _mark_overlapping(
    given: Ints, sharing: ResourceGroups, task: int, group: int, room: int, is_suspect: Bools
) -> bool:
    """Mark the placed members of a group that overlap `task`, if they may need more than `room`."""
    start, end = given[4 * task + EST], -given[4 * task + LCT]
    low, high = neighbours(sharing.member, sharing.first, group, start, end)
    count, load = 0, 0
    for row in range(low, high):
        if _overlaps(given, sharing, task, sharing.member[row, TASK]):
            count, load = count + 1, load + sharing.member[row, DEMAND]
    if count == 0 or load <= room:
        return False
    for row in range(low, high):
        if _overlaps(given, sharing, task, sharing.member[row, TASK]):
            is_suspect[sharing.member[row, TASK]] = True
    is_suspect[task] = True
    return True


@lean_kernel
def _mark_suspects(given: Ints, sharing: ResourceGroups, task: int, is_suspect: Bools) -> bool:
    """Mark all that a task may clash with, and say whether there are any."""
    table, found = sharing.task, False
    if table[task, PLACED]:
        for row in range(table[task, FIRST_RIVAL], table[task, LAST_RIVAL]):
            # Rivals have no demand, so a room of -1 makes any overlap count.
            if _mark_overlapping(given, sharing, task, sharing.rival[row, 0], integer(-1), is_suspect):
                found = True
        for row in range(table[task, FIRST_USE], table[task, LAST_USE]):
            if _mark_overlapping(
                given, sharing, task, sharing.use[row, 0], LIMIT - sharing.use[row, 1], is_suspect
            ):
                found = True
    return found


def _sweep(given: Ints, sharing: ResourceGroups, is_suspect: Bools) -> Clashes:
    """The clashes among the suspects."""
    starts, ends, member = given[EST::4], -given[LCT::4], sharing.member
    rows = np.flatnonzero((is_suspect & (starts < ends))[member[:, TASK]])
    rows = rows[(member[rows, LITERAL] == NONE) | (given[member[rows, LITERAL]] > 0)]
    rows = rows[np.lexsort((member[rows, TASK], starts[member[rows, TASK]]))]
    tasks, demands = member[rows, TASK], member[rows, DEMAND]
    groups = sharing.first.searchsorted(rows, "right") - 1
    found = [(NONE, tasks, _join_rivals(given, sharing, tasks, groups))]
    for group in np.unique(groups[demands > 0]).tolist():
        is_user = (groups == group) & (demands > 0)
        users = tasks[is_user]
        found.append((group, users, _join_overloads(starts[users], ends[users], demands[is_user])))
    in_order, sizes, owners = [], [[0]], []
    for group, own, labels in found:
        order = np.flatnonzero(labels != NONE)
        in_order.append(own[order[labels[order].argsort(kind="stable")]])
        sizes.append(np.unique(labels[order], return_counts=True)[1].tolist())
        owners += [group] * len(sizes[-1])
    return Clashes(
        np.concatenate(in_order), np.concatenate(sizes).cumsum().astype(np.int64), np.array(owners, np.int64)
    )


@lean_kernel
def _root(parent: Ints, row: int) -> int:
    """The representative of a row in a union-find forest."""
    while parent[row] != row:
        parent[row] = parent[parent[row]]
        row = parent[row]
    return row


@kernel
def _join_rivals(given: Ints, sharing: ResourceGroups, tasks: Ints, groups: Ints) -> Ints:
    """For (task, group) rows by start date: the first row of each task's clash, or NONE.

    A task's later rows get NONE. The members of a group are rivals of each other, so a task need only be
    compared with the member that ends last.
    """
    parent, labels = np.arange(len(tasks)), np.full(len(tasks), NONE)
    last_row, last_end = np.zeros(len(sharing.first), np.int64), np.full(len(sharing.first), -(1 << 62))
    own = 0  # The first row of the present task.
    for row in range(len(tasks)):
        task = tasks[row]
        if row == 0 or task != tasks[row - 1]:
            own = row
            for rivalry in range(sharing.task[task, FIRST_RIVAL], sharing.task[task, LAST_RIVAL]):
                group = sharing.rival[rivalry, 0]
                if holds(given, sharing.rival[rivalry, 1]) and last_end[group] > given[4 * task + EST]:
                    one, other = _root(parent, own), _root(parent, last_row[group])
                    parent[max(one, other)] = min(one, other)
                    labels[own] = labels[last_row[group]] = 0
        if -given[4 * task + LCT] > last_end[groups[row]]:
            last_row[groups[row]], last_end[groups[row]] = own, -given[4 * task + LCT]
    for row in range(len(tasks)):
        if labels[row] != NONE:
            labels[row] = _root(parent, row)
    return labels


def overloads(starts: Ints, ends: Ints, demands: Ints) -> tuple[Ints, Ints, Ints]:
    """The stretches between two dates in which some runs exceed their capacity: starts, ends and loads."""
    times, place = np.unique(np.concatenate((starts, ends)), return_inverse=True)
    change = np.zeros(len(times), np.int64)
    np.add.at(change, place, np.concatenate((demands, -demands)))
    loads = change.cumsum()
    over = np.flatnonzero(loads > LIMIT)
    return times[over], times[over + 1], loads[over]


def _join_overloads(starts: Ints, ends: Ints, demands: Ints) -> Ints:
    """For runs by start date: a number that is the same for those that share overloads, or NONE."""
    since, until, _ = overloads(starts, ends, demands)
    first, stop = until.searchsorted(starts, "right"), since.searchsorted(ends)
    inside = np.flatnonzero(first < stop)
    labels = np.full(len(starts), NONE)
    reached = np.maximum.accumulate(stop[inside])
    labels[inside] = np.concatenate(([0], (first[inside][1:] >= reached[:-1]).cumsum()))[: len(inside)]
    return labels
