"""Broken relay rules, against a second-by-second count."""

import itertools
import random
from dataclasses import replace
from unittest import mock

import pytest

from netlander.model.plan_file import from_document
from netlander.workbench.findings import relay
from netlander.workbench.findings.listing import Findings
from tests.plans import bench, document, mode, request

HORIZON = 40


def span(start, end, orbiter=None, **more):
    return {"start": start, "end": end, **({"orbiter": orbiter} if orbiter else {}), **more}


def plan_of(*probes, **more):
    named = [{"id": name} | probe for name, probe in zip("PQR", probes, strict=False)]
    return document([mode("m", 1)], [request("e", "m", 0, HORIZON, at=(0, 1))], named, HORIZON, **more)


def found(plan):
    report = bench(plan).report()
    assert report["verdict"] == "valid"
    assert {(f["kind"], f["severity"]) for f in report["findings"]} <= {("relay", "risk")}
    return report["findings"]


@pytest.mark.parametrize(
    ("plan", "probe", "interval", "words"),
    [
        (plan_of({"contacts": [span(2, 9, "N"), span(5, 12, "S")]}), "P", [5, 9], "with N and one with S"),
        (plan_of({"contacts": [span(2, 9)], "visibility": [span(3, 9)]}), "P", [2, 9], "out of view"),
        (plan_of({"contacts": [span(2, 9, "N")]}, {"contacts": [span(8, 12, "N")]}), "Q", [8, 9], "P and Q"),
        (
            plan_of(
                {"contacts": [span(2, 9, "N"), span(11, 12, "N")]},
                orbiters=[{"id": "N", "reconfiguration": 3}],
            ),
            *("P", [11, 12], "needs 3 s between contacts, but has 2 s"),
        ),
        (
            plan_of({"contacts": [span(2, 9), span(18, 25)], "contact_limits": [span(0, 20, most=5)]}),
            *("P", [0, 20], "4 s too much"),
        ),
        (
            plan_of(
                {"contacts": [span(5, 25, "N", downlink_bps=10)]},
                orbiters=[{"id": "N", "buffer_bit": 100, "earth_passes": [10]}],
            ),
            *(None, [10, 40], "overflows by 50 bit"),
        ),
    ],
)
def test_each_rule_is_a_risk_that_leaves_the_verdict_alone(plan, probe, interval, words):
    (finding,) = found(plan)
    assert (finding["probe"], finding["interval"], finding["experiments"]) == (probe, interval, [])
    assert words in finding["message"]


def test_what_just_fits_is_no_breach():
    probe = {
        "contacts": [span(0, 3, "N", downlink_bps=0.1), span(3, 8, "S"), span(5, 5, "N")],
        "visibility": [span(0, 2, "N"), span(2, 4), span(4, 8, "S")],
        "contact_limits": [span(0, 40, most=8)],
    }
    assert found(plan_of(probe, orbiters=[{"id": "N", "buffer_bit": 0.3}])) == []


def random_relay_plan(rng):
    def spans(most, longest):
        starts = [rng.randrange(HORIZON - longest) for _ in range(rng.randint(0, most))]
        return [span(t, t + rng.randint(0, longest), rng.choice(["N", "S", None])) for t in starts]

    def limits():
        return [span(t, t + 15, most=rng.randint(0, 8)) for t in rng.sample(range(25), rng.randint(0, 1))]

    def probe():
        contacts = [each | {"downlink_bps": rng.randint(0, 3)} for each in spans(4, 6)]
        return {"contacts": contacts, "visibility": spans(4, 20), "contact_limits": limits()}

    north = {"id": "N", "reconfiguration": rng.randint(0, 4), "buffer_bit": rng.randint(0, 15)}
    north |= {"earth_passes": [rng.randrange(1, HORIZON)], "contact_limits": limits()}
    return plan_of(probe(), probe(), probe(), orbiters=[north])


def seconds_of(*spans):
    return set.intersection(*(set(range(each["start"], each["end"])) for each in spans))


