"""Imaging, handovers and aircraft approach. DATA is a folder with roadef2003/ and tle/."""

import argparse
import itertools
import random
import sys
import time
from pathlib import Path
from statistics import median

from ortools.sat.python import cp_model

from benchmarks.parts import run_parts
from netlander.examples import example_file
from netlander.planners.approach.board import Airspace, Board, Square
from netlander.planners.approach.propagation import next_squares
from netlander.planners.approach.search import plan_approach
from netlander.planners.handover.planning import plan_handovers
from netlander.planners.handover.problem import SKYBRIDGE, Source, Terms
from netlander.planners.imaging import checker
from netlander.planners.imaging.columns import column_bound
from netlander.planners.imaging.graph import build
from netlander.planners.imaging.instance import Options, load_instance, load_solution
from netlander.planners.imaging.planning import plan_imaging
from netlander.planners.imaging.position_bound import position_bound
from netlander.planners.monitor import Monitor

# From tables 7.4 and 7.3 of Mancel (2004): the winner's gain, her bound, and that of Vasquez and others.
PUBLISHED = {
    "2_9_36": (1.04234e7, 1.04234e7, 1.04234e7),
    "2_9_66": (1.15711e8, 1.15711e8, 1.15711e8),
    "2_9_170": (1.91358e8, 4.63949e8, 1.91358e8),
    "3_8_155": (1.21680e8, 3.41113e8, 1.21680e8),
    "2_13_111": (5.63597e8, 1.16543e9, 7.50675e8),
    "4_17_186": (1.85407e8, 6.48827e8, 2.33270e8),
    "2_26_96": (1.00443e9, 2.52505e9, 1.26219e9),
    "2_27_22": (9.65415e8, 2.64702e9, 1.22587e9),
}


def imaging(data: Path, seconds: float) -> bool:
    holds = True
    for number, (name, (winner, _, _)) in enumerate(PUBLISHED.items()):
        instance, began = load_instance(data / f"roadef2003/instances/instance_{name}"), time.perf_counter()
        result = plan_imaging(instance, Options(), Monitor(seconds))
        sample = load_solution(instance, data / f"roadef2003/solutions/solution_{name}")
        print(
            f"  {name}: {(result.value or 0) / winner:.2%} of the winner, "
            f"{result.status}, {time.perf_counter() - began:.0f} s;",
            end="",
        )
        print(f" the sample solution gains {checker.gain(instance, sample):,.0f}", flush=True)
        holds &= (result.value or 0) >= 0.99 * winner and (number > 3 or result.status == "best")
    return holds


def bounds(data: Path, seconds: float) -> bool:
    holds = True
    for name, (winner, thesis, vasquez) in PUBLISHED.items():
        graph = build(load_instance(data / f"roadef2003/instances/instance_{name}"), False, True)
        position, columns = (
            position_bound(graph, Monitor(seconds)),
            column_bound(graph, "cycles", 2**28, Monitor(seconds)),
        )
        ending = "converged" if columns.has_converged else "stopped"
        print(
            f"  {name}: position {position:.4g} (thesis {thesis:.4g}); columns "
            f"{columns.value:.4g}, {ending} (Vasquez {vasquez:.4g})",
            flush=True,
        )
        holds &= min(position, columns.value) >= winner * (1 - 1e-5)
    return holds


def handovers(data: Path, seconds: float) -> bool:
    gateways, holds = example_file("gateways.csv"), True
    for title, source, antennas in (
        ("80 satellites", Source(walker=SKYBRIDGE, gateways=gateways), 12),
        (
            "Globalstar",
            Source(elements=data / "tle/globalstar-2016.tle", gateways=gateways, least_elevation_deg=5),
            16,
        ),
        (
            "Globalstar down to the horizon",
            Source(elements=data / "tle/globalstar-2016.tle", gateways=gateways, least_elevation_deg=0),
            32,
        ),
        (
            "OneWeb",
            Source(elements=data / "tle/oneweb-2026.tle", gateways=gateways, least_elevation_deg=25),
            8,
        ),
    ):
        began, result = (
            time.perf_counter(),
            plan_handovers(source, Terms(antennas=antennas), Monitor(seconds * 0.9)),
        )
        print(
            f"  {title}, {antennas} antennas: {(spent := time.perf_counter() - began):.0f} "
            f"s. {result.summary}",
            flush=True,
        )
        holds &= not source.walker or (result.plan is not None and spent < 60)
    return holds


