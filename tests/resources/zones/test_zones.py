"""Zones that share a contact: cases worked out by hand, and larger ones against the oracle's simulation."""

import math
import random

import pytest

from tests import oracle
from tests.plans import bench, conflicts, document, mode, request


def zoned(zones, *requests, ranks=None, rate=6, rates=(1, 1, 1), durations=(1, 100)):
    """`zones` gives each zone's capacity and what it holds. One contact lasts all of 100 s."""
    records = [
        {"id": n, "capacity_bit": size, "initial_free_bit": size - held} for n, (size, held) in zones.items()
    ]
    contact = {"start": 0, "end": 100, "ranks": ranks or {}}
    probe = {"id": "P", "memory": {"downlink_bps": rate, "zones": records}, "contacts": [contact]}
    modes = [
        mode(name, *durations, zone=name, data_rate_bps=own) for name, own in zip(zones, rates, strict=False)
    ]
    return document(modes, requests, [probe], horizon=100)


def free_at(report, zone, time, side="optimistic"):
    return oracle.Curve(report["probes"]["P"]["zones"][zone][side]).at(time)[0]


def test_an_empty_zone_takes_only_what_is_written_and_the_others_share_the_rest():
    plan = zoned({"a": (500, 0), "b": (500, 50), "c": (500, 400)}, request("e", "a", 0, 100, at=(0, 100)))
    report = bench(plan).report()
    # b and c get 2.5 bit/s each until b is empty, at 20 s. Then c gets 5.
    assert [free_at(report, zone, 10) for zone in "abc"] == pytest.approx([500, 475, 125])
    assert free_at(report, "c", 30) == pytest.approx(200)
    assert oracle.Curve(report["probes"]["P"]["memory"]["optimistic"]).at(30)[0] == pytest.approx(1200)


def test_a_later_rank_waits():
    report = bench(zoned({"a": (500, 60), "b": (500, 60)}, ranks={"a": 1})).report()
    assert [free_at(report, zone, 15) for zone in "ab"] == pytest.approx([470, 500])


def test_a_conflict_names_the_run_of_another_zone_that_takes_the_link():
    runs = request("hog", "a", 0, 100, at=(0, 30)), request("e", "b", 0, 30, at=(0, 30))
    (conflict,) = conflicts(
        bench(zoned({"a": (9, 0), "b": (20, 0)}, *runs, ranks={"b": 1}, rates=(6, 1))).report()
    )
    assert "P runs out of memory (b) at 00:00:20: 10 bit is missing" in conflict["message"]
    assert sorted(conflict["experiments"]) == ["e", "hog"]
    assert "Move hog 10 s later" in " ".join(repair["message"] for repair in conflict["repairs"])


def test_the_zones_together_can_be_short_while_none_is_sure_to_be():
    runs = (request(name, name, 0, 100) for name in "ab")
    # They write 600 bit, of which the contact takes 99.
    plan = zoned({"a": (250, 0), "b": (250, 0)}, *runs, rates=(30, 30), durations=(10, 10), rate=0.99)
    assert bench(plan).verdict == "infeasible"
    conflict = conflicts(bench(plan).report())[0]
    assert conflict["kind"] == "memory"


@pytest.mark.parametrize(("lacking", "verdict"), [(0, "valid"), (0.001, "infeasible")])
def test_a_zone_that_is_exactly_full_is_decided_beside_a_huge_one(lacking, verdict):
    # Three hungry zones get a third of 1 bit/s each, so a gains 2/3 bit/s for 30 s.
    zones = {"a": (20 - lacking, 0), "b": (1e14, 1e13), "c": (1e14, 1e13)}
    assert bench(zoned(zones, request("e", "a", 0, 100, at=(0, 30)), rate=1)).verdict == verdict


def busy_plan(seed):
    rng, names = random.Random(seed), "abcdef"
    zones = [
        {"id": name, "capacity_bit": 4000, "initial_free_bit": rng.randint(3800, 4000)} for name in names
    ]
    contacts = [
        {
            "start": start,
            "end": start + rng.randint(50, 400),
            "ranks": {name: rng.randint(0, 2) for name in names},
        }
        for start in range(-100, 6000, 500)
    ]
    modes = [mode(name, 1, 60, zone=name, data_rate_bps=rng.choice([0.5, 3, 11])) for name in names]
    runs = [
        request(
            f"{name}{slot}", name, slot, slot + 200, at=(start, start + length), duration=[length, length]
        )
        for name in names
        for slot in range(0, 6000, 200)
        for start, length in [(slot + rng.randint(0, 140), rng.randint(1, 60))]
    ]
    probe = {"id": "P", "memory": {"downlink_bps": 9, "zones": zones}, "contacts": contacts}
    return document(modes, runs, [probe], horizon=6000)


@pytest.mark.parametrize(("floating", "widest"), [(0, 1e-9), (5, 0.2), (180, math.inf)])
def test_a_busy_plan_lies_in_its_band_which_is_narrow_while_few_runs_float(floating, widest):
    for seed in range(3):
        plan = busy_plan(seed)
        dates = {e["id"]: (e["start"], e["end"]) for e in plan["experiments"]}
        for each in random.Random(seed).sample(plan["experiments"], floating):
            del each["start"], each["end"]
        report = bench(plan).report()
        for zone, rows in oracle.zone_levels(plan, plan["probes"][0], dates).items():
            assert oracle.outside_band(rows, report["probes"]["P"]["zones"][zone], 1e-6) == []
            widths = (
                free_at(report, zone, t) - free_at(report, zone, t, "pessimistic") for t in range(0, 6000, 97)
            )
            assert max(widths) <= widest * 4000
