"""Steps a level through the cells. With nothing movable this is the exact simulation; otherwise it
sharpens the bounds that the terms gave, and fills in what can happen between their points."""

import numpy as np

from netlander.propagation.jit import Flags, Floats, Ints, kernel, lean_kernel
from netlander.resources.course import BEST, FASTEST, OPTIONAL, SLOWEST, TAIL, WORST


@lean_kernel
def step_optimistic(cells: Floats, capacity: float, level: Floats, origin: Ints, bent: Flags) -> None:
    """Lower `level` to what the compulsory load alone allows. `origin` starts the stretch to blame."""
    was_changed = False
    for cell in range(len(cells)):
        reached = level[cell] + cells[cell, BEST]
        is_changed = min(reached, capacity) < level[cell + 1]
        if is_changed:
            level[cell + 1] = min(reached, capacity)
            origin[cell + 1] = origin[cell] if reached < capacity else cell + 1
        # One term is convex inside a cell, so its chord is a bound.
        bent[cell] = was_changed or is_changed or origin[cell] != origin[cell + 1]
        was_changed = is_changed


@lean_kernel
def step_pessimistic(cells: Floats, capacity: float, level: Floats, bent: Flags) -> None:
    """Raise `level` to what is left even if all that can run does run."""
    was_changed = False
    for cell in range(len(cells)):
        reached = min(level[cell] + cells[cell, WORST], capacity - cells[cell, TAIL])
        is_changed = reached > level[cell + 1]
        level[cell + 1] = min(max(reached, level[cell + 1]), capacity)
        bent[cell] |= was_changed or is_changed or (cells[cell, SLOWEST] < 0 < cells[cell, BEST])
        was_changed = is_changed


@kernel
def floors(times: Floats, cells: Floats, level: Floats) -> Floats:
    """A strict lower bound of the level in each cell, from the pessimistic `level` at its ends."""
    floor = np.empty(len(cells))
    for cell in range(len(cells)):
        floor[cell] = min(level[cell], level[cell + 1])
        fall, rise = -cells[cell, SLOWEST], cells[cell, FASTEST]
        if fall > 0 and rise > 0 and cells[cell, OPTIONAL] > 0:
            length = times[cell + 1] - times[cell]
            turn = (level[cell] - level[cell + 1] + rise * length) / (fall + rise)
            floor[cell] = min(floor[cell], level[cell] - fall * min(max(turn, 0.0), length))
    return floor


@kernel
def polyline(
    times: Floats, cells: Floats, capacity: float, level: Floats, bent: Flags, upper: bool
) -> Floats:
    """(time, level) rows that bound the level between the points too, to within the solar curve's bulge."""
    rows = np.empty((3 * len(times), 2))
    rows[0, 0], rows[0, 1], count = times[0], level[0], 1
    for cell in range(len(cells)):
        length, start, end = times[cell + 1] - times[cell], level[cell], level[cell + 1]
        # The bound leaves at one extreme pace and arrives at the other.
        leave, arrive = cells[cell, BEST if upper else WORST], cells[cell, WORST if upper else BEST]
        if upper:
            arrive = min(arrive, 0.0)  # A full battery hides what it would have gained.
        turn = 1.0
        if bent[cell] and leave != arrive:
            turn = min(max((end - start - arrive) / (leave - arrive), 0.0), 1.0)
        if not upper and leave > 0 and start + leave > capacity:
            turn = 1.0
        if length > 0 and (bent[cell] or not upper):
            if start < capacity < start + leave * turn:
                rows[count, 0] = times[cell] + length * (capacity - start) / leave
                rows[count, 1] = capacity if upper else end
                count += 1
            if 1e-9 < turn < 1 - 1e-9:
                rows[count, 0] = times[cell] + length * turn
                rows[count, 1] = min(start + leave * turn, capacity)
                count += 1
        rows[count, 0], rows[count, 1] = times[cell + 1], end
        count += 1
    return rows[:count]
