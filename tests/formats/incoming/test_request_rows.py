"""States, links and new modes in a table of requests."""

import csv
import io
import itertools
from dataclasses import replace
from datetime import timedelta

import pytest

from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.importing import import_data
from netlander.formats.outgoing.exporting import export
from netlander.model.editing.shifting import rebase
from netlander.model.plan import Mode
from netlander.model.plan_file import from_document
from netlander.workbench.editor import Editor
from tests.plans import HOUR, document, link, mode, random_rich_plan, request

MIN, H = 60_000, 3_600_000
PLAN = from_document(document([mode("camera", 60, 7200)], [request("old", "camera")]))


def read(text, plan=PLAN, **choices):
    return import_data(plan, text.encode() if isinstance(text, str) else text, Choices(**choices))


def settled(text, plan=PLAN, **choices):
    """The outcome of a file with no problems, which changes nothing if it is imported again."""
    outcome = read(text, plan, **choices)
    again = read(text, outcome.plan, **choices)
    assert (outcome.problems, again.problems, again.plan) == ([], [], outcome.plan)
    return outcome


def cause(text, plan=PLAN, **choices):
    return read(text, plan, **choices).problems[0].cause


def links(outcome):
    return [(str(k.source), str(k.target), k.min, k.max) for k in outcome.plan.constraints]


def edited(state, /, **cells):
    """A plan with one request in that state, and its export with those cells changed."""
    dates = {} if state == "floating" else {"at": (HOUR, 2 * HOUR)}
    plan = from_document(
        document([mode("m", HOUR)], [request("a", "m", selected=state != "candidate", **dates)])
    )
    (row,) = csv.DictReader(io.StringIO(export(Editor(plan).analysis, "csv").data.decode("utf-8-sig")))
    csv.writer(text := io.StringIO()).writerows([(row | cells).keys(), (row | cells).values()])
    return text.getvalue(), plan


@pytest.mark.parametrize(("was", "now"), list(itertools.permutations(("placed", "floating", "candidate"), 2)))
def test_an_edited_state_takes_effect(was, now):
    if (was, now) == ("floating", "placed"):
        assert "no start or end" in cause(*edited(was, state=now))
    else:
        (after,) = settled(*edited(was, state=now)).plan.experiments
        assert (after.state, after.start) == (now, None if "floating" in (was, now) else H)


@pytest.mark.parametrize(
    ("was", "cells", "now"),
    [
        ("floating", {"start": "2008-09-01T03:00:00Z", "end": "2008-09-01T04:00:00Z"}, "placed"),
        ("placed", {"start": "", "end": ""}, "floating"),
        ("placed", {"selected": "no"}, "candidate"),
        ("candidate", {"selected": "yes"}, "placed"),
    ],
)
def test_the_cell_that_was_edited_wins_over_the_exported_state(was, cells, now):
    assert settled(*edited(was, **cells)).plan.experiments[0].state == now


def test_a_state_that_contradicts_selected_is_refused():
    assert "make them agree" in cause("id,mode,state,selected\na,camera,candidate,yes\n")


def test_a_group_that_is_split_is_named():
    plan = settled("id,mode,group\na,camera,g\nb,camera,g\n").plan
    assert "1 group (g)" in read("id,mode,selected\na,camera,no\n", plan).notes[0]


@pytest.mark.parametrize(
    ("cell", "wanted"),
    [
        ("obs-1", [("obs-1.end", "x.start", 0, None)]),
        ("OLD; 7", [("old.end", "x.start", 0, None), ("7.end", "x.start", 0, None)]),
        ("7,cut, dry and old", [(f"{name}.end", "x.start", 0, None) for name in ("7", "cut, dry", "old")]),
        ("old + 10 min", [("old.end", "x.start", 10 * MIN, None)]),
        ("old +1,5h,7", [("old.end", "x.start", 90 * MIN, None), ("7.end", "x.start", 0, None)]),
        ("old + 10 min to 1 h", [("old.end", "x.start", 10 * MIN, H)]),
        ("old (10-20 min)", [("old.end", "x.start", 10 * MIN, 20 * MIN)]),
        ("old + 0 to 01:00:00", [("old.end", "x.start", 0, H)]),
        ("7SS+2 days", [("7.start", "x.start", 48 * H, None)]),
        ("obs-1 FF - 5 min", [("obs-1.end", "x.end", -5 * MIN, None)]),
        ("old; old", [("old.end", "x.start", 0, None)]),
        ("-", []),
    ],
)
def test_predecessors_may_be_later_rows_or_in_the_plan(cell, wanted):
    text = f'id,mode,Predecessors\nx,camera,"{cell}"\nobs-1,camera,\n7,camera,\n"cut, dry",camera,\n'
    assert links(settled(text)) == wanted


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("olds", 'did you mean "old"'),
        ("old + 10", "with units"),
        ("old + 10:30", "with units"),
        ("old-2", 'no request "old-2"'),
        ("x", "after itself"),
        ("old + 2 h to 1 h", "above the greatest"),
    ],
)
def test_a_doubtful_predecessor_is_refused(cell, words):
    assert words in cause(f"id,mode,After\nx,camera,{cell}\n")


