"""Time-tabling (Lahrichi): a task cannot run where the compulsory parts of others leave it no room."""

from netlander.model.arrays import Ints
from netlander.model.task_bounds import ECT, EST, LCT, LST
from netlander.propagation.core.mirrored import ect, est, lst
from netlander.propagation.core.resource_groups import (
    ACTIVE,
    DEMAND,
    FIRST_USE,
    LAST_USE,
    LIMIT,
    LITERAL,
    PLACED,
    SUSPENSIONS,
    TASK,
    ResourceGroups,
    is_suspended,
    neighbours,
)
from netlander.propagation.core.store import (
    FOLLOWS_PARENT,
    MIRROR,
    NONE,
    TIME_TABLING,
    Store,
    conclude,
    enqueue,
    holds,
    record,
    rest_on,
    rest_on_literal,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import CAPACITY
from netlander.propagation.temporal.arcs import WEIGHT

# Columns of the scratch table of compulsory parts, in the current direction of time.
_OWNER, _HEIGHT, _FROM, _UNTIL, _LITERAL = range(5)


@lean_kernel
def wake_neighbours(store: Store, sharing: ResourceGroups, task: int) -> None:
    """Queue for time-tabling a task, and the tasks whose windows meet its compulsory part."""
    table, value = sharing.task, store.value
    if not table[task, ACTIVE] or table[task, FIRST_USE] == table[task, LAST_USE]:
        return
    enqueue(store.queue, integer(TIME_TABLING), task)
    start, end = -value[4 * task + LST], value[4 * task + ECT]
    if start >= end:
        return
    for use in range(table[task, FIRST_USE], table[task, LAST_USE]):
        low, high = neighbours(sharing.member, sharing.first, sharing.use[use, 0], start, end)
        for row in range(low, high):
            other = sharing.member[row, TASK]
            if not table[other, PLACED] and value[4 * other + EST] < end and -value[4 * other + LCT] > start:
                enqueue(store.queue, integer(TIME_TABLING), other)


@lean_kernel
def _collect_parts(value: Ints, sharing: ResourceGroups, task: int, group: int, mirror: int) -> int:
    """List the compulsory parts that meet the earliest run of `task`."""
    start, end = est(value, task, mirror), ect(value, task, mirror)
    since, until = (-end, -start) if mirror else (start, end)
    low, high = neighbours(sharing.member, sharing.first, group, since, until)
    parts, count = sharing.scratch, 0
    for row in range(low, high):
        other = sharing.member[row, TASK]
        since, until = max(start, lst(value, other, mirror)), ect(value, other, mirror)
        if since >= min(until, end) or other == task or not sharing.task[other, ACTIVE]:
            continue
        if not holds(value, sharing.member[row, LITERAL]):
            continue
        if not (sharing.task[other, SUSPENSIONS] and is_suspended(sharing.suspension, other, ~group)):
            parts[count, _OWNER], parts[count, _HEIGHT] = other, sharing.member[row, DEMAND]
            parts[count, _FROM], parts[count, _UNTIL] = since, until
            parts[count, _LITERAL] = sharing.member[row, LITERAL]
            count += 1
    return count


@lean_kernel
def _blockers(parts: Ints, count: int, room: int) -> int:
    """Find the last moment at which the parts exceed `room`, and keep a minimal set of them that does.

    Returns the size of that set, which is 0 if there is no such moment.
    """
    total = 0
    for part in range(count):
        total += parts[part, _HEIGHT]
    if total <= room:
        return 0
    moment, excess = 0, 0
    for candidate in range(count):
        time = parts[candidate, _FROM]
        if excess == 0 or time > moment:
            load = 0
            for part in range(count):
                if parts[part, _FROM] <= time < parts[part, _UNTIL]:
                    load += parts[part, _HEIGHT]
            if load > room:
                moment, excess = time, load - room
    if excess == 0:
        return 0
    kept = 0
    for part in range(count):
        if parts[part, _FROM] <= moment < parts[part, _UNTIL]:
            if parts[part, _HEIGHT] < excess:
                excess -= parts[part, _HEIGHT]
            else:
                parts[kept, _OWNER], parts[kept, _UNTIL] = parts[part, _OWNER], parts[part, _UNTIL]
                parts[kept, _LITERAL] = parts[part, _LITERAL]
                kept += 1
    return kept


@lean_kernel
def _push_past(store: Store, arc: Ints, parts: Ints, count: int, task: int, use: Ints, mirror: int) -> bool:
    """Start a task no earlier than the first of the blocking parts ends."""
    value, own_end = store.value, 4 * task + (ECT ^ mirror)
    may_vanish = arc[2 * task, WEIGHT] == 0  # At zero length it fits anywhere.
    parent = own_end if may_vanish else 4 * parts[0, _OWNER] + (ECT ^ mirror)
    for part in range(count):
        if parts[part, _UNTIL] < value[parent]:
            parent = 4 * parts[part, _OWNER] + (ECT ^ mirror)
    start = 4 * task + (EST ^ mirror)
    new = record(store, start, value[parent], integer(CAPACITY), use[0], parent, 3 * count + 2)
    if new == NONE:
        return False
    store.entry[new, FOLLOWS_PARENT] = count == 1 and not may_vanish
    rest_on(store, new, own_end)
    rest_on_literal(store, new, use[2])
    for part in range(count):
        rest_on_literal(store, new, parts[part, _LITERAL])
        rest_on(store, new, 4 * parts[part, _OWNER] + LST)
        rest_on(store, new, 4 * parts[part, _OWNER] + ECT)
    return conclude(store, new)


@lean_kernel
def fit_task(store: Store, arc: Ints, sharing: ResourceGroups, task: int) -> bool:
    """Move the bounds of `task` off the first obstacle at either end. A move wakes the task again.

    A placed task stays: if there is no room, either another task must move, or the placements clash.
    """
    table = sharing.task
    if not table[task, ACTIVE] or table[task, PLACED]:
        return True
    for use in range(table[task, FIRST_USE], table[task, LAST_USE]):
        group, room = sharing.use[use, 0], LIMIT - sharing.use[use, 1]
        if not holds(store.value, sharing.use[use, 2]):
            continue
        if table[task, SUSPENSIONS] and is_suspended(sharing.suspension, task, ~group):
            continue
        for mirror in (0, MIRROR):
            count = _blockers(
                sharing.scratch, _collect_parts(store.value, sharing, task, group, mirror), room
            )
            if count:
                return _push_past(store, arc, sharing.scratch, count, task, sharing.use[use], mirror)
    return True
