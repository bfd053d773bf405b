"""Volume, a least time a sol, and the daily loop's rules in the contact planner, against enumeration."""

import itertools
import json
import random
from dataclasses import replace

import pytest

from netlander.cli import main
from netlander.model.plan_file import from_document, to_document
from netlander.model.units import SOL
from netlander.planners.monitor import Monitor
from netlander.planners.relay.planning import plan_contacts
from netlander.planners.relay.rules import Rules
from netlander.workbench.findings import relay
from tests import oracle
from tests.planners.relay.test_contact_enumeration import (
    END,
    PLANS,
    STEP,
    are_apart,
    choices_of,
    fits,
    inside,
    random_case,
    spares_battery,
)
from tests.plans import battery, bench, document, mode, request


def daily_case(seed):
    plan, rules = random_case(seed)
    rng = random.Random(f"day {seed}")
    plan |= {"version": 2} | ({"now": rng.choice([0, 300, 600, 1200, 1500])} if rng.random() < 0.7 else {})
    for orbiter in plan["orbiters"]:
        orbiter |= {"relay_bps": rng.choice([0, 2, 4.5])} if rng.random() < 0.5 else {}
        orbiter |= {"buffer_bit": rng.randint(2, 12) * STEP} if "buffer_bit" in orbiter else {}
    for probe in plan["probes"]:
        probe["memory"]["downlink_bps"] = rng.choice([1, 2.5, 3])
        for start in rng.sample(range(0, END, STEP), rng.randint(0, 2)):
            own = {"start": start, "end": start + STEP, "orbiter": "A"}
            probe["contacts"].append(own | ({"missed": True} if rng.random() < 0.4 else {}))
        probe["measurements"] = [
            {"time": time, "charge_wh": probe["power"]["battery_wh"] * rng.choice([0.2, 0.6, 1])}
            for time in rng.sample([0, plan.get("now", 0) + 20, 2100, END], rng.randint(0, 2))
        ]
    return plan, replace(
        rules, is_for_volume=rng.random() < 0.6, least_per_sol=1000 * rng.choice([0, 600, 601, 1200])
    )


def rate(plan, probe, contact):
    own = contact.get("downlink_bps", probe["memory"]["downlink_bps"])
    return 0 if contact.get("missed") else own


def new_choices(plan, probe, rules):
    """With the rates of their orbiters. Before a measurement, the predicted level is judged too."""
    relays = {o["id"]: {"downlink_bps": o["relay_bps"]} for o in plan["orbiters"] if "relay_bps" in o}
    unmeasured = [each | {"time": each["time"] + 1e-9} for each in probe["measurements"]]
    for new in choices_of(plan, probe, replace(rules, spares_batteries=False)):
        if all(c["start"] >= plan.get("now", 0) for c in new) and (
            not rules.spares_batteries or spares_battery(plan, probe | {"measurements": unmeasured}, new)
        ):
            yield [c | relays.get(c["orbiter"], {}) for c in new]


def suits_orbiters(plan, rules, choice):
    for orbiter in plan["orbiters"]:
        new, kept = (
            [
                c | {"rate": rate(plan, probe, c)}
                for probe, own in zip(plan["probes"], lists, strict=True)
                for c in own
                if c["orbiter"] == orbiter["id"]
            ]
            for lists in (choice, [probe["contacts"] for probe in plan["probes"]])
        )
        spans = itertools.pairwise([0, *orbiter["earth_passes"], END]) if "buffer_bit" in orbiter else ()
        buffers = [{"start": a, "end": b, "most": orbiter["buffer_bit"], "per": "rate"} for a, b in spans]
        limits = orbiter["contact_limits"] + buffers
        if not (are_apart(new, kept, rules.reconfiguration / 1000) and fits(new, kept, limits)):
            return False
    return True


def worth(plan, rules, choice):
    made = [
        [(c, rate(plan, probe, c)) for c in probe["contacts"] + new if not c.get("missed")]
        for probe, new in zip(plan["probes"], choice, strict=True)
    ]
    times = [sum(inside(c, 0, END) for c, _ in own) for own in made]
    return (
        sum(1000 * time >= rules.least_per_sol for time in times),
        min(times) * rules.is_fair,
        sum((c["end"] - c["start"]) * bps for own in made for c, bps in own) * rules.is_for_volume,
        sum(c["end"] - c["start"] for own in made for c, _ in own),
    )


def test_what_is_proved_best_is_the_best_of_all_choices():
    useful = 0
    for seed in range(PLANS):
        plan, rules = daily_case(seed)
        proposal = plan_contacts(from_document(plan), rules, Monitor(60))
        made = [probe.get("contacts", []) for probe in to_document(proposal.plan)["probes"]]
        for probe, own in zip(plan["probes"], made, strict=True):
            probe["contacts"] = [
                c
                for c in probe["contacts"]
                if c.get("locked") or c.get("missed") or c["start"] < plan.get("now", -END)
            ]
            for contact in probe["contacts"]:
                own.remove(contact)
        own = (list(new_choices(plan, probe, rules)) for probe in plan["probes"])
        choices = [list(choice) for choice in itertools.product(*own) if suits_orbiters(plan, rules, choice)]
        best = max(worth(plan, rules, choice) for choice in choices)
        assert made in choices, seed
        assert (worth(plan, rules, made), proposal.status) == (best, "best"), seed
        assert proposal.value == proposal.bound == best[2 if rules.is_for_volume else 3], seed
        named = sum("cannot have" in note or "has less than" in note for note in proposal.notes)
        assert named == len(plan["probes"]) - best[0], seed
        useful += any(made)
    assert useful > PLANS / 4


