"""The contact planner against every choice of contacts, with the rules written plainly."""

import itertools
import os
import random
import re
from fractions import Fraction

import pytest

from netlander import Workbench
from netlander.model.plan_file import from_document, to_document
from netlander.model.units import parse_duration
from netlander.planners.monitor import Monitor
from netlander.planners.relay import program
from netlander.planners.relay.planning import plan_contacts
from netlander.planners.relay.rules import Rules
from tests import oracle
from tests.plans import battery, document, mode, request

PLANS = int(os.environ.get("NETLANDER_TEST_PLANS", "120"))
STEP, STEPS = 600, 7
END = STEP * STEPS


def random_case(seed):
    rng = random.Random(seed)

    def span(*lengths):
        start = rng.randrange(-1, 2 * STEPS - 2) * STEP // 2
        return {"start": start, "end": start + rng.choice(lengths) * STEP // 2}

    def limits():
        return [span(3, 8) | {"most": rng.choice([0, 300, 600, 1199.999])}] * (rng.random() < 0.3)

    rate = rng.choice([1e-9, 1 / 3, 7, 1e14])
    orbiters = [{"id": name, "contact_limits": limits()} for name in "AB"[: rng.randint(1, 2)]]
    if rng.random() < 0.5:
        size = rng.randint(1, 4) * STEP * rate * rng.choice([1, 1 - 1e-11, 1 + 1e-11])
        orbiters[0] |= {"buffer_bit": size, "earth_passes": [rng.randrange(END)]}
    probes, experiments = [], []
    for name in "PQ"[: rng.randint(1, 2)]:
        seen = [span(4, 7, 12) | {"orbiter": rng.choice(orbiters)["id"]} for _ in range(2)]
        locked = [span(0, 1, 2) | {"orbiter": rng.choice(orbiters)["id"], "locked": True}]
        size = rng.choice([0.5, 1, 1 - 1e-6, 1.5])
        solar = [(time, rng.choice([0, 0, 2, 9])) for time in sorted(rng.sample(range(0, END, 100), 3))]
        probes.append(
            {
                "id": name,
                "visibility": seen,
                "contacts": locked * (rng.random() < 0.4),
                "contact_limits": limits(),
                "memory": {
                    "capacity_bit": 1,
                    "initial_free_bit": 1,
                    "downlink_bps": rate * rng.choice([1, 1, 2**0.5]),
                },
                "power": battery(
                    size,
                    solar,
                    radio_w=3,
                    recharge_w=rng.choice([1, 6]),
                    recharge_factor=rng.choice([1, 1.3]),
                ),
            }
        )
        start = rng.randrange(0, END - 900, 100)
        experiments += [request(name, "m", 0, END, (start, start + 900), probe=name)] * rng.randint(0, 1)
    plan = document([mode("m", 900, power_w=rng.choice([1, 7]))], experiments, probes, END, orbiters=orbiters)
    seconds = (
        STEP,
        rng.choice([0, 600, 601, 1200]),
        rng.choice([0, 0, 1, 1200]),
        rng.choice([1800, 2400, 9000]),
    )
    return plan, Rules(*(1000 * each for each in seconds), rng.random() < 0.3, rng.random() < 0.6)


def inside(contact, start, end):
    return max(min(contact["end"], end) - max(contact["start"], start), 0)


def fits(new, kept, limits):
    """A limit that the kept contacts break takes nothing more."""
    for limit in limits:
        added, there = (
            sum(inside(c, limit["start"], limit["end"]) * c.get(limit.get("per"), 1) for c in own)
            for own in (new, kept)
        )
        if added and added + there > limit["most"]:
            return False
    return True


def are_apart(new, kept, pause):
    pairs = (*itertools.combinations(new, 2), *itertools.product(new, kept))
    return all(a["end"] + pause <= b["start"] or b["end"] + pause <= a["start"] for a, b in pairs)


def spares_battery(plan, probe, new):
    dates = {e["id"]: (e["start"], e["end"]) for e in plan["experiments"]}
    samples = range(0, END, 20)
    before, after = (
        dict(oracle.energy_levels(plan, probe | {"contacts": own}, dates, samples))
        for own in (probe["contacts"], probe["contacts"] + new)
    )
    reserve, final = (probe["power"].get(key, 0) for key in ("reserve_wh", "final_wh"))
    if after[END] < min(before[END], final) - 1e-11:
        return False
    crossings = [time for time in after if time not in before and after[time] + 1e-11 < reserve]
    lowest = min(reserve, *before.values())
    return all(after[t] >= min(before[t], reserve) - 1e-11 for t in after if t in before) and all(
        after[time] >= lowest - 1e-11 for time in crossings
    )


def choices_of(plan, probe, rules):
    """Every set of new contacts that keeps the probe's own rules."""

    def sees(orbiter, start):
        own = [v for v in probe["visibility"] if v["orbiter"] == orbiter]
        return all(any(v["start"] < t < v["end"] for v in own) for t in (start + 150, start + 450))

    names = [orbiter["id"] for orbiter in plan["orbiters"]]
    options = [[None, *(name for name in names if sees(name, step * STEP))] for step in range(STEPS)]
    instants = {c["start"] for c in probe["contacts"] if c["start"] == c["end"]}
    daily = {"start": 0, "end": 86400, "most": rules.daily_limit / 1000}
    for row in itertools.product(*options):
        new = []
        for start, orbiter in zip(range(0, END, STEP), row, strict=True):
            if new and (new[-1]["end"], new[-1]["orbiter"]) == (start, orbiter) and start not in instants:
                new[-1]["end"] += STEP
            elif orbiter:
                new.append({"start": start, "end": start + STEP, "orbiter": orbiter})
        if (
            all(1000 * (c["end"] - c["start"]) >= rules.least for c in new)
            and are_apart(new, probe["contacts"], 0)
            and fits(new, probe["contacts"], [daily, *probe["contact_limits"]])
            and (not rules.spares_batteries or spares_battery(plan, probe, new))
        ):
            yield new


def suits_orbiters(plan, rules, choice):
    for orbiter in plan["orbiters"]:
        new, kept = (
            [
                c | {"rate": Fraction(probe["memory"]["downlink_bps"])}
                for probe, own in zip(plan["probes"], lists, strict=True)
                for c in own
                if c["orbiter"] == orbiter["id"]
            ]
            for lists in (choice, [probe["contacts"] for probe in plan["probes"]])
        )
        buffers = [
            {"start": start, "end": end, "most": orbiter["buffer_bit"] * (1 + 1e-14), "per": "rate"}
            for start, end in itertools.pairwise([0, *orbiter.get("earth_passes", ()), END])
            if "buffer_bit" in orbiter
        ]
        if not (
            are_apart(new, kept, rules.reconfiguration / 1000)
            and fits(new, kept, orbiter["contact_limits"] + buffers)
        ):
            return False
    return True


def worth(plan, rules, choice):
    made = [probe["contacts"] + new for probe, new in zip(plan["probes"], choice, strict=True)]
    least = min(sum(inside(c, 0, END) for c in own) for own in made)
    return least * rules.is_fair, sum(c["end"] - c["start"] for own in made for c in own)


@pytest.mark.parametrize("longest_sum", [0, program.LONGEST_SUM])
def test_what_is_proved_best_is_the_best_of_all_choices(monkeypatch, longest_sum):
    monkeypatch.setattr(program, "LONGEST_SUM", longest_sum)
    useful = 0
    for seed in range(bool(longest_sum), PLANS, 2):
        plan, rules = random_case(seed)
        own = (list(choices_of(plan, probe, rules)) for probe in plan["probes"])
        choices = [list(choice) for choice in itertools.product(*own) if suits_orbiters(plan, rules, choice)]
        best = max(worth(plan, rules, choice) for choice in choices)
        proposal = plan_contacts(from_document(plan), rules, Monitor(60))
        made = [probe.get("contacts", []) for probe in to_document(proposal.plan)["probes"]]
        assert [[c for c in own if c.get("locked")] for own in made] == [
            p["contacts"] for p in plan["probes"]
        ]
        choice = [[c for c in own if not c.get("locked")] for own in made]
        assert choice in choices, seed
        assert (worth(plan, rules, choice), proposal.status, proposal.bound) == (best, "best", best[1]), seed
        count, total = re.match(r"(\d+) contacts?, (.*) in all", proposal.summary).groups()
        assert (int(count), parse_duration(total)) == (sum(map(len, made)), 1000 * best[1]), seed
        if rules.is_fair:
            assert parse_duration(re.search(r"at least (.*) a sol", proposal.summary)[1]) == 1000 * best[0]
        useful += any(choice)
    assert useful > PLANS / 4


def spared(probe, modes=(), experiments=(), horizon=3600):
    plan = from_document(document(modes, experiments, [{"id": "P", **probe}], horizon))
    return plan_contacts(plan, Rules(spares_batteries=True), Monitor())


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
@pytest.mark.parametrize(("charge", "seconds"), [(0.5, 360), (0.5 - 1e-11, 0), (0.6666666666667, 480)])
def test_a_contact_may_take_the_last_of_a_battery_and_no_more(scale, charge, seconds):
    power = battery(charge * scale, radio_w=5 * scale)
    proposal = spared({"power": power, "visibility": [{"start": 0, "end": 1200}]})
    assert (proposal.value, proposal.status, Workbench(proposal.plan).verdict) == (seconds, "best", "valid")


def test_a_huge_battery_is_not_overdrawn_in_its_last_digit():
    power = battery(666_666_666_666.6666, radio_w=5e12)  # 480 s take 666,666,666,666.66667 Wh.
    proposal = spared({"power": power, "visibility": [{"start": 0, "end": 1200}]})
    assert (proposal.value, proposal.status, Workbench(proposal.plan).verdict) == (360, "best", "valid")


def test_a_shortfall_on_one_day_does_not_excuse_another():
    power = battery(1, [(10000, 0), (10001, 2), (50000, 2), (50001, 0)], radio_w=4, recharge_w=5)
    probe = {"power": power, "visibility": [{"start": 100000, "end": 102400}]}
    proposal = spared(probe, [mode("m", 3600, power_w=3)], [request("x", "m", at=(0, 3600))], 172800)
    assert (proposal.value, proposal.status) == (840, "best")  # 1 Wh lasts 900 s, or seven whole steps.


def test_a_locked_contact_that_breaks_a_limit_is_kept_and_named():
    probe = {
        "contact_limits": [{"start": 0, "end": 600, "most": 300}],
        "contacts": [{"start": 0, "end": 600, "locked": True}],
        "visibility": [{"start": 0, "end": 1800}],
    }
    proposal = spared(probe)
    assert (proposal.value, proposal.plan.probes[0].contacts[0].locked) == (600 + 1080, True)
    assert "P's locked contact from 00:00:00 to 00:10:00" in proposal.notes[-1]
    assert "5 min too much" in proposal.notes[-1]


def test_a_reserve_is_kept_unasked():
    """The radio takes 0.2 Wh a step, and 1 Wh lies above the reserve."""
    power = battery(3, radio_w=6, reserve_wh=2)
    plan = from_document(
        document([], [], [{"id": "P", "power": power, "visibility": [{"start": 0, "end": 1200}]}])
    )
    (contact,) = plan_contacts(plan, Rules(), Monitor()).plan.probes[0].contacts
    assert contact.end - contact.start == 600_000
