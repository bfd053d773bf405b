"""Rules 4 and 5, and the advice, on cases small enough to work out by hand."""

import pytest

from netlander.model.plan_file import from_document
from netlander.resources.balances.advice import Rule, advise
from netlander.resources.daylight import refined
from netlander.workbench.editor import Editor
from tests import oracle
from tests.plans import HOUR, battery, bench, document, mode, request
from tests.planted import planted_plan


def memory_plan(capacity, *experiments, contacts=(), durations=(10, 100)):
    memory = {"capacity_bit": capacity, "initial_free_bit": capacity, "downlink_bps": 10}
    probe = {"id": "P", "memory": memory, "contacts": list(contacts)}
    modes = [mode(name, *durations, data_rate_bps=1) for name in "ab"]
    return document(modes, experiments, [probe], horizon=1000)


def energy_plan(capacity, *experiments, durations=(10, 100)):
    """One watt-hour a second, in the dark: the same sums as `memory_plan`."""
    modes = [mode(name, *durations, power_w=3600) for name in "ab"]
    return document(modes, experiments, [{"id": "P", "power": battery(capacity)}], horizon=1000)


@pytest.mark.parametrize("make", [memory_plan, energy_plan])
@pytest.mark.parametrize(("end", "verdict"), [(50, "valid"), (50.001, "infeasible")])
def test_exactly_zero_is_valid(make, end, verdict):
    assert bench(make(50, request("e", "a", at=(0, end)))).verdict == verdict


def test_memory_must_last_until_the_instant_before_its_release():
    plan = memory_plan(50, request("e", "a", at=(0, 60)), contacts=[{"start": 40, "end": 60}])
    report = bench(plan).report()
    assert report["verdict"] == "infeasible"
    assert oracle.Curve(report["probes"]["P"]["memory"]["optimistic"]).at(60) == (-10, 50)


def test_recharge_is_limited_then_divided_by_the_factor():
    power = battery(10, [(0, 5), (24 * HOUR, 5)], initial_wh=0, recharge_w=2, recharge_factor=4)
    curves = bench(document([], [], [{"id": "P", "power": power}])).report()["probes"]["P"]["energy"]
    level = oracle.Curve(curves["optimistic"])
    assert [level.at(hours * HOUR)[0] for hours in (4, 20, 24)] == pytest.approx([2, 10, 10])


@pytest.mark.parametrize("make", [memory_plan, energy_plan])
def test_the_envelope_shortens_a_floating_experiment(make):
    report = bench(make(70, request("fixed", "a", at=(0, 30)), request("e", "b", 0, 500))).report()
    assert report["experiments"]["e"]["duration"] == [10, 40]


def test_the_envelope_moves_a_window_past_the_next_release():
    experiments = request("fixed", "a", at=(0, 46)), request("e", "b", 0, 500)
    report = bench(memory_plan(50, *experiments, contacts=[{"start": 190, "end": 200}])).report()
    assert report["experiments"]["e"]["start"][0] == 196


@pytest.mark.parametrize(("make", "kind"), [(memory_plan, "memory"), (energy_plan, "energy")])
@pytest.mark.parametrize(
    ("capacity", "placed_for", "expected"),
    [
        (500, 30, {Rule.ENOUGH: ()}),
        (45, 30, {Rule.SHORT: (0, 1), Rule.PLACED_ONE: (0,), Rule.FLOATING_ONE: (1,)}),
        (25, 30, {Rule.SHORT: (0, 1), Rule.PLACED_TOO_MUCH: (0,), Rule.PLACED_ONE: (0,)}),
        (15, 10, {Rule.SHORT: (1, 0), Rule.FLOATING_TOO_MUCH: (1,), Rule.FLOATING_ONE: (1,)}),
        (80, 30, {Rule.SAFE_LIMIT: (1,)}),
    ],
)
def test_each_deduction_rule_fires_when_it_should(make, kind, capacity, placed_for, expected):
    experiments = request("placed", "a", at=(0, placed_for)), request("floating", "b", duration=[20, 100])
    sheet = Editor(from_document(make(capacity, *experiments))).engine.balances(0)[kind]
    assert {advice.rule: advice.tasks for advice in advise(sheet)} == expected


def test_refining_halves_the_daylight_intervals_and_is_undone():
    power = battery(5, [(0, 0), (4 * HOUR, 2), (8 * HOUR, 0), (24 * HOUR, 0)])
    editor = Editor(from_document(document([], [], [{"id": "P", "power": power}])))
    editor.set_intervals(0, refined(editor.plan.probes[0].power, editor.plan.horizon))
    assert [cut / 3.6e6 for cut in editor.engine.balances(0)["energy"].cuts] == [0, 2, 4, 6, 8, 24]
    editor.undo()
    assert [cut / 3.6e6 for cut in editor.engine.balances(0)["energy"].cuts] == [0, 4, 8, 24]


@pytest.mark.parametrize("seed", range(3))
def test_a_placed_plan_is_simulated_exactly(seed):
    plan, dates = planted_plan(seed, 200, placed=1)
    report = bench(plan).report()
    assert report["verdict"] == "valid"
    for (probe, kind), (capacity, rows) in oracle.levels(plan, dates, range(0, plan["horizon"], 499)).items():
        curves = report["probes"][probe][kind]
        assert curves["optimistic"] == curves["pessimistic"]
        assert oracle.outside_band(rows, curves, capacity / 1000) == []
