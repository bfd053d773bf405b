"""Energetic reasoning (Erschler and Lopez), on the reduced intervals of Derrien and Petit.

A task that, run at its earliest or its latest, would overfill an interval is moved until it fits. The
checker's sweep gives the slack of each interval, so only those too tight for some task cost a pass over all.
"""

import math

from netlander.model.arrays import Floats, Ints
from netlander.propagation.core.store import GRID, MIRROR, Store
from netlander.propagation.cumulative.slack import IS_ORIGIN, TIME, list_dates, tight_ends
from netlander.propagation.deep.task_sets import (
    CLOSES,
    LENGTH,
    OPENS,
    TaskSets,
    cite_overlapping,
    delay,
    least_overlap,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import ENERGETIC

# Columns of `TaskSets.moves`: a row's best earliest start, or negated latest end, and its interval.
_BOUND, _START, _END = range(3)


@lean_kernel
def slack_in(work: Ints, height: Floats, count: int, start: int, end: int) -> float:
    slack = float(end - start)
    for row in range(count):
        if work[row, OPENS] >= end:
            break
        slack -= height[row] * least_overlap(work, row, start, end)
    return slack


@lean_kernel
def clear_moves(task_sets: TaskSets, count: int) -> None:
    for row in range(count):
        task_sets.moves[0, row, _BOUND], task_sets.moves[1, row, _BOUND] = (
            task_sets.work[row, OPENS],
            -task_sets.work[row, CLOSES],
        )


@lean_kernel
def adjust(task_sets: TaskSets, count: int, start: int, end: int, slack: float) -> None:
    """Try one interval on every row, and keep the best moves."""
    work, height, moves = task_sets.work, task_sets.height, task_sets.moves
    for row in range(count):
        opens, closes, length = work[row, OPENS], work[row, CLOSES], work[row, LENGTH]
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
    """The earliest start is on the grid of the network's times, so a bound may be rounded up to it."""
    work, grid = task_sets.work, store.state[GRID]
    for side in range(2):
        for row in range(count):
            move = task_sets.moves[side, row]
            if move[_BOUND] > (-work[row, CLOSES] if side else work[row, OPENS]):
                cite_overlapping(work, count, move[_START], move[_END])
                why = integer(ENERGETIC), task_set, mirror ^ (side * MIRROR), row
                if not delay(store, work, count, row, -(-move[_BOUND] // grid) * grid, why):
                    return False
    return True


@lean_kernel
def reason_energetically(store: Store, task_sets: TaskSets, count: int, task_set: int, mirror: int) -> bool:
    work, sweep, share, energy = task_sets.work, task_sets.sweep, 0.0, 0.0
    for row in range(count):
        # No more of a task than this can be moved out of any interval.
        play = min(work[row, LENGTH], work[row, CLOSES] - work[row, OPENS] - work[row, LENGTH])
        if play > 0:
            share, energy = max(share, task_sets.height[row]), max(energy, task_sets.height[row] * play)
    clear_moves(task_sets, count)
    size = list_dates(task_sets, count)
    for origin in range(size):
        if sweep.dates[origin, IS_ORIGIN]:
            for found in range(tight_ends(task_sets, count, size, origin, (share, energy))):
                adjust(task_sets, count, sweep.dates[origin, TIME], sweep.ends[found], sweep.slacks[found])
    return apply_moves(store, task_sets, count, task_set, mirror)
