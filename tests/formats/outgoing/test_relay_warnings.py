"""Broken relay rules go with the plan, into and out of every format."""

import json
from pathlib import Path

import openpyxl
import pytest

from netlander import load
from netlander.cli import main
from netlander.formats.outgoing.catalogue import FORMATS
from tests.plans import document, mode, request

OVERLAP = "P has one antenna, but two of its contacts overlap"


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(*contacts, at=(0, 10)):
        memory = {"capacity_bit": 100, "initial_free_bit": 100, "downlink_bps": 1}
        records = [dict(zip(("start", "end", "orbiter"), contact, strict=False)) for contact in contacts]
        probe = {"id": "P", "memory": memory, "contacts": records}
        plan = document([mode("m", 10)], [request("e", "m", 0, 100, at=at)], [probe], 100)
        Path("plan.json").write_text(json.dumps(plan))

    write((40, 50, "North"), (45, 60, "South"))
    return write


def exported(name, *options):
    assert main(["export", "plan.json", "-o", name, *options]) == 0
    return Path(name)


def radio(path):
    rows = [line.split("\t") for line in path.read_text().splitlines()]
    return [(int(row[1]), row[3], row[6]) for row in rows if row[4:5] == ["radio"]]


def test_check_lists_the_risk_of_a_valid_plan(write, capsys):
    assert main(["check", "plan.json"]) == 0
    out = capsys.readouterr().out
    assert "Verdict: valid." in out
    assert OVERLAP in out


@pytest.mark.parametrize("name", FORMATS)
def test_every_export_warns(write, capsys, name):
    path = exported(f"out.{FORMATS[name].suffix}")
    assert f"Relay warning: {OVERLAP}" in capsys.readouterr().out
    if name == "xlsx":
        assert OVERLAP in str(list(openpyxl.load_workbook(path)["Plan"].values))
    elif name == "png":
        from PySide6.QtGui import QImage

        assert QImage(str(path)).text("Title").endswith("verdict valid, 1 broken relay rule")
    elif name in ("pdf", "svg"):
        assert b"1 broken relay rule" in path.read_bytes().replace(b"\0", b"")
    elif name != "plan":
        assert OVERLAP in path.read_text("utf-8")


@pytest.mark.parametrize("name", [name for name, own in FORMATS.items() if not own.needs_qt])
def test_a_plan_that_breaks_no_rule_says_nothing_of_them(write, capsys, name):
    write((40, 50, "North"), (50, 60, "South"))
    assert b"relay" not in exported(f"out.{FORMATS[name].suffix}").read_bytes().lower()
    assert "relay" not in capsys.readouterr().out.lower()


def test_the_command_list_starts_with_the_warning_and_holds_both_contacts(write):
    path = exported("out.txt")
    assert path.read_text().startswith(f"# RELAY WARNING: {OVERLAP}")
    assert radio(path) == [
        (40, "ON", "North"),
        (45, "ON", "South"),
        (50, "OFF", "North"),
        (60, "OFF", "South"),
    ]


def test_a_forced_list_says_that_first(write):
    write((40, 50), (45, 60), at=None)
    lines = exported("out.txt", "--force").read_text().splitlines()
    assert [line.partition(":")[0] for line in lines[:2]] == ["# FORCED", "# RELAY WARNING"]


def test_no_contact_vanishes_from_a_command_list(write):
    write((-5, 5, "A"), (5, 9, "B"), (20, 20, "C"), (100, 110, "D"))
    path = exported("out.txt")
    assert radio(path) == [
        *((0, "ON", "A"), (5, "OFF", "A"), (5, "ON", "B"), (9, "OFF", "B"), (20, "ON", "C"), (20, "OFF", "C"))
    ]
    assert "# Cut to the horizon: the contact with A from 2008-08-31T23:59:55Z" in path.read_text()
    assert "not commanded: the contact with D from 2008-09-01T00:01:40Z" in path.read_text()


def test_a_table_with_a_warning_imports_again_unchanged(write):
    assert main(["import", "plan.json", str(exported("out.csv")), "-o", "back.json"]) == 0
    assert load("back.json") == load("plan.json")


def test_an_import_warns_first_of_what_it_breaks(write, capsys):
    write(*[(0, 10)] * 7)
    Path("in.csv").write_text("start,end,orbiter\n70,80,East\n75,90,West\n")
    assert main(["import", "plan.json", "in.csv", "--as", "contacts", "-o", "out.json"]) == 0
    _, first, *_, last = capsys.readouterr().out.partition("Read as")[0].splitlines()
    assert first.startswith(f"Relay warning: {OVERLAP}")
    assert ("East" in first, "7 broken relay rules in all" in last) == (True, True)
