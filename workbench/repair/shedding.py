"""Chooses the runs to give up so that a memory or battery no longer runs out."""

import heapq
from collections.abc import Sequence

import numpy as np

from netlander.model.arrays import Bools, Floats, Ints
from netlander.model.task_bounds import LST
from netlander.resources.envelope.envelope import Envelope, Shortfall
from netlander.resources.overlaps import least_overlap
from netlander.workbench.repair.budget import Budget

_ROUNDS, _MOST_RECONSIDERED = 16, 24


def shed(
    envelope: Envelope,
    targets: Sequence[Shortfall],
    relieved: Ints,
    worth: Floats,
    budget: Budget,
    work: float,
) -> list[int]:
    """Choose few tasks, of little `worth`, so that the `targets` end once those tasks take their `relieved`
    bounds.

    The list is empty if none were found. Charging losses make a saving worth less than it seems, so the
    choice takes several rounds, each of which costs `work`.
    """
    bounds, latest = envelope.bounds, envelope
    is_shed = np.zeros(len(bounds), np.bool_)

    def still_short() -> list[Shortfall]:
        nonlocal latest
        budget.charge(work)
        new = np.where(is_shed[:, None], relieved, bounds)
        earlier = latest if type(latest) is Envelope else None  # Only a plain one has pages to reuse.
        latest = Envelope(envelope.supplies[0], envelope.tasks, new, envelope.rate, earlier)
        return [
            left
            for left in latest.shortfalls
            if any(left.empty <= target.deepest and target.empty <= left.deepest for target in targets)
        ]

    shortfalls, chosen = list(targets), list[int]()
    for _ in range(_ROUNDS):
        picks = [_pick(latest, shortfall, relieved, worth, is_shed) for shortfall in shortfalls]
        if not all(picks) or not budget.allows():
            return []
        chosen += (row for own in picks for row in own)
        if not (shortfalls := still_short()):
            break
    else:
        return []
    # Of a few tasks, put back each that turns out not to be needed, the most valuable first.
    for row in sorted(chosen, key=lambda row: -worth[row]):
        if len(chosen) <= _MOST_RECONSIDERED and budget.allows():
            is_shed[row] = False
            is_shed[row] = bool(still_short())
    tasks: list[int] = envelope.tasks[is_shed].tolist()
    return tasks


def _pick(
    envelope: Envelope, shortfall: Shortfall, relieved: Ints, worth: Floats, is_shed: Bools
) -> list[int]:
    """Follow the level, and at each new low shed the begun task that saves the most for its worth."""
    since, empty, deepest, missing = shortfall
    savings = least_overlap(envelope.bounds, since, deepest) - least_overlap(relieved, since, deepest)
    savings *= envelope.rate
    rows = np.flatnonzero((savings > 0) & ~is_shed)
    rows = rows[np.argsort(envelope.bounds[rows, LST], kind="stable")]
    if savings[rows].sum() < missing - envelope.tolerance:
        return []
    waiting = list(
        zip(*(each.tolist() for each in (envelope.bounds[rows, LST], rows, savings[rows])), strict=True)
    )
    curve = envelope.optimistic
    lows = curve[(curve[:, 0] >= empty) & (curve[:, 0] < deepest) & (curve[:, 1] < -envelope.tolerance)]
    begun: list[tuple[float, int, int, float]] = []
    picked, saved, count = [], 0.0, 0
    for time, level in [*lows.tolist(), (deepest, -missing)]:
        while count < len(waiting) and waiting[count][0] < time:
            start, row, saving = waiting[count]
            heapq.heappush(begun, (worth.item(row) / saving, -start, row, saving))
            count += 1
        while begun and level + saved < 0:
            *_, row, saving = heapq.heappop(begun)
            picked.append(row)
            saved += saving
    is_shed[picked] = True
    return picked
