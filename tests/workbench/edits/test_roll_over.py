"""A plan that is rolled over at any time goes on as it would have."""

import json
import random
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from netlander.examples import template
from netlander.model import plan_file
from netlander.model.errors import PlanError
from netlander.model.plan import Panel
from netlander.resources.sunlight import with_sunlight
from netlander.workbench.edits.roll_over import roll_over
from netlander.workbench.engine import Engine
from tests import oracle
from tests.plans import HOUR, document, link, mode, random_daily_plan, request

MS = 1000


def rolled(plan, time=None, horizon=None, carried="none"):
    analysis = Engine(plan_file.from_document(plan)).analysis
    times = (None if each is None else each * MS for each in (time, horizon))
    new, notes = roll_over(analysis, "Next", carried, *times)
    return json.loads(plan_file.to_bytes(plan_file.checked(new))), notes


def dates_of(plan):
    return {e["id"]: (e["start"], e["end"]) for e in oracle.selected(plan)}


def finished(seed):
    """A valid plan with nothing floating, or None."""
    rng = random.Random(seed)
    plan = rng.choice(oracle.in_every_mode(random_daily_plan(seed, hours=6, count=3)))
    found = oracle.schedules(plan, HOUR)
    for dates in rng.sample(found, min(len(found), 6)):
        if oracle.keeps_levels(plan, dates):
            placed = (
                e | dict(zip(("start", "end"), dates.get(e["id"], ()), strict=False))
                for e in plan["experiments"]
            )
            return plan | {"experiments": list(placed)}
    return None


