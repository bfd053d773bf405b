"""The band of a level, for tasks that are grouped in cliques. It is made whole, and not page by page."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.resources.envelope import simulation
from netlander.resources.envelope.cells import build_cells
from netlander.resources.envelope.envelope import Envelope, Shortfall, merged
from netlander.resources.envelope.pages import Pagination
from netlander.resources.envelope.refill_points import covering_refill_points, tightest_refill_points
from netlander.resources.envelope.terms import UNKNOWN, build_ramps
from netlander.resources.reservoirs.supply import Supply
from netlander.resources.tightening.band import Band
from netlander.resources.tightening.preemptive_bounds import Cliques, clique_terms, optional_loads


class Clique(NamedTuple):
    """Rows of tasks that never overlap, and the disjoint (start, end) times at which none can run."""

    rows: list[int]
    blocked: list[tuple[int, int]]


def clique_band(
    plain: Envelope, bounds: Ints, rates: tuple[Floats, Floats], cliques: Sequence[Clique], stop: Ints
) -> tuple[Band, list[Shortfall]]:
    """The band and shortfalls, for the lightest and heaviest `rates`. Not valid once `stop[0]` is set."""
    (best, worst), tolerance = plain.supplies, plain.tolerance
    light = heavy = _Levels(best, bounds, rates[0], cliques, stop)
    if worst is not best or not np.array_equal(*rates):
        # The heaviest modes need not keep the bus limit together.
        heavy = _Levels(replace(worst, load_limit=np.inf), bounds, rates[1], cliques, stop)
    low = heavy.step(heavy.high)
    is_safe = bool(low[:, simulation.FLOOR].min() >= plain.floor)
    shortfalls = merged([Shortfall(*dip) for dip in simulation.find_dips(light.high, tolerance).tolist()])
    return Band(light.line(light.high), heavy.line(low), is_safe), shortfalls


class _Levels:
    """Both bounds over the whole horizon, for one rate a task."""

    def __init__(
        self, supply: Supply, bounds: Ints, rate: Floats, cliques: Sequence[Clique], stop: Ints
    ) -> None:
        self._supply, self._bounds, self._rate, self._stop = supply, bounds, rate, stop
        rates = rate.tolist()
        members = [
            sorted((row for row in c.rows if rates[row]), key=lambda row: -rates[row]) for c in cliques
        ]
        self._rows = np.array([row for own in members for row in own], np.int64)
        self._cliques = Cliques(
            np.cumsum([0, *map(len, members)], dtype=np.int64),
            np.cumsum([0, *(len(clique.blocked) for clique in cliques)], dtype=np.int64),
            np.array([span for clique in cliques for span in clique.blocked], np.int64).reshape(-1, 2),
        )
        self._pagination = pagination = Pagination(supply, has_blocks=not supply.is_stepped)
        movable = bounds[self._rows], rate[self._rows], self._cliques
        pages = build_cells(
            supply,
            pagination,
            bounds[rate > 0],
            rate[rate > 0],
            lambda times: optional_loads(times, *movable),
        )
        self._cells = np.concatenate(pages)
        self.high = self.step(None)

    def step(self, high: Floats | None) -> Floats:
        """The optimistic table of levels; or, given that, the pessimistic one."""
        supply, cells, is_upper = self._supply, self._cells, high is None
        initial, capacity = float(supply.initial), float(supply.capacity)
        sizes = np.full(len(self._bounds), UNKNOWN)
        ramps = build_ramps(
            cells, self._bounds, self._rate, self._rows, sizes, is_upper, self._pagination.grain
        )
        block = 0.0 if supply.is_stepped else self._pagination.block
        if high is not None and block:
            refill_points = covering_refill_points(cells, high, -np.inf, np.inf, block, initial, capacity)
        else:
            refill_points = tightest_refill_points(cells, ramps, -np.inf, np.inf, block, initial, capacity)
        terms = clique_terms(cells, ramps, self._cliques, *refill_points, is_upper, self._stop)
        state = simulation.first_state(initial)
        levels = simulation.step(cells, terms, state, self._pagination.limits, is_upper)[0]
        # Inside a cell, only the fastest and slowest flows bound these terms.
        levels[:, simulation.IS_NONLINEAR] = 1.0
        return levels

    def line(self, levels: Floats) -> Floats:
        initial, capacity = float(self._supply.initial), float(self._supply.capacity)
        return simulation.polyline(self._cells, levels, initial, capacity, levels is self.high)
