"""Base loads, floors, zones and conditions, through the set-up and every edit of a whole plan."""

import json
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import jsonschema
import numpy as np
import pytest

from netlander import PlanError, Workbench, load
from netlander.examples import example, template
from netlander.model import plan_file
from netlander.model.editing import requests, shifting
from netlander.model.editing.references import lost_in_copying
from netlander.model.plan import Memory, Probe, Site
from netlander.model.times.clock import TimeSystem
from netlander.model.units import SOL
from netlander.model.values import HOURS
from netlander.workbench.editor import Editor
from netlander.workbench.edits.roll_over import roll_over
from netlander.workbench.tables.draft import TABLES, Draft
from netlander.workbench.tables.table import values_of
from tests.workbench.tables.test_tables import type_in

SAMPLES = Path(__file__).parents[2] / "samples"
PLAN = load(SAMPLES / "spacecraft.json")
TERMS = "during", "outside", "local_time_h", "power_w", "data_rate_bps", "value_per_hour"


def turn(draft, title):
    draft.open(next(table for table in TABLES if table.title == title))
    return draft


def opened(title, plan=PLAN):
    return turn(Draft(plan, TimeSystem.UTC), title)


def taken(draft):
    draft.open(None)
    return draft.plan


def test_the_sample_opens_whole_and_version_1_keeps_its_version_and_hash():
    sample = json.loads((SAMPLES / "spacecraft.json").read_text("utf-8"))
    jsonschema.validate(sample, plan_file.json_schema())
    assert plan_file.to_document(PLAN) == sample
    old = load(SAMPLES / "version-1.json")
    assert (plan_file.to_document(old)["version"], plan_file.content_hash(old)) == (
        1,
        "sha256:109cf1fec0121447",
    )


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.title)
def test_typing_every_cell_again_loses_no_key(table):
    draft = opened(table.title)
    for row in draft.rows:
        for column in table.columns:
            draft.type(row, column, f"{draft.text(row, column)} ")
    assert (taken(draft), draft.losses()) == (PLAN, [])


def test_duplicates_and_repeats_of_rows_have_the_keys():
    draft = opened("Contacts")
    draft.repeat_every_sol([0])
    draft.repeat_every_sol([0])
    for title in ("Modes", "Requests", "Probes", "Conditions"):
        turn(draft, title).duplicate([0])
    plan = taken(draft)
    assert [each.ranks for each in plan.probes[0].contacts] == [{"images": -1, "science": 2}] * 2
    assert plan.modes[2] == replace(PLAN.modes[0], id="camera (2)")
    assert plan.experiments[3] == replace(PLAN.experiments[0], id="a (2)")
    assert (plan.probes[2].memory, plan.probes[2].power) == (PLAN.probes[0].memory, PLAN.probes[0].power)
    assert plan.probes[0].conditions["dust (2)"] == PLAN.probes[0].conditions["dust"]


def test_columns_of_zones_show_only_where_there_are_zones():
    for title, key in (("Modes", "zone"), ("Contacts", "ranks")):
        shown = [key in {c.key for c in opened(title, plan).table.columns} for plan in (PLAN, example())]
        assert shown == [True, False]


def test_new_names_are_followed_even_when_two_are_swapped():
    draft = opened("Zones")
    type_in(draft, 0, "Zone", "images")
    type_in(draft, 1, "Zone", "science")
    turn(draft, "Conditions")
    type_in(draft, 0, "Condition", "storm")
    type_in(draft, 1, "Condition", "calm")
    plan = taken(draft)
    assert (plan.modes[0].zone, plan.probes[0].contacts[0].ranks) == ("science", {"science": -1, "images": 2})
    assert (plan.modes[0].outside, plan.experiments[0].during, draft.losses()) == (("storm",), ("calm",), [])


def test_a_zone_that_a_mode_writes_to_is_renamed_on_every_probe():
    first, second = PLAN.probes
    draft = opened("Zones", replace(PLAN, probes=(first, replace(second, memory=first.memory))))
    type_in(draft, 1, "Zone", "pictures")
    assert [probe.memory.zone_of(taken(draft).modes[0]) for probe in taken(draft).probes] == ["pictures"] * 2


def test_removing_says_what_depends_on_it():
    draft = opened("Zones")
    draft.remove([1])
    turn(draft, "Conditions").remove([0])
    plan = taken(draft)
    assert draft.losses() == [
        'The zone "images" of P is removed, so 1 mode (camera) will write to "science".',
        'The zone "images" of P is removed, with its rank in 1 contact.',
        'The condition "dust" is removed, and will no longer limit 1 mode (camera).',
    ]
    assert (plan.modes[0].zone, plan.modes[0].outside, plan.modes[0].during) == (None, (), ("day",))


def test_the_probe_with_the_last_site_zone_and_condition_can_go():
    draft = opened("Probes")
    type_in(draft, 1, "Latitude", "")
    draft.remove([0])
    assert taken(draft).experiments == (replace(PLAN.experiments[2], local_time_h=None),)
    assert (
        "With no site left, local time will no longer limit 1 mode (watch) and 1 request (c)."
        in draft.losses()
    )


