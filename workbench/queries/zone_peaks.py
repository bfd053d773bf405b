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
    """The greatest share that a zone holds, at best and at worst. `time` is that of the worst."""

    envelope: Envelope
    best: float
    worst: float
    time: float

    @property
    def name(self) -> str:
        return self.envelope.supply.id.name

    def __str__(self) -> str:
        best, worst = format_share(self.best), format_share(self.worst)
        return best if best == worst else f"{best} at best, {worst} at worst"


def is_zone(supply: Supply) -> bool:
    return supply.id.kind == MEMORY.key and bool(supply.id.name)


def fill_of(supply: Supply, margins: Floats) -> Floats:
    """A curve of an envelope as (time, share of the capacity that is in use) rows."""
    times, free = supply.levels(margins).T
    return np.column_stack((times, ((supply.full - free) / (supply.full or 1)).round(_DIGITS)))


def zone_peaks(envelopes: Iterable[Envelope]) -> list[ZonePeak]:
    """Of those that are zones, the fullest first."""
    peaks = []
    for envelope in (each for each in envelopes if is_zone(each.supply)):
        worst = fill_of(envelope.supply, envelope.pessimistic)
        best = worst if envelope.is_exact else fill_of(envelope.supply, envelope.optimistic)
        time, share = worst[worst[:, 1].argmax()].tolist()
        peaks.append(ZonePeak(envelope, best[:, 1].max().item(), share, time))
    return sorted(peaks, key=lambda peak: (-peak.worst, -peak.best))
