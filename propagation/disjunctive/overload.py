"""Overload: the tasks of a task interval (Caseau and Laburthe) must fit into it, one after another."""

from netlander.model.arrays import Ints
from netlander.propagation.core.store import Store
from netlander.propagation.deep.task_sets import (
    BY_DEADLINE,
    DEADLINE,
    LENGTH,
    LONG_AGO,
    RELEASE,
    cite_inside,
    overrun,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import OVERLOAD


@lean_kernel
def check_overload(store: Store, work: Ints, count: int, task_set: int) -> bool:
    finish = LONG_AGO  # An upper bound on the earliest end of the tasks that are due so far.
    for place in range(count):
        last = work[place, BY_DEADLINE]
        end, load = work[last, DEADLINE], 0
        finish = max(finish, work[last, RELEASE]) + work[last, LENGTH]
        if finish <= end:
            continue
        finish = LONG_AGO
        for row in range(count - 1, -1, -1):
            if work[row, DEADLINE] <= end:
                load += work[row, LENGTH]
                finish = max(finish, work[row, RELEASE] + load)
                if finish > end:
                    cite_inside(work, count, work[row, RELEASE], end)
                    return overrun(store, work, count, finish - end, integer(OVERLOAD), task_set)
    return True
