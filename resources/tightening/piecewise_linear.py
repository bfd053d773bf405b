"""The higher, the lower or the sum of two curves. Each is (time, level) rows, with two rows at a jump."""

import numpy as np

from netlander.model.arrays import Floats
from netlander.propagation.jit import kernel, lean_kernel


def higher(one: Floats, other: Floats) -> Floats:
    return one if one is other else _outer(one, other, 1.0).copy()


def lower(one: Floats, other: Floats) -> Floats:
    return one if one is other else _outer(one, other, -1.0).copy()


def added(one: Floats, other: Floats, factor: float = 1.0) -> Floats:
    """The first, and `factor` times the second."""
    return _added(one, other, factor)


@lean_kernel
def _next_time(one: Floats, mine: int, other: Floats, theirs: int) -> float:
    return float(
        min(one[mine, 0] if mine < len(one) else np.inf, other[theirs, 0] if theirs < len(other) else np.inf)
    )


@kernel
def _added(one: Floats, other: Floats, factor: float) -> Floats:
    rows, count = np.empty((2 * (len(one) + len(other)), 2)), 0
    mine = theirs = 0
    while mine < len(one) or theirs < len(other):
        time = _next_time(one, mine, other, theirs)
        my_before, my_after, mine = _read(one, mine, time)
        their_before, their_after, theirs = _read(other, theirs, time)
        before, after = my_before + factor * their_before, my_after + factor * their_after
        rows[count, 0], rows[count, 1] = time, before
        count += after != before
        rows[count, 0], rows[count, 1], count = time, after, count + 1
    return rows[:count]


@lean_kernel
def _read(line: Floats, row: int, time: float) -> tuple[float, float, int]:
    """The levels just before and after a time that is no later than `row`, and the first row after it."""
    stop = row
    while stop < len(line) and line[stop, 0] <= time:
        stop += 1
    if stop > row or row == len(line):
        return line[min(row, stop - 1), 1], line[stop - 1, 1], stop
    share = (time - line[row - 1, 0]) / (line[row, 0] - line[row - 1, 0])
    level = line[row - 1, 1] + (line[row, 1] - line[row - 1, 1]) * share
    return level, level, row


@kernel
def _outer(one: Floats, other: Floats, sign: float) -> Floats:
    """Both start at one time. The corners of the curve that is hidden are left out."""
    rows, count = np.empty((3 * (len(one) + len(other)), 2)), 0
    mine = theirs = 0
    last_time = last_level = last_lead = 0.0
    while mine < len(one) or theirs < len(other):
        time = _next_time(one, mine, other, theirs)
        my_before, my_after, my_next = _read(one, mine, time)
        their_before, their_after, their_next = _read(other, theirs, time)
        lead, lead_after = sign * (my_before - their_before), sign * (my_after - their_after)
        if lead < 0 < last_lead or last_lead < 0 < lead:
            share = last_lead / (last_lead - lead)
            rows[count, 0] = min(last_time + (time - last_time) * share, time)
            rows[count, 1], count = last_level + (my_before - last_level) * share, count + 1
        is_hidden = (my_next == mine and min(lead, lead_after) > 0) or (
            their_next == theirs and max(lead, lead_after) < 0
        )
        if not is_hidden:
            before = my_before if lead >= 0 else their_before
            after = my_after if lead_after >= 0 else their_after
            rows[count, 0], rows[count, 1] = time, before
            if after != before:  # A jump takes two rows.
                count += 1
            rows[count, 0], rows[count, 1], count = time, after, count + 1
        mine, theirs, last_time, last_level, last_lead = my_next, their_next, time, my_after, lead_after
    return rows[:count]