def rivals():
    """Both probes see the orbiter for 20 min in the first sol. `Q` is faster, and sees it in the second."""
    first, second = {"start": 0, "end": 1200}, {"start": 90000, "end": 90600}
    memory = {"capacity_bit": 1, "initial_free_bit": 1}
    probes = [
        {"id": "P", "memory": memory | {"downlink_bps": 1}, "visibility": [first]},
        {"id": "Q", "memory": memory | {"downlink_bps": 10}, "visibility": [first, second]},
    ]
    return document([], [], probes, 2 * SOL / 1000)


@pytest.mark.parametrize(
    ("flags", "seconds", "words"),
    [
        ([], [0, 1800], "which can carry 18 kbit: proved best."),
        (["--least-per-sol", "360"], [360, 1320], "At least 6 min in 3 of 4 sols, counting each probe's."),
        (["--least-per-sol", "360"], [360, 1320], "P cannot have 6 min in the sol from 1d 00:39:35"),
        (["--least-per-sol", "600"], [0, 1800], "P has less than 10 min in the sol from 00:00:00 (0 s)"),
    ],
)
def test_the_command_favours_the_fast_link_but_serves_each_sol(tmp_path, capsys, flags, seconds, words):
    (path := tmp_path / "plan.json").write_text(json.dumps(rivals()))
    assert main(["contacts", str(path), "-o", str(path), "--objective", "volume", *flags]) == 0
    probes = json.loads(path.read_text())["probes"]
    assert [sum(c["end"] - c["start"] for c in p.get("contacts", [])) for p in probes] == seconds
    assert words in capsys.readouterr().out


def test_a_sol_that_is_over_is_not_judged():
    proposal = plan_contacts(
        from_document(rivals() | {"version": 2, "now": 89000}), Rules(least_per_sol=360_000), Monitor()
    )
    assert "in 1 of 2 sols" in proposal.summary


def test_a_measured_memory_is_kept_by_the_slower_link():
    """After the measurement `P` has 100 bits free, and its run writes 400."""
    plan = rivals() | {"version": 2, "now": 0, "modes": [mode("m", 400, data_rate_bps=1)]}
    plan["experiments"] = [request("x", "m", at=(2000, 2400))]
    plan["probes"][0] |= {
        "memory": {"capacity_bit": 1000, "initial_free_bit": 1000, "downlink_bps": 1},
        "measurements": [{"time": 0, "free_bit": 100}],
        "contacts": [{"start": 0, "end": 1200}],
    }
    chosen = to_document(plan_contacts(from_document(plan), Rules(is_for_volume=True), Monitor()).plan)
    assert [c["end"] - c["start"] for c in chosen["probes"][0]["contacts"]] == [360]
    assert (
        min(free for _, free in oracle.memory_levels(chosen, chosen["probes"][0], {"x": (2000, 2400)})) == 60
    )


@pytest.mark.parametrize(
    ("run", "contacts"),
    [
        (request("x", "m", at=(3000, 3600)), [600]),  # It needs 1 Wh of 2, and the radio takes 6 W.
        (request("x", "m", 0, 600, outside=["contact"]), [600]),
        (request("x", "m", 2000, 2600, during=["contact"]), [1200, 600]),
    ],
)
def test_a_locked_run_is_not_harmed(run, contacts):
    probe = {"id": "P", "visibility": [{"start": 0, "end": 1200}], "contacts": [{"start": 2000, "end": 2600}]}
    probe |= {"power": battery(2, radio_w=6)} if "start" in run else {}
    plan = document([mode("m", 600, power_w=6)], [run | {"locked": True}], [probe]) | {"version": 2}
    chosen = to_document(plan_contacts(from_document(plan), Rules(), Monitor()).plan)
    assert [c["end"] - c["start"] for c in chosen["probes"][0]["contacts"]] == contacts
    assert bench(chosen).verdict != "infeasible"


@pytest.mark.parametrize(
    ("now", "missed", "broken"),
    [
        (
            None,
            False,
            {"Contacts overlap", "Contact out of view", "Too much contact", "Orbiter buffer is full"},
        ),
        (None, True, {"Contacts overlap", "Contact out of view", "Too much contact"}),
        (100, False, {"Contact out of view", "Too much contact", "Orbiter buffer is full"}),
        (150, False, set()),
    ],
)
def test_relay_findings_spare_the_past_and_count_no_missed_data(now, missed, broken):
    probe = {
        "id": "P",
        "memory": {"capacity_bit": 1, "initial_free_bit": 1, "downlink_bps": 1},
        "visibility": [{"start": 0, "end": 100}],
        "contact_limits": [{"start": 0, "end": 1000, "most": 150}],
        "contacts": [
            {"start": 0, "end": 100, "orbiter": "O", "missed": missed},
            {"start": 50, "end": 150, "orbiter": "O"},
        ],
    }
    plan = document([], [], [probe], orbiters=[{"id": "O", "buffer_bit": 150}], version=2)
    plan |= {} if now is None else {"now": now}
    assert {each.what for each in relay.breaches(from_document(plan))} == broken
