"""An instance as arrays. Vertex 2j + d is strip j in direction d, and times are whole milliseconds."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Floats, Ints
from netlander.planners.imaging.instance import Instance


class Graph(NamedTuple):
    """The vertices of an instance, with their time windows and the delays between them."""

    earliest: Ints
    latest: Ints
    duration: Ints
    delay: Ints  # from the start of one vertex to the start of another: its duration, then the slew
    is_usable: Bools
    twin: Ints  # -1 for none
    request: Ints
    share: Floats  # of its request's area
    worth: Floats  # for each request, when whole
    is_linear: Bools  # for each request


def build(instance: Instance, is_linear: bool, is_lenient: bool) -> Graph:
    """Rounding keeps every valid sequence if `is_lenient`, and otherwise admits no invalid one."""
    strips, requests = instance.strips, instance.requests
    ends = np.array([strip.ends for strip in strips], np.float64).reshape(-1, 2, 4)
    entry, leaving = ends.reshape(-1, 4), ends[:, ::-1].reshape(-1, 4)
    seconds = np.repeat([strip.duration for strip in strips], 2)

    def whole(times: Floats, is_raised: bool) -> Ints:
        return (np.ceil(times * 1000 - 1e-7) if is_raised else np.floor(times * 1000 + 1e-7)).astype(np.int64)

    earliest = whole(np.maximum(entry[:, 2], leaving[:, 2] - seconds), not is_lenient)
    latest = whole(np.minimum(entry[:, 3], leaving[:, 3] - seconds), is_lenient)
    distance = np.hypot(*(leaving[:, None, axis] - entry[None, :, axis] for axis in (0, 1)))
    duration = whole(seconds, not is_lenient)
    delay = duration[:, None] + whole(2.5 + 40 * np.arctan(distance / 1_266_000), not is_lenient)
    twin = np.array([-1 if s.twin is None else 2 * s.twin + way for s in strips for way in (0, 1)], np.int64)
    worth = np.array([r.gain * r.area * (2 if r.is_stereo else 1) for r in requests], np.float64)
    parts = Counter(strip.request for strip in strips)
    shares = [
        s.area / (r.area * (2 if r.is_stereo else 1))
        if (r := requests[s.request]).is_polygon
        else 1 / parts[s.request]
        for s in strips
    ]
    request = np.repeat([strip.request for strip in strips], 2).astype(np.int64)
    flags = np.array([is_linear or not r.is_polygon for r in requests], np.bool_)
    graph = Graph(
        earliest,
        latest,
        duration,
        delay,
        earliest <= latest,
        twin,
        request,
        np.repeat(shares, 2).astype(np.float64),
        worth,
        flags,
    )
    return graph._replace(is_usable=_with_twins(graph))


def has_no_short_cuts(graph: Graph) -> bool:
    """Whether going by way of a third strip is never quicker.

    Slews are concave in the distance, so it is enough that each strip lasts as long as a slew along it would.
    """
    vertices = np.arange(len(graph.twin))
    return bool((graph.delay[vertices, vertices] - graph.duration <= graph.duration + 4990).all())


def _with_twins(graph: Graph) -> Bools:
    """Mancel's rules 48 and 49: twins that cannot follow each other are of no use."""
    own = np.arange(len(graph.twin))
    other = np.where(graph.twin < 0, own, graph.twin)
    can_precede = graph.earliest + graph.delay[own, other] <= graph.latest[other]
    is_paired = can_precede | can_precede[other] | (graph.twin < 0) | (not has_no_short_cuts(graph))
    usable: Bools = graph.is_usable & graph.is_usable[other] & is_paired
    return usable


def linear_gains(graph: Graph) -> Floats:
    """For each vertex.

    Their sum is never below the gain, even where rounded areas add up to more than the whole.
    """
    most = np.bincount(graph.request[::2], graph.share[::2], len(graph.worth))
    stretch = np.where(graph.is_linear | (most <= 1), 1.0, 2 - 1 / np.maximum(most, 1))
    gains: Floats = (graph.worth * stretch)[graph.request] * graph.share
    return gains
