"""Compiled walks over the premises of entries. A deep deduction can rest on millions of them."""

import numpy as np

from netlander.model.arrays import Bools, Ints
from netlander.propagation.core.store import (
    BOUND,
    CONCLUSION,
    LAST_WALK,
    NEWER,
    NEXT_PREMISE,
    NEXT_USE,
    NONE,
    PREMISE,
    PREMISES,
    SERIAL,
    USES,
    VALUE,
    WALKS,
    Store,
)
from netlander.propagation.jit import kernel


@kernel
def support_entries(store: Store, roots: Ints, since: int) -> Ints:
    """The `roots` and all that they rest on, nearest first.

    The premises of entries with a serial up to `since` are not followed.
    """
    entry, edges = store.entry, store.edge
    store.state[WALKS] += 1
    walk, found, count, done = store.state[WALKS], np.empty(len(entry), np.int64), 0, 0
    for root in roots:
        if entry[root, LAST_WALK] != walk:
            entry[root, LAST_WALK], found[count], count = walk, root, count + 1
    while done < count:
        edge = entry[found[done], PREMISES] if entry[found[done], SERIAL] > since else NONE
        done += 1
        while edge != NONE:
            premise = edges[edge, PREMISE]
            if entry[premise, LAST_WALK] != walk:
                entry[premise, LAST_WALK], found[count], count = walk, premise, count + 1
            edge = edges[edge, NEXT_PREMISE]
    return found[:count]


@kernel
def copy_premises(store: Store, entries: Ints) -> tuple[Ints, Ints]:
    """Entry number n rests on the (bound, value) rows `facts[first[n] : first[n + 1]]`, its parent last."""
    entry, edges, first = store.entry, store.edge, np.zeros(len(entries) + 1, np.int64)
    for number in range(len(entries)):
        first[number + 1], edge = first[number], entry[entries[number], PREMISES]
        while edge != NONE:
            first[number + 1], edge = first[number + 1] + 1, edges[edge, NEXT_PREMISE]
    facts = np.empty((first[-1], 2), np.int64)
    for number in range(len(entries)):
        edge = entry[entries[number], PREMISES]
        for row in range(first[number], first[number + 1]):
            facts[row, 0], facts[row, 1] = (
                entry[edges[edge, PREMISE], BOUND],
                entry[edges[edge, PREMISE], VALUE],
            )
            edge = edges[edge, NEXT_PREMISE]
    return first, facts


@kernel
def mark_consequences(store: Store, roots: Ints, is_marked: Bools) -> None:
    """Mark the `roots`, and all the entries that rest on them."""
    entry, edges = store.entry, store.edge
    waiting, count = np.empty(len(entry), np.int64), 0
    for root in roots:
        if not is_marked[root]:
            is_marked[root], waiting[count], count = True, root, count + 1
    while count:
        count -= 1
        edge = entry[waiting[count], USES]
        while edge != NONE:
            conclusion = edges[edge, CONCLUSION]
            if not is_marked[conclusion]:
                is_marked[conclusion], waiting[count], count = True, conclusion, count + 1
            edge = edges[edge, NEXT_USE]


def entries_of_task(store: Store, task: int) -> Ints:
    """Every entry of a task's four bounds, from their given values on."""
    found = []
    for entry in range(4 * task, 4 * task + 4):
        while entry != NONE:
            found.append(entry)
            entry = store.entry.item(entry, NEWER)
    return np.array(found, np.int64)
