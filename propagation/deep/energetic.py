"""Energetic reasoning (Erschler and Lopez), on the reduced intervals of Derrien and Petit.

A task that, started at its earliest, would overfill an interval is moved until it fits. Tables 1 and 2 give
the ends and starts at which the slack can be least; tables 4 and 5 add those of the task's own overlap.
"""

import math

from netlander.propagation.deep.energetic_checker import event_time, last_event
from netlander.propagation.deep.teams import (
    CLOSES,
    LENGTH,
    OPENS,
    SPARE,
    Teams,
    cite_overlapping,
    delay,
    least_overlap,
)
from netlander.propagation.jit import Floats, Ints, integer, lean_kernel
from netlander.propagation.store import ENERGETIC, GRID, Store


@lean_kernel
def slack_in(work: Ints, height: Floats, count: int, start: int, end: int) -> float:
    slack = float(end - start)
    for row in range(count):
        if work[row, OPENS] >= end:
            break
        slack -= height[row] * least_overlap(work, row, start, end)
    return slack


@lean_kernel
def adjust(
    work: Ints, height: Floats, count: int, best: Ints, rows: tuple[int, int], start: int, end: int
) -> None:
    """Try one interval on a range of rows. SPARE keeps each row's best start, and `best` its interval."""
    if start >= end:
        return
    slack = slack_in(work, height, count, start, end)
    for row in range(rows[0], rows[1]):
        if work[row, OPENS] >= end:
            break
        early = min(work[row, OPENS] + work[row, LENGTH], end) - max(work[row, OPENS], start)
        if height[row] * early > slack:
            allowed = math.floor(max(slack / height[row] + least_overlap(work, row, start, end), 0.0) + 1e-6)
            if early > allowed and end - allowed > work[row, SPARE]:
                work[row, SPARE], best[row, 0], best[row, 1] = end - allowed, start, end


@lean_kernel
def _telling_start(work: Ints, row: int, end: int) -> int:
    """Table 2: the start from which the task's least overlap falls; `end` if it has none."""
    opens, closes, length = work[row, OPENS], work[row, CLOSES], work[row, LENGTH]
    if end <= closes - length:
        return end
    return int(opens if end >= closes else opens + closes - end if end > opens + length else closes - length)


@lean_kernel
def _telling_end(work: Ints, row: int, start: int) -> int:
    kind = last_event(work, row, start)
    return event_time(work, row, kind, start) if kind else start


@lean_kernel
def apply_starts(store: Store, work: Ints, count: int, best: Ints, team: int, mirror: int) -> bool:
    """The earliest start is on the grid of the network's times, so a bound may be rounded up to it."""
    grid = store.state[GRID]
    for row in range(count):
        if work[row, SPARE] > work[row, OPENS]:
            cite_overlapping(work, count, best[row, 0], best[row, 1])
            start = -(-work[row, SPARE] // grid) * grid
            if not delay(store, work, count, row, start, (integer(ENERGETIC), team, mirror, row)):
                return False
    return True


@lean_kernel
def reason_energetically(store: Store, teams: Teams, count: int, team: int, mirror: int) -> bool:
    work, height, best, everyone = teams.work, teams.height, teams.lists[0], (integer(0), count)
    for row in range(count):
        work[row, SPARE] = work[row, OPENS]
    for one in range(count):
        opens, closes, length = work[one, OPENS], work[one, CLOSES], work[one, LENGTH]
        for other in range(count):
            # The slack's own intervals: a start and an end that each call for the other.
            for start in (opens, closes - length):
                end = _telling_end(work, other, start)
                if _telling_start(work, one, end) == start:
                    adjust(work, height, count, best, everyone, start, end)
            for end in (closes, opens + length):
                start = _telling_start(work, other, end)
                is_new = start != work[other, OPENS] and start != work[other, CLOSES] - work[other, LENGTH]
                if is_new and _telling_end(work, one, start) == end:
                    adjust(work, height, count, best, everyone, start, end)
            # Those of `one` at its earliest, where that is more than its least overlap.
            end = _telling_end(work, other, opens)
            if other != one and end < closes:
                adjust(work, height, count, best, (one, one + 1), opens, end)
            start = _telling_start(work, other, opens + length)
            if other != one and start < closes - length:
                adjust(work, height, count, best, (one, one + 1), start, opens + length)
        adjust(work, height, count, best, (one, one + 1), opens, opens + length)
    return apply_starts(store, work, count, best, team, mirror)
