"""Splits the completions of a few floating tasks into cases, by modes, orders and dates.

Each case is propagated, so its envelopes feel every link and exclusion. Their hull holds every completion
(constructive disjunction: Van Hentenryck, Saraswat and Deville).
"""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.task_bounds import ECT, EST, LST
from netlander.propagation.core.encoding import bound_of, opposite
from netlander.propagation.core.rule_tables import IS_ON
from netlander.resources.envelope.envelope import Envelope
from netlander.resources.tightening.band import Band, hull
from netlander.workbench.deep.temporal_relaxation import TemporalRelaxation

Bounds = tuple[tuple[int, int], ...]
_MOST_SPLITS, _SAMPLES = 64, 64
# Once the verdict is settled, splitting ends when this many in a row take less than this share off the band.
_PATIENCE, _LEAST_GAIN = 8, 0.01


class _Case(NamedTuple):
    bounds: Bounds
    envelopes: list[Envelope]
    highs: Floats  # samples of all its curves, each as a share of its whole band
    lows: Floats
    halves: Bounds  # either of these holds; none if it cannot be split

    @property
    def is_short(self) -> bool:
        return any(envelope.is_short for envelope in self.envelopes)

    @property
    def is_safe(self) -> bool:
        return all(envelope.is_safe for envelope in self.envelopes)


class CaseSplit:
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
            place = self._undecided() if has_stalled or len(widths) % 2 else None
            place = self._widest() if place is None and not has_stalled else place
            if place is None or self.all_fail:
                break
            self._split(self._cases.pop(place))
            widths.append(self._width())

    @property
    def all_fail(self) -> bool:
        return all(case.is_short for case in self._cases)

    @property
    def bounds(self) -> list[Bounds]:
        return [*self._impossible, *(case.bounds for case in self._cases)]

    def bands(self) -> list[Band]:
        """One for each reservoir."""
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
        network, bounds = self._relaxation.network, self._relaxation.task_bounds[self._tasks]
        value = network.store.value
        for literal in self._flags:
            if value.item(literal) == 0 and value.item(literal + LST) < 0:
                return (literal, 1), (literal + LST, 0)
        play = bounds[:, 1:4:2] - bounds[:, 0:4:2]
        doubt = np.where(play > 1, play, 0) * self._weight[self._tasks, None]
        row, side = divmod(int(doubt.argmax()), 2)
        if not doubt[row, side]:
            return ()
        column, steps = (EST, ECT)[side], play.item(row, side) // network.grid
        # The halves share their edge, so that times stay on a coarse grid.
        middle = bounds.item(row, column) + (steps // 2 * network.grid or play.item(row, side) // 2)
        bound = bound_of(self._tasks[row], column)
        return (bound, middle), (opposite(bound), -middle)

    def _sides(self) -> tuple[Floats, Floats]:
        return np.array([case.highs for case in self._cases]), np.array([case.lows for case in self._cases])

    def _width(self) -> float:
        highs, lows = self._sides()
        return float((highs.max(axis=0) - lows.min(axis=0)).sum()) if self._cases else 0.0

    def _widest(self) -> int | None:
        """The case that is widest where it is the edge of the hull."""
        if not self._cases:
            return None
        highs, lows = self._sides()
        is_edge = (highs >= highs.max(axis=0) - 1e-9).astype(int) + (lows <= lows.min(axis=0) + 1e-9)
        blame = ((highs - lows) * is_edge).sum(axis=1) * [bool(case.halves) for case in self._cases]
        return int(blame.argmax()) if blame.max() > 1e-6 else None

    def _undecided(self) -> int | None:
        """While a verdict can still be had, the case that is the likeliest to dash that hope."""
        has_short = any(case.is_short for case in self._cases)
        if has_short and any(case.is_safe for case in self._cases):
            return None
        doubtful = [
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
        return (max if has_short else min)(doubtful)[1] if doubtful else None
