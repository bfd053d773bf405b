"""Walks the reasons of deductions in bulk. A deep deduction can rest on millions of ties."""

import numpy as np

from netlander.model.arrays import Bools, Ints
from netlander.propagation.core.store import (
    BOUND,
    CONCLUSION,
    NEEDED,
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
    """The `roots` and all that they rest on, nearest first. The walk stops at serials up to `since`."""
    entry, edge = store.entry, store.edge
    store.state[WALKS] += 1
    walk, found, count, done = store.state[WALKS], np.empty(len(entry), np.int64), 0, 0
    for root in roots:
        if entry[root, NEEDED] != walk:
            entry[root, NEEDED], found[count], count = walk, root, count + 1
    while done < count:
        tie = entry[found[done], PREMISES] if entry[found[done], SERIAL] > since else NONE
        done += 1
        while tie != NONE:
            premise = edge[tie, PREMISE]
            if entry[premise, NEEDED] != walk:
                entry[premise, NEEDED], found[count], count = walk, premise, count + 1
            tie = edge[tie, NEXT_PREMISE]
    return found[:count]


@kernel
def copy_premises(store: Store, entries: Ints) -> tuple[Ints, Ints]:
    """Entry number n rests on the (bound, value) rows `facts[first[n] : first[n + 1]]`, its parent last."""
    entry, edge, first = store.entry, store.edge, np.zeros(len(entries) + 1, np.int64)
    for number in range(len(entries)):
        first[number + 1], tie = first[number], entry[entries[number], PREMISES]
        while tie != NONE:
            first[number + 1], tie = first[number + 1] + 1, edge[tie, NEXT_PREMISE]
    facts = np.empty((first[-1], 2), np.int64)
    for number in range(len(entries)):
        tie = entry[entries[number], PREMISES]
        for row in range(first[number], first[number + 1]):
            facts[row, 0], facts[row, 1] = entry[edge[tie, PREMISE], BOUND], entry[edge[tie, PREMISE], VALUE]
            tie = edge[tie, NEXT_PREMISE]
    return first, facts


@kernel
def mark_consequences(store: Store, roots: Ints, is_marked: Bools) -> None:
    """Mark the `roots`, and all the entries that rest on them."""
    entry, edge = store.entry, store.edge
    waiting, count = np.empty(len(entry), np.int64), 0
    for root in roots:
        if not is_marked[root]:
            is_marked[root], waiting[count], count = True, root, count + 1
    while count:
        count -= 1
        tie = entry[waiting[count], USES]
        while tie != NONE:
            conclusion = edge[tie, CONCLUSION]
            if not is_marked[conclusion]:
                is_marked[conclusion], waiting[count], count = True, conclusion, count + 1
            tie = edge[tie, NEXT_USE]


def entries_of_task(store: Store, task: int) -> Ints:
    """Every entry of a task's four bounds, from their given values on."""
    found = []
    for entry in range(4 * task, 4 * task + 4):
        while entry != NONE:
            found.append(entry)
            entry = store.entry.item(entry, NEWER)
    return np.array(found, np.int64)
