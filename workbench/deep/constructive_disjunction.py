"""Splits the completions of a few floating tasks into cases, by modes, orders and dates.

Each case is propagated, so its envelopes feel every link and exclusion. Their hull holds every completion
(constructive disjunction: Van Hentenryck, Saraswat and Deville).
"""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LST
from netlander.propagation.core.encoding import bound_of, opposite
from netlander.propagation.core.rule_tables import IS_ON
from netlander.resources.envelope.envelope import Envelope
from netlander.resources.tightening.band import Band, hull
from netlander.workbench.deep.temporal_relaxation import TemporalRelaxation

Bounds = tuple[tuple[int, int], ...]  # (bound, value) pairs
_MOST_SPLITS, _SAMPLES = 64, 64
# Once the verdict is settled, splitting ends when this many splits together narrow the hull by less than
# this share.
_PATIENCE, _LEAST_GAIN = 8, 0.01


class _Case(NamedTuple):
    """The completions that keep some assumed `bounds`, and their envelopes."""

    bounds: Bounds
    envelopes: list[Envelope]
    highs: Floats  # samples of its optimistic curves, scaled by the mean width of each unsplit envelope
    lows: Floats  # the same for its pessimistic curves
    halves: Bounds  # the two assumptions that would split it; empty if there are none

    @property
    def is_short(self) -> bool:
        return any(envelope.is_short for envelope in self.envelopes)

    @property
    def is_safe(self) -> bool:
        return all(envelope.is_safe for envelope in self.envelopes)


