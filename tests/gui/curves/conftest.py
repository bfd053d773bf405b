"""The plots of a real window, driven by real events."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.gui.conftest import LEFT, NONE
from tests.plans import HOUR, battery, document, mode, request


def plain_plan(probes=("P",), **power):
    """On each probe, a run from 4 h to 10 h takes 6 of 8 Mbit and 12 of 20 Wh. The radio is on from 12 h."""
    contact = {"start": 12 * HOUR, "end": 13 * HOUR}
    memory = {"capacity_bit": 8e6, "initial_free_bit": 8e6, "downlink_bps": 1e6 / HOUR}
    own = {"memory": memory, "power": battery(20, radio_w=3, **power), "contacts": [contact]}
    modes = [mode("camera", 6 * HOUR, data_rate_bps=1e6 / HOUR, power_w=2)]
    runs = [request(f"run {name}", "camera", at=(4 * HOUR, 10 * HOUR), probe=name) for name in probes]
    return document(modes, runs, [{"id": name, **own} for name in probes])


class Plots:
    def __init__(self, operator):
        self.operator, self.session = operator, operator.session
        self.view = operator.workspace.timeline.curves
        self.axis, self._handle = self.view.axis, operator.window.windowHandle()

    def __getitem__(self, place):
        return self.view.panes()[place]

    def at(self, place, hours, level):
        pane = self[place]
        return QPoint(round(self.axis.x(hours * 3.6e6)), pane.top + round(pane.y(level)))

    def colour(self, place, hours, level):
        return self.operator.colour(self.at(place, hours, level), self.view)

    def mouse(self, send, at):
        send(self._handle, LEFT, NONE, self.view.mapTo(self.operator.window, at))
        QApplication.processEvents()

    def hover(self, at):
        QTest.mouseMove(self._handle, self.view.mapTo(self.operator.window, at))
        QApplication.processEvents()

    def click(self, at):
        self.mouse(QTest.mouseClick, at)

    def drag(self, start, end):
        self.mouse(QTest.mousePress, start)
        self.hover((start + end) / 2)
        self.hover(end)
        self.mouse(QTest.mouseRelease, end)

    def wheel(self, at, notches, modifier=NONE):
        points = QPointF(at), QPointF(self.view.mapToGlobal(at)), QPoint(), QPoint(0, 120 * notches)
        event = QWheelEvent(*points, Qt.MouseButton.NoButton, modifier, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(self.view, event)

    def choose(self, at, words, *answers):
        """From the right-click menu."""
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, self.view.mapToGlobal(at))
        QApplication.sendEvent(self.view, event)
        menu = QApplication.activePopupWidget()
        (action,) = (each for each in menu.actions() if words in each.text().replace("&", ""))
        self.operator.run(
            lambda: QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center()), *answers
        )


@pytest.fixture
def plots_of(operate):
    return lambda plan, path=None: Plots(operate(plan, path))


@pytest.fixture
def plots(plots_of):
    return plots_of(plain_plan())
