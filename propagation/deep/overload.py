"""Overload: the tasks of a task interval (Caseau and Laburthe) must fit into it, one after another."""

from netlander.propagation.deep.teams import CLOSES, LENGTH, OPENS, cite_inside, overrun
from netlander.propagation.jit import Ints, integer, lean_kernel
from netlander.propagation.store import OVERLOAD, Store


@lean_kernel
def check_overload(store: Store, work: Ints, count: int, team: int) -> bool:
    for last in range(count):
        end, load = work[last, CLOSES], 0
        for row in range(count - 1, -1, -1):
            if work[row, CLOSES] <= end:
                load += work[row, LENGTH]
                if work[row, OPENS] + load > end:
                    cite_inside(work, count, work[row, OPENS], end)
                    return overrun(store, work, count, work[row, OPENS] + load - end, integer(OVERLOAD), team)
    return True
