"""Ruin and recreate (Schrimpf and others, 2000) under simulated annealing, on one sequence of images."""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.planners.imaging.graph import Graph
from netlander.propagation.jit import kernel, lean_kernel

_NEVER = 1 << 50


class Tour(NamedTuple):
    """`size` has one cell. `early` and `late` bound the start at each position."""

    order: Ints
    size: Ints
    early: Ints
    late: Ints
    taken: Ints  # for each strip
    share: Floats  # for each request


def empty_tour(graph: Graph) -> Tour:
    strips = len(graph.twin) // 2
    order, early, late, taken = (np.zeros(strips + 1, np.int64) for _ in range(4))
    return Tour(order, np.zeros(1, np.int64), early, late, taken, np.zeros(len(graph.worth)))


@lean_kernel
def _gain(graph: Graph, request: int, share: float) -> float:
    paid = share if graph.is_linear[request] else max(share / 4, share - 0.3, 2 * share - 1)
    return float(graph.worth[request] * paid)


@lean_kernel
def _retime(graph: Graph, tour: Tour) -> bool:
    order, size, is_valid = tour.order, tour.size[0], True
    for at in range(size):
        ready = tour.early[at - 1] + graph.delay[order[at - 1], order[at]] if at else 0
        tour.early[at] = max(graph.earliest[order[at]], ready)
        is_valid &= tour.early[at] <= graph.latest[order[at]]
    for at in range(size - 1, -1, -1):
        due = tour.late[at + 1] - graph.delay[order[at], order[at + 1]] if at + 1 < size else _NEVER
        tour.late[at] = min(graph.latest[order[at]], due)
    return is_valid


@lean_kernel
def load(graph: Graph, tour: Tour, order: Ints, size: int) -> None:
    for at in range(tour.size[0]):
        tour.taken[tour.order[at] >> 1], tour.share[graph.request[tour.order[at]]] = 0, 0.0
    tour.size[0] = size
    for at in range(size):
        vertex = tour.order[at] = order[at]
        tour.taken[vertex >> 1] = 1
        tour.share[graph.request[vertex]] += graph.share[vertex]
    _retime(graph, tour)


@lean_kernel
def _score(graph: Graph, tour: Tour) -> tuple[float, float]:
    """The gain, and the time that the sequence keeps the satellite busy."""
    gain, busy = 0.0, 0
    for at in range(tour.size[0]):
        vertex = tour.order[at]
        share = tour.share[graph.request[vertex]]
        gain += _gain(graph, graph.request[vertex], share) * graph.share[vertex] / max(share, 1e-12)
        busy += graph.delay[vertex, tour.order[at + 1]] if at + 1 < tour.size[0] else graph.duration[vertex]
    return gain, float(busy)


@lean_kernel
def _cheapest(graph: Graph, tour: Tour, vertex: int, inward: Ints) -> tuple[int, int]:
    """The position that costs the least time, and that time; or -1. `inward` is the delays transposed."""
    order, size, best, least = tour.order, tour.size[0], -1, _NEVER
    first, last = graph.earliest[vertex], graph.latest[vertex]
    for at in range(size + 1):
        if at and tour.early[at - 1] > last:
            break
        if at < size and tour.late[at] < first:
            continue
        there = inward[vertex, order[at - 1]] if at else 0
        start = max(first, tour.early[at - 1] + there) if at else first
        onward = graph.delay[vertex, order[at]] if at < size else graph.duration[vertex]
        if start <= last and (at == size or start + onward <= tour.late[at]):
            direct = (
                0
                if not at
                else graph.delay[order[at - 1], order[at]]
                if at < size
                else graph.duration[order[at - 1]]
            )
            if there + onward - direct < least:
                best, least = at, there + onward - direct
    return best, least


