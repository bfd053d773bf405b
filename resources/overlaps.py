"""How long a task must, or can, run inside an interval (Erschler and Lopez)."""

import numpy as np

from netlander.propagation.jit import Floats, Ints, kernel
from netlander.propagation.store import ECT, EST, LCT, LONGEST, LST, SHORTEST


def least_overlap(box: Ints, start: float | Floats, end: float | Floats) -> Floats:
    """The time that each task must spend inside [start, end]."""
    sides = np.minimum(box[:, ECT] - start, end - box[:, LST])
    overlap: Floats = np.maximum(np.minimum(sides, np.minimum(box[:, SHORTEST], end - start)), 0.0)
    return overlap


def greatest_overlap(box: Ints, start: float | Floats, end: float | Floats) -> Floats:
    """The time that each task can spend inside [start, end]."""
    sides = np.minimum(box[:, LCT] - start, end - box[:, EST])
    overlap: Floats = np.maximum(np.minimum(sides, np.minimum(box[:, LONGEST], end - start)), 0.0)
    return overlap


@kernel
def find_consumers(box: Ints, rate: Floats, start: float, end: float, least: bool) -> tuple[Ints, Floats]:
    """The rows whose least, or else greatest, overlap is not 0; and what they use in it."""
    opens, closes, length = (LST, ECT, SHORTEST) if least else (EST, LCT, LONGEST)
    rows, amounts, count = np.empty(len(box), np.int64), np.empty(len(box)), 0
    for task in range(len(box)):
        overlap = min(box[task, closes] - start, end - box[task, opens], box[task, length], end - start)
        rows[count], amounts[count] = task, rate[task] * overlap
        count += amounts[count] > 0
    return rows[:count], amounts[:count]
