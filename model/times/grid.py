"""Rounds times to a plan's time grid, whose dates are the multiples of `grid` from the epoch."""

from netlander.model.units import SECOND


def floor_to(time: int, grid: int) -> int:
    return time // grid * grid


def ceil_to(time: int, grid: int) -> int:
    return -(-time // grid) * grid


def round_to(time: int, grid: int) -> int:
    return floor_to(time + grid // 2, grid)


def grid_and_finer(grid: int) -> list[int]:
    """The grids to try in turn: the plan's own, then whole seconds, then milliseconds."""
    return [grid, *(finer for finer in (SECOND, 1) if finer < grid)]


def nearest_within(time: int, first: int, last: int, grid: int) -> int:
    """The grid date of [first, last] that is nearest to `time`. If there is none, that of a finer grid."""
    for step in grid_and_finer(grid):
        if (low := ceil_to(first, step)) <= (high := floor_to(last, step)):
            return min(max(round_to(time, step), low), high)
    return first


def grid_length(shortest: int, longest: int, grid: int) -> int:
    """The least duration that leads from one grid date to another. If there is none, the shortest."""
    length = ceil_to(shortest, grid)
    return length if length <= longest else shortest
