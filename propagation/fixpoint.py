"""Runs the live rules, cheapest first, until none has anything to add."""

from netlander.model.arrays import Ints
from netlander.propagation.core.resource_groups import ACTIVE, ResourceGroups
from netlander.propagation.core.rule_tables import RuleTables
from netlander.propagation.core.store import (
    COMPULSORY_PARTS,
    CONSISTENT,
    DEFERRED,
    NONE,
    OUTCOME,
    OUTDATED,
    RIVAL_PAIRS,
    RUNS,
    TABLE_RULES,
    TIME_TABLING,
    TOP,
    WEAKENED,
    Store,
    conclude,
    dequeue,
    enqueue,
    next_bound,
    record,
    wake,
)
from netlander.propagation.cumulative.time_table import fit_task, wake_neighbours
from netlander.propagation.disjunctive.forbidden_precedence import order_rivals
from netlander.propagation.disjunctive.modes import revise_modes
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import ASSUMED, CHOICE, MODE, TIMED, WINDOWS
from netlander.propagation.temporal.alternatives import revise_choice
from netlander.propagation.temporal.arcs import Graph, pull, push
from netlander.propagation.temporal.multiple_windows import fit_windows
from netlander.propagation.temporal.time_dependent import revise_timed


@lean_kernel
def revisit(store: Store, first_task: int, stop_task: int) -> None:
    """Schedule every rule that reads or writes the bounds of these tasks."""
    for bound in range(4 * first_task, 4 * stop_task):
        enqueue(store.queue, integer(WEAKENED), bound)


@lean_kernel
def _revise_by_tables(
    store: Store, arc: Ints, sharing: ResourceGroups, rule_tables: RuleTables, task: int, shared: bool
) -> None:
    """Revise the choices, several windows and time-dependent lags that watch a task."""
    for row in range(rule_tables.first[task], rule_tables.first[task + 1]):
        rule, index = rule_tables.watch[row, 0], rule_tables.watch[row, 1]
        if rule == CHOICE:
            revise_choice(store, arc, rule_tables.choice, index)
        elif rule == TIMED:
            revise_timed(store, arc, rule_tables.timed[index], rule_tables.numbers)
        elif rule == WINDOWS and sharing.task[task, ACTIVE]:
            fit_windows(store, arc, rule_tables.window[index], rule_tables.span, task)
        elif rule == MODE and shared:
            revise_modes(store, arc, sharing, rule_tables.choice, index)
        if store.state[OUTCOME] != CONSISTENT:
            return


@lean_kernel
def propagate(
    store: Store, graph: Graph, sharing: ResourceGroups, rule_tables: RuleTables, shared: bool, assumed: Ints
) -> int:
    """Raise the `assumed` (bound, value, tag) rows, propagate, and give the outcome.

    Unless `shared`, rivals and capacities are ignored. Interrupted work is scheduled again, so that a run can
    go on once the cause has been removed.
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
        # Weakened bounds come first, then the arcs of bounds that rose, and then the other queues in turn.
        which, item = WEAKENED, dequeue(queue, integer(WEAKENED))
        if item == NONE:
            bound = next_bound(store)
            if bound != NONE:
                if store.entry[store.slot[bound, TOP], OUTDATED] == store.state[RUNS]:
                    enqueue(queue, integer(DEFERRED), bound)
                elif not push(store, graph, bound):
                    wake(store, bound)
                continue
        while item == NONE and which < (TIME_TABLING if shared else TABLE_RULES):
            which += 1
            item = dequeue(queue, integer(which))
        if item == NONE:
            break
        if which == WEAKENED:
            wake(store, item)
            pull(store, graph, item)
        elif which == DEFERRED:
            push(store, graph, item)
        elif which == TABLE_RULES:
            _revise_by_tables(store, graph.arc, sharing, rule_tables, item, shared)
        elif which == RIVAL_PAIRS:
            order_rivals(store, graph.arc, sharing, item)
        elif which == COMPULSORY_PARTS:
            wake_neighbours(store, sharing, item)
        else:
            fit_task(store, graph.arc, sharing, item)
        if store.state[OUTCOME] != CONSISTENT:
            enqueue(queue, integer(which), item)
    return int(store.state[OUTCOME])
