"""Lopez, rules 18 to 20 (Huguet, Lopez and Vidal): forbidden precedence on the minimal network.

They are rules 1 and 17 with distances between points in the place of windows, so they also see tasks that
links hold close together inside wide windows.
"""

import numpy as np

from netlander.model.arrays import Bools, Ints
from netlander.model.task_bounds import LST
from netlander.propagation.core.store import NONE, Store, conclude, is_open, record, rest_on
from netlander.propagation.deep.task_sets import LENGTH, LITERAL, TASK, TaskSets, gather, order_literal
from netlander.propagation.jit import integer, kernel, lean_kernel
from netlander.propagation.rules import DISTANCE
from netlander.propagation.temporal.arcs import TAIL, Graph
from netlander.propagation.temporal.distances import LEAST, VIA, search


@lean_kernel
def _cite_path(cited: Bools, arc: Ints, found: Ints, source: int, target: int) -> None:
    """Mark the bounds and flags that the least distance from the point `source` to `target` rests on."""
    cited[2 * source + 1] = cited[2 * target] = True
    while target != source and found[target, VIA] != NONE:
        own = found[target, VIA]
        if len(found) <= own < len(cited) >> 1:  # The arc of a flag.
            cited[4 * (own >> 1)] = True
        target = arc[own, TAIL]
        cited[2 * target] = True


@lean_kernel
def _inside(found: Ints, work: Ints, first: int, second: int, row: int) -> int:
    """Rule 20: how long `row` must run between the start of `first` and the end of `second`."""
    last, own = 2 * work[second, TASK] + 1, 2 * work[row, TASK] + 1
    spans = min(found[2 * first, last, LEAST], found[2 * first, own, LEAST], found[2 * row, last, LEAST])
    return int(max(0, min(work[row, LENGTH], spans)))


@kernel
def forbid_by_distances(store: Store, graph: Graph, points: int, task_sets: TaskSets, task_set: int) -> bool:
    """Rule out the orders in a clique that the distances between its points leave no room for."""
    work, arc, count = task_sets.work, graph.arc, gather(store.value, task_sets, task_set, integer(0))
    # `found[2 * row]` has the distances from a row's start, and the next table those from its end.
    found = np.empty((2 * count, points, 4), np.int64)
    for row in range(2 * count):
        search(store, graph, 2 * work[row >> 1, TASK] + (row & 1), found[row])
    for first in range(count):
        for second in range(count):
            literal = order_literal(task_sets, task_set, first, second)
            if not is_open(store.value, literal):
                continue
            start, last = 2 * work[first, TASK], 2 * work[second, TASK] + 1
            load = work[first, LENGTH] + work[second, LENGTH]
            for row in range(count):
                if row not in (first, second):
                    load += _inside(found, work, first, second, row)
            would_overlap = found[2 * second, start + 1, LEAST] > 0
            if not would_overlap and load <= -found[2 * second + 1, start, LEAST]:
                continue
            cited = np.zeros(len(store.value), np.bool_)
            if would_overlap:
                _cite_path(cited, arc, found[2 * second], last - 1, start + 1)
            else:
                _cite_path(cited, arc, found[2 * second + 1], last, start)
                for row in range(count):
                    if row not in (first, second) and _inside(found, work, first, second, row) > 0:
                        own = 2 * work[row, TASK]
                        _cite_path(cited, arc, found[2 * first], start, last)
                        _cite_path(cited, arc, found[2 * first], start, own + 1)
                        _cite_path(cited, arc, found[2 * row], own, last)
                        cited[2 * own if work[row, LITERAL] == NONE else work[row, LITERAL]] = True
            new = record(
                store, literal + LST, integer(0), integer(DISTANCE), task_set, integer(NONE), len(cited)
            )
            if new == NONE:
                return False
            for bound in range(len(cited)):
                if cited[bound]:
                    rest_on(store, new, bound)
            if not conclude(store, new):
                return False
    return True
