from pathlib import Path

import pytest

from netlander import PlanError, load
from netlander.examples import example
from netlander.model.times.clock import TimeSystem
from netlander.workbench.tables.draft import TABLES, Draft

SAMPLE = Path(__file__).parents[2] / "samples" / "version-1.json"


def opened(title):
    path = SAMPLE.with_name("daily-loop.json") if title in ("Measurements", "Teams") else SAMPLE
    draft = Draft(example("cubesat") if title in ("Satellites", "Stations") else load(path), TimeSystem.UTC)
    draft.open(next(table for table in TABLES if table.title == title))
    return draft


def type_in(draft, row, title, text):
    draft.type(draft.rows[row], next(each for each in draft.table.columns if each.title == title), text)


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.title)
def test_typing_every_cell_again_gives_the_same_plan(table):
    draft = opened(table.title)
    assert draft.rows or table.rows(load(SAMPLE.with_name("spacecraft.json")))
    for row in draft.rows:
        for column in table.columns:
            draft.type(row, column, f"{draft.text(row, column)} ")
    draft.open(None)
    assert draft.plan == draft.original


def test_a_new_name_is_followed_everywhere_and_is_no_loss():
    draft = opened("Requests")
    type_in(draft, 1, "Name", "bee")
    draft.open(next(table for table in TABLES if table.title == "Modes"))
    type_in(draft, 1, "Mode", "sounder")
    draft.open(None)
    assert str(draft.plan.constraints[0].target) == "bee.start"
    assert (draft.plan.experiments[1].mode, draft.plan.modes[0].excludes) == ("sounder", ("sounder",))
    assert draft.losses() == []


def test_removing_a_mode_names_the_requests_and_links_that_go_with_it():
    draft = opened("Modes")
    draft.remove([1])
    draft.open(None)
    assert draft.losses() == [
        "2 requests will be removed: b and c.",
        "3 links will be removed: l, either and slew.",
    ]


@pytest.mark.parametrize(
    ("table", "column", "text", "cause"),
    [
        ("Modes", "Power", "2 Wh", "row 1: Power"),
        ("Memory", "Free at the start", "2 Mbit", "above capacity"),
        ("Memory", "Downlink rate", "", "give its downlink rate"),
        ("Contacts", "Probe", "Q", 'no probe "Q"'),
        ("Requests", "Name", "b", "used twice"),
    ],
)
def test_a_table_that_makes_no_plan_stays_open_with_the_cause(table, column, text, cause):
    draft = opened(table)
    type_in(draft, 0, column, text)
    with pytest.raises(PlanError, match=cause):
        draft.open(None)
    assert (draft.table.title, draft.plan) == (table, draft.original)


def test_times_in_the_wrong_order_are_told_as_they_were_typed():
    draft = opened("Contacts")
    type_in(draft, 0, "Start", "2008-09-01T09:00:00Z")
    type_in(draft, 0, "End", "2008-09-01T08:00:00Z")
    with pytest.raises(PlanError, match=r"row 1: Start \(.*T09:00:00Z\) is later than End \(.*T08:00:00Z\)"):
        draft.open(None)
