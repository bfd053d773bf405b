"""The domain store: the bounds of all time points, and the deductions that led to them.

Bounds. Task t has the points 2t (start) and 2t+1 (end), and the bounds 4t + (EST, LST, ECT, LCT). An upper
bound is stored negated, so every bound only ever rises. `bound ^ 1` is the other bound of the same point, and
the point has no time left when the sum of their values is positive.

Mirroring. A rule is written once, for earliest times. Run with `mirror = MIRROR` instead of 0, it sees time
reversed, and so deduces latest times. `mirrored.py` has the helpers.

Flags. A flag is a Boolean variable, kept as a further task whose start is 0 or 1. Its literal is its EST
bound, which rises to 1 when the flag is true. The next bound, `literal + LST`, rises from -1 to 0 when it is
false.

Entries. Each rise of a bound is an entry, which names its rule and its premises: the entries that it was
deduced from. An entry stays when its bound rises further, because others may rest on it. Entry b is the base
entry of bound b, and holds its given value. A rule calls `record`, then `rest_on` for each premise, and then
`conclude`.
"""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Ints
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import ARC, GIVEN

MIRROR = 3
NONE = -1


# Outcomes of propagation.
CONSISTENT = 0
CROSSED = 1  # The two bounds of a point have crossed.
CYCLE = 2  # A loop of deductions would raise its bounds for ever.
STALLED = 3  # A loop that proves nothing kept raising its bounds, and was given up.
FULL = 4  # The tables need to be `grown`. Propagation can then go on.
STOPPED = 5  # The caller has asked to stop.

# Columns of `entry`.
BOUND, VALUE = 0, 1
RULE, SOURCE = 2, 3  # The rule's row in `rules.py` says what its SOURCE is.
PARENT = 4  # The premise whose value was carried over, or NONE. Parents form the chain of a bound.
FOLLOWS_PARENT = 5  # It would rise at least as far as its parent, so a loop of such entries is a CYCLE.
OLDER, NEWER = 6, 7  # The previous and the next entry of the same bound.
PREMISES, USES = 8, 9  # The first edge to its premises, and the first to the entries that rest on it.
PREVIOUS_MADE = 10  # The entry of any bound that was made before it. A trial is undone along these.
SERIAL = 11  # A running number from 1. It is 0 in a free row.
LAST_WALK = 12  # The last walk over premises that visited it.
OUTDATED = 13  # The run in which its parent was improved on, so that its own bound is about to rise again.

# Columns of `edge`. An edge joins a premise to a conclusion, and is in a linked list of each.
PREMISE, CONCLUSION, NEXT_PREMISE, NEXT_USE, PREVIOUS_USE = range(5)

# Columns of `slot`, which has a row for each bound.
TOP = 0  # Its current entry.
RANK, IN_HEAP = 1, 2  # Its priority in the heap, from `components.py`, and whether it is there.
RISES, RUN = 3, 4  # How often it has risen in a run, and in which run.
SEEN = 5  # The last search for a loop that visited it.

# Cells of `state`.
OUTCOME = 0
FAILED, LOOPED = 1, 2  # The entry at which propagation failed, and the last entry of the loop, if any.
ENTRIES, FREE_ENTRY, EDGES, FREE_EDGE = 3, 4, 5, 6  # For each table: rows ever used, and the free list.
LAST_MADE = 7  # The newest entry.
HEAP_SIZE, TICKET = 8, 9  # Tickets count insertions, so that bounds of one rank leave the heap in that order.
RUNS, WALKS, SERIALS = 10, 11, 12  # Counts of runs of propagation, of walks over entries, and of entries.
REVISIONS, RETRACTED = 13, 14  # Counts of arcs revised and entries removed, for tests and benchmarks.
DEPTH = 15  # Which deep rules are on; see `deep/fixpoint.py`.
GRID = 16  # A common divisor of all times in the network. A deep rule may round a bound up to a multiple.
HAS_JUMPED = 17  # Whether there has been a NO_GAP entry.

# First-in-first-out queues, in order of priority. The first two hold bounds, and the others tasks.
WEAKENED = 0  # Bounds that fell back in a retraction, and must be derived again.
DEFERRED = 1  # Bounds with an OUTDATED entry, whose arcs can wait.
TABLE_RULES = 2  # Tasks whose choices, several windows or time-dependent lags need revising.
RIVAL_PAIRS = 3  # Tasks to be ordered against their rivals.
COMPULSORY_PARTS = 4  # Tasks whose compulsory part may have grown, which concerns their neighbours.
TIME_TABLING = 5  # Tasks to be checked against the compulsory parts of others.
DEEP_RULES = 6  # Tasks whose task sets need revising.

# How often a bound may rise around a loop that proves nothing, before the outcome is STALLED.
MOST_RISES = 4096


class Store(NamedTuple):
    """The arrays of the domain store. Their columns and cells are listed above."""

    value: Ints  # the present value of each bound
    given: Ints  # its value before any deduction
    slot: Ints
    entry: Ints
    edge: Ints
    state: Ints
    heap: Ints  # a binary heap of (key, bound), for the bounds whose arcs need revising
    queue: Ints  # see `enqueue`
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
        queue=np.zeros((DEEP_RULES + 1, bounds + 1, 2), np.int64),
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
    """Sort that queue. Retraction reverses it, so equally good reasons would alternate during a drag."""
    ring = store.queue[WEAKENED, :-1, 0]
    head, size = store.queue[WEAKENED, -1].tolist()
    if head + size <= len(ring):
        ring[head : head + size].sort()
    else:
        ring[:size] = np.sort(np.roll(ring, -head)[:size])
        store.queue[WEAKENED, -1, 0] = 0


