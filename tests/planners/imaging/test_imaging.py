"""Imaging on small synthetic instances, against enumeration of every sequence."""

import contextlib
import functools
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.linear_solver import pywraplp

from netlander import PlanError, Workbench, load
from netlander.cli import main
from netlander.examples import example_file
from netlander.planners.imaging import checker, labelling
from netlander.planners.imaging.as_plan import sequence_of, to_plan, toggled
from netlander.planners.imaging.columns import column_bound
from netlander.planners.imaging.exact import exact_bound
from netlander.planners.imaging.graph import build, linear_gains
from netlander.planners.imaging.instance import Options, Shot, load_instance, load_solution, read_instance
from netlander.planners.imaging.planning import plan_imaging
from netlander.planners.imaging.position_bound import position_bound
from netlander.planners.monitor import Monitor

MEMORY = 2**24


def text_of(seed):
    rng, requests, strips = random.Random(seed), [], []
    for number in range(1, 5):
        is_polygon, is_stereo, x, y = number == 1, number == 2, rng.uniform(0, 2e5), rng.uniform(0, 2e5)
        for part in range(3 if is_polygon else 1 + is_stereo):
            own, opens = len(strips) + 1, rng.uniform(0, 25)
            twin, closes, length = (
                (own + 1 - 2 * part) * is_stereo,
                opens + rng.uniform(5, 22),
                rng.uniform(2, 5),
            )
            ends = "".join(
                f"{x + 3000 * length * end:.0f} {y + 1e4 * part:.0f} {opens + end:.2f} {closes + end:.2f}\n"
                for end in range(2)
            )
            strips.append(
                f"{own} {number} 0 {twin}\n0 0\n{100 + 10 * part * is_polygon} {length:.2f}\n{ends}"
            )
        requests.append(
            f"{number} {rng.randint(1, 9)} {330 if is_polygon else 100} {2 * is_polygon} {int(is_stereo)}\n"
        )
    return f"1 2 3 0 0\n4 {len(strips)}\n0 0 0\n" + "".join(requests + strips)


@functools.cache
def enumerated(seed):
    """The instance, and every sequence that keeps the windows and slews."""
    instance, found = read_instance(text_of(seed)), [[]]
    for shots in found:
        for shot in (Shot(s, d) for s in range(len(instance.strips)) for d in range(2)):
            if all("twin" in fault for fault in checker.faults(instance, [*shots, shot])):
                found.append([*shots, shot])
    return instance, found


def optimum(seed, is_linear):
    instance, found = enumerated(seed)
    return max(
        checker.gain(instance, shots, is_linear)
        for shots in found
        if not any(checker.faults(instance, shots))
    )


def test_the_gain_follows_its_three_lines():
    instance, rate = (instance := read_instance(text_of(0))), instance.requests[0].gain * 330
    shares = [checker.gain(instance, [Shot(s, 0) for s in range(count)]) / rate for count in (1, 2, 3)]
    assert shares == pytest.approx(np.interp([100 / 330, 210 / 330, 1], [0, 0.4, 0.7, 1], [0, 0.1, 0.4, 1]))


@pytest.mark.parametrize("is_linear", [False, True])
def test_the_proof_alone_finds_the_optimum_and_every_bound_is_above_it(is_linear):
    for seed in range(25):
        graph, best = build(enumerated(seed)[0], is_linear, True), optimum(seed, is_linear)
        assert exact_bound(graph, 0, lambda _: None, MEMORY, Monitor()) == pytest.approx(best), seed
        bounds = [position_bound(graph, Monitor()), column_bound(graph, "cycles", MEMORY, Monitor()).value]
        bounds += [column_bound(graph, "visited", 4000, Monitor(0.02)).value]
        assert min(bounds) >= best * (1 - 1e-7), seed


