"""Runs the deep rules, cheapest first, with the live ones between each two."""

import math

from netlander.model.arrays import Ints
from netlander.propagation.core.resource_groups import ResourceGroups
from netlander.propagation.core.rule_tables import FREE, RuleTables
from netlander.propagation.core.store import (
    CHANGED,
    CONSISTENT,
    DEPTH,
    FULL,
    MIRROR,
    NONE,
    OUTCOME,
    SERIALS,
    STOPPED,
    Store,
    conclude,
    dequeue,
    enqueue,
    record,
    rest_on,
)
from netlander.propagation.cumulative.energetic import reason_energetically
from netlander.propagation.cumulative.energetic_checker import check_energy
from netlander.propagation.cumulative.energy_precedence import wait_for_linked
from netlander.propagation.deep.task_sets import IS_CLIQUE, TaskSets, gather
from netlander.propagation.disjunctive.detectable_precedences import detect_precedences
from netlander.propagation.disjunctive.edge_finding import find_edges
from netlander.propagation.disjunctive.energetic_ordering import forbid_by_energy
from netlander.propagation.disjunctive.not_first import rule_out_first
from netlander.propagation.disjunctive.overload import check_overload
from netlander.propagation.disjunctive.set_precedence import forbid_by_sets
from netlander.propagation.fixpoint import propagate
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import SHAVED
from netlander.propagation.temporal.arcs import Graph

# Depths: precedence energy and the quadratic rules on cliques; the energetic checker; the cubic rules.
QUADRATIC, CHECKED, CUBIC = 1, 2, 3


@lean_kernel
def _revise(store: Store, graph: Graph, task_sets: TaskSets, task_set: int, depth: int) -> None:
    work, is_clique = task_sets.work, task_sets.task_set[task_set, IS_CLIQUE]
    for side in range(2):
        mirror, serial = side * MIRROR, store.state[SERIALS]
        count = gather(store.value, task_sets, task_set, mirror)
        if depth == QUADRATIC and not is_clique:
            is_well = wait_for_linked(store, graph, task_sets, count, task_set, mirror)
        elif depth == QUADRATIC:
            is_well = side == 1 or check_overload(store, work, count, task_set)
            is_well = is_well and detect_precedences(store, work, count, task_set, mirror)
            is_well = is_well and find_edges(store, work, count, task_set, mirror)
            is_well = is_well and rule_out_first(store, work, count, task_set, mirror)
            is_well = is_well and wait_for_linked(store, graph, task_sets, count, task_set, mirror)
        elif depth == CHECKED:
            is_well = check_energy(store, task_sets, count, task_set)
        elif not is_clique:
            is_well = reason_energetically(store, task_sets, count, task_set, mirror)
        else:
            is_well = side == 1 or (
                forbid_by_sets(store, task_sets, count, task_set)
                and forbid_by_energy(store, task_sets, count, task_set)
            )
        if not is_well or store.state[SERIALS] != serial:
            # The other direction would read bounds that the arcs have not carried yet.
            enqueue(task_sets.dirty, depth - 1, task_set)
            return


@lean_kernel
def propagate_deep(
    store: Store,
    graph: Graph,
    sharing: ResourceGroups,
    rule_tables: RuleTables,
    task_sets: TaskSets,
    assumed: Ints,
    stop: Ints,
    shared: bool,
) -> int:
    """Gives up with STOPPED once `stop[0]` is set, which another thread or process may do."""
    while propagate(store, graph, sharing, rule_tables, shared, assumed) == CONSISTENT:
        task = dequeue(store.queue, integer(CHANGED))
        while task != NONE:
            for task_set in task_sets.joined[task_sets.first[task] : task_sets.first[task + 1]]:
                for depth in range(QUADRATIC, store.state[DEPTH] + 1):
                    if depth != CHECKED or not task_sets.task_set[task_set, IS_CLIQUE]:
                        enqueue(task_sets.dirty, depth - 1, task_set)
            task = dequeue(store.queue, integer(CHANGED))
        depth, task_set = 0, integer(NONE)
        while task_set == NONE and depth < CUBIC:
            depth, task_set = depth + 1, dequeue(task_sets.dirty, depth)
        if task_set == NONE:
            break
        if stop[0]:
            store.state[OUTCOME] = STOPPED
        else:
            _revise(store, graph, task_sets, task_set, depth)
    for depth in range(CUBIC if store.state[OUTCOME] != FULL else 0):
        while dequeue(task_sets.dirty, depth) != NONE:
            pass
    return int(store.state[OUTCOME])


@lean_kernel
def common_grid(grid: int, times: Ints) -> int:
    for time in times:
        if time != FREE and (grid == 0 or time % grid):
            grid = math.gcd(grid, time)
    return grid


@lean_kernel
def record_shaved(store: Store, bound: int, value: int, tag: int, premises: Ints) -> None:
    new = record(store, bound, value, integer(SHAVED), tag, integer(NONE), len(premises))
    if new != NONE:
        for premise in premises:
            rest_on(store, new, premise)
        conclude(store, new)
