"""How full the zones of a memory get, as shares of their capacities."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.units import format_share
from netlander.resources.envelope.envelope import Envelope
from netlander.resources.reservoirs.memory import MEMORY
from netlander.resources.reservoirs.supply import Supply

_DIGITS = 9  # Beyond these, a share is rounding.


class ZonePeak(NamedTuple):
    """The greatest share that a zone holds from now on, at best and at worst. `time` is that of the worst."""

    envelope: Envelope
    best: float
    worst: float
    time: float
    curve: Floats  # at worst, as `percentages` gives it

    @property
    def name(self) -> str:
        return self.envelope.supply.id.name

    def __str__(self) -> str:
        best, worst = format_share(self.best), format_share(self.worst)
        return best if best == worst else f"{best} at best, {worst} at worst"


def is_zone(supply: Supply) -> bool:
    return supply.id.kind == MEMORY.key and bool(supply.id.name)


def percentages(supply: Supply, margins: Floats) -> Floats:
    """A curve of an envelope as (time, percentage of the capacity that is in use) rows."""
    rows = supply.levels(margins).copy()
    rows[:, 1] = (supply.full - rows[:, 1]) * (100 / (supply.full or 1))
    return rows


def share_of(percentage: float) -> float:
    return round(percentage / 100, _DIGITS)


def zone_peaks(envelopes: Iterable[Envelope]) -> list[ZonePeak]:
    """Of those that are zones, the fullest first."""
    peaks = []
    for envelope in (each for each in envelopes if is_zone(each.supply)):
        supply = envelope.supply
        curve = percentages(supply, envelope.pessimistic)
        judged = supply.judged(curve)
        time, worst = judged[judged[:, 1].argmax()].tolist()
        best = (
            worst
            if envelope.is_exact
            else supply.judged(percentages(supply, envelope.optimistic))[:, 1].max()
        )
        peaks.append(ZonePeak(envelope, share_of(float(best)), share_of(worst), time, curve))
    return sorted(peaks, key=lambda peak: (-peak.worst, -peak.best))


def fills_around(envelopes: Iterable[Envelope], time: int) -> dict[str, tuple[float, float]]:
    """For each zone, at worst: the share that it holds at a time, and the most that it holds from then on."""
    found = {}
    for peak in zone_peaks(envelopes):
        times, held = peak.curve.T
        present = float(np.interp(time, times, held))
        found[peak.name] = share_of(present), share_of(float(held[times >= time].max(initial=present)))
    return found
