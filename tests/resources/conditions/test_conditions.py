"""Conditions narrow windows, follow the plan, and are named in every reason."""

from dataclasses import replace
from datetime import timedelta

import pytest

from netlander import PlanError
from netlander.model.plan import Site
from netlander.model.plan_file import from_document
from netlander.workbench.editor import Editor
from netlander.workbench.edits.contact_edits import Which, with_contact
from netlander.workbench.edits.drag import Drag
from netlander.workbench.edits.drag_range import Grip
from netlander.workbench.explain.bound_reasons import read_bound_reasons
from tests import oracle
from tests.plans import HOUR, battery, bench, conflicts, document, mode, request

MS = 1000


def lander(*requests, shortest=HOUR, **limits):
    """The sun shines from 06:00 to 18:00, and there is a contact from 10:00 to 12:00."""
    probe = {
        "id": "P",
        "site": {"latitude_deg": 0, "longitude_deg": 0},
        "power": battery(99, [(6 * HOUR, 0), (12 * HOUR, 5), (18 * HOUR, 0)]),
        "contacts": [{"start": 10 * HOUR, "end": 12 * HOUR}],
        "conditions": {"calm": [[HOUR, 2 * HOUR], [2 * HOUR, 3 * HOUR]]},
    }
    return document([mode("m", shortest, 2 * HOUR, **limits)], requests, [probe])


def test_the_conditions_of_mode_and_request_add_up():
    report = bench(lander(request("e", "m", outside=["contact"]), during=["day"])).report()
    assert report["experiments"]["e"]["start"] == [6 * HOUR, 17 * HOUR]
    assert report["experiments"]["e"]["holes"] == [[9 * HOUR, 12 * HOUR]]


def test_intervals_that_touch_are_one():
    assert bench(lander(request("e", "m", at=(HOUR, 3 * HOUR), during=["calm"]))).verdict == "valid"


@pytest.mark.parametrize(("end", "verdict"), [(11 * HOUR, "valid"), (11 * HOUR + 1, "infeasible")])
def test_a_run_of_no_length_overlaps_no_condition(end, verdict):
    plan = lander(request("e", "m", at=(11 * HOUR, end)), shortest=0, outside=["contact"])
    assert bench(plan).verdict == verdict


def test_windows_follow_a_contact_and_why_names_the_condition():
    editor = Editor(from_document(lander(request("e", "m", during=["contact"]))))
    moved = replace(Which(0, 0).of(editor.plan), start=14 * HOUR * MS, end=17 * HOUR * MS)
    editor.rewrite("Move", with_contact(editor.plan, Which(0, 0), moved))
    reasons = read_bound_reasons(editor.analysis, 0)
    assert reasons.bounds[:2] == [14 * HOUR * MS, 16 * HOUR * MS]
    assert set(reasons.causes) == {'the condition "during contact" of e'}


def test_a_drag_is_stopped_by_the_condition_that_forbids_its_date():
    plan = lander(request("e", "m", at=(8 * HOUR, 9 * HOUR), outside=["contact"]), during=["day"])
    drag = Drag(Editor(from_document(plan)), 0, Grip.BODY)
    for hour, start, words in ((10, 9, "outside contact"), (22, 17, "during day")):
        drag.move_to(hour * HOUR * MS)
        assert (drag.start, drag.stopped_by) == (start * HOUR * MS, f'the condition "{words}" of e')


@pytest.mark.parametrize(("longitude", "hours_later"), [(0, 0), (90, 0), (0, 5)])
def test_local_time_passes_midnight_and_follows_the_site_and_epoch(longitude, hours_later):
    editor = Editor(from_document(lander(request("e", "m", local_time_h=[23, 1.5]))))
    probe = replace(editor.plan.probes[0], site=Site(0, longitude))
    editor.rewrite(
        "Move", replace(editor.plan, probes=(probe,), epoch=editor.plan.epoch + timedelta(hours=hours_later))
    )
    est, _, _, lct = editor.analysis.task_bounds[0, :4] / MS + hours_later * HOUR
    hours = [oracle.local_hour(lander(), {"site": {"longitude_deg": longitude}}, time) for time in (est, lct)]
    assert hours == pytest.approx([23, 1.5], abs=1e-4)


def test_with_no_solar_table_the_site_gives_the_day():
    plan = lander(request("e", "m", during=["night"]))
    del plan["probes"][0]["power"]
    start, end = (
        bench(plan).report()["experiments"]["e"][key][side] for key, side in (("start", 0), ("end", 1))
    )
    # On the equator the true sun sets at 18:00 and rises at 06:00, within an hour of the mean one.
    assert [oracle.local_hour(plan, plan["probes"][0], time) for time in (start, end)] == pytest.approx(
        [18, 6], abs=0.9
    )
    assert end - start == pytest.approx(oracle.SOL / 2, abs=60)


def test_a_run_that_breaks_a_condition_is_moved_to_the_nearest_time_that_keeps_it():
    (conflict,) = conflicts(
        bench(lander(request("e", "m", at=(4 * HOUR, 5 * HOUR)), during=["day"])).report()
    )
    assert conflict["message"] == 'e, placed from 04:00:00 to 05:00:00, breaks the condition "during day".'
    assert conflict["repairs"][0]["changes"]["experiments"]["e"] == {"start": 6 * HOUR, "end": 7 * HOUR}


def test_a_condition_that_never_holds_is_said_to():
    (conflict,) = conflicts(bench(lander(request("e", "m", during=["visibility", "day"]))).report())
    assert conflict["message"].endswith('"visibility" never holds on P.')
    assert "during day" not in conflict["message"]


def test_a_mode_whose_conditions_leave_no_room_is_ruled_out():
    plan = lander(request("e", "m", 0, 5 * HOUR, alternatives=["lamp"]), during=["day"])
    plan["modes"].append(mode("lamp", HOUR))
    assert bench(plan).report()["experiments"]["e"]["modes"] == ["lamp"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda plan: plan["modes"][0].update(during=["clam"]),
            'there is no condition "clam"; did you mean "calm"',
        ),
        (lambda plan: plan["modes"][0].update(zone="z"), 'there is no zone "z"'),
        (lambda plan: plan["modes"][0].update(local_time_h=[3, 25]), "should be at most 24"),
        (lambda plan: plan["probes"][0]["conditions"].update(day=[]), '"day" is built in'),
        (
            lambda plan: plan["probes"][0]["conditions"].update(power=[[2, 1]]),
            "conditions, power, value 1: the first",
        ),
        (lambda plan: plan["probes"][0]["power"].update(base_w="1"), "power, base_w: should be a number"),
        (
            lambda plan: plan["probes"][0]["power"].update(base_w=[[0, -1]]),
            "base_w, value 1, value 2: should be at least 0",
        ),
        (lambda plan: plan["probes"][0]["power"].update(reserve_wh=100), "reserve_wh is above battery_wh"),
        (
            lambda plan: plan["probes"][0].update(memory={"downlink_bps": 1}),
            'the key "capacity_bit" is missing',
        ),
        (
            lambda plan: plan["probes"][0].update(memory={"downlink_bps": 1, "release": "x"}),
            '"at_end" or "continuous"',
        ),
        (lambda plan: plan["probes"][0]["contacts"][0].update(ranks={"z": 1}), 'ranks: there is no zone "z"'),
    ],
)
def test_a_bad_key_is_refused_with_its_place_and_cause(change, words):
    change(plan := lander())
    with pytest.raises(PlanError) as refusal:
        from_document(plan)
    assert words in str(refusal.value)
