import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage, QPainter, QPixmap
from PySide6.QtWidgets import QApplication

from netlander.gui.curves.view import CurvesView
from netlander.gui.painting.layer_cache import LayerCache
from netlander.gui.painting.theme import LIGHT
from netlander.gui.timeline.verdict_strip import VerdictStrip
from tests.gui.conftest import day_plan
from tests.plans import HOUR, mode

SHIFT, CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier


def about(*hours):
    return pytest.approx(hours, abs=0.06)


def painted_afresh(gantt):
    picture = QPixmap(gantt.size())
    with QPainter(picture) as painter:
        painter.setFont(gantt.font())
        gantt.paint(painter)
    return picture.toImage()


def test_propagation_follows_every_move_before_the_button_is_released(operator):
    shrinking = operator.at("b", 7.5) - QPoint(0, 4)
    assert operator.colour(shrinking) == LIGHT.band
    curves = operator.workspace.timeline.curves.grab().toImage()
    operator.press(operator.at("a", 3))
    for hours in (4, 6, 8):
        operator.move(operator.at("a", hours))
        assert operator.hours("a") == about(hours - 1, hours + 1)
        assert operator.box("b")[0] == operator.hours("a")[1] + 1
    assert operator.colour(shrinking) not in (LIGHT.band, LIGHT.canvas), "the old extent is ghosted"
    assert operator.colour(operator.at("a", 0) - QPoint(1, 0)) == LIGHT.accent, "the allowed range is drawn"
    assert operator.workspace.timeline.curves.grab().toImage() != curves
    assert any(
        text.startswith(("b starts no earlier than 10:0", "b starts no earlier than 09:5"))
        for text in operator.findings()
    )


def test_a_drag_leaves_nothing_stale_on_the_screen(operator, monkeypatch):
    window, draw = operator.window, LayerCache.draw

    def screen():
        for _ in range(3):
            QApplication.processEvents()
        return (
            window.screen().grabWindow(window.winId()).toImage().convertToFormat(QImage.Format.Format_RGB32)
        )

    operator.press(operator.at("a", 3))
    pictures = [screen()]
    for hours in (4, 6, 15, 16, 17, 22, 5):
        operator.move(operator.at("a", hours), SHIFT)
        pictures.append(screen())
        with monkeypatch.context() as patch:
            patch.setattr(
                LayerCache,
                "draw",
                lambda layer, painter, _, paint, stale=None: draw(
                    LayerCache(layer._widget), painter, 0, paint
                ),
            )
            window.repaint()
        assert screen() == pictures[-1], hours
        timeline = operator.workspace.timeline
        assert operator.gantt.grab().toImage() == painted_afresh(operator.gantt), hours
        for kept, fresh in (
            (timeline.strip, VerdictStrip(operator.session)),
            (timeline.curves, CurvesView(operator.session, timeline.axis)),
        ):
            fresh.setParent(window)
            fresh.resize(kept.size())
            assert fresh.grab().toImage() == kept.grab().toImage(), hours
            fresh.deleteLater()
    assert pictures[4] != pictures[5]


def test_the_inspector_follows_a_change_of_mode_in_a_drag(operate):
    plan = day_plan()
    plan["modes"].append(mode("spare camera", HOUR, 3 * HOUR))
    plan["experiments"][0] |= {"alternatives": ["spare camera"], "window": [0, 24 * HOUR]}
    plan["constraints"] = []
    operator = operate(plan)
    entries = operator.workspace.panels["Inspector"].entries
    operator.session.select([0])
    operator.workspace.go_to("Inspector")
    QApplication.processEvents()
    operator.press(operator.at("a", 3))
    operator.move(operator.at("a", 6))
    assert entries["Longest"].text() == "5 h"
    operator.move(operator.at("a", 22), SHIFT)
    assert operator.session.plan.experiments[0].mode == "spare camera"
    assert (entries["Longest"].text(), entries["Start"].text()[:2]) in (("3 h", "20"), ("3 h", "21"))


def test_one_drag_is_one_undo_step(operator):
    operator.drag("a", 3, 8)
    operator.keys("Ctrl+Z")
    assert operator.hours("a") == (2, 4)
    assert operator.session.editor.undo_label is None
    assert not operator.window.isWindowModified()
    operator.keys("Ctrl+Shift+Z")
    assert operator.hours("a") == about(7, 9)


