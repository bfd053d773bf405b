"""Finds the extremes of a curve in each of some equal steps of time."""

from netlander.model.arrays import Floats
from netlander.propagation.jit import lean_kernel


@lean_kernel
def find_extremes(rows: Floats, start: float, step: float, extremes: Floats) -> None:
    """Fill in a column a step, with the greatest level in the first row and the least in the second."""
    row, level = 0, 0.0
    for edge in range(extremes.shape[1] + 1):
        time, high, low = start + edge * step, level, level
        while row < len(rows) and rows[row, 0] < time:
            high, low, row = max(high, rows[row, 1]), min(low, rows[row, 1]), row + 1
        level = rows[min(row, len(rows) - 1), 1]
        if 0 < row < len(rows):
            level += (rows[row - 1, 1] - level) * (rows[row, 0] - time) / (rows[row, 0] - rows[row - 1, 0])
        if edge:
            extremes[0, edge - 1], extremes[1, edge - 1] = max(high, level), min(low, level)
