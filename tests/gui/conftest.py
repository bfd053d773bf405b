"""A real window, driven by real mouse and key events."""

import functools
import inspect
import time

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLineEdit, QMessageBox

from netlander.gui.services.finishing_client import FinishingClient
from netlander.gui.services.worker_client import WorkerClient
from netlander.gui.startup import application
from netlander.gui.window import SIZE, MainWindow, user_settings
from netlander.gui.workspace import Workspace
from netlander.model.plan_file import from_document
from netlander.propagation.network import Network
from netlander.workbench.analyser import Analyser
from netlander.workbench.engine import Engine
from tests.plans import HOUR, battery, document, link, mode, request

NONE, LEFT = Qt.KeyboardModifier.NoModifier, Qt.MouseButton.LeftButton
HAND_OVER = FinishingClient._hand_over


def day_plan():
    """`a` comes an hour before `b`; `fixed` shares its instrument; memory holds 8 hours of any of them."""
    probe = {
        "id": "P",
        "memory": {"capacity_bit": 8 * HOUR, "initial_free_bit": 8 * HOUR, "downlink_bps": 1},
        "power": battery(50, [(0, 0), (8 * HOUR, 2), (16 * HOUR, 0)]),
    }
    modes = [mode(name, 2 * HOUR, 5 * HOUR, data_rate_bps=1, power_w=1) for name in ("camera", "radar")]
    experiments = [
        request("a", "camera", 0, 20 * HOUR, at=(2 * HOUR, 4 * HOUR)),
        request("b", "radar", 0, 16 * HOUR),
        request("fixed", "camera", at=(21 * HOUR, 23 * HOUR)),
        request("<i>spare</i>", "radar", 17 * HOUR, 24 * HOUR, selected=False, probe="Q"),
    ]
    return document(
        modes, experiments, [probe, {"id": "Q"}], constraints=[link("rest", "a.end", "b.start", HOUR)]
    )


