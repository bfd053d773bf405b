"""A task's box: its earliest and latest start, earliest and latest end, shortest and longest duration."""

from netlander.propagation.arcs import WEIGHT
from netlander.propagation.jit import Ints, lean_kernel
from netlander.propagation.store import ECT, EST, LCT, LONGEST, LST, SHORTEST


@lean_kernel
def read_boxes(value: Ints, arc: Ints, box: Ints) -> None:
    for task in range(len(box)):
        est, lst = value[4 * task + EST], -value[4 * task + LST]
        ect, lct = value[4 * task + ECT], -value[4 * task + LCT]
        box[task, EST], box[task, LST], box[task, ECT], box[task, LCT] = est, lst, ect, lct
        box[task, SHORTEST] = max(arc[2 * task, WEIGHT], ect - lst)
        box[task, LONGEST] = min(-arc[2 * task + 1, WEIGHT], lct - est)
