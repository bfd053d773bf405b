"""Task sets: the sets of tasks that a deep rule reasons about together, and the table that it works on.

A task set is a clique, whose members run one at a time, or draws on one capacity.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LST
from netlander.propagation.core.store import (
    FIRM,
    MIRROR,
    NONE,
    Store,
    conclude,
    holds,
    record,
    rest_on,
    rest_on_literal,
)
from netlander.propagation.jit import integer, lean_kernel

# Columns of `task_set`. ORDERS is where a clique's square of order literals starts, or NONE.
FIRST, SIZE, IS_CLIQUE, ORDERS = range(4)
# Columns of `work`, which holds one task set in one direction of time, sorted by OPENS. `member` has the
# first three. BY_CLOSE lists the rows by CLOSES; CITED marks the rows that a deduction rests on.
TASK, LITERAL, LENGTH, SEAT, OPENS, CLOSES, BY_CLOSE, CITED = range(8)
# In a square of orders, where there is no flag.
ALWAYS, NEVER = -1, -2
LONG_AGO = -(1 << 60)


class Member(NamedTuple):
    """Runs for `length` or longer, and takes `share` of the capacity, while `literal` holds."""

    task: int
    literal: int
    length: int
    share: float = 1.0


class TaskSet(NamedTuple):
    """`group` is the network's group for the capacity, or None for a clique."""

    members: Sequence[Member]
    group: int | None = None


class Sweep(NamedTuple):
    """Room for following the slack of intervals."""

    dates: Ints  # the distinct bounds of the rows of `work`, in order
    places: Ints  # where each row has its four bounds in `dates`
    bends: Floats  # the change of slope at each date
    by_middle: Ints  # (earliest start + latest end, row), in order
    moving: Ints  # (time, row) for the changes of slope between dates
    ends: Ints  # the intervals found, with their `slacks`
    slacks: Floats


class TaskSets(NamedTuple):
    task_set: Ints
    member: Ints
    share: Floats
    order: Ints  # for seats i and j of a clique, the literal of "i before j"
    first: Ints  # task t is in the task sets `joined[first[t] : first[t + 1]]`
    joined: Ints
    dirty: Ints  # a queue for each depth of rule
    work: Ints
    height: Floats  # the share of each row of `work`
    row_of: Ints  # each task's row of `work`; stale for those that are not there
    seats: Ints  # for each direction of time, each task set's (earliest start, seat) in their last order
    lists: Ints  # room for four lists of pairs
    moves: Ints  # for each side and row, the best that energetic reasoning has found
    sweep: Sweep


def new_task_sets(task_sets: Sequence[TaskSet], tasks: int, orders: Mapping[int, list[int]]) -> TaskSets:
    rows, squares, members = [], list[int](), list[Member]()
    for index, task_set in enumerate(task_sets):
        rows.append(
            (
                len(members),
                len(task_set.members),
                task_set.group is None,
                len(squares) if index in orders else NONE,
            )
        )
        members += task_set.members
        squares += orders.get(index, ())
    pairs = {
        (task, index)
        for index, task_set in enumerate(task_sets)
        for member in task_set.members
        for task in (member.task, member.literal >> 2)
        if task >= 0
    }
    joined = np.array(sorted(pairs), np.int64).reshape(-1, 2)
    largest = max((len(task_set.members) for task_set in task_sets), default=1)
    seats = [(0, seat) for task_set in task_sets for seat in range(len(task_set.members))]
    return TaskSets(
        task_set=np.array(rows, np.int64).reshape(-1, ORDERS + 1),
        member=np.array([member[:3] for member in members], np.int64).reshape(-1, 3),
        share=np.array([member.share for member in members], np.float64),
        order=np.array(squares, np.int64),
        first=np.searchsorted(joined[:, 0], np.arange(tasks + 1)).astype(np.int64),
        joined=joined[:, 1].copy(),
        dirty=np.zeros((3, len(task_sets) + 2, 2), np.int64),
        work=np.zeros((largest, CITED + 1), np.int64),
        height=np.zeros(largest),
        row_of=np.zeros(tasks, np.int64),
        seats=np.array([seats, seats], np.int64).reshape(2, len(seats), 2),
        lists=np.zeros((4, largest + 1, 2), np.int64),
        moves=np.zeros((2, largest, 3), np.int64),
        sweep=Sweep(
            dates=np.zeros((4 * largest, 3), np.int64),
            places=np.zeros((largest, 4), np.int64),
            bends=np.zeros(4 * largest),
            by_middle=np.zeros((largest, 2), np.int64),
            moving=np.zeros((largest + 1, 2), np.int64),
            ends=np.zeros(2 * largest, np.int64),
            slacks=np.zeros(2 * largest),
        ),
    )


@lean_kernel
def sort_pairs(pairs: Ints, count: int) -> None:
    """By insertion, as they are few or nearly in order."""
    for last in range(1, count):
        key, item, place = pairs[last, 0], pairs[last, 1], last
        while place > 0 and (
            pairs[place - 1, 0] > key or (pairs[place - 1, 0] == key and pairs[place - 1, 1] > item)
        ):
            pairs[place, 0], pairs[place, 1] = pairs[place - 1, 0], pairs[place - 1, 1]
            place -= 1
        pairs[place, 0], pairs[place, 1] = key, item


