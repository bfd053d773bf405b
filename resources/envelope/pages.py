"""A supply cut into pages. An edit replaces the pages that it touches, and shares the rest.

Page k holds the cells that end after `edges[k]`, up to `edges[k + 1]`. The first cell of all has no length
and ends at 0, so every moment is the end of a cell.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.units import HOUR, MINUTE
from netlander.propagation.jit import kernel, lean_kernel
from netlander.resources.reservoirs.supply import Supply

Span = tuple[float, float]
NOWHERE: Span = (math.inf, -math.inf)
LEAST_PAGE, _LEAST_BLOCKS = 40 * HOUR, 30
# The first column of every table of pages.
END = 0


class Pagination:
    """The marks and inflow of a supply, page by page. With `has_blocks`, every block starts at a mark.

    The supply's `steps` are cells of no length here, and the inflow has a fourth column for their drops.
    """

    def __init__(self, supply: Supply, has_blocks: bool) -> None:
        horizon = supply.horizon
        self.block = float(math.ceil(horizon / min(max(horizon / (40 * MINUTE), 256), 8192)))
        page = self.block * max(math.ceil(LEAST_PAGE / self.block), _LEAST_BLOCKS)
        self.edges: list[float] = [*np.arange(0, horizon, page).tolist(), horizon]
        cuts = np.arange(0, horizon, self.block if has_blocks else page)
        marks, inflow = _cut(supply, np.union1d(cuts, [step.time for step in supply.steps]))
        for time, change, drop in supply.steps:
            after = marks.searchsorted(time, "right")
            marks, inflow = (
                np.insert(marks, after, time),
                np.insert(inflow, after - 1, (0, 0, change, drop), 0),
            )
        firsts = [0, *(marks.searchsorted(self.edges[1:], "right") - 1).tolist()]
        self.pages = [(marks[first : stop + 1], inflow[first:stop]) for first, stop in pairwise(firsts)]
        # Times and cost times are rounded to the last digit of this number, so their sums are exact.
        self.grain = 2.0 ** math.ceil(math.log2(4 * horizon))
        self.total_inflow = float(np.abs(supply.inflow[:, :2]).mean(axis=1) @ np.diff(supply.marks))
        nearly_full = supply.capacity - 1e-9 * (supply.capacity + self.total_inflow)
        self.limits = float(supply.capacity), float(nearly_full), float(supply.now)  # see `simulation.step`

    def pages_of(self, start: float, end: float) -> range:
        """The pages of the cells that end from `start` to `end`."""
        last = len(self.edges) - 1
        return range(bisect_left(self.edges, start, 1, last) - 1, bisect_left(self.edges, end, 1, last))


def _cut(supply: Supply, cuts: Floats) -> tuple[Floats, Floats]:
    """The marks and inflow of a supply, with more marks at the `cuts`."""
    marks = np.sort(np.concatenate(([0.0], supply.marks, np.setdiff1d(cuts, supply.marks))))
    starts, ends = marks[:-1], marks[1:]
    cell = np.maximum(supply.marks.searchsorted(ends) - 1, 0)
    cell[starts == ends] += 1  # A step has a cell of its own, after the one that ends at its time.
    cell[0] = 0
    left, width = supply.marks[cell], np.maximum(np.diff(supply.marks)[cell], 1)
    first, last, released = supply.inflow[cell].T
    shares = ((edge - left) / width for edge in (starts, ends))
    inflow = np.column_stack(
        (*(first * (1 - share) + last * share for share in shares), released, np.zeros(len(cell)))
    )
    return marks, inflow


def rows_within(cells: Sequence[Floats], numbers: range, span: Sequence[float]) -> tuple[int, int]:
    """Where the cells that end in a span start on the first of some pages, and stop on the last."""
    return cells_before(cells[numbers[0]], span[0]), cells_until(cells[numbers[-1]], span[1])


def joined(pages: Sequence[Floats], numbers: range, first: int, stop: int) -> Floats:
    """From the row `first` of the first page, up to the row `stop` of the last."""
    head, tail = numbers[0], numbers[-1]
    if head == tail:
        return pages[head][first:stop]
    return np.concatenate((pages[head][first:], *pages[head + 1 : tail], pages[tail][:stop]))


def hull(one: Span, other: Span) -> Span:
    return min(one[0], other[0]), max(one[1], other[1])


def difference(old: Sequence[Floats], new: Sequence[Floats], columns: int) -> Span:
    """From the start of the first cell whose leading `columns` differ to the end of the last such cell."""
    found = NOWHERE
    for number, (before, now) in enumerate(zip(old, new, strict=True)):
        if before is now:
            continue
        start = new[number - 1].item(-1, END) if number else 0.0
        found = hull(found, differing_span(before, now, columns, start))
    return found


@lean_kernel
def cells_until(cells: Floats, time: float) -> int:
    """How many cells end no later than `time`."""
    low, high = 0, len(cells)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if cells[middle, END] <= time else (low, middle)
    return low


@lean_kernel
def cells_before(cells: Floats, time: float) -> int:
    return cells_until(cells, np.nextafter(time, -np.inf))


@lean_kernel
def copy_rows(target: Floats, source: Floats) -> None:
    """Assigning to a slice is many times slower, to compile and to run."""
    into, given = target.flat, source.flat
    for item in range(source.size):
        into[item] = given[item]


@lean_kernel
def differing_span(old: Floats, new: Floats, columns: int, start: float) -> Span:
    """The time span of the rows whose leading `columns` differ, in two tables that begin at `start`."""
    shared, head, tail = min(len(old), len(new)), 0, 0
    is_same = True
    while is_same and head < shared:
        for column in range(columns):
            is_same &= old[head, column] == new[head, column]
        if is_same:
            head += 1
    if head == len(old) == len(new):
        return np.inf, -np.inf
    is_same = True
    while is_same and tail < shared - head:
        for column in range(columns):
            is_same &= old[len(old) - 1 - tail, column] == new[len(new) - 1 - tail, column]
        if is_same:
            tail += 1
    end = max(old[max(len(old) - 1 - tail, 0), END], new[max(len(new) - 1 - tail, 0), END])
    return new[head - 1, END] if head else start, end


@kernel
def splice(cells: Floats, old: Floats, new: Floats, times: Floats, start: float, end: float) -> Floats:
    """A page of a table: from `new`, whose cells lie between `times`, for those that end in [start, end).

    The page's other cells are as they were, so their `old` rows are counted from its two ends.
    """
    page = np.empty((len(cells), new.shape[1]))
    head, tail = cells_before(cells, start), cells_before(cells, end)
    row = 0
    while head < tail and times[row + 1] < cells[head, END]:
        row += 1
    copy_rows(page, old[:head])
    copy_rows(page[head:], new[row : row + tail - head])
    copy_rows(page[tail:], old[len(old) - (len(cells) - tail) :])
    return page
