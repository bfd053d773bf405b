"""Completions against enumeration in exact arithmetic: several probes, every kind of choice, and amounts
that no solver's whole numbers hold."""

import itertools
import os
import random
import re
from fractions import Fraction

import pytest

from netlander.model.plan_file import from_document, to_document
from netlander.model.units import parse_duration
from netlander.planners.completion import limit_budget
from netlander.planners.completion.completing import complete
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.monitor import Monitor
from tests import oracle
from tests.planners.completion.test_completion import is_valid, valid_dates
from tests.plans import HOUR, document, link, mode, random_crowded_plan, random_rich_plan, request

PLANS = int(os.environ.get("NETLANDER_TEST_PLANS", "120")) // 2
PRIORITIES = (1e18, 1e10, 1e10 + 1, 3, 2, 2, 1 / 3, 2 / 3, 0.1, 0.2, 0.3, 1e-7, 2e-7, 1e-30, 0, -1e-9, -1e12)


def exact(number):
    return Fraction(str(number))


def solved(plan, objective):
    return complete(from_document(plan), CompletionOptions(objective), Monitor(30))


def awkward_plan(seed):
    """With no memory or battery, some best plan lies on the hour, so enumeration gives the true optimum."""
    plan, rng = random_rich_plan(seed, 5, 4), random.Random(f"awkward {seed}")
    plan["probes"] = [{"id": name} for name in "PQR"]
    plan["constraints"] = [each for each in plan["constraints"] if "min_by_time" not in each]
    size = rng.choice([1e-12, 1, 1e15])
    plan["resources"][0]["capacity"] = size
    for each in plan["modes"]:
        share = rng.choice([0, 1 / 3, 0.333333334, 0.5, 0.500000001, 0.499999999, 0.666666667, 1])
        each["uses"] = {"r": share * size}
    for each in plan["experiments"]:
        each |= {"probe": rng.choice("PPQR"), "priority": rng.choice(PRIORITIES)}
        if rng.random() < 0.3:
            each["group"] = "g"
    return plan


def in_large_units(plan):
    """The oracle allows a billionth of a unit, which is then less than any difference that matters."""
    size = plan["resources"][0]["capacity"]
    modes = [each | {"uses": {"r": each["uses"]["r"] / size * 1000}} for each in plan["modes"]]
    return plan | {"modes": modes, "resources": [{"id": "r", "capacity": 1000}]}


def selections(plan):
    """What is placed stays, with all that is selected in its group. The rest of a group goes together."""
    experiments = plan["experiments"]
    placed = {e["id"] for e in oracle.selected(plan) if "start" in e}
    anchored = {e["group"] for e in experiments if e["id"] in placed and "group" in e}
    lots = {
        e["id"]: e.get("group", e["id"])
        for e in experiments
        if e["id"] not in placed and not (e["selected"] and e.get("group") in anchored)
    }
    names = sorted(set(lots.values()))
    for chosen in itertools.product((True, False), repeat=len(names)):
        yield plan | {
            "experiments": [
                {key: value for key, value in e.items() if key not in ("start", "end")}
                | {"selected": chosen[names.index(lots[e["id"]])]}
                if e["id"] in lots
                else e
                for e in experiments
            ]
        }


def priority_of(plan):
    return sum(exact(e.get("priority", 1)) for e in oracle.selected(plan))


def keeps_rules(plan):
    dates = {e["id"]: (e["start"], e["end"]) for e in oracle.selected(plan)}
    return oracle.schedules(plan, HOUR) == [dates]


def test_the_priority_that_is_proved_best_is_the_greatest_to_the_last_digit():
    chose = 0
    for seed in range(2 * PLANS):
        plan = awkward_plan(seed)
        possible = [
            each for each in selections(in_large_units(plan)) if any(d is not None for d in valid_dates(each))
        ]
        proposal = solved(plan, "priority")
        assert proposal.status == ("best" if possible else "impossible"), seed
        if possible:
            result, best = to_document(proposal.plan), max(map(priority_of, possible))
            assert keeps_rules(result | {key: in_large_units(plan)[key] for key in ("modes", "resources")}), (
                seed
            )
            assert priority_of(result) == best, seed
            kept, asked = map(Fraction, re.search(r"Priority (\S+) of (\S+):", proposal.summary).groups())
            everything = sum(max(exact(e["priority"]), 0) for e in plan["experiments"])
            assert abs(kept - best) <= abs(best) / 10**17, seed
            assert abs(asked - everything) <= everything / 10**17, seed
            left_out = len(plan["experiments"]) - len(oracle.selected(result))
            assert f", {left_out} left out" in proposal.summary, seed
            chose += best < everything
    assert chose > PLANS / 4


def test_the_makespan_is_the_least_whatever_the_size_of_the_amounts():
    for seed in range(2 * PLANS):
        plan = awkward_plan(seed)
        ends = [
            max((end for _, end in each.values()), default=0) for each in valid_dates(in_large_units(plan))
        ]
        proposal = solved(plan, "makespan")
        assert (proposal.status, proposal.value) == (("best", min(ends)) if ends else ("impossible", None)), (
            seed
        )
        if ends:
            assert parse_duration(re.search(r"ends after (.*):", proposal.summary)[1]) == 1000 * min(ends), (
                seed
            )


