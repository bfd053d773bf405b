"""Teams in the window: the panel, colours, the filter, trades and the fair objective."""

import pytest
from PySide6.QtCore import QObject
from PySide6.QtTest import QTest

from netlander.gui.exchange.report.document import lay_out
from netlander.gui.gantt.colouring import team_hues
from netlander.gui.gantt.legend import keys_of
from netlander.gui.painting.palette import dim_hue
from tests.gui.conftest import LEFT, NONE
from tests.gui.editing.test_building import form
from tests.gui.planning.test_planners import finish
from tests.plans import HOUR, document, mode, request


def week():
    """`new` needs four of the first six hours."""
    requests = [
        request("early", "camera", at=(0, 2 * HOUR), team="Geo"),
        request("middle", "camera", at=(2 * HOUR, 4 * HOUR), team="<b>Air", priority=2),
        request("late", "camera", at=(4 * HOUR, 6 * HOUR), team="Geo", priority=4),
        request("new", "camera", 0, 6 * HOUR, duration=[4 * HOUR] * 2, selected=False, team="<b>Air"),
        request("scan", "radar", at=(10 * HOUR, 14 * HOUR), team="Geo"),
        request("upkeep", "camera", at=(20 * HOUR, 22 * HOUR)),
    ]
    modes = [mode(name, 2 * HOUR, 8 * HOUR, power_w=2) for name in ("camera", "radar")]
    return document(modes, requests, version=2, teams=[{"id": "Geo", "share": 0.6}, {"id": "<b>Air"}])


@pytest.fixture
def planner(operate):
    return operate(week())


def accounts_of(operator):
    operator.workspace.go_to("Teams")
    QTest.qWait(20)
    return operator.workspace.panels["Teams"].view


def test_a_plan_without_teams_shows_none_of_it(operator):
    workspace = operator.workspace
    assert workspace.docks["Teams"].isHidden()
    assert workspace.docks["Trades"].isHidden()
    assert workspace.panels["Requests"].teams.isHidden()
    assert not any(workspace.menus.actions[name].isVisible() for name in ("give-team", "colour-team"))


def test_the_panel_follows_a_drag(planner):
    view = accounts_of(planner)
    assert view.describe(view.accounts[0])[:3] == [
        "Geo, with a share of 60%",
        "Runs: 3 of 3; 75% of what teams are sure to get",
        f"Time: {view.accounts[0].in_words(1)}; 80% of what teams are sure to get",
    ]
    planner.press(planner.at("scan", 14))
    for hours in (15, 16):
        planner.move(planner.at("scan", hours))
    start, end = planner.hours("scan")
    assert planner.session.dragging.is_active
    assert end - start > 5
    assert view.accounts[0].got[2] == pytest.approx([2 * (4 + end - start)] * 2)
    planner.release(planner.at("scan", 16))


def test_colours_and_the_filter_leave_the_plan_alone(planner):
    session, requests = planner.session, planner.workspace.panels["Requests"]
    plan, hues = session.plan, team_hues(session.plan, session.theme)
    planner.run("colour-team")
    assert [key.words for key in keys_of(session)][:3] == ["Geo", "<b>Air", "No team"]
    assert planner.colour(planner.at("scan", 13.7)) == hues["Geo"].solid
    view = accounts_of(planner)
    QTest.mouseClick(view, LEFT, NONE, view.row_box(1).center().toPoint())
    assert planner.colour(planner.at("scan", 13.7)) == dim_hue(session.theme).solid
    assert planner.colour(planner.at("middle", 3.9)) == hues["<b>Air"].solid
    assert (requests.teams.currentText(), requests.listed_tasks()) == ("<b>Air", [1, 3])
    requests.teams.activated.emit(3)
    assert requests.listed_tasks() == [5]
    requests.teams.activated.emit(0)
    assert len(requests.listed_tasks()) == 6
    assert session.plan is plan


def test_requests_are_given_to_a_team(planner):
    session, inspector = planner.session, planner.workspace.panels["Inspector"]
    session.select([4, 5])
    planner.run("give-team", form(team="<b>Air"))
    assert [e.team for e in session.plan.experiments[4:]] == ["<b>Air"] * 2
    inspector.tabs.setCurrentWidget(inspector.terms)
    planner.type(inspector.entries["Team"], "Goe")
    assert "Geo" in inspector.error.text()
    planner.type(inspector.entries["Team"], "Geo")
    assert [account.asked[0][0] for account in accounts_of(planner).accounts] == [3, 3]


def test_a_trade_is_previewed_and_made_as_one_step(planner, qtbot):
    session, panel = planner.session, planner.workspace.panels["Trades"]
    before = session.plan
    session.select([planner.task("new")])
    planner.run("trades")
    finish(planner, qtbot)
    assert "From <b>Air: middle (priority 2)" in panel.list.item(0).text()
    assert panel.isVisible()
    assert session.displayed_analysis.is_selected.tolist()[:4] == [False, False, True, True]
    panel.list.setCurrentRow(1)
    assert session.displayed_analysis.is_selected.tolist()[:4] == [True, False, False, True]
    assert session.plan is before
    planner.run("accept")
    assert (planner.hours("new"), planner.hours("late"), session.analysis.verdict) == ((2, 6), None, "valid")
    assert not panel.isVisible()
    planner.run("undo")
    assert session.plan == before


def test_the_fair_goal_is_offered(planner, qtbot):
    planner.run("complete", form(goal="Choose what to keep, for the worst-served team first"))
    finish(planner, qtbot)
    assert (
        "<b>Air, with 66.7% of its priority. Proved fairest." in planner.workspace.proposal_bar.words.text()
    )


def test_the_pdf_has_the_accounts(planner):
    owner = QObject()
    words = [text.words for text in lay_out(planner.session.analysis, owner)[0].texts]
    at = words.index("<b>Air")
    assert words[at : at + 3] == ["<b>Air", "40%", "1 of 2"]
