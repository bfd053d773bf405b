"""One bound on a level, page by page. It is made from an earlier one, and costs what has changed since.

Every number is a function of what lies near it, or of the number before it. So a bound equals, to the last
digit, one that is made from nothing.
"""

import math
from array import array
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.caching import cached
from netlander.resources.envelope import simulation
from netlander.resources.envelope.cells import chart_again, chart_pages
from netlander.resources.envelope.dirty_range import NOBODY, Users, compare, find_reach
from netlander.resources.envelope.pages import Pagination, Span, difference, hull, joined, rows_within, splice
from netlander.resources.envelope.simulation import TURN, State
from netlander.resources.envelope.terms import UNKNOWN
from netlander.resources.envelope.update_terms import survey
from netlander.resources.reservoirs.supply import Supply

_NOTHING, _FEW_PAGES = np.zeros((0, 0)), 3


class _Around(NamedTuple):
    """The reach of a change, and its cells with where they were cut from."""

    spans: Floats
    rows: Ints
    pages: range
    cut: tuple[int, int]
    cells: Floats


class CellGrid:
    """The cells that both bounds share. Cells, users and costs differ from `earlier` in `changed`."""

    def __init__(self, supply: Supply, users: Users, earlier: "CellGrid | None") -> None:
        self.supply, self.users = supply, users
        self._around: dict[Span, _Around] = {}
        before, extremes = (earlier.users, (earlier.widest, earlier.most)) if earlier else (NOBODY, (0, 0.0))
        (start, end), (widest, most) = compare(before, users, extremes)
        self.widest: int = widest
        self.most: float = most
        self.is_exact = not self.widest
        if earlier and earlier.supply is supply and earlier.is_exact == self.is_exact:
            self.pagination: Pagination = earlier.pagination
            self.pages: list[Floats] = earlier.pages.copy()
            self.numbers: tuple[float, float, float, float] = earlier.numbers
            self.changed: Span = start, end
            for number in self.pagination.pages_of(start, end) if start <= end else ():
                self.pages[number], differing = chart_again(
                    supply,
                    self.pagination,
                    users.bounds,
                    users.rate,
                    number,
                    self.pages[number],
                    (start, end),
                )
                self.changed = hull(self.changed, differing)
        else:
            self.pagination = Pagination(supply, has_blocks=not (supply.is_stepped or self.is_exact))
            self.pages = chart_pages(supply, self.pagination, users.bounds, users.rate)
            self.changed = 0.0, float(supply.horizon)
            block = 0.0 if supply.is_stepped else self.pagination.block
            self.numbers = self.pagination.grain, block, float(supply.initial), float(supply.capacity)

    def around(self, changed: Span) -> _Around:
        """Both bounds mostly ask about the same span."""
        if known := self._around.pop(changed, None):
            return known
        spans, rows = find_reach(self.users.bounds, self.widest, *changed, self.pagination.block, 2)
        pages = self.pagination.pages_of(*(needed := spans[2].tolist()))
        cut = rows_within(self.pages, pages, needed)
        found = _Around(spans, rows, pages, cut, joined(self.pages, pages, *cut))
        self._around = {changed: found} if len(pages) <= _FEW_PAGES else {}
        return found


class Page:
    def __init__(
        self, cells: Floats, terms: Floats, state: State, capacity: float, full: float, is_upper: bool
    ) -> None:
        self.cells, self.before, self._capacity, self._is_upper = cells, state, capacity, is_upper
        self.levels, self.after, self.lowest, self.flow, self.spill = simulation.step(
            cells, terms, state, capacity, full, is_upper
        )

    @cached
    def line(self) -> Floats:
        return simulation.polyline(self.cells, self.levels, self.before[0], self._capacity, self._is_upper)


