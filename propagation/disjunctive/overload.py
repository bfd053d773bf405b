"""Overload: the tasks of a task interval (Caseau and Laburthe) must fit into it, one after another."""

from netlander.model.arrays import Ints
from netlander.propagation.core.store import Store
from netlander.propagation.deep.task_sets import (
    BY_CLOSE,
    CLOSES,
    LENGTH,
    LONG_AGO,
    OPENS,
    cite_inside,
    overrun,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import OVERLOAD


@lean_kernel
def check_overload(store: Store, work: Ints, count: int, task_set: int) -> bool:
    finish = LONG_AGO  # The tasks that are due so far can all be done by then.
    for place in range(count):
        last = work[place, BY_CLOSE]
        end, load = work[last, CLOSES], 0
        finish = max(finish, work[last, OPENS]) + work[last, LENGTH]
        if finish <= end:
            continue
        finish = LONG_AGO
        for row in range(count - 1, -1, -1):
            if work[row, CLOSES] <= end:
                load += work[row, LENGTH]
                finish = max(finish, work[row, OPENS] + load)
                if finish > end:
                    cite_inside(work, count, work[row, OPENS], end)
                    return overrun(store, work, count, finish - end, integer(OVERLOAD), task_set)
    return True
