"""Now, measurements and what really happened, through the window."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from netlander.gui.exchange.report.document import lay_out
from netlander.gui.gantt.frame import RULER
from netlander.model.plan import Measurement
from netlander.model.plan_file import from_document
from netlander.model.times.clock import TimeSystem
from netlander.workbench.edits.contact_edits import Which
from netlander.workbench.edits.fields import FIELDS
from netlander.workbench.engine import Engine
from netlander.workbench.tables.draft import GENERAL, Draft
from netlander.workbench.tables.measurements import MEASUREMENTS
from netlander.workbench.tables.memory import ZONES
from netlander.workbench.tables.probes import CONTACTS
from netlander.workbench.tables.table import values_of
from tests.app.test_daily import MBIT, commands, day
from tests.gui.conftest import LEFT
from tests.gui.editing.test_building import confirm, form
from tests.plans import HOUR, request

H = 1000 * HOUR


@pytest.fixture
def operator(operate):
    return operate(day(now=6 * HOUR))


def test_now_is_typed_pointed_at_and_cleared(operate):
    plan = day()
    plan["experiments"].append(request("late", "radar", 0, 2 * HOUR))
    operator = operate(plan)
    session, gantt = operator.session, operator.gantt
    line, beside = (QPoint(gantt.axis.pixel(6 * H) - left, RULER + 60) for left in (0, 9))
    before = operator.colour(line), operator.colour(beside)
    operator.run("set-now", form(now="2008-09-01T06:00:00Z"), "OK")
    assert (session.plan.now, session.editor.undo_depth) == (6 * H, 1)
    assert "Too late for 1 floating request: late." in operator.said[-1]
    assert operator.colour(line) == session.theme.text
    assert operator.colour(beside) != before[1]
    operator.run("now-from-clock", "OK")
    assert "outside the plan" in operator.said[-1]
    operator.run("clear-now")
    assert (operator.colour(line), operator.colour(beside)) == before
    gantt.axis.set_cursor(1.0 * H)
    operator.keys("N")
    assert session.plan.now == H


def test_a_measurement_is_entered_beside_its_prediction(operator):
    session, curves = operator.session, operator.workspace.timeline.curves

    def answer(dialog):
        assert "Charge (predicted: 18 Wh)" in [label.text() for label in dialog.findChildren(QLabel)]
        form(time="7h", energy="75%")(dialog)

    operator.run("measure", answer)
    assert (session.plan.probes[0].measurements, session.plan.now) == ((Measurement(7 * H, 15.0),), 7 * H)
    pane = next(pane for pane in curves.panes() if pane.subject.key == "energy")
    at = QPoint(curves.axis.pixel(7 * H), pane.top + round(pane.y(15.0)))
    assert operator.colour(at, curves) == session.theme.downstream
    assert curves._hint(QPointF(at))[0].endswith("measured 15 Wh, predicted 18 Wh: 3 Wh less")
    words = [text.words for page in lay_out(session.analysis, operator.window) for text in page.texts]
    assert {"P: measurements", "3 Wh less", "Now"} <= set(words)
    operator.run("measure", form(probe="Z", **{"memory:img": "1 Mbit", "memory:hk": "50%"}))
    assert session.plan.probes[1].measurements[0].zones == {"img": MBIT, "hk": 4 * MBIT}
    assert session.editor.undo_depth == 2


def test_measured_memory_needs_its_unit(operator):
    def answer(dialog):
        dialog.fields.entries["memory"].setText("40")
        confirm(dialog)
        assert "give the unit" in dialog.complaint.text()
        dialog.fields.entries["memory"].setText("40 Mbit")
        confirm(dialog)

    operator.run("measure", answer)
    assert operator.session.plan.probes[0].measurements[0].free_bit == 40 * MBIT


def test_the_inspector_shows_the_durations_asked_for_of_a_run_that_is_over():
    plan = day(now=6 * HOUR)
    plan["experiments"][0]["outcome"] = "done"
    analysis = Engine(from_document(plan)).analysis
    assert [FIELDS[name].show(analysis, 0) for name in ("Shortest", "Duration", "Longest")] == [
        "1 h",
        "2 h",
        "9 h",
    ]


def test_telemetry_is_imported_with_now(operator, tmp_path):
    (path := tmp_path / "t.csv").write_text("time,probe,charge (%)\n9 h,P,50\n")

    def answer(dialog):
        assert "Move now to the last measurement" in dialog.notes.toPlainText()
        dialog.settings.moves_now.click()
        dialog.go.click()

    operator.run("import", path, answer)
    plan = operator.session.plan
    assert (plan.probes[0].measurements, plan.now) == ((Measurement(9 * H, 10.0),), 9 * H)


def test_a_level_that_was_too_low_is_history(operate):
    plan = day()
    plan["probes"][0]["power"]["reserve_wh"] = 5
    plan["probes"][0]["measurements"] = [{"time": t * HOUR, "charge_wh": wh} for t, wh in ((4, 1), (6, 20))]
    plan["probes"][1]["measurements"] = [
        {"time": t, "zones": {"img": t * 4 * MBIT, "hk": 8 * MBIT}} for t in (0, 1)
    ]
    operator = operate(plan)
    session, timeline = operator.session, operator.workspace.timeline
    assert operator.count(session.theme.conflict) > 50
    operator.run("set-now", form(now="6h"))
    assert session.analysis.verdict == "valid"
    assert (
        operator.count(session.theme.conflict)
        == operator.count(session.theme.conflict, timeline.overview)
        == 0
    )
    timeline.focus_probe(1)
    assert [peak.worst for peak in timeline.curves.panes()[0].subject.peaks] == [0.5, 0]


def test_runs_are_marked_and_unmarked_in_one_step_each(operator):
    session, first = operator.session, operator.session.plan
    session.select([operator.task("a")])
    operator.run("mark-done", form(end="3h30"))
    assert (operator.hours("a"), session.plan.experiments[0].outcome) == ((1, 3.5), "done")
    assert "done" in operator.workspace.panels["Inspector"].subtitle.text()
    assert operator.colour(operator.at("a", 3.3)) == session.theme.good
    operator.run("undo")
    session.select([operator.task("a"), operator.task("b")])
    operator.run("mark-failed", form(moves_now=True))
    assert [e.id for e in session.plan.experiments if e.state == "floating"] == ["a again", "b again"]
    assert (session.plan.now, session.editor.undo_depth) == (9 * H, 1)
    operator.run("unmark")
    assert session.plan == replace(first, now=9 * H)


def test_a_contact_is_marked_as_missed_from_the_chart_the_panel_and_the_menu(operator):
    session, gantt = operator.session, operator.gantt
    at = QPoint(gantt.axis.pixel(4.5 * H), RULER + 3)
    QApplication.sendEvent(
        gantt, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, gantt.mapToGlobal(at))
    )
    menu = QApplication.activePopupWidget()
    actions = {action.text(): action for action in menu.actions()}
    assert not actions["Remove"].isEnabled()
    actions["Mark as missed"].trigger()
    menu.close()
    assert session.plan.probes[0].contacts[0].missed
    operator.workspace.go_to("Contacts")
    QApplication.processEvents()
    item = operator.workspace.panels["Contacts"].missed.item(0)
    assert item.text().endswith("missed")
    item.setCheckState(Qt.CheckState.Unchecked)
    assert not session.plan.probes[0].contacts[0].missed
    operator.run("mark-missed", form())
    assert (session.plan.probes[0].contacts[0].missed, session.editor.undo_depth) == (True, 3)


def test_no_contact_is_moved_in_or_into_the_past(operator):
    session, lanes = operator.session, operator.workspace.timeline.relay
    first = session.plan
    lanes.show_contact(Which(0, 0))
    QApplication.processEvents()
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Delete):
        QTest.keyClick(lanes, key)
    for position in (0, 1):
        assert session.plan is first
        start = lanes.box(Which(0, position)).center().toPoint()
        QTest.mousePress(lanes, LEFT, pos=start)
        QTest.mouseMove(lanes, end := QPoint(lanes.axis.pixel(H), start.y()))
        QTest.mouseRelease(lanes, LEFT, pos=end)
    assert [contact.start for contact in session.plan.probes[0].contacts[:2]] == [4 * H, 6 * H]


def test_the_next_uplink_is_exported_and_the_plan_rolled_over_from_now(operator, tmp_path):
    operator.run("export-commands", form(probe="P"), path := tmp_path / "next.commands.txt", "OK")
    assert commands(path)[0] == (8, "ON", "-")
    operator.run("roll-over", form(), "Start the new plan")
    assert (operator.session.plan.now, operator.hours("b")) == (0, (1, 3))


def test_the_set_up_has_now_and_measurements_and_keeps_missed_contacts():
    plan = day(now=6 * HOUR)
    plan["probes"][0]["contacts"][0]["missed"] = True
    draft = Draft(from_document(plan), TimeSystem.ELAPSED)
    values = values_of(draft.plan, (column.key for column in GENERAL))
    for _ in range(2):
        draft.set_general(values | {"epoch": values["epoch"].replace(hour=1), "keeps_dates": True})
    assert draft.plan.now == 5 * H
    draft.open(MEASUREMENTS)
    draft.add()
    for column, text in zip(
        draft.table.columns, ("Z", "2h", "", "", "img = 1 Mbit; hk = 2 Mbit"), strict=True
    ):
        draft.type(draft.rows[0], column, text)
    draft.open(CONTACTS)
    draft.remove([3])
    draft.open(ZONES)
    draft.type(draft.rows[0], draft.table.columns[1], "images")
    draft.open(ZONES)
    assert draft.plan.probes[1].measurements == (Measurement(2 * H, zones={"images": MBIT, "hk": 2 * MBIT}),)
    assert draft.plan.probes[0].contacts[0].missed
    draft.add()
    draft.open(None)
    assert any("1 measurement of Z will lose" in words for words in draft.losses())
