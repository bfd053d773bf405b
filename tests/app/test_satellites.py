"""A satellite from its file of elements to its next plan."""

import json
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from netlander import PlanError, Workbench, load
from netlander.cli import main
from netlander.examples import cubesat, example, template
from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.importing import import_data
from netlander.model.plan import Contact, Orbiter, Probe, Site
from netlander.model.plan_file import checked, save, to_document
from netlander.model.times.clock import TimeSystem
from netlander.model.units import DAY, HOUR
from netlander.planners.geometry import plan_visibility
from netlander.planners.monitor import Monitor
from netlander.resources.conditions.named import intervals_of
from netlander.resources.satellites.following import follow_orbits
from netlander.workbench.editor import Editor
from netlander.workbench.edits.roll_over import roll_over
from netlander.workbench.tables.draft import GENERAL, Draft
from netlander.workbench.tables.satellites import SATELLITES, STATIONS
from netlander.workbench.tables.table import values_of
from tests.resources.satellites.orbits import EPOCH, ORBITS, STATION, lines, plan_of

PAIR = ORBITS["sun-synchronous"]
TLE = "\n".join(("DEMO", *PAIR))
OTHER = "\n".join(("OTHER", *lines(51.6, 20, 0.0005, 10, 15.5, number=90002)))
OMM = {
    "OBJECT_NAME": "DEMO",
    "NORAD_CAT_ID": 90001,
    "EPOCH": "2025-03-01T00:00:00",
    "MEAN_MOTION": 15.15,
    "ECCENTRICITY": 0.001,
    "INCLINATION": 97.5,
    "RA_OF_ASC_NODE": 140,
    "ARG_OF_PERICENTER": 90,
    "MEAN_ANOMALY": 20,
    "BSTAR": 0.0001,
}


def imported(plan, text, **choices):
    return import_data(plan, text if isinstance(text, bytes) else text.encode(), Choices(**choices))


def risks(plan):
    return [f["message"] for f in Workbench(plan).report()["findings"] if f["kind"] in ("orbit", "relay")]


def with_probe(plan, **changes):
    return replace(plan, probes=(replace(plan.probes[0], **changes),))


def typed(plan, table, **cells):
    draft = Draft(plan, TimeSystem.UTC)
    draft.open(table)
    for column in table.columns:
        if column.key in cells:
            draft.type(draft.rows[0], column, cells[column.key])
    draft.open(None)
    return draft.plan


@pytest.mark.parametrize(
    "text",
    [
        TLE,
        TLE.encode("utf-16"),
        json.dumps(OMM),
        "\n".join(f"{key} = {value}" for key, value in OMM.items()),
        f"{','.join(OMM)}\n{','.join(map(str, OMM.values()))}",
        f"<omm><segment>{''.join(f'<{k}>{v}</{k}>' for k, v in OMM.items())}</segment></omm>",
    ],
    ids=["tle", "utf-16", "json", "kvn", "csv", "xml"],
)
def test_every_form_gives_the_same_elements_and_keeps_the_attitude(text):
    plan = imported(cubesat.template("Mine", EPOCH, DAY), text).plan
    assert to_document(plan)["probes"][0]["satellite"] == {
        "epoch": "2025-03-01T00:00:00Z",
        "mean_motion_rev_day": 15.15,
        "eccentricity": 0.001,
        "inclination_deg": 97.5,
        "node_deg": 140,
        "perigee_deg": 90,
        "mean_anomaly_deg": 20,
        "bstar": 0.0001,
        "number": "90001",
        "attitude": "box",
    }
    assert (to_document(plan)["version"], risks(plan)) == (2, [])


