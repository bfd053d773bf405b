"""Finds the terms near a change, in one call: from Python each step would cost as much as its work."""

from netlander.propagation.jit import Floats, Ints, kernel
from netlander.propagation.store import EST, LCT
from netlander.resources.anchors import covering_anchors, telling_anchors
from netlander.resources.terms import UNKNOWN, lay_ramps, least_terms
from netlander.resources.track import Span


@kernel
def survey(
    cells: Floats,
    turns: Floats,
    box: Ints,
    rate: Floats,
    rows: Ints,
    sizes: Floats,
    spans: Floats,
    changed: Span,
    is_upper: bool,
    numbers: tuple[float, float, float, float],
) -> tuple[Floats, Floats]:
    """A table of terms and the times of its points, for the `rows` and `spans` of a reach.

    The `cells` are those of the last span.
    `turns` are the optimistic levels, for the pessimistic side of a battery; otherwise they are empty.
    The `sizes` of the tasks that lie inside what has `changed` are found again.
    """
    grain, block, initial, capacity = numbers
    since, until = spans[1, 0], spans[1, 1]
    for task in rows:
        if box[task, EST] >= changed[0] and box[task, LCT] <= changed[1]:
            sizes[task] = UNKNOWN
    ramps = lay_ramps(cells, box, rate, rows, sizes, is_upper, grain)
    if len(turns):
        anchors, levels = covering_anchors(cells, turns, since, until, block, initial, capacity)
    else:
        anchors, levels = telling_anchors(cells, ramps, since, until, block, initial, capacity)
    return least_terms(cells, ramps, anchors, levels)[0], ramps.times
