"""The slack of intervals: their length, less the energy that must be spent inside (Derrien and Petit).

From each earliest or latest start, one sweep follows the slope of the slack. With the mirrored pass that
covers every interval at which the slack, or the room for one task, can be least.
"""

from netlander.model.task_bounds import ECT, EST, LCT, LST
from netlander.propagation.core.store import NONE
from netlander.propagation.deep.task_sets import (
    BY_DEADLINE,
    DEADLINE,
    RELEASE,
    TaskSets,
    earliest_end,
    latest_start,
    sort_pairs,
)
from netlander.propagation.jit import lean_kernel

# Columns of `Sweep.dates`. An origin is a date at which intervals start. An interval from an origin need
# only be tested at the dates whose _STOP is that origin.
TIME, IS_ORIGIN, _STOP = range(3)
_NO_MORE = 1 << 62


@lean_kernel
def list_dates(task_sets: TaskSets, count: int) -> int:
    """Sort the distinct bounds of the rows, for the sweeps that follow, and give their number."""
    work, lists, sweep = task_sets.work, task_sets.lists, task_sets.sweep
    for row in range(count):
        other = work[row, BY_DEADLINE]
        lists[EST, row, 0], lists[ECT, row, 0] = work[row, RELEASE], earliest_end(work, row)
        lists[LCT, row, 0], lists[LST, row, 0] = (
            work[other, DEADLINE],
            latest_start(work, other),
        )
        lists[EST, row, 1] = lists[ECT, row, 1] = sweep.by_middle[row, 1] = row
        lists[LCT, row, 1] = lists[LST, row, 1] = other
        sweep.by_middle[row, 0] = work[row, RELEASE] + work[row, DEADLINE]
    sort_pairs(sweep.by_middle, count)
    for kind in range(4):
        sort_pairs(lists[kind], count)
        lists[kind, count, 0], lists[kind, count, 1] = _NO_MORE, 0  # The last row also holds a cursor.
    size = 0
    while True:  # Merge the four sorted lists.
        time = _NO_MORE
        for kind in range(4):
            time = min(time, lists[kind, lists[kind, count, 1], 0])
        if time == _NO_MORE:
            return size
        sweep.dates[size, TIME], sweep.dates[size, IS_ORIGIN], sweep.dates[size, _STOP] = time, 0, NONE
        for kind in range(4):
            while lists[kind, lists[kind, count, 1], 0] == time:
                sweep.places[lists[kind, lists[kind, count, 1], 1], kind] = size
                if kind in (EST, LST):
                    sweep.dates[size, IS_ORIGIN] = 1
                lists[kind, count, 1] += 1
        size += 1


@lean_kernel
def _list_slope_changes(task_sets: TaskSets, count: int, size: int, origin: int) -> None:
    """List the changes in the slope of the slack, as the end of an interval from `origin` moves later.

    By table 1 of the paper, a task's least overlap grows from its latest start, and stops growing at one of
    three times. One of those depends on the origin, and so is not among the dates. Such times are listed in
    `moving`, in order.
    """
    sweep, moving = task_sets.sweep, 0
    dates, places, bends = sweep.dates, sweep.places, sweep.bends
    for date in range(origin, size):
        bends[date] = 0.0
    for place in range(count):
        row = sweep.by_middle[place, 1]
        if places[row, ECT] <= origin:
            continue
        bends[max(places[row, LST], origin)] -= task_sets.height[row]
        if places[row, EST] < origin < places[row, LST]:
            sweep.moving[moving, 0] = sweep.by_middle[place, 0] - dates[origin, TIME]
            sweep.moving[moving, 1], moving = row, moving + 1
            continue
        last = places[row, LCT] if origin <= places[row, EST] else places[row, ECT]
        bends[last] += task_sets.height[row]
        dates[last, _STOP] = origin
        if origin == places[row, EST]:
            dates[places[row, ECT], _STOP] = origin  # Tables 4 and 5: the task's own earliest run.
    sweep.moving[moving, 0] = _NO_MORE


@lean_kernel
def tight_ends(task_sets: TaskSets, count: int, size: int, origin: int, need: tuple[float, float]) -> int:
    """List in `sweep.ends` and `sweep.slacks` the tight intervals from an origin, and give their number.

    `need` is (share, energy). An interval is tight if its slack is less than that energy, and less than that
    share of its length. With (0, 0), these are the overloaded intervals.
    """
    sweep, (share, energy) = task_sets.sweep, need
    _list_slope_changes(task_sets, count, size, origin)
    start = now = sweep.dates[origin, TIME]
    slack, slope, date, moved, found = 0.0, 1.0 + sweep.bends[origin], origin + 1, 0, 0
    while date < size:
        time = min(sweep.dates[date, TIME], sweep.moving[moved, 0])
        slack, now, is_stop = slack + slope * (time - now), time, False
        while sweep.moving[moved, 0] == time:
            slope, moved, is_stop = slope + task_sets.height[sweep.moving[moved, 1]], moved + 1, True
        if sweep.dates[date, TIME] == time:
            is_stop = is_stop or sweep.dates[date, _STOP] == origin
            slope, date = slope + sweep.bends[date], date + 1
        if slack < min(energy, share * (time - start)) - 1e-6 and is_stop:
            sweep.ends[found], sweep.slacks[found], found = time, slack, found + 1
    return found
