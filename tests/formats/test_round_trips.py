"""Synthetic PlanDev and Open MCT plans, opened, saved, edited and exported."""

import copy
import json
import random
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import jsonschema
import pytest

from netlander import PlanError, load
from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.importing import import_data
from netlander.formats.opening import open_plan
from netlander.formats.outgoing.exporting import export
from netlander.formats.recovery import Journal, recover
from netlander.model import plan_file
from netlander.model.editing import requests, shifting, snapshots
from netlander.model.plan import Contact, Experiment, Link, Mode, Plan, Point, Probe, read_epoch
from netlander.model.units import HOUR as H
from netlander.model.units import MINUTE
from netlander.workbench.editor import Editor
from netlander.workbench.edits.roll_over import roll_over
from netlander.workbench.tables.draft import TABLES

SAMPLES = Path(__file__).parents[1] / "samples"


def activity(number, name, kind, offset, arguments, anchor=None, is_start=True, **more):
    keys = {"id": number, "name": name, "type": kind, "start_offset": offset, "anchor_id": anchor}
    return keys | {"anchored_to_start": is_start, "arguments": arguments, "metadata": {}} | more


def plandev(*activities, **more):
    keys = {"version": "2", "name": "Dig", "start_time": "2031-03-01T00:00:00+00:00", "duration": "48:00:00"}
    return keys | {"simulation_arguments": {"soc": 0.5}, "activities": list(activities)} | more


DIG = plandev(
    activity(
        7, "warm", "Warm", "1:00:00.000250", {"zone": "a", "duration": 3_600_000_400}, tags=[{"tag": "x"}]
    ),
    activity(3, "warm", "Warm", "01:30:00", {"duration": "000T01:00:00"}, metadata={"by": "é"}),
    activity(9, "look", "Look", "00:05:00", {"frames": 4}, 7, False),
    activity(12, "stow", "Stow", "-1 day, 23:00:00", {"durationSeconds": 60}, None, False),
    model_id=4,
)
NOON = 1_930_132_800_000  # 2031-03-01 12:00 UTC
LANES = {
    "Groups": [{"name": "Arm"}, {"name": "Idle"}, {"name": "Drive"}],
    "Drive": [
        {
            "name": "go",
            "start": NOON + H,
            "end": NOON + 3 * H,
            "id": 1,
            "color": "red",
            "properties": {"m": 3},
        },
        {"name": "go", "start": NOON + 0.25, "end": NOON + 2 * H, "id": 2, "type": "other", "odd": [None]},
    ],
    "Idle": [],
    "Arm": [{"name": "dig", "start": NOON, "end": NOON + H}],
    "author": "someone",
}
MAPPED = {"rows": [{"name": "a", "begin": NOON, "stopTime": NOON + H, "group": "G"}]}
OWN = Plan(
    "Own",
    read_epoch("2031-03-01T00:00:00Z"),
    48 * H,
    (Mode("scan", "camera", (MINUTE, 2 * H), power_w=2),),
    (Probe("P", contacts=(Contact(0, H),)),),
    (
        Experiment("a", "P", "scan", (0, 9 * H), start=H, end=2 * H),
        Experiment("b", "P", "scan", (0, 48 * H), start=3 * H, end=4 * H),
        Experiment("c", "P", "scan", (0, 48 * H)),
        Experiment("d", "P", "scan", (0, 48 * H), selected=False),
    ),
    (
        Link("then", Point("a", "end"), Point("b", "start"), H, H),
        Link("k", Point("a", "end"), Point("b", "end"), 0),
    ),
)


@pytest.fixture
def opened(tmp_path):
    def through_a_plan_file(document):
        (tmp_path / "file").write_text(json.dumps(document))
        plan, _, notes = open_plan(tmp_path / "file")
        assert plan_file.from_text(plan_file.to_bytes(plan).decode()) == plan
        through_a_plan_file.notes = " ".join(notes)
        return plan

    return through_a_plan_file


def written(plan, name="plandev"):
    data, notes = export(Editor(plan).analysis, name)
    return json.loads(data), " ".join(notes)


def imported(plan, document, **choices):
    return import_data(plan, json.dumps(document).encode(), Choices(**choices))


def edited(plan, task, **changes):
    return replace(
        plan,
        experiments=tuple(replace(e, **changes) if t == task else e for t, e in enumerate(plan.experiments)),
    )


def but(document, position, key="activities", **changes):
    document = copy.deepcopy(document)
    document[key][position] |= changes
    return document


