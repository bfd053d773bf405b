"""Strongly connected components of the distance graph, kept in topological order as arcs come and go.

Revising arcs in that order is from Pralet and Verfaillie. A change reruns Tarjan's algorithm on the one
stretch of the order that it can affect.
"""

import numpy as np

from netlander.model.arrays import Ints
from netlander.propagation.core.store import NONE, RANK
from netlander.propagation.jit import lean_kernel
from netlander.propagation.temporal.arcs import HEAD, OFF, STATUS, Graph

# Rows of the scratch table. For each point: Tarjan's visit number and low link, its next arc, and the point
# that it was reached from. Then Tarjan's stack, and the points to search from.
_NUMBER, _LOW, _CURSOR, _CALLER, _STACK, _ROOTS = range(6)
_DONE = 1 << 60


class Components:
    """The topological order of the components, which sets each bound's RANK in the store.

    `order` lists the points. `rank[point]` is the position in it at which the point's component starts.
    """

    def __init__(self, points: int, slot: Ints) -> None:
        self.order = np.arange(points, dtype=np.int64)
        self.rank = np.zeros(points, np.int64)
        self._slot = slot
        self._scratch = np.zeros((_ROOTS + 1, points), np.int64)

    def rebuild(self, graph: Graph) -> None:
        """Find the order that depends on the graph alone, and not on its history."""
        self.order[:] = np.arange(len(self.order))
        self.rank[:] = 0
        _reorder(graph, self.order, self.rank, self._slot, self._scratch, 0, 0)

    def update(self, graph: Graph, added: list[tuple[int, int]], removed: list[tuple[int, int]]) -> None:
        """Follow arcs, given as (tail, head), that were just switched on or off."""
        rank = self.rank
        stretches = [(rank[head], rank[tail]) for tail, head in added if rank[head] < rank[tail]]
        stretches += [(rank[tail], rank[tail]) for tail, head in removed if rank[head] == rank[tail]]
        merged: list[list[int]] = []
        for low, high in sorted(stretches):
            if merged and low <= merged[-1][1]:
                merged[-1][1] = max(merged[-1][1], high)
            else:
                merged.append([low, high])
        for low, high in merged:
            _reorder(graph, self.order, rank, self._slot, self._scratch, int(low), int(high))


@lean_kernel
def _reorder(graph: Graph, order: Ints, rank: Ints, slot: Ints, work: Ints, low: int, high: int) -> None:
    """Sort the components whose ranks are `low` to `high`, by Tarjan's algorithm without recursion."""
    stop = low
    while stop < len(order) and rank[order[stop]] <= high:
        work[_NUMBER, order[stop]] = NONE
        work[_ROOTS, stop] = order[stop]
        stop += 1
    free, visits, depth = stop, 0, 0
    # Components are finished last one first, so going backwards keeps unrelated ones in their order.
    for position in range(stop - 1, low - 1, -1):
        point = work[_ROOTS, position]
        if work[_NUMBER, point] != NONE:
            continue
        work[_CALLER, point] = NONE
        while point != NONE:
            if work[_NUMBER, point] == NONE:
                work[_NUMBER, point] = work[_LOW, point] = visits
                work[_CURSOR, point] = graph.first[2 * point]
                work[_STACK, depth] = point
                visits, depth = visits + 1, depth + 1
            if work[_CURSOR, point] < graph.first[2 * point + 1]:
                arc = graph.step[work[_CURSOR, point]] >> 1
                work[_CURSOR, point] += 1
                head = graph.arc[arc, HEAD]
                if graph.arc[arc, STATUS] != OFF and low <= rank[head] < stop:
                    if work[_NUMBER, head] == NONE:
                        work[_CALLER, head] = point
                        point = head
                    else:
                        work[_LOW, point] = min(work[_LOW, point], work[_NUMBER, head])
                continue
            caller = work[_CALLER, point]
            if work[_LOW, point] == work[_NUMBER, point]:
                end = free
                while work[_NUMBER, point] != _DONE:
                    free, depth = free - 1, depth - 1
                    order[free] = work[_STACK, depth]
                    work[_NUMBER, order[free]] = _DONE
                for member in order[free:end]:
                    rank[member] = free
                    # Earliest times flow down the order, and latest times up.
                    slot[2 * member, RANK], slot[2 * member + 1, RANK] = free, len(order) - free
            else:
                work[_LOW, caller] = min(work[_LOW, caller], work[_LOW, point])
            point = caller