@lean_kernel
def _mark_fitting(graph: Graph, tour: Tour, inward: Ints, spare: Ints) -> None:
    """`spare` is 0 or more for each vertex that fits somewhere.

    Whole rows are read, which the processor does best.
    """
    order, size, earliest, latest = tour.order, tour.size[0], graph.earliest, graph.latest
    if size == 0:
        spare[:] = 0
        return
    spare[:] = -1
    for at in range(size + 1):
        before, after = order[max(at - 1, 0)], order[min(at, size - 1)]
        since, until = tour.early[at - 1] if at else -_NEVER, tour.late[at] if at < size else _NEVER
        there, onward = graph.delay[before], inward[after]
        if until - since >= graph.duration[before] + 5000:
            for vertex in range(len(spare)):
                room = min(latest[vertex], until - onward[vertex]) - max(
                    earliest[vertex], since + there[vertex]
                )
                spare[vertex] = max(spare[vertex], room)


@lean_kernel
def _put(graph: Graph, tour: Tour, vertex: int, at: int) -> None:
    for later in range(tour.size[0], at, -1):
        tour.order[later] = tour.order[later - 1]
    tour.order[at], tour.taken[vertex >> 1] = vertex, 1
    tour.size[0] += 1
    tour.share[graph.request[vertex]] += graph.share[vertex]
    _retime(graph, tour)


@lean_kernel
def _sweep(graph: Graph, tour: Tour) -> bool:
    """Drop the images whose strip, or twin, is no longer marked as taken."""
    kept = 0
    for at in range(tour.size[0]):
        vertex = tour.order[at]
        if tour.taken[vertex >> 1] and (graph.twin[vertex] < 0 or tour.taken[graph.twin[vertex] >> 1]):
            tour.order[kept], kept = vertex, kept + 1
        else:
            tour.taken[vertex >> 1] = 0
            tour.share[graph.request[vertex]] -= graph.share[vertex]
    tour.size[0] = kept
    return _retime(graph, tour)


@lean_kernel
def _take(graph: Graph, tour: Tour, vertex: int, at: int, inward: Ints) -> None:
    """With its twin, or not at all."""
    _put(graph, tour, vertex, at)
    if graph.twin[vertex] >= 0:
        place, _ = _cheapest(graph, tour, graph.twin[vertex], inward)
        if place >= 0:
            _put(graph, tour, graph.twin[vertex], place)
        else:
            _sweep(graph, tour)


