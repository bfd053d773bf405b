"""Turns the tasks' times into boxes of pixels. These are kernels, as a drag needs them at every move."""

import numpy as np

from netlander.model.arrays import Bools, Floats, Ints, read_only
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.propagation.jit import integer, lean_kernel
from netlander.workbench.queries.holes import AFTER, BEFORE, OWNER

# Columns of a table of boxes.
LEFT, TOP, WIDTH, SIZE, TASK = range(5)  # Only a table of shapes has the last.
# Kinds of shape. Those that are REQUESTED are lines, and the others boxes.
REQUESTED, GHOST, CANDIDATE, UNUSED, REMAINING, GREATEST, LEAST, COMPULSORY, PLACED, KINDS = range(10)
THINNEST, _NARROWEST_HOLE = 3, 3
OVERHANG = 24  # How far outside the plot a pixel may lie.
# The time at the plot's left edge, the time in a pixel, and the plot's two edges.
Scale = tuple[float, float, float, float]
# The left edges and the top edges that a note may have, and its width and height.
Places = tuple[Floats, Floats, float, float]
_CLEAR, _COVERING = 4.0, 60.0  # A note goes so many pixels further to leave one more bar or name in sight.


@lean_kernel
def _x(time: int, scale: Scale) -> float:
    """The same as `TimeAxis.pixels`, for one time."""
    start, per_pixel, left, right = scale
    return float(min(max(np.rint((time - start) / per_pixel + left), left - OVERHANG), right + OVERHANG))


@lean_kernel
def _place_run(
    task: int,
    span: tuple[int, int],
    starts: tuple[int, int],
    lengths: tuple[int, int],
    scale: Scale,
    runs: Floats,
) -> None:
    """The least and the greatest duration, as early in the `span` as is both possible and in view."""
    start = max(span[0], max(starts[0], min(int(scale[0]), starts[1])))
    runs[task, 0] = _x(start, scale)
    runs[task, 1] = max(_x(min(start + lengths[0], span[1]), scale), runs[task, 0] + THINNEST)
    longest = min(lengths[1], span[1] - span[0])
    start = min(start, span[1] - longest)
    runs[task, 2], runs[task, 3] = _x(start, scale), _x(start + longest, scale)


@lean_kernel
def place_bars(
    old: Ints,
    bounds: Ints,
    windows: Ints,
    is_selected: Bools,
    is_floating: Bools,
    lengths: Ints,
    restated: Bools,
    scale: Scale,
    bars: Floats,
    runs: Floats,
    reach: Floats,
) -> tuple[float, float, int]:
    """Revise the `bars` of the tasks that are `restated`, or whose bounds are not the `old` ones.

    `runs` holds the edges of a task's least duration, then of its greatest. Its `reach` is that of its bar
    and its window together. Gives the first and the last time of these tasks, old or new, and the longest
    that a floating one must last.
    """
    first, last, longest = np.inf, -np.inf, 0
    for task in range(len(bounds)):
        has_changed = restated[task]
        for column in range(LONGEST + 1):
            has_changed |= old[task, column] != bounds[task, column]
        if not has_changed:
            continue
        opens, closes = windows[task, 0], windows[task, 1]
        start, end = (bounds[task, EST], bounds[task, LCT]) if is_selected[task] else (opens, closes)
        bars[task, LEFT] = _x(start, scale)
        bars[task, WIDTH] = max(_x(end, scale) - bars[task, LEFT], THINNEST)
        if is_selected[task]:
            least, most, latest = bounds[task, SHORTEST], bounds[task, LONGEST], bounds[task, LST]
            earliest = min(bounds[task, ECT] - least, latest)
        else:
            least, most, earliest, latest = (
                lengths[task, 0],
                lengths[task, 1],
                opens,
                closes - lengths[task, 0],
            )
        _place_run(task, (start, end), (earliest, latest), (least, most), scale, runs)
        reach[task, 0], reach[task, 1] = _x(min(start, opens), scale), _x(max(end, closes), scale)
        first = min(first, min(opens, min(old[task, EST], bounds[task, EST])))
        last = max(last, max(closes, max(old[task, LCT], bounds[task, LCT])))
        if is_floating[task]:
            longest = max(longest, bounds[task, SHORTEST])
    return first, last, longest


