"""The interval balances of Mancel (2004), section 6.3: an approximation that advises and never decides."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Floats, Ints
from netlander.model.plan import Contact, Memory, Power
from netlander.model.task_bounds import EST, LST
from netlander.model.units import HOUR
from netlander.resources import daylight
from netlander.resources.overlaps import greatest_overlap, least_overlap
from netlander.resources.supply import Kind, corners, net_power, releases

# The method charges a debt again in each interval that it lasts, so debts can double without end.
_DEEPEST = -1e15


class Users(NamedTuple):
    """The tasks that draw on one store. Rates are per millisecond, of the lightest and heaviest mode."""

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
        used = float(self.use(len(self.balance)).sum())
        self.available.append(max(available, _DEEPEST))
        self.recharging.append(recharging)
        self.balance.append(max(available - used - recharging, _DEEPEST))
        return self.balance[-1]


class Balances:
    def __init__(self, kind: Kind, cuts: list[int], users: Users) -> None:
        self.kind, self.cuts, self.users = kind, cuts, users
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


def memory_balances(memory: Memory, contacts: tuple[Contact, ...], horizon: int, users: Users) -> Balances:
    initial, freed = releases(memory, contacts, horizon)
    balances = Balances("memory", sorted({0, horizon, *freed}), users)
    for bound in (balances.optimistic, balances.pessimistic):
        free = initial
        for end in balances.cuts[1:]:
            free = min(memory.capacity_bit, bound.close(free) + freed.get(end, 0.0))
    return balances


def energy_balances(power: Power, contacts: tuple[Contact, ...], horizon: int, users: Users) -> Balances:
    """Algorithm 1 of the thesis, run once for each bound with its own recharge tasks."""
    balances = Balances("energy", daylight.cut_times(power, horizon), users)
    marks = np.union1d(corners(power, contacts, horizon), balances.cuts)
    gains = net_power(power, contacts, marks).mean(axis=1) * np.diff(marks) / HOUR
    supplied = np.add.reduceat(gains, np.searchsorted(marks, balances.cuts[:-1])) + power.battery_wh
    supplied[0] -= power.battery_wh - power.initial_wh
    dusks = [*(day.dusk for day in daylight.days(power)), math.inf]
    for bound in (balances.optimistic, balances.pessimistic):
        pending: list[Recharge] = []
        for start, end, energy in zip(balances.cuts, balances.cuts[1:], supplied.tolist(), strict=False):
            pending = [task for task in pending if start < max(task.dusk, task.start + task.length)]
            owed, recharging = _burden(pending, start, end, least=bound is balances.optimistic)
            debt = power.battery_wh - bound.close(energy - owed, recharging * power.recharge_w / HOUR)
            if debt > 1e-9:
                length = power.recharge_factor * debt / power.recharge_w * HOUR if power.recharge_w else 1e30
                pending.append(Recharge(end, dusks[bisect_right(dusks, end)], length, debt))
                bound.recharges.append(pending[-1])
    return balances


def _burden(pending: list[Recharge], start: int, end: int, least: bool) -> tuple[float, float]:
    """What earlier recharges leave owing in an interval, and how long they run in it."""
    owed = running = 0.0
    for task in pending:
        first_end, last_start = task.start + task.length, task.dusk - task.length
        if start < first_end or not least:
            owed += task.debt
        sides = min(first_end - start, end - last_start) if least else task.dusk - start
        if start < task.dusk:
            running += max(0.0, min(sides, end - start, task.length))
    return owed, running