def test_one_memory_becomes_zones_and_one_memory_again():
    draft = opened("Zones")
    draft.remove([0, 1])
    whole = taken(draft).probes[0].memory
    assert whole == Memory(
        capacity_bit=3e6, initial_free_bit=2.9e6, downlink_bps=1e3, reserve_bit=1e3, final_free_bit=5e3
    )
    turn(draft, "Zones").add()
    assert taken(draft).probes[0].memory.zones == (replace(whole.stores[0], id="zone 1"),)
    turn(draft, "Zones").remove([0])
    assert taken(draft).probes[0].memory == whole


@pytest.mark.parametrize(
    ("table", "column", "text", "cause"),
    [
        ("Memory", "Capacity", "1 Mbit", "under Zones"),
        ("Zones", "Zone", "images", "used twice"),
        ("Conditions", "Condition", "night", "built in"),
        ("Conditions", "Condition", "quiet", "used twice"),
        ("Modes", "During", "dai", 'did you mean "day"'),
        ("Modes", "Local time", "10:00", "like 10:00 to 14:00"),
        ("Requests", "Local time", "10 to 25", "not a time of day"),
        ("Contacts", "Ranks", "pictures = 1", 'no zone "pictures"'),
        ("Base load and reserve", "Reserve", "50 Wh", "above"),
    ],
)
def test_a_bad_cell_is_refused_with_its_cause(table, column, text, cause):
    draft = opened(table)
    type_in(draft, 0, column, text)
    with pytest.raises(PlanError, match=cause):
        draft.open(None)


@pytest.mark.parametrize("text", ["22:00 to 02:30", "22-2.5", "22h \N{EN DASH} 2h30", "22:00:00 TO 2,5"])
def test_local_hours_are_read_as_people_type_them(text):
    assert HOURS.read(text, None) == (22, 2.5)


def assert_heated(plan):
    """The template's figures: 20 mW, and 40 mW more in the dark."""
    times = np.arange(123.5, plan.horizon, 601_000)
    for power in (probe.power for probe in plan.probes):
        sun, base = (np.interp(times, *zip(*table, strict=True)) for table in (power.solar, power.base_load))
        assert base.tolist() == np.where(sun > 0, 0.02, 0.06).tolist()


def test_the_heater_follows_the_site_the_epoch_the_horizon_the_sunlight_and_a_roll_over():
    plan = template.four_sites("New", PLAN.epoch, 2 * SOL)
    assert Workbench(plan).verdict == "valid"
    assert_heated(plan)
    assert_heated(example())
    assert_heated(roll_over(Editor(plan).analysis, "Next", "none").plan)
    draft = opened("Probes", plan)
    type_in(draft, 0, "Longitude", "-100")
    assert_heated(taken(draft))
    general = {"name": "", "epoch": plan.epoch + timedelta(days=99), "horizon": 5 * SOL, "time_grid": 1000}
    draft.set_general(general | {"keeps_dates": False})
    assert_heated(draft.plan)
    turn(draft, "Solar profile").remove(range(40))
    assert_heated(taken(draft))


def test_a_load_is_steady_then_heated_then_a_table_of_its_own():
    draft = opened("Base load and reserve")
    type_in(draft, 0, "Night heater", "")
    assert taken(draft).probes[0].power.base_w == 0.1
    type_in(turn(draft, "Base load and reserve"), 0, "Night heater", "200 mW")
    assert taken(draft) == PLAN
    type_in(turn(draft, "Load profile"), 0, "Power", "1 W")
    power = taken(draft).probes[0].power
    assert (power.base_w[0], power.heater, draft.plan.probes[1]) == ((40_000_000, 1), None, PLAN.probes[1])
    type_in(turn(draft, "Base load and reserve"), 0, "Base load", "2 W")
    with pytest.raises(PlanError, match="has a load profile"):
        draft.open(None)


def test_copies_shifts_and_a_roll_over_keep_a_requests_terms():
    for plan in (
        requests.repeat(PLAN, range(3), SOL, 1),
        shifting.shift(PLAN, range(3), 1000),
        roll_over(Editor(PLAN).analysis, "Next", "all").plan,
    ):
        terms = [values_of(e, TERMS) for e in plan_file.checked(plan).experiments[-3:]]
        assert terms == [values_of(e, TERMS) for e in PLAN.experiments]


def test_a_paste_brings_the_conditions_that_a_plan_lacks_and_tells_of_a_zone():
    bare = replace(PLAN, modes=(), experiments=(), probes=(Probe("R", Site(0, 0)),))
    part = requests.part(PLAN, [0])
    pasted = plan_file.checked(requests.paste(bare, part, probe="R"))
    assert pasted.probes[0].conditions == PLAN.probes[0].conditions
    assert "zone of camera" in lost_in_copying(bare, pasted, part)[0]
    assert requests.paste(bare, part).modes == PLAN.modes[:1]
    assert requests.paste(PLAN, part, probe="Q").probes == PLAN.probes
