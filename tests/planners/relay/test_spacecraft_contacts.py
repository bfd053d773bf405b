"""Contacts that keep floors, conditions, ranks and memories, against every choice of contacts."""

import random

from netlander.model.plan_file import from_document, to_document
from netlander.planners.monitor import Monitor
from netlander.planners.relay.planning import plan_contacts
from netlander.planners.relay.rules import Rules
from tests import oracle
from tests.planners.relay.test_contact_enumeration import END, PLANS, STEP, choices_of, suits_orbiters
from tests.plans import battery, document, mode, request


def random_case(seed):
    """One probe, whose old contacts are one of the choices. Zones have equal ranks."""
    rng = random.Random(seed)

    def store():
        size = rng.choice([900, 1500, 2400])
        floors = {"reserve_bit": rng.choice([0, 100]), "final_free_bit": rng.choice([0, size / 2, size])}
        return {"capacity_bit": size, "initial_free_bit": size - rng.choice([0, 600])} | floors

    memory = [store(), store() | {"release": "continuous"}, {"zones": [store() | {"id": n} for n in "ab"]}]
    power = battery(3, [(0, rng.choice([0, 1, 4]))], radio_w=3, base_w=rng.choice([0, 0.5]))
    probe = {
        "id": "P",
        "visibility": [{"start": rng.choice([0, 500]), "end": END, "orbiter": "A"}],
        "contacts": [],
        "contact_limits": [],
        "memory": memory[seed % 3] | {"downlink_bps": rng.choice([1, 2])},
        "power": power | {"reserve_wh": rng.choice([0, 1]), "final_wh": rng.choice([0, 1.5])},
    }
    modes = [mode(name, 0, END, data_rate_bps=1) | ({"zone": name} if seed % 3 == 2 else {}) for name in "ab"]
    experiments = []
    for name in "ab":
        start = rng.randrange(0, END - 900, 300)
        own = rng.choice([{}, {}, {"power_w": 1}, {"during": ["contact"]}, {"outside": ["contact"]}])
        experiments.append(request(name, name, 0, END, (start, start + rng.choice([0, 600, 900])), **own))
    orbiters = [{"id": "A", "contact_limits": []}]
    plan = document(modes, experiments, [probe], END, orbiters=orbiters, version=2)
    return plan, Rules(1000 * STEP, 0, 0, rng.choice([600, 1200, 1800]) * 1000, False, rng.random() < 0.5)


def holds(plan, contacts):
    """Whether the conditions and the memory do."""
    plan = plan | {"probes": [plan["probes"][0] | {"contacts": contacts}]}
    dates = {e["id"]: (e["start"], e["end"]) for e in plan["experiments"]}
    keeps_conditions = all(oracle.keeps_conditions(plan, e, *dates[e["id"]]) for e in plan["experiments"])
    return keeps_conditions and oracle.margins(plan, dates)["P", "memory"] >= -1e-9


def total(contacts):
    return sum(contact["end"] - contact["start"] for contact in contacts)


def test_what_held_still_holds_with_the_most_contact_that_allows_it():
    chosen_again = 0
    for seed in range(PLANS // 4):
        plan, rules = random_case(seed)
        (probe,) = plan["probes"]
        choices = [new for new in choices_of(plan, probe, rules) if suits_orbiters(plan, rules, [new])]
        if not (good := [new for new in choices if holds(plan, new)]):
            continue
        old = plan | {"probes": [probe | {"contacts": random.Random(seed).choice(good)}]}
        proposal = plan_contacts(from_document(old), rules, Monitor(60))
        assert to_document(proposal.plan)["probes"][0].get("contacts", []) in good, seed
        if proposal.status == "best" or "zones" not in probe["memory"]:
            assert (proposal.status, proposal.value) == ("best", max(map(total, good))), seed
        chosen_again += any("each memory that held" in note for note in proposal.notes)
    assert chosen_again


def chosen(probe, *experiments):
    plan = document(
        [mode("m", 0, 3600, data_rate_bps=1)], experiments, [{"id": "P", **probe}], 3600, version=2
    )
    return plan_contacts(from_document(plan), Rules(), Monitor())


def test_a_contact_off_the_grid_stays_under_the_run_that_needs_it():
    probe = {"visibility": [{"start": 10, "end": 500}], "contacts": [{"start": 10, "end": 500}]}
    runs = (
        request(name, "m", at=(start, start + 400), during=["contact"])
        for name, start in (("x", 10), ("y", 900))
    )
    proposal = chosen(probe, *runs)
    assert to_document(proposal.plan)["probes"][0]["contacts"] == probe["contacts"]
    assert proposal.notes[-2:] == [
        "y must run during a contact, and none was found that covers it.",
        "The contacts under x stay, as it runs during them.",
    ]


def test_a_new_contact_takes_the_ranks_of_the_one_that_it_replaces():
    zones = [{"id": name, "capacity_bit": 9, "initial_free_bit": 9} for name in "ab"]
    spans = [{"start": 0, "end": 600}, {"start": 1200, "end": 1800}]
    contacts = [
        spans[0] | {"ranks": {"a": 1}, "locked": True},
        {"start": 1300, "end": 1700, "ranks": {"b": 2}},
    ]
    proposal = chosen(
        {"memory": {"downlink_bps": 1, "zones": zones}, "visibility": spans, "contacts": contacts}
    )
    assert to_document(proposal.plan)["probes"][0]["contacts"] == [
        contacts[0],
        spans[1] | {"ranks": {"b": 2}},
    ]


def test_a_memory_that_no_choice_keeps_is_named():
    probe = {
        "memory": {"capacity_bit": 100, "initial_free_bit": 0, "downlink_bps": 1},
        "visibility": [{"start": 2400, "end": 3000}],
        "contacts": [{"start": 0, "end": 600}],
    }
    proposal = chosen(probe, request("x", "m", at=(1000, 1100)))
    assert proposal.value == 600
    assert "The memory of P held with the old contacts, and overflows" in proposal.notes[-1]
