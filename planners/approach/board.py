"""The board, and sets of its squares as bits.

One more bit, `gone`, stands for an aircraft that has landed.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, reduce
from operator import and_, or_

from netlander.model.errors import PlanError

Square = tuple[int, int]
RUNWAY, LANDED, LARGEST = (1, 1), (0, 0), 16


@dataclass(frozen=True)
class Airspace:
    """Squares count from 1. An aircraft on the runway square may land with its next move."""

    size: int
    aircraft: tuple[Square, ...]
    walls: frozenset[Square] = frozenset()
    may_turn_back: bool = True
    spacing: int = 2

    def check(self) -> None:
        if not 1 <= self.size <= LARGEST:
            raise PlanError(f"the size should be from 1 to {LARGEST}")
        if not 2 <= self.spacing <= 10:
            raise PlanError("the spacing of landings should be from 2 to 10 steps")
        for x, y in (*self.aircraft, *self.walls):
            if not (1 <= x <= self.size and 1 <= y <= self.size):
                raise PlanError(f"{x},{y} is off the board, whose squares count from 1 to {self.size}")
        for x, y in sorted(self.walls.intersection(self.aircraft)):
            raise PlanError(f"the aircraft at {x},{y} is inside a wall")
        for (x, y), (u, v) in itertools.combinations(self.aircraft, 2):
            if abs(x - u) <= 1 and abs(y - v) <= 1:
                raise PlanError(f"the aircraft at {x},{y} and {u},{v} are too close: they may not touch")


EXAMPLE = Airspace(
    6, ((2, 1), (4, 1), (6, 1), (1, 3), (6, 3), (3, 4), (1, 6), (3, 6), (6, 6)), frozenset({(2, 2)})
)


def bits(squares: int) -> Iterator[int]:
    while squares:
        yield (lowest := squares & -squares)
        squares ^= lowest


class Board:
    """Its functions of a set of squares remember their results."""

    def __init__(self, size: int, walls: frozenset[Square]) -> None:
        self.size, self.gone, self.runway = size, 1 << size * size, 1
        span = range(1, size + 1)
        self.square = {self.bit((x, y)): (x, y) for x in span for y in span} | {self.gone: LANDED}
        self._touching = {
            self.bit((x, y)): sum(
                self.bit((u, v)) for u in span for v in span if abs(u - x) <= 1 >= abs(v - y)
            )
            for x in span
            for y in span
        } | {self.gone: 0}
        self.open = self.gone - 1 - sum(map(self.bit, walls))
        self._moves = {bit: near & ~bit & self.open for bit, near in self._touching.items()}
        self.after, self.before = cache(self._after), cache(self._before)
        self.denied, self.inside = cache(self._denied), cache(self._inside)
        self.distance, reached = {self.gone: 0}, self.gone
        while new := self.before(reached) & ~reached:
            self.distance |= dict.fromkeys(bits(new), max(self.distance.values()) + 1)
            reached |= new
        self._list_rectangles()

    def bit(self, square: Square) -> int:
        return self.gone if square == LANDED else 1 << (square[0] - 1 + self.size * (square[1] - 1))

    def _after(self, squares: int) -> int:
        lands = self.gone if squares & (self.runway | self.gone) else 0
        return reduce(or_, map(self._moves.__getitem__, bits(squares)), lands)

    def _before(self, squares: int) -> int:
        landing = (self.runway & self.open) | self.gone if squares & self.gone else 0
        return reduce(or_, map(self._moves.__getitem__, bits(squares)), landing)

    def _denied(self, squares: int) -> int:
        """The squares that touch every one of these."""
        return reduce(and_, map(self._touching.__getitem__, bits(squares)))

    def _inside(self, squares: int) -> int:
        """The rectangles, as bits, that hold all of these squares."""
        return reduce(and_, map(self.holding.__getitem__, bits(squares)))

    def _list_rectangles(self) -> None:
        """One of l x h holds ceil(l/2) x ceil(h/2). Those that hold one add nothing to `denied`."""
        sides = list(itertools.combinations_with_replacement(range(1, self.size + 1), 2))
        rectangles = [(a, b) for a in sides for b in sides if max(a[1] - a[0], b[1] - b[0]) > 1]
        self.with_capacity: dict[int, int] = {}
        across, down = [0] * (self.size + 1), [0] * (self.size + 1)
        for number, ((left, right), (top, bottom)) in enumerate(rectangles):
            capacity = ((right - left) // 2 + 1) * ((bottom - top) // 2 + 1)
            self.with_capacity[capacity] = self.with_capacity.get(capacity, 0) | 1 << number
            for lines, first, last in ((across, left, right), (down, top, bottom)):
                for line in range(first, last + 1):
                    lines[line] |= 1 << number
        self.holding = {bit: across[x] & down[y] for bit, (x, y) in self.square.items()}
