"""A jump: one deduction that takes a task past a whole row of placed rivals, which leave no gap for it.

Forbidden precedence alone would make an entry for each pair of a floating and a placed task. To stay small, a
jump does not list the rivals as premises. They are found again from the stretch of time that it passed.
"""

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import ECT, EST, LCT
from netlander.propagation.core.mirrored import ect, lst
from netlander.propagation.core.resource_groups import LITERAL, PLACED, TASK, ResourceGroups, neighbours
from netlander.propagation.core.store import (
    BOUND,
    HAS_JUMPED,
    NONE,
    PREMISE,
    PREMISES,
    RULE,
    SERIAL,
    SOURCE,
    VALUE,
    Store,
    conclude,
    holds,
    record,
    rest_on,
    rest_on_literal,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import NO_GAP
from netlander.propagation.temporal.arcs import WEIGHT

# A shorter row is passed one rival at a time, which explains itself better.
_LEAST_PASSED = 8


@lean_kernel
def jump(
    store: Store, arc: Ints, sharing: ResourceGroups, task: int, group: int, literal: int, mirror: int
) -> bool:
    """Move a task to the first gap that fits it among the placed members of `group`, if that is far enough.

    `literal` is the one that makes those members its rivals.
    """
    value, length, bound = store.value, arc[2 * task, WEIGHT], 4 * task + (EST ^ mirror)
    if length == 0:
        return True
    low, high = neighbours(
        sharing.member, sharing.first, group, value[4 * task + EST], -value[4 * task + LCT]
    )
    start, passed, last = value[bound], 0, 0
    for place in range(high - low):
        row = high - 1 - place if mirror else low + place
        other = sharing.member[row, TASK]
        since, until = lst(value, other, mirror), ect(value, other, mirror)
        is_in_the_way = since < start + length and max(since, start) < until
        if is_in_the_way and sharing.task[other, PLACED] and holds(store.given, sharing.member[row, LITERAL]):
            start, passed, last = until, passed + 1, other
            if start + value[bound ^ 1] > 0:
                break
    if passed < _LEAST_PASSED:
        return True
    new = record(store, bound, start, integer(NO_GAP), group, 4 * last + (ECT ^ mirror), integer(2))
    if new == NONE:
        return False
    rest_on_literal(store, new, literal)
    rest_on(store, new, bound)
    store.state[HAS_JUMPED] = 1
    return conclude(store, new)


def jumps(store: Store) -> Ints:
    """The entries that this rule has made."""
    if not store.state.item(HAS_JUMPED):
        return np.zeros(0, np.int64)
    entry = store.entry
    return np.flatnonzero((entry[:, RULE] == NO_GAP) & (entry[:, SERIAL] > 0))


def stretches(store: Store, entries: Ints) -> tuple[Ints, Ints]:
    """From when to when each jump went. Its first premise is the bound as it was before."""
    before = store.entry[store.edge[store.entry[entries, PREMISES], PREMISE], VALUE]
    after, is_mirrored = store.entry[entries, VALUE], store.entry[entries, BOUND] % 2 == 1
    return np.where(is_mirrored, -after, before), np.where(is_mirrored, -before, after)


def jumps_over(store: Store, start: int, end: int) -> Ints:
    """The jumps that may rest on a placed task with these dates."""
    entries = jumps(store)
    since, until = stretches(store, entries)
    found: Ints = entries[(since < end) & (start < until)]
    return found


def passed_by(store: Store, sharing: ResourceGroups, entries: Ints) -> set[int]:
    """The placed tasks that the jumps among some entries rest on."""
    entries, found = entries[store.entry[entries, RULE] == NO_GAP], set[int]()
    if not len(entries):
        return found
    rows = np.column_stack((store.entry[entries, SOURCE], *stretches(store, entries)))
    for group, since, until in np.unique(rows, axis=0).tolist():
        tasks = sharing.member[sharing.first[group] : sharing.first[group + 1], TASK]
        is_inside = (store.given[4 * tasks + EST] < until) & (-store.given[4 * tasks + LCT] > since)
        found.update(tasks[is_inside & (sharing.task[tasks, PLACED] > 0)].tolist())
    return found
