from dataclasses import replace
from datetime import timedelta

import pytest

from netlander.model.editing import snapshots
from netlander.model.editing.shifting import rebase, shift_whole
from netlander.model.merging.merge import Merge
from netlander.model.merging.sentences import clash_rows
from netlander.model.plan import Team
from netlander.model.plan_file import to_document
from netlander.model.times.clock import Clock
from netlander.resources.sunlight import with_sunlight
from netlander.workbench.edits.merging import merge_of
from tests.model.merging.versions import edited, small, version
from tests.plans import HOUR as H
from tests.plans import link, request

A, P = "experiments.a.", "probes.P."
MOVE = {A + "start": 3 * H, A + "end": 5 * H}
SWITCH = {A + "mode": "n", A + "alternatives": ["m"]}
WITHOUT_A = {"experiments.a": None, "constraints.ab": None}


def contact(hour, **more):
    return {"start": hour * H, "end": hour * H + 600, "orbiter": "O", **more}


@pytest.mark.parametrize(
    ("ours", "theirs", "both"),
    [
        ({A + "start": H}, {A + "end": 5 * H}, None),
        ({A + "window.0": H}, {A + "window.1": 9 * H}, None),
        (MOVE, MOVE | {A + "note": "x"}, None),
        (MOVE, {"now": H}, None),
        (MOVE, {"horizon": 30 * H}, None),
        ({"now": 3 * H}, {A + "outcome": "done", A + "start": H}, None),
        ({P + "contacts.0.missed": True}, {P + "contacts.0.ranks": {"z1": 2}}, None),
        (
            {P + "contacts.0.ranks": {"z2": 1}},
            {P + "contacts.0.ranks": {"z1": 2}},
            {P + "contacts.0.ranks": {"z1": 2, "z2": 1}},
        ),
        ({P + "contacts.1.end": 10 * H}, {P + "contacts.1.locked": True, P + "contacts.0": None}, None),
        ({P + "contacts.1": contact(12)}, {P + "contacts.1.locked": True}, None),
        (
            {P + "contacts.+": contact(20)},
            {P + "contacts.+": contact(15)},
            {P + "contacts": [*map(contact, (3, 9, 15, 20))]},
        ),
        ({P + "conditions.calm.1.0": 4 * H}, {P + "conditions.calm.1.1": 8 * H}, None),
        (
            {P + "measurements": [{"time": H, "charge_wh": 5}]},
            {P + "measurements": [{"time": H, "zones": {"z1": 1, "z2": 2}}]},
            {P + "measurements": [{"time": H, "charge_wh": 5, "zones": {"z1": 1, "z2": 2}}]},
        ),
        ({A + "during": ["calm"]}, {A + "during": ["day"]}, {A + "during": ["calm", "day"]}),
        (SWITCH, {A + "alternatives": ["n", "spare"]}, {A + "mode": "n", A + "alternatives": ["m", "spare"]}),
        (
            {"experiments.+": request("d", "m")},
            {"experiments.+": request("d", "m")},
            {"experiments.+": request("d", "m")},
        ),
        ({"experiments": small()["experiments"][::-1]}, {A + "priority": 4}, None),
        ({"teams": [{"id": "T"}]}, {A + "team": "U"}, {"teams": [{"id": "T"}, {"id": "U"}], A + "team": "U"}),
    ],
)
def test_both_hold_in_either_order(ours, theirs, both):
    expected = version(both) if both else version(theirs, edited(small(), ours))
    for one, other in ((ours, theirs), (theirs, ours)):
        merge = Merge(version(), version(one), version(other))
        assert (merge.clashes, merge.settled().plan) == ([], expected)


@pytest.mark.parametrize(
    ("ours", "theirs", "reason"),
    [
        ({A + "priority": 2}, {A + "priority": 3}, "Both changed"),
        (MOVE, {A + "end": 4.5 * H}, "Both changed"),
        ({A + "start": None, A + "end": None}, {A + "end": 5 * H}, "removed it"),
        ({A + "window": [H, 9 * H]}, {A + "window.1": 8 * H}, "Both changed"),
        ({A + "start": 3.5 * H}, {A + "end": 3 * H}, "make no plan"),
        ({"modes.m.duration.0": 4 * H}, {"modes.m.duration.1": 3 * H}, "make no plan"),
        (
            {P + "power.battery_wh": 60, P + "power.reserve_wh": 55},
            {P + "power.battery_wh": 52},
            "Both changed",
        ),
        (
            {P + "memory.zones.z1.capacity_bit": 850},
            {P + "memory.zones.z1.initial_free_bit": 900},
            "make no plan",
        ),
        ({"horizon": 10 * H}, {"now": 11 * H}, "make no plan"),
        ({P + "memory.zones.z2": None}, {P + "contacts.0.ranks": {"z2": 1}}, "make no plan"),
        ({P + "memory.zones.z2": None}, {"modes.m.zone": "z2"}, "removed zone z2"),
        ({P + "conditions.calm": None}, {A + "during": ["calm"]}, "removed condition calm"),
        (
            {"modes.spare": None},
            {"experiments.+": request("d", "spare"), "constraints.+": link("cd", "c.end", "d.end")},
            "removed mode",
        ),
        (WITHOUT_A, {A + "note": "keep"}, "removed it"),
        (WITHOUT_A, {"constraints.+": link("ac", "a.end", "c.start")}, "removed request a"),
        (WITHOUT_A, {"experiments.c.waived_overlaps": {"a": "agreed"}}, "removed request a"),
        (WITHOUT_A, {"constraints.ab.waived": "agreed"}, "removed it"),
        (
            {"experiments.+": request("d", "m")},
            {"experiments.+": request("d", "n"), "constraints.+": link("cd", "c.end", "d.end")},
            "Both added",
        ),
        (MOVE, {A + "locked": True}, "locked"),
        ({A + "selected": False}, {A + "locked": True}, "locked"),
        (MOVE, {A + "outcome": "done"}, "marked as done"),
        (SWITCH, {A + "alternatives": None}, "alternatives"),
        (SWITCH, {A + "mode": "spare"}, "Both changed"),
        ({P + "contacts.0": None}, {P + "contacts.0.missed": True}, "removed it"),
        ({P + "contacts.0": contact(4)}, {P + "contacts.0.missed": True}, "missed"),
        ({P + "contacts.+": contact(15)}, {P + "contacts.+": contact(15.125)}, "overlap"),
        ({"epoch": "2008-09-02T00:00:00Z"}, {"epoch": "2008-09-03T00:00:00Z"}, "Both changed"),
    ],
)
def test_a_clash_gives_the_whole_of_one_side_or_of_the_other(ours, theirs, reason):
    for one, other in ((version(ours), version(theirs)), (version(theirs), version(ours))):
        merge = Merge(version(), one, other)
        (clash,) = merge.clashes
        assert reason in clash.reason
        assert all(row.ours != row.theirs for row in clash_rows(clash, Clock.of(one)))
        assert (merge.settled().plan, merge.settled({clash.key}).plan) == (one, other)


