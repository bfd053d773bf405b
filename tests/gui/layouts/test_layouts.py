"""The chart gets the screen, and the other views take room only when they have a use for it."""

import pytest
from PySide6.QtCore import QByteArray, QPoint, QSettings, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTabBar

from netlander.examples import example
from netlander.gui.window import user_settings
from tests.gui.conftest import LEFT, day_plan

LAPTOP, DESK = (1366, 768), (1600, 950)
# Written by the first release, with the Inspector closed and the panels under the chart.
OLD_SETTINGS = "tests/samples/settings-1.ini"


def resized(operator, size):
    operator.window.resize(*size)
    QTest.qWait(30)
    assert operator.window.size().toTuple() == size
    return operator


def in_view(operator):
    """A tab that is behind another is moved off the window."""
    QTest.qWait(5)
    area = operator.window.rect()
    docks = operator.workspace.docks.items()
    return {title for title, dock in docks if dock.isVisible() and area.intersects(dock.geometry())}


def share(widget):
    return widget.width() * widget.height() / (widget.window().width() * widget.window().height())


@pytest.mark.parametrize("sizes", [[LAPTOP], [DESK], [LAPTOP, DESK], [(2560, 1400), LAPTOP]])
def test_the_chart_has_a_third_of_the_window_with_the_curves_under_it(operate, sizes):
    operator = operate(example())
    for size in sizes:
        resized(operator, size)
    curves = operator.workspace.timeline.curves
    for tasks in ([], [20]):
        operator.session.select(tasks)
        shown = in_view(operator)
        assert share(operator.gantt) >= 1 / 3
        assert curves.height() >= 180
        assert (
            curves.mapToGlobal(QPoint()).y()
            >= operator.gantt.mapToGlobal(operator.gantt.rect().bottomLeft()).y()
        )
        assert ("Distance graph" in shown) == (sizes[-1] == DESK)


def test_a_panel_with_nothing_to_say_takes_no_room_and_the_chart_does_not_move(operator):
    before = in_view(operator), operator.gantt.geometry()
    assert before[0] == {"Requests", "Distance graph"}
    assert all(operator.workspace.docks[title].isHidden() for title in ("Snapshots", "Planner's notes"))
    operator.click("a", 3)
    assert (in_view(operator), operator.gantt.geometry()) == ({*before[0], "Inspector"}, before[1])
    operator.session.select([])
    assert (in_view(operator), operator.gantt.geometry()) == before


def test_a_panel_that_was_closed_stays_closed_when_it_has_something_to_say(operator):
    operator.session.select([0])
    operator.workspace.docks["Inspector"].close()
    operator.session.select([])
    operator.session.select([1])
    assert "Inspector" not in in_view(operator)
    operator.keys("F2")
    assert "Inspector" in in_view(operator)


@pytest.mark.parametrize("size", [LAPTOP, DESK])
def test_each_named_layout_shows_its_views(operator, size):
    resized(operator, size).keys("Ctrl+2")
    assert in_view(operator) == {"Distance graph", "Trace"}
    assert share(operator.workspace.panels["Distance graph"]) > 0.28
    operator.keys("Ctrl+3")
    assert (in_view(operator), operator.session.options.shows_all_probes) == ({"Contacts", "Requests"}, True)
    operator.session.open(example(), None)
    operator.keys("Ctrl+3")
    assert in_view(operator) == {"Findings", "Requests"}
    operator.keys("Ctrl+1")
    assert ("Requests" in in_view(operator), operator.session.options.shows_all_probes) == (True, False)
    assert share(operator.gantt) >= 1 / 3


def test_one_key_fills_the_window_with_any_view_and_puts_it_back(operator):
    workspace = operator.workspace
    operator.session.select([0])
    for title in (None, "plots", *workspace.docks):
        if title in workspace.docks:
            workspace.go_to(title)
        view = {None: operator.gantt, "plots": workspace.timeline.curves}.get(title) or workspace.panels[
            title
        ]
        if title not in workspace.docks:
            view.setFocus()
        before = in_view(operator), view.size(), operator.gantt.size()
        operator.keys("F11")
        assert in_view(operator) == {title} & set(workspace.docks)
        assert share(view) > 0.65, title
        operator.keys("F11")
        assert (in_view(operator), view.size(), operator.gantt.size()) == before


def test_a_click_on_a_tab_chooses_the_view_that_fills_the_window(operator):
    (bar,) = (
        bar
        for bar in operator.window.findChildren(QTabBar)
        if bar.isVisible() and bar.tabText(0) == "Requests"
    )
    at = bar.mapTo(operator.window, bar.tabRect(1).center())
    QTest.mouseClick(operator.window.windowHandle(), LEFT, pos=at)
    operator.keys("F11")
    assert in_view(operator) == {"Findings"}
    operator.keys("Ctrl+G")
    assert (operator.gantt.isVisible(), QApplication.focusWidget()) == (True, operator.gantt)


def test_a_divider_that_was_moved_stays_there_and_is_remembered(operate):
    first = operate(day_plan())
    QTest.qWait(10)
    handle, timeline = first.window.windowHandle(), first.workspace.timeline
    grip = QPoint(timeline.geometry().right() + 3, 400)
    QTest.mouseMove(handle, grip)
    QTest.mousePress(handle, LEFT, pos=grip)
    QTest.mouseMove(handle, grip - QPoint(150, 0))
    QTest.qWait(10)
    QTest.mouseRelease(handle, LEFT, pos=grip - QPoint(150, 0))
    first.session.select([0])
    QTest.qWait(10)
    width = timeline.width()
    assert abs(width - (grip.x() - 152)) < 6
    first.keys("F11")
    first.window.close()
    second = operate(day_plan())
    second.session.select([0])
    assert "Inspector" in in_view(second)
    assert abs(second.workspace.timeline.width() - width) < 6
    second.run("reset-layout")
    assert second.workspace.timeline.width() > width + 140


def test_the_named_layout_is_remembered(operate):
    first = operate(day_plan())
    first.keys("Ctrl+2")
    first.window.close()
    assert in_view(operate(day_plan())) == {"Distance graph", "Trace"}


def test_the_settings_of_the_first_release_keep_their_switches_and_get_the_new_layout(operate, pytestconfig):
    settings = user_settings()
    old = QSettings(str(pytestconfig.rootpath / OLD_SETTINGS), settings.format())
    for key in old.allKeys():
        settings.setValue(key, old.value(key))
    assert isinstance(settings.value("docks"), QByteArray)
    operator = operate(example())
    assert (operator.session.theme.name, operator.session.clock.title) == ("dark", "UTC")
    assert in_view(operator) == {"Requests", "Distance graph"}
    assert share(operator.gantt) >= 1 / 3


def test_damaged_settings_give_the_default_layout(operate):
    settings = user_settings()
    for key in ("layout/name", "layout/docks", "layout/splitter", "colouring", "time", "compact"):
        settings.setValue(key, QByteArray(b"\x00\xffnonsense"))
    assert in_view(operate(day_plan())) == {"Requests", "Distance graph"}


def test_a_tab_stands_for_the_title_until_handles_are_asked_for(operator):
    dock = operator.workspace.docks["Requests"]
    QTest.qWait(5)
    assert dock.widget().y() == 0
    operator.run("titles")
    QTest.qWait(5)
    assert dock.widget().y() > 10
    assert dock.features() & dock.DockWidgetFeature.DockWidgetMovable
    assert operator.window.dockWidgetArea(dock) == Qt.DockWidgetArea.RightDockWidgetArea
