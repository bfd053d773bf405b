"""Not-first and, mirrored, not-last (Carlier; Erschler; Torres and Lopez; Lopez, rules 3 and 4).

A task that cannot run before all of a set waits for the first of them to end.
"""

from netlander.model.arrays import Ints
from netlander.propagation.core.store import NONE, Store
from netlander.propagation.deep.task_sets import (
    BY_DEADLINE,
    CITED,
    DEADLINE,
    LENGTH,
    LONG_AGO,
    RELEASE,
    delay,
    earliest_end,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import NOT_FIRST


@lean_kernel
def _can_wait_for(work: Ints, task: int, row: int) -> bool:
    """Waiting for a task that can end before `task` can start would gain nothing."""
    return bool(row != task and earliest_end(work, row) > work[task, RELEASE])


@lean_kernel
def _latest_start_of_set(work: Ints, count: int, time: int) -> int:
    """The latest time at which the tasks that cannot end by `time` can begin, to be all done in time."""
    latest, load = -LONG_AGO, 0
    for place in range(count):
        row = work[place, BY_DEADLINE]
        if earliest_end(work, row) > time:
            load += work[row, LENGTH]
            latest = min(latest, work[row, DEADLINE] - load)
    return latest


@lean_kernel
def rule_out_first(store: Store, work: Ints, count: int, task_set: int, mirror: int) -> bool:
    """Move each task at most once. A move wakes the task set again, so the fixpoint is still reached."""
    # A lower bound on the latest start of the set that a task could wait for. It stays one for later tasks,
    # whose sets are smaller. A task that can end by then can be first.
    latest = LONG_AGO
    for task in range(count):
        if earliest_end(work, task) > latest:
            latest = _latest_start_of_set(work, count, work[task, RELEASE])
        finish, start, leader = earliest_end(work, task), 0, NONE
        if finish <= latest:
            continue
        for place in range(count):
            row = work[place, BY_DEADLINE]
            if not _can_wait_for(work, task, row):
                continue
            finish += work[row, LENGTH]
            if leader == NONE or earliest_end(work, row) < start:
                start, leader = earliest_end(work, row), row
            if finish > work[row, DEADLINE]:
                for earlier in range(place + 1):
                    work[work[earlier, BY_DEADLINE], CITED] = _can_wait_for(
                        work, task, work[earlier, BY_DEADLINE]
                    )
                if not delay(store, work, count, task, start, (integer(NOT_FIRST), task_set, mirror, leader)):
                    return False
                break
    return True
