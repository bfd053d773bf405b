"""Distances in the minimal network (Dechter, Meiri and Pearl): the least time from a point to each other."""

import numpy as np

from netlander.model.arrays import Ints
from netlander.propagation.core.store import NONE, Store
from netlander.propagation.jit import kernel, lean_kernel
from netlander.propagation.temporal.arcs import HEAD, ON, STATUS, WEIGHT, Graph

# Columns of `found`, which has a row for each point. VIA is the last arc of the path that gives LEAST, or
# NONE for the path through the origin of time. The other two are the queue of the search.
LEAST, VIA, _IS_QUEUED, _RING = range(4)


@lean_kernel
def search(store: Store, graph: Graph, source: int, found: Ints) -> None:
    """Fill `found` with the least time from `source` to each point, by Bellman and Ford's algorithm.

    It starts from the paths through the origin of time, which the bounds give. The network must be at its
    fixpoint: then no arc improves on those, and only points reached from `source` need be visited.
    """
    value, arc, points = store.value, graph.arc, len(found)
    for point in range(points):
        found[point, LEAST] = value[2 * point] + value[2 * source + 1]
        found[point, VIA], found[point, _IS_QUEUED] = NONE, 0
    found[source, LEAST], found[0, _RING], head, size = 0, source, 0, 1
    while size:
        tail = found[head, _RING]
        head, size, found[tail, _IS_QUEUED] = (head + 1) % points, size - 1, 0
        for cell in range(graph.first[2 * tail], graph.first[2 * tail + 1]):
            own = graph.step[cell] >> 1
            # The arc of a branch counts once its flag has been deduced to be true.
            is_chosen = (
                points <= own < len(value) >> 1 and value[4 * (own >> 1)] > store.given[4 * (own >> 1)]
            )
            point, distance = arc[own, HEAD], found[tail, LEAST] + arc[own, WEIGHT]
            if (arc[own, STATUS] == ON or is_chosen) and distance > found[point, LEAST]:
                if distance > -value[2 * point + 1] - value[2 * source] or point == source:
                    return  # Only a suspended conflict leads here.
                found[point, LEAST], found[point, VIA] = distance, own
                if not found[point, _IS_QUEUED]:
                    found[(head + size) % points, _RING], found[point, _IS_QUEUED] = point, 1
                    size += 1


@kernel
def least_distance(store: Store, graph: Graph, points: int, source: int, target: int) -> int:
    found = np.empty((points, _RING + 1), np.int64)
    search(store, graph, source, found)
    return int(found[target, LEAST])
