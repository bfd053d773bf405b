"""Forbidden precedence (Erschler, Roubellat and Vernhes): a rival that cannot be first is second."""

from netlander.propagation.arcs import WEIGHT
from netlander.propagation.jit import Ints, integer, lean_kernel
from netlander.propagation.sharing import (
    ACTIVE,
    FIRST_RIVAL,
    GUARD,
    LAST_RIVAL,
    PLACED,
    TASK,
    WAIVERS,
    Sharing,
    is_waived,
    neighbours,
)
from netlander.propagation.store import (
    ECT,
    EST,
    EXCLUSION,
    LCT,
    LST,
    MIRROR,
    NONE,
    Store,
    conclude,
    holds,
    record,
    rest_on,
    rest_on_guard,
)


@lean_kernel
def has_length(value: Ints, arc: Ints, task: int) -> bool:
    """A task of zero length overlaps nothing, so it has no rivals."""
    return bool(arc[2 * task, WEIGHT] > 0 or value[4 * task + ECT] + value[4 * task + LST] > 0)


@lean_kernel
def _put_after(
    store: Store, arc: Ints, first: int, second: int, mirror: int, guards: tuple[int, int]
) -> bool:
    start, end = 4 * second + (EST ^ mirror), 4 * first + (ECT ^ mirror)
    new = record(store, start, store.value[end], integer(EXCLUSION), first, end, integer(8))
    if new == NONE:
        return False
    rest_on(store, new, 4 * second + (ECT ^ mirror))
    rest_on(store, new, 4 * first + (LST ^ mirror))
    for guard in guards:
        rest_on_guard(store, new, guard)
    for task in (first, second):
        if arc[2 * task, WEIGHT] == 0:
            rest_on(store, new, 4 * task + ECT)
            rest_on(store, new, 4 * task + LST)
    return conclude(store, new)


@lean_kernel
def _may_order(value: Ints, one: int, other: int) -> bool:
    """Whether one task of a pair cannot be first, and the bounds do not show that yet."""
    a, b = 4 * one, 4 * other
    if value[a + ECT] + value[b + LST] > 0 and (
        value[b + ECT] > value[a + EST] or value[a + LST] > value[b + LCT]
    ):
        return True
    return bool(
        value[b + ECT] + value[a + LST] > 0
        and (value[a + ECT] > value[b + EST] or value[b + LST] > value[a + LCT])
    )


@lean_kernel
def order_rivals(store: Store, arc: Ints, sharing: Sharing, task: int) -> bool:
    """Revise every pair that `task` is in, unless both are placed."""
    value, table = store.value, sharing.task
    if not table[task, ACTIVE] or not has_length(value, arc, task):
        return True
    is_placed = table[task, PLACED]
    for rivalry in range(table[task, FIRST_RIVAL], table[task, LAST_RIVAL]):
        group, guard = sharing.rival[rivalry, 0], sharing.rival[rivalry, 1]
        if not holds(value, guard):
            continue
        start, end = value[4 * task + EST], -value[4 * task + LCT]
        low, high = neighbours(sharing.member, sharing.first, group, start, end)
        for row in range(low, high):
            other = sharing.member[row, TASK]
            if (is_placed and table[other, PLACED]) or not _may_order(value, task, other):
                continue
            if other == task or not table[other, ACTIVE] or not has_length(value, arc, other):
                continue
            if not holds(value, sharing.member[row, GUARD]):
                continue
            for case in range(4):
                first, second = (task, other) if case & 1 else (other, task)
                mirror = MIRROR if case & 2 else 0
                cannot_lead = value[4 * second + (ECT ^ mirror)] + value[4 * first + (LST ^ mirror)] > 0
                if cannot_lead and value[4 * first + (ECT ^ mirror)] > value[4 * second + (EST ^ mirror)]:
                    if table[task, WAIVERS] and is_waived(sharing.waiver, task, other):
                        break
                    if not _put_after(store, arc, first, second, mirror, (guard, sharing.member[row, GUARD])):
                        return False
    return True
