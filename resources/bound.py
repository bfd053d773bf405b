"""One bound on a level, page by page. It is made from an earlier one, and costs what has changed since.

Every number is a function of what lies near it, or of the number before it. So a bound equals, to the last
digit, one that is made from nothing.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netlander.propagation.jit import Floats, Ints
from netlander.resources import simulation
from netlander.resources.anchors import covering_anchors, telling_anchors
from netlander.resources.course import CELL_COLUMNS, chart_pages
from netlander.resources.reach import Users, changed_span, find_reach, measure
from netlander.resources.simulation import TURN, State
from netlander.resources.supply import Supply
from netlander.resources.terms import Ramps, lay_ramps, least_terms
from netlander.resources.track import END, Span, Track, difference, hull, joined

_NO_TERMS = np.zeros((0, 0))


class Course:
    """The cells that both bounds share. `changed` is where the users differ from the `earlier` ones."""

    def __init__(self, supply: Supply, users: Users, earlier: "Course | None") -> None:
        self.supply, self.users = supply, users
        self.widest, self.most = measure(users.box, users.rate)
        self.is_exact = not self.widest
        if earlier and earlier.supply is supply and earlier.is_exact == self.is_exact:
            self.track: Track = earlier.track
            self.pages: list[Floats] = earlier.pages.copy()
            self.changed = changed_span(earlier.users, users)
        else:
            self.track = Track(supply, has_blocks=supply.kind == "energy" and not self.is_exact)
            self.pages, self.changed = [], (0.0, supply.horizon)
        if self.changed[0] <= self.changed[1]:
            numbers = self.track.pages_of(*self.changed)
            self.pages[numbers.start : numbers.stop] = chart_pages(supply, self.track, *users[1:], numbers)


class Page:
    def __init__(self, course: Course, cells: Floats, terms: Floats, state: State, is_upper: bool) -> None:
        self.cells, self.terms, self.before = cells, terms, state
        self._capacity, self._is_upper = float(course.supply.capacity), is_upper
        self.levels, self.after, self.lowest, self.flow, self.spill = simulation.step(
            cells, terms, state, self._capacity, course.track.nearly_full, is_upper
        )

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
    """The optimistic bound; or, given that as `upper`, the pessimistic one.

    `changed` is where the users differ from those of `earlier`. Pages are stepped as they are asked for.
    """

    def __init__(self, course: Course, earlier: "Bound | None", changed: Span, upper: "Bound | None") -> None:
        self.course, self._is_upper = course, upper is None
        self._turns = [page.levels for page in upper] if upper and course.supply.kind == "energy" else []
        self._terms = [_NO_TERMS] * len(course.pages)
        self._pages: list[Page | None] = [None] * len(course.pages)
        if earlier and earlier.course.track is course.track:
            self._terms, self._pages = earlier._terms.copy(), earlier._pages.copy()
            changed = hull(changed, difference(earlier.course.pages, course.pages, CELL_COLUMNS))
            changed = hull(changed, difference(earlier._turns, self._turns, TURN + 1))
        else:
            changed = 0.0, course.supply.horizon
        if not course.is_exact and changed[0] <= changed[1]:
            self._splice(self.survey(*changed))

    def __iter__(self) -> Iterator[Page]:
        state = simulation.first_state(self.course.supply.initial)
        for number, (page, cells, terms) in enumerate(
            zip(self._pages, self.course.pages, self._terms, strict=True)
        ):
            if not (page and page.cells is cells and page.terms is terms and page.before == state):
                page = self._pages[number] = Page(self.course, cells, terms, state, self._is_upper)
            state = page.after
            yield page

    def line(self) -> Floats:
        return np.concatenate([page.line for page in self])

    def dips(self, tolerance: float) -> Floats:
        return simulation.find_dips(np.concatenate([page.levels for page in self]), tolerance)

    def survey(self, start: float, end: float) -> Window:
        course, (_, box, rate) = self.course, self.course.users
        supply, track = course.supply, course.track
        spans, rows = find_reach(box, course.widest, start, end, track.block)
        (altered, _), anchored, needed = spans.tolist()
        pages = track.pages_of(*needed)
        cells = joined(course.pages, pages)
        cut = slice(*cells[:, END].searchsorted((needed[0], needed[1] + 0.5)).tolist())
        cells, levels = cells[cut], (float(supply.initial), float(supply.capacity))
        ramps = lay_ramps(cells, box, rate, rows, self._is_upper, track.grain)
        if self._turns:
            anchors = covering_anchors(
                cells, joined(self._turns, pages)[cut], *anchored, track.block, *levels
            )
        else:
            anchors = telling_anchors(
                cells, ramps, *anchored, track.block * (supply.kind == "energy"), *levels
            )
        valid = altered, anchored[1] - 0.5
        return Window(pages, cut, valid, rows, ramps, anchors[0], *least_terms(cells, ramps, *anchors))

    def _splice(self, window: Window) -> None:
        """Outside the window's valid span the cells are as they were, so their rows count from the two ends."""
        (start, end), ends = window.valid, window.ramps.times[1:]
        cells, first = self.course.pages, int(ends.searchsorted(start))
        for number in self.course.track.pages_of(start, end):
            head, stop = cells[number][:, END].searchsorted((start, end)).tolist()
            old, tail = self._terms[number], len(cells[number]) - stop
            parts = [window.terms[first : first + stop - head]]
            parts = [old[:head]] * (head > 0) + parts + [old[len(old) - tail :]] * (tail > 0)
            self._terms[number], first = np.concatenate(parts), first + stop - head
