"""How long a task must, or can, run inside an interval (Erschler and Lopez)."""

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.propagation.jit import kernel


def least_overlap(bounds: Ints, start: float | Floats, end: float | Floats) -> Floats:
    """The time that each task must spend inside [start, end]."""
    sides = np.minimum(bounds[:, ECT] - start, end - bounds[:, LST])
    overlap: Floats = np.maximum(np.minimum(sides, np.minimum(bounds[:, SHORTEST], end - start)), 0.0)
    return overlap


def greatest_overlap(bounds: Ints, start: float | Floats, end: float | Floats) -> Floats:
    """The time that each task can spend inside [start, end]."""
    sides = np.minimum(bounds[:, LCT] - start, end - bounds[:, EST])
    overlap: Floats = np.maximum(np.minimum(sides, np.minimum(bounds[:, LONGEST], end - start)), 0.0)
    return overlap


@kernel
def find_consumers(bounds: Ints, rate: Floats, start: float, end: float, least: bool) -> tuple[Ints, Floats]:
    """The rows whose least, or else greatest, overlap is not 0; and what they use in it."""
    opens, closes, length = (LST, ECT, SHORTEST) if least else (EST, LCT, LONGEST)
    rows, amounts, count = np.empty(len(bounds), np.int64), np.empty(len(bounds)), 0
    for task in range(len(bounds)):
        overlap = min(
            bounds[task, closes] - start, end - bounds[task, opens], bounds[task, length], end - start
        )
        if rate[task] * overlap > 0:
            rows[count], amounts[count] = task, rate[task] * overlap
            count += 1
    return rows[:count], amounts[:count]
