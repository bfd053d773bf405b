"""Runs the rules, cheapest first, until none has anything to add."""

from netlander.propagation.arcs import Graph, pull, push
from netlander.propagation.choices import revise_choice
from netlander.propagation.extras import Extras
from netlander.propagation.forbidden_precedence import order_rivals
from netlander.propagation.jit import Ints, integer, lean_kernel
from netlander.propagation.modes import revise_modes
from netlander.propagation.sharing import ACTIVE, Sharing
from netlander.propagation.store import (
    ASSUMED,
    CHOICE,
    CONSISTENT,
    DEFERRED,
    EXTRAS,
    FITS,
    MODE,
    NONE,
    OUTCOME,
    OUTDATED,
    PAIRS,
    PARTS,
    RUNS,
    TIMED,
    TOP,
    WEAKENED,
    WINDOWS,
    Store,
    conclude,
    dequeue,
    enqueue,
    next_bound,
    record,
    wake,
)
from netlander.propagation.time_dependent import revise_timed
from netlander.propagation.time_table import fit_task, wake_neighbours
from netlander.propagation.windows import fit_windows


@lean_kernel
def revisit(store: Store, first_task: int, stop_task: int) -> None:
    """Schedule every rule that reads or writes the bounds of these tasks."""
    for bound in range(4 * first_task, 4 * stop_task):
        enqueue(store.queue, integer(WEAKENED), bound)


@lean_kernel
def _revise_extras(
    store: Store, arc: Ints, sharing: Sharing, extras: Extras, task: int, shared: bool
) -> None:
    for row in range(extras.first[task], extras.first[task + 1]):
        rule, index = extras.watch[row, 0], extras.watch[row, 1]
        if rule == CHOICE:
            revise_choice(store, arc, extras.choice, index)
        elif rule == TIMED:
            revise_timed(store, arc, extras.timed[index], extras.numbers)
        elif rule == WINDOWS and sharing.task[task, ACTIVE]:
            fit_windows(store, arc, extras.window, task, index)
        elif rule == MODE and shared:
            revise_modes(store, arc, sharing, extras.choice, index)
        if store.state[OUTCOME] != CONSISTENT:
            return


@lean_kernel
def propagate(
    store: Store, graph: Graph, sharing: Sharing, extras: Extras, shared: bool, assumed: Ints
) -> int:
    """Raise the `assumed` (bound, value, tag) rows, and propagate; by arcs alone unless `shared`.

    Interrupted work is scheduled again, so that a run can go on once the cause has been removed.
    """
    queue, none = store.queue, integer(NONE)
    for row in range(len(assumed)):
        if assumed[row, 1] > store.value[assumed[row, 0]]:
            new = record(
                store, assumed[row, 0], assumed[row, 1], integer(ASSUMED), assumed[row, 2], none, none
            )
            if new == NONE or not conclude(store, new):
                return int(store.state[OUTCOME])
    while store.state[OUTCOME] == CONSISTENT:
        which, item = WEAKENED, dequeue(queue, integer(WEAKENED))
        if item == NONE:
            bound = next_bound(store)
            if bound != NONE:
                if store.entry[store.slot[bound, TOP], OUTDATED] == store.state[RUNS]:
                    enqueue(queue, integer(DEFERRED), bound)
                elif not push(store, graph, bound):
                    wake(store, bound)
                continue
        while item == NONE and which < (FITS if shared else EXTRAS):
            which += 1
            item = dequeue(queue, integer(which))
        if item == NONE:
            break
        if which == WEAKENED:
            wake(store, item)
            pull(store, graph, item)
        elif which == DEFERRED:
            push(store, graph, item)
        elif which == EXTRAS:
            _revise_extras(store, graph.arc, sharing, extras, item, shared)
        elif which == PAIRS:
            order_rivals(store, graph.arc, sharing, item)
        elif which == PARTS:
            wake_neighbours(store, sharing, item)
        else:
            fit_task(store, graph.arc, sharing, item)
        if store.state[OUTCOME] != CONSISTENT:
            enqueue(queue, integer(which), item)
    return int(store.state[OUTCOME])
