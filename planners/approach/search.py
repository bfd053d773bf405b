"""The fewest steps that land every aircraft: a greedy walk first, then shorter plans by propagation."""

import sys
from collections.abc import Iterator
from typing import Literal, NamedTuple

from netlander.model.wording import counted
from netlander.planners.approach.board import Airspace, Board, Square, bits
from netlander.planners.approach.checker import faults
from netlander.planners.approach.landing_order import LandingOrder
from netlander.planners.approach.propagation import Layers, Propagator
from netlander.planners.monitor import Monitor, OutOfTime, Proposal

Order = Literal["trajectories", "landings"]
Position = tuple[int, ...]


class Approach(NamedTuple):
    """Each path has a square for each step from 0, and (0, 0) once it has landed."""

    has_move: bool | None  # None if the time ran out before that was known
    paths: list[list[Square]] | None
    backtracks: int = 0


def plan_approach(airspace: Airspace, order: Order, monitor: Monitor) -> Proposal:
    airspace.check()
    if not airspace.aircraft:
        return Proposal("best", "There is no aircraft to land.", value=0, detail=Approach(True, []))
    return _Search(airspace, order, monitor).run()


class _Search:
    """Finds a first landing plan, and then ever shorter ones."""

    def __init__(self, airspace: Airspace, order: Order, monitor: Monitor) -> None:
        self._airspace, self._order, self._monitor = airspace, order, monitor
        self._board = Board(airspace.size, airspace.walls)
        self._first = [self._board.bit(square) for square in airspace.aircraft]
        self._one_step = Propagator(airspace, self._board, None)
        self._whole = Propagator(
            airspace, self._board, LandingOrder(len(self._first), airspace.spacing).narrow
        )
        self._too_few: dict[
            object, int
        ] = {}  # For a position, the most steps that are known not to be enough.
        self._backtracks = 0
        self._has_move: bool | None = None

    def run(self) -> Proposal:
        best, least = None, 1
        try:
            self._has_move = next(self._moves([self._first]), None) is not None
            if not (best := self._walk()):
                words = "The aircraft can move, but never all land." if self._has_move else "No move exists."
                return Proposal("impossible", words, detail=Approach(self._has_move, None))
            self._monitor.offer(self._proposal(best, least))
            sys.setrecursionlimit(max(sys.getrecursionlimit(), 1000 + 4 * len(best) * len(self._first)))
            while least < len(best) - 1:
                self._monitor.tell(f"Trying {counted(least, 'step')}")
                layers = self._whole.start([self._first], least)
                layers = layers and self._whole.singletons(layers, 1)
                if found := layers and (self._by_landings if self._order == "landings" else self._by_steps)(
                    layers
                ):
                    best = found
                else:
                    least += 1
        except OutOfTime:
            if not best:
                return Proposal(
                    "not found",
                    "The time ran out before a way to land was found.",
                    detail=Approach(self._has_move, None),
                )
        return self._proposal(best, least)

    def _proposal(self, layers: Layers, least: int) -> Proposal:
        paths = [[self._board.square[bit] for bit in course] for course in zip(*layers, strict=True)]
        for fault in faults(self._airspace, paths):
            raise AssertionError(f"the solver's paths fail the check: {fault}")
        steps, detail = len(layers) - 1, Approach(True, paths, self._backtracks)
        words = f"All land in {counted(steps, 'step')}" + (
            ": proved fewest." if steps == least else f"; at least {least} are needed."
        )
        return Proposal("best" if steps == least else "found", words, value=steps, bound=least, detail=detail)

    def _key(self, layers: Layers, step: int) -> object:
        """What the future depends on. It does not matter which aircraft is which."""
        airspace, gone, now = self._airspace, self._board.gone, layers[step]
        recent = (
            tuple(layer.count(gone) for layer in layers[max(step - airspace.spacing + 1, 0) : step])
            if airspace.spacing > 2
            else ()
        )
        if airspace.may_turn_back or not step:
            return sum(now), recent
        return frozenset(pair for pair in zip(layers[step - 1], now, strict=True) if pair[1] != gone), recent

    def _moves(self, history: Layers) -> Iterator[list[int]]:
        """Every position one step on, those that draw near to the runway first."""
        gone, recent = self._board.gone, history[-self._airspace.spacing :]
        layers = self._one_step.start(history[-2:], 1)
        if layers and recent[0].count(gone) < recent[-1].count(gone) and self._board.runway in history[-1]:
            layers = self._one_step.assume(
                layers, len(layers) - 1, history[-1].index(self._board.runway), ~gone
            )

        def fix(layers: Layers | None) -> Iterator[list[int]]:
            self._monitor.check()
            if layers and (aircraft := self._next_to_move(layers, len(layers) - 1)) is not None:
                for square in self._nearest_first(layers[-1][aircraft]):
                    yield from fix(self._one_step.assume(layers, len(layers) - 1, aircraft, square))
            elif layers:
                yield layers[-1]

        return fix(layers)

    def _walk(self) -> Layers | None:
        """Depth first through the positions, never twice through one.

        If it ends empty-handed, nothing works.
        """
        if not all(bit in self._board.distance for bit in self._first):
            return None
        history, seen, choices = [self._first], set(), [self._moves([self._first])]
        while choices and set(history[-1]) != {self._board.gone}:
            if (position := next(choices[-1], None)) is None:
                del choices[-1], history[-1]
            elif (key := self._key([*history, position], len(history))) not in seen:
                seen.add(key)
                history.append(position)
                choices.append(self._moves(history))
        return history or None

    def _nearest_first(self, squares: int) -> list[int]:
        board = self._board
        return sorted(bits(squares), key=lambda bit: (board.distance.get(bit, 0), sum(board.square[bit])))

    def _next_to_move(self, layers: Layers, step: int) -> int | None:
        """Of the aircraft with a choice at this step, the one that can land soonest."""
        board, before = self._board, layers[step - 1]
        undecided = (aircraft for aircraft, squares in enumerate(layers[step]) if squares & (squares - 1))
        return min(
            undecided,
            key=lambda k: (board.distance.get(before[k], 0), sum(board.square[before[k]])),
            default=None,
        )

    def _by_landings(self, layers: Layers) -> Layers | None:
        """The paper's first order: fix every landing step, the earliest first, and then the trajectories."""
        self._monitor.check()
        undecided = [
            (first, aircraft)
            for aircraft, (first, last) in enumerate(self._whole.windows(layers))
            if first < last
        ]
        if not undecided:
            self._too_few.clear()  # What failed under other landing steps may work under these.
            return self._by_steps(layers)
        step, aircraft = min(undecided)
        for squares in (self._board.gone, ~self._board.gone):
            if (narrowed := self._whole.assume(layers, step, aircraft, squares)) and (
                found := self._by_landings(narrowed)
            ):
                return found
            self._backtracks += 1
        return None

    def _by_steps(self, layers: Layers, step: int = 1) -> Layers | None:
        """The second order: the trajectories, step by step."""
        self._monitor.check()
        if step == len(layers):
            return layers
        if (aircraft := self._next_to_move(layers, step)) is None:
            key = (
                self._key(layers, step)
                if self._order == "trajectories"
                else (step, *map(tuple, layers[step - 1 : step + 1]))
            )
            if self._too_few.get(key, -1) >= len(layers) - step:
                return None
            if not (found := self._by_steps(layers, step + 1)):
                self._too_few[key] = len(layers) - step
            return found
        for square in self._nearest_first(layers[step][aircraft]):
            if (narrowed := self._whole.assume(layers, step, aircraft, square)) and (
                found := self._by_steps(narrowed, step)
            ):
                return found
            self._backtracks += 1
        return None
