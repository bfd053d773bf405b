from PySide6.QtTest import QTest

from netlander.gui.panels.findings_panel import FindingsPanel
from netlander.gui.planning.notes_panel import NotesPanel
from tests.gui.conftest import LEFT
from tests.gui.planning.test_planners import finish
from tests.planners.mending.test_mending import late_plan
from tests.plans import HOUR, document, mode, request


def test_a_mending_is_offered_listed_previewed_and_accepted_as_one_step(operate, qtbot):
    operator = operate(late_plan())
    session, offer = operator.session, operator.workspace.panel(FindingsPanel).mend
    broken = session.plan
    assert not offer.isHidden()
    QTest.mouseClick(offer, LEFT)
    finish(operator, qtbot)
    assert offer.isHidden()
    assert "1 run changed, nothing dropped: proved fewest" in operator.workspace.proposal_bar.words.text()
    assert (session.plan, session.displayed_analysis.verdict) == (broken, "valid")
    notes = operator.workspace.panel(NotesPanel)
    assert notes.item(0).text().startswith("image moves 1")
    axis = operator.gantt.axis
    axis.show(0, HOUR * 1000)
    QTest.mouseClick(notes.viewport(), LEFT, pos=notes.visualItemRect(notes.item(0)).center())
    assert list(session.selection.tasks) == [1]
    assert axis.start <= 3.5 * HOUR * 1000 < 5.5 * HOUR * 1000 <= axis.end  # its old dates, and its new
    operator.run("accept")
    assert session.analysis.verdict == "valid"
    assert offer.isHidden()
    operator.run("mend")
    assert operator.workspace.proposal_bar.isHidden()
    operator.keys("Ctrl+Z")
    assert session.plan == broken


def test_it_is_not_offered_where_nothing_is_placed_and_there_is_no_now(operate):
    operator = operate(document([mode("m", 2 * HOUR)], [request("a", "m", 0, HOUR)]))
    assert operator.session.analysis.is_infeasible
    assert operator.workspace.panel(FindingsPanel).mend.isHidden()
