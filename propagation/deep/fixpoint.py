"""Runs the deep rules, cheapest first, and the live rules after each step. `_revise` calls their kernels."""

import math

from netlander.model.arrays import Ints
from netlander.propagation.core.resource_groups import ResourceGroups
from netlander.propagation.core.rule_tables import FREE, RuleTables
from netlander.propagation.core.store import (
    CONSISTENT,
    DEEP_RULES,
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

# The depths, by cost. A network runs the rules up to its DEPTH, and at 0 only the live ones.
QUADRATIC = 1  # The O(n²) rules.
CHECKER_DEPTH = 2  # The energetic checker. Cliques skip this depth, as the overload check covers it.
CUBIC = 3  # The O(n³) rules.


@lean_kernel
def _revise(store: Store, graph: Graph, task_sets: TaskSets, task_set: int, depth: int) -> None:
    """Run the rules of one depth on a task set, forwards and then mirrored.

    To add a rule, add its call to the branch for its kind of task set and its cost. A rule that is the same
    in both directions of time is skipped in the mirrored pass.
    """
    work, is_clique = task_sets.work, task_sets.task_set[task_set, IS_CLIQUE]
    for mirror in (0, MIRROR):
        is_mirrored, serial = mirror == MIRROR, store.state[SERIALS]
        count = gather(store.value, task_sets, task_set, mirror)
        if is_clique and depth == QUADRATIC:
            goes_on = (
                (is_mirrored or check_overload(store, work, count, task_set))
                and detect_precedences(store, work, count, task_set, mirror)
                and find_edges(store, work, count, task_set, mirror)
                and rule_out_first(store, work, count, task_set, mirror)
                and wait_for_linked(store, graph, task_sets, count, task_set, mirror)
            )
        elif is_clique:
            goes_on = is_mirrored or (
                forbid_by_sets(store, task_sets, count, task_set)
                and forbid_by_energy(store, task_sets, count, task_set)
            )
        elif depth == QUADRATIC:
            goes_on = wait_for_linked(store, graph, task_sets, count, task_set, mirror)
        elif depth == CHECKER_DEPTH:
            goes_on = check_energy(store, task_sets, count, task_set)
        else:
            goes_on = reason_energetically(store, task_sets, count, task_set, mirror)
        if not goes_on or store.state[SERIALS] != serial:
            # Come back once the live rules have carried the new bounds along the arcs.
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
    """As `propagate`, with the deep rules. Gives STOPPED once another thread or process sets `stop[0]`."""
    while propagate(store, graph, sharing, rule_tables, shared, assumed) == CONSISTENT:
        task = dequeue(store.queue, integer(DEEP_RULES))
        while task != NONE:
            for task_set in task_sets.joined[task_sets.first[task] : task_sets.first[task + 1]]:
                for depth in range(QUADRATIC, store.state[DEPTH] + 1):
                    if depth != CHECKER_DEPTH or not task_sets.task_set[task_set, IS_CLIQUE]:
                        enqueue(task_sets.dirty, depth - 1, task_set)
            task = dequeue(store.queue, integer(DEEP_RULES))
        depth, task_set = 0, integer(NONE)
        while task_set == NONE and depth < CUBIC:
            depth, task_set = depth + 1, dequeue(task_sets.dirty, depth)
        if task_set == NONE:
            break
        if stop[0]:
            store.state[OUTCOME] = STOPPED
        else:
            _revise(store, graph, task_sets, task_set, depth)
    if store.state[OUTCOME] != FULL:  # After FULL the run is resumed, so its queues are kept.
        for which in range(CUBIC):
            while dequeue(task_sets.dirty, which) != NONE:
                pass
    return int(store.state[OUTCOME])


@lean_kernel
def common_grid(grid: int, times: Ints) -> int:
    """The greatest common divisor of `grid` and some times. A `grid` of 0 stands for none yet."""
    for time in times:
        if time != FREE and (grid == 0 or time % grid):
            grid = math.gcd(grid, time)
    return grid


@lean_kernel
def record_shaved(store: Store, bound: int, value: int, tag: int, premises: Ints) -> None:
    """Raise a bound that failed trials have proved. `premises` are the bounds that they read."""
    new = record(store, bound, value, integer(SHAVED), tag, integer(NONE), len(premises))
    if new != NONE:
        for premise in premises:
            rest_on(store, new, premise)
        conclude(store, new)