def test_a_set_finds_its_probe_or_says_why_not():
    plan, both = plan_of(PAIR), f"{OTHER}\n{TLE}"
    assert imported(plan, both).plan.probes[0].satellite == plan.probes[0].satellite
    assert [probe.id for probe in imported(plan, OTHER).plan.probes] == ["Sat", "OTHER"]
    assert "Sat was satellite 90001" in imported(plan, OTHER, probe="Sat").notes[0]
    assert imported(replace(plan, probes=(Probe("other"),)), both).plan.probes[0].satellite.number == "90002"
    for probes, text, only, cause in (
        ((Probe("P"),), both, "P", "sets for OTHER and DEMO"),
        ((Probe("P"), Probe("Q")), TLE, None, "could be for P and Q"),
        ((Probe("P", Site(0, 0)),), TLE, "P", "has a site"),
        (plan.probes, TLE.replace("97.5", "97.6"), None, "wrong checksum"),
        (plan.probes, both.replace("97.5", "97.6"), "Sat", "wrong checksum"),
        (plan.probes, PAIR[0], None, "no second line"),
    ):
        with pytest.raises(PlanError, match=cause):
            imported(replace(plan, probes=probes), text, probe=only)


def test_a_plan_that_cannot_be_is_refused():
    plan = plan_of(PAIR)
    for wrong, cause in (
        (with_probe(plan, site=Site(0, 0)), "not both"),
        (with_probe(plan, satellite=replace(plan.probes[0].satellite, eccentricity=0.2)), "into the Earth"),
        (replace(plan, horizon=401 * DAY), "up to 400 days"),
        (replace(plan, orbiters=(Orbiter("North"),)), "used twice"),
        (replace(plan, stations=(replace(STATION, min_elevation_deg=90.0),)), "should be below 90"),
    ):
        with pytest.raises(PlanError, match=cause):
            checked(wrong)


def test_from_a_hand_written_file_to_contacts_for_two_satellites(tmp_path, capsys):
    plan, path = plan_of(PAIR, 24), str(tmp_path / "plan.json")
    twin = replace(plan.probes[0].satellite, mean_anomaly_deg=25.0)
    save(replace(plan, probes=(*plan.probes, Probe("Twin", satellite=twin))), path)
    assert load(path).probes[0].power.solar
    for command in (["solar", "--rating", "20W"], ["visibility", "--min-elevation", "8"], ["contacts"]):
        assert main([*command, path, "-o", path]) == 0
    said, plan = capsys.readouterr().out.lower(), load(path)
    assert not {"sol", "sols", "mars", "orbiter"} & set(said.replace(",", " ").replace(".", " ").split())
    assert (plan.stations[0].min_elevation_deg, risks(plan)) == (8, [])
    contacts = sorted((c.start, c.end) for probe in plan.probes for c in probe.contacts)
    assert min(np.diff(np.ravel(contacts))[1::2]) >= 120_000
    alone = [span.end - span.start for span in plan.probes[0].visibility]
    assert sum(end - start for start, end in contacts) > sum(alone) - 20_000 * len(alone)
    first = plan.probes[0].visibility[0]
    shared = (Contact(first.start + 100_000, first.start + 160_000, "North"),)
    (risk,) = risks(replace(plan, probes=tuple(replace(p, contacts=shared) for p in plan.probes)))
    assert "North serves one probe at a time" in risk


def test_landers_and_satellites_in_one_plan_each_get_their_own_visibility():
    mars, earth = template.four_sites("Both", EPOCH, DAY), plan_of(PAIR, 24)
    both = replace(mars, probes=mars.probes + earth.probes, stations=earth.stations)
    seen = plan_visibility(both, 30.0, False, Monitor()).plan
    assert seen.probes[:-1] == plan_visibility(mars, 30.0, False, Monitor()).plan.probes
    assert seen.probes[-1].visibility == follow_orbits(earth).probes[0].visibility
    with pytest.raises(PlanError, match="need a ground station"):
        plan_visibility(replace(earth, stations=()), None, False, Monitor())


