"""How tasks' times are laid out: the columns of a table of task bounds, and the numbers of time points.

Task t is the experiment at position t of the plan. The functions take a number or an array of them.
"""

from typing import TypeVar

from netlander.model.arrays import Ints

# A row a task: earliest and latest start, earliest and latest end, shortest and longest duration, in ms.
EST, LST, ECT, LCT, SHORTEST, LONGEST = range(6)
Numbers = TypeVar("Numbers", int, Ints)


def start_of(task: Numbers) -> Numbers:
    """The time point at which a task starts."""
    return 2 * task


def end_of(task: Numbers) -> Numbers:
    """The time point at which a task ends."""
    return 2 * task + 1


def task_at(point: Numbers) -> Numbers:
    """The task that a time point belongs to."""
    return point // 2


def side_of(point: int) -> int:
    """0 for a start and 1 for an end: an index into a pair of dates."""
    return point % 2


def side_limited_by(column: int) -> int:
    """Which side of a task one of its four bounds is about."""
    return column // 2


def is_latest(column: int) -> bool:
    """Whether one of the four bounds is an upper one."""
    return column in (LST, LCT)