@lean_kernel
def gather(value: Ints, task_sets: TaskSets, task_set: int, mirror: int) -> int:
    """Fill `work` with the members that are sure to run, and give their number."""
    work, first, size = (
        task_sets.work,
        task_sets.task_set[task_set, FIRST],
        task_sets.task_set[task_set, SIZE],
    )
    member = task_sets.member[first : first + size]
    for side in range(2):
        seats = task_sets.seats[side, first : first + size]
        for place in range(size):
            seats[place, 0] = value[4 * member[seats[place, 1], TASK] + (EST ^ (side * MIRROR))]
        sort_pairs(seats, size)
    count = 0
    for place in range(first, first + size):
        seat = task_sets.seats[mirror & 1, place, 1]
        task, literal = member[seat, TASK], member[seat, LITERAL]
        if holds(value, literal):
            work[count, TASK], work[count, LITERAL], work[count, LENGTH] = task, literal, member[seat, LENGTH]
            work[count, OPENS] = value[4 * task + (EST ^ mirror)]
            work[count, CLOSES] = -value[4 * task + (LCT ^ mirror)]
            work[count, SEAT], work[count, CITED], task_sets.height[count] = (
                seat,
                0,
                task_sets.share[first + seat],
            )
            task_sets.row_of[task] = task_sets.lists[0, seat, 0] = count
            count += 1
    left = count
    for place in range(first, first + size):
        seat = task_sets.seats[~mirror & 1, place, 1]
        if holds(value, member[seat, LITERAL]):
            left -= 1
            work[left, BY_CLOSE] = task_sets.lists[0, seat, 0]
    return count


@lean_kernel
def cite_inside(work: Ints, count: int, start: int, end: int) -> None:
    """Cite the task interval of [start, end]."""
    for row in range(count):
        if work[row, OPENS] >= start and work[row, CLOSES] <= end:
            work[row, CITED] = 1


@lean_kernel
def least_overlap(work: Ints, row: int, start: int, end: int) -> int:
    length = work[row, LENGTH]
    sides = min(work[row, OPENS] + length - start, end - work[row, CLOSES] + length)
    return int(max(0, min(length, end - start, sides)))


@lean_kernel
def cite_overlapping(work: Ints, count: int, start: int, end: int) -> None:
    for row in range(count):
        if least_overlap(work, row, start, end) > 0:
            work[row, CITED] = 1


@lean_kernel
def deduce(store: Store, work: Ints, count: int, bound: int, value: int, why: tuple[int, int, int]) -> bool:
    """Raise a bound for the (rule, task set, parent bound), resting it on the cited rows."""
    if value > store.value[bound]:
        new = record(store, bound, value, why[0], why[1], why[2], 3 * count)
        if new == NONE:
            return False
        store.entry[new, FIRM] = 0
        for row in range(count):
            if work[row, CITED]:
                rest_on(store, new, 4 * work[row, TASK] + EST)
                rest_on(store, new, 4 * work[row, TASK] + LCT)
                rest_on_literal(store, new, work[row, LITERAL])
        if not conclude(store, new):
            return False
    for row in range(count):
        work[row, CITED] = 0
    return True


@lean_kernel
def delay(store: Store, work: Ints, count: int, row: int, start: int, why: tuple[int, int, int, int]) -> bool:
    """Start `row` no earlier than `start`, for the (rule, task set, mirror, row that it is carried from)."""
    work[row, CITED], mirror = 1, why[2]
    parent = 4 * work[why[3], TASK] + (EST ^ mirror)
    return deduce(store, work, count, 4 * work[row, TASK] + (EST ^ mirror), start, (why[0], why[1], parent))


@lean_kernel
def overrun(store: Store, work: Ints, count: int, excess: int, rule: int, task_set: int) -> bool:
    """Fail: the cited rows need `excess` more time than they have, so the last of them ends too late."""
    row = count - 1
    while not work[row, CITED]:
        row -= 1
    end = 4 * work[row, TASK] + ECT
    return deduce(store, work, count, end, excess - store.value[end ^ 1], (rule, task_set, integer(NONE)))


@lean_kernel
def order_literal(task_sets: TaskSets, task_set: int, first: int, second: int) -> int:
    """The literal of "row `first` runs before row `second`"; negative if there is no flag."""
    if task_sets.task_set[task_set, ORDERS] == NONE:
        return ALWAYS
    seats = task_sets.work[first, SEAT] * task_sets.task_set[task_set, SIZE] + task_sets.work[second, SEAT]
    return int(task_sets.order[task_sets.task_set[task_set, ORDERS] + seats])


@lean_kernel
def forbid(store: Store, work: Ints, count: int, literal: int, rule: int, task_set: int) -> bool:
    """Rule out an order, which makes the opposite one an arc."""
    return deduce(store, work, count, literal + LST, integer(0), (rule, task_set, integer(NONE)))