class LevelBound:
    """The optimistic bound; or, given that as `upper` and finished, the pessimistic one."""

    def __init__(
        self, cell_grid: CellGrid, earlier: "LevelBound | None", changed: Span, upper: "LevelBound | None"
    ) -> None:
        """`changed` holds all the users and cells that differ from those of `earlier`."""
        self.cell_grid, self._is_upper = cell_grid, upper is None
        self._turns: list[Floats] = upper._levels if upper and not cell_grid.supply.is_stepped else []
        if earlier and earlier.cell_grid.pagination is not cell_grid.pagination:
            earlier = None
        has_same_rows = earlier and earlier.cell_grid.users.tasks is cell_grid.users.tasks
        self.sizes: Floats = (
            earlier.sizes.copy()
            if earlier and has_same_rows
            else np.full(len(cell_grid.users.bounds), UNKNOWN)
        )
        if earlier:
            self._terms: list[Floats] = earlier._terms.copy()
            self._pages: list[Page] = earlier._pages.copy()
            # Of each page, side by side: fetching them from the pages would cost more than an edit.
            self.lows: array[float] = earlier.lows[:]
            self.flows: array[float] = earlier.flows[:]
            self._levels: list[Floats] = earlier._levels.copy()
            self._outlines: list[Floats] = earlier._outlines.copy()
            self._outlined_for: float = earlier._outlined_for
            self._not_outlined: set[int] = earlier._not_outlined.copy()
            # The pages that are yet to be stepped. Those after them may have to be as well.
            self._stale: range = earlier._stale
            if self._turns:
                changed = hull(changed, difference(earlier._turns, self._turns, TURN + 1))
        else:
            count = len(cell_grid.pages)
            self._terms, self._pages, self._stale = [_NOTHING] * count, [], range(count)
            self.lows, self.flows = (array("d", bytes(8 * count)) for _ in range(2))
            self._levels, self._outlines = [_NOTHING] * count, [_NOTHING] * count
            self._outlined_for, self._not_outlined = -1.0, set()
            changed = 0.0, float(cell_grid.supply.horizon)
        if changed[0] <= changed[1]:
            new, stale = self._revise(changed), self._stale
            self._stale = range(min(stale.start, new.start), max(stale.stop, new.stop)) if stale else new

    def finish(self) -> None:
        if self._stale:
            self._step(-math.inf)

    @property
    def pages(self) -> list[Page]:
        self.finish()
        return self._pages

    def stays_above(self, floor: float) -> bool:
        """Steps no further than the first page that does not."""
        if min(self.lows[: self._stale.start] if self._stale else self.lows, default=floor) < floor:
            return False
        return not self._stale or (self._step(floor) and min(self.lows) >= floor)

    def line(self, start: float = -math.inf, end: float = math.inf) -> Floats:
        """It reaches at least from `start` to `end`, as far as the horizon does."""
        numbers = self.cell_grid.pagination.pages_of(start, end + 1)
        return np.concatenate([page.line for page in self.pages[max(numbers.start - 1, 0) : numbers.stop]])

    def dips(self, tolerance: float) -> Floats:
        pages = self.pages
        for number in self._not_outlined if tolerance == self._outlined_for else range(len(pages)):
            self._outlines[number] = simulation.telling_rows(pages[number].levels, tolerance)
        self._outlined_for, self._not_outlined = tolerance, set()
        return simulation.find_dips(np.concatenate(self._outlines), tolerance)

    def _revise(self, changed: Span) -> range:
        """Gives the pages that must be stepped again."""
        cell_grid, terms, (_, bounds, rate) = self.cell_grid, self._terms, self.cell_grid.users
        if cell_grid.is_exact:
            return cell_grid.pagination.pages_of(*changed)
        spans, rows, pages, cut, cells = cell_grid.around(changed)
        start, end = spans.item(0, 0), spans.item(1, 1)
        turns = joined(self._turns, pages, *cut) if self._turns else _NOTHING
        new, times = survey(
            cells, turns, bounds, rate, rows, self.sizes, spans, changed, self._is_upper, cell_grid.numbers
        )
        for number in (numbers := cell_grid.pagination.pages_of(start, end)):
            terms[number] = splice(cell_grid.pages[number], terms[number], new, times, start, end)
        return numbers

    def _step(self, floor: float) -> bool:
        """False if it stopped early, at a page that falls below `floor`."""
        cell_grid, pages, terms = self.cell_grid, self._pages, self._terms
        number, stop, lowest = self._stale.start, self._stale.stop, math.inf
        capacity, full, is_upper = (
            float(cell_grid.supply.capacity),
            cell_grid.pagination.nearly_full,
            self._is_upper,
        )
        state = pages[number - 1].after if number else simulation.first_state(cell_grid.supply.initial)
        while number < stop and lowest >= floor:
            page = Page(cell_grid.pages[number], terms[number], state, capacity, full, is_upper)
            pages[number : number + 1] = (page,)
            self.lows[number], self.flows[number] = page.lowest, page.flow
            self._levels[number] = page.levels
            self._not_outlined.add(number)
            number, state, lowest = number + 1, page.after, page.lowest
            stop += number == stop < len(pages) and pages[stop].before != state
        self._stale = range(number, stop)
        return lowest >= floor