def test_a_run_that_is_past_for_the_other_side_is_not_moved_unasked():
    later = {"experiments.a.start": 10 * H, "experiments.a.end": 12 * H}
    merge = Merge(version(), version({"now": 3 * H}), version(later))
    (clash,) = merge.clashes
    assert clash.reason == "They changed a run that starts before our now."
    assert merge.settled().plan == version({"now": 3 * H})
    assert merge.settled({clash.key}).plan == version(later | {"now": 3 * H})


def test_only_the_changes_that_make_no_plan_are_held_back():
    theirs = {A + "window.1": 5 * H, A + "note": "x", "now": H}
    merge = Merge(version(), version({A + "window.0": 6 * H}), version(theirs))
    assert merge.settled().plan == version({A + "window.0": 6 * H, A + "note": "x", "now": H})


def test_namesakes_can_both_be_kept_each_with_its_links():
    theirs = {"experiments.+": request("d", "n"), "constraints.+": link("cd", "c.end", "d.end")}
    merge = Merge(version(), version({"experiments.+": request("d", "m")}), version(theirs))
    both = merge.keeping_both(merge.clashes[0])
    plan = both.settled().plan
    assert (both.clashes, {e.id: e.mode for e in plan.experiments[3:]}) == ([], {"d": "m", "d (2)": "n"})
    assert plan.constraints[1].experiments == {"c", "d (2)"}


@pytest.mark.parametrize(
    "move",
    [lambda plan: rebase(plan, plan.epoch + timedelta(hours=1)), lambda plan: shift_whole(plan, 3_600_000)],
)
def test_their_move_follows_a_new_epoch_as_the_rest_of_the_plan_did(move):
    for sides in ((move(version()), version(MOVE)), (version(MOVE), move(version()))):
        merge = Merge(version(), *sides)
        assert (merge.clashes, merge.settled().plan) == ([], move(version(MOVE)))


def test_computed_tables_are_computed_again_and_given_ones_clash():
    lit = {P + "site": {"latitude_deg": 0, "longitude_deg": 0}, P + "power.panel": {"rating_w": 5}}
    start = edited(small(), lit | {P + "power.heater": {"night_w": 1}})
    longer, larger = {"horizon": 60 * H}, {P + "power.panel.rating_w": 9, P + "power.heater.night_w": 2}
    base, ours, theirs, both = (
        with_sunlight(version(e, start)) for e in ({}, longer, larger, longer | larger)
    )
    merge = merge_of(base, ours, theirs)
    assert (merge.clashes, merge.settled().plan) == ([], both)
    given = version({P + "power.solar": [[0, 1]], P + "power.panel": None}, to_document(base))
    merge = merge_of(base, ours, given)
    assert merge.settled().plan == ours
    assert merge.settled({clash.key for clash in merge.clashes}).plan.probes[0].power.panel is None


def test_snapshots_of_one_name_are_both_kept():
    ours, theirs = (snapshots.take(version(edits), "Version 1") for edits in (MOVE, {"name": "other"}))
    merge = Merge(version(), ours, theirs)
    assert not merge.clashes
    assert {each.plan.name for each in merge.settled().plan.snapshots} == {ours.name, "other"}


def test_with_no_base_all_is_kept_and_every_other_difference_clashes():
    ours, theirs = (
        version({"experiments.c": None, A + "priority": 2}),
        replace(version(WITHOUT_A), teams=(Team("T"),)),
    )
    assert not (merge := Merge(None, ours, theirs)).clashes
    assert merge.settled().plan == version({A + "priority": 2, "teams": [{"id": "T"}]})
    merge = Merge(None, ours, version(MOVE))
    assert [clash.key[2] for clash in merge.clashes] == ["priority", "start"]
    assert merge.settled({clash.key for clash in merge.clashes}).plan == version(MOVE)
