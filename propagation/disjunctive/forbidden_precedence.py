"""Forbidden precedence (Erschler, Roubellat and Vernhes): a rival that cannot be first is second."""

from netlander.model.arrays import Ints
from netlander.model.task_bounds import ECT, EST, LCT, LST
from netlander.propagation.core.mirrored import ect, est, lst
from netlander.propagation.core.resource_groups import (
    ACTIVE,
    FIRST_RIVAL,
    IGNORES_PLACED,
    LAST_RIVAL,
    LITERAL,
    PLACED,
    SUSPENSIONS,
    TASK,
    ResourceGroups,
    is_suspended,
    neighbours,
)
from netlander.propagation.core.store import (
    MIRROR,
    NONE,
    OLDER,
    RIVAL_PAIRS,
    TOP,
    Store,
    conclude,
    enqueue,
    holds,
    record,
    rest_on,
    rest_on_literal,
)
from netlander.propagation.disjunctive.no_gap import jump
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import EXCLUSION
from netlander.propagation.temporal.arcs import WEIGHT

# After this many rises of a bound, `no_gap` tries to pass all the placed rivals ahead in one step.
_RISES_BEFORE_JUMP = 3


@lean_kernel
def has_length(value: Ints, arc: Ints, task: int) -> bool:
    """A task of zero length overlaps nothing, so it has no rivals."""
    return bool(arc[2 * task, WEIGHT] > 0 or value[4 * task + ECT] + value[4 * task + LST] > 0)


@lean_kernel
def _put_after(
    store: Store, arc: Ints, first: int, second: int, mirror: int, literals: tuple[int, int]
) -> bool:
    """Start `second` no earlier than `first` can end. `literals` are those that make them rivals."""
    start, end = 4 * second + (EST ^ mirror), 4 * first + (ECT ^ mirror)
    new = record(store, start, store.value[end], integer(EXCLUSION), first, end, integer(8))
    if new == NONE:
        return False
    rest_on(store, new, 4 * second + (ECT ^ mirror))
    rest_on(store, new, 4 * first + (LST ^ mirror))
    for literal in literals:
        rest_on_literal(store, new, literal)
    for task in (first, second):
        if arc[2 * task, WEIGHT] == 0:  # Only its bounds show that it has a length.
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
def _is_suspended(sharing: ResourceGroups, task: int, other: int) -> bool:
    table = sharing.task
    if table[task, PLACED] or table[other, PLACED]:
        return bool(table[task, IGNORES_PLACED] or table[other, IGNORES_PLACED])
    return bool(table[task, SUSPENSIONS] and is_suspended(sharing.suspension, task, other))


@lean_kernel
def _has_risen_often(store: Store, bound: int) -> bool:
    entry, rises = store.slot[bound, TOP], 0
    while entry != bound and rises < _RISES_BEFORE_JUMP:
        entry, rises = store.entry[entry, OLDER], rises + 1
    return rises == _RISES_BEFORE_JUMP


@lean_kernel
def _order_pair(
    store: Store,
    arc: Ints,
    sharing: ResourceGroups,
    task: int,
    other: int,
    group: int,
    literals: tuple[int, int],
) -> bool:
    """Apply the rule to a pair, in both orders and both directions of time.

    A placed task is never moved. If it would have to be, the floating one's bounds cross instead.
    """
    value = store.value
    for mirror in (0, MIRROR):
        for first, second in ((other, task), (task, other)):
            cannot_lead = ect(value, second, mirror) > lst(value, first, mirror)
            would_move = ect(value, first, mirror) > est(value, second, mirror)
            if not cannot_lead or not would_move or sharing.task[second, PLACED]:
                continue
            if not _put_after(store, arc, first, second, mirror, literals):
                return False
            is_creeping = sharing.task[first, PLACED] and _has_risen_often(store, 4 * second + (EST ^ mirror))
            if is_creeping and not jump(store, arc, sharing, task, group, literals[0], mirror):
                return False
    return True


@lean_kernel
def order_rivals(store: Store, arc: Ints, sharing: ResourceGroups, task: int) -> bool:
    """Revise every pair that `task` is in, unless both are placed."""
    value, table = store.value, sharing.task
    if not table[task, ACTIVE] or not has_length(value, arc, task):
        return True
    is_placed = table[task, PLACED]
    for rivalry in range(table[task, FIRST_RIVAL], table[task, LAST_RIVAL]):
        group, literal = sharing.rival[rivalry, 0], sharing.rival[rivalry, 1]
        if not holds(value, literal):
            continue
        start, end = value[4 * task + EST], -value[4 * task + LCT]
        low, high = neighbours(sharing.member, sharing.first, group, start, end)
        for row in range(low, high):
            other, literals = sharing.member[row, TASK], (literal, sharing.member[row, LITERAL])
            if (is_placed and table[other, PLACED]) or not _may_order(value, task, other):
                continue
            is_rival = other != task and table[other, ACTIVE] and holds(value, literals[1])
            if not is_rival or not has_length(value, arc, other) or _is_suspended(sharing, task, other):
                continue
            if is_placed:
                # Revise the pair from the floating task's side, where many placed ones can be passed at once.
                enqueue(store.queue, integer(RIVAL_PAIRS), other)
            elif not _order_pair(store, arc, sharing, task, other, group, literals):
                return False
    return True
