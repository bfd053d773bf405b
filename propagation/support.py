"""Walks the reasons of deductions in bulk. A deep deduction can rest on millions of ties."""

import numpy as np

from netlander.propagation.jit import Ints, kernel
from netlander.propagation.store import NEEDED, NEXT_PREMISE, NONE, PREMISE, PREMISES, SERIAL, WALKS, Store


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
