"""The ranks planner with a past, missed contacts and measurements, against every choice of ranks."""

import itertools
import random

import pytest

from netlander.model.plan_file import from_document, to_document
from netlander.planners.monitor import Monitor
from netlander.planners.ranks.planning import plan_ranks
from tests import oracle
from tests.planners.ranks.test_ranks import zone, zoned


def daily_case(seed):
    rng = random.Random(seed)
    starts = [rng.randint(-5, 75) for _ in range(4)] if seed % 4 == 0 else [-2, 25, 50, 75]
    contacts = [
        {
            "start": start,
            "end": start + rng.randint(8, 25),
            "downlink_bps": rng.randint(2, 6),
            "ranks": {"a": rng.randint(-3, 3)},
            "missed": rng.random() < 0.2,
        }
        for start in starts
    ]
    runs = [(name, rng.randint(1, 5), at := rng.randint(0, 80), at + 20) for name in "ababab"]
    plan = zoned([zone(name, rng.randint(300, 400), rng.randint(0, 200)) for name in "ab"], contacts, runs)
    plan |= {"now": rng.choice([0, 10, 25, 30, 49, 100])} if seed % 5 else {}
    plan["probes"][0]["measurements"] = [
        {"time": time, "zones": {name: rng.randint(150, 300) for name in "ab"}}
        for time in rng.sample(sorted({0, plan.get("now", 5), 35, 50, 60, 100}), rng.randint(0, 2))
    ]
    return plan


def fullest(plan):
    """From now on. At a measurement made now, only the measured level counts."""
    (probe,), now = plan["probes"], plan.get("now", 0)
    rows = oracle.zone_levels(plan, probe, {e["id"]: (e["start"], e["end"]) for e in plan["experiments"]})
    shares = []
    for each in probe["memory"]["zones"]:
        own = rows[each["id"]]
        levels = [
            [free for time, free in own if time == now][-1],
            *(free for time, free in own if time > now),
        ]
        shares.append(1 - min(levels) / each["capacity_bit"])
    return max(shares)


def test_the_past_keeps_its_ranks_and_the_rest_gets_the_best():
    gained = 0
    for seed in range(40):
        plan = daily_case(seed)
        proposal, before = plan_ranks(from_document(plan), Monitor(20)), fullest(plan)
        ranked, contacts = to_document(proposal.plan), plan["probes"][0]["contacts"]
        free = [c for c in contacts if not c["missed"] and c["start"] >= plan.get("now", -100)]
        for old, new in zip(contacts, ranked["probes"][0]["contacts"], strict=True):
            assert old in free or old["ranks"] == new["ranks"], seed
        assert proposal.value == pytest.approx(fullest(ranked)), seed
        shares = []
        for choice in itertools.product((-1, 0, 1), repeat=len(free)):
            for contact, rank in zip(free, choice, strict=True):
                contact["ranks"] = {"a": rank}
            shares.append(fullest(plan))
        if not any("fix the ranks" in note for note in proposal.notes):
            assert proposal.value <= min(shares) + 1e-7, seed
            assert proposal.bound <= proposal.value + 1e-7, seed
        gained += proposal.value < before - 1e-6
    assert gained > 5
