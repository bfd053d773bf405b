"""Chooses the moments at which the store may have been full: the s of each term.

Each rule looks at one block at a time, and gives the points and the levels of the blocks from `start` to
`end`.
"""

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import EST
from netlander.propagation.jit import kernel
from netlander.resources.envelope.cells import BEST, HELD, START
from netlander.resources.envelope.pages import END
from netlander.resources.envelope.simulation import INSIDE, NEVER, TURN
from netlander.resources.envelope.terms import RATE, SIZE, Ramps


@kernel
def telling_anchors(
    cells: Floats, ramps: Ramps, start: float, end: float, block: float, initial: float, capacity: float
) -> tuple[Ints, Floats]:
    """Any moments give an optimistic bound. In each block, take the one with the most still to be paid.

    A `block` of 0 takes them all, which for a memory is the end of each release.
    """
    started = np.zeros(len(cells) + 1)
    for task in range(len(ramps.place)):
        started[ramps.place[task, EST]] += ramps.ramp[task, RATE] * ramps.ramp[task, SIZE]
    anchors, levels = np.empty(len(cells), np.int64), np.empty(len(cells))
    count, score, best, closes = 0, 0.0, -np.inf, -1.0
    for cell in range(len(cells)):
        time = cells[cell, END]
        if time > closes or not block:
            score, best, closes = 0.0, -np.inf, np.ceil(time / block) * block if block else time
        held = cells[cell, HELD] * (ramps.readings[cell + 1] - ramps.readings[cell])
        score += cells[cell, BEST] + held - started[cell]
        if start < time <= end and (cells[cell, BEST] > 0 or time == 0) and score >= best:
            count += best == -np.inf
            anchors[count - 1], levels[count - 1], best = cell + 1, capacity if time else initial, score
    return anchors[:count], levels[:count]


@kernel
def covering_anchors(
    cells: Floats, optimistic: Floats, start: float, end: float, block: float, initial: float, capacity: float
) -> tuple[Ints, Floats]:
    """A pessimistic bound must cover every moment at which the battery can stop being full.

    A block's first such moment stands for the later ones, less the most that could be gained in between.
    """
    anchors, levels = np.empty(len(cells), np.int64), np.empty(len(cells))
    count, gained, current = 0, 0.0, -1.0
    for cell in range(len(cells)):
        if start < cells[cell, END] == 0:
            anchors[0], levels[0], count = 1, initial, 1
        elif optimistic[cell, TURN] != NEVER and start <= cells[cell, START] < end:
            number = np.floor(cells[cell, START] / block)
            if number != current:
                anchors[count], levels[count] = cell, capacity
                count, current, gained = count + 1, number, 0.0
            most = gained + (cells[cell, BEST] if optimistic[cell, TURN] == INSIDE else 0.0)
            levels[count - 1] = min(levels[count - 1], capacity - most)
        gained += cells[cell, BEST]
    return anchors[:count], levels[:count]
