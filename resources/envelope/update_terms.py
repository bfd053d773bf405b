"""Computes the terms around a change in one compiled call, as each call from Python has a fixed cost."""

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import EST, LCT
from netlander.propagation.jit import kernel
from netlander.resources.envelope.pages import Span
from netlander.resources.envelope.refill_points import covering_refill_points, tightest_refill_points
from netlander.resources.envelope.terms import UNKNOWN, build_ramps, least_terms


@kernel
def compute_terms(
    cells: Floats,
    upper_levels: Floats,
    bounds: Ints,
    rate: Floats,
    rows: Ints,
    sizes: Floats,
    spans: Floats,
    changed: Span,
    is_upper: bool,
    constants: tuple[float, float, float, float],
) -> tuple[Floats, Floats]:
    """A table of terms and the times of its points, for the `rows` and `spans` from `affected_spans`.

    The `cells` are those of the last span. `upper_levels` is the optimistic table of levels, for the
    pessimistic bound under continuous refilling, and otherwise empty. The ramp `sizes` of the tasks inside
    the `changed` span are computed again.
    """
    grain, block, initial, capacity = constants
    since, until = spans[1, 0], spans[1, 1]
    for task in rows:
        if bounds[task, EST] >= changed[0] and bounds[task, LCT] <= changed[1]:
            sizes[task] = UNKNOWN
    ramps = build_ramps(cells, bounds, rate, rows, sizes, is_upper, grain)
    if len(upper_levels):
        refill_points, levels = covering_refill_points(
            cells, upper_levels, since, until, block, initial, capacity
        )
    else:
        refill_points, levels = tightest_refill_points(cells, ramps, since, until, block, initial, capacity)
    return least_terms(cells, ramps, refill_points, levels)[0], ramps.times
