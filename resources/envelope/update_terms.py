"""Finds the terms near a change, in one call: from Python each step would cost as much as its work."""

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import EST, LCT
from netlander.propagation.jit import kernel
from netlander.resources.envelope.pages import Span
from netlander.resources.envelope.refill_points import covering_anchors, telling_anchors
from netlander.resources.envelope.terms import UNKNOWN, lay_ramps, least_terms


@kernel
def survey(
    cells: Floats,
    turns: Floats,
    bounds: Ints,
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
        if bounds[task, EST] >= changed[0] and bounds[task, LCT] <= changed[1]:
            sizes[task] = UNKNOWN
    ramps = lay_ramps(cells, bounds, rate, rows, sizes, is_upper, grain)
    if len(turns):
        anchors, levels = covering_anchors(cells, turns, since, until, block, initial, capacity)
    else:
        anchors, levels = telling_anchors(cells, ramps, since, until, block, initial, capacity)
    return least_terms(cells, ramps, anchors, levels)[0], ramps.times
