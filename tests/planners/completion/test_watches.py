"""Values for each hour, real lengths and stretching, against enumeration and worked cases."""

import itertools
import json
import os
import random

import pytest

from netlander.cli import main
from netlander.model.plan_file import from_document, to_document
from netlander.planners.completion.completing import complete
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.monitor import Monitor
from tests import oracle
from tests.plans import HOUR, battery, document, link, mode, random_spacecraft_plan, request

PLANS = int(os.environ.get("NETLANDER_TEST_PLANS", "120")) // 3
DAY = 24 * HOUR


def solved(plan, objective="feasible", stretches=False, seconds=20, **more):
    options = CompletionOptions(objective, stretches=stretches, **more)
    return complete(from_document(plan), options, Monitor(seconds))


def dates_of(plan):
    return {e["id"]: (e["start"], e["end"]) for e in oracle.selected(plan) if "start" in e}


def lengths(proposal):
    return {name: end - start for name, (start, end) in dates_of(to_document(proposal.plan)).items()}


def is_valid(plan):
    dates, rules = dates_of(plan), (oracle.keeps_links, oracle.keeps_sharing, oracle.keeps_levels)
    return all(oracle.runs_of(plan, e, 1) for e in oracle.selected(plan)) and all(
        rule(plan, dates) for rule in rules
    )


def worth(plan, dates):
    return sum(
        e.get("priority", 1) + e.get("value_per_hour", 0) * (dates[e["id"]][1] - dates[e["id"]][0]) / HOUR
        for e in oracle.selected(plan)
    )


def greatest_worth(plan):
    """Of the plans on the hour. None if there is none."""
    options = [
        [e]
        if "start" in e and e.get("selected", True)
        else [
            {key: e[key] for key in e.keys() - {"start", "end"}} | {"selected": is_kept}
            for is_kept in (True, False)
        ]
        for e in plan["experiments"]
    ]
    ways = (
        each
        for own in itertools.product(*options)
        for each in oracle.in_every_mode(plan | {"experiments": own})
    )
    ranked = sorted(
        ((worth(each, dates), each, dates) for each in ways for dates in oracle.schedules(each, HOUR)),
        key=lambda found: -found[0],
    )
    return next((value for value, each, dates in ranked if oracle.keeps_levels(each, dates)), None)


def with_values(seed, keys=None):
    plan, rng = random_spacecraft_plan(seed, keys, count=3), random.Random(seed)
    for each in plan["experiments"]:
        each |= {"priority": rng.choice([-1, 1, 2.5]), "value_per_hour": rng.choice([0, -0.5, 0.75, 2])}
    return plan


