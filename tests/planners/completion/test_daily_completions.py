"""Completions of plans with a now, measurements, locks and waivers, against enumeration."""

import itertools
import os

import pytest

from netlander.model.plan_file import to_document
from tests import oracle
from tests.planners.completion.test_watches import is_valid, solved
from tests.plans import DAILY_KEYS, HOUR, random_daily_plan

PLANS = int(os.environ.get("NETLANDER_TEST_PLANS", "400")) // 40


def most_kept(plan):
    """What is placed or locked stays. None if even that cannot be completed."""
    stays = [
        e.get("selected", True) and ("start" in e or e.get("locked", False)) for e in plan["experiments"]
    ]
    for chosen in sorted(itertools.product(*([True] if own else [True, False] for own in stays)), key=sum)[
        ::-1
    ]:
        requests = (
            (e if own else {k: v for k, v in e.items() if k not in ("start", "end", "outcome")})
            | {"selected": is_kept}
            for e, own, is_kept in zip(plan["experiments"], stays, chosen, strict=True)
        )
        if oracle.has_valid_completion(plan | {"experiments": list(requests)}, HOUR):
            return sum(chosen)
    return None


def assert_respects(plan, proposal):
    result = to_document(proposal.plan)
    assert is_valid(result)
    for old, new in zip(plan["experiments"], result["experiments"], strict=True):
        was_selected, is_selected = old.get("selected", True), new.get("selected", True)
        assert is_selected or not (was_selected and old.get("locked"))
        if was_selected and "start" in old:
            assert (new["start"], new["end"], is_selected) == (old["start"], old["end"], True)
        elif is_selected:
            assert new["start"] >= plan.get("now", 0)


@pytest.mark.parametrize("keys", [*([key] for key in DAILY_KEYS), None], ids=str)
def test_no_plan_or_proof_is_wrong(keys):
    for seed in range(PLANS if keys else 3 * PLANS):
        plan = random_daily_plan(seed, keys)
        can_be_completed, most = oracle.has_valid_completion(plan, HOUR), most_kept(plan)
        full, quick = (
            solved(plan, seconds=20 if can_be_completed else 0.5, stretches=True),
            solved(plan, is_quick=True),
        )
        chosen = solved(plan, "priority", seconds=2)
        assert full.plan or not can_be_completed, seed
        assert quick.status != "impossible" or not can_be_completed, seed
        assert most is None or (chosen.plan and chosen.bound >= most), seed
        for proposal in (each for each in (full, quick, chosen) if each.plan):
            assert_respects(plan, proposal)
