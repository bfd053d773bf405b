"""Whatever is written can be opened."""

import random
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from netlander import PlanError, Workbench, load
from netlander.model import plan_file
from netlander.planners.handover.as_plan import to_plan
from netlander.planners.handover.problem import Hop, Network, Terms, Window

NAMES = ["", " ", "A", "A", "A (2)", "A.1", "A.start", ".", "A for A", "A A", "handover", "gateway", 'é\n="']


def plan_for(gateways, satellites):
    """Each gateway goes through all the satellites in turn."""
    windows = [Window(number, 400 * number, 400 * number + 500) for number in range(len(satellites))]
    epoch, horizon = datetime(2030, 1, 1, tzinfo=UTC), 400 * len(satellites)
    network = Network(epoch, horizon, gateways, satellites, [windows] * len(gateways))
    return to_plan(
        network, Terms(antennas=len(gateways)), [[Hop(w, w.start) for w in windows]] * len(gateways)
    )


def test_any_names_give_a_plan_that_opens_with_everyone_in_it(tmp_path):
    rng = random.Random(0)
    cases = [(["B", "A for B"], ["S for A"]), (["B", "A for B"], ["S for A", "S"])]
    cases += [(["A.1", "A for A.1"], ["A for A", "A"]), (["A for B", "B"], ["S", "S"])]
    cases += [[rng.choices(NAMES, k=rng.randint(1, 5)) for _ in range(2)] for _ in range(60)]
    for gateways, satellites in cases:
        plan_file.save(plan_for(gateways, satellites), tmp_path / "out.json")
        plan = load(tmp_path / "out.json")
        found = len(plan.probes), len(plan.resources), Workbench(plan).verdict
        assert found == (len(gateways), len(satellites), "safe"), (gateways, satellites)


def test_a_plan_that_would_not_open_replaces_no_file(tmp_path):
    plan_file.save(plan := plan_for(["A"], ["S"]), path := tmp_path / "out.json")
    with pytest.raises(PlanError, match=r'could not be opened again.*"S" is used twice'):
        plan_file.save(replace(plan, resources=plan.resources * 2), path)
    assert load(path) == plan
