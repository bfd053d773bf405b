"""Base loads, reserves, final levels and continuous release, on cases small enough to work out by hand."""

import json

import pytest

from netlander import Workbench
from netlander.formats.opening import open_plan
from tests import oracle
from tests.plans import HOUR, battery, bench, conflicts, document, mode, request


def on_battery(*requests, durations=(HOUR, 10 * HOUR), **power):
    """A heater of 1 W on a battery of 10 Wh, in the dark."""
    return document(
        [mode("heat", *durations, power_w=1)], requests, [{"id": "P", "power": battery(10, **power)}]
    )


def on_memory(*requests, contacts=(), **memory):
    """A camera of 2 bit/s on a memory of 100 bit, which a contact frees at 5 bit/s."""
    sizes = {"capacity_bit": 100, "initial_free_bit": 100, "downlink_bps": 5}
    probe = {"id": "P", "memory": sizes | memory, "contacts": [{"start": a, "end": b} for a, b in contacts]}
    return document([mode("film", 1, 100, data_rate_bps=2)], requests, [probe], horizon=100)


@pytest.mark.parametrize("key", ["reserve_wh", "final_wh"])
@pytest.mark.parametrize(("end", "verdict"), [(7 * HOUR, "valid"), (7 * HOUR + 0.001, "infeasible")])
def test_a_level_exactly_on_its_floor_is_valid(key, end, verdict):
    assert bench(on_battery(request("e", "heat", at=(0, end)), **{key: 3})).verdict == verdict


def test_curves_stay_absolute_and_margins_count_from_the_floor():
    plan = on_battery(
        request("e", "heat"), durations=(HOUR, 2 * HOUR), reserve_wh=2, final_wh=5, base_w=0.125
    )
    probe = bench(plan).report()["probes"]["P"]
    # The base load takes 3 Wh in the day, and the heater 1 or 2.
    assert [probe["energy"][side][-1] for side in ("optimistic", "pessimistic")] == [
        pytest.approx([24 * HOUR, 6]),
        pytest.approx([24 * HOUR, 5]),
    ]
    assert probe["energy"]["optimistic"][0] == [0, 10]
    assert probe["margins"] == {"energy": pytest.approx([1, 0])}


@pytest.mark.parametrize("key", ["reserve_wh", "final_wh"])
def test_a_floor_shortens_a_floating_run(key):
    assert (
        bench(on_battery(request("e", "heat"), **{key: 6})).report()["experiments"]["e"]["duration"][1]
        == 4 * HOUR
    )


@pytest.mark.parametrize(
    ("power", "words"),
    [
        (
            {"reserve_wh": 8},
            "P falls under its energy reserve of 8 Wh at 02:00:00: 3 Wh is missing at 05:00:00",
        ),
        ({"final_wh": 8}, "P falls short of its final energy level of 8 Wh at 1d 00:00:00: 3 Wh is missing"),
    ],
)
def test_a_conflict_names_its_floor(power, words):
    (conflict,) = conflicts(bench(on_battery(request("e", "heat", at=(0, 5 * HOUR)), **power)).report())
    assert words in conflict["message"]
    assert any(not repair["other_conflicts_remain"] for repair in conflict["repairs"])


def test_a_plan_that_starts_under_its_reserve_says_so_though_the_sun_soon_mends_it():
    (conflict,) = conflicts(bench(on_battery(initial_wh=1, reserve_wh=1.001, solar=[(0, 9)])).report())
    assert conflict["message"].endswith("It starts with 1 Wh.")


def test_the_base_load_can_empty_the_battery_alone_and_is_outside_the_bus_limit():
    (conflict,) = conflicts(bench(on_battery(base_w=[[0, 0], [24 * HOUR, 1]], bus_limit_w=0.1)).report())
    assert "2 Wh is missing" in conflict["message"]
    assert conflict["message"].endswith("The base load alone drains the battery.")


def test_a_contact_that_ends_at_the_horizon_counts_towards_the_final_level():
    run = request("e", "film", 0, 100, at=(0, 40))
    assert bench(on_memory(run, contacts=[(90, 100)], final_free_bit=70)).verdict == "valid"
    assert bench(on_memory(run, contacts=[(90, 100)], final_free_bit=71)).verdict == "infeasible"


def test_continuous_release_frees_memory_while_recording_goes_on():
    run, contacts = request("e", "film", 0, 100, at=(0, 80)), [(40, 70)]
    assert bench(on_memory(run, contacts=contacts)).verdict == "infeasible"
    report = bench(on_memory(run, contacts=contacts, release="continuous")).report()
    level = oracle.Curve(report["probes"]["P"]["memory"]["optimistic"])
    assert [level.at(time)[0] for time in (40, 50, 68, 80)] == pytest.approx([20, 50, 100, 80])


def test_a_conflict_says_what_the_base_load_draws_and_that_sunlight_is_missing():
    plan = on_battery(request("e", "heat", at=(0, HOUR)), base_w=0.5, panel={"rating_w": 9})
    (conflict,) = conflicts(bench(plan).report())
    assert "The base load draws 12 Wh in that time. Its solar profile is empty" in conflict["message"]


@pytest.mark.parametrize(("given", "last", "notes"), [({}, 4, 0), ({"base_w": 0.125}, 7, 1)])
def test_a_file_with_a_heater_gets_its_base_load_unless_it_gives_one(tmp_path, given, last, notes):
    (path := tmp_path / "plan.json").write_text(json.dumps(on_battery(heater={"night_w": 0.25}, **given)))
    opened = open_plan(path)
    assert Workbench(opened.plan).report()["probes"]["P"]["energy"]["optimistic"][-1][1] == pytest.approx(
        last
    )
    assert len(opened.notes) == notes