def by_cp_sat(airspace: Airspace, steps: int, seconds: float) -> int | None:
    """A flow of unnamed aircraft through the squares and steps. None if it proves no optimum in time."""
    model, span = cp_model.CpModel(), range(1, airspace.size + 1)
    squares = list(itertools.product(span, span))
    near = {a: [b for b in squares if max(abs(a[0] - b[0]), abs(a[1] - b[1])) == 1] for a in squares}
    here: dict[Square, cp_model.LinearExprT] = {
        square: int(square in airspace.aircraft) for square in squares
    }
    last = model.new_int_var(0, steps, "")
    for step in range(1, steps + 1):
        moves, lands = (
            {(a, b): model.new_bool_var("") for a in squares for b in near[a]},
            model.new_bool_var(""),
        )
        for square in squares:
            model.add(
                sum(moves[square, b] for b in near[square]) + lands * (square == (1, 1)) == here[square]
            )
        here = {b: sum(moves[a, b] for a in near[b]) for b in squares}
        for x, y in itertools.product(span[:-1], repeat=2):
            model.add(sum(here[x + u, y + v] for u in range(2) for v in range(2)) <= 1)
        model.add(last >= step * lands)
    model.add(sum(here.values()) == 0)
    model.add(last >= 2 * len(airspace.aircraft) - 1)
    model.minimize(last)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    return solver.value(last) if solver.solve(model) == cp_model.OPTIMAL else None


def crowded_boards(count: int) -> list[Airspace]:
    """Drawn evenly from the 13-aircraft positions that have a move, by a long random walk."""
    rng, board = random.Random(1), Board(7, frozenset())
    squares, found = list(itertools.product(range(1, 8), repeat=2)), list[Airspace]()
    position = rng.sample([square for square in squares if square[0] % 2 and square[1] % 2], 13)
    while len(found) < count:
        for _ in range(3000):
            which, (x, y) = rng.randrange(13), rng.choice(squares)
            if all(
                abs(x - u) > 1 or abs(y - v) > 1 for other, (u, v) in enumerate(position) if other != which
            ):
                position[which] = x, y
        if next_squares(airspace := Airspace(7, tuple(position)), board, [list(map(board.bit, position))]):
            found.append(airspace)
    return found


def approach(data: Path, seconds: float) -> bool:
    plan_approach(Airspace(1, ((1, 1),)), "trajectories", Monitor())
    times: dict[str, list[float]] = {"trajectories": [], "landings": [], "CP-SAT": []}
    agrees = True
    for airspace in crowded_boards(11):
        values = []
        for name, own in times.items():
            began = time.perf_counter()
            if name == "CP-SAT":
                values.append(by_cp_sat(airspace, 32, seconds / 3))
            else:
                result = plan_approach(
                    airspace, "landings" if name == "landings" else "trajectories", Monitor(seconds / 3)
                )
                values.append(None if result.status != "best" else int(result.value or 0))
            own.append(time.perf_counter() - began)
        print(f"  steps {values}, seconds {[round(own[-1], 2) for own in times.values()]}", flush=True)
        agrees &= len(set(values) - {None}) <= 1
    print("  medians:", ", ".join(f"{name} {median(own):.2f} s" for name, own in times.items()))
    return agrees and median(times["trajectories"]) < 10


def main() -> int:
    parts = {part.__name__: part for part in (imaging, bounds, handovers, approach)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    parser.add_argument("--seconds", type=float, default=60, help="for each run")
    arguments = parser.parse_args()
    return run_parts(arguments.only, lambda name: parts[name](arguments.data, arguments.seconds))


if __name__ == "__main__":
    sys.exit(main())
