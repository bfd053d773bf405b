"""Cores, repairs, candidates, pushing and the trace, on plans small enough to work out."""

from dataclasses import replace

import numpy as np
import pytest

from netlander.model.plan_file import from_document
from netlander.workbench.deep.stages import deepen
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag_range import Grip
from netlander.workbench.edits.push import Push
from netlander.workbench.explain.trace import Trace
from netlander.workbench.repair.diagnosis import diagnose, doubted
from tests.plans import bench, conflicts, document, link, mode, request
from tests.resources.envelope.test_levels import memory_plan

MODES = [mode("a", 10, 30), mode("b", 10, 30)]


def repairs(plan, effort="live"):
    (conflict,) = conflicts(bench(plan).report(effort))
    assert not any(repair["other_conflicts_remain"] for repair in conflict["repairs"])
    return conflict, [(repair["kind"], repair["amount"]) for repair in conflict["repairs"]]


def test_an_overlap_is_repaired_by_the_least_move_first():
    _, found = repairs(
        document(MODES, [request("e", "a", 0, 200, at=(0, 20)), request("f", "a", 0, 200, at=(16, 36))])
    )
    assert found == [
        ("move", 4),
        ("move", 36),
        ("shorten", 4),
        ("shorten", 4),
        *[("release", None)] * 2,
        *[("deselect", None)] * 2,
    ]


def test_a_chain_that_is_too_long_offers_each_way_out_by_the_same_amount():
    experiments = [request("e", "a", 5, 200), request("f", "b", 0, 60), request("idle", "b", 100, 200)]
    links = [link("rest", "e.end", "f.start", 38.5), link("loose", "f.end", "idle.start", 0)]
    conflict, found = repairs(document(MODES, experiments, constraints=links, version=2, time_grid=0.5))
    assert (conflict["experiments"], conflict["constraints"], conflict["placements"]) == (
        ["e", "f"],
        ["rest"],
        [],
    )
    assert found[:5] == [("shorten", 3.5)] * 2 + [("widen", 3.5)] * 2 + [("relax", 3.5)]


def test_a_shortfall_is_repaired_to_the_millisecond_on_a_grid_that_fine():
    plan = memory_plan(47.25, request("e", "a", 0, 1000, at=(0, 60)), contacts=[{"start": 90, "end": 100}])
    _, found = repairs(plan | {"version": 2, "time_grid": 0.001})
    assert found[:3] == [("move", 52.75), ("shorten", 12.75), ("shorten", 12.75)]


def test_experiments_tied_together_are_moved_together():
    experiments = [
        request("e", "a", at=(0, 20)),
        request("twin", "b", at=(0, 20)),
        request("f", "a", 0, 15, at=(0, 15)),
    ]
    plan = document(
        MODES,
        experiments,
        constraints=[link(side, f"e.{side}", f"twin.{side}", 0, 0) for side in ("start", "end")],
    )
    assert repairs(plan)[0]["repairs"][0]["message"] == "Move e and twin 15 s later, to start at 00:00:15."


def test_a_repair_says_when_another_conflict_remains():
    workbench = bench(
        document(MODES, [request("e", "a", 0, 15, at=(0, 20)), request("f", "b", 0, 15, at=(0, 20))])
    )
    first = conflicts(workbench.report())[0]["repairs"][0]
    assert first["other_conflicts_remain"]
    workbench.repair(first)
    (left,) = conflicts(workbench.report())
    assert (left["experiments"], left["repairs"][0]["other_conflicts_remain"]) == (["f"], False)


def test_a_conflict_that_only_deep_finds_has_a_core_and_repairs_too():
    plan = document(MODES, [*(request(name, "a", 0, 28) for name in "efg"), request("idle", "a", 0, 99)])
    assert bench(plan).verdict == "safe"
    conflict, found = repairs(plan, "deep")
    assert (conflict["experiments"], conflict["irreducible"]) == (["e", "f", "g"], True)
    assert "cannot all fit in their windows on the a of P: 2 s is missing" in conflict["message"]
    assert ("widen", 2) in found


def test_candidates_say_whether_they_would_fit():
    candidates = [request("early", "a", 0, 25, selected=False), request("late", "a", 0, 30, selected=False)]
    report = bench(document(MODES, [request("e", "a", at=(0, 20)), *candidates])).report()
    assert report["candidates"] == {"early": {"fits": False}, "late": {"fits": True}}