def counted_out(plan):
    """For each rule, the seconds, the contacts or the intervals at which it is broken."""
    wrong = {rule: set() for rule in ("antenna", "at a time", "out of view", "too much", "overflows")}
    made = [(p["id"], c) for p in plan["probes"] for c in p["contacts"] if seconds_of(c)]
    (north,) = plan["orbiters"]
    served = [c for _, c in made if c.get("orbiter") == "N"]
    for (p, a), (q, b) in itertools.combinations(made, 2):
        if p == q or a.get("orbiter", 0) == b.get("orbiter", 1):
            wrong["antenna" if p == q else "at a time"] |= seconds_of(a, b)
    for probe in plan["probes"]:
        for contact in probe["contacts"] * bool(probe["visibility"]):
            name = contact.get("orbiter")
            fitting = [
                seconds_of(w) for w in probe["visibility"] if not name or w.get("orbiter", name) == name
            ]
            if seconds_of(contact).difference(*fitting):
                wrong["out of view"].add((contact["start"], contact["end"]))
    for owner, own in [(north, served), *((probe, probe["contacts"]) for probe in plan["probes"])]:
        for limit in owner["contact_limits"]:
            if sum(len(seconds_of(limit, c)) for c in own) > limit["most"]:
                wrong["too much"].add((limit["start"], limit["end"]))
    for ends in itertools.pairwise([0, *north["earth_passes"], HORIZON]):
        if sum(len(seconds_of(span(*ends), c)) * c["downlink_bps"] for c in served) > north["buffer_bit"]:
            wrong["overflows"].add(ends)
    # A contact that starts while the orbiter is busy is an overlap instead.
    wrong["between contacts"] = {
        b["start"]
        for b in served
        if any(0 <= b["start"] - a["end"] < north["reconfiguration"] for a in served)
        and not any(a["start"] < b["start"] < a["end"] for a in served)
    }
    return wrong


def test_random_contacts_break_exactly_the_rules_that_counting_finds():
    met = set()
    for seed in range(400):
        plan = random_relay_plan(random.Random(seed))
        breaches = relay.breaches(from_document(plan))
        for rule, expected in counted_out(plan).items():
            own = {(b.start // 1000, b.end // 1000) for b in breaches if rule in b.lead + b.rest}
            if rule in ("antenna", "at a time"):
                own = {second for ends in own for second in range(*ends)}
            elif rule == "between contacts":
                own = {start for start, _ in own}
            assert own == expected, (seed, rule)
            met |= {rule} if expected else set()
    assert len(met) == 6


def test_a_pile_of_contacts_gives_a_finding_each_and_not_one_for_each_pair():
    assert len(relay.breaches(from_document(plan_of({"contacts": [span(0, 9)] * 3000})))) == 2999


def test_moving_an_experiment_checks_nothing_again_and_changing_a_contact_does(monkeypatch):
    editor = bench(plan_of({"contacts": [span(2, 9), span(5, 12)]}))._editor
    assert Findings(editor.analysis).counts["risk"] == 1
    monkeypatch.setattr(relay, "_two_at_once", check := mock.Mock(wraps=relay._two_at_once))
    editor.place(0, 3000, 4000)
    assert (Findings(editor.analysis).counts["risk"], check.call_count) == (1, 0)
    (probe,) = editor.plan.probes
    editor.rewrite("Remove", replace(editor.plan, probes=(replace(probe, contacts=probe.contacts[:1]),)))
    assert Findings(editor.analysis).counts["risk"] == 0
    editor.undo()
    assert Findings(editor.analysis).counts["risk"] == 1


def test_an_answer_does_not_depend_on_the_plan_that_was_checked_before():
    rng, nothing = random.Random(1), from_document(plan_of({}))
    plan = from_document(random_relay_plan(rng))
    for _ in range(100):
        other, at = from_document(random_relay_plan(rng)), rng.randrange(3)
        probes = (*plan.probes[:at], other.probes[at], *plan.probes[at + 1 :])
        change = {"probes": probes}, {"orbiters": other.orbiters}, {"horizon": rng.randint(1, HORIZON) * 1000}
        plan = replace(plan, **rng.choice(change))
        answers = [relay.breaches(each) for each in (plan, nothing, plan)]
        assert answers[0] == answers[2]


def test_relay_risks_lead_those_of_memory():
    memory = {"capacity_bit": 10, "initial_free_bit": 10, "downlink_bps": 0}
    plan = plan_of({"contacts": [span(2, 9), span(5, 12)], "memory": memory})
    plan |= {
        "modes": [mode("m", 1, 8, data_rate_bps=1)],
        "experiments": [request(n, "m", 0, 40) for n in "ab"],
    }
    findings = Findings(bench(plan)._editor.analysis)
    assert [finding.kind for finding in findings.of("risk")][:2] == ["relay", "memory"]
    assert [findings.message("risk", index) for index in (0, 1)] == [f.message for f in findings.of("risk")][
        :2
    ]