@pytest.mark.parametrize(("document", "name"), [(DIG, "plandev"), (LANES, "openmct"), (MAPPED, "openmct")])
def test_a_plan_comes_back_as_it_came_and_imports_into_itself_unchanged(opened, tmp_path, document, name):
    plan = opened(document)
    for table in TABLES:
        plan = table.build(plan, table.rows(plan))
    plan = snapshots.restore(plan, snapshots.take(plan, "s").snapshots[0])
    plan = import_data(plan, export(Editor(plan).analysis, "csv").data, Choices()).plan
    Journal(tmp_path / "copy").record(edited(plan, 0, note="n"), tmp_path / "saved", plan)
    again = edited(recover(tmp_path / "copy").plan, 0, note="")
    assert json.dumps(written(again, name)[0]) == json.dumps(document)
    assert imported(plan, document).plan == plan
    once = imported(OWN, document).plan
    assert imported(once, document).plan == once
    assert len(set(plan.experiments)) == len(plan.experiments)


def test_a_move_changes_one_offset_and_keeps_the_microseconds(opened):
    plan = opened(DIG)
    assert written(shifting.shift(plan, [0, 2], H))[0] == but(DIG, 0, start_offset="02:00:00.000250")
    assert written(shifting.shift(plan, [2], MINUTE))[0] == but(DIG, 2, start_offset="00:06:00.000")
    later = written(shifting.rebase(plan, plan.epoch + timedelta(minutes=30)))[0]
    assert [a["start_offset"] for a in later["activities"]] == [
        "00:30:00.000250",
        "01:00:00.000",
        "00:05:00",
        "-01:30:00.000",
    ]
    assert written(shifting.shift_whole(plan, H))[0] == DIG | {"start_time": "2031-03-01T01:00:00+00:00"}


@pytest.mark.parametrize(
    ("given", "seconds", "after"),
    [
        ({"duration": 60_000_000}, 60, {"duration": 90_000_000}),
        (
            {"Duration": {"value": 10**6, "present": True}},
            1,
            {"Duration": {"value": 90_000_000, "present": True}},
        ),
        (
            {"duration": {"amountInMicroseconds": 10**6}},
            1,
            {"duration": {"amountInMicroseconds": 90_000_000}},
        ),
        ({"duration": {"value": 2.0, "unit": "min"}}, 120, {"duration": {"value": 1.5, "unit": "min"}}),
        ({"duration": "001T02:00:00"}, 93600, {"duration": "000T00:01:30"}),
        ({"duration": "02:00:00"}, 7200, {"duration": "00:01:30"}),
        ({"duration": "PT1H30M"}, 5400, {"duration": "PT90S"}),
        ({"duration": "1h 30m"}, 5400, {"duration": "90s"}),
        ({"duration_ms": "500"}, 0.5, {"duration_ms": "90000"}),
        ({"durationInMinutes": 5}, 300, None),
        ({"hailDuration": 5}, 0, None),
        ({"duration": "long"}, 0, None),
        ({}, 0, None),
    ],
)
def test_a_duration_is_read_from_its_argument_and_goes_back_in_its_form(opened, given, seconds, after):
    plan = opened(plandev(activity(1, "a", "A", "00:00:00", given)))
    assert plan.experiments[0].end == seconds * 1000
    assert ("microseconds are assumed" in opened.notes) == (
        given in ({"duration": 60_000_000},) or "Duration" in given
    )
    document, notes = written(edited(plan, 0, end=90_000))
    assert document["activities"][0]["arguments"] == (after or given)
    assert ("No argument can take" in notes) == (after is None)


@pytest.mark.parametrize("change", [None, {"selected": False}, {"start": None, "end": None}])
def test_without_its_anchor_an_activity_stays_at_its_time(opened, change):
    plan = opened(DIG)
    document, notes = written(edited(plan, 0, **change) if change else requests.remove(plan, [0]))
    free = but(DIG, 2, start_offset="02:05:00.000650", anchor_id=None, anchored_to_start=True)
    assert document["activities"] == free["activities"][1:]
    assert "anchor is gone: look" in notes


