"""Energetic reasoning (Erschler and Lopez), on the reduced intervals of Derrien and Petit.

A task that, run at its earliest or its latest, would overfill an interval is moved until it fits. The
checker's sweep gives the slack of each interval, so only those too tight for some task cost a pass over all.
"""

import math

from netlander.model.arrays import Floats, Ints
from netlander.propagation.core.store import GRID, MIRROR, Store
from netlander.propagation.cumulative.slack import IS_ORIGIN, TIME, list_dates, tight_ends
from netlander.propagation.deep.task_sets import (
    DEADLINE,
    LENGTH,
    RELEASE,
    TaskSets,
    cite_overlapping,
    delay,
    least_overlap,
    round_up,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import ENERGETIC

# Columns of `TaskSets.moves[side]`: the best bound found for a row, and the interval that gave it. Side 0 is
# for earliest starts, and side 1 for negated latest ends.
_BOUND, _START, _END = range(3)


@lean_kernel
def slack_in(work: Ints, height: Floats, count: int, start: int, end: int) -> float:
    """The length of an interval, less the energy that the rows must spend in it. The capacity is 1."""
    slack = float(end - start)
    for row in range(count):
        if work[row, RELEASE] >= end:
            break
        slack -= height[row] * least_overlap(work, row, start, end)
    return slack


@lean_kernel
def clear_moves(task_sets: TaskSets, count: int) -> None:
    for row in range(count):
        task_sets.moves[0, row, _BOUND], task_sets.moves[1, row, _BOUND] = (
            task_sets.work[row, RELEASE],
            -task_sets.work[row, DEADLINE],
        )


@lean_kernel
def adjust(task_sets: TaskSets, count: int, start: int, end: int, slack: float) -> None:
    """Try one interval on every row, and keep the best moves."""
    work, height, moves = task_sets.work, task_sets.height, task_sets.moves
    for row in range(count):
        opens, closes, length = work[row, RELEASE], work[row, DEADLINE], work[row, LENGTH]
        if opens >= end:
            break
        if height[row] * length <= slack:
            continue
        least = least_overlap(work, row, start, end)
        for side in range(2):
            first = closes - length if side else opens
            overlap = min(first + length, end) - max(first, start)
            if overlap > least and height[row] * (overlap - least) > slack:
                allowed = math.floor(max(slack / height[row] + least, 0.0) + 1e-6)
                bound = (-start if side else end) - allowed
                if overlap > allowed and bound > moves[side, row, _BOUND]:
                    moves[side, row, _BOUND], moves[side, row, _START], moves[side, row, _END] = (
                        bound,
                        start,
                        end,
                    )


@lean_kernel
def apply_moves(store: Store, task_sets: TaskSets, count: int, task_set: int, mirror: int) -> bool:
    """Record the best moves. Each bound is rounded up to a multiple of the store's GRID."""
    work, grid = task_sets.work, store.state[GRID]
    for side in range(2):
        for row in range(count):
            move = task_sets.moves[side, row]
            if move[_BOUND] > (-work[row, DEADLINE] if side else work[row, RELEASE]):
                cite_overlapping(work, count, move[_START], move[_END])
                direction = mirror ^ MIRROR if side else mirror
                reason = integer(ENERGETIC), task_set, direction, row
                if not delay(store, work, count, row, round_up(move[_BOUND], grid), reason):
                    return False
    return True


@lean_kernel
def reason_energetically(store: Store, task_sets: TaskSets, count: int, task_set: int, mirror: int) -> bool:
    work, sweep, share, energy = task_sets.work, task_sets.sweep, 0.0, 0.0
    for row in range(count):
        # No more of a task than this can be moved out of any interval.
        movable = min(work[row, LENGTH], work[row, DEADLINE] - work[row, RELEASE] - work[row, LENGTH])
        if movable > 0:
            share, energy = max(share, task_sets.height[row]), max(energy, task_sets.height[row] * movable)
    clear_moves(task_sets, count)
    size = list_dates(task_sets, count)
    for origin in range(size):
        if sweep.dates[origin, IS_ORIGIN]:
            for found in range(tight_ends(task_sets, count, size, origin, (share, energy))):
                adjust(task_sets, count, sweep.dates[origin, TIME], sweep.ends[found], sweep.slacks[found])
    return apply_moves(store, task_sets, count, task_set, mirror)
