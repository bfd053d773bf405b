"""A band holds the level of every completion that keeps its windows, links, exclusions and capacities."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.caching import cached
from netlander.resources.envelope.envelope import Envelope, Shortfall
from netlander.resources.envelope.wrapper import Wrapper
from netlander.resources.tightening.piecewise_linear import higher, lower


class Band(NamedTuple):
    """An upper and a lower curve of (time, level) rows. If it `is_safe`, no completion runs out."""

    optimistic: Floats
    pessimistic: Floats
    is_safe: bool


def hull(cases: Sequence[Band | Envelope]) -> Band:
    """The band that covers some cases, of which at least one holds."""
    return Band(
        reduce(higher, (case.optimistic for case in cases)),
        reduce(lower, (case.pessimistic for case in cases)),
        all(case.is_safe for case in cases),
    )


def common(one: Band | Envelope, other: Band | Envelope) -> Band:
    """The intersection of two bands that both hold."""
    return Band(
        lower(one.optimistic, other.optimistic),
        higher(one.pessimistic, other.pessimistic),
        one.is_safe or other.is_safe,
    )


class NarrowedEnvelope(Wrapper):
    """An envelope that is not short, with its curves cut down to a band. The rest is the plain envelope's."""

    def __init__(self, plain: Envelope, band: Band) -> None:
        super().__init__(plain)
        self.optimistic, low, self.is_safe = common(plain, band)
        self.pessimistic = lower(low, self.optimistic)  # Two bands can only part if no completion is left.
        self._judged = self.supply.judged(self.pessimistic)

    @cached
    def risks(self) -> list[Shortfall]:
        """What is left of the plain envelope's risks."""
        if self.is_safe:
            return []
        wide = self.plain.risks
        below = np.flatnonzero(self._judged[:, 1] < -self.tolerance)
        runs = np.split(below, np.flatnonzero(np.diff(below) > 1) + 1) if len(below) and wide else []
        left = [self._dip(run, wide) for run in runs]
        # A curve is straight where the level may sag, so it can hide a slight risk.
        return left or wide

    @property
    def is_exact(self) -> bool:
        return False

    @property
    def worst(self) -> float:
        return float(self._judged[:, 1].min())

    def curves_over(self, start: float, end: float) -> tuple[Floats, Floats]:
        return self.optimistic, self.pessimistic

    def _dip(self, run: Ints, wide: list[Shortfall]) -> Shortfall:
        """For some points in a row that are under 0. They lie in one of the `wide` dips."""
        times, levels = self._judged.T
        first, deepest = run[0], run[levels[run].argmin()]
        before = max(levels[first - 1], 0.0)
        empty = times[first - 1] + (times[first] - times[first - 1]) * before / (before - levels[first])
        around = wide[max(bisect_right(wide, times[deepest], key=lambda dip: dip.empty) - 1, 0)]
        return Shortfall(
            min(around.since, float(empty)), float(empty), times.item(deepest), -levels.item(deepest)
        )
