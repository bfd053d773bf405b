"""Bounds with their reasons.

Task t has the points 2t (start) and 2t+1 (end), and the bounds 4t + (EST, LST, ECT, LCT). An upper bound
is kept negated, so every bound only ever rises and `bound ^ MIRROR` is the same bound with time reversed.

A flag is a further task whose start is 0 or 1: its EST rises when it is true, and its LST when it is false.

Each rise is an entry that names its rule and the entries it was deduced from. An entry outlives its
turn as the current one, because later deductions may still rest on it. Entry b is the base of bound b.
"""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Ints
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import ARC, GIVEN

MIRROR = 3
NONE = -1

# Outcomes of propagation.
CONSISTENT, CROSSED, CYCLE, STALLED, FULL, STOPPED = range(6)

# Columns of `entry`. PARENT is the premise whose value was carried over. FIRM entries would follow
# their parent however far it rose, so a loop of them is a proof of inconsistency.
BOUND, VALUE, RULE, SOURCE, PARENT, FIRM, OLDER, NEWER, PREMISES, USES, MADE_BEFORE = range(11)
# SERIAL counts entries as they are made, and is 0 in a free one. NEEDED marks those that a walk has met.
# OUTDATED is the run in which the entry's parent was improved on, so that it will be too.
SERIAL, NEEDED, OUTDATED = range(11, 14)
# Columns of `edge`, which ties a premise to a conclusion and sits in a list of each.
PREMISE, CONCLUSION, NEXT_PREMISE, NEXT_USE, PREVIOUS_USE = range(5)
# Columns of `slot`, one row a bound.
TOP, RANK, IN_HEAP, RISES, RUN, SEEN = range(6)
# Cells of `state`.
(OUTCOME, FAILED, LOOPED, ENTRIES, FREE_ENTRY, EDGES, FREE_EDGE, LAST_MADE) = range(8)
(HEAP_SIZE, TICKET, RUNS, WALKS, REVISIONS, RETRACTED) = range(8, 14)
# DEPTH says which deep rules are on. GRID divides every time in the network.
# HAS_JUMPED is set once there has been a NO_GAP entry.
(SERIALS, DEPTH, GRID, HAS_JUMPED) = range(14, 18)
# First-in-first-out queues: bounds that fell back, bounds that will rise again, then tasks for each rule.
WEAKENED, DEFERRED, EXTRAS, PAIRS, PARTS, FITS, CHANGED = range(7)

# Rises of one bound around a loop that proves nothing, before the loop is given up.
PATIENCE = 4096


class Store(NamedTuple):
    value: Ints
    given: Ints
    slot: Ints
    entry: Ints
    edge: Ints
    state: Ints
    heap: Ints  # (key, bound), a binary heap
    queue: Ints  # per queue and item: (ring cell, is queued); the last row is (head, size)
    owner: Ints  # each task itself; for a flag, the task that it is about


def new_store(tasks: int) -> Store:
    bounds = 4 * tasks
    return Store(
        value=np.zeros(bounds, np.int64),
        given=np.zeros(bounds, np.int64),
        slot=np.zeros((bounds, SEEN + 1), np.int64),
        entry=np.zeros((3 * bounds + 16, OUTDATED + 1), np.int64),
        edge=np.zeros((3 * bounds + 16, PREVIOUS_USE + 1), np.int64),
        state=np.zeros(HAS_JUMPED + 1, np.int64),
        heap=np.zeros((bounds, 2), np.int64),
        queue=np.zeros((CHANGED + 1, bounds + 1, 2), np.int64),
        owner=np.arange(tasks, dtype=np.int64),
    )


def grown(store: Store) -> Store:
    """The same store with more room for entries and edges."""
    store.state[OUTCOME] = CONSISTENT
    entry, edge = (np.concatenate((table, np.zeros_like(table))) for table in (store.entry, store.edge))
    return store._replace(entry=entry, edge=edge)


def clear(store: Store) -> None:
    """Forget every deduction: each bound is back at its given value."""
    bounds = len(store.value)
    store.value[:] = store.given
    store.entry[:bounds] = NONE
    store.entry[:bounds, BOUND] = store.slot[:, TOP] = np.arange(bounds)
    store.entry[:bounds, VALUE] = store.given
    store.entry[:bounds, RULE] = GIVEN
    store.entry[bounds:, SERIAL] = 0
    store.slot[:, IN_HEAP] = store.queue[:] = 0
    store.state[[OUTCOME, EDGES, HEAP_SIZE, TICKET, HAS_JUMPED]] = 0
    store.state[[FREE_ENTRY, FREE_EDGE, LAST_MADE]] = NONE
    store.state[ENTRIES] = bounds