@lean_kernel
def _turn(graph: Graph, tour: Tour) -> bool:
    """Reverse a run of images, or their directions, or both.

    What is then late, or parted from its twin, goes.
    """
    order, size, how = tour.order, tour.size[0], np.random.randint(1, 4)
    first = np.random.randint(size)
    last = min(first + np.random.randint(1, 10), size - 1)
    reverses_order, reverses_directions = how != 2, how != 1
    if reverses_order:
        for step in range((last - first + 1) // 2):
            order[first + step], order[last - step] = order[last - step], order[first + step]
    if reverses_directions:
        for at in range(first, last + 1):
            order[at] ^= 1
    now, before = 0, -1
    for at in range(size):
        vertex = order[at]
        start = max(graph.earliest[vertex], now + graph.delay[before, vertex] if before >= 0 else 0)
        is_paired = graph.twin[vertex] < 0
        for other in range(0 if is_paired else size):
            is_paired |= order[other] == graph.twin[vertex]
        if is_paired and start <= graph.latest[vertex]:
            now, before = start, vertex
        else:
            tour.taken[vertex >> 1] = 0
    return _sweep(graph, tour)


@lean_kernel
def _ruin(graph: Graph, tour: Tour, wanted: int) -> bool:
    """Take out a few runs of images, the first where the `wanted` one could go; or whole requests."""
    size = tour.size[0]
    if size == 0:
        return _sweep(graph, tour)
    for run in range(np.random.randint(1, 4)):
        middle = np.random.randint(size)
        if wanted >= 0 and not run:
            time, middle = np.random.randint(graph.earliest[wanted], graph.latest[wanted] + 1), 0
            while middle + 1 < size and tour.early[middle] < time:
                middle += 1
        length = 1 + int(np.random.random() ** 2 * 10)
        first, takes_all = middle - np.random.randint(length), np.random.random() < 0.25
        for at in range(max(first, 0), min(first + length, size)):
            tour.taken[tour.order[at] >> 1] = 0
            if not takes_all:
                continue
            for other in range(size):
                if graph.request[tour.order[other]] == graph.request[tour.order[at]]:
                    tour.taken[tour.order[other] >> 1] = 0
    return _sweep(graph, tour)


@lean_kernel
def _recreate(
    graph: Graph, tour: Tour, wanted: int, pool: Ints, luck: Floats, inward: Ints, floor: float
) -> None:
    """Put in the best gain for its time, again and again.

    A polygon is valued with some hope of being finished.
    """
    count, hope, noise = 0, np.random.random(), np.random.random() * 0.8
    _mark_fitting(graph, tour, inward, pool)
    for vertex in range(len(graph.twin)):
        if pool[vertex] < 0:
            continue
        request = graph.request[vertex]
        is_wanted = wanted >= 0 and request == graph.request[wanted]
        rate = graph.worth[request] * graph.share[vertex] / (graph.duration[vertex] + 2500)
        if (
            graph.is_usable[vertex]
            and not tour.taken[vertex >> 1]
            and (is_wanted or rate >= floor or tour.share[request] > 1e-9)
        ):
            pool[count], luck[vertex], count = (
                vertex,
                (1 + noise * np.random.random()) * (100 if is_wanted else 1),
                count + 1,
            )
    while count:
        kept, best, place, top = 0, -1, -1, -1.0
        for index in range(count):
            vertex = pool[index]
            at, cost = (-1, 0) if tour.taken[vertex >> 1] else _cheapest(graph, tour, vertex, inward)
            if at >= 0:
                request, share = graph.request[vertex], graph.share[vertex]
                sure = _gain(graph, request, tour.share[request] + share) - _gain(
                    graph, request, tour.share[request]
                )
                rate = max(sure, hope * graph.worth[request] * share) * luck[vertex] / max(cost, 1)
                if rate > top:
                    best, place, top = kept, at, rate
                pool[kept], kept = vertex, kept + 1
        if best < 0:
            break
        vertex, pool[best], count = pool[best], pool[kept - 1], kept - 1
        _take(graph, tour, vertex, place, inward)


@kernel
def anneal(
    graph: Graph,
    inward: Ints,
    tour: Tour,
    best: Tour,
    rounds: int,
    heat: float,
    price: float,
    floor: float,
    seed: int,
) -> float:
    """Gives the gain of `best`.

    A millisecond saved is worth `price`; images that earn under `floor` a millisecond wait.
    """
    np.random.seed(seed)
    pool, luck, kept = np.empty(len(graph.twin), np.int64), np.empty(len(graph.twin)), tour.order.copy()
    size, (gain, busy), record = tour.size[0], _score(graph, tour), _score(graph, best)[0]
    value = gain - price * busy
    for _ in range(rounds):
        wanted = np.random.randint(len(graph.twin))
        rate = graph.worth[graph.request[wanted]] * graph.share[wanted] / (graph.duration[wanted] + 2500)
        if not graph.is_usable[wanted] or tour.taken[wanted >> 1] or rate < floor:
            wanted = -1
        move = np.random.random()
        if move < 0.5:
            wanted = -1
        if _turn(graph, tour) if size and move < 0.25 else _ruin(graph, tour, wanted):
            _recreate(graph, tour, wanted, pool, luck, inward, floor if np.random.random() < 0.9 else 0.0)
            gain, busy = _score(graph, tour)
            if gain > record + 1e-6:
                record = gain
                load(graph, best, tour.order, tour.size[0])
            if gain - price * busy > value + heat * np.log(np.random.random() + 1e-300):
                value, size = gain - price * busy, tour.size[0]
                for at in range(size):
                    kept[at] = tour.order[at]
                continue
        load(graph, tour, kept, size)
    return record
