"""An unforced drag, "Place at earliest" and packing make no conflict, and land on the time grid."""

import random
from pathlib import Path

import pytest

from netlander import load
from netlander.model.editing.shifting import shift, shift_whole
from netlander.model.plan_file import from_document
from netlander.model.task_bounds import ECT, EST, LCT, LST
from netlander.model.times.clock import TimeSystem
from netlander.model.units import MINUTE
from netlander.workbench.deep.stages import deepen, time_limit
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag import Drag
from netlander.workbench.edits.drag_range import DragRange, Grip, Stop
from netlander.workbench.edits.packing import pack, place_earliest
from netlander.workbench.edits.push import Push
from netlander.workbench.edits.roll_over import roll_over
from netlander.workbench.edits.working_dates import WorkingDates
from netlander.workbench.engine import Engine
from netlander.workbench.tables.draft import GENERAL, Draft
from netlander.workbench.tables.table import values_of
from tests import oracle
from tests.plans import HOUR, battery, document, link, mode, random_crowded_plan, random_rich_plan, request

EXAMPLE = Path(__file__).parents[3] / "examples" / "four-landers.json"
FAR, GRIDS = 10**10, (1, 60, 300)


def editor_of(modes, *experiments, probes=({"id": "P"},), grid=1, **more):
    return Editor(from_document(document(modes, experiments, probes, time_grid=grid, **more)))


def deep_analysis(editor):
    with time_limit(60) as stop:
        return deepen(editor.analysis, stop)


def dates(editor, task=0):
    return tuple(time / 1000 for time in editor.plan.experiments[task].placement)


def dragged(editor, task, time, grip=Grip.BODY, kind=Drag, shown=None):
    drag = kind(editor, task, grip, None, shown)
    drag.move_to(time)
    editor.commit()
    return drag


def test_on_the_example_a_drag_stops_at_the_last_second_that_works():
    editor = Editor(load(EXAMPLE))
    for name, time in (
        ("panorama1-NL1", FAR),
        ("radar-NL1", FAR),
        ("seismic1-NL1", (15 * 60 + 15) * MINUTE),
        ("magnetic-NL1", (19 * 60 + 15) * MINUTE),
        ("weather2-NL1", -FAR),
    ):
        drag = dragged(editor, editor.task(name), time)
        assert not Engine(editor.plan).analysis.is_infeasible
        assert drag.start % 1000 == 0
    assert drag.start > drag.room.first.time + MINUTE
    assert drag.stopped_by.startswith("the energy of NL1")
    editor.place(drag.task, drag.start - 1000, drag.end - 1000, along=drag.twins)
    assert editor.analysis.is_infeasible


def test_the_search_finds_the_nearest_date_and_remembers_what_it_tried():
    """Dates work up to 100.4 s, and from 700.2 s."""
    tried = []

    def obstacle(time):
        tried.append(time)
        return "a wall" if 100_400 < time < 700_200 else None

    working = WorkingDates(DragRange(Stop(0, "a"), Stop(10**6, "b"), []), 1000, obstacle)
    assert (working.nearest(50_300), tried) == ((50_000, None), [50_000])
    for _ in range(2):
        for wanted in range(101_000, 700_001, 7000):
            assert working.nearest(wanted) == (100_000 if wanted <= 400_500 else 701_000, "a wall")
    assert len(tried) == len(set(tried)) < 86 + 40
    assert working.nearest(101_000, side=1).time == 701_000


