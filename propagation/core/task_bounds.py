"""A task's bounds: its earliest and latest start, earliest and latest end, shortest and longest duration."""

import numpy as np

from netlander.model.arrays import Bools, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.propagation.jit import lean_kernel
from netlander.propagation.temporal.arcs import WEIGHT


@lean_kernel
def read_task_bounds(value: Ints, arc: Ints, bounds: Ints) -> None:
    for task in range(len(bounds)):
        est, lst = value[4 * task + EST], -value[4 * task + LST]
        ect, lct = value[4 * task + ECT], -value[4 * task + LCT]
        bounds[task, EST], bounds[task, LST], bounds[task, ECT], bounds[task, LCT] = est, lst, ect, lct
        bounds[task, SHORTEST] = max(arc[2 * task, WEIGHT], ect - lst)
        bounds[task, LONGEST] = min(-arc[2 * task + 1, WEIGHT], lct - est)


@lean_kernel
def find_narrowed(bounds: Ints, given: Ints, lengths: Ints, narrowed: Bools) -> None:
    """Which bounds are smaller than their `given` bounds and `lengths` alone would make them."""
    for task in range(len(bounds)):
        opens, closes, shortest = given[4 * task + EST], -given[4 * task + LCT], lengths[task, 0]
        narrowed[task] = (
            (bounds[task, EST] > opens)
            | (bounds[task, LCT] < closes)
            | (bounds[task, LST] < closes - shortest)
            | (bounds[task, ECT] > opens + shortest)
            | (bounds[task, LONGEST] < min(lengths[task, 1], closes - opens))
        )


@lean_kernel
def _find_changed(old: Ints, new: Ints, changed: Bools) -> None:
    """Which bounds differ in one of their four bounds."""
    for task in range(len(new)):
        bits = 0
        for column in range(4):
            bits |= old[task, column] ^ new[task, column]
        changed[task] = bits != 0


def differing(old: Ints, new: Ints) -> Bools:
    changed = np.empty(len(new), np.bool_)
    _find_changed(old, new, changed)
    return changed
