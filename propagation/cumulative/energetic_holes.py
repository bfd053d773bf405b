"""Lopez, rule 15: the start dates inside a window at which a task would overfill some interval."""

import math

import numpy as np

from netlander.model.arrays import Ints
from netlander.propagation.cumulative.energetic import slack_in
from netlander.propagation.deep.task_sets import CLOSES, LENGTH, OPENS, TASK, TaskSets, gather, least_overlap
from netlander.propagation.jit import integer, kernel

_MOST_PER_TASK = 16


@kernel
def energetic_holes(value: Ints, task_sets: TaskSets, task_set: int) -> Ints:
    """(task, after, before) rows: the task cannot start strictly between the two."""
    work, height, count = task_sets.work, task_sets.height, gather(value, task_sets, task_set, integer(0))
    holes, found = np.empty((_MOST_PER_TASK * count, 3), np.int64), 0
    for one in range(2 * count):
        start = work[one >> 1, CLOSES] - work[one >> 1, LENGTH] if one & 1 else work[one >> 1, OPENS]
        for other in range(2 * count):
            end = (
                work[other >> 1, OPENS] + work[other >> 1, LENGTH] if other & 1 else work[other >> 1, CLOSES]
            )
            slack = slack_in(work, height, count, start, end)
            for row in range(count if start < end else 0):
                length = work[row, LENGTH]
                allowed = math.floor(
                    max(slack / height[row] + least_overlap(work, row, start, end), 0.0) + 1e-6
                )
                after, before = start + allowed - length, end - allowed
                if (
                    allowed >= min(length, end - start)
                    or after < work[row, OPENS]
                    or before + length > work[row, CLOSES]
                ):
                    continue
                hole = 0
                while hole < found and not (
                    holes[hole, 0] == work[row, TASK] and holes[hole, 1] < before and after < holes[hole, 2]
                ):
                    hole += 1
                if hole < found:
                    holes[hole, 1], holes[hole, 2] = min(holes[hole, 1], after), max(holes[hole, 2], before)
                elif found < len(holes):
                    holes[found, 0], holes[found, 1], holes[found, 2] = work[row, TASK], after, before
                    found += 1
    return holes[:found]
