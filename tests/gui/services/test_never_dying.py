"""No error in the window's code ends the process, or goes unseen."""

import importlib
import inspect
import json
import pkgutil
import subprocess
import sys
from pathlib import Path

import platformdirs
import pytest
from PySide6.QtWidgets import QToolBar

import netlander.gui
from netlander.examples import example
from netlander.gui.exchange import offscreen
from netlander.gui.gantt.view import GanttView
from netlander.gui.services import error_log, guard
from netlander.gui.window import user_settings
from tests.gui.conftest import day_plan


def overrides():
    for found in pkgutil.walk_packages(netlander.gui.__path__, "netlander.gui."):
        for cls in vars(importlib.import_module(found.name)).values():
            if inspect.isclass(cls) and cls.__module__ == found.name:
                qts = {name for base in cls.__mro__ if "PySide6" in base.__module__ for name in dir(base)}
                for name in qts:
                    method = inspect.getattr_static(cls, name, None)
                    is_ours = inspect.isfunction(method) and not method.__module__.startswith("pyqtgraph")
                    if is_ours and not name.startswith("__"):
                        yield f"{cls.__name__}.{name}", method


def test_every_override_of_a_method_of_qt_is_guarded():
    methods = dict(overrides())
    assert {"DraftModel.data", "GanttView.paintEvent", "Note.sizeHint", "_Delegate.createEditor"} <= {
        *methods
    }
    bare = [name for name, method in methods.items() if method.__code__.co_filename != guard.__file__]
    assert not bare, "put @guarded on their classes"


def test_each_fault_gets_one_dialog_and_the_log_and_so_does_a_crash():
    child = subprocess.run(
        [sys.executable, "-m", "tests.gui.faulty_window"],
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert child.stdout, child.stderr
    outcome = json.loads(child.stdout)
    log = Path(outcome["log"]).read_text("utf-8")
    assert (outcome["is_open"], len(outcome["said"])) == (True, 18)
    for name, dialogs in outcome["said"].items():
        assert (name, len(dialogs)) == (name, 1)
        assert f"planted in {name}" in dialogs[0]
        assert f"planted in {name}" in log
    assert log.count("ValueError: planted in paintEvent") == 1
    assert "faulty_window.py" in log.partition("Fatal Python error: Segmentation fault")[2]


def test_a_full_log_is_put_aside_at_the_start(monkeypatch):
    monkeypatch.setattr("faulthandler.enable", lambda file: file.close())
    error_log.write_log("x" * 2**20)
    error_log.start_log()
    sizes = {
        file.name: file.stat().st_size for file in Path(platformdirs.user_state_dir("netlander")).iterdir()
    }
    assert (sizes["errors.log"], sizes["errors.old.log"] > 2**20) == (0, True)


def test_a_picture_that_fails_in_painting_is_not_passed_off_as_whole(qtbot, monkeypatch):
    monkeypatch.setattr(GanttView, "_paint", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        offscreen.draw(example(), "png", "window")


def test_resetting_the_layout_brings_back_the_toolbar_and_the_curves(operator):
    toolbar, timeline = operator.window.findChild(QToolBar), operator.workspace.timeline
    operator.run("reset-layout")
    assert toolbar.isVisible()
    toolbar.toggleViewAction().trigger()
    timeline.splitter.setSizes([1, 0])
    operator.run("reset-layout")
    assert (toolbar.isVisible(), timeline.splitter.sizes()[1] > 100) == (True, True)


@pytest.mark.parametrize("is_by_choice", [False, True])
def test_a_saved_layout_hides_the_toolbar_only_by_choice(operate, is_by_choice):
    first = operate(day_plan())
    first.window.findChild(QToolBar).hide()
    first.window.close()
    if not is_by_choice:
        user_settings().remove("toolbar")
    assert operate(day_plan()).window.findChild(QToolBar).isVisible() != is_by_choice


def test_a_graph_that_was_hidden_while_requests_went_can_be_shown_in_a_drag(operator):
    graph, dock = operator.workspace.panels["Distance graph"], operator.workspace.docks["Distance graph"]
    operator.session.select([2])
    graph.grab()
    assert 2 in graph.view.navigator.scene.nodes
    dock.hide()
    operator.session.select([2, 3])
    operator.run("delete")
    operator.session.select([0])
    operator.keys("Ctrl+G", "Right")
    assert operator.session.dragging.bar
    graph.grab()
    assert set(graph.view.navigator.scene.nodes) == {0, 1}
