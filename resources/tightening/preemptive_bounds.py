"""What a clique, whose tasks run one at a time, can draw from a reservoir inside [s, t], and what it must.

Let the tasks be interrupted at will. Serving the earliest deadline first (Jackson; Horn) then does the most
work by every t at once. What is left of the work, after the most before s and the most after t, must be done
inside. A draw is a sum of such works: for each rate, that of the tasks which are at least as heavy, times the
step down to the next rate. All lengths are in cost time.
"""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LST
from netlander.propagation.jit import integer, kernel, lean_kernel
from netlander.resources.envelope.cells import BEST, HELD, point_at
from netlander.resources.envelope.terms import (
    CLOSE,
    HAS_RAMP_END,
    OPEN,
    RATE,
    SETTLED,
    SIZE,
    UNSETTLED,
    UNSETTLED_SINCE,
    Ramps,
)


class Cliques(NamedTuple):
    """Every movable task is in one. Clique c has the rows `first[c]` to `first[c + 1]`, heaviest first."""

    first: Ints
    first_blocked: Ints  # the same, for `blocked`
    blocked: Ints  # (start, end): disjoint times in which a rival keeps all of a clique from running


class _Scratch(NamedTuple):
    room: Floats  # the cost time that a clique has in each cell
    work: Floats  # what it has done at each point
    left: Floats  # of each task


@lean_kernel
def _free_share(cliques: Cliques, clique: int, start: float, end: float) -> float:
    blocked = 0.0
    for row in range(cliques.first_blocked[clique], cliques.first_blocked[clique + 1]):
        blocked += max(min(cliques.blocked[row, 1], end) - max(cliques.blocked[row, 0], start), 0.0)
    return 1.0 - blocked / (end - start) if blocked else 1.0


@kernel
def optional_loads(times: Floats, bounds: Ints, rate: Floats, cliques: Cliques) -> Floats:
    """In each cell, a clique adds its heaviest task at most; and nothing while one of them is sure to run."""
    loads, heaviest = np.zeros(len(times) - 1), np.zeros(len(times) - 1)
    for clique in range(len(cliques.first) - 1):
        opens, closes = len(times), 0
        for task in range(cliques.first[clique], cliques.first[clique + 1]):
            est, lct = point_at(times, float(bounds[task, EST])), point_at(times, float(bounds[task, LCT]))
            opens, closes = min(opens, est), max(closes, lct)
            for cell in range(est, lct):
                is_sure = bounds[task, LST] <= times[cell] < bounds[task, ECT]
                heaviest[cell] = np.inf if is_sure else max(heaviest[cell], rate[task])
        for cell in range(opens, closes):
            if heaviest[cell] < np.inf and _free_share(cliques, clique, times[cell], times[cell + 1]) > 0:
                loads[cell] += heaviest[cell]
            heaviest[cell] = 0.0
    return loads


@lean_kernel
def _most_work(ramps: Ramps, scratch: _Scratch, first: int, stop: int, start: int, end: int) -> None:
    """The most work that the tasks `first` to `stop` can do from `start` to each point as far as `end`.

    Time may run in either direction. The result is left in `scratch.work`.
    """
    place, (room, work, left) = ramps.place, scratch
    step, deadline = (1, LCT) if start <= end else (-1, EST)
    for task in range(first, stop):
        left[task] = ramps.ramp[task, SIZE]
    work[start] = 0.0
    for point in range(start, end, step):
        cell = min(point, point + step)
        idle = room[cell]
        while idle > 0:
            due = -1
            for task in range(first, stop):
                is_ready = left[task] > 0 and place[task, EST] <= cell < place[task, LCT]
                if is_ready and (due < 0 or step * place[task, deadline] < step * place[due, deadline]):
                    due = task
            if due < 0:
                break
            spent = min(idle, left[due])
            idle, left[due] = idle - spent, left[due] - spent
        work[point + step] = work[point] + (room[cell] - idle)


