"""Detectable precedences, the EFF and LSL rules (Caseau and Laburthe; Lopez, rule 9).

A task comes after all those that must start before it can end, so it waits for all of them together.
"""

from netlander.model.arrays import Ints
from netlander.propagation.core.store import NONE, Store
from netlander.propagation.deep.task_sets import CITED, CLOSES, LENGTH, LONG_AGO, OPENS, delay
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import DETECTABLE


@lean_kernel
def detect_precedences(store: Store, work: Ints, count: int, task_set: int, mirror: int) -> bool:
    first_due = -LONG_AGO
    for row in range(count):
        first_due = min(first_due, work[row, CLOSES] - work[row, LENGTH])
    for task in range(count):
        first_end, load, start, leader = work[task, OPENS] + work[task, LENGTH], 0, work[task, OPENS], NONE
        if first_end <= first_due:
            continue
        for row in range(count - 1, -1, -1):
            if row != task and work[row, CLOSES] - work[row, LENGTH] < first_end:
                load += work[row, LENGTH]
                if work[row, OPENS] + load > start:
                    start, leader = work[row, OPENS] + load, row
        if leader != NONE:
            for row in range(leader, count):
                work[row, CITED] = work[row, CLOSES] - work[row, LENGTH] < first_end
            if not delay(store, work, count, task, start, (integer(DETECTABLE), task_set, mirror, leader)):
                return False
    return True
