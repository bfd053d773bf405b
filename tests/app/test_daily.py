"""The daily loop on the command line: telemetry, outcomes, and the next uplink."""

import json

import openpyxl
import pytest

from netlander.cli import main
from tests import oracle
from tests.plans import HOUR, battery, bench, document, link, mode, random_daily_plan, request

MBIT = 10**6


def day(**more):
    """Each hour of a run takes 1 Wh and 3.6 Mbit. Each contact sends 3.6 Mbit."""
    zones = [{"id": name, "capacity_bit": 8 * MBIT, "initial_free_bit": 8 * MBIT} for name in ("img", "hk")]
    probes = [
        {
            "id": "P",
            "memory": {"capacity_bit": 80 * MBIT, "initial_free_bit": 80 * MBIT, "downlink_bps": 1000},
            "power": battery(20),
            "contacts": [{"start": at * HOUR, "end": (at + 1) * HOUR} for at in (4, 8, 12, 16)],
        },
        {"id": "Z", "memory": {"downlink_bps": 1, "zones": zones}},
    ]
    modes = [mode(name, HOUR, 9 * HOUR, power_w=1, data_rate_bps=1000) for name in ("camera", "radar")]
    experiments = [
        request("a", "camera", 0, 5 * HOUR, at=(HOUR, 3 * HOUR), team="T", group="g"),
        request("b", "radar", at=(7 * HOUR, 9 * HOUR), group="g"),
        request("c", "camera", at=(11 * HOUR, 14 * HOUR)),
        request("d", "radar", at=(20 * HOUR, 21 * HOUR)),
    ]
    return document(
        modes, experiments, probes, constraints=[link("k", "a.end", "d.start", 0)], version=2, **more
    )


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """Runs a command, and gives what it printed with the plan as it then is."""
    monkeypatch.chdir(tmp_path)

    def run(*words, plan=None, status=0):
        if plan or not (tmp_path / "p.json").exists():
            (tmp_path / "p.json").write_text(json.dumps(plan or day()))
        code, printed = main([words[0], "p.json", *words[1:]]), "".join(capsys.readouterr())
        assert code == status, printed
        return printed, json.loads((tmp_path / "p.json").read_text())

    return run


