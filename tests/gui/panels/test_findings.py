"""The table of findings, their detail, and the repairs under a conflict."""

from dataclasses import replace

from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from netlander.gui.panels import requests_model
from netlander.gui.panels.findings_table import HOW_MUCH, WHAT, WHEN, WHERE
from netlander.gui.widgets.preview_mark import PreviewMark
from netlander.model.times.clock import TimeSystem
from netlander.workbench.editor import Editor
from tests.gui.conftest import day_plan
from tests.gui.gantt.test_dragging import SHIFT
from tests.gui.panels.tables import click_link, click_row, click_title, column, front, settle
from tests.plans import HOUR, document, mode, request


def at_risk():
    """Each run records 1 bit/s for 1 to 3 h. At worst P lacks 2 h of its 4 h, and Q 1.5 h of its 1.5 h."""

    def probe(name, hours):
        memory = {"capacity_bit": hours * HOUR, "initial_free_bit": hours * HOUR, "downlink_bps": 1}
        return {"id": name, "memory": memory}

    modes = [mode(name, HOUR, 3 * HOUR, data_rate_bps=1) for name in "mn"]
    runs = [request("p1", "m"), request("p2", "n")]
    runs += [request(f"q{n}", name, probe="Q", duration=[0, 1.5 * HOUR]) for n, name in enumerate("mn", 1)]
    return document(modes, runs, [probe("P", 4), probe("Q", 1.5)])


def marks(operator):
    panels = (operator.workspace.panels[title] for title in ("Requests", "Findings", "Inspector", "Contacts"))
    return [not panel.findChild(PreviewMark).isHidden() for panel in panels]


def test_risks_go_by_their_share_of_the_capacity_and_can_be_sorted(operate):
    operator = operate(at_risk())
    panel = front(operator, "Findings")
    assert column(panel.view, WHERE) == ["Q", "P"]
    assert column(panel.view, HOW_MUCH) == ["5.4 kbit (100%)", "7.2 kbit (50%)"]
    headline = operator.session.derived.findings.headline()
    assert headline.startswith("Q: Memory may run out at 0d ")
    assert headline.endswith(", 5.4 kbit short at worst")
    assert panel.detail.isHidden()
    click_row(panel.view, 1)
    click_title(panel.view, WHERE)
    assert (column(panel.view, WHERE), panel.view.selectedIndexes()[0].row()) == (["P", "Q"], 0)
    panel.show_worst()
    assert (column(panel.view, WHERE), operator.session.selection.finding.probe) == (["Q", "P"], "Q")


def test_a_risks_users_are_links_and_its_sentence_follows_the_clock(operate):
    operator = operate(at_risk())
    panel, session = front(operator, "Findings"), operator.session
    click_row(panel.view, 0)
    assert panel.detail.text.toPlainText() == session.selection.finding.message
    assert panel.detail.text.verticalScrollBar().maximum() == 0
    click_link(panel.detail.text, "q2")
    assert (session.selection.tasks, panel.detail.isVisible()) == ([3], True)
    session.options.set_time_system(TimeSystem.UTC)
    assert "Q may run out of memory from 2008-09-01T" in panel.detail.text.toPlainText()
    assert all(words.startswith("09-01 ") for words in column(panel.view, WHEN))


def test_adjustments_are_those_of_the_last_edit_unless_all_are_asked_for(operator):
    panel = front(operator, "Findings")
    panel.filters.buttons["risk"].click()
    assert column(panel.view, WHAT) == []
    panel.filters.all_adjustments.click()
    assert (column(panel.view, WHAT), column(panel.view, HOW_MUCH)) == (["b"], ["5 h less slack"])
    panel.filters.all_adjustments.click()
    operator.drag("a", 3, 6)
    click_row(panel.view, 0)
    assert column(panel.view, WHAT) == ["b"]
    assert "because of link rest with a" in panel.detail.text.toPlainText()
    operator.session.edit(lambda editor: editor.change("Change", [3], priority=2))
    assert column(panel.view, WHAT) == []


