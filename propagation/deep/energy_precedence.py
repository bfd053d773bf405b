"""Lopez, rule 17: i cannot run before j if both, with what the others must run there, overfill [r_i, d_j]."""

from netlander.propagation.deep.teams import (
    CITED,
    CLOSES,
    LENGTH,
    OPENS,
    Teams,
    cite_overlapping,
    forbid,
    least_overlap,
    order_guard,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.store import ENERGY_PRECEDENCE, Store, is_open


@lean_kernel
def forbid_by_energy(store: Store, teams: Teams, count: int, team: int) -> bool:
    work = teams.work
    for first in range(count):
        for second in range(count):
            guard = order_guard(teams, team, first, second)
            if not is_open(store.value, guard):
                continue
            start, end, load = work[first, OPENS], work[second, CLOSES], 0
            for row in range(count):
                load += work[row, LENGTH] if row in (first, second) else least_overlap(work, row, start, end)
            if load > end - start:
                cite_overlapping(work, count, start, end)
                work[first, CITED] = work[second, CITED] = 1
                if not forbid(store, work, count, guard, integer(ENERGY_PRECEDENCE), team):
                    return False
    return True
