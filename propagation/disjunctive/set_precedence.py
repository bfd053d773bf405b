"""Generalised forbidden precedence (Dorndorf, Huy and Pesch; Lopez, rule 5).

If i ran before j, both would lie between i's earliest start and j's latest end. That is impossible where a
task interval around that stretch has no room for them.
"""

from netlander.propagation.core.store import Store, is_open
from netlander.propagation.deep.task_sets import (
    CITED,
    DEADLINE,
    LENGTH,
    RELEASE,
    TaskSets,
    cite_inside,
    forbid,
    order_literal,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import SET_PRECEDENCE


@lean_kernel
def forbid_by_sets(store: Store, task_sets: TaskSets, count: int, task_set: int) -> bool:
    work, longest = task_sets.work, 0
    for row in range(count):
        longest = max(longest, work[row, LENGTH])
    for last in range(count):
        end, load = work[last, DEADLINE], 0
        for leader in range(count - 1, -1, -1):
            start = work[leader, RELEASE]
            if work[leader, DEADLINE] <= end:
                load += work[leader, LENGTH]
            if end - start - load >= 2 * longest or end <= start:
                continue
            for first in range(leader, count):
                # Each of the two needs room of its own, unless the task interval counts it already.
                slack = end - start - load - (work[first, LENGTH] if work[first, DEADLINE] > end else 0)
                for second in range(count):
                    needed = work[second, LENGTH] if second < leader else 0
                    if work[second, DEADLINE] > end or slack >= needed:
                        continue
                    literal = order_literal(task_sets, task_set, first, second)
                    if is_open(store.value, literal):
                        cite_inside(work, count, start, end)
                        work[first, CITED] = work[second, CITED] = 1
                        if not forbid(store, work, count, literal, integer(SET_PRECEDENCE), task_set):
                            return False
    return True