class CaseSplit:
    """The cases for the reservoirs of one probe. The constructor does the splitting.

    It alternates between the case that stands in the way of a verdict, and the one that most widens the hull.
    """

    def __init__(
        self, relaxation: TemporalRelaxation, reservoirs: list[int], tasks: list[int], stop: Ints
    ) -> None:
        """Only `tasks` are split. The cases cover every completion, however soon `stop[0]` is set."""
        self._relaxation, self._reservoirs, self._tasks = relaxation, reservoirs, tasks
        self._times = (np.arange(_SAMPLES) + 0.5) * (relaxation.plan.horizon / _SAMPLES)
        whole = [relaxation.envelopes[index] for index in reservoirs]
        highs, lows = self._sample(whole)
        self._scale = 1 / np.maximum((highs - lows).mean(axis=1), [1e3 * e.tolerance + 1e-12 for e in whole])
        self._weight = np.zeros(len(relaxation.task_bounds))
        for index, scale in zip(reservoirs, self._scale, strict=True):
            users, _, heavy = relaxation.users(index)
            self._weight[users] += heavy * scale
        self._flags, self._impossible = self._list_flags(), list[Bounds]()
        self._cases = [self._describe(())]
        widths = [self._width()]
        while len(widths) <= _MOST_SPLITS and not stop[0]:
            has_stalled = len(widths) > _PATIENCE and widths[-1] >= (1 - _LEAST_GAIN) * widths[-1 - _PATIENCE]
            place = self._undecided() if has_stalled or len(widths) % 2 == 1 else None
            if place is None and not has_stalled:
                place = self._widest()
            if place is None or self.all_fail:
                break
            self._split(self._cases.pop(place))
            widths.append(self._width())

    @property
    def all_fail(self) -> bool:
        return all(case.is_short for case in self._cases)

    @property
    def bounds(self) -> list[Bounds]:
        """The assumptions of every case, the impossible ones included."""
        return [*self._impossible, *(case.bounds for case in self._cases)]

    def bands(self) -> list[Band]:
        """For each reservoir, the hull of the cases' envelopes."""
        return [hull(own) for own in zip(*(case.envelopes for case in self._cases), strict=True)]

    def _split(self, case: _Case) -> None:
        relaxation, network = self._relaxation, self._relaxation.network
        whole, possible, impossible = (relaxation.task_bounds, relaxation.envelopes), [], []
        for half in case.halves:
            mark, bounds = network.mark(), (*case.bounds, half)
            if relaxation.assume(bounds):
                possible.append(self._describe(bounds))
            elif network.has_failed:
                impossible.append(bounds)
            network.roll_back(mark)
        relaxation.task_bounds, relaxation.envelopes = whole
        if len(possible) + len(impossible) < len(case.halves):  # A propagation was given up.
            possible, impossible = [case._replace(halves=())], []
        self._cases += possible
        self._impossible += impossible

    def _describe(self, bounds: Bounds) -> _Case:
        """The case that the relaxation is in now, having assumed `bounds`."""
        envelopes = [self._relaxation.envelopes[index] for index in self._reservoirs]
        highs, lows = ((side * self._scale[:, None]).ravel() for side in self._sample(envelopes))
        return _Case(bounds, envelopes, highs, lows, self._halves())

    def _sample(self, envelopes: list[Envelope]) -> tuple[Floats, Floats]:
        return (
            np.array([np.interp(self._times, *each.optimistic.T) for each in envelopes]),
            np.array([np.interp(self._times, *each.pessimistic.T) for each in envelopes]),
        )

    def _list_flags(self) -> list[int]:
        """The literals of the modes, and then of the alternatives and orders, that the tasks are in."""
        network, tasks = self._relaxation.network, set(self._tasks)
        return [
            network.literal(flag)
            for index, choice in enumerate(network.choices)
            if network.rule_tables.choice[index, IS_ON] and not tasks.isdisjoint(choice.tasks)
            if not choice.is_order or tasks.issuperset(choice.tasks)
            for flag in range(network.first_flag[index], network.first_flag[index + 1])
        ]

    def _halves(self) -> Bounds:
        """Split on the first open flag, or else halve the start or end with the widest range times draw."""
        network, bounds = self._relaxation.network, self._relaxation.task_bounds[self._tasks]
        value = network.store.value
        for literal in self._flags:
            if value.item(literal) == 0 and value.item(literal + LST) < 0:
                return (literal, 1), (literal + LST, 0)
        ranges = bounds[:, [LST, LCT]] - bounds[:, [EST, ECT]]
        score = np.where(ranges > 1, ranges, 0) * self._weight[self._tasks, None]
        row, side = divmod(int(score.argmax()), 2)
        if not score[row, side]:
            return ()
        column, steps = (EST, ECT)[side], ranges.item(row, side) // network.grid
        # The halves share their edge, so that times stay on a coarse grid.
        offset = steps // 2 * network.grid if steps >= 2 else ranges.item(row, side) // 2
        middle = bounds.item(row, column) + offset
        bound = bound_of(self._tasks[row], column)
        return (bound, middle), (opposite(bound), -middle)

    def _sides(self) -> tuple[Floats, Floats]:
        return np.array([case.highs for case in self._cases]), np.array([case.lows for case in self._cases])

    def _width(self) -> float:
        highs, lows = self._sides()
        return float((highs.max(axis=0) - lows.min(axis=0)).sum()) if self._cases else 0.0

    def _widest(self) -> int | None:
        """The case that is widest at the samples where it forms an edge of the hull, or both edges."""
        if not self._cases:
            return None
        highs, lows = self._sides()
        edges = np.sum([highs >= highs.max(axis=0) - 1e-9, lows <= lows.min(axis=0) + 1e-9], axis=0)
        can_split = [bool(case.halves) for case in self._cases]
        widths = np.where(can_split, ((highs - lows) * edges).sum(axis=1), 0.0)
        return int(widths.argmax()) if widths.max() > 1e-6 else None

    def _undecided(self) -> int | None:
        """The case that is likeliest to prevent a verdict, or None if there can be no verdict.

        If some case runs short, the hope is that all do, so it is the one with the highest level. Otherwise
        the hope is that all are safe, so it is the one with the lowest.
        """
        has_short = any(case.is_short for case in self._cases)
        if has_short and any(case.is_safe for case in self._cases):
            return None
        candidates = [
            (
                min(
                    envelope.pessimistic[:, 1].min() * scale
                    for envelope, scale in zip(case.envelopes, self._scale, strict=True)
                ),
                place,
            )
            for place, case in enumerate(self._cases)
            if case.halves and not case.is_short and not case.is_safe
        ]
        return (max if has_short else min)(candidates)[1] if candidates else None
