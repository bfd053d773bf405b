"""The fair objective, against every selection of small plans."""

from fractions import Fraction

import pytest

from netlander.model.errors import PlanError
from netlander.model.plan_file import from_document
from netlander.planners.completion import search
from netlander.planners.completion.completing import complete
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.monitor import Monitor
from netlander.workbench.engine import Engine
from tests.plans import HOUR, document, mode, request
from tests.team_plans import can_finish, contested_plan, lots_of, subsets

SHARES = {
    (None, None, None): (1, 1, 1),
    (0.5, None, None): (2, 1, 1),
    (3, 2, 1): (3, 2, 1),
    (0.7, 0.3, None): (7, 3, 0),
    (2, None, 1): (4, 3, 2),
}


def solved(plan, objective="fair"):
    return complete(from_document(plan), CompletionOptions(objective), Monitor(120))


def kept(proposal):
    return {e.id for e in proposal.plan.experiments if e.selected}


def merits(plan, names):
    served = []
    for team, share in zip("ABC", SHARES[tuple(t.get("share") for t in plan["teams"])], strict=True):
        own = {e["id"]: Fraction(max(e["priority"], 0)) for e in plan["experiments"] if e.get("team") == team}
        if share and any(own.values()):
            served.append(sum(own[name] for name in own.keys() & names) / sum(own.values()) / share)
    return sorted(served), sum(e["priority"] for e in plan["experiments"] if e["id"] in names)


@pytest.mark.parametrize("seed", range(30))
def test_it_is_the_leximin_of_all_selections(seed, monkeypatch):
    if seed % 5 == 0:
        monkeypatch.setattr(search, "LARGE_PLAN", 1)
    plan, staying, optional = contested_plan(seed), set(), []
    for lot in lots_of(plan["experiments"]):
        names = {e["id"] for e in lot}
        if any(e.get("selected", True) and ("start" in e or "locked" in e) for e in lot):
            staying |= names
        else:
            optional.append(names)
    selections = (staying.union(*chosen) for chosen in subsets(optional))
    possible, proposal = (
        [merits(plan, names) for names in selections if can_finish(plan, names)],
        solved(plan),
    )
    assert proposal.status == ("best" if possible else "impossible")
    if possible:
        assert merits(plan, kept(proposal)) == max(possible)
        assert Engine(proposal.plan).analysis.verdict == "valid"


def rivals(big=9, small=1):
    """Two hours, and four requests for one of them."""
    own = [("a1", "A", big), ("a2", "A", big), ("b1", "B", 2 * small), ("b2", "B", small)]
    requests = [request(name, "m", 0, 2 * HOUR, team=team, priority=worth) for name, team, worth in own]
    return document([mode("m", HOUR)], requests, version=2)


@pytest.mark.parametrize(("big", "small"), [(9, 1), (1e12, 1e-9), (7 / 3, 0.1 + 0.2)])
def test_high_priorities_do_not_crowd_a_team_out(big, small):
    assert kept(solved(rivals(big, small), "priority")) == {"a1", "a2"}
    proposal = solved(rivals(big, small))
    assert kept(proposal) in ({"a1", "b1"}, {"a2", "b1"})
    assert proposal.summary.endswith("its share: A, with 50% of its priority. Proved fairest.")


def test_a_failed_run_serves_nobody():
    requests = [
        request("lost", "m", at=(0, HOUR), team="A", outcome="failed"),
        request("had", "m", at=(HOUR, 2 * HOUR), team="B", outcome="done"),
        request("a", "m", 2 * HOUR, 3 * HOUR, team="A"),
        request("b", "m", 2 * HOUR, 3 * HOUR, team="B", priority=2),
    ]
    plan = document([mode("m", HOUR)], requests, version=2, now=2 * HOUR)
    assert kept(solved(plan)) == {"lost", "had", "a"}


def test_without_teams_it_chooses_by_priority():
    plan = document(
        [mode("m", HOUR)], [request(n, "m", 0, HOUR, priority=p) for n, p in (("a", 1), ("b", 2))]
    )
    assert kept(proposal := solved(plan)) == {"b"}
    assert proposal.status == "best"
    with pytest.raises(PlanError, match="does not choose"):
        complete(from_document(plan), CompletionOptions("fair", is_quick=True), Monitor())
