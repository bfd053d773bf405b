"""Keeps one bound on a level up to date, computing again only the pages that an edit affects.

Every number depends only on the cells near it and on the number before it. So an updated bound equals, to the
last digit, one that is computed afresh.
"""

import math
from array import array
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.caching import cached
from netlander.resources.envelope import simulation
from netlander.resources.envelope.cells import build_cells, rebuild_cells
from netlander.resources.envelope.dirty_range import NO_USERS, Users, affected_spans, compare
from netlander.resources.envelope.pages import Pagination, Span, difference, hull, joined, rows_within, splice
from netlander.resources.envelope.simulation import LEAVES_FULL, State
from netlander.resources.envelope.terms import UNKNOWN
from netlander.resources.envelope.update_terms import compute_terms
from netlander.resources.reservoirs.supply import Supply

_NOTHING, _FEW_PAGES = np.zeros((0, 0)), 3


class _Affected(NamedTuple):
    """The spans and tasks that a change affects, and their cells with the pages and rows that hold them."""

    spans: Floats
    rows: Ints
    pages: range
    cut: tuple[int, int]
    cells: Floats


class CellGrid:
    """The horizon cut into cells of constant compulsory load, page by page. Both level bounds use it.

    `changed` covers all that differs from the `earlier` grid. `widest` is the widest window of a movable
    task, and `most` the most that one can use.
    """

    def __init__(self, supply: Supply, users: Users, earlier: "CellGrid | None") -> None:
        self.supply, self.users = supply, users
        self._last_affected: dict[Span, _Affected] = {}
        before, extremes = (
            (earlier.users, (earlier.widest, earlier.most)) if earlier else (NO_USERS, (0, 0.0))
        )
        (start, end), (widest, most) = compare(before, users, extremes)
        self.widest: int = widest
        self.most: float = most
        self.is_exact = not self.widest
        if earlier and earlier.supply is supply and earlier.is_exact == self.is_exact:
            self.pagination: Pagination = earlier.pagination
            self.pages: list[Floats] = earlier.pages.copy()
            self.constants: tuple[float, float, float, float] = earlier.constants  # see `compute_terms`
            self.changed: Span = start, end
            if start > end:
                return
            for number in self.pagination.pages_of(start, end):
                self.pages[number], differing = rebuild_cells(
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
            self.pages = build_cells(supply, self.pagination, users.bounds, users.rate)
            self.changed = 0.0, float(supply.horizon)
            block = 0.0 if supply.is_stepped else self.pagination.block
            self.constants = self.pagination.grain, block, float(supply.initial), float(supply.capacity)

    def affected_by(self, changed: Span) -> _Affected:
        """The last answer is kept for one more call, as both bounds mostly ask about the same span."""
        if known := self._last_affected.pop(changed, None):
            return known
        spans, rows = affected_spans(self.users.bounds, self.widest, *changed, self.pagination.block, 2)
        pages = self.pagination.pages_of(*(needed := spans[2].tolist()))
        cut = rows_within(self.pages, pages, needed)
        found = _Affected(spans, rows, pages, cut, joined(self.pages, pages, *cut))
        self._last_affected = {changed: found} if len(pages) <= _FEW_PAGES else {}
        return found


class Page:
    """The levels of one bound on one page, simulated from the state that the page before ends in."""

    def __init__(
        self, cells: Floats, terms: Floats, state: State, limits: tuple[float, float, float], is_upper: bool
    ) -> None:
        self.cells, self.before, self._capacity, self._is_upper = cells, state, limits[0], is_upper
        self.levels, self.after, self.lowest, self.flow, self.overflow = simulation.step(
            cells, terms, state, limits, is_upper
        )

    @cached
    def line(self) -> Floats:
        return simulation.polyline(self.cells, self.levels, self.before[0], self._capacity, self._is_upper)


class LevelBound:
    """The optimistic bound on a level; or the pessimistic one, if given the finished optimistic as `upper`.

    Its terms are updated at once. Its pages are simulated when they are first needed.
    """

    def __init__(
        self, cell_grid: CellGrid, earlier: "LevelBound | None", changed: Span, upper: "LevelBound | None"
    ) -> None:
        """`changed` holds all the users and cells that differ from those of `earlier`."""
        self.cell_grid, self._is_upper = cell_grid, upper is None
        self._upper_levels: list[Floats] = upper._levels if upper and not cell_grid.supply.is_stepped else []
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
            # Each page's least level and total flow are kept in arrays, as every edit reads them all.
            self.lows: array[float] = earlier.lows[:]
            self.flows: array[float] = earlier.flows[:]
            self._levels: list[Floats] = earlier._levels.copy()
            self._dip_rows: list[Floats] = earlier._dip_rows.copy()
            self._dip_tolerance: float = earlier._dip_tolerance
            self._stale_dip_rows: set[int] = earlier._stale_dip_rows.copy()
            # The pages that must be simulated again. A change may carry over into later ones.
            self._stale: range = earlier._stale
            if self._upper_levels:
                changed = hull(
                    changed, difference(earlier._upper_levels, self._upper_levels, LEAVES_FULL + 1)
                )
        else:
            count = len(cell_grid.pages)
            self._terms, self._pages, self._stale = [_NOTHING] * count, [], range(count)
            self.lows, self.flows = array("d", [0.0] * count), array("d", [0.0] * count)
            self._levels, self._dip_rows = [_NOTHING] * count, [_NOTHING] * count
            self._dip_tolerance, self._stale_dip_rows = -1.0, set()
            changed = 0.0, float(cell_grid.supply.horizon)
        if changed[0] <= changed[1]:
            new, stale = self._update_terms(changed), self._stale
            self._stale = range(min(stale.start, new.start), max(stale.stop, new.stop)) if stale else new

    def finish(self) -> None:
        if self._stale:
            self._simulate(-math.inf)

    @property
    def pages(self) -> list[Page]:
        self.finish()
        return self._pages

    def stays_above(self, floor: float) -> bool:
        """Whether the bound never falls under `floor`. Simulates no further than the first page that does."""
        if min(self.lows[: self._stale.start] if self._stale else self.lows, default=floor) < floor:
            return False
        return not self._stale or (self._simulate(floor) and min(self.lows) >= floor)

    def line(self, start: float = -math.inf, end: float = math.inf) -> Floats:
        """It reaches at least from `start` to `end`, as far as the horizon does."""
        numbers = self.cell_grid.pagination.pages_of(start, end + 1)
        return np.concatenate([page.line for page in self.pages[max(numbers.start - 1, 0) : numbers.stop]])

    def dips(self, tolerance: float) -> Floats:
        pages = self.pages
        for number in self._stale_dip_rows if tolerance == self._dip_tolerance else range(len(pages)):
            self._dip_rows[number] = simulation.dip_rows(pages[number].levels, tolerance)
        self._dip_tolerance, self._stale_dip_rows = tolerance, set()
        return simulation.find_dips(np.concatenate(self._dip_rows), tolerance)

    def _update_terms(self, changed: Span) -> range:
        """Update the terms around a change. Gives the pages that must be simulated again."""
        cell_grid, terms, (_, bounds, rate) = self.cell_grid, self._terms, self.cell_grid.users
        if cell_grid.is_exact:
            return cell_grid.pagination.pages_of(*changed)
        spans, rows, pages, cut, cells = cell_grid.affected_by(changed)
        start, end = spans.item(0, 0), spans.item(1, 1)
        upper_levels = joined(self._upper_levels, pages, *cut) if self._upper_levels else _NOTHING
        new, times = compute_terms(
            cells,
            upper_levels,
            bounds,
            rate,
            rows,
            self.sizes,
            spans,
            changed,
            self._is_upper,
            cell_grid.constants,
        )
        for number in (numbers := cell_grid.pagination.pages_of(start, end)):
            terms[number] = splice(cell_grid.pages[number], terms[number], new, times, start, end)
        return numbers

    def _simulate(self, floor: float) -> bool:
        """Simulate the stale pages. False if it stopped early, at one that falls under `floor`."""
        cell_grid, pages, terms = self.cell_grid, self._pages, self._terms
        number, stop, lowest = self._stale.start, self._stale.stop, math.inf
        limits, is_upper = cell_grid.pagination.limits, self._is_upper
        state = pages[number - 1].after if number else simulation.first_state(cell_grid.supply.initial)
        while number < stop and lowest >= floor:
            page = Page(cell_grid.pages[number], terms[number], state, limits, is_upper)
            pages[number : number + 1] = (page,)
            self.lows[number], self.flows[number] = page.lowest, page.flow
            self._levels[number] = page.levels
            self._stale_dip_rows.add(number)
            number, state, lowest = number + 1, page.after, page.lowest
            if number == stop < len(pages) and pages[stop].before != state:
                stop += 1  # The change carries over into the next page.
        self._stale = range(number, stop)
        return lowest >= floor
