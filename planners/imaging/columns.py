"""Column generation on Mancel's master problem (7.3 and 7.5.2), with the dual smoothing of Wentges (1997).

For any prices, their sum plus the longest path at those prices is an upper bound. So a run may stop at any
time.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from netlander.model.arrays import Floats
from netlander.planners.imaging import labelling
from netlander.planners.imaging.graph import Graph, has_no_short_cuts, linear_gains
from netlander.planners.imaging.position_bound import count_bound
from netlander.planners.monitor import Monitor

Pricing = Literal["cycles", "visited", "unreachable"]
_SMOOTHING, _GRAIN = 0.85, 100


class Bound(NamedTuple):
    """An upper bound on the gain, and how far column generation got."""

    value: float
    has_converged: bool
    rounds: int


class _Master:
    """The linear program over the paths generated so far."""

    def __init__(self, graph: Graph, gains: Floats) -> None:
        self._solver, self._gains = pywraplp.Solver.CreateSolver("CLP"), gains
        self._once = [self._solver.Constraint(-self._solver.infinity(), 1) for _ in range(len(gains) // 2)]
        self._firsts = np.flatnonzero(graph.twin > np.arange(len(gains)))
        self._seconds = graph.twin[self._firsts]
        self._paired = [self._solver.Constraint(0, 0) for _ in self._firsts]
        self._one_path = self._solver.Constraint(-self._solver.infinity(), 1)
        self._solver.Objective().SetMaximization()
        self._known: set[bytes] = set()

    def add(self, path: Sequence[int]) -> bool:
        counts = np.bincount(np.array(path, np.int64), minlength=len(self._gains))
        if (key := np.sort(path).tobytes()) in self._known:
            return False
        self._known.add(key)
        column = self._solver.NumVar(0, self._solver.infinity(), "")
        self._solver.Objective().SetCoefficient(column, float(counts @ self._gains))
        self._one_path.SetCoefficient(column, 1)
        for rows, weights in (
            (self._once, counts[::2] + counts[1::2]),
            (self._paired, counts[self._firsts] - counts[self._seconds]),
        ):
            for row in np.flatnonzero(weights).tolist():
                rows[row].SetCoefficient(column, float(weights[row]))
        return True

    def solve(self) -> tuple[float, Floats] | None:
        """Its value, and the prices: one for each strip, and then one for each pair of twins."""
        if self._solver.Solve() != self._solver.OPTIMAL:
            return None
        prices = [
            *(max(row.dual_value(), 0) for row in self._once),
            *(row.dual_value() for row in self._paired),
        ]
        return self._solver.Objective().Value(), np.array(prices)

    def at_prices(self, prices: Floats) -> Floats:
        strips = len(self._once)
        gains: Floats = self._gains - np.repeat(prices[:strips], 2)
        gains[self._firsts] -= prices[strips:]
        gains[self._seconds] += prices[strips:]
        return gains


def column_bound(
    graph: Graph, pricing: Pricing, memory: int, monitor: Monitor, first: Sequence[int] = ()
) -> Bound:
    """Where the elementary labels outgrow `memory` bytes, paths with cycles give that round's bound."""
    if not (scale := count_bound(graph)):
        return Bound(0.0, True, 0)
    gains, strips = linear_gains(graph) / scale * 100, len(graph.twin) // 2
    master, best, rounds = _Master(graph, gains), 100.0, 0
    master.add(list(first))

    def price(prices: Floats) -> tuple[float, bool]:
        own, found = master.at_prices(prices), labelling.Paths([], np.inf)
        if pricing != "cycles":
            by_reach = pricing == "unreachable" and has_no_short_cuts(graph)
            found = labelling.elementary(
                labelling.reduced(graph, own, False), by_reach, memory, monitor.part(monitor.left / 10)
            )
        bound = found.bound
        if not np.isfinite(bound):
            relaxed = labelling.with_cycles(labelling.reduced(graph, own, True), memory, _GRAIN)
            found, bound = found if found.paths else relaxed, relaxed.bound
        return bound + float(prices[:strips].sum()), any([master.add(path) for path in found.paths])  # noqa: C419

    # The first prices leave each strip the same gain for its time, so that cycles do not pay.
    busy = graph.duration[::2] + 4000
    rates = np.quantile(gains[::2] / busy, (0.5, 0.7, 0.8, 0.9, 0.95))
    guesses = [
        np.concatenate((np.maximum(gains[::2] - rate * busy, 0), np.zeros((graph.twin >= 0).sum() // 2)))
        for rate in rates
    ]
    centre, smoothing, solved = guesses[0], _SMOOTHING, None
    while monitor.left:
        if guesses:
            prices = guesses.pop()
        elif not (solved := master.solve()):
            break
        elif best - solved[0] < 1e-6:
            return Bound(best * scale / 100, True, rounds)
        else:
            prices = smoothing * centre + (1 - smoothing) * solved[1]
        (bound, has_new), rounds = price(prices), rounds + 1
        if bound < best:
            best, centre = bound, prices
            monitor.tell(f"Bound {best * scale / 100:,.0f}")
        if not (has_new or smoothing):
            return Bound(best * scale / 100, bool(solved and best - solved[0] < 1e-5), rounds)
        smoothing = _SMOOTHING if has_new or not solved else max(smoothing - 0.3, 0)
    return Bound(best * scale / 100, False, rounds)
