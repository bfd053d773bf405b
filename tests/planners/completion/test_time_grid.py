"""Completions land on the time grid, and neither a proof nor an optimum depends on it."""

import json
import random

import pytest

from netlander.cli import main
from netlander.model.plan_file import from_document
from netlander.planners.completion.completing import complete
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.monitor import Monitor
from netlander.workbench.engine import Engine
from tests import oracle
from tests.plans import HOUR, battery, document, link, mode, random_plan, request

WAYS = [("feasible", False), ("priority", False), ("makespan", False), ("feasible", True), ("makespan", True)]


def solved(plan, grid, objective="feasible", is_quick=False):
    options = CompletionOptions(objective, is_quick)
    proposal = complete(from_document(plan | {"time_grid": grid}), options, Monitor(20))
    assert proposal.plan is None or Engine(proposal.plan).analysis.verdict == "valid"
    return proposal


def runs(proposal):
    return {e.id: (e.start / 1000, e.end / 1000) for e in proposal.plan.experiments if e.placement}


@pytest.mark.parametrize("grid", [1, 60, 300])
@pytest.mark.parametrize(("objective", "is_quick"), WAYS)
def test_odd_windows_and_a_battery_give_grid_dates(grid, objective, is_quick):
    """The battery starts empty and gains 0.7 W, so no run can start at a round time at its earliest."""
    power = battery(5, [(0, 0.7)], initial_wh=0)
    modes = mode("a", 420.5, 1000, power_w=3), mode("b", 333.3), mode("c", 600)
    requests = [request(f"a{n}", "a", 45.929 + n, 6 * HOUR + 0.123) for n in range(3)]
    requests += [request(f"b{n}", "b", 77.001, 5 * HOUR) for n in range(2)]
    requests.append(request("last", "c", at=(7 * HOUR + 0.5, 7 * HOUR + 600.5)))
    found = runs(solved(document(modes, requests, [{"id": "P", "power": power}]), grid, objective, is_quick))
    assert found.pop("last")[0] == 7 * HOUR + 0.5
    assert [start % grid for start, _ in found.values()] == [0] * 5
    assert [found[f"a{n}"][1] % grid for n in range(3)] == [0] * 3


@pytest.mark.parametrize("grid", [1, 60, 300])
@pytest.mark.parametrize(("objective", "is_quick"), WAYS)
def test_only_the_runs_that_need_to_leave_the_grid(grid, objective, is_quick):
    """e and f just fill their window. g is free, and ends before them."""
    requests = [request(name, "a", 5000.25, 5201.25) for name in "ef"] + [request("g", "b", 10.125, 4000)]
    proposal = solved(document([mode("a", 100.5), mode("b", 50)], requests), grid, objective, is_quick)
    found = runs(proposal)
    assert sorted([found["e"][0], found["f"][0]]) == [5000.25, 5100.75]
    assert found["g"][0] % grid == 0


@pytest.mark.parametrize("is_quick", [False, True])
def test_the_shortest_plan_is_not_lost_to_the_grid(is_quick):
    requests = [request(name, "a", 0.25) for name in "ef"] + [request("g", "b", 10.125)]
    proposal = solved(document([mode("a", 100.5), mode("b", 50)], requests), 60, "makespan", is_quick)
    assert (proposal.value, proposal.status) == (201.25, "found" if is_quick else "best")
    assert runs(proposal)["g"][0] % 60 == 0


def test_linked_runs_reach_the_grid_together_beside_one_that_cannot():
    requests = request("e", "a", 0.5), request("f", "b"), request("g", "c", 0.25), request("h", "c", 0.25)
    links = link("k", "e.start", "f.start", 120, 120), link("m", "g.end", "h.start", 0.5, 0.5)
    found = runs(solved(document([mode(name, 60) for name in "abc"], requests, constraints=links), 60))
    assert sorted(start % 60 == 0 for start, _ in found.values()) == [False, True, True, True]


def test_a_large_plan_is_fitted_on_the_grid():
    requests = [request(f"e{n}", "a", n * 7.001) for n in range(250)]
    assert {start % 60 for start, _ in runs(solved(document([mode("a", 45.5)], requests), 60)).values()} == {
        0
    }


def test_whenever_enumeration_finds_grid_dates_so_does_the_planner():
    checked = 0
    for seed in range(40):
        plan, rng = random_plan(seed), random.Random(seed)
        if not oracle.has_valid_completion(plan, HOUR):
            continue
        for each in plan["experiments"]:
            each["window"] = [each["window"][0] - rng.randint(1, 10**6) / 1000, each["window"][1] + 0.929]
        found = runs(solved(plan, rng.choice([1, 60, 300, HOUR])))
        grid = solved(plan, HOUR)
        assert all(time % 1 == 0 for dates in found.values() for time in dates), seed
        assert all(time % HOUR == 0 for dates in runs(grid).values() for time in dates), seed
        checked += 1
    assert checked > 10


def test_the_command_line_sets_the_grid(tmp_path, capsys):
    source, out = tmp_path / "in.json", tmp_path / "out.json"
    source.write_text(json.dumps(document([mode("a", 60)], [request("e", "a", 10.5, 400)])))
    assert main(["solve", str(source), "-o", str(out), "--grid", "5min"]) == 0
    written = json.loads(out.read_text())
    assert (written["time_grid"], written["experiments"][0]["start"]) == (300, 300)
    assert main(["solve", str(source), "-o", str(out), "--grid", "0"]) == 2
    assert "--grid should be above 0" in capsys.readouterr().err
