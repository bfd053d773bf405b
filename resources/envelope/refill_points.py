"""Chooses the refill points, each of which gives a term.

Both functions work block by block from `start` to `end`, and give the points and the level at each. A step is
always a refill point, and cuts its block in two.
"""

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import EST
from netlander.propagation.jit import kernel
from netlander.resources.envelope.cells import BEST, HELD, START, ceiling, is_step
from netlander.resources.envelope.pages import END
from netlander.resources.envelope.simulation import INSIDE, LEAVES_FULL, NEVER
from netlander.resources.envelope.terms import RATE, SIZE, Ramps


@kernel
def tightest_refill_points(
    cells: Floats, ramps: Ramps, start: float, end: float, block: float, initial: float, capacity: float
) -> tuple[Ints, Floats]:
    """Any refill points give an optimistic bound. In each block, take the one with the most use to come.

    A `block` of 0 takes them all: for refilling in steps, the end of each step. That serves both bounds.
    """
    started = np.zeros(len(cells) + 1)
    for task in range(len(ramps.place)):
        started[ramps.place[task, EST]] += ramps.ramp[task, RATE] * ramps.ramp[task, SIZE]
    refill_points, levels = np.empty(len(cells), np.int64), np.empty(len(cells))
    count, score, best, closes = 0, 0.0, -np.inf, -1.0
    for cell in range(len(cells)):
        time = cells[cell, END]
        is_forced = block > 0 and is_step(cells, cell)
        if time > closes or not block or is_forced:
            score, best, closes = 0.0, -np.inf, np.ceil(time / block) * block if block else time
        held = cells[cell, HELD] * (ramps.readings[cell + 1] - ramps.readings[cell])
        score += cells[cell, BEST] + held - started[cell]
        if start < time <= end and (cells[cell, BEST] > 0 or time == 0 or is_forced) and score >= best:
            if best == -np.inf:  # The first in its block.
                count += 1
            refill_points[count - 1], best = cell + 1, score
            levels[count - 1] = ceiling(cells, cell, capacity) if time else initial
        closes = -1.0 if is_forced else closes
    return refill_points[:count], levels[:count]


@kernel
def covering_refill_points(
    cells: Floats, optimistic: Floats, start: float, end: float, block: float, initial: float, capacity: float
) -> tuple[Ints, Floats]:
    """A pessimistic bound must cover every moment at which the reservoir can stop being full.

    A block's first such moment stands for the later ones, less the most that could be gained in between.
    """
    refill_points, levels = np.empty(len(cells), np.int64), np.empty(len(cells))
    count, gained, current = 0, 0.0, -1.0
    for cell in range(len(cells)):
        if start < cells[cell, END] == 0:
            refill_points[0], levels[0], count = 1, initial, 1
        elif is_step(cells, cell):
            if start < cells[cell, END] <= end:
                refill_points[count], levels[count] = cell + 1, ceiling(cells, cell, capacity)
                count, current = count + 1, -1.0
        elif optimistic[cell, LEAVES_FULL] != NEVER and start <= cells[cell, START] < end:
            number = np.floor(cells[cell, START] / block)
            if number != current:
                refill_points[count], levels[count] = cell, capacity
                count, current, gained = count + 1, number, 0.0
            most = gained + (cells[cell, BEST] if optimistic[cell, LEAVES_FULL] == INSIDE else 0.0)
            levels[count - 1] = min(levels[count - 1], capacity - most)
        gained += cells[cell, BEST]
    return refill_points[:count], levels[:count]
