"""The longest path with time windows, which prices a column (Mancel 7.5.1).

Both functions take the vertices that matter, renumbered from 0, and `delay` with BARRED for an arc that is
not there.
"""

import heapq
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.planners.imaging.graph import Graph, has_no_short_cuts
from netlander.planners.monitor import Monitor
from netlander.propagation.jit import kernel

BARRED = 1 << 40
_COLUMNS, _SHORTEST_SLEW, _BYTES_A_CELL, _BYTES_A_LABEL, _FINEST_GRAIN = 12, 2500, 24, 400, 10


class Network(NamedTuple):
    """The vertices that a path may use, with their gains, time windows and delays."""

    vertices: Ints
    gains: Floats
    earliest: Ints
    latest: Ints
    delay: Ints


class Paths(NamedTuple):
    """No path is worth more than `bound`, which is infinite if the search was cut short."""

    paths: list[list[int]]
    bound: float


def reduced(graph: Graph, gains: Floats, has_cycles: bool, uses_reductions: bool = True) -> Network:
    """Without a short cut through a third strip, a path loses nothing by skipping a vertex that gains
    nothing.

    Rule 50 drops an arc if a gainful vertex always fits on the way. That is only valid if a vertex may be
    taken twice.
    """
    may_reduce = uses_reductions and has_no_short_cuts(graph)
    vertices = np.flatnonzero(graph.is_usable & ((gains > 0) | (not may_reduce)))
    earliest, latest, delay = (
        graph.earliest[vertices],
        graph.latest[vertices],
        graph.delay[np.ix_(vertices, vertices)],
    )
    delay[(vertices[:, None] >> 1 == vertices >> 1) | (earliest[:, None] + delay > latest)] = BARRED
    if may_reduce and has_cycles and len(vertices):
        starts = np.maximum(earliest, latest[:, None] + delay)
        starts[starts > latest] = BARRED
        between = starts.argmin(axis=1)
        delay[starts.min(axis=1)[:, None] + delay[between] <= earliest] = BARRED
    return Network(vertices, gains[vertices], earliest, latest, delay)


@kernel
def _label_with_cycles(
    network: Network, origin: int, grain: int, gain: Floats, time: Ints, source: Ints
) -> None:
    """The labels of a vertex within one `grain` of time merge into their best gain and earliest time."""
    count = len(network.gains)
    best = np.full(count, -np.inf)
    for vertex in range(count):
        cell = (network.earliest[vertex] - origin) // grain
        gain[cell, vertex], time[cell, vertex], source[cell, vertex] = (
            network.gains[vertex],
            network.earliest[vertex] - origin,
            -1,
        )
    for cell in range(len(gain)):
        for vertex in range(count):
            if gain[cell, vertex] <= best[vertex]:
                continue
            now, best[vertex] = origin + time[cell, vertex], gain[cell, vertex]
            for other in range(count):
                start, worth = (
                    max(now + network.delay[vertex, other], network.earliest[other]),
                    best[vertex] + network.gains[other],
                )
                if start <= network.latest[other] and worth > best[other]:
                    later = (start - origin) // grain
                    time[later, other] = min(time[later, other], start - origin)
                    if worth > gain[later, other]:
                        gain[later, other], source[later, other] = worth, cell * count + vertex


def with_cycles(network: Network, memory: int, finest: int = _FINEST_GRAIN) -> Paths:
    """PLPSC. Time is as fine as `memory` bytes allow; a coarser grain only raises the bound."""
    if not (count := len(network.gains)):
        return Paths([], 0.0)
    origin = int(network.earliest.min())
    span = int(network.latest.max()) - origin
    if (grain := max(finest, -(-span * count * _BYTES_A_CELL // max(memory, 1)))) > _SHORTEST_SLEW:
        return Paths([], np.inf)
    shape = span // grain + 1, count
    gain, time, source = (
        np.full(shape, -np.inf),
        np.full(shape, BARRED, np.int64),
        np.zeros(shape, np.int64),
    )
    _label_with_cycles(network, origin, grain, gain, time, source)
    paths, cells = [], gain.argmax(axis=0)
    for last in np.argsort(-gain.max(axis=0))[:_COLUMNS].tolist():
        path, label = [], int(cells[last]) * count + last
        while label >= 0:
            path.append(int(network.vertices[label % count]))
            label = source.item(label)
        paths.append(path[::-1])
    return Paths(paths, max(float(gain.max()), 0.0))


def elementary(network: Network, by_reach: bool, memory: int, monitor: Monitor) -> Paths:
    """PLPSE, after Larsen.

    A label dominates by the strips that it has visited, or `by_reach`, by the vertices that it can no longer
    reach (Feillet and others). That needs a graph with no short cuts.
    """
    count, vertices = len(network.gains), network.vertices
    gains, earliest = network.gains.tolist(), network.earliest.tolist()
    same = [
        sum(1 << other for other in np.flatnonzero(vertices >> 1 == vertex >> 1).tolist())
        for vertex in vertices
    ]
    heap: list[tuple[int, float, int, tuple[int, ...], int]] = [
        (earliest[v], -gains[v], v, (v,), same[v]) for v in range(count)
    ]
    heapq.heapify(heap)
    kept: list[list[tuple[float, int]]] = [[] for _ in range(count)]
    best: list[tuple[float, tuple[int, ...]]] = []
    room = memory // _BYTES_A_LABEL
    while heap and len(heap) < room and monitor.left:
        time, loss, vertex, path, closed = heapq.heappop(heap)
        arrivals = time + network.delay[vertex]
        is_late = arrivals > network.latest
        marks = (
            closed | int.from_bytes(np.packbits(is_late, bitorder="little").tobytes(), "little") * by_reach
        )
        if any(other <= loss and not theirs & ~marks for other, theirs in kept[vertex]):
            continue
        kept[vertex].append((loss, marks))
        room -= 1
        (heapq.heappush if len(best) < _COLUMNS else heapq.heappushpop)(best, (-loss, path))
        for other in np.flatnonzero(~is_late).tolist():
            if not closed >> other & 1:
                start = max(arrivals.item(other), earliest[other])
                heapq.heappush(
                    heap, (start, loss - gains[other], other, (*path, other), closed | same[other])
                )
    paths = [vertices[list(path)].tolist() for _, path in sorted(best, reverse=True)]
    return Paths(paths, np.inf if heap else max([0.0, *(gain for gain, _ in best)]))
