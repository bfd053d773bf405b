"""Precedence energy as the operator meets it: in reasons, in conflicts, and around a loop of links."""

import numpy as np
import pytest

from netlander.model.plan_file import from_document
from netlander.model.task_bounds import EST, LCT
from netlander.propagation.deep.fixpoint import QUADRATIC
from netlander.propagation.deep.network import DeepNetwork
from netlander.workbench.deep import stages
from netlander.workbench.deep.select_sets import find_task_sets
from netlander.workbench.engine import Engine
from netlander.workbench.explain import sentences
from tests.plans import HOUR, bench, conflicts, document, link, mode, request


def shots_then_send(most=None, closes=24 * HOUR):
    """Three hours of one camera, in any order, before the radio sends them."""
    shots = ("a", "b", "c")
    return document(
        [mode("camera", HOUR), mode("radio", HOUR)],
        [*(request(name, "camera") for name in shots), request("send", "radio", 0, closes)],
        constraints=[link(f"after {name}", f"{name}.end", "send.start", 0, most) for name in shots],
    )


def deepened(plan):
    return stages.deepen(Engine(from_document(plan)).analysis, np.zeros(1, np.int64))


def test_a_task_waits_for_the_work_of_all_that_it_follows_and_says_why():
    analysis = deepened(shots_then_send())
    assert analysis.task_bounds[3, [EST, LCT]].tolist() == [3000 * HOUR, 24_000 * HOUR]
    assert sentences.explain(analysis, 4 * 3 + EST)[-1].startswith(
        "On the camera of P, a, b and c need time for all their work, and links make send wait for each; so"
    )


def test_its_conflict_names_the_links():
    plan = shots_then_send(closes=4 * HOUR - 1)
    assert bench(plan).verdict != "infeasible"
    (finding,) = conflicts(bench(plan).report("deep"))
    assert sorted(finding["experiments"]) == ["a", "b", "c", "send"]
    assert sorted(finding["constraints"]) == ["after a", "after b", "after c"]


@pytest.mark.parametrize(("most", "stands"), [(2 * HOUR, True), (2 * HOUR - 1, True), (HOUR, False)])
def test_creeping_around_a_loop_is_given_up_without_stopping_the_other_rules(most, stands):
    """The first shot ends two hours before the last. One second short of that, each lap gains a second."""
    live = Engine(from_document(shots_then_send(most))).analysis
    network = live.problem.network(DeepNetwork)
    network.add_task_sets(find_task_sets(live)[0], np.zeros(1, np.int64))
    assert (network.deepen(QUADRATIC), network.has_failed) == (stands, not stands)
