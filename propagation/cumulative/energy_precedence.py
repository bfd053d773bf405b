"""Precedence energy (Laborie's energy precedence): a point waits for the work of all that are linked to it.

If links put a point at least `lag` after the end of each of some members, it comes `lag` after the last of
them. That one cannot end before the first has started and the task set has done the work of all.
"""

import math

from netlander.model.task_bounds import ECT, EST
from netlander.propagation.core.store import GRID, MOST_RISES, NONE, RISES, RUN, RUNS, Store
from netlander.propagation.deep.task_sets import (
    CITED,
    LENGTH,
    RELEASE,
    TASK,
    TaskSets,
    deduce,
    round_up,
    sort_pairs,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import ENERGY_PRECEDENCE
from netlander.propagation.temporal.arcs import HEAD, ON, STATUS, TAIL, WEIGHT, Graph

# Around a loop of links, the rule may raise a bound by a little again and again. It gives up on that bound
# well before the whole propagation would be STALLED.
_MOST_RISES = MOST_RISES // 16


@lean_kernel
def _linked_rows(graph: Graph, task_sets: TaskSets, count: int, target: int, via: int, mirror: int) -> int:
    """List (-lag, row) for the rows linked to the bound `target`, and give their number.

    So that each target is taken once, there are none unless the arc `via` is the first of their links.
    """
    work, found, size = task_sets.work, task_sets.lists[0], 0
    for cell in range(graph.first[target ^ 1], graph.first[(target ^ 1) + 1]):
        arc = graph.step[cell] >> 1
        point = graph.arc[arc, HEAD if mirror else TAIL]
        task, row = point >> 1, task_sets.row_of[point >> 1]
        if row >= count or work[row, TASK] != task or task == target >> 2 or graph.arc[arc, STATUS] != ON:
            continue
        if size == 0 and arc != via:
            break
        # A link from the start of a task holds its end too, with that much less lag.
        is_from_start = point % 2 == (1 if mirror else 0)
        lag = graph.arc[arc, WEIGHT] - (work[row, LENGTH] if is_from_start else 0)
        place = 0
        while place < size and found[place, 1] != row:
            place += 1
        found[place, 0], found[place, 1] = -lag if place == size else min(-lag, found[place, 0]), row
        size = max(size, place + 1)
    return size


@lean_kernel
def _wait(
    store: Store, task_sets: TaskSets, count: int, size: int, target: int, reason: tuple[int, int]
) -> bool:
    """Raise the bound `target` by the best subset of the linked rows. `reason` is (task set, mirror).

    That subset has all the rows from some earliest start on, and from some lag up.
    """
    work, found, (task_set, mirror) = task_sets.work, task_sets.lists[0], reason
    sort_pairs(found, size)
    best, leader, last = store.value[target], integer(NONE), 0
    for first in found[:size, 1]:
        load = 0.0
        for place in range(size):
            row = found[place, 1]
            if row >= first:
                load += task_sets.height[row] * work[row, LENGTH]
                time = work[first, RELEASE] + math.ceil(load) - found[place, 0]
                if time > best:
                    best, leader, last = time, first, place
    if leader == NONE:
        return True
    for row in found[: last + 1, 1]:
        work[row, CITED] = row >= leader
    parent, grid = 4 * work[leader, TASK] + (EST ^ mirror), store.state[GRID]
    return deduce(
        store, work, count, target, round_up(best, grid), (integer(ENERGY_PRECEDENCE), task_set, parent)
    )


@lean_kernel
def _is_creeping(store: Store, bound: int) -> bool:
    return bool(store.slot[bound, RUN] == store.state[RUNS] and store.slot[bound, RISES] >= _MOST_RISES)


@lean_kernel
def wait_for_linked(
    store: Store, graph: Graph, task_sets: TaskSets, count: int, task_set: int, mirror: int
) -> bool:
    """Apply the rule to each point that the arcs of two or more rows lead to."""
    for task in task_sets.work[:count, TASK]:
        for origin in (4 * task + (EST ^ mirror), 4 * task + (ECT ^ mirror)):
            for step in graph.step[graph.first[origin] : graph.first[origin + 1]]:
                target = 2 * graph.arc[step >> 1, TAIL] + 1 if mirror else 2 * graph.arc[step >> 1, HEAD]
                if target >> 2 == task or graph.arc[step >> 1, STATUS] != ON:
                    continue
                size = _linked_rows(graph, task_sets, count, target, step >> 1, mirror)
                if size < 2 or _is_creeping(store, target):
                    continue
                if not _wait(store, task_sets, count, size, target, (task_set, mirror)):
                    return False
    return True
