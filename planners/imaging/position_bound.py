"""The linear relaxation of Mancel's position model (5.3.2): a variable for each image at each position."""

import numpy as np
from ortools.linear_solver import pywraplp

from netlander.planners.imaging.graph import Graph, linear_gains
from netlander.planners.monitor import Monitor

_ROWS_A_ROUND = 50


def most_images(graph: Graph) -> int:
    """No more can start between the first earliest and the last latest start (7.6.1.1)."""
    usable = np.flatnonzero(graph.is_usable)
    if not len(usable):
        return 0
    quickest = graph.delay[:, usable].min(axis=1).reshape(-1, 2).min(axis=1)[np.unique(usable >> 1)]
    span = graph.latest[usable].max() - graph.earliest[usable].min()
    return min(int(np.searchsorted(np.cumsum(np.sort(quickest)), span, side="right")) + 1, len(quickest))


def count_bound(graph: Graph) -> float:
    gains = (linear_gains(graph) * graph.is_usable).reshape(-1, 2).max(axis=1)
    return float(np.sort(gains)[::-1][: most_images(graph)].sum())


def position_bound(graph: Graph, monitor: Monitor) -> float:
    """The slew rows, of which there are millions, come in only when broken.

    Any subset of them gives a bound.
    """
    bound, usable, count = count_bound(graph), np.flatnonzero(graph.is_usable), most_images(graph)
    if not bound:
        return bound
    solver, gains = pywraplp.Solver.CreateSolver("CLP"), linear_gains(graph)[usable] / bound
    earliest, latest, delay = (
        times / 1000
        for times in (graph.earliest[usable], graph.latest[usable], graph.delay[np.ix_(usable, usable)])
    )
    end, infinity = float(latest.max() + delay.max()), solver.infinity()
    chosen = [[solver.NumVar(0, 1, "") for _ in usable] for _ in range(count)]
    times = [solver.NumVar(0, end, "") for _ in range(count)]

    def row(low: float, high: float, *terms: tuple[list[pywraplp.Variable], object]) -> None:
        constraint = solver.Constraint(low, high)
        for variables, weights in terms:
            for variable, weight in zip(
                variables, np.broadcast_to(np.asarray(weights), len(variables)).tolist(), strict=True
            ):
                constraint.SetCoefficient(variable, weight)

    columns = {vertex: [layer[index] for layer in chosen] for index, vertex in enumerate(usable.tolist())}
    for vertex, column in columns.items():
        if vertex % 2 == 0 or vertex - 1 not in columns:
            row(0, 1, (column, 1), (columns.get(vertex ^ 1, []), 1))  # (24)
        if graph.twin[vertex] > vertex:
            row(0, 0, (column, 1), (columns[graph.twin[vertex]], -1))  # (31), (32)
    for position, layer in enumerate(chosen):
        row(
            -infinity, 0 if position else 1, (layer, 1), (chosen[position - 1] if position else [], -1)
        )  # (25), (26)
        row(0, infinity, ([times[position]], 1), (layer, -earliest))  # (27)
        row(
            -infinity, end, ([times[position]], 1), (layer, end - latest)
        )  # (28), which must spare an empty position
        for variable, gain in zip(layer, gains.tolist(), strict=True):
            solver.Objective().SetCoefficient(variable, gain)
    solver.Objective().SetMaximization()
    scale = bound
    while monitor.left:
        solver.SetTimeLimit(int(min(monitor.left, 1e6) * 1000) + 1)
        if solver.Solve() != solver.OPTIMAL:
            break
        bound = min(bound, solver.Objective().Value() * scale * (1 + 1e-9))
        values = np.array([[variable.solution_value() for variable in layer] for layer in chosen])
        excess = (
            values[1:] @ delay.T
            + end * (values[:-1] - 1)
            - np.diff([time.solution_value() for time in times])[:, None]
        )
        broken = np.argwhere(excess > 1e-6)[:_ROWS_A_ROUND].tolist()
        for position, index in broken:  # (29), (30)
            row(
                -end,
                infinity,
                (times[position : position + 2], [-1, 1]),
                (chosen[position + 1], -delay[index]),
                ([chosen[position][index]], -end),
            )
        if not broken:
            break
    return bound
