"""What the past and the measurements settle of one probe's zones, before any ranks are chosen."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.plan import Probe
from netlander.resources.delivery.carriers import carriers_of, measured_holdings
from netlander.resources.delivery.queues import Runs, held_at, histories_of
from netlander.resources.delivery.routes import Routes
from netlander.resources.zones.draining import HELD, TIME


class Recording(NamedTuple):
    """Data that is written to the zone of this number, at a steady rate."""

    zone: int
    start: int
    end: int
    rate_bps: float


class History(NamedTuple):
    """No rank is chosen before `since`. Amounts are the bits that each zone holds."""

    since: int
    peak: Floats  # from now until then
    known: dict[int, Floats]  # then, and at each later measurement
    held_back: int  # how many contacts keep their ranks though they are neither missed nor begun


def history_of(probe: Probe, horizon: int, recordings: Sequence[Recording], now: int | None) -> History:
    assert probe.memory
    memory, first, (since, held_back) = probe.memory, max(now or 0, 0), _settled(probe, horizon, now)
    known = {time: np.array(held) for time, held in measured_holdings(probe, memory, horizon).items()}
    later = {time: held for time, held in known.items() if time > since}
    if not since:
        initial = np.array([zone.capacity_bit - zone.initial_free_bit for zone in memory.zones], np.float64)
        return History(0, known.get(0, initial), later, held_back)
    table = np.array(recordings, np.float64).reshape(-1, 4).T.copy()
    zone, start, end = table[:3].astype(np.int64)
    carriers = carriers_of(probe, memory, Routes({}, frozenset()), horizon)
    histories = histories_of(probe, memory, carriers, Runs(zone, start, end, table[3]))
    ends = np.array([held_at(rows, np.array([first, since], np.float64), True) for rows in histories])
    between = [
        rows[(first < rows[:, TIME]) & (rows[:, TIME] <= since), HELD].max(initial=0) for rows in histories
    ]
    return History(since, np.maximum(ends.max(axis=1), between), {since: ends[:, 1]} | later, held_back)


def _settled(probe: Probe, horizon: int, now: int | None) -> tuple[int, int]:
    """The end of the last contact that must keep its ranks, and the number of others before it.

    Contacts that overlap are ranked together, so one that has begun, or is missed, settles them all.
    """
    live = sorted((c for c in probe.contacts if max(c.start, 0) < min(c.end, horizon)), key=lambda c: c.start)
    free = [c for c in live if not c.missed and (now is None or c.start >= now)]
    missed = (c for c in live if c.missed and any(o.start < c.end and c.start < o.end for o in free))
    since = max([-math.inf if now is None else now, *(c.end for c in missed)])
    for contact in live:
        if contact.start < since:
            since = max(since, contact.end)
    return int(min(max(since, 0), horizon)), sum(contact.start < since for contact in free)
