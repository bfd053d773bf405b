"""Completions of plans with base loads, floors, conditions and zones, against enumeration."""

import os

import pytest

from netlander.model.plan_file import to_document
from tests import oracle
from tests.planners.completion.test_watches import dates_of, is_valid, solved
from tests.plans import HOUR, SPACECRAFT_KEYS, document, mode, random_spacecraft_plan, request

PLANS = int(os.environ.get("NETLANDER_TEST_PLANS", "120")) // 6
KEYS = [*([key] for key in SPACECRAFT_KEYS), None]


def least_end(plan):
    ends = (
        max((end for _, end in dates.values()), default=0)
        for each in oracle.in_every_mode(plan)
        for dates in oracle.schedules(each, HOUR)
        if oracle.keeps_levels(each, dates)
    )
    return min(ends, default=None)


@pytest.mark.parametrize("keys", KEYS, ids=str)
def test_what_can_be_completed_is_and_no_proof_is_wrong(keys):
    for seed in range(PLANS):
        plan = random_spacecraft_plan(seed, keys)
        least = least_end(plan)
        for objective, is_quick in (("feasible", False), ("makespan", False), ("feasible", True)):
            is_needed = least is not None and objective == "feasible" and not is_quick
            proposal = solved(plan, objective, seconds=20 if is_needed else 0.5, is_quick=is_quick)
            assert proposal.plan or not is_needed, seed
            assert proposal.status != "impossible" or least is None, seed
            assert not proposal.plan or is_valid(to_document(proposal.plan)), seed
            assert least is None or (proposal.bound or 0) <= least, seed


def test_a_run_is_moved_so_that_another_zone_gets_the_link():
    """The low zone needs all of the first contact. No limit on the whole link says so."""
    zones = [
        {"id": "high", "capacity_bit": 99 * HOUR, "initial_free_bit": 99 * HOUR},
        {"id": "low", "capacity_bit": 4 * HOUR, "initial_free_bit": 0},
    ]
    probe = {
        "id": "P",
        "memory": {"downlink_bps": 1, "zones": zones},
        "contacts": [{"start": 16 * HOUR, "end": 20 * HOUR, "ranks": {"low": 1}}],
    }
    modes = [mode(name, HOUR, data_rate_bps=rate, zone=name) for name, rate in (("high", 1), ("low", 4))]
    requests = [request("fixed", "low", at=(20 * HOUR, 21 * HOUR))]
    requests += [request(f"h{number}", "high", 1) for number in range(3)]
    result = to_document(solved(document(modes, requests, [probe], version=2)).plan)
    assert is_valid(result)
    assert min(start for start, _ in dates_of(result).values()) >= 20 * HOUR
