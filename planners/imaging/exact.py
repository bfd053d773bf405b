"""Proves the optimum of a small instance, by branch and bound over sequences."""

from collections.abc import Callable

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.planners.imaging.graph import Graph, has_no_short_cuts, linear_gains
from netlander.planners.monitor import Monitor
from netlander.propagation.jit import kernel, lean_kernel

_BYTES_A_CELL, _NODES_A_CALL = 32, 200_000
# Columns of the stack, which has a row for each image of the sequence. OWED marks the missing twins.
VERTEX, TIME, TAKEN, NEXT, OWED_FORWARD, OWED_BACKWARD = range(6)


@lean_kernel
def _gain(graph: Graph, strips: int, shares: Floats) -> float:
    shares[:] = 0
    for strip in range(len(graph.twin) // 2):
        shares[graph.request[2 * strip]] += graph.share[2 * strip] * (strips >> strip & 1)
    total = 0.0
    for request, share in enumerate(shares):
        total += graph.worth[request] * (
            share if graph.is_linear[request] else max(share / 4, share - 0.3, 2 * share - 1)
        )
    return total


@lean_kernel
def _is_hopeless(
    graph: Graph, row: Ints, record: float, shares: Floats, gains: Floats, by_rate: Ints, busy: Ints
) -> bool:
    """By two bounds: all that can be reached, and a fractional knapsack of it in the time that is left."""
    vertex, taken, reachable, last = row[VERTEX], row[TAKEN], 0, row[TIME]
    for other in range(len(graph.twin)):
        is_owed = row[OWED_FORWARD + (other & 1)] >> (other >> 1) & 1
        if not taken >> (other >> 1) & 1:
            if graph.is_usable[other] and row[TIME] + graph.delay[vertex, other] <= graph.latest[other]:
                reachable, last = (
                    reachable | 1 << (other >> 1),
                    max(last, graph.latest[other] + graph.duration[other]),
                )
            elif is_owed:
                return True
    for strip in range(len(graph.twin) // 2):
        if graph.twin[2 * strip] >= 0 and not (reachable | taken) >> (graph.twin[2 * strip] >> 1) & 1:
            reachable &= ~(1 << strip)
    if _gain(graph, taken | reachable, shares) <= record:
        return True
    total, left = 0.0, last - row[TIME] - graph.duration[vertex]
    for strip in by_rate:
        if taken >> strip & 1:
            total += gains[2 * strip]
        elif reachable >> strip & 1 and left > 0:
            total, left = total + gains[2 * strip] * min(1.0, left / busy[strip]), left - busy[strip]
    return total <= record


@lean_kernel
def _is_dominated(seen: Ints, row: Ints) -> bool:
    """By the same strips and last image, reached no later. A cell that is taken over only costs time."""
    key = ((row[TAKEN] * 1_000_003 + row[OWED_FORWARD]) * 1_000_003 + row[VERTEX]) * 0x2545F4914F6CDD1D
    cell = (key >> 20) % len(seen)
    if (
        seen[cell, 0] == row[TAKEN]
        and seen[cell, 1] == row[OWED_FORWARD]
        and seen[cell, 2] == row[VERTEX]
        and seen[cell, 3] <= row[TIME]
    ):
        return True
    seen[cell, 0], seen[cell, 1], seen[cell, 2], seen[cell, 3] = (
        row[TAKEN],
        row[OWED_FORWARD],
        row[VERTEX],
        row[TIME],
    )
    return False


@kernel
def _search(
    graph: Graph,
    stack: Ints,
    depth: int,
    seen: Ints,
    record: float,
    gains: Floats,
    by_rate: Ints,
    busy: Ints,
    by_time: Ints,
) -> tuple[int, float]:
    """Goes on for a while, or until a better sequence is on the stack. Depth -1 is the end."""
    shares = np.zeros(len(graph.worth))
    for _ in range(_NODES_A_CALL):
        if stack[depth, NEXT] == len(by_time):
            depth -= 1
            if depth < 0:
                break
            continue
        row, new = stack[depth], stack[depth + 1]
        vertex = by_time[row[NEXT]]
        row[NEXT] += 1
        strip, twin, side = 1 << (vertex >> 1), graph.twin[vertex], OWED_FORWARD + (vertex & 1)
        time = max(graph.earliest[vertex], row[TIME] + graph.delay[row[VERTEX], vertex] if depth else 0)
        if row[TAKEN] & strip or time > graph.latest[vertex] or row[side ^ 1] & strip:
            continue
        new[VERTEX], new[TIME], new[TAKEN], new[NEXT], new[side ^ 1] = (
            vertex,
            time,
            row[TAKEN] | strip,
            0,
            row[side ^ 1],
        )
        new[side] = (
            row[side] ^ strip if row[side] & strip else row[side] | (1 << (twin >> 1) if twin >= 0 else 0)
        )
        if not _is_hopeless(graph, new, record, shares, gains, by_rate, busy) and not _is_dominated(
            seen, new
        ):
            depth += 1
            if not new[OWED_FORWARD] | new[OWED_BACKWARD] and _gain(graph, new[TAKEN], shares) > record:
                return depth, _gain(graph, new[TAKEN], shares)
    return depth, record


def exact_bound(
    graph: Graph, known: float, take: Callable[[list[int]], object], memory: int, monitor: Monitor
) -> float:
    """The greatest gain, if there is time to find it; else infinity.

    `take` gets each sequence better than `known`.
    """
    if not has_no_short_cuts(graph):
        return np.inf
    gains, strips = linear_gains(graph), len(graph.twin) // 2
    slews = (graph.delay - graph.duration[:, None]).astype(np.float64)
    slews[np.arange(2 * strips)[:, None] >> 1 == np.arange(2 * strips) >> 1] = slews.max()
    busy = graph.duration[::2] + slews.min(axis=0).reshape(-1, 2).min(axis=1).astype(np.int64)
    usable = np.flatnonzero(graph.is_usable)
    tables = (
        gains,
        np.argsort(-gains[::2] / busy),
        busy,
        usable[np.argsort(graph.earliest[usable], kind="stable")],
    )
    stack, seen = (
        np.zeros((strips + 2, OWED_BACKWARD + 1), np.int64),
        np.zeros((max(memory // _BYTES_A_CELL, 1), 4), np.int64),
    )
    depth, record = 0, known * (1 + 1e-9)
    while depth >= 0 and monitor.left:
        depth, gain = _search(graph, stack, depth, seen, record, *tables)
        if gain > record:
            record = gain * (1 + 1e-9)
            take(stack[1 : depth + 1, VERTEX].tolist())
    return record if depth < 0 else np.inf