def test_copies_get_fresh_ids_and_anchors_of_their_own(opened):
    plan = requests.repeat(opened(DIG), [0, 2], 10 * H, 1)
    plan = requests.with_added(
        plan, [Experiment("new", "Spacecraft", "Warm (2)", (0, H), start=0, end=MINUTE)]
    )
    document = written(plan)[0]
    assert document["activities"][:4] == DIG["activities"]
    assert [(a["id"], a["type"], a["anchor_id"], a["arguments"]) for a in document["activities"][4:]] == [
        (13, "Warm", None, DIG["activities"][0]["arguments"]),
        (14, "Look", 13, {"frames": 4}),
        (15, "Warm", None, {"duration": 60_000_000}),
    ]
    assert imported(plan, document).plan == plan
    lanes = requests.repeat(opened(LANES), [1], 5 * H, 1)
    assert [a["id"] for a in written(lanes, "openmct")[0]["Drive"]] == [1, 2, "go (3)"]
    assert imported(lanes, written(lanes, "openmct")[0]).plan == lanes


def test_renaming_changes_only_the_name_and_rolling_over_keeps_the_records(opened):
    plan = opened(DIG)
    for table in (table for table in TABLES if table.title in ("Requests", "Modes")):
        rows = table.rows(plan)
        rows[0].values["id"] = "heat"
        plan = table.build(plan, rows)
    assert written(plan)[0] == but(DIG, 0, name="heat")
    following = roll_over(Editor(plan).analysis, "Next", "all").plan
    assert ([e.origin for e in following.experiments], following.sources) == (
        [e.origin for e in plan.experiments],
        plan.sources,
    )


def test_simulated_spans_give_durations_and_go_once_the_plan_changes(opened):
    spans = [{"directive_id": 1, "start_offset": 3600 * 10**6, "duration": 7200 * 10**6}]
    pair = activity(1, "a", "A", "01:00:00", {}), activity(2, "b", "B", "00:05:00", {}, 1, False)
    document = plandev(*pair, version="3", results={"spans": spans})
    plan = opened(document)
    assert plan.experiments[1].start == 3 * H + 5 * MINUTE
    assert written(plan)[0] == document
    after, notes = written(edited(plan, 0, end=2 * H))
    assert (after["activities"], "No argument can take" in notes) == (list(pair), True)
    after, notes = written(shifting.shift(plan, [1], H))
    assert ("results" in after, "simulation's results" in notes) == (False, True)


@pytest.mark.parametrize(
    ("offset", "days"), [("1 year 2 days", 368), ("1 mon", 31), ("P1DT12H", 1.5), ("2 days -12:00:00", 1.5)]
)
def test_offsets_follow_the_calendar(opened, offset, days):
    document = plandev(activity(1, "a", "A", offset, {}), duration="2 years")
    assert opened(document).experiments[0].start == days * 24 * H
    assert written(opened(document))[0] == document


def test_what_the_other_tool_changed_is_updated_in_place(opened):
    plan = opened(DIG)
    outcome = imported(plan, changed := but(but(DIG, 2, start_offset="00:10:00"), 1, start_offset="05:00:00"))
    assert [e.start for e in outcome.plan.experiments] == [H, 5 * H, 2 * H + 10 * MINUTE, 47 * H]
    assert [link.min for link in outcome.plan.constraints] == [10 * MINUTE]
    assert (written(outcome.plan)[0], outcome.summary) == (
        changed,
        "0 requests added, 2 changed, 2 as before.",
    )
    moved = imported(
        opened(LANES), changed := but(LANES, 0, "Arm", end=NOON + 5 * H, start=NOON + 4 * H)
    ).plan
    assert written(moved, "openmct")[0] == changed


def test_another_plan_with_the_same_ids_is_added(opened):
    other = plandev(activity(7, "warm", "Warm", "20:00:00", {}), name="Other")
    document = written(imported(opened(DIG), other).plan)[0]
    assert document["activities"] == [*DIG["activities"], other["activities"][0] | {"id": 13}]


@pytest.mark.parametrize("name", ["plandev", "openmct"])
def test_our_own_export_updates_in_place_and_says_what_it_leaves_out(name):
    document, notes = written(OWN, name)
    assert imported(OWN, document).plan == OWN
    assert imported(replace(OWN, name="Renamed"), document).plan.experiments == OWN.experiments
    if name == "plandev":
        moved = but(document, 0, start_offset="02:00:00")
    else:
        assert [(a["id"], a["properties"]["mode"]) for a in document["P / camera"]] == [
            ("a", "scan"),
            ("b", "scan"),
        ]
        moved = copy.deepcopy(document)
        for each in moved["P / camera"]:
            each |= {"start": each["start"] + H, "end": each["end"] + H}
    assert imported(OWN, moved).plan == shifting.shift(OWN, [0, 1], H, moves_windows=False)
    links = "1 link other than anchors" if name == "plandev" else "2 links"
    for words in (links, "the window of 1 request", "1 contact", "1 floating experiment", "1 candidate"):
        assert words in notes
    assert "memory" not in notes


