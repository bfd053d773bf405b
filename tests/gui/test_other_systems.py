"""What Windows and macOS need, simulated on any system."""

import os
import sys

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFontDatabase, QNativeGestureEvent, QPointingDevice
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QTextBrowser

from netlander import desktop
from netlander.examples import example
from netlander.gui.actions.key_names import native
from netlander.gui.editing.setup_dialog import SetupDialog
from netlander.gui.exchange import offscreen
from netlander.model.errors import PlanError
from netlander.workbench.edits.contact_edits import Which
from tests.gui.conftest import day_plan


@pytest.mark.parametrize(
    ("system", "platform"), [("win32", "windows"), ("darwin", "offscreen"), ("linux", "offscreen")]
)
def test_pictures_are_drawn_on_a_platform_that_has_fonts(monkeypatch, system, platform):
    monkeypatch.setenv("QT_QPA_PLATFORM", "minimal")
    monkeypatch.setattr(sys, "platform", system)
    monkeypatch.setattr(desktop, "require_libraries", lambda _: None)
    desktop.use_offscreen_qt()
    assert os.environ["QT_QPA_PLATFORM"] == platform


def test_drawing_a_picture_puts_no_window_on_the_screen(qtbot, monkeypatch):
    def is_on_screen(workspace, *_):
        return workspace.window.windowHandle().isVisible()

    monkeypatch.setattr(offscreen.pictures, "picture", is_on_screen)
    assert offscreen.draw(example(), "png", "window") is False


def test_without_fonts_no_picture_is_made(qtbot, monkeypatch):
    monkeypatch.setattr(QFontDatabase, "families", list)
    with pytest.raises(PlanError, match="no fonts"):
        offscreen.draw(example(), "pdf", "timeline")


def test_backspace_deletes_a_request_but_not_while_text_is_typed(operator):
    operator.click("fixed", 22)
    operator.keys("Ctrl+F", "F", "I", "Backspace")
    assert (operator.workspace.panels["Requests"].search.text(), len(operator.session.plan.experiments)) == (
        "f",
        4,
    )
    operator.keys("Ctrl+G", "Backspace")
    assert [each.id for each in operator.session.plan.experiments] == ["a", "b", "<i>spare</i>"]


def test_backspace_removes_a_contact_and_leaves_the_selected_request(operate):
    operator = operate(example())
    lanes, before = operator.workspace.timeline.relay, operator.session.plan
    operator.session.select([0])
    lanes.setFocus()
    lanes.chosen = Which(0, 0)
    operator.keys("Backspace")
    assert operator.session.plan.probes[0].contacts == before.probes[0].contacts[1:]
    assert operator.session.plan.experiments == before.experiments


def test_backspace_clears_a_cell(operator):
    dialog = SetupDialog(operator.window, operator.session, "Modes")
    dialog.view.setCurrentIndex(cell := dialog.model.index(0, 1))
    before = cell.data()
    QTest.keyClick(dialog.view, Qt.Key.Key_Backspace)
    assert (before, cell.data()) == ("camera", "")


@pytest.mark.parametrize(
    ("words", "on_a_mac"),
    [
        ("Ctrl+Shift+Z", "⇧⌘Z"),
        ("Ctrl++", "⌘+"),
        ("Alt+Left, Ctrl+click", "⌥Left, ⌘click"),
        ("Hold Ctrl; Del removes", "Hold ⌘; ⌫ removes"),
        ("Shift the Altitude, and Delete", "Shift the Altitude, and Delete"),
    ],
)
def test_keys_have_the_names_of_the_system(monkeypatch, words, on_a_mac):
    for system, expected in (("darwin", on_a_mac), ("win32", words), ("linux", words)):
        monkeypatch.setattr(sys, "platform", system)
        assert native(words) == expected


def test_on_a_mac_no_help_or_hint_speaks_of_ctrl_or_alt(operate, monkeypatch):
    monkeypatch.setattr("netlander.gui.actions.key_names.sys", type("System", (), {"platform": "darwin"}))
    operator = operate(day_plan())
    window, actions = operator.window, operator.workspace.menus.actions
    for page in ("shortcuts", "tutorial"):
        actions[page].trigger()
    pages = [page.toPlainText() for page in window.findChildren(QTextBrowser)]
    hints = [*(each.toolTip() for each in actions.values()), *(w.text() for w in window.findChildren(QLabel))]
    assert sum("⌘Z" in page for page in pages) == 2
    assert actions["save"].toolTip() == "Save (⌘S)"
    assert [words for words in (*pages, *hints) if "Ctrl" in words or "Alt+" in words] == []


def pinch(widget, at, growth):
    kind, device = Qt.NativeGestureType.ZoomNativeGesture, QPointingDevice.primaryPointingDevice()
    event = QNativeGestureEvent(kind, device, 2, at, at, widget.mapToGlobal(at), growth, QPointF())
    QApplication.sendEvent(widget, event)


@pytest.mark.parametrize("view", ["gantt", "curves", "relay"])
def test_a_pinch_zooms_time_about_the_fingers(operate, view):
    timeline = operate(example()).workspace.timeline
    axis, at = timeline.axis, QPointF(500, 10)
    span, time = axis.span, axis.time(500)
    for growth in (1.0, 1.0, -0.5):
        pinch(getattr(timeline, view), at, growth)
    assert (axis.span, axis.time(500)) == pytest.approx((span / 2, time))
