"""The overview, the verdicts and the guide of a new plan."""

from datetime import UTC, datetime

from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from netlander.examples import example, template
from netlander.gui.timeline.guide import STEPS
from netlander.model.units import SOL
from tests.gui.conftest import LEFT, day_plan
from tests.gui.editing.test_building import form
from tests.gui.gantt.test_dragging import SHIFT
from tests.gui.planning.test_planners import finish
from tests.plans import HOUR, document, mode, request

MS = 1000


def test_the_overview_marks_a_conflict_and_a_risk_where_they_are(operate):
    """P's runs overlap from 5 to 6 h. Q's memory holds one hour of data, for two runs from 12 h on."""
    memory = {"capacity_bit": HOUR, "initial_free_bit": HOUR, "downlink_bps": 1}
    runs = [request(name, "m", at=(5 * HOUR, 6 * HOUR)) for name in "ab"]
    runs += [request(name, name, 12 * HOUR, 14 * HOUR, probe="Q") for name in "mn"]
    modes = [mode(name, HOUR // 4, 2 * HOUR, data_rate_bps=1) for name in "mn"]
    operator = operate(document(modes, runs, [{"id": "P"}, {"id": "Q", "memory": memory}]))
    overview = operator.workspace.timeline.overview
    ((left, _, width, _),) = overview.marks.conflicts
    assert (left, left + width) == (overview.x_of(5 * HOUR * MS), overview.x_of(6 * HOUR * MS))
    assert "P: a conflict of dates, from 05:00:00 to 06:00:00" in overview.describe(left + 2, 12)
    # At worst both start at 12 h, and fill the memory in half an hour. No contact frees it.
    ((left, _, width, _),) = overview.marks.risks
    assert (left, left + width) == (overview.x_of(12.5 * HOUR * MS), overview.x_of(overview.time_at(9999)))
    operator.session.edit(lambda editor: editor.select([0], False))
    assert not overview.marks.conflicts


def test_a_double_click_on_a_risk_goes_there(operate):
    operator = operate(example())
    overview, axis = operator.workspace.timeline.overview, operator.gantt.axis
    left, top, width, height = max(overview.marks.risks, key=lambda box: box[1])
    at = QPoint(left + width // 2, top + height // 2)
    assert operator.colour(at, overview) == operator.session.theme.risk
    QTest.mouseDClick(overview, LEFT, pos=at)
    assert operator.session.selection.probe == 2  # NL4 has no risk.
    assert axis.start < overview.time_at(at.x()) < axis.end
    assert axis.span < axis.horizon


def test_the_overview_scrolls_the_chart_and_shows_search_hits(operator):
    overview, axis = operator.workspace.timeline.overview, operator.gantt.axis
    axis.show(0, 4 * HOUR * MS)
    QTest.mouseClick(overview, LEFT, pos=QPoint(overview.x_of(12 * HOUR * MS), 10))
    assert abs(axis.start / MS - 10 * HOUR) < 200
    QTest.mousePress(overview, LEFT, pos=QPoint(overview.x_of(11 * HOUR * MS), 10))
    QTest.mouseMove(overview, QPoint(overview.x_of(16 * HOUR * MS), 10))
    QTest.mouseRelease(overview, LEFT)
    assert abs(axis.start / MS - 15 * HOUR) < 300
    operator.session.selection.show_search_hits(["fixed"])
    assert [box[0] for box in overview.marks.hits] == [overview.x_of(21 * HOUR * MS)]


def test_an_edit_does_not_make_another_probes_verdict_flicker(operate):
    """Only the deep rules prove NL3 safe."""
    operator = operate(example(), background=True)
    strip, session, seen = operator.workspace.timeline.strip, operator.session, set()
    operator.wait_for_background()
    assert (session.editor.analysis.probe_verdicts[2], strip.chips()[2][1]) == ("open", "NL3: safe")
    assert operator.count(session.theme.risk_band) > 500  # The margin strips outlast the deep check.
    session.listen(strip, lambda: seen.add(strip.chips()[2][1]), *session.derived_from)
    operator.drag("panorama1-NL1", 6, 9)
    assert "to be checked again" in strip.describe(strip.chip(2).center().toPoint())
    operator.wait_for_background()
    assert (seen, strip.verdicts[2].is_held) == ({"NL3: safe", "NL3: was safe"}, False)
    operator.drag("radar-NL1", 3.6, 9, SHIFT)
    operator.wait_for_background()
    assert (session.analysis.verdict, seen) == ("infeasible", {"NL3: safe", "NL3: was safe"})
    operator.run("undo")
    # Its own edit is another matter.
    session.edit(lambda editor: editor.select([editor.task("panorama2-NL3")], True))
    assert strip.chips()[2][1] == "NL3: open"


def test_a_verdict_is_not_held_when_no_check_will_confirm_it(operate):
    operator = operate(example(), background=True)
    operator.wait_for_background()
    operator.drag("panorama1-NL1", 6, 9)
    operator.run("deep")
    assert operator.workspace.timeline.strip.chips()[2][1] == "NL3: open"


def test_a_click_on_the_counts_shows_the_worst_finding(operate):
    operator = operate(example())
    strip = operator.workspace.timeline.strip
    assert strip.counts.endswith(" risks")
    QTest.mouseClick(strip, LEFT, pos=strip.counts_box.center())
    assert operator.workspace.panels["Findings"].isVisible()
    assert operator.session.selection.finding.severity == "risk"


def test_the_guide_leads_from_the_template_to_the_first_request(operate, qtbot):
    operator = operate(day_plan())
    guide = operator.workspace.timeline.guide
    assert not guide.isVisible()
    operator.session.open(template.four_sites("New", datetime(2031, 3, 1, tzinfo=UTC), 2 * SOL), None)
    for title in ("Visibility", "Contacts"):
        assert (guide.isVisible(), guide.step.title) == (True, title)
        operator.run(lambda: (guide.buttons[0].click(), QTest.qWait(5)), form())
        finish(operator, qtbot)
        operator.run("accept")
    assert guide.step.title == "Requests"
    operator.run(lambda: (guide.buttons[0].click(), QTest.qWait(5)), form())
    assert (len(operator.session.plan.experiments), guide.isVisible()) == (1, False)
    operator.run("guide")
    assert guide.isVisible()
    guide.close_button.click()
    assert not guide.isVisible()


def test_a_blank_plan_starts_at_the_sites_and_every_button_has_a_command(operate):
    operator = operate(document([], [], []))
    guide = operator.workspace.timeline.guide
    assert (guide.isVisible(), guide.step.title) == (True, "Sites")
    assert {command for step in STEPS for command in step.commands.values()} <= set(
        operator.workspace.menus.actions
    )
    guide.step_buttons[4].click()
    assert [button.isEnabled() for button in guide.buttons] == [False, True, True]  # There is no orbit yet.
