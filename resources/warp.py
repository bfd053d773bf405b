"""Warped time: a clock that runs at the cost of a unit of load.

On that clock a task costs its rate times its length, so energy can be reasoned about as memory is.
`warp[k]` is its reading at `times[k]`.
"""

from netlander.propagation.jit import Floats, lean_kernel


@lean_kernel
def cell_at(times: Floats, time: float) -> int:
    """The last cell that starts at or before `time`."""
    low, high = 0, len(times) - 2
    while low < high:
        middle = (low + high + 1) >> 1
        if times[middle] <= time:
            low = middle
        else:
            high = middle - 1
    return low


@lean_kernel
def _reading(times: Floats, warp: Floats, cell: int, time: float) -> float:
    if time >= times[cell + 1]:
        return float(warp[cell + 1])
    slope = (warp[cell + 1] - warp[cell]) / (times[cell + 1] - times[cell])
    return float(warp[cell] + slope * (time - times[cell]))


@lean_kernel
def warped(times: Floats, warp: Floats, time: float) -> float:
    return _reading(times, warp, cell_at(times, time), time)


@lean_kernel
def span_range(times: Floats, warp: Floats, first: float, last: float, length: float) -> tuple[float, float]:
    """The least and greatest warped length of [b, b + length], over b from `first` to `last`."""
    head, tail = cell_at(times, first), cell_at(times, first + length)
    start, final = first, len(times) - 2
    least = most = _reading(times, warp, tail, start + length) - _reading(times, warp, head, start)
    # The length is linear in b until either end of the span reaches the end of its cell.
    while start < last:
        head_leaves = times[head + 1] if head < final else last
        tail_leaves = times[tail + 1] - length if tail < final else last
        start = min(head_leaves, tail_leaves, last)
        span = _reading(times, warp, tail, start + length) - _reading(times, warp, head, start)
        least, most = min(least, span), max(most, span)
        head += 1 if head < final and head_leaves <= start else 0
        tail += 1 if tail < final and tail_leaves <= start else 0
    return least, most


@lean_kernel
def cheapest(times: Floats, warp: Floats, est: float, lst: float, ect: float, shortest: float) -> float:
    """The least warped length of any run of a task."""
    length = max(shortest, ect - lst)
    return span_range(times, warp, min(lst, max(est, ect - length)), lst, length)[0]