@pytest.mark.parametrize("keys", [["conditions"], None])
def test_no_plan_is_worth_more_than_the_bound(keys):
    reached = possible = 0
    for seed in range(PLANS // 2):
        plan = with_values(seed, keys)
        proposal, best = solved(plan, "priority", seed % 2, 1.5), greatest_worth(plan)
        assert proposal.plan or best is None, seed
        if proposal.plan:
            result = to_document(proposal.plan)
            assert is_valid(result), seed
            assert proposal.value == pytest.approx(worth(result, dates_of(result))), seed
            assert proposal.bound >= max(proposal.value, best or proposal.value) - 1e-9, seed
            assert (proposal.status == "best") == (proposal.value == proposal.bound), seed
            possible, reached = possible + 1, reached + (best is None or proposal.value >= best - 1e-9)
    assert reached >= 0.8 * possible > 0


@pytest.mark.parametrize("objective", ["feasible", "priority", "makespan"])
def test_no_stretched_run_can_grow_alone(objective):
    grown = 0
    for seed in range(PLANS):
        plan = random_spacecraft_plan(seed) | {"time_grid": (grid := [1, 60, 1800][seed % 3])}
        if not (proposal := solved(plan, objective, True, 2)).plan:
            continue
        result, placed = to_document(proposal.plan), dates_of(plan)
        assert is_valid(result), seed
        assert placed.items() <= dates_of(result).items(), seed
        latest = proposal.value if objective == "makespan" else plan["horizon"]
        for own in (e for e in oracle.selected(result) if e["id"] not in placed):
            earlier, later = -(-own["start"] // grid) * grid - grid, own["end"] // grid * grid + grid
            for longer in (own | {"start": earlier}, own | {"end": later}):
                others = [longer if e is own else e for e in result["experiments"]]
                assert longer["end"] > latest or not is_valid(result | {"experiments": others}), seed
        grown += any("stretched" in note for note in proposal.notes)
    assert grown


def two_watches(capacity=10, instrument="met", **values):
    modes = [mode("seis", 0, DAY, power_w=0.1), mode("met", 0, DAY, power_w=0.1) | {"instrument": instrument}]
    requests = [request(name, name, value_per_hour=values.get(name, 0)) for name in ("seis", "met")]
    return document(modes, requests, [{"id": "P", "power": battery(capacity)}], version=2)


def test_the_command_gives_watches_an_hour_or_the_whole_day(tmp_path):
    (tmp_path / "in.json").write_text(json.dumps(two_watches()))
    command = ["solve", str(tmp_path / "in.json"), "-o", str(tmp_path / "out.json"), "--objective=priority"]
    for flags, length in (([], HOUR), (["--stretch"], DAY)):
        assert main([*command, *flags]) == 0
        dates = dates_of(json.loads((tmp_path / "out.json").read_text()))
        assert [end - start for start, end in dates.values()] == [length, length]


def test_the_battery_goes_to_the_more_valuable_watch():
    plan = two_watches(3, seis=1, met=2)  # 30 h of running
    proposal = solved(plan, "priority")
    assert (proposal.status, proposal.value) == ("best", 2 + 2 * 24 + 6)
    assert lengths(solved(plan, stretches=True)) == {"met": DAY, "seis": 6 * HOUR}


def test_equal_watches_on_one_instrument_both_run():
    proposal = solved(two_watches(instrument="seis", seis=1, met=1), "priority")
    assert (proposal.status, proposal.value) == ("best", 2 + 24)
    assert min(lengths(proposal).values()) >= HOUR


def test_a_watch_that_would_cost_priority_is_named():
    proposal = solved(two_watches(instrument="seis", seis=1), "priority", True)
    assert lengths(proposal) == {"seis": DAY, "met": 0}
    assert proposal.notes == ["met is kept, but lasts 0 s: no room was found for it."]


def test_a_negative_value_keeps_a_run_short_or_out():
    requests = [request("a", "m", value_per_hour=-0.5), request("b", "m", value_per_hour=-2)]
    proposal = solved(document([mode("m", HOUR, DAY)], requests, version=2), "priority", True)
    assert (lengths(proposal), proposal.value, proposal.status) == ({"a": HOUR}, 0.5, "best")


def test_a_run_moves_to_the_gap_in_which_it_can_grow():
    requests = [request("w", "m"), request("x", "m", at=(HOUR, 2 * HOUR))]
    for is_quick in (False, True):
        proposal = solved(document([mode("m", HOUR, DAY)], requests), stretches=True, is_quick=is_quick)
        assert lengths(proposal) == {"w": 22 * HOUR, "x": HOUR}


def test_runs_that_are_tied_together_grow_together():
    requests = [request("a", "m"), request("b", "m", 0, 5 * HOUR + 30, probe="Q")]
    links = [link(side, f"a.{side}", f"b.{side}", 0, 0) for side in ("start", "end")]
    plan = document([mode("m", HOUR, DAY)], requests, [{"id": "P"}, {"id": "Q"}], constraints=links)
    assert lengths(solved(plan | {"time_grid": 60}, stretches=True)) == {"a": 5 * HOUR, "b": 5 * HOUR}


def test_stretching_some_leaves_room_for_the_rest():
    requests = [request("w", "m"), request("x", "m", duration=[HOUR, HOUR])]
    proposal = solved(document([mode("m", HOUR, DAY)], requests), stretches=True, only=["w"])
    assert lengths(proposal) == {"w": 23 * HOUR}