def test_gap_columns_have_units_and_an_edit_changes_only_the_sheets_own_links():
    header = "id,mode,After,Min gap (min),Max gap (h)\n"
    first = settled(header + "x,camera,old,-10,2\ny,camera,x,,\n")
    assert links(first) == [("old.end", "x.start", -10 * MIN, 2 * H), ("x.end", "y.start", 0, None)]
    by_hand = replace(first.plan.constraints[1], id="by hand", min=H)
    plan = replace(first.plan, constraints=(*first.plan.constraints, by_hand))
    second = settled(header + "x,camera,old,20,\ny,camera,,,\n", plan)
    assert links(second) == [("old.end", "x.start", 20 * MIN, None), ("x.end", "y.start", H, None)]
    assert "1 link will be removed: y after x." in second.notes


def test_a_link_to_a_row_that_is_left_out_is_named():
    outcome = read("id,mode,After\nx,camera,y\ny,sonar,\n")
    assert (links(outcome), [problem.line for problem in outcome.problems]) == ([], [3])
    assert any("not imported: 1 link (x after y)" in note for note in outcome.notes)


def linked(*more):
    table = {"from": [0, 100], "to": [0], "min": [[5], [50.001]]}
    odd = '=1+1, "x"; y.end'
    constraints = [
        link("late", f"{odd}.end", "c.start", None, 1.5),
        link(odd, "a.start", f"{odd}.end", -5),
        link("twin", "a.start", f"{odd}.end", -5),
        link("either", "c.end", "a.start", 0) | {"or": [{"from": "a.end", "to": "c.start", "min": 7}]},
        link("slew", "a.end", "c.start", 0) | {"min_by_time": table},
        *more,
    ]
    requests = [request(name, "m") for name in ("a", odd, "c")]
    return from_document(document([mode("m", 10)], requests, constraints=constraints))


@pytest.mark.parametrize("name", ["csv", "xlsx"])
def test_an_export_gives_back_every_kind_of_link(name):
    crowded = linked(*(link(f"link {n}", "a.end", "c.start", n) for n in range(600)))
    for plan in (linked(), crowded, *(from_document(random_rich_plan(seed)) for seed in range(8))):
        data = export(Editor(plan).analysis, name).data
        for target in (replace(plan, constraints=()), replace(plan, experiments=(), constraints=())):
            assert settled(data, target).plan == plan


def test_a_gap_table_keeps_its_dates_under_another_epoch():
    plan = linked()
    other = rebase(replace(plan, experiments=(), constraints=()), plan.epoch - timedelta(hours=1))
    after = settled(export(Editor(plan).analysis, "csv").data, other).plan
    assert after.constraints[-1].min_by_time.departures == (H, H + 100_000)


def test_another_plans_link_of_the_same_name_is_kept():
    plan = linked()
    own = link("late", "p.end", "q.start", 0)
    other = from_document(document([mode("m", 10)], [request(n, "m") for n in "pq"], constraints=[own]))
    after = settled(export(Editor(plan).analysis, "csv").data, other).plan
    assert [k.id for k in after.constraints[:2]] == ["late", "late (2)"]


def test_a_link_too_long_for_a_cell_is_named():
    table = {"from": list(range(6000)), "to": [0], "min": [[1]] * 6000}
    notes = export(
        Editor(linked(link("vast", "a.end", "c.start", 0) | {"min_by_time": table})).analysis, "csv"
    )[1]
    assert "Left out, as too long for a cell: 1 link (vast)." in notes


NEW = (
    "id,mode,Duration (min),Instrument,Power (mW),Data rate (kbit/s)\n"
    "a,Drill,,,,\nb,drill,10,arm,2500,\nc,Drill,30,Arm,,2\nd,listen,5,,,\ne,camera,5,,9,\n"
)


def test_new_modes_are_made_from_all_their_rows_only_if_asked():
    assert "--create-modes" in cause(NEW)
    outcome = settled(NEW, creates_modes=True)
    assert outcome.plan.modes == (
        *PLAN.modes,
        Mode("Drill", "arm", (10 * MIN, 30 * MIN), 2.5, 2000),
        Mode("listen", "listen", (5 * MIN, 5 * MIN)),
    )
    assert "Assumed, as the file gives no power: no power for listen." in outcome.notes
    assert [e.power_w for e in outcome.plan.experiments[-5:]] == [None, None, None, None, 0.009]


def test_a_new_mode_needs_a_duration_and_one_instrument():
    assert "needs a duration" in cause("id,mode\na,drill\n", creates_modes=True)
    text = "id,mode,duration,instrument\na,drill,1h,arm\nb,drill,1h,leg\n"
    assert "lines 2 and 3 differ" in cause(text, creates_modes=True)
