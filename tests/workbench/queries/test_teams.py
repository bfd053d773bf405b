"""The figures of teams, and their set-up table."""

from fractions import Fraction

import pytest

from netlander.formats.summary import summarise
from netlander.model.editing.requests import paste
from netlander.model.plan_file import from_document
from netlander.model.teams import shares_of
from netlander.model.times.clock import TimeSystem
from netlander.workbench.assessment import assess
from netlander.workbench.editor import Editor
from netlander.workbench.tables.draft import Draft
from netlander.workbench.tables.teams import TEAMS
from tests import oracle
from tests.plans import HOUR, bench, document, mode, request
from tests.team_plans import daily_plan


@pytest.mark.parametrize("seed", range(60))
def test_every_valid_completion_lies_inside_the_figures(seed):
    plan = daily_plan(seed)
    teams = bench(plan).report()["teams"]
    assert list(teams) == ["A", "B", "C"]
    for each in oracle.in_every_mode(plan):
        for dates in oracle.schedules(each, HOUR):
            for team, figures in teams.items() if oracle.keeps_levels(each, dates) else ():
                got = [
                    e for e in oracle.selected(each) if e.get("team") == team and e.get("outcome") != "failed"
                ]
                assert figures["selected"] == len(got)
                runs = [(dates[e["id"]][1] - dates[e["id"]][0], oracle.mode_of(each, e)) for e in got]
                for key, total in (
                    ("time_s", sum(length for length, _ in runs)),
                    ("energy_wh", sum(length * own.get("power_w", 0) / HOUR for length, own in runs)),
                    ("data_bit", sum(length * own.get("data_rate_bps", 0) for length, own in runs)),
                ):
                    assert figures[key][0] - 1e-6 <= total <= figures[key][1] + 1e-6


def two_teams():
    modes = [
        mode("slow", 2 * HOUR, 3 * HOUR, power_w=1, data_rate_bps=10),
        mode("fast", HOUR, power_w=5, data_rate_bps=100),
    ]
    requests = [
        request("open", "slow", team="A", alternatives=["fast"]),
        request("own", "slow", at=(5 * HOUR, 7 * HOUR), team="A", power_w=4),
        request("spare", "fast", team="A", selected=False),
        request("lost", "fast", at=(0, HOUR), team="B", outcome="failed"),
        request("upkeep", "fast"),
    ]
    return document(modes, requests, version=2, now=HOUR, teams=[{"id": "A", "share": 0.75}, {"id": "B"}])


def test_the_figures_of_a_worked_plan():
    teams = bench(two_teams()).report()["teams"]
    assert teams["A"] == {
        "requested": 3,
        "selected": 2,
        "time_s": [3 * HOUR, 5 * HOUR],
        "energy_wh": [2 + 8, 5 + 8],
        "data_bit": [40 * HOUR, 120 * HOUR],
        "asked": {
            "time_s": [4 * HOUR, 7 * HOUR],
            "energy_wh": [15, 22],
            "data_bit": [140 * HOUR, 230 * HOUR],
        },
        "share": 0.75,
    }
    assert [teams["B"][key] for key in ("requested", "selected", "time_s", "share")] == [1, 0, [0, 0], 0.25]
    text = summarise(assess(Editor(from_document(two_teams()))))
    assert "- A (share 75%): runs 2 of 3; time 3" in text
    assert "- No team: runs 1 of 1;" in text


def test_plans_without_teams_or_without_requests():
    assert bench(document([mode("m", 1)], [request("a", "m")])).report()["teams"] == {}
    assert bench(document([], [], version=2, teams=[{"id": "A"}])).report()["teams"]["A"]["requested"] == 0


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ((None, None), "1/2 1/2"),
        ((0.2, None, None), "1/5 2/5 2/5"),
        ((0.1, 0.2), "1/10 1/5"),
        ((0.1, 0.2, 0.7, None), "1/10 1/5 7/10 0"),
        ((3, 1), "3/4 1/4"),
        ((50, 30, None), "5/12 1/4 1/3"),
    ],
)
def test_shares_are_fractions_or_weights(given, expected):
    teams = [{"id": f"t{n}"} | ({} if share is None else {"share": share}) for n, share in enumerate(given)]
    shares = shares_of(from_document(document([], [], version=2, teams=teams)))
    assert list(shares.values()) == list(map(Fraction, expected.split()))


def test_the_table_carries_renames_and_warns_of_removals():
    draft = Draft(from_document(two_teams()), TimeSystem.ELAPSED)
    draft.open(TEAMS)
    draft.type(draft.rows[0], TEAMS.columns[0], "Seismology")
    draft.type(draft.rows[0], TEAMS.columns[1], "35 %")
    draft.remove([1])
    draft.open(None)
    assert [(team.id, team.share) for team in draft.plan.teams] == [("Seismology", 0.35)]
    assert [e.team for e in draft.plan.experiments] == ["Seismology"] * 3 + [None] * 2
    assert draft.losses() == ['The team "B" is removed, which leaves 1 request with no team.']


def test_a_failed_run_and_its_retry_were_asked_for_once():
    plan = two_teams()
    plan["experiments"].append(request("lost again", "fast", team="B"))
    figures = bench(plan).report()["teams"]["B"]
    assert (figures["requested"], figures["selected"]) == (1, 1)
    assert figures["time_s"] == figures["asked"]["time_s"] == [HOUR, HOUR]


def test_a_pasted_request_brings_its_team():
    source = from_document(document([mode("fast", HOUR)], [request("guest", "fast", team="C")], version=2))
    assert [team.id for team in paste(from_document(two_teams()), source).teams] == ["A", "B", "C"]
