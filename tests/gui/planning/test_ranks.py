import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QHelpEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from netlander.gui.gantt.hints import contact_at, hint_at
from netlander.workbench.edits.contact_edits import Which
from tests.gui.conftest import LEFT, NONE
from tests.gui.editing.test_building import form
from tests.gui.planning.test_planners import finish
from tests.plans import HOUR, document, mode, request


def zoned_plan():
    """Unless `a` is served first in the first contact, it overflows at night."""
    zones = [
        {"id": name, "capacity_bit": 8 * HOUR, "initial_free_bit": 4 * HOUR} for name in ("a", "b", "<i>")
    ]
    contacts = [{"start": at * HOUR, "end": (at + 3) * HOUR, "orbiter": "O"} for at in (2, 16, 20)]
    probe = {"id": "P", "memory": {"downlink_bps": 1, "zones": zones}, "contacts": contacts}
    modes = [mode("camera", 6 * HOUR, data_rate_bps=1, zone="a"), mode("beacon", HOUR, during=["contact"])]
    requests = [request("night", "camera", at=(9 * HOUR, 15 * HOUR)), request("call", "beacon", 0, 12 * HOUR)]
    return document(modes, requests, [probe]) | {"version": 2}


def ranks(operator):
    return [contact.ranks for contact in operator.session.plan.probes[0].contacts]


def typing(*sequences):
    def answer(dialog):
        dialog.activateWindow()
        assert QTest.qWaitForWindowActive(dialog)
        for sequence in sequences:
            QTest.keySequence(dialog.windowHandle(), sequence)
            while dialog.copy.isDown():  # A mnemonic clicks slowly.
                QTest.qWait(10)
        assert not dialog.isVisible()

    return answer


def lanes_of(operator):
    lanes = operator.workspace.timeline.relay
    lanes.show_contact(Which(0, 1))
    QApplication.processEvents()
    return lanes


def test_the_planner_is_offered_only_with_zones_and_its_ranks_are_one_undo_step(operate, qtbot):
    plan = zoned_plan()
    operator = operate(document([], []))
    assert not operator.workspace.menus.actions["plan-ranks"].isVisible()
    operator = operate(plan | {"experiments": plan["experiments"][:1]})
    assert operator.workspace.menus.actions["plan-ranks"].isVisible()
    operator.run("plan-ranks", form())
    finish(operator, qtbot)
    assert "from 112% (a) to 87.5% (a)" in operator.workspace.proposal_bar.words.text()
    assert (operator.session.analysis.verdict, operator.session.displayed_analysis.verdict) == (
        "infeasible",
        "valid",
    )
    operator.run("accept")
    assert operator.session.analysis.verdict == "valid"
    operator.keys("Ctrl+Z")
    assert ranks(operator) == [{}, {}, {}]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (("Down", "Ctrl+Up"), (1, 0, 1)),
        (("Down", "Ctrl+Up", "Ctrl+Up", "Down", "Ctrl+Down"), (2, 0, 1)),
        (("Ctrl+End", "Up", "Ctrl+Home", "Down", "Ctrl+Up"), (1, 0, 0)),
        (("Alt+R", "Ctrl+A", "7"), (7, 0, 0)),
    ],
)
def test_ranks_are_edited_by_keyboard_and_copied_onwards(operate, keys, expected):
    operator = operate(zoned_plan())
    lanes = lanes_of(operator)
    operator.run(lambda: QTest.keyClick(lanes, Qt.Key.Key_Return), typing(*keys, "Alt+C", "Return"))
    wanted = dict(zip(("a", "b", "<i>"), expected, strict=True))
    assert ranks(operator) == [{}, wanted, wanted]
    operator.keys("Ctrl+Z")
    assert not operator.session.is_modified


def test_an_editor_that_is_cancelled_or_left_unchanged_edits_nothing(operate):
    operator = operate(zoned_plan())
    lanes = lanes_of(operator)
    at = lanes.box(Which(0, 1)).center().toPoint()
    operator.run(lambda: QTest.mouseDClick(lanes, LEFT, NONE, at), typing("Ctrl+Up", "Esc"))
    QApplication.sendEvent(lanes, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, at))
    menu = QApplication.activePopupWidget()
    menu.hide()
    operator.run(menu.actions()[0].trigger, typing("Ctrl+Up", "Ctrl+0", "Return"))
    assert not operator.session.editor.undo_label


def test_the_panel_and_the_chart_open_the_editor_and_the_hints_give_the_ranks(operate):
    operator = operate(zoned_plan())
    operator.workspace.go_to("Contacts")
    QApplication.processEvents()
    table, gantt = operator.workspace.panels["Contacts"].ranks, operator.gantt
    cell = table.visualItemRect(table.item(0, 0)).center()
    QTest.mouseClick(table.viewport(), LEFT, NONE, cell)
    operator.run(lambda: QTest.mouseDClick(table.viewport(), LEFT, NONE, cell), typing("Ctrl+Up", "Return"))
    words = "Served first: a; then b and <i>."
    assert (table.item(0, 1).text(), operator.session.analysis.is_infeasible) == (words, False)
    points = (QPointF(gantt.axis.x(3 * 3.6e6), y) for y in range(gantt.height()))
    at = next(point for point in points if contact_at(gantt.frame(), point))
    assert words in hint_at(gantt.frame(), at)
    operator.run(lambda: QTest.mouseDClick(gantt, LEFT, NONE, at.toPoint()), typing("Ctrl+End", "Return"))
    lanes = lanes_of(operator)
    at = lanes.box(Which(0, 0)).center().toPoint()
    QApplication.sendEvent(lanes, QHelpEvent(QEvent.Type.ToolTip, at, lanes.mapToGlobal(at)))
    assert "Served first: b and &lt;i&gt;; then a." in QToolTip.text()
    QToolTip.hideText()


def test_a_dragged_contact_keeps_its_ranks_and_windows_follow_it(operate):
    plan = zoned_plan()
    plan["probes"][0]["contacts"][0]["ranks"] = {"a": -1}
    operator = operate(plan)
    lanes, handle = lanes_of(operator), operator.window.windowHandle()

    def at(hours):
        return lanes.mapTo(operator.window, QPoint(round(lanes.axis.x(hours * 3.6e6)), 8))

    assert operator.box("call")[:2] == [2, 4]
    QTest.mousePress(handle, LEFT, NONE, at(3.5))
    QTest.mouseEvent(QTest.MouseAction.MouseMove, handle, Qt.MouseButton.NoButton, NONE, at(6.5))
    assert operator.box("call")[:2] == pytest.approx([5, 7], abs=0.1)
    QTest.mouseRelease(handle, LEFT, NONE, at(6.5))
    assert ranks(operator) == [{"a": -1}, {}, {}]
