"""Edge finding (Carlier and Pinson; Lopez, rules 7 and 8), in the quadratic form of Nuijten.

A task that cannot fit inside a task interval, nor before it, ends after the interval does. So it comes after
every task that is due by then.
"""

from netlander.model.arrays import Ints
from netlander.propagation.core.store import Store
from netlander.propagation.deep.task_sets import BY_CLOSE, CLOSES, LENGTH, LONG_AGO, OPENS, cite_inside, delay
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import EDGE_FINDING


@lean_kernel
def find_edges(store: Store, work: Ints, count: int, task_set: int, mirror: int) -> bool:
    longest, finish = 0, LONG_AGO
    for row in range(count):
        longest = max(longest, work[row, LENGTH])
    for place in range(count):
        last = work[place, BY_CLOSE]
        end, load, leader = work[last, CLOSES], 0, last
        # The tasks that are due so far can all be done by then, which often leaves room for any other.
        finish = max(finish, work[last, OPENS]) + work[last, LENGTH]
        if finish + longest <= end or (place + 1 < count and work[work[place + 1, BY_CLOSE], CLOSES] == end):
            continue
        finish = LONG_AGO
        for row in range(count - 1, -1, -1):
            if work[row, CLOSES] <= end:
                load += work[row, LENGTH]
                if work[row, OPENS] + load > finish:
                    finish, leader = work[row, OPENS] + load, row
        crowded, since = LONG_AGO, LONG_AGO
        for row in range(count):
            if work[row, OPENS] >= finish:
                break
            if work[row, CLOSES] <= end:
                if work[row, OPENS] + load > crowded:
                    crowded, since = work[row, OPENS] + load, work[row, OPENS]
                load -= work[row, LENGTH]
            elif max(crowded, work[row, OPENS] + load) + work[row, LENGTH] > end:
                start = since if crowded > work[row, OPENS] + load else work[row, OPENS]
                cite_inside(work, count, min(start, work[leader, OPENS]), end)
                if not delay(
                    store, work, count, row, finish, (integer(EDGE_FINDING), task_set, mirror, leader)
                ):
                    return False
    return True
