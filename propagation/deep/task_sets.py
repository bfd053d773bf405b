"""Task sets, which the deep rules reason about, and the helpers that such a rule is written with.

A task set is disjunctive (a clique of rivals, which run one at a time) or cumulative (it draws on one
capacity). Before a rule runs, `gather` copies the set into the table `work`, a row for each task. In the
mirrored pass that table has time reversed, so a rule only deals with earliest starts.

A rule reads `work[:count]`, and marks as CITED the rows whose windows its argument needs. It then calls one
of:

- `delay`, to raise the earliest start of a row;
- `forbid`, to rule out the order of two rows;
- `overrun`, to fail.

Each makes the cited rows the premises, clears the marks, and returns False if propagation must stop. The rule
then returns False at once. Otherwise it returns True. A bound that is no improvement is ignored. A deduction
does not update `work`: the rule is run again.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LST
from netlander.propagation.core.mirrored import est, lct
from netlander.propagation.core.store import (
    FOLLOWS_PARENT,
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

# Columns of `task_set`. It has SIZE rows of `member`, from FIRST on. ORDERS is where its order matrix starts
# in `order`, or NONE. For the members at positions i and j, that matrix has the literal of "i runs before j".
FIRST, SIZE, IS_CLIQUE, ORDERS = range(4)
# In an order matrix, for a pair without flags: the order is taken to be possible, or is known not to be.
ALWAYS, NEVER = -1, -2

# Columns of `work`, whose rows are sorted by RELEASE. `member` has the first three.
TASK, LITERAL = 0, 1
LENGTH = 2  # The shortest duration.
POSITION = 3  # The task's position among the members of the set.
RELEASE, DEADLINE = 4, 5  # The earliest start and the latest end.
BY_DEADLINE = 6  # Not about this row: the column lists all the rows, in order of DEADLINE.
CITED = 7  # Whether the next deduction rests on this row.

LONG_AGO = -(1 << 60)  # Before any time.


class Member(NamedTuple):
    """A task in a task set. While `literal` holds, it runs for at least `length` and takes `share`."""

    task: int
    literal: int
    length: int
    share: float = 1.0


class TaskSet(NamedTuple):
    """Tasks that share something. `group` is the resource group of a capacity, or None for a clique."""

    members: Sequence[Member]
    group: int | None = None


class Sweep(NamedTuple):
    """Working space for `cumulative/slack.py`."""

    dates: Ints  # the distinct bounds of the rows of `work`, in order
    places: Ints  # where each row has its four bounds in `dates`
    bends: Floats  # the change of slope at each date
    by_middle: Ints  # (earliest start + latest end, row), in order
    moving: Ints  # (time, row) for the changes of slope between dates
    ends: Ints  # the intervals found, with their `slacks`
    slacks: Floats


class TaskSets(NamedTuple):
    """All the task sets as arrays for the kernels, and the working space of the deep rules."""

    task_set: Ints
    member: Ints
    share: Floats  # for each row of `member`
    order: Ints  # the order matrices, one after another
    first: Ints  # task t is in the task sets `joined[first[t] : first[t + 1]]`
    joined: Ints
    dirty: Ints  # for each depth, a queue of the task sets that need revising
    work: Ints
    height: Floats  # the share of the capacity that each row of `work` takes; 1 in a clique
    row_of: Ints  # each task's row of `work`; stale for those that are not there
    by_release: Ints  # for each direction of time, (earliest start, position) as last sorted
    lists: Ints  # working space for any rule: four lists of pairs, each longer than the largest set
    moves: Ints  # working space for `cumulative/energetic.py`
    sweep: Sweep


def new_task_sets(task_sets: Sequence[TaskSet], tasks: int, orders: Mapping[int, list[int]]) -> TaskSets:
    rows, matrices, members = [], list[int](), list[Member]()
    for index, task_set in enumerate(task_sets):
        rows.append(
            (
                len(members),
                len(task_set.members),
                task_set.group is None,
                len(matrices) if index in orders else NONE,
            )
        )
        members += task_set.members
        matrices += orders.get(index, ())
    pairs = {
        (task, index)
        for index, task_set in enumerate(task_sets)
        for member in task_set.members
        for task in (member.task, member.literal >> 2)
        if task >= 0
    }
    joined = np.array(sorted(pairs), np.int64).reshape(-1, 2)
    largest = max((len(task_set.members) for task_set in task_sets), default=1)
    by_release = [(0, position) for task_set in task_sets for position in range(len(task_set.members))]
    return TaskSets(
        task_set=np.array(rows, np.int64).reshape(-1, ORDERS + 1),
        member=np.array([member[:3] for member in members], np.int64).reshape(-1, 3),
        share=np.array([member.share for member in members], np.float64),
        order=np.array(matrices, np.int64),
        first=np.searchsorted(joined[:, 0], np.arange(tasks + 1)).astype(np.int64),
        joined=joined[:, 1].copy(),
        dirty=np.zeros((3, len(task_sets) + 2, 2), np.int64),
        work=np.zeros((largest, CITED + 1), np.int64),
        height=np.zeros(largest),
        row_of=np.zeros(tasks, np.int64),
        by_release=np.array([by_release, by_release], np.int64).reshape(2, len(by_release), 2),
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
    """Sort the first `count` rows. Insertion sort suits, as they are few or nearly in order."""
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
    """Fill `work` with the members whose literals hold, and give their number."""
    first, size = task_sets.task_set[task_set, FIRST], task_sets.task_set[task_set, SIZE]
    work, member = task_sets.work, task_sets.member[first : first + size]
    # The order from the last call is nearly right. That of the other direction of time gives BY_DEADLINE.
    for side in range(2):
        pairs, direction = task_sets.by_release[side, first : first + size], MIRROR if side else 0
        for place in range(size):
            pairs[place, 0] = est(value, member[pairs[place, 1], TASK], direction)
        sort_pairs(pairs, size)
    count, own_side, row_at = 0, 1 if mirror else 0, task_sets.lists[0]
    for place in range(first, first + size):
        position = task_sets.by_release[own_side, place, 1]
        task, literal = member[position, TASK], member[position, LITERAL]
        if holds(value, literal):
            work[count, TASK], work[count, LITERAL] = task, literal
            work[count, LENGTH], work[count, POSITION] = member[position, LENGTH], position
            work[count, RELEASE], work[count, DEADLINE] = est(value, task, mirror), lct(value, task, mirror)
            work[count, CITED] = 0
            task_sets.height[count] = task_sets.share[first + position]
            task_sets.row_of[task] = row_at[position, 0] = count
            count += 1
    left = count
    for place in range(first, first + size):
        position = task_sets.by_release[1 - own_side, place, 1]
        if holds(value, member[position, LITERAL]):
            left -= 1
            work[left, BY_DEADLINE] = row_at[position, 0]
    return count


@lean_kernel
def earliest_end(work: Ints, row: int) -> int:
    return int(work[row, RELEASE] + work[row, LENGTH])


@lean_kernel
def latest_start(work: Ints, row: int) -> int:
    return int(work[row, DEADLINE] - work[row, LENGTH])


@lean_kernel
def round_up(time: int, grid: int) -> int:
    """The first multiple of `grid` that is not before `time`."""
    return -(-time // grid) * grid


@lean_kernel
def cite_inside(work: Ints, count: int, start: int, end: int) -> None:
    """Cite the rows whose windows lie inside [start, end]: its task interval."""
    for row in range(count):
        if work[row, RELEASE] >= start and work[row, DEADLINE] <= end:
            work[row, CITED] = 1


@lean_kernel
def least_overlap(work: Ints, row: int, start: int, end: int) -> int:
    """How long a row must run inside [start, end], wherever it is in its window."""
    length = work[row, LENGTH]
    sides = min(work[row, RELEASE] + length - start, end - work[row, DEADLINE] + length)
    return int(max(0, min(length, end - start, sides)))


@lean_kernel
def cite_overlapping(work: Ints, count: int, start: int, end: int) -> None:
    """Cite the rows that must run inside [start, end] for some time."""
    for row in range(count):
        if least_overlap(work, row, start, end) > 0:
            work[row, CITED] = 1


@lean_kernel
def deduce(
    store: Store, work: Ints, count: int, bound: int, value: int, reason: tuple[int, int, int]
) -> bool:
    """Raise a bound, with the cited rows as premises. `reason` is (rule, task set, parent bound or NONE)."""
    if value > store.value[bound]:
        rule, task_set, parent = reason
        new = record(store, bound, value, rule, task_set, parent, 3 * count)
        if new == NONE:
            return False
        store.entry[new, FOLLOWS_PARENT] = 0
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
def delay(
    store: Store, work: Ints, count: int, row: int, start: int, reason: tuple[int, int, int, int]
) -> bool:
    """Start `row` no earlier than `start`. `reason` is (rule, task set, mirror, leader).

    The leader is the row from whose earliest start `start` was counted. "Why?" goes on with its reasons.
    """
    rule, task_set, mirror, leader = reason
    work[row, CITED] = 1
    bound, parent = 4 * work[row, TASK] + (EST ^ mirror), 4 * work[leader, TASK] + (EST ^ mirror)
    return deduce(store, work, count, bound, start, (rule, task_set, parent))


@lean_kernel
def overrun(store: Store, work: Ints, count: int, excess: int, rule: int, task_set: int) -> bool:
    """Fail, because the cited rows need `excess` more time than they have. Always returns False.

    The failure is recorded as an earliest end, of the last cited row, that is `excess` after its latest end.
    """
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
    work, size = task_sets.work, task_sets.task_set[task_set, SIZE]
    cell = work[first, POSITION] * size + work[second, POSITION]
    return int(task_sets.order[task_sets.task_set[task_set, ORDERS] + cell])


@lean_kernel
def forbid(store: Store, work: Ints, count: int, literal: int, rule: int, task_set: int) -> bool:
    """Rule out the order that `literal` stands for. The opposite order then holds, and carries bounds."""
    return deduce(store, work, count, literal + LST, integer(0), (rule, task_set, integer(NONE)))
