"""Random edits to the files of random plans. What is expected comes from editing the file twice."""

import copy
import random

import pytest

from netlander.model.errors import PlanError
from netlander.model.merging.changes import changes
from netlander.model.merging.merge import Merge
from netlander.model.merging.sentences import account, clash_rows
from netlander.model.plan_file import from_document, to_bytes, to_document
from netlander.model.times.clock import Clock
from tests.model.merging.versions import edited, full
from tests.plans import HOUR, link, random_daily_plan, request

SEEDS = range(60)


def start(seed):
    return to_document(from_document(random_daily_plan(seed) if seed % 3 else full()))


def places(value, path=()):
    children = (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    )
    for key, child in children:
        if key not in ("format", "version", "snapshots", "id"):
            yield ".".join(map(str, (*path, key))), child
            yield from places(child, (*path, key))


def opens(plan):
    try:
        return from_document(plan)
    except PlanError:
        return None


def any_edit(plan, rng):
    """To any key at all, with removals, reordering and new uses of names."""
    path, value = rng.choice(list(places(plan)))
    names, kind = [each["id"] for each in plan["experiments"]] or ["none"], rng.randrange(12)
    name, other, mode = rng.choice(names), rng.choice(names), rng.choice(plan["modes"])["id"]
    if kind == 0:
        kept = [k for k in plan.get("constraints", []) if f"'{name}." not in str(k)]
        return {"experiments": [e for e in plan["experiments"] if e["id"] != name], "constraints": kept}
    if kind == 1:
        return {"constraints.+": link(f"k{rng.randrange(3)}", f"{name}.end", f"{other}.start")}
    if kind == 2:
        return {
            "experiments.+": request(f"r{rng.randrange(3)}", mode, probe=rng.choice(plan["probes"])["id"])
        }
    if kind == 3 and plan["experiments"]:
        key, new = rng.choice([("locked", True), ("mode", mode), ("waived_overlaps", {other: "agreed"})])
        return {f"experiments.{name}.{key}": new}
    if kind == 4:
        return {"now": rng.randrange(8) * HOUR}
    if kind < 7:
        return {path: None}
    if isinstance(value, list):
        return {path: rng.sample(value, len(value))}
    if isinstance(value, int | float) and not isinstance(value, bool):
        return {path: rng.choice([value / 2, value * 2, value + HOUR, value - HOUR])}
    return {}


def wander(plan, rng):
    for _ in range(rng.choice([4, 15, 40])):
        if opens(new := edited(plan, any_edit(plan, rng))):
            plan = new
    return from_document(plan)


@pytest.mark.parametrize("seed", SEEDS)
def test_edits_to_different_fields_keep_both_in_either_order(seed):
    rng, base = random.Random(seed), start(seed)
    base.pop("now", None)  # So that no move is of a run that has started.
    base["experiments"] = [{k: v for k, v in e.items() if k != "outcome"} for e in base["experiments"]]
    numbers = [(path, value) for path, value in places(base) if type(value) in (int, float)]
    # These are one field each; or else the matching is by time, which the edit would change.
    numbers = [
        each for each in numbers if not any(word in each[0] for word in (".solar", ".base_w", "min_by_time"))
    ]
    sides, both, lists = [base, copy.deepcopy(base)], base, set()
    for path, value in rng.sample(numbers, min(len(numbers), 16)):
        side, edit, owner = rng.randrange(2), {path: value + 1}, path.rpartition(".")[0]
        is_set = any(word in path for word in ("intervals", "earth_passes", ".time"))
        if is_set and owner in lists:
            continue
        if opens(one := edited(sides[side], edit)) and opens(two := edited(both, edit)):
            sides[side], both = one, two
            lists.add(owner)
    for ours, theirs in (sides, sides[::-1]):
        merge = Merge(*map(from_document, (base, ours, theirs)))
        assert not merge.clashes
        assert not [
            c for c in changes(merge.settled().plan, from_document(both)) if "ORDER" not in str(c.path)
        ]


@pytest.mark.parametrize("seed", SEEDS)
def test_any_two_versions_merge_to_a_plan_that_opens_and_no_change_is_lost_unsaid(seed):
    rng, document = random.Random(seed), start(seed)
    base, ours, theirs = from_document(document), wander(document, rng), wander(document, rng)
    for sides in ((ours, base), (base, ours), (ours, ours)):
        merge = Merge(base, *sides)
        assert (merge.clashes, merge.settled().plan) == ([], ours)
    for merge in (Merge(None, ours, theirs), Merge(base, ours, theirs)):
        keys = [clash.key for clash in merge.clashes]
        for chosen in (keys, rng.sample(keys, len(keys) // 2), []):
            merged = merge.settled(chosen)
            assert to_bytes(merged.plan)
            assert all(each.words for each in account(merged, Clock.of(ours)))
        assert all(clash_rows(clash, Clock.of(ours)) for clash in merge.clashes)
    made = changes(base, merged.plan)
    named = [slot.path for clash in merge.clashes for slot in clash.slots]
    named += (change.path for change, _ in merged.displaced)
    for change in changes(base, theirs):
        is_named = any(change.path[: len(path)] == path for path in named)
        # Items that have no id may be matched otherwise once both sides' changes are in.
        has_ids = all(isinstance(step, str | int) for step in change.path)
        assert change in made or is_named or not has_ids
    for change in changes(base, ours):
        assert change in made or not all(isinstance(step, str | int) for step in change.path)
