"""The allowed range of a drag: by hand on small cases, and against enumeration."""

import pytest

from netlander.model.plan_file import from_document
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag import Drag
from netlander.workbench.edits.drag_range import Grip
from tests import oracle
from tests.plans import HOUR, document, link, mode, random_plan, request
from tests.resources.envelope.test_levels import memory_plan


def editor_of(*experiments, **more):
    return Editor(from_document(document([mode("a", 10, 30), mode("b", 10, 30)], experiments, **more)))


def dates(editor, task=0):
    return tuple(time / 1000 for time in editor.plan.experiments[task].placement)


def test_the_bar_stops_at_a_link_and_names_it():
    experiments = request("e", "a", 0, 200, at=(0, 20)), request("f", "b", at=(100, 110))
    editor = editor_of(*experiments, constraints=[link("rest", "e.end", "f.start", 15)])
    drag = Drag(editor, 0, Grip.BODY)
    drag.move_to(150_000)
    assert (dates(editor), drag.stopped_by, editor.analysis.verdict) == (
        (65, 85),
        "link rest with f",
        "valid",
    )
    drag.move_to(150_000, force=True)
    assert (dates(editor), editor.analysis.verdict) == ((150, 170), "infeasible")


def test_the_bar_waits_beside_a_rival_and_then_hops_over_it():
    editor = editor_of(request("e", "a", 0, 200, at=(0, 20)), request("f", "a", at=(100, 110)))
    drag = Drag(editor, 0, Grip.BODY)
    drag.move_to(90_000)
    assert (dates(editor), drag.stopped_by) == ((80, 100), "sharing the a with f")
    drag.step(1000)
    assert dates(editor) == (110, 130)


def test_the_rival_of_a_linked_experiment_makes_a_hole_too():
    experiments = (
        request("e", "a", 0, 200, at=(0, 20)),
        request("g", "b", 0, 200),
        request("f", "b", at=(100, 110)),
    )
    links = [link(side, f"e.{side}", f"g.{side}", 0, 0) for side in ("start", "end")]
    (hole,) = Drag(editor_of(*experiments, constraints=links), 0, Grip.BODY).room.holes
    assert hole == (80_000, 110_000, "the linked g sharing the b with f")


def test_a_resize_stops_at_the_longest_duration_or_where_memory_ends():
    drag = Drag(editor_of(request("e", "a", at=(50, 60))), 0, Grip.START)
    drag.move_to(0)
    assert (drag.start, drag.stopped_by) == (30_000, "its longest duration, 30 s")
    drag = Drag(Editor(from_document(memory_plan(40, request("e", "a", 0, 1000, at=(50, 60))))), 0, Grip.END)
    drag.move_to(500_000)
    assert drag.end == 90_000
    assert "memory left on P" in drag.stopped_by


@pytest.mark.parametrize("grip", Grip)
def test_the_allowed_range_holds_every_valid_date(grip):
    checked = 0
    for seed in range(150):
        plan = random_plan(seed)
        plan["experiments"][0] = {
            k: v for k, v in plan["experiments"][0].items() if k not in ("start", "end")
        }
        plan["experiments"][0]["selected"] = True
        runs = {d["e0"] for d in oracle.schedules(plan, HOUR) if oracle.keeps_levels(plan, d)}
        for start, end in sorted(runs)[:2]:
            editor = Editor(from_document(plan))
            editor.place(0, start * 1000, end * 1000)
            room = Drag(editor, 0, grip).room
            valid = {
                Grip.BODY: [s for s, e in runs if e - s == end - start],
                Grip.START: [s for s, e in runs if e == end],
                Grip.END: [e for s, e in runs if s == start],
            }[grip]
            assert [room.nearest(time * 1000) for time in valid] == [(time * 1000, None) for time in valid]
            checked += len(valid)
    assert checked > 100


def test_the_bar_keeps_off_starts_that_are_proved_impossible():
    drag = Drag(editor_of(request("e", "a", 0, 200, at=(0, 20))), 0, Grip.BODY)
    drag.allow_only([(0, 30_000), (30_001, 50_000), (100_000, 120_000)], "a proof")
    for wanted, start, reason in (
        (40, 40, None),
        (60, 50, "a proof"),
        (90, 100, "a proof"),
        (170, 120, "a proof"),
    ):
        drag.move_to(wanted * 1000)
        assert (drag.start, drag.stopped_by) == (start * 1000, reason)
    drag.allow_only([])
    drag.move_to(170_000)
    assert (drag.start, drag.stopped_by) == (170_000, None)
