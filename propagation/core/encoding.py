"""The numbers and values of bounds in the domain store, for code outside the kernels.

Task t has the bounds 4t + (EST, LST, ECT, LCT). An upper bound is stored negated, so every bound only rises.
"""

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import Numbers


def bound_of(task: Numbers, column: int | Numbers) -> Numbers:
    """The number of one of a task's four bounds."""
    return 4 * task + column


def bounds_of(task: int) -> range:
    return range(4 * task, 4 * task + 4)


def bound_count(tasks: int) -> int:
    return 4 * tasks


def task_of(bound: Numbers) -> Numbers:
    return bound // 4


def column_of(bound: int) -> int:
    """EST, LST, ECT or LCT."""
    return bound % 4


def point_of(bound: int) -> int:
    """The time point that a bound limits."""
    return bound // 2


def opposite(bound: int) -> int:
    """The other bound of the same time point."""
    return bound ^ 1


def signed(bound: int, number: int) -> int:
    """Turns a time into the value that a bound stores, or that value back into a time."""
    return -number if bound % 2 else number


def all_signed(bounds: Ints, numbers: Ints) -> Ints:
    return np.where(bounds % 2, -numbers, numbers)


def is_maximum(arc: int) -> bool:
    """Each duration and time lag has two arcs: an even one for its minimum, and then one for its maximum."""
    return bool(arc % 2)
