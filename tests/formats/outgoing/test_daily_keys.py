"""Locks, teams, outcomes and waivers, out to every format and back in."""

from dataclasses import replace
from pathlib import Path

import pytest

from netlander import load
from netlander.cli import main
from netlander.formats.incoming.foreign.anchors import anchors
from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.importing import import_data
from netlander.formats.outgoing.exporting import export
from netlander.model.values import REASONS
from netlander.workbench.engine import Engine

SAMPLE = Path(__file__).parents[2] / "samples" / "daily-loop.json"
PLAN, H = load(SAMPLE), 3_600_000
REASONS_IN_PLAN = "Order no longer matters", "wind, says the PI", "one shutter = two frames"


def exported(name, plan=PLAN):
    return export(Engine(plan).analysis, name, is_forced=True)


def imported(text, plan=PLAN):
    """A sheet needs these columns. An empty cell keeps what the request has."""
    for column in ("mode", "probe"):
        if column not in text:
            text = f"{column}," + text.replace("\n", "\n,")
    return import_data(plan, text.encode(), Choices())


@pytest.mark.parametrize("name", ["csv", "commands", "plandev", "openmct", "curves", "graphml", "dot"])
def test_every_export_lists_the_waivers(name):
    text = exported(name).data.decode()
    assert [words for words in ("safe, with 3 waivers", *REASONS_IN_PLAN) if words not in text] == []


def test_solve_lists_the_waivers(tmp_path, capsys):
    assert main(["solve", str(SAMPLE), "-o", str(tmp_path / "out.json"), "--quick"]) == 0
    text = capsys.readouterr().out
    assert [words for words in ("rests on 3 waivers", *REASONS_IN_PLAN) if words not in text] == []


def test_a_reason_too_long_for_every_record_is_printed():
    plan = replace(PLAN, constraints=(replace(PLAN.constraints[0], waived="long " * 300),))
    assert any("long " * 300 in note for note in exported("curves", plan).notes)


def test_exports_say_which_keys_they_cannot_hold():
    notes = " ".join(exported("plandev").notes)
    for words in ("2 locks", "the team of 6 requests", "the outcome of 2 runs", "now", "2 measurements"):
        assert words in notes
    assert "locks" not in " ".join(exported("csv").notes)


@pytest.mark.parametrize("name", ["csv", "xlsx"])
def test_a_sheet_carries_every_key(name):
    data = exported(name).data
    outcome = import_data(replace(PLAN, experiments=(), constraints=(), now=None), data, Choices())
    assert (outcome.problems, replace(outcome.plan, now=PLAN.now)) == ([], PLAN)
    again = import_data(PLAN, data, Choices())
    assert (again.problems, again.plan) == ([], PLAN)
    assert not [note for note in again.notes if "waive" in note.lower()]


@pytest.mark.parametrize("name", ["a", "a = b", '"q"; r', " a ", "a\\", "é\n"])
def test_any_name_and_reason_fit_in_a_cell(name):
    reasons = {name: 'x = "y"; z', "other": "plain"}
    assert REASONS.read(REASONS.show(reasons, None), None) == reasons


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,start,end\nlocked,13 h,15 h", "locked is locked"),
        ("id,start,end,locked\nlocked,13 h,15 h,no", "locked is locked"),
        ("id,selected\nrunning,no", "running has started"),
        ("id,probe\nlocked,Q", "locked is locked"),
        ("id,start,end\nfree,1 h,3 h", "cannot start before now"),
        ("id,probe,mode,start,end\nnew,P,camera,3 h,4 h", "cannot start before now"),
        ("id,outcome\nfree,maybe", "done or failed"),
        ("id,waived_window\nfree,no", "is no reason"),
        ("id,waived_overlaps\nfree,late", "should be written like"),
        ("id,waived_overlaps\nfree,lat = why", 'did you mean "late"'),
    ],
)
def test_a_row_is_refused(text, cause):
    outcome = imported(text)
    assert outcome.plan == PLAN
    assert cause in outcome.problems[0].cause


def test_a_row_may_tell_what_happened_and_name_a_new_team():
    outcome = imported("id,start,end,outcome,team\nrunning,4 h,5 h,Failed,Geo\nfree,18 h,20 h,,IMAGING")
    running, free = outcome.plan.experiments[2], outcome.plan.experiments[6]
    assert (running.placement, running.outcome, free.team) == ((4 * H, 5 * H), "failed", "imaging")
    assert [team.id for team in outcome.plan.teams] == ["imaging", "sounding", "Geo"]
    assert "New teams, with no share yet: Geo." in outcome.notes


def test_a_column_of_predecessors_keeps_a_waiver():
    outcome = imported("id,after\nlate,free")
    assert (outcome.problems, outcome.plan.constraints) == ([], PLAN.constraints)


@pytest.mark.parametrize("name", ["plandev", "openmct"])
def test_another_tool_cannot_move_the_frozen(name):
    runs = (replace(e, start=e.start + H, end=e.end + H) if e.placement else e for e in PLAN.experiments)
    outcome = import_data(PLAN, exported(name, replace(PLAN, experiments=tuple(runs))).data, Choices())
    assert outcome.plan.experiments[:4] == PLAN.experiments[:4]
    assert outcome.plan.experiments[6].start == 19 * H
    assert any(note.startswith("Left as they are") for note in outcome.notes)


def test_a_waived_link_is_no_anchor():
    exact = replace(PLAN.constraints[0], max=0)
    assert not anchors(replace(PLAN, constraints=(exact,)))
    assert anchors(replace(PLAN, constraints=(replace(exact, waived=None),)))
