"""The interval balances of a battery, in which a debt is paid back by a recharge task (Mancel 6.3.2)."""

import math
from bisect import bisect_right

import numpy as np

from netlander.model.plan import Contact, Power
from netlander.model.units import HOUR
from netlander.resources import daylight
from netlander.resources.balances.balances import Balances, Recharge, Users
from netlander.resources.net_power import corners, net_power
from netlander.resources.reservoirs.identity import ReservoirId


def energy_balances(
    reservoir: ReservoirId, power: Power, contacts: tuple[Contact, ...], horizon: int, users: Users
) -> Balances:
    """Algorithm 1 of the thesis, run once for each bound with its own recharge tasks."""
    balances = Balances(
        reservoir, daylight.cut_times(power, horizon), users, (power.reserve_wh, power.final_wh)
    )
    marks = np.union1d(corners(power, contacts, horizon), balances.cuts)
    gains = net_power(power, contacts, marks).mean(axis=1) * np.diff(marks) / HOUR
    supplied = np.add.reduceat(gains, np.searchsorted(marks, balances.cuts[:-1])) + power.battery_wh
    supplied[0] -= power.battery_wh - power.initial_wh
    dusks = [*(day.dusk for day in daylight.days(power)), math.inf]
    for bound in (balances.optimistic, balances.pessimistic):
        pending: list[Recharge] = []
        for start, end, energy in zip(balances.cuts, balances.cuts[1:], supplied.tolist(), strict=False):
            pending = [task for task in pending if start < max(task.dusk, task.start + task.length)]
            owed, recharging = _pending_recharges(pending, start, end, least=bound is balances.optimistic)
            debt = power.battery_wh - bound.close(energy - owed, recharging * power.recharge_w / HOUR)
            if debt > 1e-9:
                length = power.recharge_factor * debt / power.recharge_w * HOUR if power.recharge_w else 1e30
                pending.append(Recharge(end, dusks[bisect_right(dusks, end)], length, debt))
                bound.recharges.append(pending[-1])
    return balances


def _pending_recharges(pending: list[Recharge], start: int, end: int, least: bool) -> tuple[float, float]:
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
