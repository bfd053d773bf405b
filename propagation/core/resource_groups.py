"""Resource groups: who may not overlap whom, and who draws on which capacity.

The members of a group are sorted by time, so that a rule only visits a task's neighbours.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Ints
from netlander.propagation.jit import lean_kernel

# Demands are fractions of this, rounded down, so that sums are exact in any order.
WHOLE = 1 << 40
# Covers the rounding of decimal amounts: 0.1 + 0.2 fits in 0.3.
LIMIT = WHOLE + 64
MOST_SUSPENSIONS = 256

# Columns of `task`.
ACTIVE, PLACED = 0, 1
REACH_START, REACH_END = 2, 3  # Its reach: a span that covers its window, under which the groups index it.
SUSPENSIONS = 4  # Whether the table `suspension` has a row for it.
IGNORES_PLACED = 5  # It has no room among its placed rivals, so the rule against them is suspended.
FIRST_RIVAL, LAST_RIVAL = 6, 7  # Its rows of `rival`. LAST is exclusive.
FIRST_USE, LAST_USE = 8, 9  # Its rows of `use`, likewise.

# Columns of `member`.
TASK, DEMAND = 0, 1
OPENS = 2  # The start of the task's reach. A group is sorted by it.
CLOSES = 3  # The latest end of a reach in the group, up to this row.
LITERAL = 4  # The row only counts while this holds, as do those of `rival` and `use`.


class Group(NamedTuple):
    """Tasks with the share of one capacity that each takes; the shares are 0 in a group of rivals."""

    tasks: Sequence[int]
    shares: Sequence[float] = ()
    flags: Sequence[int | None] = ()


class Rivalry(NamedTuple):
    """A group whose members a task may not overlap, if the flag is true."""

    group: int
    flag: int | None = None


class ResourceGroups(NamedTuple):
    """The resource groups as arrays for the kernels, in which the argument is called `sharing`."""

    task: Ints
    member: Ints
    first: Ints  # group g is `member[first[g] : first[g + 1]]`
    rival: Ints  # (group, literal) for the groups whose members a task may not overlap
    use: Ints  # (group, demand, literal) for the capacities that a task draws on
    suspension: Ints  # suspended (task, rival) and (task, ~group) pairs, ended by a row of -1
    scratch: Ints  # working space for lists of compulsory parts


def new_resource_groups(
    groups: Sequence[Group], rivals: Sequence[Sequence[Rivalry]], flags: int
) -> ResourceGroups:
    def literal(flag: int | None) -> int:
        return -1 if flag is None else 4 * (count + flag)

    count, rivals = len(rivals), [*rivals, *[()] * flags]
    members: list[tuple[int, int, int, int, int]] = []
    uses: list[list[tuple[int, int, int]]] = [[] for _ in rivals]
    for index, group in enumerate(groups):
        size = len(group.tasks)
        for task, share, flag in zip(
            group.tasks, group.shares or [0] * size, group.flags or [None] * size, strict=True
        ):
            # A task that alone is over the capacity is the caller's to report.
            demand = int(share * WHOLE) if fits(share) else 0
            members.append((task, demand, 0, 0, literal(flag)))
            if demand:
                uses[task].append((index, demand, literal(flag)))
    table = np.zeros((len(rivals), LAST_USE + 1), np.int64)
    for column, lists in ((FIRST_RIVAL, rivals), (FIRST_USE, uses)):
        offsets = np.cumsum([0, *map(len, lists)])
        table[:, column], table[:, column + 1] = offsets[:-1], offsets[1:]
    return ResourceGroups(
        task=table,
        member=np.array(members, np.int64).reshape(-1, 5),
        first=np.cumsum([0, *(len(group.tasks) for group in groups)], dtype=np.int64),
        rival=np.array([(group, literal(flag)) for own in rivals for group, flag in own], np.int64).reshape(
            -1, 2
        ),
        use=np.array([use for own in uses for use in own], np.int64).reshape(-1, 3),
        suspension=np.full((2 * MOST_SUSPENSIONS + 1, 2), -1, np.int64),
        scratch=np.zeros((len(rivals), 5), np.int64),
    )


def fits(share: float) -> bool:
    """Whether a share of a capacity is at most the whole of it, allowing for rounding."""
    return share * WHOLE <= LIMIT


def groups_of(sharing: ResourceGroups, tasks: Sequence[int]) -> list[int]:
    """The groups that have one of these tasks as a member."""
    is_given = np.zeros(len(sharing.task), np.bool_)
    is_given[list(tasks)] = True
    (rows,) = is_given.take(sharing.member[:, TASK]).nonzero()
    return sorted(set((np.searchsorted(sharing.first, rows, side="right") - 1).tolist()))


def index_by_time(sharing: ResourceGroups, groups: Sequence[int]) -> None:
    """Sort groups again after the reach of a member has changed."""
    for group in groups:
        rows = sharing.member[sharing.first[group] : sharing.first[group + 1]]
        rows[:, OPENS] = sharing.task[rows[:, TASK], REACH_START]
        rows[:] = rows[np.lexsort((rows[:, LITERAL], rows[:, TASK], rows[:, OPENS]))]
        rows[:, CLOSES] = np.maximum.accumulate(sharing.task[rows[:, TASK], REACH_END])


@lean_kernel
def neighbours(member: Ints, first: Ints, group: int, start: int, end: int) -> tuple[int, int]:
    """A range of rows of `member`, which includes every member that can run between `start` and `end`."""
    low, high = first[group], first[group + 1]
    while low < high:
        middle = (low + high) >> 1
        if member[middle, OPENS] < end:
            low = middle + 1
        else:
            high = middle
    stop, low = high, first[group]
    while low < high:
        middle = (low + high) >> 1
        if member[middle, CLOSES] <= start:
            low = middle + 1
        else:
            high = middle
    return low, stop


@lean_kernel
def is_suspended(suspension: Ints, task: int, other: int) -> bool:
    """`other` is a rival, or `~group` for a capacity."""
    row = 0
    while suspension[row, 0] >= 0:
        if suspension[row, 0] == task and suspension[row, 1] == other:
            return True
        row += 1
    return False
