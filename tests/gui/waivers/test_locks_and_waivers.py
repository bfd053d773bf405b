from pathlib import Path

import pytest
from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from netlander import load
from netlander.gui.exchange.pictures import picture
from netlander.gui.exchange.report.document import lay_out
from netlander.gui.gantt.hints import describe_task
from netlander.gui.timeline.verdict_strip import VerdictStrip
from netlander.model.waivers import all_waivers
from tests.gui.editing.test_building import confirm, form

PLAN = load(Path(__file__).parents[2] / "samples" / "daily-loop.json")
SHIFT = Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def day(operate):
    return operate(PLAN)


def status(operator):
    return operator.window.statusBar().currentMessage()


def select(operator, *names):
    operator.session.select(map(operator.task, names))
    operator.gantt.setFocus()


@pytest.mark.parametrize(
    ("name", "hour", "why"), [("locked", 10.5, "is locked"), ("running", 5.5, "has started")]
)
def test_a_frozen_bar_says_so_and_stays(day, name, hour, why):
    day.move(day.at(name, hour))
    assert day.gantt.cursor().shape() == Qt.CursorShape.ForbiddenCursor
    assert any(why in line for line in describe_task(day.session.analysis, day.task(name)))
    for _ in range(2):
        day.drag(name, hour, 20, SHIFT)
        assert why in status(day)
        day.keys("Right", "Shift+Right", "Ctrl+Right", "End", "R", "S", "[", "Del", "Ctrl+X", "Shift+B", "U")
    inspector = day.workspace.panels["Inspector"]
    day.type(inspector.entries["Start"], "20 h")
    assert why in inspector.error.text()
    assert day.session.plan == PLAN


def test_a_forced_drag_stops_at_now(day):
    day.drag("free", 19, 1, SHIFT)
    assert day.hours("free") == (6, 8)


def test_the_key_and_the_inspector_lock(day):
    select(day, "free", "spare")
    day.keys("K")
    assert [e.id for e in day.session.plan.experiments if e.locked] == ["locked", "free", "kept"]
    assert status(day) == "Left as it is: spare (not selected)."
    select(day, "free")
    day.workspace.panels["Inspector"].terms.locked.click()
    assert day.session.plan == PLAN


@pytest.mark.parametrize(
    ("command", "answers", "after"),
    [
        ("release", (), None),
        ("toggle", (), None),
        ("pack-right", (), (22, 24)),
        ("shift", (form(distance="1 h"),), (19, 21)),
    ],
)
def test_a_command_does_what_it_can_and_says_what_it_left(day, command, answers, after):
    select(day, "locked", "running", "free")
    day.run(command, *answers)
    assert (day.hours("locked"), day.hours("running"), day.hours("free")) == ((10, 12), (5, 7), after)
    assert "locked (locked)" in status(day)
    assert "running (has started)" in status(day)


def test_cut_takes_only_what_may_go(day):
    select(day, "locked", "beside")
    day.run("cut")
    assert [e.id for e in PLAN.experiments if e.id not in day.session.analysis.problem.index] == ["beside"]
    assert QApplication.clipboard().text().count("\n") == 2


def test_a_waiver_is_lifted_given_from_its_conflict_and_reworded(day):
    day.run("waivers")
    panel, findings = day.workspace.panels["Waivers"], day.workspace.panels["Findings"]
    panel.list.setCurrentRow(2)
    QApplication.processEvents()
    assert day.session.selection.tasks == [day.task("locked"), day.task("beside")]
    panel.buttons["Lift"].click()
    assert day.session.analysis.verdict == "infeasible"

    def answer(dialog):
        assert dialog.fields.entries["rule"].currentText().endswith("locked and beside (no conflict remains)")
        confirm(dialog)
        assert "needs a reason" in dialog.complaint.text()
        dialog.fields.entries["reason"].setText("<i>fine")
        confirm(dialog)

    day.run(findings.detail.repairs.waive.click, answer)
    strip = day.window.findChild(VerdictStrip)
    assert "safe, with 3 waivers" in strip.describe(QPoint(9, 9))
    assert "&lt;i&gt;fine" in strip.describe(QPoint(9, 9))
    panel.list.setCurrentRow(2)
    day.run(panel.buttons["Reason…"].click, form(reason="better"))
    assert all_waivers(day.session.plan)[2].reason == "better"


def test_a_link_of_the_selection_is_waived_and_then_marked(day):
    select(day, "done", "free")
    day.run("waive", form(reason="why not"))
    assert day.session.plan.constraints[1].waived == "why not"
    links = day.workspace.panels["Inspector"].links
    assert [links.item(row, 0).text()[:7] for row in range(links.rowCount())] == ["Waived:"] * 2
    assert day.session.analysis.lags_at(day.task("free")) == []  # The graph and Order are made of these.
    drawn = day.count(day.session.theme.risk)
    select(day)
    assert drawn > day.count(day.session.theme.risk)


def test_pictures_and_the_report_list_the_waivers(day):
    reason, owner = "<b>Dust</b> & wind, says the PI", QObject()
    assert reason in QImage.fromData(picture(day.workspace, "chart", "png")).text("Description")
    svg = picture(day.workspace, "chart", "svg").decode()
    assert "<b>" not in svg
    assert svg.count("says the PI") == 2
    words = [text.words for text in lay_out(day.session.analysis, owner)[0].texts]
    assert reason in words
    assert any("safe, with 3 waivers" in each for each in words)
