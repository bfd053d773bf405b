"""Handovers against a literal transcription of Mancel's mixed-integer model, and against enumeration."""

import itertools
import math
import random
from datetime import UTC, datetime

import pytest
from ortools.linear_solver import pywraplp

from netlander import Workbench, load
from netlander.cli import main
from netlander.formats.incoming.elements.reading import read_satellites
from netlander.formats.incoming.grids.sheet import Choices
from netlander.planners.handover import checker, sky
from netlander.planners.handover.planning import plan_handovers
from netlander.planners.handover.problem import Hop, Network, Terms, Window
from netlander.planners.monitor import Monitor

EPOCH = datetime(2000, 1, 1, tzinfo=UTC)


def random_network(seed, gateways, horizon, satellites, longest):
    rng, windows = random.Random(seed), []
    for _ in range(gateways):
        starts = [0, 0, *(rng.randrange(horizon) for _ in range(satellites - 2))]
        order = rng.sample(range(satellites), satellites)
        windows.append(
            [
                Window(s, start, start + rng.randint(longest // 3, longest))
                for s, start in zip(order, starts, strict=True)
            ]
        )
    return Network(
        EPOCH, horizon, [f"G{g}" for g in range(gateways)], [f"S{s}" for s in range(satellites)], windows
    )


def literal(windows, horizon, double, least):
    """Constraints (1) to (8), for one gateway; a position that is not used frees (2) and (3)."""
    solver, count, big = pywraplp.Solver.CreateSolver("SCIP"), len(windows), 10 * horizon
    x = [[solver.BoolVar("") for _ in windows] for _ in range(count)]
    start, used = [solver.NumVar(0, horizon, "") for _ in range(count)], [sum(row) for row in x]
    for i, row in enumerate(x):
        closes = sum(v * w.end for v, w in zip(row, windows, strict=True))
        solver.Add(sum(v * w.start for v, w in zip(row, windows, strict=True)) <= start[i])
        solver.Add(closes - (2 * double + least) + big * (1 - used[i]) >= start[i])
        if i + 1 < count:
            solver.Add(closes - double + big * (1 - used[i + 1]) >= start[i + 1])
            solver.Add(double + least <= start[i + 1] - start[i] + big * (1 - used[i + 1]))
            solver.Add(used[i] >= used[i + 1])
    solver.Add(used[0] == 1)
    solver.Add(start[0] == 0)
    solver.Add(sum(v for row in x for v, w in zip(row, windows, strict=True) if w.end >= horizon) == 1)
    solver.Minimize(sum(used))
    return round(solver.Objective().Value()) - 1 if solver.Solve() == solver.OPTIMAL else None


def test_the_fewest_handovers_are_those_of_the_thesis_model():
    results = []
    for seed in range(40):
        network = random_network(seed, 1, 2000, 9, 1100)
        results.append(plan_handovers(network, Terms(), Monitor()).value)
        assert results[-1] == literal(network.windows[0], 2000, 60, 120), seed
    assert {None, 2, 3} <= set(results)


def chains(windows, horizon, hops):
    """Every chain, with a double visibility of 1 s and a least link of 2 s."""
    last = hops[-1]
    if last.window.end >= last.start + 4:
        if last.window.end >= horizon:
            yield hops
        for window, start in itertools.product(windows, range(last.start + 3, min(last.window.end, horizon))):
            if window != last.window and window.start <= start:
                yield from chains(windows, horizon, [*hops, Hop(window, start)])


def test_with_few_antennas_the_result_is_that_of_enumeration():
    terms, outcomes = Terms(1, 2, 1), set()
    for seed in range(60):
        network = random_network(seed, 2, 9, 4, 13)
        ways = [
            [c for w in own if not w.start for c in chains(own, 9, [Hop(w, 0)])] for own in network.windows
        ]
        counts = (
            sum(map(len, routes)) - 2
            for routes in itertools.product(*ways)
            if not any(checker.faults(network, terms, routes))
        )
        proposal, free = (
            plan_handovers(network, terms, Monitor(300)),
            plan_handovers(network, Terms(1, 2), Monitor()),
        )
        assert (proposal.value, proposal.status in ("best", "impossible")) == (
            min(counts, default=None),
            True,
        ), seed
        outcomes.add((proposal.value is None, proposal.value == free.value))
    assert (False, False) in outcomes  # Somewhere the antennas cost a handover.


@pytest.mark.parametrize(
    ("second", "antennas", "words"),
    [
        ([Window(0, 0, 500), Window(1, 450, 1300)], None, "B loses its link at 00:08:20"),
        ([Window(0, 0, 1300)], 1, "At 00:00:00, 2 gateways (A and B) see only 1 antenna"),
    ],
)
def test_what_is_impossible_names_the_gateway_and_the_time(second, antennas, words):
    network = Network(EPOCH, 1000, ["A", "B"], ["S", "T"], [[Window(0, 0, 1300)], second])
    assert words in plan_handovers(network, Terms(antennas=antennas), Monitor()).summary


def test_a_pass_over_the_equator_lasts_as_plane_geometry_says():
    radius, elevation = 6378.137 + 1457, math.radians(10)
    half, pace = (
        math.acos(6378.137 / radius * math.cos(elevation)) - elevation,
        math.sqrt(398600.4418 / radius**3) - 7.292115e-5,
    )
    ((window,),) = sky.see(
        sky.walker("0:1/1/0", 1457, None), [sky.Gateway("G", 0, 90)], 10, 4000, 0, Monitor()
    ).windows
    assert window[1:] == pytest.approx(((math.pi / 2 - half) / pace, (math.pi / 2 + half) / pace), abs=1.1)


def element_set():
    """Synthetic: a geostationary satellite at 0 degrees of right ascension at J2000, when Greenwich is at
    280.46.
    """
    lines = [
        "1 99999U 00001A   00001.50000000  .00000000  00000-0  00000-0 0  999",
        "2 99999   0.0100   0.0000 0000001   0.0000   0.0000  1.00273791    1",
    ]
    return "STILL\n" + "".join(
        f"{line}{sum(int(c) if c.isdigit() else c == '-' for c in line) % 10}\n" for line in lines
    )


def test_element_sets_are_followed_in_the_earths_frame():
    gateways = [sky.Gateway("under", 0, 360 - 280.46), sky.Gateway("beside", 0, 90)]
    constellation = sky.from_elements(read_satellites(element_set().encode(), None, 36_000, Choices()))
    assert sky.see(constellation, gateways, 88, 36_000, 0, Monitor()).windows == [
        [Window(0, 0, 36_000)],
        [],
    ]


def test_imported_windows_give_a_plan_whose_handover_drags_both_links(tmp_path):
    (tmp_path / "in.csv").write_text("Gateway;Satellite;Start;End\nA;S;0;600\nA;T;400;1000\n")
    assert (
        main(
            [
                "handover",
                "--windows",
                str(tmp_path / "in.csv"),
                "--antennas",
                "1",
                "-o",
                str(tmp_path / "out.json"),
            ]
        )
        == 0
    )
    bench = Workbench(load(tmp_path / "out.json"))
    bench.place("A handover 1", 500, 560)
    links = [bounds for name, bounds in bench.report()["experiments"].items() if " for " in name]
    assert ([(each["start"], each["end"]) for each in links], bench.verdict) == (
        [([0, 0], [560, 560]), ([500, 500], [1000, 1000])],
        "safe",
    )
    bench.place("A handover 1", 541, 601)
    assert bench.verdict == "infeasible"


def test_the_example_with_an_antenna_limit_is_a_plan_without_conflict(tmp_path):
    assert (
        main(
            [
                "handover",
                "--horizon",
                "20min",
                "--antennas",
                "18",
                "--time-limit",
                "600",
                "-o",
                str(tmp_path / "out.json"),
            ]
        )
        == 0
    )
    plan = load(tmp_path / "out.json")
    assert (len(plan.probes), Workbench(plan).verdict) == (200, "safe")
