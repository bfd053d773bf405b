"""Detectable precedences, the EFF and LSL rules (Caseau and Laburthe; Lopez, rule 9).

A task comes after all those that must start before it can end, so it waits for all of them together.
"""

from netlander.model.arrays import Ints
from netlander.propagation.core.store import NONE, Store
from netlander.propagation.deep.task_sets import (
    CITED,
    LENGTH,
    LONG_AGO,
    RELEASE,
    delay,
    earliest_end,
    latest_start,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import DETECTABLE


@lean_kernel
def detect_precedences(store: Store, work: Ints, count: int, task_set: int, mirror: int) -> bool:
    first_latest_start = -LONG_AGO
    for row in range(count):
        first_latest_start = min(first_latest_start, latest_start(work, row))
    for task in range(count):
        first_end, load, start, leader = earliest_end(work, task), 0, work[task, RELEASE], NONE
        if first_end <= first_latest_start:
            continue
        # The earliest end of its predecessors: the best, over each release, of all those from there on.
        for row in range(count - 1, -1, -1):
            if row != task and latest_start(work, row) < first_end:
                load += work[row, LENGTH]
                if work[row, RELEASE] + load > start:
                    start, leader = work[row, RELEASE] + load, row
        if leader != NONE:
            for row in range(leader, count):
                work[row, CITED] = latest_start(work, row) < first_end
            if not delay(store, work, count, task, start, (integer(DETECTABLE), task_set, mirror, leader)):
                return False
    return True
