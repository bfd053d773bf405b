"""The optimistic and pessimistic level of one reservoir, for given task bounds."""

from bisect import bisect_right
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netlander.model.arrays import Floats, Ints
from netlander.model.caching import cached
from netlander.resources.envelope import exact, filtering
from netlander.resources.envelope.dirty_range import Users, is_equal
from netlander.resources.envelope.level_bound import CellGrid, LevelBound
from netlander.resources.envelope.pages import NOWHERE, Span, hull
from netlander.resources.envelope.rounding import rounding_of
from netlander.resources.overlaps import find_consumers
from netlander.resources.reservoirs.supply import Supply

_NO_NARROWINGS = np.zeros((0, filtering.UNTIL + 1), np.int64)
_Largest = dict[tuple[float, float, bool, int], tuple[Ints, Floats]]


class Shortfall(NamedTuple):
    """A dip under 0. Last full at `since`, the reservoir is empty at `empty` and lowest at `deepest`."""

    since: float
    empty: float
    deepest: float
    missing: float


def merged(dips: list[Shortfall]) -> list[Shortfall]:
    """Joins each dip to the one before, if the reservoir was not full between them."""
    found: list[Shortfall] = []
    for dip in dips:
        if found and dip.since < found[-1].deepest:
            last = found.pop()
            worst = last if last.missing >= dip.missing else dip
            found.append(worst._replace(since=min(worst.since, last.empty), empty=last.empty))
        else:
            found.append(dip)
    return found


def largest_consumers(users: Users, start: float, end: float, least: bool, most: int) -> tuple[Ints, Floats]:
    """As `Envelope.consumers`."""
    rows, amounts = find_consumers(users.bounds, users.rate, float(start), float(end), least)
    if 0 < most < len(rows):
        is_large = amounts >= np.partition(amounts, -most)[-most]
        rows, amounts = rows[is_large], amounts[is_large]
    order = (-amounts).argsort(kind="stable")[: most or None]
    return users.tasks[rows[order]], amounts[order]


def is_same(one: NDArray[Any], other: NDArray[Any]) -> bool:
    return one is other or np.array_equal(one, other)


class Envelope:
    """The two bounds on one reservoir's level, with the shortfalls, risks and narrowings that they show.

    Its curves are margins: levels less their floors, with a last step down for a final level.

    `tasks` are the caller's rising numbers for the rows of `bounds`, and `rate` their positive rates. It
    `is_short` if every completion runs out, and `is_safe` if none does. What an `earlier` envelope has in
    common with this one is reused; the result is the same without it.
    """

    is_shared = False  # whether its supply depends on the users of other reservoirs

    def __init__(
        self, supply: Supply, tasks: Ints, bounds: Ints, rate: Floats, earlier: "Envelope | None" = None
    ) -> None:
        self.supply, self.tasks, self.bounds, self.rate = supply, tasks, bounds, rate
        cell_grid = CellGrid(supply, Users(tasks, bounds, rate), earlier._high.cell_grid if earlier else None)
        self._high: LevelBound = LevelBound(
            cell_grid, earlier._high if earlier else None, cell_grid.changed, None
        )
        # The pessimistic side is only brought up to date when it is read.
        self._last_low: LevelBound | None = earlier._last_low if earlier else None
        self._changed_since: Span = hull(earlier._changed_since, cell_grid.changed) if earlier else NOWHERE
        self._largest: _Largest = {}
        self._largest_before: _Largest = earlier._largest if earlier else {}
        self._high.finish()
        self.widest = cell_grid.widest  # of the windows of the movable tasks
        flow = supply.full + sum(self._high.flows)
        self.tolerance, self.floor, negligible = rounding_of(
            supply.kind, flow, cell_grid.pagination.total_inflow
        )
        self._lowest: float = min(self._high.lows)
        self.is_short = self._lowest < -self.tolerance
        if cell_grid.is_exact and not self.is_short and self._lowest < self.floor:
            since, deepest, lowest = exact.lowest_level(supply, bounds, rate)
            if lowest < -negligible:
                self.is_short, self.shortfalls = True, [Shortfall(since, deepest, deepest, -lowest)]

    @cached
    def is_safe(self) -> bool:
        return not self.is_short if self._high.cell_grid.is_exact else self._low.stays_above(self.floor)

    @cached
    def optimistic(self) -> Floats:
        """(time, level) rows."""
        return self._high.line()

    @cached
    def pessimistic(self) -> Floats:
        return self.optimistic if self._low is self._high else self._low.line()

    @property
    def is_exact(self) -> bool:
        """Whether the two curves are one."""
        return self._high.cell_grid.is_exact

    @property
    def worst(self) -> float:
        """The least that the level may fall to."""
        self._low.finish()
        return min(self._low.lows)

    def curves_over(self, start: float, end: float) -> tuple[Floats, Floats]:
        """Enough of the optimistic and the pessimistic curve for a stretch of time."""
        high = self._high.line(start, end)
        return high, high if self._low is self._high else self._low.line(start, end)

    @cached
    def shortfalls(self) -> list[Shortfall]:
        """Where every completion runs out. Dips with no refill between them are one."""
        return merged(self.best_dips()) if self.is_short else []

    @cached
    def risks(self) -> list[Shortfall]:
        """Each dip of the pessimistic curve under 0, unless the optimistic one follows it there."""
        if self.is_safe or self.is_exact:
            return []
        dips = self.worst_dips()
        starts, certain = [dip.empty for dip in dips], self.best_dips() if self.is_short else []
        sure = {bisect_right(starts, dip.deepest) - 1 for dip in certain}
        return [dip for number, dip in enumerate(dips) if number not in sure]

    @cached
    def narrowings(self) -> Ints:
        """Rows as in `filtering`, with the caller's task numbers and the stretch in whole milliseconds."""
        cell_grid = self._high.cell_grid
        if cell_grid.is_exact or self.is_short or self._lowest >= cell_grid.most:
            return _NO_NARROWINGS
        return filtering.narrow_users(self._high, self.tolerance)

    def is_for(self, tasks: Ints, bounds: Ints, light: Floats, heavy: Floats) -> bool:
        """Whether it was computed for these tasks, task bounds and rates."""
        return is_equal(self.bounds, bounds) and all(
            map(is_same, (self.tasks, self.rate, self.rate), (tasks, light, heavy))
        )

    def consumers(self, start: float, end: float, least: bool = True, most: int = 0) -> tuple[Ints, Floats]:
        """The tasks that must (or can) use the reservoir in [start, end], and how much, greatest first.

        All of them, unless `most` is given.
        """
        if not most:
            return largest_consumers(self._high.cell_grid.users, start, end, least, 0)
        key, (since, until) = (start, end, least, most), self._high.cell_grid.changed
        is_as_before = until < start or end < since
        known = self._largest.get(key) or (self._largest_before.get(key) if is_as_before else None)
        self._largest[key] = known or largest_consumers(self._high.cell_grid.users, *key)
        return self._largest[key]

    def involved(self, start: float, end: float) -> Ints:
        """The tasks on which the optimistic level at `end` rests, if it was full at `start`."""
        return self.consumers(start, end)[0]

    @property
    def supplies(self) -> tuple[Supply, Supply]:
        """What it is given at best and at worst. Only for a zone do they differ from its `supply`."""
        return self.supply, self.supply

    @cached
    def _low(self) -> LevelBound:
        cell_grid, last = self._high.cell_grid, self._last_low
        if cell_grid.is_exact:
            return self._high
        self._last_low, self._changed_since = (
            LevelBound(cell_grid, last, self._changed_since, self._high),
            NOWHERE,
        )
        return self._last_low

    def best_dips(self) -> list[Shortfall]:
        return self._dips(self._high)

    def worst_dips(self) -> list[Shortfall]:
        return self._dips(self._low)

    def _dips(self, bound: LevelBound) -> list[Shortfall]:
        return [Shortfall(*dip) for dip in bound.dips(self.tolerance).tolist()]