class Operator:
    def __init__(self, plan, path=None):
        application()
        self.window = MainWindow(user_settings())
        self.window.resize(*SIZE)
        self.window.show()
        self.workspace = Workspace(self.window, from_document(plan) if isinstance(plan, dict) else plan, path)
        self.session, self.gantt = self.workspace.session, self.workspace.timeline.gantt
        self.activate()
        self.said = []

    def activate(self):
        self.window.activateWindow()
        assert QTest.qWaitForWindowActive(self.window)
        QApplication.processEvents()

    def task(self, name):
        return self.session.editor.task(name)

    def hours(self, name):
        placement = self.session.plan.experiments[self.task(name)].placement
        return placement and tuple(time / 3.6e6 for time in placement)

    def box(self, name):
        return (self.session.analysis.task_bounds[self.task(name)] / 3.6e6).tolist()

    def at(self, name, hours):
        return QPoint(
            round(self.gantt.axis.x(hours * 3.6e6)), int(self.gantt.frame().anchor(2 * self.task(name)).y())
        )

    def _mouse(self, send, at, *more):
        send(self.window.windowHandle(), LEFT, *more, self.gantt.mapTo(self.window, at))

    def press(self, at, modifier=NONE):
        self._mouse(QTest.mousePress, at, modifier)

    def move(self, at, modifier=NONE):
        QTest.mouseEvent(
            QTest.MouseAction.MouseMove,
            self.window.windowHandle(),
            Qt.MouseButton.NoButton,
            modifier,
            self.gantt.mapTo(self.window, at),
        )

    def release(self, at):
        self._mouse(QTest.mouseRelease, at, NONE)

    def drag(self, name, since, until, modifier=NONE):
        start, end = self.at(name, since), self.at(name, until)
        self.press(start)
        self.move((start + end) / 2, modifier)
        self.move(end, modifier)
        self.release(end)

    def click(self, name, hours, modifier=NONE):
        self.press(self.at(name, hours), modifier)
        self.release(self.at(name, hours))

    def keys(self, *sequences):
        for sequence in sequences:
            QTest.keySequence(self.window.windowHandle(), sequence)
            QApplication.processEvents()

    def type(self, entry, text):
        entry.setFocus()
        entry.selectAll()
        QTest.keyClicks(entry, text) if text else QTest.keyClick(entry, Qt.Key.Key_Delete)
        QTest.keyClick(entry, Qt.Key.Key_Return)

    def colour(self, at, widget=None):
        return QColor((widget or self.gantt).grab().toImage().pixel(at)).name()

    def count(self, colour, widget=None):
        picture = (widget or self.gantt).grab().toImage()
        return bytes(picture.constBits()).count(QColor(colour).rgb().to_bytes(4, "little"))

    def wait_for_background(self):
        deadline = time.monotonic() + 300
        while self.session.worker.stage:
            assert time.monotonic() < deadline
            QTest.qWait(10)

    def wait_for_finishing(self):
        deadline = time.monotonic() + 300
        while self.session.is_finishing:
            assert time.monotonic() < deadline
            QTest.qWait(10)

    def findings(self):
        """The sentences of the lines that the Findings panel lists, once it is in front."""
        self.workspace.docks["Findings"].raise_()
        QApplication.processEvents()
        model = self.workspace.panels["Findings"].model
        return [model.hint(row)[0] for row in range(model.rowCount())]

    def run(self, command, *answers):
        """Answer each dialog in turn: with a button's text, a path, or a function of the dialog."""
        waiting, seen, errors, timer = list(answers), [], [], QTimer()

        def answer():
            if not (dialog := QApplication.activeModalWidget()) or any(dialog is known for known in seen):
                return
            seen.append(dialog)
            try:
                self._answer(dialog, waiting.pop(0))
            except BaseException as error:
                errors.append(error)
                dialog.done(0)

        def schedule():
            QTimer.singleShot(0, answer)

        timer.timeout.connect(schedule)
        timer.start(2)
        command() if callable(command) else self.workspace.menus.actions[command].trigger()
        timer.stop()
        QApplication.processEvents()
        if errors:
            raise errors[0]
        assert not waiting
        if self.window.isVisible():
            self.activate()

    def _answer(self, dialog, reply):
        if isinstance(dialog, QMessageBox):
            self.said.append(dialog.text())
        if callable(reply):
            reply(dialog)
        elif isinstance(dialog, QFileDialog):
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(reply))
            dialog.accept()
        else:
            (button,) = (
                b for b in dialog.findChildren(QAbstractButton) if b.text().replace("&", "") == reply
            )
            button.click()

    def leave(self):
        self.session.document.mark_saved(self.session.document.path)
        self.session.end_drag(keep=False)
        self.session.document.mark_saved(self.session.document.path)
        self.window.close()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def operate(qtbot, monkeypatch):
    operators, submit = [], WorkerClient.submit

    def start(plan, path=None, background=False, finishing=False):
        # Its process takes a second to start, and its results arrive at any moment.
        monkeypatch.setattr(WorkerClient, "submit", submit if background else lambda *_: None)
        if finishing:
            monkeypatch.setattr(FinishingClient, "_hand_over", HAND_OVER)
        operators.append(Operator(plan, path))
        return operators[-1]

    yield start
    for operator in operators:
        operator.leave()


@pytest.fixture
def operator(operate):
    return operate(day_plan())


@pytest.fixture(autouse=True)
def _no_search_for_a_completion(monkeypatch):
    """Unless a test asks for it, its jobs wait for ever, and the test may answer them itself."""
    monkeypatch.setattr(FinishingClient, "_hand_over", lambda _: None)


@pytest.fixture(autouse=True)
def _views_read_no_old_reasons(monkeypatch):
    """Asking an old analysis for its reasons propagates its whole plan again. No view may do that."""

    def refuse(*_):
        raise AssertionError("a view asked an old analysis for its reasons")

    monkeypatch.setattr("netlander.workbench.engine._analyse_afresh", refuse)


_PROPAGATING = {
    Engine: ("__init__", "apply", "suppose", "forget_history", "balances"),
    Analyser: ("__init__", "narrow", "update_envelopes"),
    Network: ("__init__", "settle", "restart", "assume", "roll_back"),
}
# Qt paints through these. An item view paints what its model's `data` gives.
_PAINTING = {"paintEvent", "paint", "data"}


@pytest.fixture(autouse=True)
def _painting_starts_no_propagation(monkeypatch):
    """Holds in every test of the window, the random walks included."""

    def watched(method):
        @functools.wraps(method)
        def call(*arguments, **named):
            frame = inspect.currentframe()
            while frame := frame.f_back:
                assert frame.f_code.co_name not in _PAINTING, f"painting called {method.__qualname__}"
            return method(*arguments, **named)

        return call

    for owner, names in _PROPAGATING.items():
        for name in names:
            monkeypatch.setattr(owner, name, watched(getattr(owner, name)))
