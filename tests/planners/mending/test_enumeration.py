"""Mendings of small plans that were completed and then disturbed, against enumeration."""

import copy
import itertools
import os
import random

import pytest

from netlander.model.plan_file import from_document, to_document
from netlander.planners.mending.planning import mend
from netlander.planners.monitor import Monitor
from tests import oracle
from tests.planners.completion.test_watches import is_valid
from tests.plans import HOUR, random_daily_plan, random_spacecraft_plan

PLANS = int(os.environ.get("NETLANDER_TEST_PLANS", "400")) // 8


def disturbed(plan, rng):
    """Completed, if it can be. Then levels are lower, contacts are missed, or a run ends late."""
    plan = copy.deepcopy(plan)
    ways = [(each, dates) for each in oracle.in_every_mode(plan) for dates in oracle.schedules(each, HOUR)]
    rng.shuffle(ways)
    finished, dates = next((way for way in ways[:30] if oracle.keeps_levels(*way)), (plan, {}))
    plan["now"] = now = plan.get("now", rng.choice([0, 1, 1, 2]) * HOUR)
    for own, chosen in zip(plan["experiments"], finished["experiments"], strict=True):
        own["priority"] = rng.choice([1, 1, 2, 3])
        own |= {"group": "g"} if rng.random() < 0.2 else {}
        if own["id"] in dates and rng.random() < 0.9:
            others = [name for name in (own["mode"], *own.get("alternatives", [])) if name != chosen["mode"]]
            own |= dict(zip(("start", "end"), dates[own["id"]], strict=True))
            own |= {"mode": chosen["mode"], "alternatives": others}
            if own["start"] < now >= own["end"] and rng.random() < 0.5:
                own |= {"outcome": "done", "end": now}
            elif own["start"] >= now and own["end"] < plan["horizon"] and rng.random() < 0.25:
                own |= {"start": own["start"] + HOUR, "end": own["end"] + HOUR}
    for probe in plan["probes"]:
        for contact in probe.get("contacts", []):
            contact["missed"] = rng.random() < 0.5
        memory, measured = probe.get("memory", {}), {"time": now}
        if "power" in probe:
            measured["charge_wh"] = probe["power"]["battery_wh"] * rng.choice([0.25, 0.5, 0.75])
        if "zones" in memory:
            measured["zones"] = {z["id"]: z["capacity_bit"] * rng.choice([0.5, 1]) for z in memory["zones"]}
        elif memory:
            measured["free_bit"] = memory["capacity_bit"] * rng.choice([0.25, 0.5, 1])
        probe["measurements"] = [measured] if rng.random() < 0.8 else []
    return plan | {"version": 2}


def has_started(plan, own):
    return "start" in own and own["start"] < plan["now"]


def is_frozen(plan, own):
    return has_started(plan, own) or own.get("locked", False)


def run_of(own):
    return own["mode"], own.get("start"), own.get("end")


def cost(plan, kept):
    """`kept` has the mode and dates of each request that is not dropped."""
    requests = oracle.selected(plan)
    drops = [sum(e["id"] not in kept and e["priority"] == level for e in requests) for level in (3, 2, 1)]
    changed = [(run_of(e), kept[e["id"]]) for e in requests if "start" in e and e["id"] in kept]
    size = sum(abs(old[side] - new[side]) for old, new in changed for side in (1, 2))
    return *drops, sum(old != new for old, new in changed), size


def least_cost(plan):
    """Over every choice of drops, modes and dates on the hour. None if there is no mending."""
    units, found = {}, []
    for own in oracle.selected(plan):
        units.setdefault(own.get("group", own["id"]), []).append(own)
    ways = [[unit] if any(is_frozen(plan, e) for e in unit) else [unit, []] for unit in units.values()]
    for choice in itertools.product(*ways):
        requests = [
            own
            if is_frozen(plan, own)
            else {key: value for key, value in own.items() if key not in ("start", "end", "outcome")}
            for unit in choice
            for own in unit
        ]
        names = {own["id"] for own in requests}
        requests += (own | {"selected": False} for own in plan["experiments"] if own["id"] not in names)
        for each in oracle.in_every_mode(plan | {"experiments": requests}):
            for dates in oracle.schedules(each, HOUR):
                kept = {e["id"]: (e["mode"], *dates[e["id"]]) for e in oracle.selected(each)}
                found.append((cost(plan, kept), each, dates))
    found.sort(key=lambda way: way[0])
    return next((figures for figures, each, dates in found if oracle.keeps_levels(each, dates)), None)


@pytest.mark.parametrize("make", [random_daily_plan, random_spacecraft_plan])
def test_a_mending_costs_no_more_than_the_least_on_the_hour(make):
    """It may cost less, between the hours. Where it keeps to them, the costs are therefore equal."""
    mended = 0
    for seed in range(PLANS):
        plan = disturbed(make(seed), random.Random(seed))
        least, proposal = least_cost(plan), mend(from_document(plan), Monitor(20))
        if not proposal.plan:
            assert (least, proposal.status, bool(proposal.notes)) == (None, "impossible", True), seed
            continue
        result = to_document(proposal.plan)
        assert is_valid(result), seed
        kept = {own["id"]: run_of(own) for own in oracle.selected(result)}
        assert kept.keys() <= {own["id"] for own in oracle.selected(plan)}, seed
        assert len({own["id"] in kept for own in oracle.selected(plan) if own.get("group") == "g"}) < 2, seed
        for own in oracle.selected(plan):
            assert own["id"] in kept or not is_frozen(plan, own), seed
            if is_frozen(plan, own) and "start" in own:
                assert kept[own["id"]] == run_of(own), seed
            elif own["id"] in kept:
                assert kept[own["id"]][1] >= plan["now"], seed
        assert least is None or cost(plan, kept) <= least, seed
        mended += any(cost(plan, kept))
    assert mended > PLANS // 6
