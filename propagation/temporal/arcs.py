"""The distance graph, and bounds along its arcs. An arc says `head - tail >= weight`.

Task t owns the arcs 2t (shortest duration) and 2t+1 (longest). The arcs of flags and time lags follow in
pairs. A step is one direction of an arc: step 2a carries the earliest time of arc a's tail to its head, and
step 2a+1 carries the latest time of its head back to its tail.
"""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Ints
from netlander.propagation.core.store import NONE, REVISIONS, Store, conclude, record
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import ARC, GIVEN

TAIL, HEAD, WEIGHT, STATUS = range(4)
# A suspended arc is part of a conflict: it stays in the graph but carries nothing.
OFF, ON, SUSPENDED = range(3)


class Graph(NamedTuple):
    """The arcs, and an index of the steps that start at each bound."""

    arc: Ints
    first: Ints  # bound b starts the steps `step[first[b] : first[b + 1]]`
    step: Ints


def new_graph(arc: Ints, points: int) -> Graph:
    origins = np.column_stack((2 * arc[:, TAIL], 2 * arc[:, HEAD] + 1)).ravel()
    step = np.argsort(origins, kind="stable").astype(np.int64)
    return Graph(arc, np.searchsorted(origins[step], np.arange(2 * points + 1)).astype(np.int64), step)


@lean_kernel
def _destination(arc: Ints, step: int) -> int:
    """The bound that a step raises."""
    return int(2 * arc[step >> 1, TAIL] + 1 if step & 1 else 2 * arc[step >> 1, HEAD])


@lean_kernel
def _carry(store: Store, origin: int, bound: int, value: int, arc: int) -> bool:
    new = record(store, bound, value, integer(ARC), arc, origin, integer(0))
    return new != NONE and conclude(store, new)


@lean_kernel
def push(store: Store, graph: Graph, origin: int) -> bool:
    """Revise the arcs that leave a bound which rose."""
    arc = graph.arc
    for cell in range(graph.first[origin], graph.first[origin + 1]):
        step = graph.step[cell]
        if arc[step >> 1, STATUS] == ON:
            store.state[REVISIONS] += 1
            bound, value = _destination(arc, step), store.value[origin] + arc[step >> 1, WEIGHT]
            if value > store.value[bound] and not _carry(store, origin, bound, value, step >> 1):
                return False
    return True


@lean_kernel
def pull(store: Store, graph: Graph, bound: int) -> bool:
    """Derive a weakened bound again, from its given value and the arcs that enter it.

    The steps that enter a bound are the reverses of those that leave the other bound of its point.
    """
    if store.given[bound] > store.value[bound]:
        none = integer(NONE)
        new = record(store, bound, store.given[bound], integer(GIVEN), none, none, integer(0))
        if new == NONE or not conclude(store, new):
            return False
    arc = graph.arc
    for cell in range(graph.first[bound ^ 1], graph.first[(bound ^ 1) + 1]):
        step = graph.step[cell]
        if arc[step >> 1, STATUS] == ON:
            store.state[REVISIONS] += 1
            origin = _destination(arc, step) ^ 1
            value = store.value[origin] + arc[step >> 1, WEIGHT]
            if value > store.value[bound] and not _carry(store, origin, bound, value, step >> 1):
                return False
    return True
