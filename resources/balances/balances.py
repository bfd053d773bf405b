"""The interval balances of Mancel (2004), section 6.3: an approximation that advises and never decides."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Floats, Ints
from netlander.model.task_bounds import EST, LST
from netlander.resources.overlaps import greatest_overlap, least_overlap
from netlander.resources.reservoirs.identity import ReservoirId

# The method charges a debt again in each interval that it lasts, so debts can double without end.
_DEEPEST = -1e15


class Users(NamedTuple):
    """The tasks that draw on one reservoir. Rates are per millisecond, of the lightest and heaviest mode."""

    tasks: Ints
    bounds: Ints
    rate: Floats
    heavy_rate: Floats
    is_placed: Bools


class Recharge(NamedTuple):
    """The task that pays back `debt` Wh. It lasts `length`, between `start` and the next dusk."""

    start: float
    dusk: float
    length: float
    debt: float


@dataclass
class BalanceSide:
    """The optimistic or the pessimistic side. Each list has an item an interval."""

    use: Callable[[int], Floats]  # what each task uses in an interval
    available: list[float] = field(default_factory=list)
    recharging: list[float] = field(default_factory=list)
    balance: list[float] = field(default_factory=list)
    recharges: list[Recharge] = field(default_factory=list)

    def close(self, available: float, recharging: float = 0.0) -> float:
        """Add the next interval, and give its balance."""
        used = float(self.use(len(self.balance)).sum())
        self.available.append(max(available, _DEEPEST))
        self.recharging.append(recharging)
        self.balance.append(max(available - used - recharging, _DEEPEST))
        return self.balance[-1]


class Balances:
    """One reservoir's balance, what is available less what is used, in each interval between the `cuts`."""

    def __init__(
        self, reservoir: ReservoirId, cuts: list[int], users: Users, floors: tuple[float, float]
    ) -> None:
        """`floors` are the least that a balance should be: each of them, and the last."""
        self.reservoir, self.cuts, self.users = reservoir, cuts, users
        self.floors = [floors[0]] * (len(cuts) - 2) + [max(floors)]
        bounds = np.asfortranarray(users.bounds)  # It is read by columns, once for each interval.
        self.optimistic = BalanceSide(partial(_use, least_overlap, bounds, users.rate, cuts))
        self.pessimistic = BalanceSide(partial(_use, greatest_overlap, bounds, users.heavy_rate, cuts))

    @cached_property
    def staircases(self) -> tuple[Floats, Floats]:
        """Optimistic and pessimistic rows. Each use is charged whole, at its latest or earliest start."""
        return self._staircase(self.optimistic, LST), self._staircase(self.pessimistic, EST)

    def _staircase(self, bound: BalanceSide, column: int) -> Floats:
        pieces = []
        for index, (start, end) in enumerate(zip(self.cuts, self.cuts[1:], strict=False)):
            users = np.flatnonzero(use := bound.use(index))
            times, step = np.unique(
                np.maximum(self.users.bounds[users, column], float(start)), return_inverse=True
            )
            amounts = np.bincount(step, use[users], len(times))
            if bound.recharging[index]:
                running = (task for task in bound.recharges if task.start <= start)
                latest = min(task.dusk - task.length for task in running if task.dusk > start)
                times = np.append(times, min(max(latest, start), end) if column == LST else start)
                amounts = np.append(amounts, bound.recharging[index])
            order = np.argsort(times, kind="stable")
            levels = bound.available[index] - np.concatenate(([0], np.cumsum(amounts[order])))
            moments = np.concatenate(([start], np.repeat(times[order], 2), [end]))
            pieces.append(np.column_stack((moments, np.repeat(levels, 2))))
        return np.concatenate(pieces)


def _use(
    overlap: Callable[[Ints, float, float], Floats], bounds: Ints, rate: Floats, cuts: list[int], index: int
) -> Floats:
    return rate * overlap(bounds, float(cuts[index]), float(cuts[index + 1]))


def stepped_balances(
    reservoir: ReservoirId,
    capacity: float,
    initial: float,
    floors: tuple[float, float],
    refills: Mapping[int, float],
    users: Users,
) -> Balances:
    """An interval from each refill to the next (6.3.1). The last of the `refills` is at the horizon."""
    balances = Balances(reservoir, [0, *refills], users, (floors[0], floors[1] - refills[max(refills)]))
    for bound in (balances.optimistic, balances.pessimistic):
        level = initial
        for amount in refills.values():
            level = min(capacity, bound.close(level) + amount)
    return balances
