"""Cuts the horizon into cells, and finds how the level can change in each.

Inside a cell the compulsory load is constant and the flow it leaves is linear and of one sign. The flow
into a battery is concave in the spare power, so what an optional load costs is convex in that load: the
chord to the lightest optional load bounds the cost from below, and the chord to all of them from above.
"""

import math
from typing import NamedTuple

import numpy as np

from netlander.model.units import MINUTE
from netlander.propagation.jit import Floats, Ints, kernel, lean_kernel
from netlander.propagation.store import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.resources.supply import Supply

# Columns of `cells`. BEST and WORST are the gains with no optional load and with all of it; FASTEST and
# SLOWEST bound the flow; TAIL is the most that can be lost after being full inside the cell. CHEAP and
# DEAR bound the cost of a unit of optional load, and HELD is the compulsory load of the movable tasks.
BEST, WORST, FASTEST, SLOWEST, TAIL, CHEAP, DEAR, HELD, OPTIONAL = range(9)
# Columns of the table of loads.
_SURE, _HELD, _MAYBE, _LIGHTEST = range(4)


class Course(NamedTuple):
    times: Floats
    cells: Floats
    place: Ints  # for each task, the indices in `times` of its four bounds


def block_length(horizon: float) -> float:
    """Moments at which the battery may have been full are grouped in blocks of this length."""
    return float(math.ceil(horizon / min(max(horizon / (40 * MINUTE), 256), 8192)))


def chart_course(supply: Supply, box: Ints, rate: Floats, movable: Ints) -> Course:
    extra = [box[:, :4].ravel()]
    if len(movable) and supply.kind == "energy":
        extra.append(np.arange(0, int(supply.horizon), int(block_length(supply.horizon))))
    elif len(movable):
        extra += [box[movable, EST] + box[movable, LONGEST], box[movable, LST] + box[movable, SHORTEST]]
    events = np.concatenate(extra)
    times, inflow, points = _merge(supply.marks, supply.inflow, events, np.argsort(events))
    place = points[: 4 * len(box)].reshape(-1, 4)
    limits = supply.charge_limit, supply.charge_factor, supply.load_limit
    times, cells = _fill_cells(times, inflow, place, rate, *limits)
    return Course(times, cells, place)


@kernel
def _merge(marks: Floats, inflow: Floats, events: Ints, order: Ints) -> tuple[Floats, Floats, Ints]:
    """Cut the supply's cells at the `events`, which `order` sorts, and find the point of each."""
    points = np.empty(len(events), np.int64)
    times, rows = np.empty(len(marks) + len(events)), np.empty((len(marks) + len(events), 3))
    times[0], count, event = marks[0], 0, 0
    for cell in range(len(marks) - 1):
        start, end = marks[cell], marks[cell + 1]
        rows[count, 0] = inflow[cell, 0]
        while event < len(events) and events[order[event]] < end:
            time = events[order[event]]
            if time > times[count]:
                share = (time - start) / (end - start)
                level = inflow[cell, 0] + (inflow[cell, 1] - inflow[cell, 0]) * share
                rows[count, 1], rows[count, 2] = level, 0.0
                count += 1
                times[count], rows[count, 0] = time, level
            points[order[event]] = count
            event += 1
        rows[count, 1], rows[count, 2] = inflow[cell, 1], inflow[cell, 2]
        count += 1
        times[count] = end
    for late in order[event:]:
        points[late] = count
    return times[: count + 1], rows[:count], points


@lean_kernel
def _flow(spare: float, limit: float, factor: float) -> float:
    return spare if spare < 0 else min(spare, limit) / factor


@lean_kernel
def _cost(spare: float, load: float, limit: float, factor: float) -> float:
    """The flow lost per unit of `load`."""
    if spare <= 0 or load <= 0:
        return 1.0
    return (_flow(spare, limit, factor) - _flow(spare - load, limit, factor)) / load


@lean_kernel
def _add_loads(loads: Floats, place: Ints, rate: Floats) -> None:
    for task in range(len(rate)):
        is_movable = place[task, EST] != place[task, LST] or place[task, ECT] != place[task, LCT]
        for cell in range(place[task, EST], place[task, LCT]):
            if place[task, LST] <= cell < place[task, ECT]:
                loads[cell, _SURE] += rate[task]
                loads[cell, _HELD] += rate[task] if is_movable else 0.0
            else:
                if loads[cell, _MAYBE] == 0 or rate[task] < loads[cell, _LIGHTEST]:
                    loads[cell, _LIGHTEST] = rate[task]
                loads[cell, _MAYBE] += rate[task]


@kernel
def _fill_cells(
    times: Floats, inflow: Floats, place: Ints, rate: Floats, limit: float, factor: float, load_limit: float
) -> tuple[Floats, Floats]:
    """Split cells where the spare power crosses 0 or the charge limit, and move `place` along."""
    loads = np.zeros((len(inflow), 4))
    _add_loads(loads, place, rate)
    cuts, cells = np.empty(3 * len(inflow) + 1), np.empty((3 * len(inflow), OPTIONAL + 1))
    moved = np.empty(len(times), np.int64)
    cuts[0], moved[0], count = times[0], 0, 0
    for cell in range(len(inflow)):
        first, last = inflow[cell, 0] - loads[cell, _SURE], inflow[cell, 1] - loads[cell, _SURE]
        maybe = max(0.0, min(loads[cell, _MAYBE], load_limit - loads[cell, _SURE]))
        left = first
        for piece in range(3):
            right, end = last, times[cell + 1]
            if piece < 2:
                right = 0.0 if (piece == 0) == (first < last) else limit
                if not min(left, last) < right < max(left, last):
                    continue
                end = times[cell] + (times[cell + 1] - times[cell]) * (right - first) / (last - first)
                if not cuts[count] < end < times[cell + 1]:
                    continue
            length, row = end - cuts[count], cells[count]
            high_left, high_right = _flow(left, limit, factor), _flow(right, limit, factor)
            low_left, low_right = _flow(left - maybe, limit, factor), _flow(right - maybe, limit, factor)
            row[BEST] = (high_left + high_right) / 2 * length + inflow[cell, 2]
            row[WORST] = (low_left + low_right) / 2 * length + inflow[cell, 2]
            row[FASTEST], row[SLOWEST] = max(high_left, high_right), min(low_left, low_right)
            row[TAIL] = 0.0
            if low_left > 0 > low_right:
                row[TAIL] = low_right * low_right / (low_left - low_right) / 2 * length
            row[CHEAP] = _cost(max(left, right), loads[cell, _LIGHTEST], limit, factor)
            row[DEAR] = _cost(min(left, right), maybe, limit, factor)
            row[HELD], row[OPTIONAL] = loads[cell, _HELD], maybe
            count += 1
            cuts[count], left = end, right
        moved[cell + 1] = count
    for task in range(len(place)):
        for bound in range(4):
            place[task, bound] = moved[place[task, bound]]
    return cuts[: count + 1], cells[:count]
