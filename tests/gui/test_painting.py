"""Painting only reads. A fixture in `conftest` fails any test in which it starts propagation."""

import pytest
from PySide6.QtWidgets import QApplication

from netlander.examples import example
from netlander.gui.services import guard
from tests.gui.gantt.test_dragging import SHIFT
from tests.gui.monkey import look_at
from tests.gui.test_sweeps import infeasible_plan


def paint_everything(operator):
    with guard.raising():
        for title in operator.workspace.docks:
            operator.workspace.dock(title).raise_()
            QApplication.processEvents()
            look_at(operator.window)


def test_a_paint_event_that_runs_the_engine_is_caught(operator, monkeypatch):
    curves = operator.workspace.timeline.curves
    with monkeypatch.context() as patch:
        patch.setattr(curves.plots[0], "paint_pane", lambda *_: operator.session.editor.engine.balances(0))
        with pytest.raises(AssertionError, match=r"painting called Engine\.balances"), guard.raising():
            curves.grab()


def test_the_balances_of_each_probe_are_found_before_they_are_painted(operate):
    operator = operate(example())
    operator.run("balances")
    for probe in range(2):
        operator.session.selection.focus_probe(probe)
        paint_everything(operator)
        panes = operator.workspace.timeline.curves.panes()
        assert [bool(pane.subject.sheet) for pane in panes] == [True, True]


def test_conflicts_previews_and_drags_are_painted_without_propagation(operate):
    operator = operate(infeasible_plan(), background=True)
    session = operator.session
    operator.run("balances")
    operator.wait_for_background()
    operator.keys("F8")
    paint_everything(operator)
    session.preview_repair(session.results.conflicts[0].repairs[0].edit)
    paint_everything(operator)
    assert session.displayed_analysis is not session.analysis
    operator.press(operator.at("fixed", 22))
    operator.move(operator.at("fixed", 12), SHIFT)
    with guard.raising():  # No dock is raised, as that can take the focus, and so end the drag.
        for widget in (operator.window, *operator.workspace.panels.values()):
            look_at(widget)
    assert session.dragging.is_active
    operator.release(operator.at("fixed", 12))
