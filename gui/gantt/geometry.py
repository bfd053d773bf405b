"""Turns the tasks' times into boxes of pixels. These are kernels, as a drag needs them at every move."""

import numpy as np

from netlander.model.arrays import Bools, Floats, Ints, read_only
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.propagation.jit import integer, lean_kernel
from netlander.workbench.queries.holes import AFTER, BEFORE, OWNER

# Columns of a table of boxes.
LEFT, TOP, WIDTH, SIZE = range(4)
# Kinds of shape. Those that are REQUESTED are lines, and the others boxes.
REQUESTED, GHOST, CANDIDATE, REMAINING, COMPULSORY, PLACED, KINDS = range(7)
THINNEST, _NARROWEST_HOLE = 3, 3
OVERHANG = 24  # How far outside the plot a pixel may lie.
# The time at the plot's left edge, the time in a pixel, and the plot's two edges.
Scale = tuple[float, float, float, float]


@lean_kernel
def _x(time: int, scale: Scale) -> float:
    """The same as `TimeAxis.pixels`, for one time."""
    start, per_pixel, left, right = scale
    return float(min(max(np.rint((time - start) / per_pixel + left), left - OVERHANG), right + OVERHANG))


@lean_kernel
def place_bars(
    old: Ints,
    bounds: Ints,
    windows: Ints,
    is_selected: Bools,
    is_floating: Bools,
    restated: Bools,
    scale: Scale,
    bars: Floats,
    reach: Floats,
) -> tuple[float, float, int]:
    """Revise the `bars` of the tasks that are `restated`, or whose bounds are not the `old` ones.

    A task's `reach` is that of its bar and its window together. Gives the first and the last time of these
    tasks, old or new, and the longest that a floating one must last.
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
        reach[task, 0], reach[task, 1] = _x(min(start, opens), scale), _x(max(end, closes), scale)
        first = min(first, min(opens, min(old[task, EST], bounds[task, EST])))
        last = max(last, max(closes, max(old[task, LCT], bounds[task, LCT])))
        if is_floating[task]:
            longest = max(longest, bounds[task, SHORTEST])
    return first, last, longest


@lean_kernel
def _add(shapes: Floats, counts: Ints, kind: int, four: tuple[float, float, float, float]) -> None:
    for column in range(4):
        shapes[kind, counts[kind], column] = four[column]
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
    scale: Scale,
    shapes: Floats,
    counts: Ints,
    with_holes: Ints,
) -> int:
    """Add the `shapes` of some tasks. Lists those wide enough to show holes, and gives their number."""
    found = 0
    for task in tasks:
        bar = bars[task, LEFT], bars[task, TOP], bars[task, WIDTH], bars[task, SIZE]
        kind = integer(REMAINING if is_floating[task] else PLACED if is_selected[task] else CANDIDATE)
        _add(shapes, counts, kind, bar)
        if kind == CANDIDATE:
            continue
        left, right = _x(windows[task, 0], scale), _x(windows[task, 1], scale)
        right, middle, tick = max(right, left + THINNEST), bar[TOP] + bar[SIZE] // 2, bar[SIZE] // 4
        _add(shapes, counts, integer(REQUESTED), (left, middle, right, middle))
        for x in (left, right):
            _add(shapes, counts, integer(REQUESTED), (x, middle - tick, x, middle + tick + 1))
        if kind == REMAINING:
            latest = _x(bounds[task, LST], scale)
            if bounds[task, LST] < bounds[task, ECT]:
                _add(
                    shapes,
                    counts,
                    integer(COMPULSORY),
                    _between(latest, _x(bounds[task, ECT], scale), bars, task),
                )
            if latest - bar[LEFT] > _NARROWEST_HOLE:
                with_holes[found] = task
                found += 1
    return found


@lean_kernel
def list_ghosts(tasks: Ints, before: Ints, bars: Floats, scale: Scale, shapes: Floats, counts: Ints) -> None:
    for task in tasks:
        ghost = _between(_x(before[task, EST], scale), _x(before[task, LCT], scale), bars, task)
        _add(shapes, counts, integer(GHOST), ghost)


@lean_kernel
def place_holes(holes: Ints, bounds: Ints, bars: Floats, scale: Scale, boxes: Floats) -> None:
    for row in range(len(holes)):
        task = holes[row, OWNER]
        left = _x(max(holes[row, AFTER], bounds[task, EST]), scale)
        right = _x(min(holes[row, BEFORE], bounds[task, LST]), scale)
        boxes[row, LEFT], boxes[row, WIDTH] = left, max(right - left, 1.0)
        boxes[row, TOP], boxes[row, SIZE] = bars[task, TOP], bars[task, SIZE]


def warm_up() -> None:
    bounds, windows = read_only(np.zeros((0, 0), np.int64)), np.zeros((0, 0), np.int64)
    tasks, flags = np.zeros(0, np.int64), np.zeros(0, np.bool_)
    table, shapes, scale = np.zeros((0, 0)), np.zeros((0, 0, 0)), (0.0, 1.0, 0.0, 1.0)
    place_bars(bounds, bounds, windows, flags, flags, flags, scale, table, table)
    list_shapes(tasks, bounds, windows, flags, flags, table, scale, shapes, tasks, tasks)
    list_ghosts(tasks, bounds, table, scale, shapes, tasks)
    place_holes(windows, bounds, table, scale, table)
