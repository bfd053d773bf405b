"""Warped time: a clock that runs at the cost of a unit of load.

On that clock a task costs its rate times its length, so energy can be reasoned about as memory is.
"""

import numpy as np

from netlander.propagation.jit import Floats, kernel, lean_kernel

# Columns of a clock, which has a row for each stretch of one pace and a last row at infinity.
TIME, READING, PACE = range(3)


@kernel
def wind_clock(times: Floats, cells: Floats, column: int) -> tuple[Floats, Floats]:
    """The reading at each of `times`, and the clock, for the paces in one column of `cells`."""
    warp, clock, rows = np.zeros(len(times)), np.empty((len(times) + 1, 3)), 0
    for cell in range(len(cells)):
        pace = cells[cell, column]
        if rows == 0 or pace != clock[rows - 1, PACE]:
            clock[rows, TIME], clock[rows, READING], clock[rows, PACE] = times[cell], warp[cell], pace
            rows += 1
        warp[cell + 1] = clock[rows - 1, READING] + pace * (times[cell + 1] - clock[rows - 1, TIME])
    clock[rows, TIME] = np.inf
    return warp, clock[: rows + 1]


@lean_kernel
def cell_at(clock: Floats, time: float) -> int:
    low, high = 0, len(clock) - 2
    while low < high:
        middle = (low + high + 1) >> 1
        if clock[middle, TIME] <= time:
            low = middle
        else:
            high = middle - 1
    return low


@lean_kernel
def warped(clock: Floats, time: float) -> float:
    cell = cell_at(clock, time)
    return float(clock[cell, READING] + clock[cell, PACE] * (time - clock[cell, TIME]))


@lean_kernel
def span_range(clock: Floats, first: float, last: float, length: float) -> tuple[float, float]:
    """The least and greatest warped length of [b, b + length], over b from `first` to `last`."""
    head, tail = cell_at(clock, first), cell_at(clock, first + length)
    start, least, most = first, np.inf, -np.inf
    # The length is linear in b until either end of the span reaches the end of its cell.
    while True:
        span = clock[tail, READING] + clock[tail, PACE] * (start + length - clock[tail, TIME])
        span -= clock[head, READING] + clock[head, PACE] * (start - clock[head, TIME])
        least, most = min(least, span), max(most, span)
        if start >= last:
            return least, most
        head_leaves, tail_leaves = clock[head + 1, TIME], clock[tail + 1, TIME] - length
        start = min(head_leaves, tail_leaves, last)
        head += head_leaves <= start
        tail += tail_leaves <= start


@lean_kernel
def cheapest(clock: Floats, est: float, lst: float, ect: float, shortest: float) -> float:
    """The least warped length of any run of a task."""
    length = max(shortest, ect - lst)
    return span_range(clock, min(lst, max(est, ect - length)), lst, length)[0]