def test_external_events_become_contacts_once():
    def event(kind):
        return {
            "event_type_name": kind,
            "start_time": "2031-060T02:00:00Z",
            "duration": "01:30:00",
            "attributes": {"station": "S"},
        }

    document = {"source": {}, "events": [event("DSNTrack"), event("Eclipse")]}
    outcome = imported(OWN, document)
    assert outcome.plan.probes[0].contacts[1:] == (Contact(2 * H, 3 * H + 30 * MINUTE, "S"),)
    assert "Not used: events of type Eclipse." in outcome.notes
    assert imported(outcome.plan, document).plan == outcome.plan
    with pytest.raises(PlanError, match="--as contacts"):
        imported(OWN, {"source": {}, "events": [event("Eclipse")]})


def test_a_file_says_version_2_only_if_it_needs_to():
    sample = json.loads((SAMPLES / "version-2.json").read_text("utf-8"))
    plan = load(SAMPLES / "version-2.json")
    jsonschema.validate(sample, plan_file.json_schema())
    assert (plan_file.to_document(plan), written(plan)[0]) == (sample, DIG)
    assert plan_file.from_document(sample | {"version": 1}) == plan
    in_snapshot = replace(OWN, snapshots=snapshots.take(plan, "s").snapshots)
    assert [plan_file.to_document(each)["version"] for each in (OWN, in_snapshot)] == [1, 2]


def test_the_command_lines_form_becomes_version_2(opened):
    document = {key: value for key, value in DIG.items() if key not in ("version", "duration")}
    plan = opened(document | {"end_time": "2031-03-03T00:00:00Z", "sim_id": 5})
    after, notes = written(plan)
    assert (after, "no such key: sim_id" in notes) == (DIG | {"duration": "48:00:00.000"}, True)
    assert imported(plan, after).plan == plan


def test_a_plan_that_was_uploaded_and_renumbered_is_known_again(opened):
    again = plandev(*(a | {"id": a["id"] + 50} for a in DIG["activities"]), name="Dig 2", model_id=5)
    again = but(but(again, 2, anchor_id=57), 1, start_offset="09:00:00")
    assert written(imported(opened(DIG), again).plan)[0] == again | {"name": "Dig"}


@pytest.mark.parametrize("seed", range(25))
def test_after_any_edits_the_export_has_the_plans_times_and_imports_unchanged(opened, seed):
    pick = random.Random(seed)
    records = [
        activity(
            number,
            f"a{number}",
            pick.choice("AB"),
            f"01:00:00.{pick.randrange(10**6):06}",
            {"duration": pick.randrange(10**9)},
            pick.choice([None, *range(number)]),
            pick.random() < 0.5,
        )
        for number in range(8)
    ]
    plan = opened(plandev(*records))
    for _ in range(4):
        task = pick.randrange(len(plan.experiments))
        plan = pick.choice(
            [
                shifting.shift(plan, [task], pick.randrange(-H, H)),
                requests.remove(plan, [task]),
                requests.repeat(plan, {0, task}, H, 1),
                edited(plan, task, end=plan.experiments[task].end + 777),
            ]
        )
    document = written(plan)[0]
    by_id = {each["id"]: each for each in document["activities"]}

    def start_s(own):
        hours, minutes, seconds = map(float, own["start_offset"].lstrip("-").split(":"))
        offset = (hours * 3600 + minutes * 60 + seconds) * (-1 if own["start_offset"][0] == "-" else 1)
        other = by_id.get(own["anchor_id"])
        length = other["arguments"]["duration"] / 1e6 if other else 48 * 3600
        return offset + (start_s(other) if other else 0) + (0 if own["anchored_to_start"] else length)

    assert [*map(start_s, by_id.values())] == pytest.approx(
        [e.start / 1000 for e in plan.experiments], abs=0.004
    )
    assert imported(plan, document).plan == plan


def test_ids_with_a_decimal_point_and_groups_without_a_name_are_read(opened):
    assert written(opened(but(but(DIG, 0, id=7.0), 2, anchor_id=7.0)))[0] == DIG
    unnamed = but(LANES, 1, "Groups", name=None)
    assert written(opened(unnamed), "openmct")[0] == unnamed
