import csv
import json

import pytest

from netlander import load
from tests.gui.conftest import day_plan
from tests.thesis import thesis_plan


@pytest.fixture
def path(tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(day_plan()))
    return tmp_path / "day.json"


@pytest.fixture
def edited(operate, path):
    operator = operate(load(path), path)
    operator.drag("a", 3, 17)
    return operator


def test_save_writes_the_plan_and_clears_the_mark(edited, path):
    assert edited.window.isWindowModified()
    edited.keys("Ctrl+S")
    assert load(path).experiments[0].start == 11 * 3_600_000
    assert not edited.window.isWindowModified()


@pytest.mark.parametrize(
    ("answer", "stays", "hour"), [("Cancel", True, 2), ("Discard changes", False, 2), ("Save", False, 11)]
)
def test_closing_asks_about_unsaved_changes(edited, path, answer, stays, hour):
    edited.run("quit", answer)
    assert (edited.window.isVisible(), load(path).experiments[0].start) == (stays, hour * 3_600_000)


def test_a_bad_file_gets_one_message_and_leaves_the_plan(edited, tmp_path):
    (tmp_path / "bad.json").write_text('{\n"format" 1}')
    edited.run("open", tmp_path / "bad.json", "OK")
    (message,) = edited.said
    assert "bad.json: line 2" in message
    assert (edited.hours("a"), edited.session.editor.undo_label) == ((11, 13), "Move a")


def test_opening_starts_a_new_history_and_lists_recent_files(edited, path, tmp_path):
    (tmp_path / "thesis.json").write_text(json.dumps(thesis_plan(1)))
    edited.run("open", tmp_path / "thesis.json", "Discard changes")
    assert (len(edited.session.plan.experiments), edited.session.editor.undo_label) == (9, None)
    recent = edited.workspace.menus.submenus["Open &recent"]
    recent.aboutToShow.emit()
    edited.run(recent.actions()[1].trigger)
    assert edited.session.document.path == path


def test_a_save_that_fails_says_so_and_keeps_the_changes(edited, tmp_path):
    session = edited.session
    session.open_unsaved(session.plan, tmp_path / "gone" / "day.json", session.document.saved_plan)
    edited.run("save", "OK")
    assert "cannot be written" in edited.said[0]
    assert edited.window.isWindowModified()


def test_the_plan_is_exported_to_csv(edited, tmp_path):
    edited.run("export-csv", tmp_path / "out.csv", "OK")
    first, second, *_ = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert (first["id"], first["start"]) == ("a", "2008-09-01T11:00:00Z")
    assert (second["start"], second["earliest_start"]) == ("", "2008-09-01T14:00:00Z")
