"""Not-first and, mirrored, not-last (Carlier; Erschler; Torres and Lopez; Lopez, rules 3 and 4).

A task that cannot run before all of a set waits for the first of them to end.
"""

from netlander.model.arrays import Ints
from netlander.propagation.core.store import NONE, Store
from netlander.propagation.deep.task_sets import BY_CLOSE, CITED, CLOSES, LENGTH, LONG_AGO, OPENS, delay
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import NOT_FIRST


@lean_kernel
def _can_wait_for(work: Ints, task: int, row: int) -> bool:
    """Waiting for a task that can end before `task` can start would gain nothing."""
    return bool(row != task and work[row, OPENS] + work[row, LENGTH] > work[task, OPENS])


@lean_kernel
def _latest_start(work: Ints, count: int, time: int) -> int:
    """Of the set of tasks that cannot end by `time`."""
    latest, load = -LONG_AGO, 0
    for place in range(count):
        row = work[place, BY_CLOSE]
        if work[row, OPENS] + work[row, LENGTH] > time:
            load += work[row, LENGTH]
            latest = min(latest, work[row, CLOSES] - load)
    return latest


@lean_kernel
def rule_out_first(store: Store, work: Ints, count: int, task_set: int, mirror: int) -> bool:
    """Takes one step for each task. The move wakes the task set again, until the fixpoint."""
    # All that a task can wait for may start as late as this. Later tasks have fewer to wait for.
    latest = LONG_AGO
    for task in range(count):
        if work[task, OPENS] + work[task, LENGTH] > latest:
            latest = _latest_start(work, count, work[task, OPENS])
        finish, start, leader = work[task, OPENS] + work[task, LENGTH], 0, NONE
        if finish <= latest:
            continue
        for place in range(count):
            row = work[place, BY_CLOSE]
            if not _can_wait_for(work, task, row):
                continue
            finish += work[row, LENGTH]
            if leader == NONE or work[row, OPENS] + work[row, LENGTH] < start:
                start, leader = work[row, OPENS] + work[row, LENGTH], row
            if finish > work[row, CLOSES]:
                for earlier in range(place + 1):
                    work[work[earlier, BY_CLOSE], CITED] = _can_wait_for(work, task, work[earlier, BY_CLOSE])
                if not delay(store, work, count, task, start, (integer(NOT_FIRST), task_set, mirror, leader)):
                    return False
                break
    return True
