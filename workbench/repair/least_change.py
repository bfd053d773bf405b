"""Finds the least amount by which a date or a limit must change, on the plan's time grid if it can be."""

from collections.abc import Callable
from typing import NamedTuple

from netlander.model.times.grid import ceil_to, floor_to
from netlander.model.units import MINUTE, SECOND
from netlander.workbench.analysis import Analysis
from netlander.workbench.repair.repairs import Attempt, UntriedRepair

_DOUBLINGS = 7


class Scale(NamedTuple):
    """The amounts that take `origin`, in the direction of `sign`, to a multiple of `step`."""

    origin: int
    sign: int
    step: int

    def up(self, amount: int) -> int:
        return ceil_to(self.sign * self.origin + amount, self.step) - self.sign * self.origin

    def down(self, amount: int) -> int:
        return floor_to(self.sign * self.origin + amount, self.step) - self.sign * self.origin

    def least(self, works: Callable[[int], bool], bad: int, good: int) -> int:
        """By bisection. `good` is often the answer, which one try just below it proves."""
        middle = good - self.step
        while self.up(bad + 1) < good:
            bad, good = (bad, middle) if works(middle) else (middle, good)
            middle = max(self.down((bad + good) // 2), self.up(bad + 1))
        return good


class Change:
    """One way to change a plan: a value goes from `origin` in the direction of `sign`, by up to `most`.

    Each amount is tried once.
    """

    def __init__(
        self,
        make: Callable[[int], UntriedRepair],
        judge: Callable[[UntriedRepair], Attempt],
        origin: int,
        sign: int,
        most: int,
    ) -> None:
        self.most = most
        self.make, self._judge, self.origin, self.sign = make, judge, origin, sign
        self._attempts: dict[int, Attempt] = {}

    def scale(self, step: int) -> Scale:
        return Scale(self.origin, self.sign, step)

    def attempt(self, amount: int) -> Attempt:
        if amount not in self._attempts:
            self._attempts[amount] = self._judge(self.make(amount))
        return self._attempts[amount]

    def works(self, amount: int) -> bool:
        return self.attempt(amount).works

    def least_from_hint(self, hint: int, step: int) -> int | None:
        """For a change of which more never does worse. `hint` is a likely answer."""
        scale, bad, most = self.scale(step), 0, self.most
        for amount in (min(scale.up(hint), scale.down(most)) if hint else 0, scale.down(most)):
            if amount > bad and self.works(amount):
                return scale.least(self.works, bad, amount)
            bad = max(bad, amount)
        return None

    def least_beyond(self, bad: int, passes: Callable[[Analysis], bool], grid: int) -> int | None:
        """A larger amount that works and `passes`. That test is slow, so minutes are precise enough."""
        scale = self.scale(ceil_to(MINUTE, grid) if bad > 2 * MINUTE else grid)

        def is_good(amount: int) -> bool:
            works, analysis, _ = self.attempt(amount)
            return works and analysis is not None and passes(analysis)

        stride = max(scale.step, bad // 16)
        for doubling in range(_DOUBLINGS):
            amount = min(scale.up(bad + (stride << doubling)), scale.down(self.most))
            if amount <= bad:
                break
            if is_good(amount):
                return scale.least(is_good, bad, amount)
            bad = amount
        return None

    def rounded(self, amount: int) -> int:
        """An amount that works off the grid, raised to a whole second if that works too."""
        whole = self.scale(SECOND).up(amount)
        return whole if self.works(whole) else amount
