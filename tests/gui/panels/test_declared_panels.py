"""Panels are data, and they find experiments and conflicts by id."""

from dataclasses import replace

from PySide6.QtWidgets import QApplication, QLineEdit

from netlander.formats.outgoing.catalogue import VIEWS
from netlander.gui import workspace
from netlander.gui.exchange.pictures import PANEL_VIEWS
from netlander.gui.panels.catalogue import PANELS
from netlander.gui.panels.panel import Panel
from netlander.workbench.runtime.worker import ConflictFound
from tests.gui.conftest import day_plan
from tests.gui.editing.test_building import form
from tests.gui.planning.test_planners import finish
from tests.plans import HOUR, document, mode, request


def test_docks_keep_the_names_that_saved_layouts_know(operator):
    assert {dock.objectName() for dock in operator.workspace.docks.values()} >= {
        *("Requests", "Inspector", "Distance graph", "Findings"),
        *("Order", "Trace", "Contacts", "Snapshots", "Planner's notes"),
    }


def test_every_panel_is_in_the_menus_and_its_key_gives_it_the_keyboard(operator):
    listed = [action.text() for action in operator.workspace.menus.submenus["&Panels"].actions()]
    assert listed == [*(panel.title for panel in PANELS), "Toolbar"]
    for panel in (panel for panel in PANELS if panel.go_key):
        dock = operator.workspace.dock(panel.title)
        dock.close()
        operator.keys(panel.go_key)
        assert dock.isVisible()
        assert dock.isAncestorOf(QApplication.focusWidget())


def test_a_panel_that_no_layout_names_opens_among_the_first_tabs(operate, monkeypatch):
    new = Panel("Added by a test", lambda host: QLineEdit(host.session.plan.name))
    monkeypatch.setattr(workspace, "PANELS", (*PANELS, new))
    operator = operate(day_plan())
    dock = operator.workspace.dock("Added by a test")
    assert dock.isHidden()
    operator.workspace.go_to("Added by a test")
    assert dock in operator.window.tabifiedDockWidgets(operator.workspace.dock("Requests"))
    assert QApplication.focusWidget().selectedText() == operator.session.plan.name


def test_each_view_of_the_command_line_is_a_panel_or_a_part_of_the_window():
    assert set(VIEWS) - set(PANEL_VIEWS) == {"timeline", "chart", "curves", "window"}


def test_a_note_selects_its_experiment_whatever_the_name(operate, qtbot):
    name = "a (priority 9) b"
    experiments = [request("a", "m", 0, HOUR, priority=5), request(name, "m", 0, HOUR, priority=1)]
    operator = operate(document([mode("m", HOUR)], experiments))
    operator.run("complete", form(goal="Choose what to keep, for the greatest priority"))
    finish(operator, qtbot)
    notes = operator.workspace.panels["Planner's notes"]
    assert (notes.count(), notes.visibleRegion().isEmpty()) == (1, False)
    notes.itemClicked.emit(notes.item(0))
    assert operator.session.selection.tasks == [1]


def test_the_repairs_follow_the_chosen_finding_whatever_its_words(operate):
    runs = [request(name, "m", at=(HOUR, 2 * HOUR)) for name in "ab"]
    runs += [request(name, "m", at=(5 * HOUR, 6 * HOUR)) for name in "cd"]
    operator = operate(document([mode("m", HOUR)], runs), background=True)
    operator.wait_for_background()
    session, repairs = operator.session, operator.workspace.panels["Findings"].detail

    def shown_for_each_finding():
        shown = set()
        for _ in range(2):
            operator.keys("F8")
            assert set(repairs.conflict.finding.tasks) == set(session.selection.finding.tasks)
            shown.add(frozenset(repairs.conflict.core.requests))
        return shown

    assert shown_for_each_finding() == {frozenset("ab"), frozenset("cd")}
    # Until the last conflict has come, the list holds the window's own findings, in its own words.
    conflicts = session.results.conflicts
    session.results.expect(session.plan, session.clock)
    for conflict in conflicts:
        session.results.take(ConflictFound(replace(conflict, finding=replace(conflict.finding, message="?"))))
    assert shown_for_each_finding() == {frozenset("ab"), frozenset("cd")}
