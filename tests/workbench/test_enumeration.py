"""Random small plans against enumeration of their completions."""

import copy
import functools
import math
import os
import re

import pytest

from netlander.model.plan_file import to_document
from tests import oracle
from tests.plans import (
    DAILY_KEYS,
    HOUR,
    SPACECRAFT_KEYS,
    bench,
    conflicts,
    on_three_probes,
    random_crowded_plan,
    random_daily_plan,
    random_plan,
    random_rich_plan,
    random_spacecraft_plan,
    with_little_to_spare,
)

PLANS = int(os.environ.get("NETLANDER_TEST_PLANS", "280"))
NEWER = {key: [(seed, key) for seed in range(PLANS // 20)] for key in (*SPACECRAFT_KEYS, *DAILY_KEYS)}
NEWER |= {name: [(seed, name) for seed in range(PLANS // 5)] for name in ("a spacecraft", "a day")}


@functools.cache
def enumerated(seed):
    """Negative seeds give crowded plans, and those from PLANS on have three probes.

    A pair is a seed and one of the keys of a spacecraft or of the daily loop, or a name for several.
    """
    if isinstance(seed, tuple):
        make = random_daily_plan if seed[1] in (*DAILY_KEYS, "a day") else random_spacecraft_plan
        plan = make(seed[0], [seed[1]] if seed[1] in (*SPACECRAFT_KEYS, *DAILY_KEYS) else None)
        plan = with_little_to_spare(plan, seed[0]) if seed[0] % 2 else plan
    else:
        plan = (random_crowded_plan if seed < 0 else random_rich_plan if seed % 2 else random_plan)(abs(seed))
        plan = on_three_probes(plan, seed) if seed >= PLANS else plan
    # Half hours too where that stays small, since the promises hold in continuous time.
    floating = sum("start" not in experiment for experiment in oracle.selected(plan))
    step = HOUR // 2 if floating <= 2 else HOUR
    runs = ((each, dates) for each in oracle.in_every_mode(plan) for dates in oracle.schedules(each, step))
    return plan, step, [(each, dates, oracle.keeps_levels(each, dates)) for each, dates in runs]


@functools.cache
def reported(seed, effort):
    return bench(enumerated(seed)[0]).report(effort)


def alone(plan, finding):
    reduced = copy.deepcopy(plan)
    for experiment in reduced["experiments"]:
        experiment["selected"] &= experiment["id"] in finding["experiments"]
        if experiment["selected"] and experiment["id"] not in finding["placements"]:
            experiment.pop("start", None)
            experiment.pop("end", None)
    reduced["constraints"] = [link for link in plan["constraints"] if link["id"] in finding["constraints"]]
    return reduced


def is_overstated(plan, finding):
    """Whether the plan can be completed with a little less added to a store than is said to be missing."""
    said = re.search(r"([\d.,]+) ([mk]?)(Wh|bit) is missing", finding["message"])
    if not said:
        return False
    amount = float(said[1].replace(",", "")) * {"m": 1e-3, "": 1, "k": 1e3}[said[2]]
    store, keys = (
        ("power", ("battery_wh", "initial_wh"))
        if said[3] == "Wh"
        else ("memory", ("capacity_bit", "initial_free_bit"))
    )
    larger, level_key = copy.deepcopy(plan), "charge_wh" if store == "power" else "free_bit"
    record = next(probe[store] for probe in larger["probes"] if probe["id"] == finding["probe"])
    for each in record.get("zones", [record]):
        # A zone's shortfall is mended in that zone; that of all of them, in any.
        named = re.search(r"memory \((\w+)\)", finding["message"])
        if "zones" not in record or each["id"] == (named[1] if named else record["zones"][0]["id"]):
            each |= {key: each[key] + 0.99 * amount for key in keys}
            for measured in next(p for p in larger["probes"] if p["id"] == finding["probe"]).get(
                "measurements", []
            ):
                levels, key = (
                    (measured.get("zones", {}), each["id"]) if "id" in each else (measured, level_key)
                )
                if key in levels:
                    levels[key] += 0.99 * amount
    return oracle.has_valid_completion(larger, HOUR)


def faults(seed, report):
    """Each promise of the report that enumeration shows to be broken."""
    plan, _, completions = enumerated(seed)
    valid = [(each, dates) for each, dates, is_valid in completions if is_valid]
    verdict, floats = report["verdict"], any("start" not in e for e in oracle.selected(plan))
    if verdict == "infeasible" and valid:
        yield "a feasible plan is called infeasible"
    if (verdict == "valid") != (not floats and bool(valid)) or (not floats and verdict in ("safe", "open")):
        yield "wrong verdict with nothing floating"
    if verdict == "safe" and any(
        oracle.inside_bounds(report, d, each) and not is_valid for each, d, is_valid in completions
    ):
        yield "safe, but a completion inside the bounds runs out"
    if (verdict == "infeasible") != bool(conflicts(report)):
        yield "the verdict and the conflicts disagree"
    if not all(oracle.inside_bounds(report, dates, each) for each, dates in valid):
        yield "a bound cuts a valid completion"
    for each, dates in valid[:: len(valid) // 25 + 1]:
        for (probe, kind), (capacity, rows) in oracle.levels(
            each, dates, range(0, plan["horizon"], 770)
        ).items():
            if wrong := oracle.outside_band(rows, oracle.curves_in(report, probe, kind), capacity / 1000):
                yield f"{kind} of {probe} leaves the band: {dates} {wrong[0]}"
    for each, dates in valid[:: len(valid) // 25 + 1] if floats else [own[:2] for own in completions]:
        for (probe, kind), margin in oracle.margins(each, dates).items():
            best, worst = report["probes"][probe]["margins"][kind]
            slack = 1e-6 if kind == "memory" else 0.01
            if not worst - slack <= margin <= best + slack or (not floats and best != worst):
                yield f"the {kind} margin of {probe} is {margin}, not from {worst} to {best}"
    for first, second in report["orders"]:
        if any(dates[first][1] > dates[second][0] for _, dates in valid):
            yield f"{first} need not come before {second}"
    for finding in conflicts(report):
        if oracle.has_valid_completion(alone(plan, finding), HOUR):
            yield f"not enough to cause the conflict: {finding}"
        if is_overstated(plan, finding):
            yield f"less is missing than is said: {finding['message']}"


@pytest.mark.parametrize("effort", ["live", "deep"])
def test_no_verdict_bound_curve_or_cause_is_wrong(effort):
    seeds = range(-PLANS // 8, PLANS + PLANS // 8)
    assert [(seed, fault) for seed in seeds for fault in faults(seed, reported(seed, effort))] == []


@pytest.mark.parametrize("effort", ["live", "deep"])
@pytest.mark.parametrize("key", NEWER)
def test_nothing_is_wrong_with_the_keys_of_version_2(key, effort):
    assert [(seed, fault) for seed in NEWER[key] for fault in faults(seed, reported(seed, effort))] == []


@pytest.mark.parametrize(("effort", "share"), [("live", 0.8), ("deep", 0.9)])
@pytest.mark.parametrize("kind", ["plain", "newer"])
def test_most_decidable_plans_are_decided(kind, effort, share):
    seeds = range(PLANS) if kind == "plain" else [seed for own in NEWER.values() for seed in own]
    decidable = [
        seed
        for seed in seeds
        for plan, _, completions in [enumerated(seed)]
        if len({is_valid for *_, is_valid in completions}) < 2
        and any("start" not in e for e in oracle.selected(plan))
    ]
    decided = sum(reported(seed, effort)["verdict"] != "open" for seed in decidable)
    print(
        f"{kind}, {effort}: {decided} of {len(decidable)} decidable plans with something floating are decided"
    )
    assert len(decidable) > len(seeds) / 3
    assert decided >= share * len(decidable)


def test_nothing_can_be_taken_from_a_conflict():
    """Without any one of its parts the rules see no conflict; and nearly always there truly is none."""
    truly = checked = 0
    for seed in range(PLANS):
        for finding in conflicts(reported(seed, "live")):
            assert finding["irreducible"]
            for key in ("experiments", "placements", "constraints"):
                for item in finding[key]:
                    rest = alone(enumerated(seed)[0], finding | {key: set(finding[key]) - {item}})
                    # What is left may still exhaust a memory or battery that had no part in this conflict.
                    left = (
                        {(each["kind"], each["probe"]) for each in conflicts(bench(rest).report())}
                        if bench(rest).verdict == "infeasible"
                        else set()
                    )
                    assert all(kind in ("memory", "energy") for kind, _ in left)
                    assert (finding["kind"], finding["probe"]) not in left
                    if not left:
                        truly, checked = truly + oracle.has_valid_completion(rest, HOUR), checked + 1
    print(f"{truly} of {checked} smaller sets have a valid completion on the hour")
    assert truly > 0.9 * checked > PLANS / 2


def test_every_conflict_has_a_repair_that_does_what_it_says():
    mended = 0
    for seed in (*range(PLANS // 2), *NEWER["a spacecraft"][: PLANS // 10], *NEWER["a day"]):
        for finding in conflicts(reported(seed, "live")):
            plan = enumerated(seed)[0]
            is_frozen = (
                e.get("locked") or e.get("start", math.inf) < plan.get("now", 0) for e in plan["experiments"]
            )
            assert finding["repairs"] or not finding["experiments"] or any(is_frozen)
            for repair in finding["repairs"]:
                workbench = bench(enumerated(seed)[0])
                workbench.repair(repair)
                assert (workbench.verdict == "infeasible") == repair["other_conflicts_remain"]
                if workbench.verdict == "valid":
                    assert oracle.has_valid_completion(to_document(workbench.plan), HOUR)
                    mended += 1
                assert (workbench.undo(), workbench.undo()) == (True, False)
    assert mended > 10


def spoil_verdict(report):
    report["verdict"] = "infeasible" if report["verdict"] != "infeasible" else "open"


def spoil_bounds(report):
    for bounds in report["experiments"].values():
        bounds["start"][0] += 1


def spoil_curves(report):
    for probe in report["probes"].values():
        for point in probe.get("energy", {}).get("pessimistic", []):
            point[1] += 0.05


def spoil_causes(report):
    for finding in conflicts(report):
        del finding["experiments"][:1]


def spoil_amounts(report):
    for finding in conflicts(report):
        finding["message"] = re.sub(r"[\d.,]+( k?(Wh|bit) is missing)", r"99999\1", finding["message"])


@pytest.mark.parametrize("spoil", [spoil_amounts, spoil_verdict, spoil_bounds, spoil_curves, spoil_causes])
def test_the_checker_catches_a_spoiled_report(spoil):
    caught = 0
    for seed in range(80):
        report = copy.deepcopy(reported(seed, "live"))
        spoil(report)
        caught += any(faults(seed, report))
    assert caught >= 3
