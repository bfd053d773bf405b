"""How the front of each memory or zone moves, under runs that have dates."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.plan import Memory, Probe
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST
from netlander.model.units import SECOND
from netlander.resources.delivery.carriers import Carriers, measured_holdings
from netlander.resources.zones.draining import HELD, TIME, Writes, drain
from netlander.resources.zones.link import Link, ranks_between

MEASUREMENT = -1
# What is put down to rounding: a share of all that is written, and one of a time.
_ROUNDING, _TIME_ROUNDING = 1e-12, 1e-15


class Runs(NamedTuple):
    """Those that write something."""

    store: Ints
    start: Ints
    end: Ints
    rate_bps: Floats


class Written(NamedTuple):
    """The bits that one store has taken in by each time, with those that it began with."""

    times: Floats
    bits: Floats

    @staticmethod
    def of(runs: Runs, store: int, initial: float, horizon: int) -> "Written":
        is_own = runs.store == store
        edges = np.concatenate((runs.start[is_own], runs.end[is_own])).clip(0, horizon)
        times, at = np.unique(np.append(edges, [0.0, horizon]), return_inverse=True)
        signs = np.repeat([1.0, -1.0], is_own.sum())
        running, rates = (
            np.bincount(at[:-2], steps, len(times)).cumsum()[:-1]
            for steps in (signs, signs * np.tile(runs.rate_bps[is_own], 2))
        )
        gains = rates.clip(0) * (running > 0) * np.diff(times) / SECOND
        return Written(times, np.append(initial, gains).cumsum())

    def at(self, times: Floats | Ints) -> Floats:
        found: Floats = np.interp(times, self.times, self.bits)
        return found


class Queue(NamedTuple):
    """The moves of a store's front, in order: each goes steadily from `before` to `after`.

    A measurement that finds more than was predicted moves the front back.
    """

    start: Floats
    end: Floats
    before: Floats
    after: Floats
    carrier: Ints  # its row of the carriers, or MEASUREMENT
    written: Written
    left: float  # bits on board at the horizon
    tolerance: float


def queues_of(probe: Probe, memory: Memory, carriers: Carriers, runs: Runs) -> list[Queue]:
    """One for each store."""
    horizon = int(carriers.times[-1])
    measured = measured_holdings(probe, memory, horizon)
    initial = [store.capacity_bit - store.initial_free_bit for store in memory.stores]
    if not memory.is_continuous:
        return [_in_steps(carriers, Written.of(runs, 0, initial[0], horizon), measured)]
    if not memory.zones:
        written = Written.of(runs, 0, measured.get(0, initial)[0], horizon)
        return [_as_fluid(carriers, written, _history_alone(carriers, written, measured), list(measured))]
    return [
        _as_fluid(carriers, Written.of(runs, store, history[0, HELD], horizon), history, list(measured))
        for store, history in enumerate(histories_of(probe, memory, carriers, runs))
    ]


def _in_steps(carriers: Carriers, written: Written, measured: dict[int, list[float]]) -> Queue:
    front, moves = 0.0, list[tuple[float, float, float, int]]()
    rows = zip(
        carriers.times.tolist(), carriers.bits.tolist(), written.at(carriers.times).tolist(), strict=True
    )
    for row, (time, bits, back) in enumerate(rows):
        if bits:
            moves.append((time, front, front := min(front + bits, back), row))
        if time in measured:
            moves.append((time, front, front := back - measured[time][0], MEASUREMENT))
    times, before, after, carrier = np.array(moves).reshape(-1, 4).T
    total = written.bits.item(-1)
    return Queue(
        times, times, before, after, carrier.astype(np.int64), written, total - front, _ROUNDING * total
    )


def _history_alone(carriers: Carriers, written: Written, measured: dict[int, list[float]]) -> Floats:
    """(time, held) rows of a memory with no zones, which need not wait for their kernels to be compiled."""
    times = np.union1d(carriers.times, written.times)
    carrier = carriers.times.searchsorted(times[1:])
    sent = carriers.bits[carrier] * np.diff(times) / np.diff(carriers.times)[carrier - 1]
    gains, held = np.diff(written.at(times)) - sent, written.bits.item(0)
    rows = [(0.0, held)]
    for (start, end), gain in zip(pairwise(times.tolist()), gains.tolist(), strict=True):
        if 0 < held < -gain:
            rows.append((start + (end - start) * held / -gain, 0.0))
        rows.append((end, held := max(held + gain, 0.0)))
        if end in measured:
            rows.append((end, held := measured[end][0]))
    return np.array(rows)


def histories_of(probe: Probe, memory: Memory, carriers: Carriers, runs: Runs) -> list[Floats]:
    """What each zone holds, as `zones.draining` gives it."""
    marks = carriers.times
    measured = measured_holdings(probe, memory, int(marks[-1]))
    initial = measured.pop(0, [store.capacity_bit - store.initial_free_bit for store in memory.stores])
    ranks = ranks_between(probe, marks)
    found = np.full(ranks.shape, np.nan)
    for time, held in measured.items():
        found[marks.searchsorted(time) - 1] = held
    link = Link(marks, carriers.bits[1:] / np.diff(marks), ranks, ranks.argsort(axis=1, kind="stable"), found)
    bounds = np.zeros((len(runs.start), LONGEST + 1), np.int64)
    bounds[:, [EST, LST]], bounds[:, [ECT, LCT]] = runs.start[:, None], runs.end[:, None]
    writes, is_asked = Writes(runs.store, bounds, runs.rate_bps / SECOND), np.zeros(len(initial), np.bool_)
    return drain(link, np.array(initial, np.float64), writes, True, is_asked).histories


def held_at(history: Floats, times: Floats, is_after: bool) -> Floats:
    """Just before some times, or just after them. The two differ at a measurement."""
    rows = history[:, TIME].searchsorted(times, "right" if is_after else "left")
    first, last = history[np.maximum(rows - 1, 0)], history[np.minimum(rows, len(history) - 1)]
    length = last[:, TIME] - first[:, TIME]
    share = np.divide(times - first[:, TIME], length, out=np.zeros(len(times)), where=length > 0)
    held: Floats = first[:, HELD] * (1 - share) + last[:, HELD] * share
    return held


def _as_fluid(carriers: Carriers, written: Written, history: Floats, measured: list[int]) -> Queue:
    times = np.unique(np.concatenate((carriers.times, written.times, history[:, TIME].clip(0))))
    back = written.at(times)
    arriving, leaving = (back - held_at(history, times, is_after) for is_after in (False, True))
    carrier = carriers.times.searchsorted(times)
    flows, jumps = np.flatnonzero(carriers.bits[carrier[1:]] > 0) + 1, times.searchsorted(measured)
    order = np.argsort(np.concatenate((flows, jumps)), kind="stable")

    def merged(of_flows: Floats | Ints, of_jumps: Floats) -> Floats:
        return np.concatenate((of_flows, of_jumps), dtype=np.float64)[order]

    fastest = (carriers.bits[1:] / np.diff(carriers.times)).max()
    return Queue(
        start=merged(times[flows - 1], times[jumps]),
        end=merged(times[flows], times[jumps]),
        before=merged(leaving[flows - 1], arriving[jumps]),
        after=merged(arriving[flows], leaving[jumps]),
        carrier=merged(carrier[flows], np.full(len(jumps), MEASUREMENT)).astype(np.int64),
        written=written,
        left=history.item(-1, HELD),
        tolerance=_ROUNDING * back[-1] + _TIME_ROUNDING * times[-1] * fastest,
    )
