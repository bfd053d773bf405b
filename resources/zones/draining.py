"""Simulates what the zones of one memory hold, for the least or the most that their tasks can write.

The most is that a task writes all through its window, which is far more than it can in all. So each zone has
a second queue, fed by every task's longest run at its latest. The zone never holds more than that queue and
the data of the tasks whose windows are still open. Likewise, the least is a task's compulsory part, and the
second queue is fed by its shortest run at its earliest.
"""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Floats, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.propagation.jit import kernel
from netlander.resources.envelope.cells import point_at
from netlander.resources.zones.link import Link
from netlander.resources.zones.sharing import share_out

# Columns of a zone's history. A row holds from its TIME until that of the next.
TIME, HELD, OFFERED, _ZONE = range(4)


class Writes(NamedTuple):
    """A row for each task and zone that it can write to."""

    zone: Ints
    bounds: Ints
    rate: Floats


class Drained(NamedTuple):
    """HELD is only true for a zone with no movable task, and OFFERED for one that was asked for."""

    histories: list[Floats]
    quiet: Floats  # times at which all that was written before is forgotten: all is empty, or measured


def drain(link: Link, held: Floats, writes: Writes, is_most: bool, is_asked: Bools) -> Drained:
    """From what each zone `held` at the start. A zone with a movable task must be one that `is_asked` for."""
    est, lst, ect, lct = (writes.bounds[:, column] for column in (EST, LST, ECT, LCT))
    main = (est, lct) if is_most else (lst, np.maximum(lst, ect))
    second, unsettled = main, main
    if is_asked.any() and is_most:
        second = lct - np.minimum(writes.bounds[:, LONGEST], lct - est), lct
    elif is_asked.any():
        length = np.maximum(writes.bounds[:, SHORTEST], ect - lst)
        second, unsettled = (ect - length, ect), (ect - length, np.maximum(ect, lst + length))
    edges = (*main, *second, *unsettled) if is_asked.any() else main
    times = np.concatenate((link.marks, *edges)).clip(0, link.marks[-1])
    times.sort()
    times = times[np.append(True, times[1:] > times[:-1])]
    loads = _sum_spans(times, writes.zone, np.column_stack(main), writes.rate, len(held), 0)
    second_loads = open_data = loads
    if is_asked.any():
        volumes = writes.rate * (second[1] - second[0]) * ((est != lst) | (ect != lct))
        second_loads = _sum_spans(times, writes.zone, np.column_stack(second), writes.rate, len(held), 0)
        open_data = _sum_spans(times, writes.zone, np.column_stack(unsettled), volumes, len(held), 1)
    rows, is_quiet = _simulate(link, times, held, loads, second_loads, open_data, is_most, is_asked)
    zones = rows[:, _ZONE].astype(np.min_scalar_type(len(held)))
    ends = np.bincount(zones).cumsum().tolist()
    rows = rows.take(zones.argsort(kind="stable"), axis=0)
    return Drained([rows[first:stop] for first, stop in zip([0, *ends], ends, strict=False)], times[is_quiet])


@kernel
def _sum_spans(times: Floats, zone: Ints, spans: Ints, amounts: Floats, zones: int, skip: int) -> Floats:
    """For each zone and cell, the sum of the amounts whose spans cover it, less their last `skip` cells."""
    sums = np.zeros((zones, len(times) - 1))
    for row in range(len(spans)):
        own, amount = sums[zone[row]], amounts[row]
        for cell in range(
            point_at(times, float(spans[row, 0])), point_at(times, float(spans[row, 1])) - skip
        ):
            own[cell] += amount
    return sums


@kernel
def _simulate(
    link: Link,
    times: Floats,
    first_held: Floats,
    loads: Floats,
    second_loads: Floats,
    open_data: Floats,
    is_most: bool,
    is_asked: Bools,
) -> tuple[Floats, Bools]:
    """The rows of all the histories in order of time, and whether each of the `times` is quiet."""
    zones, part, count = len(first_held), 0, 0
    held, queue = first_held.copy(), first_held.copy()
    wants, flow = np.full(zones, np.nan), np.full(zones, np.nan)
    offered, noted = np.zeros(zones), np.zeros(zones)
    rows, is_quiet = np.empty((2 * len(times) + 3 * zones, _ZONE + 1)), np.zeros(len(times), np.bool_)
    for cell in range(len(times) - 1):
        is_changed = times[cell] >= link.marks[part + 1]
        part += is_changed
        left = times[cell + 1] - times[cell]
        while left > 0:  # Each round ends with the cell, or when a zone becomes empty.
            if count + 3 * zones > len(rows):
                rows = np.concatenate((rows, rows))
            for zone in range(zones):
                want = np.inf if held[zone] > 0 else loads[zone, cell]
                is_changed, wants[zone] = is_changed or want != wants[zone], want
            if is_changed and link.rate[part] > 0:
                share_out(link.rate[part], wants, link.ranks[part], link.order[part], is_asked, offered)
            elif is_changed:
                offered[:] = 0.0
            is_changed = False
            length, emptied = left, -1
            for zone in range(zones):
                change = loads[zone, cell] - min(wants[zone], offered[zone])
                if change != flow[zone] or (is_asked[zone] and offered[zone] != noted[zone]):
                    rows[count, TIME], rows[count, HELD] = times[cell + 1] - left, held[zone]
                    rows[count, OFFERED], rows[count, _ZONE] = offered[zone], zone
                    flow[zone], noted[zone], count = change, offered[zone], count + 1
                if held[zone] + change * length < 0:
                    length, emptied = held[zone] / -change, zone
            for zone in range(zones):
                held[zone] = 0.0 if zone == emptied else max(held[zone] + flow[zone] * length, 0.0)
                if is_asked[zone]:
                    queue[zone] = max(queue[zone] + (second_loads[zone, cell] - offered[zone]) * length, 0.0)
            left -= length
        is_quiet[cell + 1] = True
        for zone in range(zones):
            if is_asked[zone] and is_most:
                held[zone] = min(held[zone], queue[zone] + open_data[zone, cell])
            elif is_asked[zone]:
                held[zone] = max(held[zone], queue[zone] - open_data[zone, cell])
            is_quiet[cell + 1] &= held[zone] == 0 and not (is_asked[zone] and queue[zone] > 0)
        if times[cell + 1] == link.marks[part + 1] and not np.isnan(link.measured[part, 0]):
            is_quiet[cell + 1] = True
            for zone in range(zones):  # A row for the level that was expected; the next one has the jump.
                rows[count, TIME], rows[count, HELD] = times[cell + 1], held[zone]
                rows[count, OFFERED], rows[count, _ZONE], count = offered[zone], zone, count + 1
                held[zone], queue[zone], flow[zone] = (
                    link.measured[part, zone],
                    link.measured[part, zone],
                    np.nan,
                )
    for zone in range(zones):
        rows[count, TIME], rows[count, HELD], rows[count, OFFERED] = times[-1], held[zone], 0.0
        rows[count, _ZONE], count = zone, count + 1
    return rows[:count], is_quiet
