"""Cost time: a clock that runs at what a unit of load costs the level.

On that clock a task uses its rate times its length, even while spare inflow pays for part of it. Readings are
rounded to a fixed grain, so the difference of two does not depend on where the clock began.
"""

import numpy as np

from netlander.model.arrays import Floats
from netlander.propagation.jit import lean_kernel

# Columns of a clock, which has a row for each stretch of one pace and a last row at infinity.
TIME, READING, PACE, GRAIN = range(4)


@lean_kernel
def snap(time: float, grain: float) -> float:
    """Round to the last digit of `grain`."""
    return (time + grain) - grain


@lean_kernel
def build_clock(times: Floats, paces: Floats, grain: float, readings: Floats, clock: Floats) -> int:
    """Fill in the reading at each of `times`, and the clock. Returns how many rows the clock has."""
    readings[0], rows = 0.0, 0
    for cell in range(len(paces)):
        # Cells share a row only at a pace of 0 or 1, where they add up with no rounding.
        if rows == 0 or paces[cell] != paces[cell - 1] or (paces[cell] != 0 and paces[cell] != 1):
            clock[rows, TIME], clock[rows, READING] = times[cell], readings[cell]
            clock[rows, PACE], clock[rows, GRAIN] = paces[cell], grain
            rows += 1
        readings[cell + 1] = readings[cell] + snap(paces[cell] * (times[cell + 1] - times[cell]), grain)
    clock[rows, TIME] = np.inf
    return rows + 1


@lean_kernel
def _reading(clock: Floats, row: int, time: float) -> float:
    return float(clock[row, READING] + snap(clock[row, PACE] * (time - clock[row, TIME]), clock[row, GRAIN]))


@lean_kernel
def cell_at(clock: Floats, time: float) -> int:
    low, high = 0, len(clock) - 2
    while low < high:
        middle = (low + high + 1) // 2
        if clock[middle, TIME] <= time:
            low = middle
        else:
            high = middle - 1
    return low


@lean_kernel
def reading_at(clock: Floats, time: float) -> float:
    return _reading(clock, cell_at(clock, time), time)


@lean_kernel
def _least_span(clock: Floats, first: float, last: float, length: float, sign: float, floor: float) -> float:
    """The least of `sign` times the length in cost time of [b, b + length], over b from `first` to `last`.

    It cannot be under `floor`.
    """
    head, tail = cell_at(clock, first), cell_at(clock, first + length)
    start, least = first, np.inf
    # The length is linear in b until either end of the span reaches the end of its cell.
    while True:
        least = min(least, sign * (_reading(clock, tail, start + length) - _reading(clock, head, start)))
        if start >= last or least <= floor:
            return least
        head_leaves, tail_leaves = clock[head + 1, TIME], clock[tail + 1, TIME] - length
        start = min(head_leaves, tail_leaves, last)
        if head_leaves <= start:
            head += 1
        if tail_leaves <= start:
            tail += 1


@lean_kernel
def least_cost_time(clock: Floats, est: float, lst: float, ect: float, shortest: float) -> float:
    """The least length in cost time of any run of a task."""
    length = max(shortest, ect - lst)
    return _least_span(clock, min(lst, max(est, ect - length)), lst, length, 1.0, 0.0)


@lean_kernel
def greatest_cost_time(clock: Floats, est: float, lst: float, lct: float, longest: float) -> float:
    """The greatest length in cost time of any run of a task. It is at most the real length."""
    length = min(longest, lct - est)
    return -_least_span(clock, est, min(lst, lct - length), length, -1.0, -length)
