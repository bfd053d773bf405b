"""Takes deductions back along the chains that justified them (Cesta and Oddi; Pralet and Verfaillie)."""

from netlander.propagation.core.store import (
    BOUND,
    CONCLUSION,
    CONSISTENT,
    DEEP_RULES,
    FREE_EDGE,
    FREE_ENTRY,
    LAST_MADE,
    NEWER,
    NEXT_PREMISE,
    NEXT_USE,
    NONE,
    OLDER,
    OUTCOME,
    PREMISE,
    PREMISES,
    PREVIOUS_MADE,
    PREVIOUS_USE,
    RETRACTED,
    RULE,
    SERIAL,
    SOURCE,
    TOP,
    USES,
    VALUE,
    WEAKENED,
    Store,
    dequeue,
    enqueue,
    next_bound,
)
from netlander.propagation.jit import integer, lean_kernel


@lean_kernel
def _remove(store: Store, gone: int) -> None:
    """Free an entry on which nothing rests."""
    entry, edges, state = store.entry, store.edge, store.state
    edge = entry[gone, PREMISES]
    while edge != NONE:
        before, after = edges[edge, PREVIOUS_USE], edges[edge, NEXT_USE]
        if before == NONE:
            entry[edges[edge, PREMISE], USES] = after
        else:
            edges[before, NEXT_USE] = after
        if after != NONE:
            edges[after, PREVIOUS_USE] = before
        following = edges[edge, NEXT_PREMISE]
        edges[edge, NEXT_PREMISE], state[FREE_EDGE] = state[FREE_EDGE], edge
        edge = following
    bound, older, newer = entry[gone, BOUND], entry[gone, OLDER], entry[gone, NEWER]
    entry[older, NEWER] = newer
    if newer == NONE:
        store.slot[bound, TOP] = older
        store.value[bound] = entry[older, VALUE]
        enqueue(store.queue, integer(WEAKENED), bound)
    else:
        entry[newer, OLDER] = older
    entry[gone, OLDER], state[FREE_ENTRY] = state[FREE_ENTRY], gone
    entry[gone, SERIAL] = 0
    state[RETRACTED] += 1


@lean_kernel
def retract(store: Store, root: int) -> None:
    """Remove `root` and all that rests on it. A base entry only loses what rests on it."""
    entry = store.entry
    # Depth first. No trial is open during a retraction, so PREVIOUS_MADE is free to hold the stack.
    entry[root, PREVIOUS_MADE] = NONE
    current = root
    while current != NONE:
        if entry[current, USES] != NONE:
            deeper = store.edge[entry[current, USES], CONCLUSION]
            entry[deeper, PREVIOUS_MADE] = current
            current = deeper
        else:
            if current >= len(store.value):
                _remove(store, current)
            current = entry[current, PREVIOUS_MADE]


@lean_kernel
def retract_task(store: Store, task: int) -> None:
    """Remove all that rests on a task, and start its bounds again from their given values."""
    for bound in range(4 * task, 4 * task + 4):
        while store.slot[bound, TOP] != bound:
            retract(store, store.slot[bound, TOP])
        retract(store, bound)
        store.value[bound] = store.entry[bound, VALUE] = store.given[bound]


@lean_kernel
def retract_reason(store: Store, task: int, rule: int, source: int) -> None:
    """Remove what one rule instance deduced about a task, and all that rests on it."""
    entry = store.entry
    for bound in range(4 * task, 4 * task + 4):
        current = store.slot[bound, TOP]
        while current != bound:
            older = entry[current, OLDER]  # Older entries cannot rest on this one.
            if entry[current, RULE] == rule and entry[current, SOURCE] == source:
                retract(store, current)
            current = older


@lean_kernel
def roll_back(store: Store, mark: int) -> None:
    """Undo a trial: remove the entries made after the entry `mark`, and empty the queues."""
    while store.state[LAST_MADE] != mark:
        last = store.state[LAST_MADE]
        store.state[LAST_MADE] = store.entry[last, PREVIOUS_MADE]
        _remove(store, last)
    for which in range(DEEP_RULES + 1):
        while dequeue(store.queue, which) != NONE:
            pass
    while next_bound(store) != NONE:
        pass
    store.state[OUTCOME] = CONSISTENT