def test_a_valid_plan_rolled_over_at_any_time_is_valid_with_the_same_levels():
    tried = crossing = 0
    for seed in range(150):
        if not (old := finished(seed)):
            continue
        for time in random.Random(seed).sample(range(0, old["horizon"], HOUR // 2), 3):
            new, _ = rolled(old, time, old["horizon"] - time)
            before, after = dates_of(old), dates_of(new)
            kept = {n: (max(a - time, 0), b - time) for n, (a, b) in before.items() if b > time or a == time}
            assert after == kept, (seed, time)
            assert oracle.schedules(new, HOUR) == [after], (seed, time)
            samples = range(0, old["horizon"] + 1, HOUR // 2)
            levels = {key: dict(rows) for key, (_, rows) in oracle.levels(old, before, samples).items()}
            if any(own[time] < 0 for own in levels.values()):
                continue  # It is history, and no plan can start from there.
            for longer in (new, rolled(old, time)[0]):
                for key, (size, rows) in oracle.levels(longer, after, samples).items():
                    for at in range(time, old["horizon"] + 1, HOUR // 2):
                        wanted = pytest.approx(levels[key][at], abs=1e-9 * size)
                        assert dict(rows)[at - time] == wanted, (seed, time, key, at)
            assert Engine(plan_file.from_document(new)).analysis.verdict == "valid", (seed, time)
            tried, crossing = tried + 1, crossing + any(a < time < b for a, b in before.values())
    assert tried > 100
    assert crossing > 20


def linked(*links, **more):
    modes = [mode(name, HOUR, 4 * HOUR) for name in "xyz"]
    experiments = [
        request("over", "x", at=(HOUR, 2 * HOUR)),
        request("running", "y", at=(3 * HOUR, 6 * HOUR), team="A"),
        request("later", "z", duration=[HOUR, HOUR], team="B", locked=True),
    ]
    return document(modes, experiments, constraints=list(links), now=4 * HOUR, version=2, **more)


TABLE = {"from": [0, 4 * HOUR], "to": [0], "min": [[4 * HOUR], [8 * HOUR]]}


@pytest.mark.parametrize(
    "rule",
    [
        link("k", "over.end", "later.start", 5 * HOUR, 9 * HOUR),
        link("k", "over.start", "later.end", 7 * HOUR, 12 * HOUR),
        link("k", "later.start", "over.end", -9 * HOUR, -4 * HOUR),
        link("k", "running.start", "later.start", 4 * HOUR, 6 * HOUR),
        link("k", "later.end", "running.start", -8 * HOUR, -6 * HOUR),
        link("k", "running.start", "later.start") | {"min_by_time": TABLE},
        link("k", "over.end", "later.start") | {"min_by_time": TABLE},
        link("k", "later.end", "over.start", 0)
        | {"or": [{"from": "over.end", "to": "later.start", "min": 6 * HOUR}]},
        link("k", "over.end", "later.start", 0)
        | {"or": [{"from": "running.end", "to": "later.start", "min": 0}]},
    ],
)
def test_a_link_that_crosses_allows_the_same_dates(rule):
    old = linked(rule)
    new, _ = rolled(old, horizon=20 * HOUR)
    wanted = [each["later"][0] - 4 * HOUR for each in oracle.schedules(old, HOUR)]
    assert wanted
    assert [each["later"][0] for each in oracle.schedules(new, HOUR)] == wanted


def test_it_starts_from_now_and_freezes_what_is_under_way():
    new, notes = rolled(linked())
    running, later = new["experiments"]
    assert (new["epoch"], new["now"], new["horizon"]) == ("2008-09-01T04:00:00Z", 0, 24 * HOUR)
    assert (running["start"], running["end"], running["locked"], running["team"]) == (0, 2 * HOUR, True, "A")
    assert (later["locked"], later["team"], "start" in later) == (True, "B", False)
    assert any("running" in note for note in notes)


def test_what_floats_is_counted_once():
    memory = {"capacity_bit": 9 * HOUR, "initial_free_bit": 9 * HOUR, "downlink_bps": 1}
    requests = [request("early", "m", 0, 3 * HOUR), request("any", "m")]
    old = document([mode("m", HOUR, 2 * HOUR, data_rate_bps=1)], requests, [{"id": "P", "memory": memory}])
    new, _ = rolled(old, 5 * HOUR)
    assert [e["id"] for e in new["experiments"]] == ["any"]
    assert new["probes"][0]["memory"]["initial_free_bit"] == 7 * HOUR


def test_a_time_or_a_horizon_that_would_lose_something_is_refused():
    floating = document([mode("m", 5 * HOUR)], [request("watch", "m", 0, 6 * HOUR)])
    for plan, time, horizon, cause in (
        (linked(), 25 * HOUR, None, "inside this one"),
        (linked(), None, HOUR, "horizon of 2 h"),
        (floating, 3 * HOUR, None, "watch must be running"),
    ):
        with pytest.raises(PlanError, match=cause):
            rolled(plan, time, horizon)


def test_a_panels_sunlight_is_kept_as_far_as_it_was_known():
    old = template.four_sites("Sunny", datetime(2030, 1, 1, tzinfo=UTC), 48 * HOUR * MS)
    power = replace(old.probes[0].power, panel=Panel(5.0))
    old, time = with_sunlight(replace(old, probes=(replace(old.probes[0], power=power),))), 7_000_000
    new = roll_over(Engine(old).analysis, "Next", "none", time).plan
    solar = new.probes[0].power.solar
    assert {(at - time, watts) for at, watts in old.probes[0].power.solar if at >= time} <= set(solar)
    assert solar[-1][0] == new.horizon


def test_linked_runs_that_are_asked_for_again_come_round_together():
    requests = [
        request("a", "m", 0, 24 * HOUR, at=(0, HOUR)),
        request("b", "m", 0, 3 * HOUR, at=(HOUR, 2 * HOUR)),
    ]
    plan = document([mode("m", HOUR)], requests, constraints=[link("c", "a.end", "b.start", 0, HOUR)])
    new, _ = rolled(plan, 6 * HOUR, 48 * HOUR, "all")
    assert [e["window"] for e in new["experiments"]] == [[18 * HOUR, 42 * HOUR], [18 * HOUR, 21 * HOUR]]
