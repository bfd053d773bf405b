"""The paper's propagators, on the squares that each aircraft may still be on at each step."""

from collections.abc import Callable

from netlander.planners.approach.board import Airspace, Board, bits

Layers = list[list[int]]  # by step, then by aircraft
Windows = tuple[tuple[int, int], ...]


class Propagator:
    """`landings` narrows the steps at which the aircraft land. Without it, nobody has to."""

    def __init__(
        self, airspace: Airspace, board: Board, landings: Callable[[Windows], Windows | None] | None
    ) -> None:
        self.board, self._may_turn_back, self._landings = board, airspace.may_turn_back, landings
        self._dirty: set[int] = set()

    def start(self, history: list[list[int]], steps: int) -> Layers | None:
        """The layers for `steps` more steps after the last of the positions in `history`."""
        layers = [list(layer) for layer in history]
        for _ in range(steps):
            layers.append([self.board.after(squares) for squares in layers[-1]])
        self._dirty = set(range(len(layers)))
        everyone, last = range(len(history[0])), len(layers) - 1
        is_well = all(layers[last]) and all(
            self._follow(layers, step, k) for step in range(last + 1) for k in everyone
        )
        is_well = is_well and (
            not self._landings or all(self._keep(layers, last, k, self.board.gone) for k in everyone)
        )
        return layers if is_well and self._settle(layers) else None

    def assume(self, layers: Layers, step: int, aircraft: int, squares: int) -> Layers | None:
        """A narrowed copy, or None if that fails."""
        copy, self._dirty = [layer[:] for layer in layers], set()
        return copy if self._keep(copy, step, aircraft, squares) and self._settle(copy) else None

    def singletons(self, layers: Layers, step: int) -> Layers | None:
        """Singleton consistency (Debruyne and Bessiere): a square goes if taking it fails."""
        before = None
        while before != layers[step]:
            before = layers[step]
            for aircraft in range(len(before)):
                for square in bits(layers[step][aircraft]):
                    if layers[step][aircraft] & square and not self.assume(layers, step, aircraft, square):
                        if not (narrowed := self.assume(layers, step, aircraft, ~square)):
                            return None
                        layers = narrowed
        return layers

    def windows(self, layers: Layers) -> Windows:
        gone, found = self.board.gone, []
        for course in zip(*layers, strict=True):
            first = last = course.index(gone)
            while first and course[first - 1] & gone:
                first -= 1
            found.append((first, last))
        return tuple(found)

    def _keep(self, layers: Layers, step: int, aircraft: int, squares: int) -> bool:
        old = layers[step][aircraft]
        if (new := old & squares) == old:
            return True
        layers[step][aircraft] = new
        self._dirty.add(step)
        return bool(new) and self._follow(layers, step, aircraft)

    def _follow(self, layers: Layers, step: int, aircraft: int) -> bool:
        """Trajectory consistency: every square that is left has one before it and one after it."""
        board, squares = self.board, layers[step][aircraft]
        if step + 1 < len(layers) and not self._keep(layers, step + 1, aircraft, board.after(squares)):
            return False
        if step and not self._keep(layers, step - 1, aircraft, board.before(squares)):
            return False
        if self._may_turn_back or squares & (squares - 1) or squares == board.gone:
            return True
        others = (other for other in (step - 2, step + 2) if 0 <= other < len(layers))
        return all(self._keep(layers, other, aircraft, ~squares) for other in others)

    def _settle(self, layers: Layers) -> bool:
        crowded: set[int] = set()
        while True:
            while self._dirty:
                self._dirty.remove(step := min(self._dirty))
                crowded.add(step)
                if not self._deny_squares(layers, step):
                    return False
            if not self._order_landings(layers):
                return False
            while crowded and not self._dirty:
                crowded.remove(step := min(crowded))
                if not self._fill_rectangles(layers, step):
                    return False
            if not self._dirty:
                return True

    def _deny_squares(self, layers: Layers, step: int) -> bool:
        """Unavailable squares: those that touch an aircraft wherever it is."""
        layer, once, twice = layers[step], 0, 0
        denials = list(map(self.board.denied, layer))
        for denied in denials:
            once, twice = once | denied, twice | once & denied
        if not once:
            return True
        for aircraft, own in enumerate(denials):
            barred = once & ~own | twice
            if layer[aircraft] & barred and not self._keep(layers, step, aircraft, ~barred):
                return False
        return True

    def _fill_rectangles(self, layers: Layers, step: int) -> bool:
        """Rectangle capacity. All rectangles are counted at once, a bit each."""
        board, at_least = self.board, [-1]
        insides = list(map(board.inside, layers[step]))
        for inside in filter(None, insides):
            at_least = [
                -1,
                *(more | fewer & inside for fewer, more in zip(at_least, [*at_least[1:], 0], strict=True)),
            ]
        full = 0
        for count in range(2, len(at_least)):
            if at_least[count] & board.with_capacity.get(count - 1, 0):
                return False
            full |= at_least[count] & board.with_capacity.get(count, 0)
        if not full:
            return True
        for aircraft, inside in enumerate(insides):
            squares = layers[step][aircraft]
            if squares & (squares - 1) and (closed := full & ~inside):
                barred = sum(square for square in bits(squares) if board.holding[square] & closed)
                if not self._keep(layers, step, aircraft, ~barred):
                    return False
        return True

    def _order_landings(self, layers: Layers) -> bool:
        if not self._landings:
            return True
        old, gone = self.windows(layers), self.board.gone
        if (new := self._landings(old)) is None:
            return False
        return all(
            self._keep(layers, first - 1, aircraft, ~gone) and self._keep(layers, last, aircraft, gone)
            for aircraft, (first, last) in enumerate(new)
            if (first, last) != old[aircraft]
        )


def next_squares(airspace: Airspace, board: Board, history: list[list[int]]) -> list[int] | None:
    """The squares that propagation leaves to each aircraft for its next move.

    None proves that there is no move.
    """
    propagator = Propagator(airspace, board, None)
    layers = propagator.start(history, 1)
    layers = layers and propagator.singletons(layers, len(history))
    return layers[-1] if layers else None