def test_old_elements_a_decay_and_stale_tables_are_risks():
    plan = follow_orbits(plan_of(PAIR))
    for days, words in ((30, "30 days old"), (-30, "30 days later")):
        (risk,) = risks(follow_orbits(replace(plan, epoch=EPOCH + timedelta(days))))
        assert words in risk
    solar, passes = risks(replace(plan, epoch=EPOCH + timedelta(minutes=20)))
    assert "Compute the solar power again" in solar
    assert "Compute the visibility again" in passes
    (risk,) = risks(follow_orbits(plan_of(lines(51.6, 20, 0.0005, 10, 16.3, drag="50000-2"), 240)))
    assert "decayed" in risk


@pytest.mark.parametrize("keeps_dates", [False, True])
def test_a_new_epoch_moves_sunlight_and_passes(keeps_dates):
    plan = follow_orbits(plan_of(PAIR, 24))
    draft = Draft(plan, TimeSystem.UTC)
    general = values_of(plan, (column.key for column in GENERAL))
    draft.set_general(general | {"epoch": EPOCH + timedelta(hours=1), "keeps_dates": keeps_dates})
    (old,), (new,) = plan.probes, draft.plan.probes
    assert new.visibility[0].start == old.visibility[0].start - HOUR
    assert intervals_of(draft.plan, new, "night")[1][0] == intervals_of(plan, old, "night")[1][0] - HOUR
    assert risks(draft.plan) == []


def test_the_tables_recompute_only_what_they_change():
    plan = follow_orbits(plan_of(PAIR))
    first, *_ = plan.probes[0].visibility
    plan = with_probe(plan, visibility=(first,), contacts=(Contact(first.start, first.end, "North"),))
    tumbling = typed(plan, SATELLITES, attitude="tumbling").probes[0]
    assert tumbling.visibility == (first,)
    assert tumbling.power.solar[0][1] == pytest.approx(plan.probes[0].power.solar[0][1] / 4, rel=1e-3)
    higher = typed(plan, STATIONS, id="Home", min_elevation_deg="10")
    assert {span.orbiter for span in higher.probes[0].visibility + higher.probes[0].contacts} == {"Home"}
    assert ["out of view" in risk for risk in risks(higher)] == [True]
    assert typed(plan, SATELLITES, epoch="").probes[0].satellite is None
    with pytest.raises(PlanError, match="give its inclination too"):
        typed(plan, SATELLITES, inclination_deg="")


@pytest.mark.parametrize("hours", [6, 24, 60])
def test_roll_over_keeps_a_heater_in_step_with_the_eclipses(hours):
    plan = follow_orbits(plan_of(PAIR, hours))
    heater = tuple((time, 0.0 if watts else 2.0) for time, watts in plan.probes[0].power.solar)
    plan = with_probe(plan, power=replace(plan.probes[0].power, base_w=heater))
    later = roll_over(Editor(plan).analysis, "Next", "all").plan
    (probe,), fresh = later.probes, follow_orbits(replace(plan_of(PAIR, hours), epoch=later.epoch)).probes[0]
    assert (probe.power.solar, probe.visibility) == (fresh.power.solar, fresh.visibility)
    for name, watts in (("night", 2), ("day", 0)):
        spans = [(start, end) for start, end in intervals_of(later, probe, name) if end - start > 120_000]
        inside = [time for start, end in spans for time in (start + 60_000, end - 60_000)]
        assert set(np.interp(inside, *zip(*probe.power.base_w, strict=True))) == {watts}


def test_the_example_is_open_and_has_more_requests_than_fit():
    plan = example("cubesat")
    report = Workbench(plan).report()
    assert (report["verdict"], risks(plan)) == ("open", [])
    assert not [each for each in report["findings"] if each["severity"] == "advice"]
    everything = tuple(replace(experiment, selected=True) for experiment in plan.experiments)
    assert Workbench(replace(plan, experiments=everything)).verdict == "infeasible"


def test_a_plan_on_mars_does_not_import_sgp4():
    code = (
        "import sys, netlander.examples as e, netlander as n, netlander.planners.geometry; n.load;"
        "n.Workbench(e.example()).report(); sys.exit('sgp4' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
