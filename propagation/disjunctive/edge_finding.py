"""Edge finding (Carlier and Pinson; Lopez, rules 7 and 8), in the quadratic form of Nuijten.

A task that cannot fit inside a task interval, nor before it, ends after the interval does. So it comes after
every task that is due by then.
"""

from netlander.model.arrays import Ints
from netlander.propagation.core.store import Store
from netlander.propagation.deep.task_sets import (
    BY_DEADLINE,
    DEADLINE,
    LENGTH,
    LONG_AGO,
    RELEASE,
    cite_inside,
    delay,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import EDGE_FINDING


@lean_kernel
def find_edges(store: Store, work: Ints, count: int, task_set: int, mirror: int) -> bool:
    """For each deadline `end`, take the set of the tasks that are due by then, and try each other task."""
    longest, finish = 0, LONG_AGO
    for row in range(count):
        longest = max(longest, work[row, LENGTH])
    for place in range(count):
        last = work[place, BY_DEADLINE]
        end, load, leader = work[last, DEADLINE], 0, last
        # A quick upper bound on the earliest end of the set. It often shows that any other task fits too.
        finish = max(finish, work[last, RELEASE]) + work[last, LENGTH]
        if finish + longest <= end or (
            place + 1 < count and work[work[place + 1, BY_DEADLINE], DEADLINE] == end
        ):
            continue
        # The exact earliest end of the set, which is counted from the release of `leader`.
        finish = LONG_AGO
        for row in range(count - 1, -1, -1):
            if work[row, DEADLINE] <= end:
                load += work[row, LENGTH]
                if work[row, RELEASE] + load > finish:
                    finish, leader = work[row, RELEASE] + load, row
        # In order of release: `load` is the work of the set from this row on, and `earlier_finish` is the
        # latest end that counting from an earlier release, `since`, has given.
        earlier_finish, since = LONG_AGO, LONG_AGO
        for row in range(count):
            if work[row, RELEASE] >= finish:
                break
            if work[row, DEADLINE] <= end:
                if work[row, RELEASE] + load > earlier_finish:
                    earlier_finish, since = work[row, RELEASE] + load, work[row, RELEASE]
                load -= work[row, LENGTH]
            elif max(earlier_finish, work[row, RELEASE] + load) + work[row, LENGTH] > end:
                start = since if earlier_finish > work[row, RELEASE] + load else work[row, RELEASE]
                cite_inside(work, count, min(start, work[leader, RELEASE]), end)
                if not delay(
                    store, work, count, row, finish, (integer(EDGE_FINDING), task_set, mirror, leader)
                ):
                    return False
    return True
