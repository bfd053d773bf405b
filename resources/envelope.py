"""The optimistic and pessimistic level of one memory or battery, for given bounds on the tasks."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netlander.propagation.jit import Flags, Floats, Ints
from netlander.propagation.store import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.resources import narrowing, simulation
from netlander.resources.anchors import covering_anchors, telling_anchors
from netlander.resources.course import BEST, WORST, block_length, chart_course
from netlander.resources.supply import Supply
from netlander.resources.terms import Ramps, Terms, lay_ramps, least_terms

# Of all that flows through a store, the share that is put down to rounding.
_ROUNDING = 1e-12
# The tightest stretches are the ones tried against every task.
_MOST_STRETCHES = 96


class Shortfall(NamedTuple):
    """Since `since` the store has not been refilled. It is empty at `empty`, and lowest at `deepest`."""

    since: float
    empty: float
    deepest: float
    missing: float


def least_overlap(box: Ints, start: float | Floats, end: float | Floats) -> Floats:
    """The time that each task must spend inside [start, end]."""
    sides = np.minimum(box[:, ECT] - start, end - box[:, LST])
    overlap: Floats = np.maximum(np.minimum(sides, np.minimum(box[:, SHORTEST], end - start)), 0.0)
    return overlap


def greatest_overlap(box: Ints, start: float | Floats, end: float | Floats) -> Floats:
    """The time that each task can spend inside [start, end]."""
    sides = np.minimum(box[:, LCT] - start, end - box[:, EST])
    overlap: Floats = np.maximum(np.minimum(sides, np.minimum(box[:, LONGEST], end - start)), 0.0)
    return overlap


class Envelope:
    """`tasks` are the caller's numbers for the rows of `box`, and `rate` their positive rates."""

    def __init__(self, supply: Supply, tasks: Ints, box: Ints, rate: Floats) -> None:
        self.supply, self.tasks, self.box, self.rate = supply, tasks, box, rate
        self._movable = np.flatnonzero((box[:, EST] != box[:, LST]) | (box[:, ECT] != box[:, LCT]))
        self._times, self._cells, place = chart_course(supply, box, rate, self._movable)
        self._loose = box[self._movable], place[self._movable], rate[self._movable]
        self._by_start = np.argsort(self._loose[1][:, EST], kind="stable")
        throughput = np.abs(self._cells[:, BEST]).sum() + np.abs(self._cells[:, WORST]).sum()
        self.tolerance = float(_ROUNDING * (supply.capacity + throughput))

        self._ramps: Ramps | None = None
        self._high, self._origin = np.full(len(self._times), np.inf), np.zeros(len(self._times), np.int64)
        self._high[0] = supply.initial
        if len(self._movable):
            self._ramps = lay_ramps(self._times, self._cells, *self._loose, True)
            if supply.kind == "memory":
                self._anchors = self._releases()
            else:
                self._anchors = telling_anchors(self._times, self._cells, self._ramps, self._block)
            self._terms = self._least_terms(self._ramps, self._anchors, 0.0)
            self._high, self._origin = self._terms.level.copy(), self._terms.origin.copy()
        self._high_bent = np.zeros(len(self._cells), np.bool_)
        simulation.step_optimistic(self._cells, supply.capacity, self._high, self._origin, self._high_bent)
        self.is_short = bool(self._high.min() < -self.tolerance)

    @cached_property
    def is_safe(self) -> bool:
        return bool(self._floor.min() >= -self.tolerance)

    @cached_property
    def optimistic(self) -> Floats:
        """(time, level) rows."""
        capacity = self.supply.capacity
        return simulation.polyline(self._times, self._cells, capacity, self._high, self._high_bent, True)

    @cached_property
    def pessimistic(self) -> Floats:
        if self._ramps is None:
            return self.optimistic
        level, _, bent = self._low
        return simulation.polyline(self._times, self._cells, self.supply.capacity, level, bent, False)

    @cached_property
    def shortfalls(self) -> list[Shortfall]:
        """Where every completion runs out."""
        return self._dips(self._high, self._high[1:], self._origin) if self.is_short else []

    @cached_property
    def risks(self) -> list[Shortfall]:
        """Where some completion may run out, apart from the shortfalls."""
        if self.is_safe or self._ramps is None:
            return []
        level, origin, _ = self._low
        return [
            risk
            for risk in self._dips(level, np.minimum(self._floor, level[1:]), origin)
            if not any(sure.since < risk.deepest and risk.since < sure.deepest for sure in self.shortfalls)
        ]

    @cached_property
    def narrowings(self) -> Ints:
        """Rows as in `narrowing`, with the caller's task numbers and the stretch in whole milliseconds."""
        if self._ramps is None or self.is_short:
            return np.zeros((0, narrowing.UNTIL + 1), np.int64)
        level, origin, lowest, lowest_at = self._terms
        box = self._loose[0]
        # Of a flat trough, the last point gives the longest stretch.
        padded = np.concatenate(([-np.inf], level, [np.inf]))
        troughs = np.flatnonzero((level <= padded[:-2]) & (level < padded[2:]))
        since, until = np.concatenate((origin[troughs], self._anchors)), np.concatenate((troughs, lowest_at))
        spare = np.concatenate((level[troughs], lowest))
        order = np.argsort(spare, kind="stable")[:_MOST_STRETCHES]
        stretches = np.column_stack((since[order], until[order]))
        rows = narrowing.narrowings(
            self._ramps, box, level, origin, stretches, spare[order], 2 * self.tolerance
        )
        rows[:, narrowing.TASK] = self.tasks[self._movable[rows[:, narrowing.TASK]]]
        rows[:, narrowing.SINCE] = np.floor(self._times[rows[:, narrowing.SINCE]])
        rows[:, narrowing.UNTIL] = np.ceil(self._times[rows[:, narrowing.UNTIL]])
        return rows

    def is_for(self, tasks: Ints, box: Ints, light: Floats, heavy: Floats) -> bool:
        pairs = ((self.box, box), (self.tasks, tasks), (self.rate, light), (self.rate, heavy))
        return all(np.array_equal(own, other) for own, other in pairs)

    def consumers(self, start: float, end: float, least: bool = True) -> tuple[Ints, Floats]:
        """The tasks that must (or can) use the store inside [start, end], and how much, greatest first."""
        amounts = self.rate * (least_overlap if least else greatest_overlap)(self.box, start, end)
        order = np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts)]
        return self.tasks[order], amounts[order]

    @property
    def _block(self) -> float:
        return block_length(self.supply.horizon)

    def _releases(self) -> Ints:
        return np.concatenate(([0], np.flatnonzero(self._cells[:, BEST] > 0) + 1))

    def _least_terms(self, ramps: Ramps, anchors: Ints, penalties: Floats | float) -> Terms:
        levels = np.full(len(anchors), self.supply.capacity) - penalties
        levels[0] = self.supply.initial
        return least_terms(ramps, self._by_start, anchors, levels)

    @cached_property
    def _low(self) -> tuple[Floats, Ints, Flags]:
        if self._ramps is None:
            return self._high, self._origin, self._high_bent
        ramps = lay_ramps(self._times, self._cells, *self._loose, False)
        if self.supply.kind == "memory":
            terms = self._least_terms(ramps, self._anchors, 0.0)
        else:
            full = self.supply.capacity - self.tolerance
            terms = self._least_terms(
                ramps, *covering_anchors(self._times, self._cells, self._high, full, self._block)
            )
        terms.level[0] = self.supply.initial
        simulation.step_pessimistic(self._cells, self.supply.capacity, terms.level, ramps.bent)
        return terms.level, terms.origin, ramps.bent

    @cached_property
    def _floor(self) -> Floats:
        return simulation.floors(self._times, self._cells, self._low[0])

    def _dips(self, level: Floats, lowest: Floats, origin: Ints) -> list[Shortfall]:
        """One shortfall for each run of cells below zero; runs with no refill between them are one."""
        below = np.concatenate(([False], lowest < -self.tolerance, [False]))
        found: list[Shortfall] = []
        for first, stop in np.flatnonzero(np.diff(below)).reshape(-1, 2).tolist():
            deepest = first + int(lowest[first:stop].argmin()) + 1
            before, start = max(level.item(first), 0.0), self._times.item(first)
            empty = start + (self._times.item(first + 1) - start) * before / (before - lowest.item(first))
            since, missing = self._times.item(origin[deepest]), -lowest.item(deepest - 1)
            dip = Shortfall(min(since, empty), empty, self._times.item(deepest), missing)
            if found and dip.since < found[-1].deepest:
                earlier = found.pop()
                deeper = max(earlier, dip, key=lambda shortfall: shortfall.missing)
                dip = deeper._replace(since=min(deeper.since, earlier.empty), empty=earlier.empty)
            found.append(dip)
        return found