@pytest.mark.parametrize(
    "text",
    [
        "time,probe,charge (Wh),free memory (Mbit)\n2008-09-01T05:00:00Z,P,15,64\n",
        "UTC;Lander;SoC [%];Memory used (MB)\n2008-09-01 05:00;P;75;2\n",
        "t,spacecraft,battery_pct,mem_free_bytes,Battery voltage (V)\n2008-09-01T05:00Z,P,75,8000000,7\n",
        "Date,Time,Probe,Battery,Used memory\n2008-09-01,05:00,P,15000 mWh,20%\n",
        "time,probe,SoC (%),charge (Wh),free (kbit),used (kbit)\n5 h,P,75,15,64000,16000\n",
    ],
)
def test_telemetry_is_read_in_its_units_and_only_once(run, tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    printed, plan = run("import", "t.csv", "-o", "p.json")
    assert plan["probes"][0]["measurements"] == [{"time": 5 * HOUR, "charge_wh": 15, "free_bit": 64 * MBIT}]
    assert ("--move-now" in printed, "now" in plan) == (True, False)
    printed, again = run("import", "t.csv", "-o", "p.json", "--move-now")
    assert ("Not added twice" in printed, again) == (True, plan | {"now": 5 * HOUR})


def test_a_workbook_has_a_column_for_each_zone(run, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Time", "Probe", "Battery", "img free (Mbit)", "Used hk (%)"])
    book.active.append(["5 h", "Z", None, 3, 25])
    book.active.append(["6 h", "P", 0.5])
    book.active["C3"].number_format = "0%"
    book.save(tmp_path / "t.xlsx")
    _, plan = run("import", "t.xlsx", "-o", "p.json")
    assert [probe["measurements"] for probe in plan["probes"]] == [
        [{"time": 6 * HOUR, "charge_wh": 10}],
        [{"time": 5 * HOUR, "zones": {"img": 3 * MBIT, "hk": 6 * MBIT}}],
    ]


@pytest.mark.parametrize(
    ("columns", "cells", "cause"),
    [
        ("charge", "P,15", "has no unit"),
        ("memory (MB)", "P,1", "free or used"),
        ("charge (mAh)", "P,15", "no unit for Wh"),
        ("FREE MEMORY (MB)", "P,1", "ambiguous"),
        ("charge (Wh)", "P,21", "above the capacity"),
        ("charge (%)", "P,-1", "negative"),
        ("charge (Wh)", "Z,1", "no battery"),
        ("charge (Wh),battery (Wh)", "P,1,2", "both give charge"),
        ("free (Mbit),used (Mbit)", "P,10,10", "add up to"),
        ("img free (Mbit)", "Z,1", "no level for hk"),
        ("free (Mbit)", "Z,1", "has zones"),
        ("charge (Wh)", "P,1\n5 h,P,2", "another level"),
    ],
)
def test_doubtful_telemetry_is_refused(run, tmp_path, columns, cells, cause):
    (tmp_path / "t.csv").write_text(f"time,probe,{columns}\n5 h,{cells}\n")
    assert cause in run("import", "t.csv", "-o", "p.json", status=2)[0]


def test_check_gives_measured_against_predicted(run):
    plan = day(now=5 * HOUR)
    plan["probes"][0]["measurements"] = [{"time": 5 * HOUR, "charge_wh": 15, "free_bit": 76.4 * MBIT}]
    printed, _ = run("check", plan=plan)
    assert "measured 15 Wh, predicted 18 Wh: 3 Wh less" in printed
    assert "predicted 76.4 Mbit: as predicted" in printed


def test_a_prediction_is_the_level_without_that_measurement():
    count = 0
    for plan in (random_daily_plan(seed, hours=5, count=2) for seed in range(60)):
        if len(oracle.in_every_mode(plan)) > 1 or not (found := oracle.schedules(plan, HOUR)):
            continue
        dates = found[-1]
        for each in oracle.selected(plan):
            each["start"], each["end"] = dates[each["id"]]
        report = bench(plan).report()
        for probe in plan["probes"]:
            for reading in report["probes"][probe["id"]]["measurements"]:
                earlier = [each for each in probe["measurements"] if each["time"] < reading["time"]]
                blind = plan | {"probes": [probe | {"measurements": earlier}]}
                size, rows = oracle.levels(blind, dates, [reading["time"]])[probe["id"], reading["of"]]
                assert reading["predicted"] == pytest.approx(
                    [dict(rows)[reading["time"]]] * 2, abs=1e-9 * size
                )
                count += 1
    assert count > 20


def test_a_failed_run_is_requested_again_and_that_can_be_taken_back(run):
    _, plan = run("update", "-o", "p.json", "--now", "6h", "--failed", "a", "--missed", "P", "4h30")
    failed, *_, again = plan["experiments"]
    assert (failed["outcome"], failed["start"], failed["end"], failed.get("group")) == (
        "failed",
        HOUR,
        3 * HOUR,
        None,
    )
    assert (again["id"], again["window"], again["team"], again["group"]) == (
        "a again",
        [6 * HOUR, 24 * HOUR],
        "T",
        "g",
    )
    assert (plan["constraints"][0]["from"], plan["probes"][0]["contacts"][0]["missed"]) == (
        "a again.end",
        True,
    )
    assert run("update", "-o", "p.json", "--failed", "a")[1] == plan
    _, back = run("update", "-o", "p.json", "--unmark", "a", "--not-missed", "P", "4h", "--now", "none")
    assert back == run("update", "-o", "p.json", "--now", "none", plan=day())[1]


def test_a_request_that_floated_is_done_on_given_dates(run):
    plan = day()
    plan["experiments"] += [request(name, "radar", 0, 2 * HOUR) for name in ("ran", "late")]
    assert "--dates" in run("update", "-o", "p.json", "--done", "ran", plan=plan, status=2)[0]
    assert "after now" in run("update", "-o", "p.json", "--now", "6h", "--done", "b", status=2)[0]
    assert "nearest" in run("update", "-o", "p.json", "--missed", "P", "6h", status=2)[0]
    printed, plan = run(
        "update", "-o", "p.json", "--now", "6h", "--done", "a", "ran", "--dates", "ran", "2h", "2h10"
    )
    assert "Too late for 1 floating request: late." in printed
    assert [(e["id"], e["end"]) for e in plan["experiments"] if "outcome" in e] == [
        ("a", 3 * HOUR),
        ("ran", 7800),
    ]


def commands(path):
    rows = (line.split("\t") for line in path.read_text().splitlines() if line and line[0] != "#")
    return [(int(row[1]) // HOUR, row[3], row[6].lstrip("'")) for row in rows]


def test_a_command_list_covers_the_next_uplink_or_given_times(run, tmp_path):
    plan, out = day(now=3 * HOUR + 1), ("-o", "c.txt", "--format", "commands")
    plan["probes"][0]["contacts"][0]["missed"] = True
    plan["experiments"].append(request("free", "radar", 0, 24 * HOUR))
    printed, _ = run("export", *out, "--next-uplink", plan=plan)
    assert commands(tmp_path / "c.txt") == [
        *((8, "ON", "-"), (9, "OFF", "b"), (9, "OFF", "-"), (11, "ON", "c")),
        *((12, "ON", "-"), (13, "OFF", "-"), (14, "OFF", "c")),
    ]
    for words in (
        "Covers 2008-09-01T08:00:00Z to 2008-09-01T12:00:00Z",
        "on board already: b",
        "stretch (free)",
    ):
        assert words in printed
        assert words in (tmp_path / "c.txt").read_text()
    run("export", *out, "--from", "0", "--until", "7h30")
    assert commands(tmp_path / "c.txt") == [(4, "ON", "-"), (5, "OFF", "-"), (7, "ON", "b"), (9, "OFF", "b")]
    assert "cannot wait" in run("export", *out, "--from", "10h", status=1)[0]
    assert "still to come" in run("export", *out, "--until", "2h", status=2)[0]


def test_a_floating_request_that_the_uplink_is_too_late_for_stops_the_export(run):
    plan = day(now=5 * HOUR)
    plan["experiments"].append(request("early", "radar", 0, 7 * HOUR))
    export = ("export", "-o", "c.txt", "--format", "commands", "--next-uplink")
    assert "Dates are missing for 1" in run(*export, plan=plan, status=1)[0]
    assert "must start before this uplink (early)" in run(*export, "--force", plan=plan)[0]


def test_roll_over_releases_a_crossing_contact_once(run, tmp_path):
    printed, _ = run("roll-over", "-o", "next.json", "--at", "4h30")
    plan = json.loads((tmp_path / "next.json").read_text())
    assert "starts at 2008-09-01T04:30:00Z, and is valid" in printed
    assert oracle.memory_levels(plan, plan["probes"][0], {})[:3] == [
        *((0, 72.8 * MBIT), (HOUR / 2, 72.8 * MBIT), (HOUR / 2, 76.4 * MBIT))
    ]