@lean_kernel
def enqueue(queue: Ints, which: int, item: int) -> None:
    """Add an item, unless it is waiting already.

    Column 0 of `queue[which]` is a ring buffer, and column 1 says for each item whether it is in it. The last
    row holds the buffer's head and size.
    """
    if not queue[which, item, 1]:
        room = queue.shape[1] - 1
        cell = queue[which, room, 0] + queue[which, room, 1]
        queue[which, cell - room if cell >= room else cell, 0] = item
        queue[which, item, 1] = 1
        queue[which, room, 1] += 1


@lean_kernel
def dequeue(queue: Ints, which: int) -> int:
    """Take the oldest item, or NONE."""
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
    """Schedule the rules that read `bound`. Its arcs are revised by rank, and then in order of arrival."""
    for which in (TABLE_RULES, RIVAL_PAIRS, COMPULSORY_PARTS, DEEP_RULES):
        enqueue(store.queue, integer(which), bound >> 2)
    if store.slot[bound, IN_HEAP]:
        return
    store.slot[bound, IN_HEAP] = 1
    heap, state = store.heap, store.state
    state[TICKET] += 1
    key = (store.slot[bound, RANK] << 36) + state[TICKET]  # Compares as the pair (rank, ticket).
    cell = state[HEAP_SIZE]
    state[HEAP_SIZE] += 1
    while cell > 0 and heap[(cell - 1) >> 1, 0] > key:
        above = (cell - 1) >> 1
        heap[cell, 0], heap[cell, 1] = heap[above, 0], heap[above, 1]
        cell = above
    heap[cell, 0], heap[cell, 1] = key, bound


@lean_kernel
def next_bound(store: Store) -> int:
    """Take the first bound off the heap, or NONE."""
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
    """Begin an entry that raises `bound`, carried over from the bound `parent`, which may be NONE.

    Returns the entry, or NONE if the store has no space for it and `room` more premises. The caller then adds
    the premises and calls `conclude`.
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
    entry[new, LAST_WALK], entry[new, OUTDATED] = 0, NONE
    entry[new, PARENT] = entry[new, NEWER] = entry[new, PREMISES] = entry[new, USES] = NONE
    state[SERIALS] += 1
    entry[new, FOLLOWS_PARENT], entry[new, SERIAL] = 1, state[SERIALS]
    entry[new, OLDER] = store.slot[bound, TOP]
    entry[new, PREVIOUS_MADE], state[LAST_MADE] = state[LAST_MADE], new
    if parent != NONE:
        entry[new, PARENT] = store.slot[parent, TOP]
        rest_on(store, new, parent)
    return new


@lean_kernel
def rest_on(store: Store, conclusion: int, bound: int) -> None:
    """Make the current entry of `bound` a premise of `conclusion`."""
    entry, edges, state = store.entry, store.edge, store.state
    premise = store.slot[bound, TOP]
    edge = state[FREE_EDGE]
    if edge == NONE:
        edge = state[EDGES]
        state[EDGES] += 1
    else:
        state[FREE_EDGE] = edges[edge, NEXT_PREMISE]
    edges[edge, PREMISE], edges[edge, CONCLUSION] = premise, conclusion
    edges[edge, NEXT_PREMISE], entry[conclusion, PREMISES] = entry[conclusion, PREMISES], edge
    edges[edge, NEXT_USE], edges[edge, PREVIOUS_USE] = entry[premise, USES], NONE
    if entry[premise, USES] != NONE:
        edges[entry[premise, USES], PREVIOUS_USE] = edge
    entry[premise, USES] = edge


@lean_kernel
def holds(value: Ints, literal: int) -> bool:
    """Whether a literal is true. NONE stands for one that always is."""
    return literal == NONE or bool(value[literal] > 0)


@lean_kernel
def is_open(value: Ints, literal: int) -> bool:
    """Whether a literal is neither true nor false yet."""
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
    # Look for a loop only at the 2nd, 4th, 8th... rise, and further back each time, to keep that cheap.
    is_power_of_two = rises & (rises - 1) == 0
    if crossed or (rises > 1 and is_power_of_two):
        state[FAILED] = new
        loop = _find_loop(store, new, len(entry) if crossed else 16 * min(rises, 1024) ** 3)
        if loop == CYCLE:
            state[OUTCOME] = CYCLE
        elif crossed:
            state[OUTCOME] = CROSSED
        elif loop == STALLED and rises >= MOST_RISES:
            state[OUTCOME] = STALLED
    return bool(state[OUTCOME] == CONSISTENT)


@lean_kernel
def _outdate(store: Store, root: int) -> None:
    """Mark as OUTDATED all that arcs have carried on from an entry that was just improved on.

    Those bounds will rise again, so their own arcs can wait. This is Tarjan's subtree disassembly. Without
    it, a chain of n links makes n² entries.
    """
    entry, edges, run = store.entry, store.edge, store.state[RUNS]
    current, edge = root, entry[root, USES]
    while edge != NONE or current != root:
        if edge == NONE:
            current, edge = entry[current, PARENT], edges[entry[current, PREMISES], NEXT_USE]
            continue
        child = edges[edge, CONCLUSION]
        if entry[child, RULE] == ARC and entry[child, OUTDATED] != run:
            entry[child, OUTDATED] = run
            current, edge = child, entry[child, USES]
        else:
            edge = edges[edge, NEXT_USE]


@lean_kernel
def _find_loop(store: Store, newest: int, most_steps: int) -> int:
    """Follow an entry's parents, to find a bound that raised itself (Cesta and Oddi).

    Returns CYCLE if that loop proves inconsistency, STALLED if it does not, and CONSISTENT if there is none.
    """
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
        if not entry[step, FOLLOWS_PARENT]:
            return STALLED
        step = entry[step, PARENT]
    return CYCLE