def sort_weakened(store: Store) -> None:
    """Retraction lists them in reverse each time, so equally good reasons would alternate during a drag."""
    ring = store.queue[WEAKENED, :-1, 0]
    head, size = store.queue[WEAKENED, -1].tolist()
    if head + size <= len(ring):
        ring[head : head + size].sort()
    else:
        ring[:size] = np.sort(np.roll(ring, -head)[:size])
        store.queue[WEAKENED, -1, 0] = 0


@lean_kernel
def enqueue(queue: Ints, which: int, item: int) -> None:
    if not queue[which, item, 1]:
        room = queue.shape[1] - 1
        cell = queue[which, room, 0] + queue[which, room, 1]
        queue[which, cell - room if cell >= room else cell, 0] = item
        queue[which, item, 1] = 1
        queue[which, room, 1] += 1


@lean_kernel
def dequeue(queue: Ints, which: int) -> int:
    room = queue.shape[1] - 1
    if queue[which, room, 1] == 0:
        return NONE
    head = queue[which, room, 0]
    item: int = queue[which, head, 0]
    queue[which, item, 1] = 0
    queue[which, room, 0] = head + 1 if head + 1 < room else 0
    queue[which, room, 1] -= 1
    return item


@lean_kernel
def wake(store: Store, bound: int) -> None:
    """Schedule the rules that read `bound`: arcs by component, first come first served inside one."""
    for which in (EXTRAS, PAIRS, PARTS, CHANGED):
        enqueue(store.queue, integer(which), bound >> 2)
    if store.slot[bound, IN_HEAP]:
        return
    store.slot[bound, IN_HEAP] = 1
    heap, state = store.heap, store.state
    state[TICKET] += 1
    key = (store.slot[bound, RANK] << 36) + state[TICKET]
    cell = state[HEAP_SIZE]
    state[HEAP_SIZE] += 1
    while cell > 0 and heap[(cell - 1) >> 1, 0] > key:
        above = (cell - 1) >> 1
        heap[cell, 0], heap[cell, 1] = heap[above, 0], heap[above, 1]
        cell = above
    heap[cell, 0], heap[cell, 1] = key, bound


@lean_kernel
def next_bound(store: Store) -> int:
    heap, state = store.heap, store.state
    if state[HEAP_SIZE] == 0:
        state[TICKET] = 0
        return NONE
    bound: int = heap[0, 1]
    store.slot[bound, IN_HEAP] = 0
    state[HEAP_SIZE] -= 1
    size, cell = state[HEAP_SIZE], 0
    while 2 * cell + 1 < size:
        below = 2 * cell + 1
        if below + 1 < size and heap[below + 1, 0] < heap[below, 0]:
            below += 1
        if heap[below, 0] >= heap[size, 0]:
            break
        heap[cell, 0], heap[cell, 1] = heap[below, 0], heap[below, 1]
        cell = below
    heap[cell, 0], heap[cell, 1] = heap[size, 0], heap[size, 1]
    return bound


@lean_kernel
def record(store: Store, bound: int, value: int, rule: int, source: int, parent: int, room: int) -> int:
    """Raise `bound`, carried over from the bound `parent`, and leave room for `room` more premises.

    Returns the entry, or NONE if the store is full. The caller adds the premises and calls `conclude`.
    """
    entry, state = store.entry, store.state
    if state[ENTRIES] == len(entry) or state[EDGES] + room + 1 > len(store.edge):
        state[OUTCOME] = FULL
        return NONE
    new: int = state[FREE_ENTRY]
    if new == NONE:
        new = state[ENTRIES]
        state[ENTRIES] += 1
    else:
        state[FREE_ENTRY] = entry[new, OLDER]
    entry[new, BOUND], entry[new, VALUE], entry[new, RULE], entry[new, SOURCE] = bound, value, rule, source
    entry[new, NEEDED], entry[new, OUTDATED] = 0, NONE
    entry[new, PARENT] = entry[new, NEWER] = entry[new, PREMISES] = entry[new, USES] = NONE
    state[SERIALS] += 1
    entry[new, FIRM], entry[new, SERIAL] = 1, state[SERIALS]
    entry[new, OLDER] = store.slot[bound, TOP]
    entry[new, MADE_BEFORE], state[LAST_MADE] = state[LAST_MADE], new
    if parent != NONE:
        entry[new, PARENT] = store.slot[parent, TOP]
        rest_on(store, new, parent)
    return new


