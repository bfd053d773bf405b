"""Measured levels, against what the curves predicted."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats
from netlander.resources.envelope.envelope import Envelope
from netlander.resources.reservoirs.supply import Supply


class Reading(NamedTuple):
    """One measured level. The prediction starts from the measurement before."""

    supply: Supply
    time: int
    measured: float
    best: float
    worst: float

    @property
    def difference(self) -> float:
        """How far it lies above the prediction, or under it if negative. Inside a range, 0."""
        return self.measured - min(max(self.measured, self.worst), self.best)

    @property
    def prediction(self) -> str:
        return in_words(self.supply, self.best, self.worst)

    @property
    def verdict(self) -> str:
        """As in `2 Wh less`."""
        kind = self.supply.kind
        if abs(self.difference) <= max(kind.negligible, 1e-9 * self.supply.full):
            return "as predicted"
        return f"{kind.format(abs(self.difference))} {'more' if self.difference > 0 else 'less'}"

    def __str__(self) -> str:
        return (
            f"measured {self.supply.kind.format(self.measured)}, predicted {self.prediction}: {self.verdict}"
        )


def in_words(supply: Supply, best: float, worst: float) -> str:
    return " to ".join(dict.fromkeys(map(supply.kind.format, (worst, best))))


def predicted(envelope: Envelope, times: Sequence[int]) -> list[tuple[float, float]]:
    """The level at best and at worst at each of some rising times: after a release, before a measurement."""
    supply, at = envelope.supply, np.array(times, np.float64)
    refills = supply.refills() if supply.is_stepped else {}
    freed = np.array([refills.get(time, 0.0) for time in times])
    curves = envelope.curves_over(max(times[0] - 1, 0), min(times[-1] + 1, supply.horizon))
    sides = np.array([np.minimum(_before(supply.levels(rows), at) + freed, supply.full) for rows in curves])
    if times[0] == 0:
        sides[:, 0] = supply.kind.supply(supply.probe, supply.id.name, int(supply.horizon)).first_level
    return [(best, min(best, worst)) for best, worst in sides.T.tolist()]


def readings_of(envelope: Envelope) -> list[Reading]:
    """Those inside the horizon, in order."""
    supply = envelope.supply
    if not supply.probe.measurements:
        return []
    levels = supply.kind.measured(supply.probe, supply.id.name)
    times = sorted(time for time in levels if 0 <= time <= supply.horizon)
    pairs = zip(times, predicted(envelope, times) if times else (), strict=True)
    return [Reading(supply, time, levels[time], *sides) for time, sides in pairs]


def readings_in(envelopes: Iterable[Envelope]) -> list[Reading]:
    return sorted((each for envelope in envelopes for each in readings_of(envelope)), key=lambda r: r.time)


def _before(rows: Floats, times: Floats) -> Floats:
    """At a jump, the level before it."""
    after = rows[:, 0].searchsorted(times).clip(1, len(rows) - 1)
    (start, first), (end, last) = rows[after - 1].T, rows[after].T
    levels: Floats = first + (last - first) * (times - start) / np.where(end > start, end - start, 1)
    return levels