def test_a_conflict_brings_its_repairs_forward_and_a_preview_moves_none_of_them(operate):
    operator = operate(day_plan(), background=True)
    session, panels = operator.session, operator.workspace.panels
    panel, repairs = panels["Findings"], panels["Findings"].detail.repairs.list
    assert (panel.visibleRegion().isEmpty(), repairs.isVisible()) == (True, False)
    operator.drag("a", 3, 14, SHIFT)
    operator.wait_for_background()
    settle()
    assert not repairs.viewport().visibleRegion().isEmpty()
    assert column(panel.view, WHAT)[0] == "Links cannot hold"

    def place():
        return repairs.mapTo(
            operator.window, repairs.visualItemRect(repairs.item(0)).center()
        ), repairs.size()

    before, plain = place(), operator.count(session.theme.accent, repairs)
    QTest.mouseMove(operator.window.windowHandle(), before[0])
    settle()
    assert (place(), marks(operator)) == (before, [True] * 4)
    assert operator.count(session.theme.accent, repairs) > plain + repairs.width()
    assert "Links cannot hold" not in column(panel.view, WHAT)
    assert panels["Inspector"].entries["Start"].text() == "11:00:00"
    assert column(panels["Requests"].view, requests_model.START)[0] == "0d 11:00:00"
    QTest.mouseMove(operator.window.windowHandle(), QPoint(600, 10))
    assert (marks(operator), column(panel.view, WHAT)[0]) == ([False] * 4, "Links cannot hold")

    operator.keys("F7", "Return")
    settle()
    assert (operator.hours("a"), session.preview.repair, repairs.isVisible()) == ((11, 13), None, False)


def test_a_conflict_does_not_cover_the_requests_while_they_are_being_ticked(operate):
    runs = [request("a", "m", 0, HOUR), request("b", "m", 0, HOUR, selected=False)]
    operator = operate(document([mode("m", HOUR)], runs))
    requests = front(operator, "Requests")
    click_row(requests.view, 1, x=9)
    assert not requests.visibleRegion().isEmpty()
    assert "F7" in operator.window.statusBar().currentMessage()
    operator.keys("F7")
    assert operator.workspace.panels["Findings"].detail.repairs.list.hasFocus()


def test_a_proposal_with_other_requests_shows_in_every_panel(operate):
    operator = operate(at_risk())
    session, plan = operator.session, operator.session.plan
    p1, _, q1, q2 = plan.experiments
    proposed = replace(plan, experiments=(replace(q1, id="new"), q2, q1, replace(p1, start=0, end=3_600_000)))
    session.select([1])
    session.preview.await_planner("A planner")
    session.preview.show_proposal(Editor(proposed).analysis)
    requests, inspector = front(operator, "Requests"), operator.workspace.panels["Inspector"]
    assert column(requests.view, requests_model.NAME) == ["new", "q2", "q1", "p1"]
    assert (inspector.subtitle.text(), requests.view.selectedIndexes()) == ("It is not in this proposal.", [])
    click_row(requests.view, 3)
    assert (session.selection.tasks, inspector.entries["End"].text()) == ([0], "01:00:00")
    assert inspector.entries["End"].isReadOnly()
    click_row(requests.view, 3, x=9)
    assert session.plan is plan
    findings = front(operator, "Findings")
    assert column(findings.view, HOW_MUCH) == ["10.8 kbit (200%)"]
    click_row(findings.view, 0)
    assert (set(session.selection.finding.tasks), findings.detail.isVisible()) == ({2, 3}, True)
    session.preview.dismiss_planner()
    assert (session.selection.finding, column(findings.view, WHERE)) == (None, ["Q", "P"])
    assert marks(operator) == [False] * 4


def test_the_chosen_risk_gets_remedies_that_are_previewed_and_made_like_repairs(operate):
    operator = operate(at_risk(), background=True)
    panel, session = front(operator, "Findings"), operator.session
    remedies = panel.detail.repairs
    click_row(panel.view, 1)
    assert remedies.heading.text() == "Looking for remedies…"
    operator.wait_for_background()
    settle()
    assert remedies.list.item(0).text().startswith("Limit p1 to 1 h. At worst it uses up all")
    operator.keys("F7")
    assert (column(panel.view, WHERE), session.preview.repair is not None) == (["Q"], True)
    operator.keys("Return")
    settle()
    assert (session.editor.undo_label, column(panel.view, WHERE)) == ("Limit p1 to 1 h", ["Q"])
