"""Finds the nearest dates to which a placed run can move, in one direction, to end a conflict.

The dates that work need not be one stretch, so bisection alone could miss the nearest. But a shortfall
lasts until the run takes enough less from the reservoir between its last refill and its lowest point. So the
search goes straight to the first date at which it does, tries it, and goes on from what is short there.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import ECT, LST
from netlander.resources.envelope.envelope import Envelope, Shortfall
from netlander.workbench.analysis import Analysis
from netlander.workbench.edits.drag_range import DragRange
from netlander.workbench.repair.least_change import Change, Scale
from netlander.workbench.repair.repairs import Attempt

_EVEN_DATES = 12  # tried across a run's allowed range, besides the edges of its holes
_MOST_LANDMARKS, _MOST_LEAPS = 64, 24
# A charging loss is summed over this many slices. For their error, a leap aims a little short.
_SLICES, _AIM = 256, 0.98


def nearest_move(
    change: Change, unit: Sequence[int], room: DragRange, present: Attempt, step: int, grid: int
) -> int | None:
    """The least amount that works and lands on a multiple of `step`. `change` moves the runs of `unit`.

    While requests float, a move can also help by making room for them, so dates across the range are tried.
    """
    scale, attempt, amount, leaps = change.scale(step), present, 0, 0
    landmarks = _landmarks(room, scale, change.scale(grid))
    while attempt.analysis:
        leap = least_leap(attempt, unit, change.sign) if leaps < _MOST_LEAPS else None
        is_only_way = leap is not None and not _has_other_ways(attempt.analysis, attempt)
        ahead = [] if is_only_way else landmarks[bisect_right(landmarks, amount) :][:1]
        if leap is not None and leap < math.inf:
            ahead += _first_allowed(room, scale, amount + max(math.ceil(leap), 1))
            leaps += 1
        if not ahead:
            return None
        bad, amount = amount, min(ahead)
        if (attempt := change.attempt(amount)).works:
            return scale.least(change.works, bad, amount)
    return None


def _has_other_ways(analysis: Analysis, attempt: Attempt) -> bool:
    """Whether a move can help without saving anything: by making room, or by freeing a zone's link."""
    return bool(analysis.is_floating.any()) or any(
        analysis.envelopes[i].is_shared for i, _ in attempt.shortfalls
    )


def least_leap(attempt: Attempt, unit: Sequence[int], sign: int) -> float | None:
    """How far the runs must go on to end the shortfalls of an attempt. None if those do not tell."""
    analysis = attempt.analysis
    leaps = [
        _least_shift(analysis.envelopes[index], shortfall, unit, sign)
        for index, shortfall in attempt.shortfalls
        if analysis and not analysis.is_short_by_its_own_deductions(index)
    ]
    return max(leaps, default=None)


def too_small(attempt: Attempt) -> set[int]:
    """The users that take less in a shortfall than is missing. None of them can end it alone."""
    found = set[int]()
    for index, (since, _, deepest, missing) in attempt.shortfalls:
        if attempt.analysis:
            envelope = attempt.analysis.envelopes[index]
            tasks, amounts = envelope.consumers(since, deepest)
            found.update(tasks[amounts < missing - envelope.tolerance].tolist())
    return found


def _least_shift(envelope: Envelope, shortfall: Shortfall, unit: Sequence[int], sign: int) -> float:
    """At which the runs cost the reservoir as much less as is missing; infinite if they never do."""
    is_moved = np.isin(envelope.tasks, unit)
    runs = envelope.bounds[is_moved][:, [LST, ECT]]
    times, costs = _running_costs(envelope, shortfall, envelope.rate[is_moved], np.flatnonzero(~is_moved))
    shifts = np.unique(np.append(0, np.maximum(sign * (times[:, None] - runs.ravel()), 0)))
    used = np.zeros(len(shifts))
    for (start, end), cost in zip(runs.tolist(), costs, strict=True):
        used += np.interp(end + sign * shifts, times, cost) - np.interp(start + sign * shifts, times, cost)
    saved = used[0] - used
    need = (shortfall.missing - envelope.tolerance) * (1 if envelope.supply.is_stepped else _AIM)
    if not (is_enough := saved >= need).any():
        return math.inf
    last = int(is_enough.argmax())
    return float(np.interp(need, saved[last - 1 : last + 1], shifts[last - 1 : last + 1])) if last else 0.0


def _running_costs(
    envelope: Envelope, shortfall: Shortfall, rates: Floats, others: Ints
) -> tuple[Floats, list[Floats]]:
    """Times through a shortfall; and for each rate, what running at it until each time costs the level.

    A run costs less while there is inflow that the `others`, rows of the envelope, leave over.
    """
    supply, (since, _, deepest, _) = envelope.supplies[0], shortfall
    if supply.is_stepped:
        times = np.array([since, deepest], np.float64)
        return times, [rate * (times - since) for rate in rates]
    starts, ends = envelope.bounds[others, LST], envelope.bounds[others, ECT]
    is_in = (starts < ends) & (starts < deepest) & (ends > since)
    edges, rate = np.append(starts[is_in], ends[is_in]), envelope.rate[others][is_in]
    cuts = np.concatenate((np.linspace(since, deepest, _SLICES), supply.marks, edges))
    times = np.unique(cuts.clip(since, deepest))
    middles, order = (times[:-1] + times[1:]) / 2, edges.argsort(kind="stable")
    load = np.append(0, np.append(rate, -rate)[order].cumsum())[edges[order].searchsorted(middles)]
    cell = (supply.marks.searchsorted(middles, "right") - 1).clip(0, len(supply.inflow) - 1)
    first, last = supply.inflow[cell, :2].T
    spare = first + (last - first) * (middles - supply.marks[cell]) / np.diff(supply.marks)[cell] - load

    def gain(net: Floats) -> Floats:
        return np.where(net < 0, net, np.minimum(net, supply.charge_limit) / supply.charge_factor)

    return times, [np.append(0, ((gain(spare) - gain(spare - r)) * np.diff(times)).cumsum()) for r in rates]


def _first_allowed(room: DragRange, scale: Scale, least: int) -> list[int]:
    """The first amount of the scale, from `least` on, that ends in the range; if there is one."""
    for near, far in _spans(room, scale):
        if (amount := scale.up(max(least, near))) <= far:
            return [amount]
    return []


def _spans(room: DragRange, scale: Scale) -> list[list[int]]:
    """The allowed stretches as amounts, in the order in which a move meets them."""
    return sorted(sorted(scale.sign * (stop.time - scale.origin) for stop in span) for span in room.spans)


def _landmarks(room: DragRange, scale: Scale, grid: Scale) -> list[int]:
    """The ends of each allowed stretch, and even dates across them all."""
    first, last, found = room.first.time, room.last.time, set[int]()
    dates = (first + (last - first) * number // _EVEN_DATES for number in range(_EVEN_DATES))
    even = [grid.up(scale.sign * (date - scale.origin)) for date in dates]
    for near, far in _spans(room, scale):
        found |= {each for each in (scale.up(near), scale.down(far), *even) if max(near, 1) <= each <= far}
    return sorted(found)[:_MOST_LANDMARKS]
