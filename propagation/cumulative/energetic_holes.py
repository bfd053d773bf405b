"""Lopez, rule 15: the start dates inside a window at which a task would overfill some interval."""

import math

import numpy as np

from netlander.model.arrays import Ints
from netlander.propagation.cumulative.energetic import slack_in
from netlander.propagation.deep.task_sets import (
    DEADLINE,
    LENGTH,
    RELEASE,
    TASK,
    TaskSets,
    earliest_end,
    gather,
    latest_start,
    least_overlap,
)
from netlander.propagation.jit import integer, kernel

_MOST_PER_TASK = 16


@kernel
def energetic_holes(value: Ints, task_sets: TaskSets, task_set: int) -> Ints:
    """(task, after, before) rows: the task cannot start strictly between the two."""
    work, height, count = task_sets.work, task_sets.height, gather(value, task_sets, task_set, integer(0))
    holes, found = np.empty((_MOST_PER_TASK * count, 3), np.int64), 0
    # An interval goes from an earliest or latest start to a latest or earliest end: two dates for each row.
    for one in range(2 * count):
        start = latest_start(work, one // 2) if one % 2 else work[one // 2, RELEASE]
        for other in range(2 * count):
            end = earliest_end(work, other // 2) if other % 2 else work[other // 2, DEADLINE]
            if start >= end:
                continue
            slack = slack_in(work, height, count, start, end)
            for row in range(count):
                length = work[row, LENGTH]
                allowed = math.floor(
                    max(slack / height[row] + least_overlap(work, row, start, end), 0.0) + 1e-6
                )
                after, before = start + allowed - length, end - allowed
                if (
                    allowed >= min(length, end - start)
                    or after < work[row, RELEASE]
                    or before + length > work[row, DEADLINE]
                ):
                    continue
                # Merge it with a hole of the same task that it overlaps, if there is one.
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
