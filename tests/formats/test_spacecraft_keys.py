"""Conditions, overrides, base loads and zones, in and out."""

from dataclasses import replace

import pytest

from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.importing import import_data
from netlander.formats.outgoing.exporting import export
from netlander.formats.outgoing.omissions import omissions
from netlander.model import plan_file
from netlander.workbench.editor import Editor
from tests.workbench.tables.test_spacecraft import PLAN

H = 3_600_000
EMPTY = replace(PLAN, experiments=())


def read(text, plan=PLAN, **choices):
    return import_data(plan, text.replace("|", "\n").encode(), Choices(**choices))


@pytest.mark.parametrize("name", ["csv", "xlsx"])
def test_a_sheet_of_requests_comes_back_with_their_terms(name):
    data = export(Editor(PLAN).analysis, name).data
    for plan in (PLAN, EMPTY):
        outcome = import_data(plan, data, Choices())
        assert (outcome.plan, outcome.problems) == (PLAN, [])


def test_a_typed_sheet_gives_terms_and_a_missing_column_keeps_them():
    outcome = read(
        "id;probe;mode;During;Outside;Local time;Power (mW);Data rate (kbit/h);Value per hour"
        "|x;P;watch;Night, quiet;contact;22:00-04:00;500;72;1,5"
    )
    assert outcome.plan.experiments[-1] == replace(
        PLAN.experiments[1],
        id="x",
        during=("night", "quiet"),
        outside=("contact",),
        local_time_h=(22, 4),
        data_rate_bps=20,
        value_per_hour=1.5,
    )
    assert read("id,probe,mode,note|a,P,camera,|c,Q,watch,").plan == PLAN
    cleared = read("id,mode,during,power|a,camera,,", probe="P").plan.experiments[0]
    assert cleared == replace(PLAN.experiments[0], during=(), power_w=None)


def test_rows_of_a_new_mode_that_differ_in_power_have_their_own():
    plan = read("id,mode,duration,power|x,dig,1h,2 W|y,dig,1h,3 W", EMPTY, probe="P", creates_modes=True).plan
    assert (plan.modes[-1].power_w, [e.power_w for e in plan.experiments]) == (2, [None, 3])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,probe,mode,during|a,P,camera,dusk", 'did you mean "dust"'),
        ("id,probe,mode,Local time (LTST)|a,P,camera,10 to 12", "mean solar time"),
        ("probe,condition,start,end|P,Night,1h,2h", "built in"),
        ("probe,condition,start,end|P,,1h,2h", "--condition"),
        ("probe,time,Load (W),Power (W)|P,0,1,1", "--as load"),
        ("probe,Type,Start,End|P,Umbra,1h,2h", "--as conditions"),
    ],
)
def test_what_cannot_be_taken_says_why(text, cause):
    assert cause in read(text).problems[0].cause


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("Lander,Condition,Start,End|P,Dust,5h,6h", {}),
        ("Name,Start,Duration (min)|dust,5h,60", {"content": "conditions", "probe": "P"}),
        ("From,To|5h,6h", {"condition": "dust", "probe": "P"}),
    ],
)
def test_named_intervals_are_added_once(text, choices):
    plan = read(text, **choices).plan
    assert plan.probes[0].conditions["dust"] == (*PLAN.probes[0].conditions["dust"], (5 * H, 6 * H))
    assert read(text, plan, **choices).plan == plan


def test_a_load_profile_replaces_the_heater_and_a_solar_profile_moves_it():
    outcome = read("time,Load (mW)|0,100|2h,250", content="load", probe="P")
    assert outcome.plan.probes[0].power == replace(
        PLAN.probes[0].power, base_w=((0, 0.1), (2 * H, 0.25)), heater=None
    )
    assert "This takes the place of the night heater of P." in outcome.notes
    power = read("time,solar|0,0|2h,0|3h,5", probe="P").plan.probes[0].power
    assert power.base_w == ((0, 0.3), (2 * H, 0.3), (2 * H, 0.1))


def test_a_ranked_contact_is_not_imported_twice_and_a_merged_plan_brings_its_conditions():
    assert read("start,end|30000,30600", content="contacts", probe="P").plan == PLAN
    bare = replace(EMPTY, modes=(), probes=(replace(PLAN.probes[0], conditions={}),))
    assert import_data(bare, plan_file.to_bytes(PLAN), Choices()).plan == PLAN


def test_a_command_list_has_zones_and_ranks_and_exports_say_what_they_lack():
    lines = export(Editor(PLAN).analysis, "commands", is_forced=True).data.decode().splitlines()
    assert [line.split("\t")[-3:] for line in lines if "\tON\t" in line or "\tcommand" in line] == [
        ["experiment", "zone", "ranks"],
        ["a", "images", ""],
        ["'-", "", "images=-1; science=2"],
    ]
    (note,) = omissions(PLAN, "openmct")
    for part in (
        "2 memory zones",
        "ranks of 1 contact",
        "base load of 2",
        "final levels of 2",
        "2 named conditions",
        "local time of 3",
        "data rate of 2",
        "per hour of 1",
    ):
        assert part in note
    assert "per hour" not in omissions(PLAN, "csv")[0]
