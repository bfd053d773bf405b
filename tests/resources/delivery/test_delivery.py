"""When data leaves a probe and reaches Earth, against a queue of parcels and against sums done by hand."""

import math
import os
import random
import statistics

import pytest

from netlander.model.plan_file import from_document
from netlander.workbench.queries.delivery import deliveries_of
from tests import oracle
from tests.plans import (
    HOUR,
    bench,
    document,
    mode,
    random_daily_plan,
    random_plan,
    random_spacecraft_plan,
    request,
)
from tests.resources.delivery.parcels import DAY, Simulation, uplink

PLANS = int(os.environ.get("NETLANDER_TEST_PLANS", "300"))


def with_relays(plan, seed):
    """More contacts, with every kind of party, and dates for most runs. Some rates are inexact."""
    rng, hours = random.Random(f"relay {seed}"), plan["horizon"] // HOUR
    passes = [rng.randint(0, 2 * hours + 4) * HOUR // 2 for _ in range(rng.randint(1, 5))]
    plan |= {
        "version": 2,
        "orbiters": [{"id": "A", "earth_passes": passes}, {"id": "B"}],
        "stations": [{"id": "S", "latitude_deg": 0, "longitude_deg": 0}],
    }
    for probe in plan["probes"]:
        for _ in range(rng.randint(0, 4)):
            start = rng.randint(-2, 2 * hours) * HOUR // 2
            own = {"start": start, "end": start + rng.choice([0, 1, 2, 2, 4]) * HOUR // 2}
            probe["contacts"].append(own | {"downlink_bps": rng.choice([0, 0.3, 1, 2, 6, 20])})
        for contact in probe["contacts"]:
            contact |= rng.choice([{}, *({"orbiter": name} for name in "AAABS")])
    for each in plan["modes"]:
        each["data_rate_bps"] *= rng.choice([1, 1, 1, 0.5])
        each["data_rate_bps"] = rng.choice([each["data_rate_bps"]] * 4 + [0.1, 0.2])
    for each in plan["experiments"]:
        if "start" not in each and rng.random() < 0.85:
            start = rng.randint(-1, 2 * hours - 2) * HOUR // 2
            each |= {"start": start, "end": start + rng.randint(0, 4) * HOUR // 2}
    return plan


def in_seconds(time):
    return math.inf if time is None else time / 1000


@pytest.mark.parametrize("make", [random_plan, random_spacecraft_plan, random_daily_plan])
def test_times_and_amounts_are_those_of_a_queue_of_parcels(make):
    arrived = overtaken = 0
    for seed in range(PLANS):
        plan = with_relays(make(seed, hours=7 if seed % 4 else 30, count=6), seed)
        model = from_document(plan)
        deliveries, dates = (
            deliveries_of(model),
            {e.id: e.placement for e in model.experiments if e.placement},
        )
        for probe in (each for each in plan["probes"] if "memory" in each):
            parcels, own = Simulation(plan, probe), deliveries.of_probe(probe["id"])
            delays, loops = [], []
            for run in (each for each in model.experiments if each.probe == probe["id"]):
                journey = deliveries.journey(run)
                assert bool(journey) == (run.id in parcels.runs), seed
                if journey:
                    leaves, on_earth = parcels.leaves[run.id], parcels.on_earth[run.id]
                    answered = uplink(plan, probe, on_earth)
                    assert in_seconds(journey.leaves) == pytest.approx(float(leaves), abs=6e-4), seed
                    assert (in_seconds(journey.on_earth), in_seconds(journey.uplink)) == (
                        on_earth,
                        answered,
                    ), seed
                    delays += [1000 * on_earth - run.end] * (on_earth < math.inf)
                    loops += [1000 * answered - run.end] * (answered < math.inf)
                    if contact := journey.contact:
                        assert contact.start <= journey.leaves <= contact.end, seed
                        overtaken += not contact.orbiter and journey.on_earth != contact.end
            for spread, lengths in ((own.to_earth, delays), (own.loop, loops)):
                assert spread == (
                    (len(lengths), statistics.median(lengths), max(lengths)) if lengths else None
                )
            seconds = {name: (start / 1000, end / 1000) for name, (start, end) in dates.items()}
            free = oracle.memory_levels(plan, probe, seconds)[-1][1]
            capacity = sum(zone["capacity_bit"] for zone in parcels.zones.values())
            assert own.on_board_bit == pytest.approx(capacity - free, abs=1e-6), seed
            assert own.on_orbiters_bit == pytest.approx(float(parcels.on_orbiters), abs=1e-6), seed
            arrived += len(delays)
    assert arrived > PLANS / 2
    assert overtaken


def test_a_time_that_is_settled_stays_and_one_at_the_earliest_only_grows_when_the_rest_is_placed():
    seen = set()
    for seed in range(PLANS):
        plan, rng = with_relays(random_daily_plan(seed, count=6), seed), random.Random(seed)
        for each in plan["experiments"][::3]:
            for key in ("start", "end", "outcome"):
                each.pop(key, None)
        model = from_document(plan)
        before = [deliveries_of(model).journey(run) for run in model.experiments]
        for each in (each for each in plan["experiments"] if "start" not in each):
            start = max(each["window"][0], plan.get("now", 0)) + rng.randint(0, 2) * HOUR
            each |= {"start": start, "end": start + HOUR}
        model = from_document(plan)
        for old, run in zip(before, model.experiments, strict=True):
            if old and old.certainty != "open":
                new = deliveries_of(model).journey(run)
                assert in_seconds(new.on_earth) >= in_seconds(old.on_earth), seed
                assert old.certainty == "earliest" or new == old, seed
                seen.add((old.certainty, new.on_earth == old.on_earth))
    assert len(seen) == 3


def two_runs(contacts, held=0, rate=1, memory=(), probe=(), **more):
    """`a` writes from 0 to 100 s, and `b` from 100 to 200 s."""
    own = {"capacity_bit": 1000, "initial_free_bit": 1000 - held, "downlink_bps": 10, **dict(memory)}
    runs = [request("a", "m", at=(0, 100)), request("b", "m", at=(100, 200))]
    probes = [{"id": "P", "memory": own, "contacts": contacts, **dict(probe)}]
    return document([mode("m", 100, data_rate_bps=rate)], runs, probes, 2 * DAY, **more) | {"version": 2}


def reported(plan):
    return [(own["leaves_probe"], own["on_earth"]) for own in bench(plan).report()["experiments"].values()]


def contact(start, end, **more):
    return {"start": start, "end": end, **more}


@pytest.mark.parametrize(
    ("plan", "times"),
    [
        (two_runs([contact(300, 310), contact(400, 410)]), [(310, 310), (410, 410)]),
        (two_runs([contact(300, 310), contact(400, 410)], held=1), [(410, 410), (None, None)]),
        (two_runs([contact(300, 320, orbiter="O")]), [(320, DAY)] * 2),
        (two_runs([contact(300, 320, missed=True), contact(400, 410)]), [(410, 410), (None, None)]),
        (two_runs([contact(300, 330)], memory={"release": "continuous"}), [(310, 330), (320, 330)]),
        (two_runs([contact(300, 360, downlink_bps=1 / 3)], rate=0.1), [(360, 360)] * 2),
        (two_runs([contact(300, 320, downlink_bps=9.999999)]), [(320, 320), (None, None)]),
        (two_runs([contact(300, 320)], rate=0), [(None, None)] * 2),
        (two_runs([contact(300, 500)], rate=10), [(500, 500)] * 2),  # It overflows, and nothing is lost.
        (
            two_runs([contact(300, 315, orbiter="O"), contact(400, 410)]),
            [(315, DAY), (410, DAY)],  # Half of `b` waits on the orbiter.
        ),
        (
            two_runs(
                [contact(300, 310, orbiter="O"), contact(400, 410, orbiter="O")],
                orbiters=[{"id": "O", "earth_passes": [310]}],
            ),
            [(310, 310), (410, None)],
        ),
        (
            two_runs([contact(300, 310)], probe={"measurements": [{"time": 250, "free_bit": 900}]}),
            [(250, 250), (310, 310)],
        ),
    ],
)
def test_the_report_has_the_times(plan, times):
    assert reported(plan) == times


def test_a_probe_with_no_memory_is_not_followed():
    plan = two_runs([contact(300, 320)])
    del plan["probes"][0]["memory"]
    assert reported(plan) == [(None, None)] * 2
    assert "delivery" not in bench(plan).report()["probes"]["P"]


def test_commands_go_up_at_the_pass_after_the_one_that_brought_the_data():
    contacts = [contact(at, at + 15, orbiter="O") for at in (300, 2000, 4000)]
    plan = two_runs(contacts, orbiters=[{"id": "O", "earth_passes": [1000, 3000]}])
    assert bench(plan).report()["probes"]["P"]["delivery"] == {
        "on_board_bit": 0,
        "on_orbiters_bit": 0,
        "runs": 2,
        "floating": 0,
        "to_earth": {"runs": 2, "median": (900 + 2800) / 2, "longest": 2800},
        "loop": {"runs": 1, "median": 3900, "longest": 3900},
    }
