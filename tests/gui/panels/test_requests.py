"""The table of requests: figures, order, names, search and ticks."""

import random

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from netlander.gui.painting.theme import DARK
from netlander.gui.panels.requests_model import DATA, DURATION, ENERGY, MODE, NAME, SLACK, START, STATE
from netlander.gui.widgets.distinct_names import distinct_names
from tests.gui.panels.tables import click_row, click_title, column, front, settle
from tests.plans import HOUR, document, mode, request


def test_the_figures_have_units_and_ranges(operator):
    view = front(operator, "Requests").view
    a, b = zip(*(column(view, each)[:2] for each in (START, DURATION, SLACK, ENERGY, DATA)), strict=True)
    assert a == ("0d 02:00:00", "2 h", "", "2 Wh", "7.2 kbit")
    # The two placed runs leave 4 hours of memory.
    assert b == ("0d 05:00 to 14:00", "2 to 4 h", "9 h", "2 to 4 Wh", "7.2 to 14.4 kbit")
    operator.session.options.set_theme(DARK)
    settle()
    assert operator.count(DARK.canvas, view) > view.width() * view.height() / 2


def test_rows_follow_a_drag_but_are_sorted_only_after_it(operate):
    runs = [request("a", "m", at=(2 * HOUR, 4 * HOUR)), request("b", "n", at=(6 * HOUR, 8 * HOUR))]
    operator = operate(document([mode(name, 2 * HOUR) for name in "mn"], runs))
    view = front(operator, "Requests").view
    click_title(view, START)
    operator.press(operator.at("a", 3))
    operator.move(operator.at("a", 13))
    assert column(view, NAME) == ["a", "b"]
    assert column(view, START)[0].startswith(("0d 12:0", "0d 11:5"))
    operator.release(operator.at("a", 13))
    assert (column(view, NAME), view.selectedIndexes()[0].row()) == (["b", "a"], 1)


def test_long_names_stay_in_view_and_apart_while_every_column_is_reached(operate):
    names = [
        f"calibration of the wide angle camera {n} before the first panorama at dawn" for n in (10, 2, 1)
    ]
    plan = document([mode("m", HOUR, power_w=1, data_rate_bps=1)], [request(name, "m") for name in names])
    view = front(operate(plan), "Requests").view
    click_title(view, NAME)
    labels = column(view, NAME)
    assert [f" {n} " in label for n, label in zip((1, 2, 10), labels, strict=True)] == [True] * 3
    assert max(map(view.fontMetrics().horizontalAdvance, labels)) < view.columnWidth(NAME) - 24
    seen = set()
    for _ in range(MODE):
        shown = [each for each in range(MODE + 1) if not view.isColumnHidden(each)]
        assert shown[0] == NAME
        assert sum(map(view.columnWidth, shown)) <= view.viewport().width()
        seen.update(shown)
        QTest.keyClick(view, Qt.Key.Key_Right)
    assert len(seen) == MODE, "all but the probe, of which there is one"
    view.sideways.setValue(0)
    view.horizontalHeader().customContextMenuRequested.emit(QPoint(5, 5))
    menu = QApplication.activePopupWidget()
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(menu.actions()[0]).center())
    assert (view.isColumnHidden(STATE), view.isColumnHidden(START)) == (True, False)


def test_shortened_names_fit_and_differ():
    rng = random.Random(0)
    for width in range(8, 40):
        names = sorted({"".join(rng.choices("ab", (9, 1), k=rng.randint(1, 60))) for _ in range(90)})
        labels = distinct_names(names, width, len)
        assert len(set(labels)) == len(names)
        assert max(map(len, labels)) <= width


def test_the_search_marks_its_hits_and_enter_steps_through_them(operator):
    selection, visited = operator.session.selection, []
    operator.keys("Ctrl+F")
    QTest.keyClicks(QApplication.focusWidget(), "camera")
    assert selection.search_hits == {"a", "fixed"}
    for key in ("Return", "Return", "Return", "Shift+Return"):
        operator.gantt.axis.show(10 * 3.6e6, 11 * 3.6e6)
        operator.keys(key)
        visited.append((selection.current, operator.gantt.axis.start > 11 * 3.6e6))
    assert visited == [(0, False), (2, True), (0, False), (2, True)]
    operator.type(operator.workspace.panels["Requests"].search, "")
    assert (selection.search_hits, selection.current) == (frozenset(), 2)


def test_a_tick_brings_the_requests_probe_into_focus(operator):
    view, session = front(operator, "Requests").view, operator.session
    click_row(view, 3, x=9)
    assert (session.plan.experiments[3].selected, session.selection.probe) == (True, 1)
    click_row(view, 1, x=200)
    QTest.keyClick(view, Qt.Key.Key_Space)
    settle()
    assert (session.plan.experiments[1].selected, session.selection.probe) == (False, 0)
