"""Linear limits on what experiments may draw from a reservoir over a stretch of time.

Under continuous refilling the level gains at most x, at most x / factor and at most limit / factor, where x
is the spare inflow. Any choice among the three at each moment gives a limit that every valid plan keeps. The
choice that fits one plan's own load gives the limit that it breaks (a cutting plane, after Kelley 1960).
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.task_bounds import EST, LCT
from netlander.resources.envelope.envelope import Envelope
from netlander.resources.reservoirs.identity import ReservoirId
from netlander.resources.reservoirs.memory import MEMORY
from netlander.resources.reservoirs.supply import Supply
from netlander.workbench.analysis import Analysis

Piece = tuple[int, int, float]


class Stretch(NamedTuple):
    """Over all pieces and experiments, the sum of weight x rate x overlap is at most `budget`.

    The plan that it was made from is short by `missing`. Only for a zone may that plan keep the limit.
    """

    reservoir: ReservoirId
    pieces: list[Piece]
    budget: float
    missing: float


def shortfalls(analysis: Analysis) -> Iterator[Stretch]:
    """The limits that a plan breaks, if nothing in it floats."""
    for reservoir, envelope in zip(analysis.problem.reservoirs, analysis.envelopes, strict=True):
        for short in envelope.shortfalls:
            until = round(short.deepest)
            since = max([round(short.since), *(time for time in reservoir.supply.measured if time < until)])
            if reservoir.supply.is_stepped:
                pieces, budget = [(since, until, 1.0)], stepped_budget(reservoir.supply, since, until)
            elif is_shared(reservoir.supply):
                pieces, budget = [(since, until, 1.0)], continuous_budget(reservoir.supply, since, until)
            else:
                pieces, budget = _tangent(reservoir.supply, envelope, since, until)
            yield Stretch(reservoir.id, pieces, budget, short.missing)


def is_shared(supply: Supply) -> bool:
    """Whether it is a zone, which gets only a share of its supply. A plan may break it, and yet no limit."""
    return supply.kind is MEMORY and bool(supply.id.name)


def use_in(envelope: Envelope, pieces: Iterable[Piece]) -> float:
    """What the runs of a plan in which nothing floats draw in some pieces, by their weights."""
    starts, ends = envelope.bounds[:, EST], envelope.bounds[:, LCT]
    used = 0.0
    for start, end, weight in pieces:
        used += weight * float(envelope.rate @ (ends.clip(start, end) - starts.clip(start, end)))
    return used


def stepped_budget(supply: Supply, since: int, until: int) -> float:
    """The most that can be used from `since` to `until`, under refilling in steps."""
    is_inside = (since < supply.marks[1:]) & (supply.marks[1:] < until)
    last_refill = supply.refills()[until] if until == supply.horizon else 0.0
    return _spare(supply, since, until, last_refill) + float(supply.inflow[is_inside, 2].sum())


def _spare(supply: Supply, since: int, until: int, last_refill: float = 0.0) -> float:
    """The most that there is at `since`, less what must be left at `until` before any refill there.

    No measurement may lie between the two.
    """
    is_last = until == supply.horizon and until not in supply.measured
    return supply.most_at(since) - (max(supply.final - last_refill, 0.0) if is_last else 0.0)


def net_inflow(supply: Supply, times: Floats) -> tuple[Floats, Floats]:
    """The inflow at both ends of each cell between `times`, which has all the marks."""
    cell = np.searchsorted(supply.marks, (times[:-1] + times[1:]) / 2) - 1
    left, width = supply.marks[cell], supply.marks[cell + 1] - supply.marks[cell]
    first, rise = supply.inflow[cell, 0], supply.inflow[cell, 1] - supply.inflow[cell, 0]
    return first + rise * (times[:-1] - left) / width, first + rise * (times[1:] - left) / width


def continuous_budget(supply: Supply, since: int, until: int) -> float:
    """The most that can be used from `since` to `until`, under continuous refilling."""
    inside = supply.marks[slice(*np.searchsorted(supply.marks, [since, until]))]
    times = np.union1d(inside, [since, until])
    gain = np.mean(net_inflow(supply, times), axis=0) @ np.diff(times)
    return _spare(supply, since, until) + float(gain)


def _tangent(supply: Supply, envelope: Envelope, since: int, until: int) -> tuple[list[Piece], float]:
    """The pieces and budget of the limit that is tight at the envelope's own load."""
    runs = envelope.bounds[:, [EST, LCT]]
    times: Floats = np.unique(np.clip(np.concatenate((supply.marks, runs.ravel())), since, until))

    def load(times: Floats) -> Floats:
        steps = np.zeros(len(times))
        np.add.at(
            steps, np.searchsorted(times, np.clip(runs, since, until)), envelope.rate[:, None] * [1, -1]
        )
        return np.cumsum(steps)[:-1]

    first, last = (side - load(times) for side in net_inflow(supply, times))
    for level in (0, supply.charge_limit):
        turns = np.flatnonzero((first - level) * (last - level) < 0)
        share = (level - first[turns]) / (last - first)[turns]
        times = np.union1d(times, np.round(times[turns] + share * np.diff(times)[turns]))
        first, last = (side - load(times) for side in net_inflow(supply, times))
    spare, factor = (first + last) / 2, supply.charge_factor
    weights = np.select([spare < 0, spare < supply.charge_limit], [1.0, 1 / factor], 0.0)
    gains = np.where(weights > 0, weights * (spare + load(times)), supply.charge_limit / factor)
    pieces: list[Piece] = []
    # Two layers of long pieces, so that few experiments meet an edge.
    for weight, is_in in ((1 / factor, weights > 0), (1 - 1 / factor, weights == 1)):
        edges = (
            times[np.flatnonzero(np.diff(np.concatenate(([False], is_in, [False]))))]
            .astype(np.int64)
            .tolist()
        )
        pieces += [(start, end, weight) for start, end in zip(edges[::2], edges[1::2], strict=True) if weight]
    return pieces, _spare(supply, since, until) + float(gains @ np.diff(times))