@pytest.mark.parametrize("make", [random_rich_plan, random_crowded_plan])
def test_no_unforced_gesture_makes_a_conflict(make):
    moves = stopped = 0
    for seed in range(70):
        rng, plan = random.Random(seed), make(seed)
        if seed % 4 == 0:  # twins
            for each in plan["experiments"][:2]:
                each |= {"group": "g", "selected": True}
            plan["constraints"] += [link(s, f"e0.{s}", f"e1.{s}", 0, 0) for s in ("start", "end")]
        grid, tasks = rng.choice(GRIDS), range(len(plan["experiments"]))
        editor = Editor(from_document(plan | {"time_grid": grid}))
        for _ in range(0 if editor.analysis.is_infeasible else 5):
            task, kind, before = rng.choice(tasks), rng.choice([Drag, Drag, Push, None]), editor.plan
            if kind is None:
                chosen = rng.sample(tasks, 2)
                place_earliest(editor, chosen) if seed % 2 else pack(editor, chosen, rng.random() < 0.5)
            else:
                drag = kind(editor, task, rng.choice([Grip.BODY, *Grip]))
                for _ in range(4):
                    wanted = rng.randint(-HOUR * 1000, 8 * HOUR * 1000)
                    if rng.random() < 0.3:
                        drag.step(rng.choice([-1, 1]) * rng.choice([1000, HOUR * 1000]))
                    else:
                        drag.move_to(wanted)
                        assert drag.stopped_by or abs(drag.time - wanted) <= grid * 500, seed
                    assert not editor.analysis.is_infeasible, seed
                    placement = editor.plan.experiments[task].placement
                    assert editor.plan == before if drag.refusal else placement == (drag.start, drag.end)
                    moves, stopped = moves + 1, stopped + bool(drag.stopped_by)
                editor.commit()
            assert not Engine(editor.plan).analysis.is_infeasible, seed
    assert moves > 300
    assert stopped > 100


def test_with_all_else_placed_a_drag_ends_on_the_nearest_valid_grid_date():
    checked = 0
    for seed in range(90):
        plan = random_crowded_plan(seed) | {"time_grid": 1800}
        if any("alternatives" in each for each in plan["experiments"]):
            continue
        for own in [d for d in oracle.schedules(plan, HOUR) if oracle.keeps_levels(plan, d)][:1]:
            for each in oracle.selected(plan)[1:]:
                each["start"], each["end"] = own[each["id"]]
            first = oracle.selected(plan)[0]
            first.pop("start", None), first.pop("end", None)
            (start, end), task = own[first["id"]], plan["experiments"].index(first)
            runs = [d[first["id"]] for d in oracle.schedules(plan, 1800) if oracle.keeps_levels(plan, d)]
            valid = [s for s, e in runs if e - s == end - start]
            editor = Editor(from_document(plan))
            editor.place(task, start * 1000, end * 1000)
            drag = Drag(editor, task, Grip.BODY)
            for wanted in range(100, 7 * HOUR, 2500):
                drag.move_to(wanted * 1000)
                assert abs(drag.start / 1000 - wanted) == min(abs(s - wanted) for s in valid), seed
                checked += 1
    assert checked > 200


def test_a_candidate_that_fits_nowhere_is_left_alone_and_the_cause_is_named():
    probes = [{"id": "P", "power": battery(1)}]
    editor = editor_of([mode("a", HOUR, power_w=2)], request("e", "a", selected=False), probes=probes)
    plan, words = editor.plan, "e is not placed: every date that was tried is stopped by the energy of P."
    assert [dragged(editor, 0, 5000, kind=kind).refusal for kind in (Drag, Push)] == [words] * 2
    assert place_earliest(editor, [0]) == [words]
    assert (editor.plan, editor.undo_label) == (plan, None)


def test_a_candidate_takes_another_mode_if_its_shortest_fits_nowhere():
    modes = mode("a", HOUR, power_w=2), mode("b", 2 * HOUR, power_w=0.25)
    own = request("e", "a", selected=False, alternatives=["b"])
    editor = editor_of(modes, own, probes=[{"id": "P", "power": battery(1)}])
    dragged(editor, 0, 5000)
    assert (dates(editor), editor.plan.experiments[0].mode) == ((5, 5 + 2 * HOUR), "b")


def test_deep_bounds_hold_a_floating_run_and_not_a_placed_one():
    """f and g fill the first 20 s of 25, so e comes after both. No live rule sees that."""
    runs = request("e", "a", 0, 100), request("f", "a", 0, 25), request("g", "a", 0, 25)
    editor = editor_of([mode("a", 10)], *runs)
    deep = deep_analysis(editor)
    assert (editor.analysis.task_bounds[0, EST], deep.task_bounds[0, EST]) == (0, 20_000)
    assert Drag(editor, 0, Grip.BODY, None, deep).room.first.time == 20_000
    assert dragged(editor, 0, 0, shown=deep).stopped_by
    assert dates(editor) == (20, 30)
    dragged(editor, 0, 50_000, shown=deep_analysis(editor))
    assert dates(editor) == (50, 60)