def test_the_bar_stops_and_names_what_stops_it_until_it_is_forced(operator):
    operator.press(operator.at("a", 3))
    operator.move(operator.at("a", 17))
    assert (operator.hours("a"), operator.session.dragging.bar.stopped_by) == ((11, 13), "link rest with b")
    assert operator.count(LIGHT.conflict) == 0
    operator.move(operator.at("a", 18), SHIFT)
    assert operator.hours("a") == about(17, 19)
    assert operator.session.analysis.verdict == "infeasible"
    assert operator.count(LIGHT.conflict) > 100
    assert "link rest" in operator.findings()[0]


def test_escape_cancels_a_drag_and_later_moves_do_nothing(operator):
    operator.press(operator.at("a", 3))
    operator.move(operator.at("a", 8))
    operator.keys("Esc")
    operator.move(operator.at("a", 9))
    operator.release(operator.at("a", 9))
    assert (operator.hours("a"), operator.box("b")[0], operator.session.editor.undo_label) == (
        (2, 4),
        5,
        None,
    )


def test_a_resize_stops_where_memory_runs_out(operator):
    operator.drag("a", 4, 12)
    assert operator.hours("a") == (2, 6)
    operator.drag("a", 2, 3)
    assert operator.hours("a") == about(3, 6)


def test_a_drag_places_a_floating_or_unselected_experiment_and_a_click_does_not(operator):
    operator.click("b", 10)
    assert (operator.session.selection.tasks, operator.hours("b")) == ([1], None)
    operator.drag("b", 10, 12)
    assert operator.hours("b") == about(11, 13)
    operator.drag("<i>spare</i>", 20, 21)
    assert operator.session.analysis.verdict == "valid"


def test_a_candidate_that_fits_nowhere_is_not_placed_and_the_operator_is_told(operate):
    plan, told = day_plan(), []
    plan["experiments"][3] |= {"id": "long", "probe": "P", "duration": [3 * HOUR, 3 * HOUR]}
    operator = operate(plan)
    operator.session.told.connect(told.append)
    operator.drag("long", 20, 21)
    assert operator.session.editor.undo_label is None
    assert told == ["long is not placed: every date that was tried is stopped by the memory of P."]


def test_the_keyboard_can_do_all_of_it(operator):
    operator.keys("Down", "Right", "Right", "Esc")
    assert (operator.session.selection.tasks, operator.hours("a")) == ([0], (2, 4))
    operator.keys("End")
    assert (operator.hours("a"), operator.session.dragging.bar.stopped_by) == ((11, 13), "link rest with b")
    operator.keys("Shift+Right")
    assert operator.session.analysis.verdict == "infeasible"
    operator.keys("Home", "Return", "Ctrl+End", "Return", "Alt+End", "Return")
    assert operator.hours("a") == (2, 4)
    operator.keys("Ctrl+Z")
    assert operator.hours("a") == (0, 4)
    operator.keys("R")
    assert operator.hours("a") is None
    operator.keys("P")
    assert operator.hours("a") == (0, 2)
    operator.keys("S")
    assert operator.session.plan.experiments[0].state == "candidate"


def test_the_selection_shows_what_limits_it_and_what_it_limits(operator):
    assert operator.count(LIGHT.upstream) == operator.count(LIGHT.downstream) == 0
    operator.click("a", 3)
    assert 1 in operator.session.derived.downstream
    assert operator.count(LIGHT.downstream) > 300
    operator.click("b", 10)
    assert 0 in operator.session.derived.upstream
    assert operator.count(LIGHT.upstream) > 100


def test_control_adds_to_the_selection(operator):
    operator.click("a", 3)
    operator.click("fixed", 22, CONTROL)
    operator.keys("R")
    assert (operator.hours("a"), operator.hours("fixed")) == (None, None)


def test_zoom_goes_from_the_horizon_to_seconds(operator):
    operator.keys(*["+"] * 30)
    assert operator.gantt.axis.span == pytest.approx(2000)
    assert "12:00:00.200" in [tick.label for tick in operator.gantt.axis.ticks(operator.session.clock)]
    operator.keys("0")
    assert operator.gantt.axis.start <= 0 < 86_400_000 <= operator.gantt.axis.end


def test_overlapping_bars_are_stacked_until_their_lane_is_collapsed(operator):
    operator.drag("fixed", 22, 3.5, SHIFT)
    assert operator.at("a", 3).y() != operator.at("fixed", 3).y()
    name = QPoint(60, operator.at("a", 3).y())
    operator.press(name)
    operator.release(name)
    assert operator.at("a", 3).y() == operator.at("fixed", 3).y()
