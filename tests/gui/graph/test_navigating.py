"""The distance graph under real mouse and key events."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from netlander.gui.exchange import offscreen
from netlander.gui.graph.scene import TIME_ZERO, Level
from netlander.gui.painting.theme import LIGHT
from netlander.model.plan_file import from_document
from netlander.model.times.clock import TimeSystem
from netlander.workbench.editor import Editor
from tests.gui.conftest import LEFT, NONE, day_plan
from tests.gui.graph.plans import tied_plan
from tests.gui.test_other_systems import pinch
from tests.plans import HOUR, link


class Graph:
    def __init__(self, operator):
        self.operator, self.panel = operator, operator.workspace.panels["Distance graph"]
        self.view = self.panel.view
        self.settle()

    def settle(self):
        for _ in range(3):
            QApplication.processEvents()

    @property
    def level(self):
        return self.view.navigator.scene.level

    def words(self):
        picture = self.view.picture()
        return [text.words() for text in (*picture.fixed, *picture.live)]

    def titles(self):
        return [node.labels[0].words for node in self.view.navigator.scene.nodes.values()]

    def at(self, words):
        (label,) = (text.label for text in self.view.picture().fixed if words in text.words())
        return self.view.picture().transform.map(label.box.center()).toPoint()

    def click(self, widget, at=None):
        QTest.mouseClick(widget, LEFT, NONE, at or widget.rect().center())
        self.settle()

    def wheel(self, at, notches):
        for _ in range(abs(notches)):
            turn, phase = QPoint(0, 120 if notches > 0 else -120), Qt.ScrollPhase.NoScrollPhase
            event = QWheelEvent(at, at, QPoint(), turn, Qt.MouseButton.NoButton, NONE, phase, False)
            QApplication.sendEvent(self.view, event)


@pytest.fixture
def graph(operate):
    return Graph(operate(tied_plan([3, 30, 2], single=20)))


def test_the_overview_ranks_names_explains_and_folds(graph):
    assert graph.titles() == ["1. g1-1 and 29 more", "2. g0-1 and 2 more", "3. g2-0 and g2-1"]
    assert "tied so that they move together" in graph.view.caption()[1]
    # The 30 requests of a minute each lie between 01:00 and 24:00.
    assert {"30 requests", "slack 22 h 30 min"} <= set(graph.words())
    assert [(arc.wire.source.head, arc.wire.target.head) for _, arc in graph.view.picture().arcs] == [
        ("", "filled")
    ] * 2
    QTest.keyClick(graph.panel.ranking, Qt.Key.Key_End)
    assert [title[:5] for title in graph.titles()] == ["1. g2", "2. g1", "3. g0"]
    assert graph.panel.fold.text() == "Show 20 single"
    graph.click(graph.panel.fold)
    assert (len(graph.titles()), "4. single-0" in graph.words()) == (23, True)
    graph.click(graph.panel.fold)
    assert len(graph.titles()) == 3


def test_a_click_opens_and_selects_a_component_and_there_is_a_way_back(graph):
    session = graph.operator.session
    assert not graph.panel.back.isVisible()
    graph.click(graph.view, graph.at("g1-1 "))
    assert (sorted(session.selection.tasks), graph.level) == (list(range(23, 53)), Level.REQUESTS)
    at = graph.at("g1-0")
    graph.click(graph.view, at)
    assert (session.selection.tasks, graph.level) == ([23], Level.REQUESTS)
    assert (graph.at("g1-0") - at).manhattanLength() <= 2
    graph.click(graph.panel.back)
    assert (graph.level, session.selection.tasks) == (Level.CARDS, [23])
    graph.view.setFocus()
    graph.operator.keys("Return")
    assert graph.level is Level.REQUESTS
    graph.operator.keys("Esc")
    assert graph.level is Level.CARDS


def test_zooming_gains_detail_and_loses_it_again(graph):
    at, levels = QPointF(graph.at("g1-1 ")), [graph.level]
    for notches in [1] * 8 + [-1] * 30:
        graph.wheel(at, notches)
        levels += [graph.level] * (graph.level is not levels[-1])
    assert levels == [Level.CARDS, Level.REQUESTS, Level.POINTS, Level.REQUESTS, Level.CARDS]
    assert graph.operator.session.selection.tasks == []


def test_it_pans_pinches_and_fits_and_its_keys_leave_the_chart_alone(graph):
    operator, camera, at = graph.operator, graph.view.navigator.camera, QPointF(100, 50)
    operator.session.select([30])
    graph.settle()
    scale, point, span = camera.scale, camera.to_scene(at), operator.gantt.axis.span
    pinch(graph.view, at, 0.5)
    assert (camera.scale, camera.to_pixel(point).toPoint()) == (pytest.approx(1.5 * scale), at.toPoint())
    QTest.mousePress(graph.view, LEFT, NONE, QPoint(100, 50))
    QTest.mouseMove(graph.view, QPoint(140, 60))
    QTest.mouseRelease(graph.view, LEFT, NONE, QPoint(140, 60))
    assert (camera.to_pixel(point).toPoint(), operator.session.selection.tasks) == (QPoint(140, 60), [30])
    graph.view.setFocus()
    operator.keys("+")
    assert (camera.scale, operator.gantt.axis.span) == (pytest.approx(1.95 * scale), span)
    for fit in (lambda: operator.keys("0"), lambda: graph.click(graph.panel.fit)):
        operator.keys("Left", "Left", "Left")
        assert not camera.seen.adjusted(-2, -2, 2, 2).contains(camera.bounds)
        fit()
        assert camera.seen.adjusted(-2, -2, 2, 2).contains(camera.bounds)


def test_a_drag_changes_the_times_and_not_the_layout(operator):
    graph = Graph(operator)
    operator.click("a", 3)
    graph.settle()
    operator.press(operator.at("a", 3))
    operator.move(operator.at("a", 5))
    graph.settle()
    scene = graph.view.navigator.scene
    for hours in (6, 8):
        operator.move(operator.at("a", hours))
        graph.settle()
        end = operator.session.plan.experiments[0].placement[1]
        assert operator.session.clock.format(end) in graph.words()
        assert graph.view.navigator.scene is scene
    operator.release(operator.at("a", 8))
    operator.session.options.set_time_system(TimeSystem.UTC)
    assert any(words.startswith("2008-09-01T") for words in graph.words())


def test_a_cycle_through_time_zero_has_both_of_its_given_times(operate):
    plan = day_plan()
    plan["experiments"][0] |= {"start": 14 * HOUR, "end": 16 * HOUR}
    graph = Graph(operate(plan))
    assert any("in conflict" in words for words in graph.words())
    graph.operator.session.select([0])
    graph.view.navigate(lambda navigator: navigator.show_level(Level.POINTS))
    arcs = [arc for arc in graph.view.navigator.scene.arcs if arc.wire.source.box == TIME_ZERO]
    assert sorted(arc.words()[0] for arc in arcs) == ["≤", "≥"]
    assert "≤ 16:00:00" in [arc.words() for arc in arcs]
    assert graph.operator.count(LIGHT.conflict, graph.view) > 200


def test_a_previewed_plan_is_shown_by_the_graph_and_the_order_and_disowned_by_the_trace(operator):
    graph, session, panels, plan = Graph(operator), operator.session, operator.workspace.panels, day_plan()
    plan["experiments"][0] |= {"start": 6 * HOUR, "end": 8 * HOUR}
    plan["experiments"].reverse()
    plan["constraints"] = [link("rest", "a.end", "b.start", HOUR, 2 * HOUR)]
    session.select([0])
    session.preview.show_proposal(Editor(from_document(plan)).analysis)
    assert graph.view.caption()[0].startswith("Preview: b and a: 2 requests")
    assert {"06:00:00", "08:00:00"} <= set(graph.words())
    operator.keys("F6")
    graph.settle()
    assert panels["Order"].note.text().startswith("Preview: camera of P")
    operator.keys("F9")
    graph.settle()
    assert panels["Trace"].note.text().endswith("The previewed plan is not traced.")
    session.preview.dismiss_planner()
    assert "02:00:00" in graph.words()
    assert "preview" not in panels["Trace"].note.text()


def test_an_exported_picture_names_the_components():
    assert b"g1-1 and 29 more" in offscreen.draw(from_document(tied_plan([3, 30])), "svg", "graph")
