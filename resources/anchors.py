"""Chooses the moments at which the store may have been full: the s of each term."""

import numpy as np

from netlander.propagation.jit import Floats, Ints, kernel
from netlander.propagation.store import EST
from netlander.resources.course import BEST, FASTEST, HELD, SLOWEST
from netlander.resources.terms import Ramps


@kernel
def telling_anchors(times: Floats, cells: Floats, ramps: Ramps, block: float) -> Ints:
    """Any moments give an optimistic bound. In each block, take the one with the most still to be paid."""
    started = np.zeros(len(times))
    for task in range(len(ramps.rate)):
        if ramps.place[task, EST] + 1 < len(times):
            started[ramps.place[task, EST] + 1] += ramps.rate[task] * ramps.size[task]
    anchors = np.zeros(len(times), np.int64)
    count, score, best, current = 1, 0.0, 0.0, -1.0
    for point in range(1, len(times)):
        held = cells[point - 1, HELD] * (ramps.warp[point] - ramps.warp[point - 1])
        score += cells[point - 1, BEST] + held - started[point]
        if cells[point - 1, BEST] > 0:
            number = np.ceil(times[point] / block)
            if number != current:
                count, current, best = count + 1, number, -np.inf
            if score >= best:
                anchors[count - 1], best = point, score
    return anchors[:count]


@kernel
def covering_anchors(
    times: Floats, cells: Floats, optimistic: Floats, full: float, block: float
) -> tuple[Ints, Floats]:
    """A pessimistic bound must cover every moment at which the battery can stop being full.

    A block's first such moment stands for the later ones, less the most that could be gained in between.
    """
    anchors, penalties = np.zeros(len(times) + 1, np.int64), np.zeros(len(times) + 1)
    count, gained, current = 1, 0.0, -1.0
    for cell in range(len(cells)):
        if cells[cell, SLOWEST] < 0:
            at_start = cell > 0 and cells[cell - 1, FASTEST] >= 0 and optimistic[cell] >= full
            inside = cells[cell, BEST] > 0 and optimistic[cell] + cells[cell, BEST] >= full
            if at_start or inside:
                number = np.floor(times[cell] / block)
                if number != current:
                    anchors[count] = cell
                    count, current, gained = count + 1, number, 0.0
                most = gained + (cells[cell, BEST] if inside else 0.0)
                penalties[count - 1] = max(penalties[count - 1], most)
        gained += cells[cell, BEST]
    return anchors[:count], penalties[:count]