class _TwoRateEnvelope(Envelope):
    """While modes are open, the optimistic side takes the lightest and the pessimistic side the heaviest."""

    def __init__(
        self,
        supply: Supply,
        tasks: Ints,
        bounds: Ints,
        light: Floats,
        heavy: Floats,
        earlier: Envelope | None,
    ) -> None:
        super().__init__(supply, tasks[light > 0], bounds[light > 0], light[light > 0], earlier)
        self._given = bounds, tasks, light, heavy
        # The heaviest modes need not keep the bus limit together.
        last = earlier._heavy if isinstance(earlier, _TwoRateEnvelope) and earlier.supply is supply else None
        unlimited = last.supply if last else replace(supply, load_limit=np.inf)
        self._heavy: Envelope = Envelope(
            unlimited, tasks[heavy > 0], bounds[heavy > 0], heavy[heavy > 0], last
        )

    def is_for(self, tasks: Ints, bounds: Ints, light: Floats, heavy: Floats) -> bool:
        return is_equal(self._given[0], bounds) and all(map(is_same, self._given[1:], (tasks, light, heavy)))

    @cached
    def is_safe(self) -> bool:
        return self._heavy.is_safe

    @cached
    def pessimistic(self) -> Floats:
        return self._heavy.pessimistic

    def worst_dips(self) -> list[Shortfall]:
        return self._heavy.worst_dips()

    @property
    def is_exact(self) -> bool:
        return False

    @property
    def worst(self) -> float:
        return self._heavy.worst

    def curves_over(self, start: float, end: float) -> tuple[Floats, Floats]:
        return self._high.line(start, end), self._heavy.curves_over(start, end)[1]

    def consumers(self, start: float, end: float, least: bool = True, most: int = 0) -> tuple[Ints, Floats]:
        find = super().consumers if least else self._heavy.consumers
        return find(start, end, least, most)


def envelope_between(
    supply: Supply, tasks: Ints, bounds: Ints, light: Floats, heavy: Floats, earlier: Envelope | None
) -> Envelope:
    """For tasks whose rates lie between `light` and `heavy`, either of which may be 0."""
    if light is heavy:
        return Envelope(supply, tasks, bounds, heavy, earlier)
    if np.array_equal(light, heavy):
        return Envelope(supply, tasks[heavy > 0], bounds[heavy > 0], heavy[heavy > 0], earlier)
    return _TwoRateEnvelope(supply, tasks, bounds, light, heavy, earlier)
