"""A task's box: its earliest and latest start, earliest and latest end, shortest and longest duration."""

import numpy as np

from netlander.propagation.arcs import WEIGHT
from netlander.propagation.jit import Flags, Ints, lean_kernel
from netlander.propagation.store import ECT, EST, LCT, LONGEST, LST, SHORTEST


@lean_kernel
def read_boxes(value: Ints, arc: Ints, box: Ints) -> None:
    for task in range(len(box)):
        est, lst = value[4 * task + EST], -value[4 * task + LST]
        ect, lct = value[4 * task + ECT], -value[4 * task + LCT]
        box[task, EST], box[task, LST], box[task, ECT], box[task, LCT] = est, lst, ect, lct
        box[task, SHORTEST] = max(arc[2 * task, WEIGHT], ect - lst)
        box[task, LONGEST] = min(-arc[2 * task + 1, WEIGHT], lct - est)


@lean_kernel
def find_narrowed(box: Ints, given: Ints, lengths: Ints, narrowed: Flags) -> None:
    """Which boxes are smaller than their `given` bounds and `lengths` alone would make them."""
    for task in range(len(box)):
        opens, closes, shortest = given[4 * task + EST], -given[4 * task + LCT], lengths[task, 0]
        narrowed[task] = (
            (box[task, EST] > opens)
            | (box[task, LCT] < closes)
            | (box[task, LST] < closes - shortest)
            | (box[task, ECT] > opens + shortest)
            | (box[task, LONGEST] < min(lengths[task, 1], closes - opens))
        )


@lean_kernel
def _find_changed(old: Ints, new: Ints, changed: Flags) -> None:
    """Which boxes differ in one of their four bounds."""
    for task in range(len(new)):
        bits = 0
        for column in range(4):
            bits |= old[task, column] ^ new[task, column]
        changed[task] = bits != 0


def differing(old: Ints, new: Ints) -> Flags:
    changed = np.empty(len(new), np.bool_)
    _find_changed(old, new, changed)
    return changed