@pytest.mark.parametrize("pricing", ["visited", "unreachable"])
def test_column_generation_gives_the_relaxation_of_the_master_with_every_column(pricing):
    for seed in range(12):
        (instance, found), solver = enumerated(seed), pywraplp.Solver.CreateSolver("GLOP")
        graph = build(instance, True, True)
        usable = {frozenset(shots) for shots in found if all(graph.is_usable[2 * s + d] for s, d in shots)}
        columns, gains = {shots: solver.NumVar(0, 1, "") for shots in usable}, linear_gains(graph)
        solver.Add(sum(columns.values()) == 1)
        for way in range(2):
            solver.Add(
                sum(x * ((Shot(3, way) in shots) - (Shot(4, way) in shots)) for shots, x in columns.items())
                == 0
            )
        solver.Maximize(sum(x * sum(gains[2 * s] for s, _ in shots) for shots, x in columns.items()))
        solver.Solve()
        assert column_bound(graph, pricing, MEMORY, Monitor())[:2] == (
            pytest.approx(solver.Objective().Value(), rel=1e-5),
            True,
        )


def test_the_reductions_change_no_longest_path():
    graph, dropped = build(load_instance(example_file("imaging.txt")), True, True), 0
    for seed in range(5):
        gains = np.random.default_rng(seed).random(len(graph.twin))
        small, whole = (labelling.reduced(graph, gains, True, uses) for uses in (True, False))
        assert labelling.with_cycles(small, 2**28, 5).bound == pytest.approx(
            labelling.with_cycles(whole, 2**28, 5).bound
        )
        dropped += (small.delay > labelling.reduced(graph, gains, False).delay).sum()
    assert dropped > 300
    for seed in range(40):
        graph, gains = (
            build(read_instance(text_of(seed)), True, True),
            np.random.default_rng(seed).normal(size=14),
        )
        small, whole = (
            labelling.elementary(labelling.reduced(graph, gains, False, uses), uses, MEMORY, Monitor())
            for uses in (True, False)
        )
        assert small.bound == pytest.approx(whole.bound)
        assert (
            labelling.with_cycles(labelling.reduced(graph, gains, True), MEMORY).bound >= whole.bound - 1e-9
        )


def test_the_search_reaches_the_optimum_and_its_plan_can_be_edited():
    instance, conflicts = enumerated(3)[0], 0
    proposal = plan_imaging(instance, Options(), Monitor(2))
    assert (proposal.value, Workbench(proposal.plan).verdict) == (pytest.approx(optimum(3, False)), "safe")
    for strip in range(len(instance.strips)):
        plan = toggled(instance, proposal.plan, strip)
        shots = sequence_of(instance, plan)
        assert any(shot.strip == strip for shot in shots) != any(
            shot.strip == strip for shot in proposal.detail.shots
        )
        assert (Workbench(plan).verdict == "infeasible") == any(checker.faults(instance, shots))
        conflicts += any(checker.faults(instance, shots))
    assert conflicts


def test_deselecting_an_image_keeps_the_slew_around_it():
    instance, found = enumerated(1)
    shots = next(each for each in found if len(each) == 3 and not {3, 4} & {shot.strip for shot in each})
    bench = Workbench(to_plan(instance, shots))
    bench.select(bench.plan.experiments[1].id, False)
    assert bench.report()["experiments"] == Workbench(to_plan(instance, shots[::2])).report()["experiments"]


def test_the_command_writes_a_valid_solution_and_a_plan(tmp_path):
    path, files = (
        example_file("imaging.txt"),
        ["-o", str(tmp_path / "solution"), "--plan", str(tmp_path / "plan.json")],
    )
    assert main(["imaging", str(path), *files, "--time-limit", "0"]) == 0
    shots = load_solution(load_instance(path), tmp_path / "solution")
    assert (
        list(checker.faults(load_instance(path), shots)),
        len(load(tmp_path / "plan.json").experiments),
    ) == ([], len(shots))
    assert len(shots) > 10


@given(st.data())
def test_a_damaged_instance_is_read_or_refused(data):
    words = text_of(0).split(" ")
    words[data.draw(st.integers(0, len(words) - 1))] = data.draw(
        st.sampled_from(["", "-1", "0", "1e99", "nan", "2.5", "\n", "7"])
    )
    with contextlib.suppress(PlanError):
        assert len(build(read_instance(" ".join(words)), False, False).twin) == 14
