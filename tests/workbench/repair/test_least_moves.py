"""Repairs that a person would choose: the last edit first, the least move, on the grid, with its margin."""

import random
from pathlib import Path

import numpy as np
import pytest

from netlander import Workbench, load
from netlander.model.plan_file import to_document
from netlander.workbench.editor import Editor
from netlander.workbench.runtime.worker import Job, RepairsChecked, work
from tests import oracle
from tests.plans import HOUR, battery, bench, conflicts, document, link, mode, request
from tests.resources.envelope.test_levels import memory_plan
from tests.workbench.repair.test_broken_plans import is_valid, outcomes, placed

GRID, HORIZON = 600, 12 * HOUR


def on_grid(plan, grid):
    return plan | {"version": 2, "time_grid": grid}


def moves(report):
    return [repair for repair in conflicts(report)[0]["repairs"] if repair["kind"] == "move"]


def short_plan(seed):
    """Seven placed runs, and a memory or battery that is a little too small for them."""
    rng = random.Random(seed)
    modes = [
        mode(f"m{n}", GRID * rng.randint(2, 9), power_w=rng.randint(1, 4), data_rate_bps=rng.randint(1, 4))
        for n in range(7)
    ]
    runs, dates = [], {}
    for number, each in enumerate(modes):
        start, length = GRID * rng.randrange(60) + rng.choice([0, 0, 77]), each["duration"][0]
        if number and (dates["e0"][1] <= start or start + length <= dates["e0"][0]) and number == 1:
            each["instrument"] = "m0"
        dates[f"e{number}"] = start, start + length
        runs.append(request(f"e{number}", each["id"], 0, HORIZON, dates[f"e{number}"]))
    contacts = [{"start": at * GRID, "end": (at + 1) * GRID} for at in rng.sample(range(70), 4)]
    if seed % 2:
        keys, store = ("capacity_bit", "initial_free_bit"), {"downlink_bps": rng.randint(10, 60)}
        probe = {"id": "P", "contacts": contacts, "memory": store}
    else:
        solar = [(hour * HOUR, rng.choice([0, 0, 3, 8])) for hour in range(13)]
        keys, store = ("battery_wh", "initial_wh"), battery(1, solar, recharge_w=3, recharge_factor=1.3)
        probe = {"id": "P", "power": store}
    store |= dict.fromkeys(keys, 100_000)
    plan = on_grid(document(modes, runs, [probe], HORIZON), GRID)
    ((_, levels),) = oracle.levels(plan, dates).values()
    store |= dict.fromkeys(
        keys, round((100_000 - min(level for _, level in levels)) * rng.uniform(0.8, 0.99), 3)
    )
    return plan, dates


def least_moves(plan, dates):
    """By enumeration: for each run and direction, the least move to a grid date that makes the plan valid."""
    found = {}
    for name, (start, end) in dates.items():
        for new in sorted(range(0, HORIZON - (end - start) + 1, GRID), key=lambda new: abs(new - start)):
            moved = dates | {name: (new, new + end - start)}
            if (name, new > start) not in found and oracle.keeps_levels(plan, moved):
                found |= {(name, new > start): abs(new - start)} if oracle.keeps_sharing(plan, moved) else {}
    return found


def test_every_user_gets_its_least_move_either_way_and_the_least_of_all_is_first():
    compared = 0
    for seed in range(40):
        plan, dates = short_plan(seed)
        report = bench(plan).report()
        if len(conflicts(report)) != 1 or not (expected := least_moves(plan, dates)):
            continue
        offered = {
            (name, change["start"] > dates[name][0]): repair["amount"]
            for repair in moves(report)
            for name, change in repair["changes"]["experiments"].items()
            if change["start"] % GRID == 0
        }
        assert offered == expected, seed
        assert conflicts(report)[0]["repairs"][0]["amount"] == min(expected.values()), seed
        compared += 1
    assert compared > 20


@pytest.fixture
def flat_at_dawn():
    """The example, with the battery of NL1 42 mWh short after the last of five placements."""
    editor = Editor(load(Path(__file__).parents[2] / "samples" / "four-landers-1.json"))
    for name, probes, start, end in (
        ("panorama1", "1", 37_200_000, 40_800_000),
        ("radar", "1", 41_700_000, 44_400_000),
        ("seismic1", "1234", 54_900_000, 65_700_000),
        ("magnetic", "1234", 69_300_000, 76_500_000),
        ("weather2", "1234", 88_001_905, 102_401_905),
    ):
        task, *twins = (editor.task(f"{name}-NL{number}") for number in probes)
        editor.place(task, start, end, along=twins)
    return editor


