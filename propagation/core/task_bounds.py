"""A task's bounds: its earliest and latest start, earliest and latest end, shortest and longest duration."""

import numpy as np

from netlander.model.arrays import Bools, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.propagation.jit import lean_kernel
from netlander.propagation.temporal.arcs import WEIGHT


@lean_kernel
def read_task_bounds(value: Ints, arc: Ints, bounds: Ints) -> None:
    """Fill a table of task bounds from the store's values and the duration arcs."""
    for task in range(len(bounds)):
        est, lst = value[4 * task + EST], -value[4 * task + LST]
        ect, lct = value[4 * task + ECT], -value[4 * task + LCT]
        bounds[task, EST], bounds[task, LST], bounds[task, ECT], bounds[task, LCT] = est, lst, ect, lct
        bounds[task, SHORTEST] = max(arc[2 * task, WEIGHT], ect - lst)
        bounds[task, LONGEST] = min(-arc[2 * task + 1, WEIGHT], lct - est)


@lean_kernel
def find_narrowed(bounds: Ints, given: Ints, lengths: Ints, narrowed: Bools) -> None:
    """Mark the tasks whose bounds are tighter than their `given` window and `lengths` alone make them."""
    for task in range(len(bounds)):
        opens, closes, shortest = given[4 * task + EST], -given[4 * task + LCT], lengths[task, 0]
        narrowed[task] = (
            bounds[task, EST] > opens
            or bounds[task, LCT] < closes
            or bounds[task, LST] < closes - shortest
            or bounds[task, ECT] > opens + shortest
            or bounds[task, LONGEST] < min(lengths[task, 1], closes - opens)
        )


@lean_kernel
def _find_changed(old: Ints, new: Ints, changed: Bools) -> None:
    """Mark the tasks that differ in one of their four time bounds."""
    for task in range(len(new)):
        changed[task] = (
            old[task, EST] != new[task, EST]
            or old[task, LST] != new[task, LST]
            or old[task, ECT] != new[task, ECT]
            or old[task, LCT] != new[task, LCT]
        )


def differing(old: Ints, new: Ints) -> Bools:
    changed = np.empty(len(new), np.bool_)
    _find_changed(old, new, changed)
    return changed