@lean_kernel
def _add(shapes: Floats, counts: Ints, kind: int, task: int, four: tuple[float, float, float, float]) -> None:
    for column in range(4):
        shapes[kind, counts[kind], column] = four[column]
    shapes[kind, counts[kind], TASK] = task
    counts[kind] += 1


@lean_kernel
def _between(left: float, right: float, bars: Floats, task: int) -> tuple[float, float, float, float]:
    return left, bars[task, TOP], max(right - left, THINNEST), bars[task, SIZE]


@lean_kernel
def list_shapes(
    tasks: Ints,
    bounds: Ints,
    windows: Ints,
    is_selected: Bools,
    is_floating: Bools,
    bars: Floats,
    runs: Floats,
    scale: Scale,
    shapes: Floats,
    counts: Ints,
    with_holes: Ints,
) -> int:
    """Add the `shapes` of some tasks. Lists those wide enough to show holes, and gives their number."""
    found = 0
    for task in tasks:
        bar = bars[task, LEFT], bars[task, TOP], bars[task, WIDTH], bars[task, SIZE]
        if bar[LEFT] > scale[3] or bar[LEFT] + bar[WIDTH] < scale[2]:
            continue  # It has no row of its own, so its window would cross other bars.
        kind = integer(REMAINING if is_floating[task] else PLACED if is_selected[task] else CANDIDATE)
        _add(shapes, counts, kind, task, bar)
        least = _between(runs[task, 0], runs[task, 1], bars, task)
        if kind == CANDIDATE:
            _add(shapes, counts, integer(UNUSED), task, least)
            continue
        # The window is drawn along the foot of the row, under any name.
        left, right = _x(windows[task, 0], scale), _x(windows[task, 1], scale)
        right, foot = max(right, left + THINNEST), bar[TOP] + bar[SIZE]
        _add(shapes, counts, integer(REQUESTED), task, (left, foot, right, foot))
        for x in (left, right):
            _add(shapes, counts, integer(REQUESTED), task, (x, foot - 2, x, foot + 2))
        if kind == REMAINING:
            _add(shapes, counts, integer(LEAST), task, least)
            if runs[task, 3] - runs[task, 2] > least[WIDTH]:
                _add(
                    shapes,
                    counts,
                    integer(GREATEST),
                    task,
                    _between(runs[task, 2], runs[task, 3], bars, task),
                )
            latest = _x(bounds[task, LST], scale)
            if bounds[task, LST] < bounds[task, ECT]:
                sure = _between(latest, _x(bounds[task, ECT], scale), bars, task)
                _add(shapes, counts, integer(COMPULSORY), task, sure)
            if latest - bar[LEFT] > _NARROWEST_HOLE:
                with_holes[found] = task
                found += 1
    return found


@lean_kernel
def list_ghosts(tasks: Ints, before: Ints, bars: Floats, scale: Scale, shapes: Floats, counts: Ints) -> None:
    for task in tasks:
        ghost = _between(_x(before[task, EST], scale), _x(before[task, LCT], scale), bars, task)
        _add(shapes, counts, integer(GHOST), task, ghost)


@lean_kernel
def place_holes(holes: Ints, bounds: Ints, bars: Floats, scale: Scale, boxes: Floats) -> None:
    for row in range(len(holes)):
        task = holes[row, OWNER]
        left = _x(max(holes[row, AFTER], bounds[task, EST]), scale)
        right = _x(min(holes[row, BEFORE], bounds[task, LST]), scale)
        boxes[row, LEFT], boxes[row, WIDTH] = left, max(right - left, 1.0)
        boxes[row, TOP], boxes[row, SIZE] = bars[task, TOP], bars[task, SIZE]


@lean_kernel
def _level(curve: Floats, following: int, time: float) -> float:
    """At a time just before the point `following`."""
    if following in (0, len(curve)):
        return float(curve[max(following - 1, 0), 1])
    before = following - 1
    share = (time - curve[before, 0]) / (curve[following, 0] - curve[before, 0])
    return float(curve[before, 1] + share * (curve[following, 1] - curve[before, 1]))


