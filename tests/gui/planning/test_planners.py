import itertools

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from netlander.examples import example
from tests.gui.conftest import LEFT, NONE, day_plan
from tests.gui.editing.test_building import form
from tests.plans import HOUR
from tests.planted import planted_plan


def finish(operator, qtbot):
    qtbot.waitUntil(lambda: not operator.workspace.proposal_bar.runner.is_running, timeout=300_000)


@pytest.mark.parametrize(("choice", "verdict"), [("accept", "valid"), ("discard", "open")])
def test_a_proposal_is_previewed_and_then_accepted_as_one_step_or_discarded(operate, qtbot, choice, verdict):
    operator = operate(example())
    session, solid = operator.session, operator.count(operator.session.theme.accent)
    operator.run("complete", form())
    finish(operator, qtbot)
    assert (session.displayed_analysis.verdict, session.plan) == ("valid", example())
    assert operator.count(session.theme.accent) > 1.5 * solid
    assert not session.edit(lambda editor: editor.release(0))
    operator.run(choice)
    assert session.displayed_analysis.verdict == verdict
    operator.keys("Ctrl+Z")
    assert session.plan == example()


def test_a_planner_that_cannot_start_says_why(operator, qtbot):
    operator.run("plan-contacts", form())
    finish(operator, qtbot)
    assert "no probe has visibility" in operator.workspace.proposal_bar.words.text()
    assert operator.session.may_edit()


def test_a_stopped_planner_keeps_its_best(operate, qtbot):
    operator = operate(planted_plan(2, 150, 0)[0])
    proposal_bar = operator.workspace.proposal_bar
    operator.run("complete", form(goal="Choose what to keep, for the greatest priority", time="1 h"))
    qtbot.waitUntil(lambda: proposal_bar.can_accept, timeout=300_000)
    proposal_bar.buttons["Stop"].click()
    finish(operator, qtbot)
    operator.run("accept")
    assert operator.session.analysis.verdict == "valid"


def test_a_contact_is_dragged_inside_its_window_and_memory_follows(operate):
    plan = day_plan()
    plan["probes"][0] |= {
        "visibility": [{"start": 5 * HOUR, "end": 12 * HOUR, "orbiter": "O"}],
        "contacts": [{"start": 5 * HOUR, "end": 6 * HOUR, "orbiter": "O"}],
    }
    operator = operate(plan)
    session, lanes = operator.session, operator.workspace.timeline.relay

    def at(hours):
        return lanes.mapTo(operator.window, QPoint(round(lanes.axis.x(hours * 3.6e6)), 8))

    def jumps():
        rows = session.analysis.envelopes_of("P")["memory"].optimistic
        return {a[0] / 3.6e6 for a, b in itertools.pairwise(rows) if a[0] == b[0] and b[1] > a[1]}

    handle = operator.window.windowHandle()
    assert jumps() == {6}
    QTest.mousePress(handle, LEFT, NONE, at(5.5))
    QTest.mouseEvent(QTest.MouseAction.MouseMove, handle, Qt.MouseButton.NoButton, NONE, at(20))
    assert jumps() == {12}
    QTest.mouseRelease(handle, LEFT, NONE, at(20))
    assert session.plan.probes[0].contacts[0].locked
    operator.keys("K")
    assert not session.plan.probes[0].contacts[0].locked
    operator.keys("Ctrl+Z", "Ctrl+Z")
    assert (jumps(), session.is_modified) == ({6}, False)
