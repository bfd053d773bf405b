"""What `import` and `export` say, and which files a plan may replace."""

import json
from pathlib import Path

import pytest

from netlander import load
from netlander.cli import main
from tests.plans import HOUR, battery, document, link, mode, request

OPEN_MCT = json.dumps({"lane": [{"name": "x", "start": 0, "end": 1000, "type": "lane"}]})


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    requests = [request("a", "m", at=(0, HOUR)), request("b", "m"), request("c", "m", selected=False)]
    probe = {"id": "P", "power": battery(5), "contacts": [{"start": 0, "end": 600}]}
    plan = document([mode("m", HOUR)], requests, [probe], constraints=[link("l", "a.end", "b.start", 0)])
    Path("plan.json").write_text(json.dumps(plan))
    Path("in.csv").write_text("Name,Mode,Start,Duration (min),After\nx,m,2008-09-01T08:00+02:00,20,a + 1h\n")


def test_a_dry_run_shows_columns_and_rows_in_utc_and_writes_nothing(capsys):
    assert main(["import", "plan.json", "in.csv", "--dry-run", "-o", "out.json"]) == 0
    said = capsys.readouterr().out
    assert 'column 4, "Duration (min)": duration, ' in said
    assert "placed 2008-09-01T06:00:00Z to 2008-09-01T06:20:00Z, lasting 20 min" in said
    assert "x starts at least 1 h after a ends" in said
    assert not Path("out.json").exists()
    assert [main(["import", "plan.json", "in.csv", *more]) for more in (["--dry-run"], [])] == [0, 2]


@pytest.mark.parametrize(
    "held", [OPEN_MCT, "2 1\n0 3\n0 4\n", "PK\3\4\0", '{"x": {"format": "netlander-plan"}}']
)
@pytest.mark.parametrize(
    "command",
    [
        "import plan.json in.csv",
        "solve plan.json",
        "contacts plan.json",
        "visibility plan.json",
        "solar plan.json",
        "export plan.json --format plan",
        "handover --horizon 1min",
    ],
)
def test_a_plan_never_replaces_another_kind_of_file(command, held, capsys):
    Path("theirs").write_text(held)
    assert main([*command.split(), "-o", "theirs"]) == 2
    assert ("not a Netlander plan" in capsys.readouterr().err, Path("theirs").read_text()) == (True, held)


def test_another_tools_plan_is_not_replaced_by_what_is_made_of_it():
    Path("theirs.json").write_text(OPEN_MCT)
    Path("in.csv").write_text("id,mode\nnew,lane\n")
    assert main(["import", "theirs.json", "in.csv", "-o", "theirs.json"]) == 2
    assert Path("theirs.json").read_text() == OPEN_MCT
    assert main(["import", "theirs.json", "in.csv", "-o", "ours.json"]) == 0


@pytest.mark.parametrize("length", [0, 60, None])
def test_an_empty_file_or_a_plan_even_if_damaged_is_replaced(length):
    Path("out.json").write_text(Path("plan.json").read_text()[:length])
    assert main(["import", "plan.json", "in.csv", "-o", "out.json"]) == 0
    assert len(load("out.json").experiments) == 4


@pytest.mark.parametrize(
    ("name", "lost"),
    [
        ("csv", "1 contact, the settings of 1 mode and the power data of 1 probe"),
        ("dot", "1 candidate, 1 contact, the settings of 1 mode and the power data of 1 probe"),
        (
            "commands",
            "1 candidate, 1 floating experiment, 1 link, "
            "the settings of 1 mode and the power data of 1 probe",
        ),
        ("plan", None),
    ],
)
def test_an_export_says_what_it_leaves_out_of_this_plan(name, lost, capsys):
    assert main(["export", "plan.json", "-o", "out", "--format", name, "--force"]) == 0
    said = [line for line in capsys.readouterr().out.splitlines() if line.startswith("Left out")]
    assert said == ([f"Left out: {lost}."] if lost else [])
