"""Thins a curve out to a few points for each of some equal steps of time, keeping its extremes."""

import numpy as np

from netlander.propagation.jit import Floats, kernel


@kernel
def thin_out(rows: Floats, start: float, step: float, count: int) -> tuple[Floats, Floats, Floats, Floats]:
    """A polyline, with its times in steps from `start`; and the greatest and least level in each step."""
    highs, lows, edges = np.empty(count), np.empty(count), np.empty(count + 1)
    first = row = 0
    for edge in range(count + 1):
        time = start + edge * step
        high = low = edges[edge - 1] if edge else 0.0
        while row < len(rows) and rows[row, 0] < time:
            high, low, row = max(high, rows[row, 1]), min(low, rows[row, 1]), row + 1
        level = rows[min(row, len(rows) - 1), 1]
        if 0 < row < len(rows):
            level += (rows[row - 1, 1] - level) * (rows[row, 0] - time) / (rows[row, 0] - rows[row - 1, 0])
        edges[edge] = level
        if edge:
            highs[edge - 1], lows[edge - 1] = max(high, level), min(low, level)
        else:
            first = row
    is_sparse = row - first <= count
    points = row - first + 2 if is_sparse else 2 * count
    x, levels = np.empty(points), np.empty(points)
    if is_sparse:
        x[0], levels[0], x[-1], levels[-1] = 0.0, edges[0], count, edges[count]
        for point in range(1, points - 1):
            x[point], levels[point] = (rows[first + point - 1, 0] - start) / step, rows[first + point - 1, 1]
    else:
        for column in range(count):
            falls = edges[column + 1] < edges[column]
            x[2 * column], x[2 * column + 1] = column, column + 0.9
            levels[2 * column + 1 - falls], levels[2 * column + falls] = highs[column], lows[column]
    return x, levels, highs, lows