@lean_kernel
def find_lowest(curve: Floats, times: Floats, lowest: Floats) -> None:
    """The least level of a curve between each two neighbouring times."""
    point = 0
    for column in range(len(lowest)):
        while point < len(curve) and curve[point, 0] <= times[column]:
            point += 1
        low = _level(curve, point, times[column])
        while point < len(curve) and curve[point, 0] <= times[column + 1]:
            low = min(low, curve[point, 1])
            point += 1
        lowest[column] = min(low, _level(curve, point, times[column + 1]))


@lean_kernel
def list_strip(grades: Floats, edges: Floats, top: float, size: float, boxes: Floats, counts: Ints) -> None:
    """A box for each run of equal grades. A positive grade is a height; any other, minus a kind."""
    first = 0
    for column in range(1, len(grades) + 1):
        if column == len(grades) or grades[column] != grades[first]:
            kind, height = int(max(-grades[first], 0)), grades[first] if grades[first] > 0 else size
            row = counts[kind]
            boxes[kind, row, LEFT], boxes[kind, row, WIDTH] = edges[first], edges[column] - edges[first]
            boxes[kind, row, TOP], boxes[kind, row, SIZE] = top + size - height, height
            counts[kind], first = row + 1, column


@lean_kernel
def _cover(
    left: float, right: float, top: float, bottom: float, weight: float, places: Places, cost: Floats
) -> None:
    lefts, tops, width, height = places
    for row in range(len(tops)):
        if top - height < tops[row] < bottom:
            for column in range(len(lefts)):
                if left - width < lefts[column] < right:
                    cost[row, column] += weight


@lean_kernel
def weigh_places(
    tasks: Ints,
    bars: Floats,
    reach: Floats,
    names: Floats,
    is_spared: Bools,
    near: tuple[float, float, float, float],
    places: Places,
    cost: Floats,
) -> None:
    """The `cost` of each place for a note: its distance from the box `near`, and what it covers.

    It is infinite over that box, and over the reach or the name of a spared task. `names` holds their edges.
    """
    (lefts, tops, width, height), (left, top, right, bottom) = places, near
    for row in range(len(tops)):
        for column in range(len(lefts)):
            aside = max(lefts[column] - right, max(left - lefts[column] - width, 0.0))
            cost[row, column] = abs(tops[row] + (height - top - bottom) / 2) + aside / 2
    _cover(left - _CLEAR, right + _CLEAR, top - _CLEAR, bottom + _CLEAR, np.inf, places, cost)
    for task in tasks:
        left, top = bars[task, LEFT], bars[task, TOP]
        right, bottom, weight = left + bars[task, WIDTH], top + bars[task, SIZE], _COVERING
        if is_spared[task]:
            left, right, weight = reach[task, 0] - _CLEAR, reach[task, 1] + _CLEAR, np.inf
            top, bottom = top - _CLEAR, bottom + _CLEAR
        _cover(left, right, top, bottom, weight, places, cost)
        if names[task, 0] < names[task, 1]:
            _cover(names[task, 0], names[task, 1], top, bottom, weight, places, cost)


def warm_up() -> None:
    bounds, windows = read_only(np.zeros((0, 0), np.int64)), np.zeros((0, 0), np.int64)
    tasks, flags = np.zeros(0, np.int64), np.zeros(0, np.bool_)
    table, shapes, scale = np.zeros((0, 0)), np.zeros((0, 0, 0)), (0.0, 1.0, 0.0, 1.0)
    place_bars(bounds, bounds, windows, flags, flags, windows, flags, scale, table, table, table)
    list_shapes(tasks, bounds, windows, flags, flags, table, table, scale, shapes, tasks, tasks)
    list_ghosts(tasks, bounds, table, scale, shapes, tasks)
    place_holes(windows, bounds, table, scale, table)
    find_lowest(table, row := np.zeros(0), row)
    list_strip(row, row, 0.0, 0.0, shapes, tasks)
    weigh_places(tasks, table, table, table, flags, scale, (row, row, 0.0, 0.0), table)