def test_the_run_that_was_placed_last_leads_and_its_move_can_be_finished(flat_at_dawn):
    workbench = Workbench(flat_at_dawn.plan)
    workbench.release("weather2-NL1")
    workbench.place("weather2-NL1", 88_001.905, 102_401.905)
    first = conflicts(workbench.report())[0]["repairs"][0]
    assert first["message"].startswith("Move weather2-NL1")
    assert 20 * 60 < first["amount"] <= 24 * 60
    workbench.repair(first)
    assert workbench.finishable(60) == "yes"


def test_with_no_last_edit_the_least_move_leads(flat_at_dawn):
    workbench = Workbench(flat_at_dawn.plan)
    first, second = conflicts(workbench.report())[0]["repairs"][:2]
    assert first["message"].startswith("Move panorama1-NL1 6 min earlier")
    assert second["message"].startswith("Move weather2-NL1")
    workbench.repair(first)
    assert workbench.finishable(60) == "yes"


def test_a_conflict_that_only_the_deep_rules_see_gets_a_move_of_the_last_edit(flat_at_dawn):
    workbench = Workbench(flat_at_dawn.plan)
    for number in "1234":
        workbench.place(f"weather2-NL{number}", 89_280, 103_680)
    assert workbench.verdict == "open"
    first = conflicts(workbench.report("deep", 300))[0]["repairs"][0]
    assert (first["message"].startswith("Move weather2-NL1"), first["amount"] <= 60) == (True, True)
    workbench.repair(first)
    assert workbench.finishable(60) == "yes"


def test_the_background_check_keeps_the_last_edit_first(flat_at_dawn):
    analysis = flat_at_dawn.analysis
    job = Job(analysis.plan, analysis.problem.links, analysis.clock, True, flat_at_dawn.last_edit)
    (checked,) = (each for each in work(job, np.zeros(2, np.int64)) if isinstance(each, RepairsChecked))
    first = checked.conflicts[0].repairs[0]
    assert (first.action.startswith("Move weather2-NL1"), first.others_remain) == (True, False)


def test_a_link_that_was_set_last_is_relaxed_first_and_an_undo_restores_the_edit_before():
    workbench = bench(placed([0, 1000]))
    workbench.link("rest", "e0.end", "e1.start", min=900)
    workbench.place("e1", 1010, 1210)
    assert moves(workbench.report())[0] == conflicts(workbench.report())[0]["repairs"][0]
    workbench.undo()
    assert conflicts(workbench.report())[0]["repairs"][0]["message"].startswith(
        "Relax link rest by 1 min 40 s"
    )


@pytest.mark.parametrize(("closes", "start"), [(1000, 60), (115, 53), (112.9, 52.75)])
def test_a_date_is_off_the_grid_only_if_no_grid_date_works(closes, start):
    """At most 47.25 s of the run may come before the memory is emptied, at 100 s."""
    plan = memory_plan(47.25, request("e", "a", 0, closes, at=(0, 60)), contacts=[{"start": 90, "end": 100}])
    (move,) = moves(bench(on_grid(plan, 30)).report())
    assert move["changes"]["experiments"]["e"]["start"] == start


def test_repairs_for_many_runs_land_on_the_grid_if_there_is_room():
    links = [link(f"c{n}", f"e{n}.end", f"e{n + 1}.start", 810 + n) for n in range(0, 20, 2)]
    for plan in (
        placed([1200] * 12),
        placed(range(0, 24_000, 1200), 500, [mode("a", 500)], constraints=links),
    ):
        after = outcomes(on_grid(plan, 300))[1]["move"]
        assert is_valid(after)
        assert {each["start"] % 300 for each in after["experiments"]} == {0}
    assert is_valid(outcomes(on_grid(placed([1000] * 10, horizon=2000), 300))[1]["move"])


@pytest.mark.parametrize("seed", range(4))
def test_a_repair_says_the_margin_that_it_leaves(seed):
    plan, _ = short_plan(seed)
    repairs = [each for conflict in conflicts(bench(plan).report()) for each in conflict["repairs"]]
    assert repairs
    for repair in (each for each in repairs if each["kind"] != "release"):
        workbench = bench(plan)
        workbench.repair(repair)
        after = to_document(workbench.plan)
        dates = {each["id"]: (each["start"], each["end"]) for each in oracle.selected(after)}
        (((_, kind), (capacity, levels)),) = oracle.levels(after, dates).items()
        lowest = pytest.approx(min(level for _, level in levels), abs=capacity / 1000)
        assert repair["margins"] == {"P": {kind: [lowest, lowest]}}
        assert f" of {kind}" in repair["message"].partition("It leaves ")[2]
