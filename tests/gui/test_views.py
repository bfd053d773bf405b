import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QTabBar

from netlander.examples import example
from netlander.formats.opening import Opened
from netlander.gui.actions import menu_layout
from netlander.gui.exchange import offscreen
from netlander.gui.painting.theme import DARK, LIGHT
from netlander.gui.startup import Starter
from netlander.gui.window import MainWindow, user_settings
from tests.gui.conftest import LEFT
from tests.plans import HOUR, document, link, mode, request


def click_row(view, row, x=60):
    QTest.mouseClick(view.viewport(), LEFT, pos=QPoint(x, view.rowViewportPosition(row) + 8))


def test_the_list_of_requests_selects_and_deselects(operator):
    view = operator.workspace.panels["Requests"].view
    click_row(view, 3, x=9)
    assert operator.session.plan.experiments[3].selected
    click_row(view, 3, x=9)
    assert not operator.session.plan.experiments[3].selected
    operator.click("b", 10)
    assert [index.row() for index in view.selectionModel().selectedRows()] == [1]
    operator.type(operator.workspace.panels["Requests"].search, "RADAR q")
    assert operator.workspace.panels["Requests"].model.tasks == [3]


def test_the_inspector_edits_by_typing_and_keeps_what_it_refuses(operator):
    inspector = operator.workspace.panels["Inspector"]
    operator.click("b", 10)
    assert "because of link rest with a" in inspector.reasons.toPlainText()
    operator.type(inspector.entries["Start"], "2008-09-01T06:00Z")
    operator.type(inspector.entries["Duration"], "2h30")
    assert operator.hours("b") == (6, 8.5)
    operator.type(inspector.entries["End"], "teatime")
    assert operator.hours("b") == (6, 8.5)
    assert inspector.error.isVisible()
    assert '"teatime"' in inspector.error.text()
    assert inspector.entries["End"].text() == "teatime"
    inspector.links.item(0, 1).setText("3 h")
    QApplication.processEvents()
    assert operator.session.plan.constraints[0].min == 3 * 3_600_000
    assert operator.session.analysis.verdict == "infeasible"


def test_a_name_that_looks_like_html_stays_text(operator):
    operator.click("<i>spare</i>", 20)
    inspector, model = operator.workspace.panels["Inspector"], operator.workspace.panels["Requests"].model
    assert (inspector.title.text(), inspector.title.findChild(QLabel).textFormat()) == (
        "<i>spare</i>",
        Qt.TextFormat.PlainText,
    )
    assert "the window of <i>spare</i>" in inspector.reasons.toPlainText()
    assert model.index(3, 0).data(Qt.ItemDataRole.ToolTipRole).startswith("<qt>&lt;i&gt;spare")


def test_a_click_on_a_conflict_shows_its_cycle_in_every_view(operate):
    experiments = [request(name, name, 0, 9 * HOUR) for name in "abc"]
    links = [
        link("ab", "a.end", "b.start", 0),
        link("ba", "b.end", "a.start", 0),
        link("ac", "a.end", "c.start", 0),
    ]
    operator = operate(document([mode(name, 60) for name in "abc"], experiments, constraints=links))
    operator.gantt.axis.show(80e6, 81e6)
    click_row(operator.workspace.panels["Findings"].view, 0)
    graph = operator.workspace.panels["Distance graph"].view
    assert operator.count(LIGHT.conflict, graph) > 200
    assert (graph.subject.cycle.lags, graph.subject.graph.members) == ({0, 1}, [[0, 1], [2]])
    assert [node.is_outside for _, node in sorted(graph.navigator.scene.nodes.items())] == [
        False,
        False,
        True,
    ]
    assert operator.gantt.axis.start <= 0
    assert operator.workspace.panels["Inspector"].title.text() in "ab"


def test_a_picture_of_the_window_has_each_row_of_tabs_once(monkeypatch):
    def tabs(workspace, *_):
        bars = workspace.window.findChildren(QTabBar)
        return sorted(bar.tabText(0) for bar in bars if bar.isVisible())

    monkeypatch.setattr(offscreen.pictures, "picture", tabs)
    assert offscreen.draw(example(), "png", "window") == ["Requests"]


def test_a_click_on_the_strip_moves_the_focus(operator):
    strip = operator.workspace.timeline.strip
    QTest.mouseClick(strip, LEFT, pos=strip.chip(1).center().toPoint())
    assert (operator.session.selection.probe, operator.workspace.timeline.curves.panes()) == (1, [])


def test_theme_and_view_settings_are_remembered(operate):
    first = operate(example())
    first.keys("Ctrl+Shift+D", "B")
    first.run("time-lmst")
    first.workspace.docks["Distance graph"].close()
    first.window.close()
    second = operate(example())
    assert second.count(DARK.canvas) > 50_000
    assert (second.session.options.shows_balances, second.session.clock.title) == (True, "NL1 LMST")
    assert not second.workspace.panels["Distance graph"].isVisible()


@pytest.mark.parametrize(
    "plan", [document([], [], []), document([mode("m", 0)], [request("e", "m", 5, 5)], horizon=9)]
)
def test_every_view_and_key_copes_with_a_bare_plan(operate, plan):
    operator = operate(plan)
    operator.keys("Down", "Right", "Esc", "B", "F8", "Z", "+", "0", "Ctrl+PgDown", "C", ".", "P", "Ctrl+Z")
    assert not operator.window.grab().isNull()
    assert not operator.session.is_modified


def test_every_command_is_in_a_menu_and_no_two_share_a_key():
    listed = {item for items in (menu_layout.MENUS | menu_layout.SUBMENUS).values() for item in items}
    keys = [key for command in menu_layout.COMMANDS for key in command.keys.split("; ") if key]
    assert {command.id for command in menu_layout.COMMANDS} <= listed
    assert len(keys) == len(set(keys))


def test_the_window_shows_progress_until_the_engine_is_ready(qtbot):
    window = MainWindow(user_settings())
    qtbot.addWidget(window)
    window.show()
    starter = Starter(window, Opened(example(), None))
    assert window.progress.isVisible()
    assert "Netlander" in window.windowTitle()
    qtbot.waitUntil(lambda: hasattr(starter, "workspace"), timeout=300_000)
    assert starter.workspace.timeline.gantt.isVisible()
    window.close()