class _TwoRateEnvelope(Envelope):
    """While modes are open, the optimistic side takes the lightest and the pessimistic side the heaviest."""

    def __init__(self, supply: Supply, tasks: Ints, box: Ints, light: Floats, heavy: Floats) -> None:
        super().__init__(supply, tasks[light > 0], box[light > 0], light[light > 0])
        self._given = tasks, box, light, heavy
        # The heaviest modes need not keep the bus limit together.
        unlimited = replace(supply, load_limit=np.inf)
        self._heavy = Envelope(unlimited, tasks[heavy > 0], box[heavy > 0], heavy[heavy > 0])

    def is_for(self, tasks: Ints, box: Ints, light: Floats, heavy: Floats) -> bool:
        return all(map(np.array_equal, self._given, (tasks, box, light, heavy)))

    @cached_property
    def is_safe(self) -> bool:
        return self._heavy.is_safe

    @cached_property
    def pessimistic(self) -> Floats:
        return self._heavy.pessimistic

    @cached_property
    def risks(self) -> list[Shortfall]:
        return [] if self.is_short else sorted(self._heavy.shortfalls + self._heavy.risks)

    def consumers(self, start: float, end: float, least: bool = True) -> tuple[Ints, Floats]:
        return super().consumers(start, end) if least else self._heavy.consumers(start, end, least)


def envelope_between(supply: Supply, tasks: Ints, box: Ints, light: Floats, heavy: Floats) -> Envelope:
    """For tasks whose rates lie between `light` and `heavy`, either of which may be 0."""
    if light is heavy:
        return Envelope(supply, tasks, box, heavy)
    if np.array_equal(light, heavy):
        return Envelope(supply, tasks[heavy > 0], box[heavy > 0], heavy[heavy > 0])
    return _TwoRateEnvelope(supply, tasks, box, light, heavy)