@lean_kernel
def _least_work(ramps: Ramps, scratch: _Scratch, first: int, stop: int, span: tuple[int, int, int]) -> None:
    """The least work from `since` to each point. It is at least the sum of the tasks' least overlaps."""
    (opens, since, closes), work, readings, ramp = span, scratch.work, ramps.readings, ramps.ramp
    _most_work(ramps, scratch, first, stop, opens, since)
    rest = -work[since]
    for task in range(first, stop):
        rest += ramp[task, SIZE]
    _most_work(ramps, scratch, first, stop, closes, since)
    work[since] = 0.0
    for point in range(since + 1, closes + 1):
        apart = 0.0
        for task in range(first, stop):
            begun = readings[point] - readings[max(ramps.place[task, OPEN], since)]
            apart += max(min(ramp[task, SIZE], ramp[task, CLOSE] - readings[since], begun), 0.0)
        work[point] = max(apart, rest - work[point])


@lean_kernel
def _span(ramps: Ramps, cliques: Cliques, clique: int) -> tuple[int, int]:
    opens, closes = len(ramps.times), 0
    for task in range(cliques.first[clique], cliques.first[clique + 1]):
        opens, closes = min(opens, ramps.place[task, EST]), max(closes, ramps.place[task, LCT])
    return opens, closes


@lean_kernel
def _add_draw(
    gains: Floats,
    sign: float,
    ramps: Ramps,
    cliques: Cliques,
    which: tuple[int, int, bool],
    scratch: _Scratch,
) -> None:
    """Add to each cell the growth of a clique's least, or else greatest, draw since a refill point."""
    (clique, refill, least), times, readings, ramp = which, ramps.times, ramps.readings, ramps.ramp
    first, stop = cliques.first[clique], cliques.first[clique + 1]
    opens, closes = _span(ramps, cliques, clique)
    since = max(refill, opens)
    for cell in range(opens, closes):
        share = _free_share(cliques, clique, times[cell], times[cell + 1])
        scratch.room[cell] = share * (readings[cell + 1] - readings[cell])
    for last in range(first, stop):
        weight = sign * (ramp[last, RATE] - (ramp[last + 1, RATE] if last + 1 < stop else 0.0))
        if weight == 0:
            continue
        if least:
            _least_work(ramps, scratch, first, last + 1, (opens, since, closes))
        else:
            _most_work(ramps, scratch, first, last + 1, since, closes)
        for cell in range(since, closes):
            gains[cell] += weight * (scratch.work[cell + 1] - scratch.work[cell])


@kernel
def clique_terms(
    cells: Floats,
    ramps: Ramps,
    cliques: Cliques,
    refill_points: Ints,
    levels: Floats,
    least: bool,
    stop: Ints,
) -> Floats:
    """A table as in `terms`, in which no term settles. It is worthless once `stop[0]` is set."""
    count, readings, from_the_start = len(cells), ramps.readings, integer(0)
    terms, gains, own = np.zeros((count, HAS_RAMP_END + 1)), np.empty(count), np.zeros(count)
    scratch = _Scratch(np.empty(count), np.empty(count + 1), np.empty(len(ramps.place)))
    for cell in range(count):
        gains[cell] = cells[cell, BEST] + cells[cell, HELD] * (readings[cell + 1] - readings[cell])
        terms[cell, UNSETTLED] = terms[cell, SETTLED] = np.inf
    for clique in range(len(cliques.first) - 1):
        if not stop[0]:
            _add_draw(gains, -1.0, ramps, cliques, (clique, from_the_start, least), scratch)
    for row in range(len(refill_points)):
        refill, term = refill_points[row], levels[row]
        for cell in range(refill, count):
            own[cell] = gains[cell]
        for clique in range(len(cliques.first) - 1):
            opens, closes = _span(ramps, cliques, clique)
            if opens < refill < closes and not stop[0]:
                _add_draw(own, 1.0, ramps, cliques, (clique, from_the_start, least), scratch)
                _add_draw(own, -1.0, ramps, cliques, (clique, refill, least), scratch)
        if stop[0]:
            break
        for point in range(refill, count + 1):
            if point > refill:
                term += own[point - 1]
            if term < terms[point - 1, UNSETTLED]:
                terms[point - 1, UNSETTLED], terms[point - 1, UNSETTLED_SINCE] = term, ramps.times[refill]
    return terms
