"""Rounds times to a plan's time grid, whose dates are the multiples of `grid` from the epoch."""


def floor_to(time: int, grid: int) -> int:
    return time // grid * grid


def ceil_to(time: int, grid: int) -> int:
    return -(-time // grid) * grid


def nearest_within(time: int, first: int, last: int, grid: int) -> int:
    """The grid date of [first, last] that is nearest to `time`. If there is none, the nearest date."""
    low, high = ceil_to(first, grid), floor_to(last, grid)
    if low > high:
        return min(max(time, first), last)
    return min(max(floor_to(time + grid // 2, grid), low), high)
