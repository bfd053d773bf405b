"""One bound on a level, page by page. It is made from an earlier one, and costs what has changed since.

Every number is a function of what lies near it, or of the number before it. So a bound equals, to the last
digit, one that is made from nothing.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netlander.propagation.jit import Floats, Ints
from netlander.resources import simulation
from netlander.resources.anchors import covering_anchors, telling_anchors
from netlander.resources.course import CELL_COLUMNS, chart_pages
from netlander.resources.reach import NOBODY, Users, compare, find_reach
from netlander.resources.simulation import TURN, State
from netlander.resources.supply import Supply
from netlander.resources.terms import Ramps, lay_ramps, least_terms
from netlander.resources.track import END, Span, Track, difference, hull, joined, splice

_NO_TERMS = np.zeros((0, 0))


class Course:
    """The cells that both bounds share. `changed` is where the users differ from the `earlier` ones."""

    def __init__(self, supply: Supply, users: Users, earlier: "Course | None") -> None:
        self.supply, self.users = supply, users
        start, end, self.widest, self.most = compare(earlier.users if earlier else NOBODY, users)
        self.is_exact = not self.widest
        if earlier and earlier.supply is supply and earlier.is_exact == self.is_exact:
            self.track: Track = earlier.track
            self.pages: list[Floats] = earlier.pages.copy()
            self.changed = start, end
        else:
            self.track = Track(supply, has_blocks=supply.kind == "energy" and not self.is_exact)
            self.pages, self.changed = [], (0.0, supply.horizon)
        if self.changed[0] <= self.changed[1]:
            numbers = self.track.pages_of(*self.changed)
            self.pages[numbers.start : numbers.stop] = chart_pages(supply, self.track, *users[1:], numbers)


class Page:
    _outline: tuple[float, Floats] = -1.0, _NO_TERMS

    def __init__(self, course: Course, cells: Floats, terms: Floats, state: State, is_upper: bool) -> None:
        self.cells, self.terms, self.before = cells, terms, state
        self._capacity, self._is_upper = float(course.supply.capacity), is_upper
        self.levels, self.after, self.lowest, self.flow, self.spill = simulation.step(
            cells, terms, state, self._capacity, course.track.nearly_full, is_upper
        )

    def outline(self, tolerance: float) -> Floats:
        if self._outline[0] != tolerance:
            self._outline = tolerance, simulation.telling_rows(self.levels, tolerance)
        return self._outline[1]

    @cached_property
    def line(self) -> Floats:
        return simulation.polyline(self.cells, self.levels, self.before[0], self._capacity, self._is_upper)


class Window(NamedTuple):
    """The terms of the moments near a span, in the `cut` of some `pages`.

    They are all there is in `valid`.
    """

    pages: range
    cut: slice
    valid: Span
    rows: Ints
    ramps: Ramps
    anchors: Ints
    terms: Floats
    lowest: Floats
    lowest_at: Ints


class Bound:
    """The optimistic bound; or, given that as `upper`, the pessimistic one."""

    def __init__(self, course: Course, earlier: "Bound | None", changed: Span, upper: "Bound | None") -> None:
        """`changed` is where the users differ from those of `earlier`."""
        self.course, self._is_upper, count = course, upper is None, len(course.pages)
        self._turns = (
            [page.levels for page in upper.pages] if upper and course.supply.kind == "energy" else []
        )
        if earlier and earlier.course.track is course.track:
            self._terms: list[Floats] = earlier._terms.copy()
            self._pages: dict[int, Page] = earlier._pages.copy()
            # The pages that are yet to be stepped. Those after them may have to be as well.
            self._stale: range = earlier._stale
            recharted = course.track.pages_of(*changed) if changed[0] <= changed[1] else ()
            changed = hull(changed, difference(earlier.course.pages, course.pages, recharted, CELL_COLUMNS))
            changed = hull(
                changed, difference(earlier._turns, self._turns, range(len(self._turns)), TURN + 1)
            )
        else:
            self._terms, self._pages, self._stale = [_NO_TERMS] * count, {}, range(count)
            changed = 0.0, course.supply.horizon
        if changed[0] <= changed[1]:
            self._revise(*changed)

    @cached_property
    def pages(self) -> list[Page]:
        self._step(-math.inf)
        return list(self._pages.values())

    def stays_above(self, floor: float) -> bool:
        """Steps no further than the first page that does not."""
        stepped = self._stale.start if self._stale else len(self._pages)
        return all(self._pages[number].lowest >= floor for number in range(stepped)) and (
            self._step(floor) and all(page.lowest >= floor for page in self.pages[stepped:])
        )

    def line(self) -> Floats:
        return np.concatenate([page.line for page in self.pages])

    def dips(self, tolerance: float) -> Floats:
        return simulation.find_dips(
            np.concatenate([page.outline(tolerance) for page in self.pages]), tolerance
        )

    def survey(self, start: float, end: float) -> Window:
        course, (_, box, rate) = self.course, self.course.users
        supply, track = course.supply, course.track
        spans, rows = find_reach(box, course.widest, start, end, track.block)
        (altered, _), (since, until), needed = spans.tolist()
        pages = track.pages_of(*needed)
        cells = joined(course.pages, pages)
        cut = slice(*cells[:, END].searchsorted((needed[0], needed[1] + 0.5)).tolist())
        cells, initial, capacity = cells[cut], float(supply.initial), float(supply.capacity)
        ramps = lay_ramps(cells, box, rate, rows, self._is_upper, track.grain)
        block = track.block * (supply.kind == "energy")
        if self._turns:
            turns = joined(self._turns, pages)[cut]
            anchors, levels = covering_anchors(cells, turns, since, until, block, initial, capacity)
        else:
            anchors, levels = telling_anchors(cells, ramps, since, until, block, initial, capacity)
        return Window(
            pages, cut, (altered, until), rows, ramps, anchors, *least_terms(cells, ramps, anchors, levels)
        )

    def _revise(self, start: float, end: float) -> None:
        course = self.course
        window = None if course.is_exact else self.survey(start, end)
        numbers = course.track.pages_of(*(window.valid if window else (start, end)))
        if window:
            for number in numbers:
                self._terms[number] = splice(
                    course.pages[number], self._terms[number], window.terms, window.ramps.times, *window.valid
                )
        stale = self._stale or numbers
        self._stale = range(min(stale.start, numbers.start), max(stale.stop, numbers.stop))

    def _step(self, floor: float) -> bool:
        """False if it stopped early, at a page that falls below `floor`."""
        course, pages = self.course, self._pages
        while self._stale:
            number, stop = self._stale.start, self._stale.stop
            state = pages[number - 1].after if number else simulation.first_state(course.supply.initial)
            page = pages[number] = Page(
                course, course.pages[number], self._terms[number], state, self._is_upper
            )
            spreads = number + 1 == stop and stop in pages and pages[stop].before != page.after
            self._stale = range(number + 1, stop + spreads)
            if page.lowest < floor:
                return False
        return True