def rescaled(plan, bits, watts):
    def scaled(record, factor, *keys):
        return record | {key: record[key] * factor for key in keys if key in record}

    def probe(own):
        if "memory" in own:
            own = own | {"memory": scaled(own["memory"], bits, *own["memory"])}
        if "power" in own:
            power = scaled(
                own["power"], watts, "battery_wh", "initial_wh", "recharge_w", "radio_w", "bus_limit_w"
            )
            own = own | {"power": power | {"solar": [[time, w * watts] for time, w in power["solar"]]}}
        return own

    modes = [scaled(scaled(each, bits, "data_rate_bps"), watts, "power_w") for each in plan["modes"]]
    return plan | {"modes": modes, "probes": list(map(probe, plan["probes"]))}


@pytest.mark.parametrize("is_lazy", [False, True])
def test_memory_and_battery_hold_in_any_units_and_with_limits_added_late(monkeypatch, is_lazy):
    if is_lazy:
        monkeypatch.setattr(limit_budget, "TERMS_IN_ANY_PLAN", 0)
        monkeypatch.setattr(limit_budget, "TERMS_AN_EXPERIMENT", 0)
    found = 0
    for seed in range(PLANS // 2):
        plan, rng = (random_crowded_plan if seed % 2 else random_rich_plan)(seed), random.Random(seed)
        factors = [2.0 ** rng.choice([-40, 0, 40]) for _ in range(2)]  # Powers of two change no digit.
        is_possible = next(valid_dates(plan), None) is not None
        proposal = complete(
            from_document(rescaled(plan, *factors)), CompletionOptions(), Monitor(30 if is_possible else 1)
        )
        assert proposal.plan or not is_possible, seed
        if proposal.plan:
            result = from_document(rescaled(to_document(proposal.plan), *(1 / each for each in factors)))
            assert is_valid(plan, type(proposal)("best", "", result)), seed
            found += 1
    assert found > PLANS / 8


@pytest.mark.parametrize("large", [1e10, 1e18])
def test_small_priorities_count_beside_a_large_one(large):
    modes = [mode("short", 10, instrument="i"), mode("long", 20, instrument="i"), mode("other", 10)]
    experiments = [
        request("must", "other", 0, 10, priority=large),
        request("x", "long", 0, 20, priority=3e-3),
        request("y", "short", 0, 10, priority=2e-3),
        request("z", "short", 10, 20, priority=2e-3),
    ]
    proposal = solved(document(modes, experiments), "priority")
    assert ([e.id for e in proposal.plan.experiments if not e.selected], proposal.status) == (["x"], "best")


@pytest.mark.parametrize(("share", "seconds"), [(0.3333333334, 20), (1 / 3, 10), (0.5000000001, 30)])
def test_a_capacity_is_not_overdrawn_by_a_hair(share, seconds):
    modes = [mode(name, 10, uses={"r": share}) for name in "abc"]
    plan = document(modes, [request(n, n, 0, 30) for n in "abc"], resources=[{"id": "r", "capacity": 1}])
    proposal = solved(plan, "makespan")
    assert (proposal.value, proposal.status) == (seconds, "best")


def test_times_of_a_millisecond_and_of_centuries_share_a_plan():
    modes = [mode("blink", 0.001, instrument="i"), mode("age", 4e9, instrument="i")]
    experiments = [request(name, own, 0, 1e10) for name, own in (("a", "age"), ("b", "blink"), ("c", "age"))]
    plan = document(modes, experiments, horizon=1e10, constraints=[link("l", "a.end", "c.start", 0.002)])
    proposal = solved(plan, "makespan")
    assert (proposal.value, proposal.status) == (8_000_000_000.002, "best")


def half_placed_group(closes, **more):
    experiments = [
        request("x", "m", 0, 10, (0, 10), group="g"),
        request("y", "m", 0, closes, group="g", **more),
    ]
    return document([mode("m", 10)], experiments)


def test_a_half_selected_group_is_made_whole_if_it_fits_and_is_named_if_not():
    whole, split = (solved(half_placed_group(closes, selected=False), "priority") for closes in (20, 10))
    assert [e.placement for e in whole.plan.experiments] == [(0, 10_000), (10_000, 20_000)]
    assert [e.placement for e in split.plan.experiments] == [(0, 10_000), None]
    assert 'group "g" stays partly selected' in split.notes[0]


def test_a_group_that_must_stay_and_cannot_is_named():
    proposal = solved(half_placed_group(10), "priority")
    assert (proposal.status, '"g"' in proposal.notes[-1]) == ("impossible", True)


@pytest.mark.parametrize("objective", ["feasible", "priority", "makespan"])
def test_a_contact_that_ends_at_time_0_frees_memory(objective):
    memory = {"capacity_bit": 100, "initial_free_bit": 0, "downlink_bps": 10}
    probe = {"id": "P", "memory": memory, "contacts": [{"start": -15, "end": 0}, {"start": 40, "end": 50}]}
    plan = document(
        [mode("m", 10, data_rate_bps=10)], [request(name, "m", 0, 60) for name in "ab"], [probe], 100
    )
    first, second = sorted(e.placement for e in solved(plan, objective).plan.experiments)
    assert first[1] <= 50_000 == second[0]
