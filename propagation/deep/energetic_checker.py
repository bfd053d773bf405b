"""The energetic checker of Derrien and Petit: no interval may need more energy than the capacity gives it.

From each earliest or latest start, one sweep follows the slope of the slack. With the mirrored pass that
covers every interval at which the slack can be least.
"""

import math

from netlander.propagation.deep.teams import CLOSES, LENGTH, OPENS, Teams, cite_overlapping, overrun
from netlander.propagation.jit import Ints, integer, lean_kernel
from netlander.propagation.store import ENERGY_CHECK, Store

# The lists of events. A task starts to count at its latest start, and stops at one of the other three.
_LATEST_START, _LATEST_END, _MIRRORED, _EARLIEST_END = range(4)


@lean_kernel
def last_event(work: Ints, row: int, start: int) -> int:
    """Table 1: which event ends the task's least overlap with an interval from `start`; 0 if it has none."""
    if start <= work[row, OPENS]:
        return _LATEST_END
    if start >= work[row, OPENS] + work[row, LENGTH]:
        return _LATEST_START
    return _MIRRORED if start < work[row, CLOSES] - work[row, LENGTH] else _EARLIEST_END


@lean_kernel
def event_time(work: Ints, row: int, kind: int, start: int) -> int:
    opens, closes, length = work[row, OPENS], work[row, CLOSES], work[row, LENGTH]
    return int((closes - length, closes, opens + closes - start, opens + length)[kind])


@lean_kernel
def _sort_events(work: Ints, count: int, lists: Ints) -> None:
    for kind in range(4):
        for row in range(count):
            place, time = row, event_time(work, row, kind, integer(0))
            while place > 0 and event_time(work, lists[kind, place - 1, 0], kind, integer(0)) > time:
                lists[kind, place, 0] = lists[kind, place - 1, 0]
                place -= 1
            lists[kind, place, 0] = row


@lean_kernel
def check_energy(store: Store, teams: Teams, count: int, team: int) -> bool:
    work, lists = teams.work, teams.lists
    _sort_events(work, count, lists)
    for origin in range(2 * count):
        start = (
            work[origin >> 1, CLOSES] - work[origin >> 1, LENGTH] if origin & 1 else work[origin >> 1, OPENS]
        )
        slack, slope, now = 0.0, 1.0, start
        for kind in range(4):
            lists[kind, 0, 1] = 0  # The cursor of each list.
        for _ in range(4 * count):
            kind, time = -1, 0
            for other in range(4):
                if lists[other, 0, 1] < count:
                    moment = event_time(work, lists[other, lists[other, 0, 1], 0], other, start)
                    if kind < 0 or moment < time:
                        kind, time = other, moment
            row = lists[kind, lists[kind, 0, 1], 0]
            lists[kind, 0, 1] += 1
            last = last_event(work, row, start)
            if last == _LATEST_START or kind not in (_LATEST_START, last):
                continue
            slack, now = slack + slope * (max(time, now) - now), max(time, now)
            if slack < -1e-6:
                cite_overlapping(work, count, start, now)
                return overrun(store, work, count, math.ceil(-slack), integer(ENERGY_CHECK), team)
            slope += -teams.height[row] if kind == _LATEST_START else teams.height[row]
    return True