@lean_kernel
def rest_on(store: Store, conclusion: int, bound: int) -> None:
    """Make the current entry of `bound` a premise of `conclusion`."""
    entry, edge, state = store.entry, store.edge, store.state
    premise = store.slot[bound, TOP]
    tie = state[FREE_EDGE]
    if tie == NONE:
        tie = state[EDGES]
        state[EDGES] += 1
    else:
        state[FREE_EDGE] = edge[tie, NEXT_PREMISE]
    edge[tie, PREMISE], edge[tie, CONCLUSION] = premise, conclusion
    edge[tie, NEXT_PREMISE], entry[conclusion, PREMISES] = entry[conclusion, PREMISES], tie
    edge[tie, NEXT_USE], edge[tie, PREVIOUS_USE] = entry[premise, USES], NONE
    if entry[premise, USES] != NONE:
        edge[entry[premise, USES], PREVIOUS_USE] = tie
    entry[premise, USES] = tie


@lean_kernel
def holds(value: Ints, literal: int) -> bool:
    """A literal is the EST of a flag, or NONE for one that always holds."""
    return literal == NONE or bool(value[literal] > 0)


@lean_kernel
def is_open(value: Ints, literal: int) -> bool:
    return literal >= 0 and bool(value[literal] == 0 and value[literal + 1] < 0)


@lean_kernel
def rest_on_literal(store: Store, conclusion: int, literal: int) -> None:
    if literal != NONE:
        rest_on(store, conclusion, literal)


@lean_kernel
def conclude(store: Store, new: int) -> bool:
    """Make a recorded entry the current one. False stops propagation; the outcome says why."""
    entry, slot, state = store.entry, store.slot, store.state
    bound = entry[new, BOUND]
    entry[slot[bound, TOP], NEWER] = new
    slot[bound, TOP] = new
    store.value[bound] = entry[new, VALUE]
    wake(store, bound)
    if slot[bound, RUN] != state[RUNS]:
        slot[bound, RUN], slot[bound, RISES] = state[RUNS], 0
    slot[bound, RISES] += 1
    rises = slot[bound, RISES]
    if rises > 1:
        _outdate(store, entry[new, OLDER])
    crossed = store.value[bound] + store.value[bound ^ 1] > 0
    # Look at the 2nd, 4th, 8th rise, further back each time: a long chain is not walked for each bound.
    if crossed or (rises > 1 and rises & (rises - 1) == 0):
        state[FAILED] = new
        loop = _find_loop(store, new, len(entry) if crossed else 16 * min(rises, 1024) ** 3)
        if loop == CYCLE:
            state[OUTCOME] = CYCLE
        elif crossed:
            state[OUTCOME] = CROSSED
        elif loop == STALLED and rises >= PATIENCE:
            state[OUTCOME] = STALLED
    return bool(state[OUTCOME] == CONSISTENT)


@lean_kernel
def _outdate(store: Store, root: int) -> None:
    """Mark all that arcs have carried on from an entry that was just improved on.

    Those bounds will rise again, so their own arcs can wait. Without this, Tarjan's subtree disassembly, a
    chain of n links makes n² entries.
    """
    entry, edge, run = store.entry, store.edge, store.state[RUNS]
    current, tie = root, entry[root, USES]
    while tie != NONE or current != root:
        if tie == NONE:
            current, tie = entry[current, PARENT], edge[entry[current, PREMISES], NEXT_USE]
            continue
        child = edge[tie, CONCLUSION]
        if entry[child, RULE] == ARC and entry[child, OUTDATED] != run:
            entry[child, OUTDATED] = run
            current, tie = child, entry[child, USES]
        else:
            tie = edge[tie, NEXT_USE]


@lean_kernel
def _find_loop(store: Store, newest: int, most_steps: int) -> int:
    """Follow the propagation chain to a bound that raised itself (Cesta and Oddi)."""
    entry, slot, state = store.entry, store.slot, store.state
    state[WALKS] += 1
    repeat = newest
    while repeat != NONE and slot[entry[repeat, BOUND], SEEN] != state[WALKS]:
        slot[entry[repeat, BOUND], SEEN] = state[WALKS]
        most_steps -= 1
        repeat = entry[repeat, PARENT] if most_steps > 0 else NONE
    if repeat == NONE:
        return CONSISTENT
    step = newest
    while entry[step, BOUND] != entry[repeat, BOUND]:
        step = entry[step, PARENT]
    state[LOOPED] = step
    while step != repeat:
        if not entry[step, FIRM]:
            return STALLED
        step = entry[step, PARENT]
    return CYCLE