def test_a_drag_stays_inside_the_deep_bounds_of_random_plans():
    checked = 0
    for seed in range(25):
        editor = Editor(from_document(random_crowded_plan(seed)))
        deep = deep_analysis(editor)
        for task in [] if deep.is_infeasible else deep.is_floating.nonzero()[0].tolist():
            bounds = deep.task_bounds[task]
            for wanted in (-FAR, FAR):
                drag = Drag(editor, task, Grip.BODY, None, deep)
                drag.move_to(wanted)
                if not drag.refusal:
                    assert bounds[EST] <= drag.start <= bounds[LST], seed
                    assert bounds[ECT] <= drag.end <= bounds[LCT], seed
                    checked += 1
                editor.cancel()
    assert checked > 40


@pytest.mark.parametrize(("grid", "first", "last"), [(1, 101, 1399), (60, 120, 1380), (300, 300, 1200)])
def test_an_odd_window_gives_its_first_and_last_grid_date(grid, first, last):
    editor = editor_of([mode("a", 600)], request("e", "a", 100.25, 1999.929), grid=grid)
    place_earliest(editor, [0])
    assert dates(editor)[0] == first
    assert dragged(editor, 0, FAR).stopped_by.startswith("the window of e, on a time grid of ")
    assert dates(editor)[0] == last
    pack(editor, [0], to_left=True)
    assert dates(editor)[0] == first
    drag = Drag(editor, 0, Grip.BODY)
    drag.step(1)
    assert dates(editor)[0] == first + grid
    drag.move_to(FAR // 1000 + 123, force=True)
    assert drag.start % (grid * 1000) == 0


@pytest.mark.parametrize(("grid", "end"), [(1, 514), (60, 480), (300, 300)])
def test_a_resize_stops_at_the_last_grid_date_that_the_battery_allows(grid, end):
    """1 Wh lasts 514.286 s at 7 W."""
    modes, probes = [mode("a", 60, HOUR, power_w=7)], [{"id": "P", "power": battery(1)}]
    editor = editor_of(modes, request("e", "a", at=(0, 60)), probes=probes, grid=grid)
    assert "energy" in dragged(editor, 0, FAR, Grip.END).stopped_by
    assert dates(editor) == (0, end)


@pytest.mark.parametrize(("closes", "start"), [(702.5, 101), (700.5, 100.25)])
def test_with_no_grid_date_a_whole_second_is_taken_or_else_any_date(closes, start):
    editor = editor_of([mode("a", 600)], request("e", "a", 100.25, closes), grid=300)
    dragged(editor, 0, 0)
    assert dates(editor)[0] == start


def test_a_typed_date_at_a_bound_is_not_moved_away_from_it():
    editor = editor_of([mode("a", 600)], request("e", "a", 100.25, at=(100.25, 700.25)), grid=60)
    dragged(editor, 0, 0)
    pack(editor, [0], to_left=True)
    assert editor.undo_label is None


def test_pushed_runs_land_on_the_grid_even_if_one_more_must_move():
    runs = [request(name, "a", 0, at=(at, at + 50.5)) for name, at in (("e", 60), ("f", 120), ("g", 230))]
    runs[1]["window"] = [120, 300]
    editor = editor_of([mode("a", 50.5)], *runs, grid=60)
    dragged(editor, 0, 120_000, kind=Push)
    assert [dates(editor, task)[0] for task in range(3)] == [120, 180, 240]


def test_the_grid_is_set_in_the_set_up_and_kept_by_roll_over_and_shifts():
    editor = editor_of([mode("a", 600)], request("e", "a"))
    draft, plan = Draft(editor.plan, TimeSystem.UTC), editor.plan
    draft.set_general(values_of(plan, (column.key for column in GENERAL)) | {"time_grid": 300_000})
    editor.rewrite("Set up", draft.plan)
    dragged(editor, 0, 400_000)
    assert dates(editor) == (300, 900)
    later = (
        roll_over(editor.analysis, "Next", "all").plan,
        shift(editor.plan, [0], 7),
        shift_whole(editor.plan, 7),
    )
    assert [each.time_grid for each in later] == [300_000] * 3
