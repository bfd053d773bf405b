"""The deep check in the background, reasons, the trace, repairs and pushing."""

from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from netlander.examples import example
from netlander.gui.painting.theme import LIGHT
from tests.gui.conftest import LEFT, day_plan
from tests.gui.gantt.test_dragging import CONTROL, SHIFT, about
from tests.plans import HOUR, document, mode, request


def crowded(closes):
    """Three 4-hour runs on one camera. `c` can only be last, which no pair of them shows."""
    experiments = [request("a", "camera", 0, 11 * HOUR), request("b", "camera", 0, 11 * HOUR)]
    experiments += [
        request("c", "camera", 0, closes * HOUR),
        request("late", "camera", 0, 4 * HOUR, selected=False),
    ]
    return document([mode("camera", 4 * HOUR)], [*experiments, request("easy", "camera", selected=False)])


def test_the_background_waits_under_a_held_button_and_then_goes_on(operate):
    operator = operate(crowded(20), background=True)
    operator.wait_for_background()
    session = operator.session
    operator.press(operator.at("c", 15))
    session.check_again()
    QTest.qWait(600)
    assert (session.worker.stage, session.results.fits) == ("Checking", {})
    operator.release(operator.at("c", 15))
    operator.wait_for_background()
    assert (operator.box("c")[0], session.results.fits) == (8, {3: False, 4: True})


def test_the_deep_result_arrives_later_and_never_for_an_older_plan(operate):
    operator = operate(crowded(20), background=True)
    session, workspace = operator.session, operator.workspace
    assert operator.box("c")[0] == 0
    operator.wait_for_background()
    assert (operator.box("c")[0], workspace.status.effort.text()) == (8, "Deep analysis")
    assert [workspace.panels["Requests"].model.index(row, 1).data() for row in (3, 4)] == ["no room", "fits"]
    operator.click("c", 15)
    workspace.panels["Inspector"].reasons.anchorClicked.emit(QUrl("why:0"))
    assert "fits neither before nor among a and b" in workspace.panels["Inspector"].reasons.toPlainText()
    workspace.panels["Distance graph"].grab()
    assert workspace.panels["Distance graph"].view.subject.content.orders >= {(1, 4), (3, 4)}
    operator.keys("F6")
    QApplication.processEvents()
    assert workspace.panels["Order"].note.text() == "camera of P: 2 pairs are ordered, 1 may still swap."

    seen = []
    session.listen(
        workspace, lambda: seen.append(session.analysis.plan == session.plan), *session.derived_from
    )
    for pause in (0, 40, 70, 100, 0):
        session.edit(lambda editor: editor.select([0], not session.plan.experiments[0].selected))
        assert session.analysis is session.editor.analysis
        QTest.qWait(pause)
    operator.wait_for_background()
    assert all(seen)
    assert (session.results.deep is not None, operator.box("c")[0]) == (True, 0)


def test_the_check_can_be_stopped_and_started_again(operate):
    operator = operate(crowded(11), background=True)
    operator.workspace.status.stop.click()
    QTest.qWait(100)
    assert (operator.session.worker.stage, operator.session.analysis.verdict) == ("", "safe")
    operator.keys("F5")
    operator.wait_for_background()
    assert operator.session.analysis.verdict == "infeasible"
    assert "Cause: request for a, b and c." in operator.workspace.panels["Findings"].detail.text.toPlainText()


def test_a_repair_previews_on_hover_and_applies_as_one_step(operate):
    operator = operate(day_plan(), background=True)
    operator.drag("a", 3, 14, SHIFT)
    operator.keys("F7")
    forced, panel = operator.hours("a"), operator.workspace.panels["Findings"].detail.repairs
    operator.wait_for_background()
    assert panel.list.item(0).text().startswith("Move a ")
    assert panel.list.item(0).text().endswith("to start at 11:00:00. No conflict remains.")
    mended = operator.at("a", 11.2) - QPoint(0, 5)
    assert operator.colour(mended) != LIGHT.accent
    first = panel.list.viewport().mapTo(
        operator.window, panel.list.visualItemRect(panel.list.item(0)).center()
    )
    QTest.mouseMove(operator.window.windowHandle(), first)
    assert (operator.colour(mended), operator.hours("a")) == (LIGHT.accent, forced)
    QTest.mouseMove(operator.window.windowHandle(), QPoint(600, 10))
    assert operator.colour(mended) != LIGHT.accent
    QTest.mouseClick(panel.button, LEFT)
    assert (operator.hours("a"), panel.list.count()) == ((11, 13), 0)
    operator.session.edit(lambda editor: editor.undo())
    assert operator.hours("a") == forced


def test_why_lights_the_chain_of_one_bound(operator):
    operator.click("b", 10)
    operator.workspace.panels["Inspector"].reasons.anchorClicked.emit(QUrl("why:0"))
    operator.workspace.panels["Distance graph"].grab()
    assert (
        operator.session.selection.finding.tasks,
        operator.workspace.panels["Distance graph"].view.subject.chain.lags,
    ) == ((1, 0), {0})


def test_two_selected_experiments_show_their_gap(operator):
    operator.click("a", 3)
    operator.click("b", 10, CONTROL)
    assert (
        "to the start of b: at least 1 h, at most 10 h."
        in operator.workspace.panels["Inspector"].reasons.toPlainText()
    )


def test_the_trace_steps_through_the_last_edit(operator):
    operator.drag("a", 3, 17)
    operator.keys("F9")
    panel, visited = operator.workspace.panels["Trace"], []
    QApplication.processEvents()
    for _ in range(panel.model.rowCount()):
        QTest.mouseClick(panel.forward, Qt.MouseButton.LeftButton)
        visited.append(operator.session.selection.finding.message)
    assert visited[0].startswith("Because of the placement of a")
    assert any(
        message.startswith("By link rest") and message.endswith("It was 05:00:00.") for message in visited
    )


def test_in_push_mode_a_drag_moves_what_is_in_its_way(operator):
    operator.drag("b", 10, 7)
    operator.keys("U")
    operator.drag("a", 3, 8)
    assert (operator.hours("a"), operator.hours("b")) == (about(7, 9), about(10, 12))
    operator.keys("Ctrl+Z")
    assert (operator.hours("a"), operator.hours("b")) == ((2, 4), about(6, 8))


def test_time_dependent_links_can_be_dragged_and_drawn(operate):
    operator = operate(example("agile-satellite"))
    operator.keys("Down", "End", "Return")
    assert operator.session.analysis.verdict == "safe"
    assert operator.box("forest")[0] * 3600 > 171
    assert not operator.window.grab().isNull()