def test_the_gap_between_two_experiments_follows_the_links_and_not_just_the_windows():
    plan = document(
        MODES,
        [request("e", "a"), request("f", "b")],
        constraints=[link("rest", "e.start", "f.start", 50, 70)],
    )
    assert bench(plan).gap("e.end", "f.start") == (20, 60)


@pytest.fixture
def row():
    experiments = [
        request(name, "a", 0, 100, at=(start, start + 10)) for name, start in (("e", 0), ("f", 20), ("g", 40))
    ]
    experiments += [request("follower", "b", 0, 200, at=(55, 65)), request("far", "a", 0, 200, at=(150, 160))]
    links = [
        link("ef", "e.end", "f.start", 0),
        link("fg", "f.end", "g.start", 0),
        link("rest", "g.end", "follower.start", 2),
    ]
    return Editor(from_document(document(MODES, experiments, constraints=links)))


def starts(editor):
    return [experiment.start / 1000 for experiment in editor.plan.experiments]


def test_a_push_moves_the_others_as_little_as_it_can_and_they_spring_back(row):
    push = Push(row, 0, Grip.BODY)
    for time, expected in (
        (15, [15, 25, 40, 55, 150]),
        (30, [30, 40, 50, 62, 150]),
        (5, [5, 20, 40, 55, 150]),
    ):
        push.move_to(time * 1000)
        assert (starts(row), row.analysis.verdict) == (expected, "valid")
    push.move_to(95_000)
    assert starts(row) == [70, 80, 90, 102, 150]
    assert push.stopped_by
    row.commit()
    row.undo()
    assert starts(row) == [0, 20, 40, 55, 150]


def test_a_push_sends_a_rival_to_its_nearer_side():
    editor = Editor(
        from_document(document(MODES, [request("e", "a", at=(0, 10)), request("f", "a", at=(50, 60))]))
    )
    push = Push(editor, 0, Grip.BODY)
    for time, expected in ((43, 53), (57, 47), (70, 50)):
        push.move_to(time * 1000)
        assert starts(editor) == [time, expected]


def test_the_trace_lists_the_deductions_of_an_edit_in_order():
    plan = document(
        MODES, [request("e", "a"), request("f", "b")], constraints=[link("rest", "e.end", "f.start", 5)]
    )
    editor = Editor(from_document(plan))
    before = editor.analysis.task_bounds
    editor.place(0, 100_000, 110_000)
    trace = Trace(editor.analysis, before)
    messages = [trace.finding(index).message for index in range(len(trace))]
    assert [message for message in messages if not message.startswith(("e ", "Because"))] == [
        "By link rest, f starts at least 5 s after e ends; "
        "so f starts no earlier than 00:01:55. It was 00:00:15.",
        "f lasts at least 10 s; so it ends no earlier than 00:02:05. It was 00:00:25.",
    ]
    assert trace.rule(0) == "Given"


def test_deep_effort_does_not_trust_a_repair_that_only_the_live_rules_accept():
    """Four runs of 10 s share an instrument, so one must end at 40 s. Only g can."""
    runs = [*(request(name, "a", 0, 38) for name in "def"), request("g", "a", 0, 5)]
    editor = Editor(from_document(document(MODES, runs)))
    (conflict,) = diagnose(editor, editor.analysis)
    least = next(repair for repair in conflict.repairs if repair.kind == "widen")
    assert (least.amount, least.others_remain) == (5000, False)
    first = replace(conflict, repairs=[least, replace(least, action="No more", going_further=None)])
    (checked,) = doubted(editor, [first], lambda live: deepen(live, np.zeros(1, np.int64)))
    larger, same = checked.repairs
    assert (larger.amount, larger.others_remain, same.others_remain) == (35_000, False, True)


def test_a_move_is_no_repair_if_it_leaves_the_conflict_in_the_form_in_which_it_was_found():
    """Two run at a time, and four fill the first two minutes. So e must start after them."""
    modes = [mode(name, 60, uses={"r": 4}) for name in "abcde"]
    runs = [*(request(name, name, 0, 120) for name in "abcd"), request("e", "e", 0, 500, at=(54, 114))]
    (conflict,) = conflicts(
        bench(document(modes, runs, resources=[{"id": "r", "capacity": 10}])).report("deep")
    )
    assert all(each["amount"] >= 66 for each in conflict["repairs"] if each["kind"] == "move")
    assert "Release e." in [each["message"] for each in conflict["repairs"]]
