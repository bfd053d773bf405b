import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import platformdirs
import pytest

from netlander import Workbench, load
from netlander.formats.recovery import Journal, recover
from netlander.gui.services.error_handler import ErrorHandler
from netlander.model import plan_file
from netlander.model.editing.edits import Edit
from tests.gui.conftest import day_plan

ROOT = Path(__file__).parents[3]
posix = pytest.mark.skipif(os.name != "posix", reason="it needs signals and resource limits")
WINDOW = """
import os, signal, sys, platformdirs
from pathlib import Path
platformdirs.user_state_dir = lambda name: sys.argv[2]
from netlander import load
from netlander.gui.services.finishing_client import FinishingClient
from netlander.gui.services.worker_client import WorkerClient
from tests.gui.conftest import Operator
WorkerClient.submit = FinishingClient.submit = lambda *_: None
def die(*_): os.kill(os.getpid(), signal.SIGKILL)
operator = Operator(load(sys.argv[1]), Path(sys.argv[1]))
operator.drag("a", 3, 17)
operator.drag("fixed", 22, 23.9)
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(day_plan()))
    return tmp_path / "day.json"


def run_and_die(path, ending):
    line = [sys.executable, "-c", WINDOW + ending, str(path), platformdirs.user_state_dir("netlander")]
    result = subprocess.run(line, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == -signal.SIGKILL, result.stderr


@posix
@pytest.mark.parametrize(
    "ending",
    [
        "operator.session.editor.engine._analyse = die; operator.drag('a', 12, 5)",
        "os.fsync = die; operator.keys('Ctrl+S')",
    ],
    ids=["mid-edit", "mid-save"],
)
def test_a_killed_window_loses_nothing(operate, path, ending):
    before = path.read_bytes()
    run_and_die(path, ending)
    assert path.read_bytes() == before
    operator = operate(day_plan())
    operator.run(operator.workspace.autosave.offer, "Recover them")
    assert (operator.hours("a"), operator.hours("fixed")) == ((11, 13), (22, 24))
    assert (operator.window.isWindowModified(), operator.session.editor.undo()) == (True, False)
    operator.run("save")
    assert load(path) == operator.session.plan
    assert list(operator.workspace.autosave.journal.file.parent.glob("*.jsonl")) == []


def test_the_copy_of_a_window_that_is_still_open_is_not_offered(operate):
    first = operate(day_plan())
    first.drag("a", 3, 17)
    second = operate(day_plan())
    second.run(second.workspace.autosave.offer)
    assert (second.said, first.workspace.autosave.journal.file.exists()) == ([], True)


def test_a_recovery_copy_of_version_1_opens_without_its_torn_last_line():
    found = recover(ROOT / "tests/samples/recovery-1.jsonl")
    assert [e.placement for e in found.plan.experiments] == [(5000, 15000)]


@posix
def test_a_full_disk_leaves_the_old_file_whole(path):
    import resource

    before, bench, limits = (
        path.read_bytes(),
        Workbench(load(path)),
        resource.getrlimit(resource.RLIMIT_FSIZE),
    )
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            bench.save(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])


@pytest.mark.parametrize(("answer", "name"), [("Cancel", "Theirs"), ("Overwrite", "Test")])
def test_a_file_changed_by_someone_else_is_not_overwritten_unasked(operate, path, answer, name):
    operator = operate(load(path), path)
    operator.drag("a", 3, 17)
    path.write_text(json.dumps(day_plan() | {"name": "Theirs"}))
    operator.run("save", answer)
    assert load(path).name == name


def test_an_unexpected_error_is_shown_and_logged_and_the_plan_is_kept(operator, qtbot):
    operator.drag("a", 3, 17)
    error_handler = ErrorHandler(operator.window)
    error_handler.workspace = operator.workspace
    operator.run(lambda: (error_handler.report(KeyError, KeyError("planted"), None), qtbot.wait(50)), "OK")
    log = Path(platformdirs.user_state_dir("netlander")) / "errors.log"
    assert ("planted" in log.read_text(), str(log) in operator.said[0]) == (True, True)
    assert (operator.hours("a"), operator.session.editor.undo_label) == ((11, 13), "Move a")


def test_view_settings_are_remembered(operate):
    first = operate(day_plan())
    first.run("compact")
    first.run("time-utc")
    first.workspace.docks["Inspector"].close()
    first.window.close()
    second = operate(day_plan())
    assert (second.gantt.is_compact, second.session.clock.title) == (True, "UTC")
    assert second.workspace.docks["Inspector"].isHidden()


@pytest.mark.parametrize("is_changed_since", [False, True])
@pytest.mark.parametrize("was_written", [False, True])
@pytest.mark.parametrize("items_a_step", [1, 3, 1000])
def test_a_recovered_plan_knows_whether_its_file_has_changed(
    path, was_written, is_changed_since, items_a_step, monkeypatch
):
    monkeypatch.setattr("netlander.formats.recovery._SLICE", items_a_step)
    saved, journal = load(path), Journal(path.with_suffix(".jsonl"))
    if was_written:
        # It is read back as a float.
        saved = replace(saved, experiments=tuple(replace(e, priority=2) for e in saved.experiments))
        plan_file.save(saved, path)
    while journal.prepare(path, saved):
        assert not journal.file.exists()
    edited = Edit({1: replace(saved.experiments[1], start=0, end=7_200_000)}).apply(saved)
    journal.record(edited, path, saved)
    if is_changed_since:
        plan_file.save(replace(saved, name="Theirs"), path)
    found = recover(journal.file)
    assert (found.plan, found.on_disk) == (edited, None if is_changed_since else saved)
