"""The energetic checker of Derrien and Petit: no interval may need more energy than the capacity gives it."""

import math

from netlander.propagation.deep.slack import IS_ORIGIN, TIME, list_dates, tight_ends
from netlander.propagation.deep.teams import Teams, cite_overlapping, overrun
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.store import ENERGY_CHECK, Store


@lean_kernel
def check_energy(store: Store, teams: Teams, count: int, team: int) -> bool:
    work, sweep, size = teams.work, teams.sweep, list_dates(teams, count)
    for origin in range(size):
        if sweep.dates[origin, IS_ORIGIN] and tight_ends(teams, count, size, origin, (0.0, 0.0)):
            cite_overlapping(work, count, sweep.dates[origin, TIME], sweep.ends[0])
            return overrun(store, work, count, math.ceil(-sweep.slacks[0]), integer(ENERGY_CHECK), team)
    return True
