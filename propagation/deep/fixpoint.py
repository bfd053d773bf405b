"""Runs the deep rules, cheapest first, with the live ones between each two."""

import math

from netlander.propagation.arcs import Graph
from netlander.propagation.deep.detectable_precedences import detect_precedences
from netlander.propagation.deep.edge_finding import find_edges
from netlander.propagation.deep.energetic import reason_energetically
from netlander.propagation.deep.energetic_checker import check_energy
from netlander.propagation.deep.energy_precedence import forbid_by_energy
from netlander.propagation.deep.not_first import rule_out_first
from netlander.propagation.deep.overload import check_overload
from netlander.propagation.deep.precedence_energy import wait_for_linked
from netlander.propagation.deep.set_precedence import forbid_by_sets
from netlander.propagation.deep.teams import IS_CLIQUE, Teams, gather
from netlander.propagation.extras import FREE, Extras
from netlander.propagation.fixpoint import propagate
from netlander.propagation.jit import Ints, integer, lean_kernel
from netlander.propagation.sharing import Sharing
from netlander.propagation.store import (
    CHANGED,
    CONSISTENT,
    DEPTH,
    FULL,
    MIRROR,
    NONE,
    OUTCOME,
    SERIALS,
    SHAVED,
    STOPPED,
    Store,
    conclude,
    dequeue,
    enqueue,
    record,
    rest_on,
)

# Depths: precedence energy and the quadratic rules on cliques; the energetic checker; the cubic rules.
QUADRATIC, CHECKED, CUBIC = 1, 2, 3


@lean_kernel
def _revise(store: Store, graph: Graph, teams: Teams, team: int, depth: int) -> None:
    work, is_clique = teams.work, teams.team[team, IS_CLIQUE]
    for side in range(2):
        mirror, serial = side * MIRROR, store.state[SERIALS]
        count = gather(store.value, teams, team, mirror)
        if depth == QUADRATIC and not is_clique:
            is_well = wait_for_linked(store, graph, teams, count, team, mirror)
        elif depth == QUADRATIC:
            is_well = side == 1 or check_overload(store, work, count, team)
            is_well = is_well and detect_precedences(store, work, count, team, mirror)
            is_well = is_well and find_edges(store, work, count, team, mirror)
            is_well = is_well and rule_out_first(store, work, count, team, mirror)
            is_well = is_well and wait_for_linked(store, graph, teams, count, team, mirror)
        elif depth == CHECKED:
            is_well = check_energy(store, teams, count, team)
        elif not is_clique:
            is_well = reason_energetically(store, teams, count, team, mirror)
        else:
            is_well = side == 1 or (
                forbid_by_sets(store, teams, count, team) and forbid_by_energy(store, teams, count, team)
            )
        if not is_well or store.state[SERIALS] != serial:
            # The other direction would read bounds that the arcs have not carried yet.
            enqueue(teams.dirty, depth - 1, team)
            return


@lean_kernel
def propagate_deep(
    store: Store,
    graph: Graph,
    sharing: Sharing,
    extras: Extras,
    teams: Teams,
    assumed: Ints,
    stop: Ints,
    shared: bool,
) -> int:
    """Gives up with STOPPED once `stop[0]` is set, which another thread or process may do."""
    while propagate(store, graph, sharing, extras, shared, assumed) == CONSISTENT:
        task = dequeue(store.queue, integer(CHANGED))
        while task != NONE:
            for team in teams.joined[teams.first[task] : teams.first[task + 1]]:
                for depth in range(QUADRATIC, store.state[DEPTH] + 1):
                    if depth != CHECKED or not teams.team[team, IS_CLIQUE]:
                        enqueue(teams.dirty, depth - 1, team)
            task = dequeue(store.queue, integer(CHANGED))
        depth, team = 0, integer(NONE)
        while team == NONE and depth < CUBIC:
            depth, team = depth + 1, dequeue(teams.dirty, depth)
        if team == NONE:
            break
        if stop[0]:
            store.state[OUTCOME] = STOPPED
        else:
            _revise(store, graph, teams, team, depth)
    for depth in range(CUBIC if store.state[OUTCOME] != FULL else 0):
        while dequeue(teams.dirty, depth) != NONE:
            pass
    return int(store.state[OUTCOME])


@lean_kernel
def common_grid(grid: int, times: Ints) -> int:
    for time in times:
        if time != FREE and (grid == 0 or time % grid):
            grid = math.gcd(grid, time)
    return grid


@lean_kernel
def record_shaved(store: Store, bound: int, value: int, tag: int, premises: Ints) -> None:
    new = record(store, bound, value, integer(SHAVED), tag, integer(NONE), len(premises))
    if new != NONE:
        for premise in premises:
            rest_on(store, new, premise)
        conclude(store, new)
