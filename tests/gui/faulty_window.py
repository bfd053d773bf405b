"""A program: the real window, in which one piece of code after another is made to fail.

It prints, as JSON, the text of the error dialogs that each fault brought. Then it crashes.
"""

import contextlib
import json
import os
import signal
import threading

import platformdirs
from PySide6.QtCore import QEvent, QEventLoop, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from netlander.examples import example
from netlander.formats.opening import Opened
from netlander.gui import startup
from netlander.gui.editing.setup_dialog import SetupDialog
from netlander.gui.services.finishing_client import FinishingClient
from netlander.gui.services.worker_client import WorkerClient
from netlander.gui.workspace import Workspace


def wait(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


class Spoilt:
    """Any use of it raises."""

    def __init__(self, name, kind=ValueError):
        self._error = lambda: kind(f"planted in {name}")

    def __getattr__(self, _):
        raise self._error()

    def __call__(self, *_):
        raise self._error()


@contextlib.contextmanager
def spoiling(owner, attribute, spoilt):
    before = getattr(owner, attribute)
    setattr(owner, attribute, spoilt)
    yield
    setattr(owner, attribute, before)


def faults(w):
    """The name, the attribute to spoil with its owner, and what makes Qt call the code that uses it."""
    gantt, setup = w.timeline.gantt, SetupDialog(w.window, w.session, "Probes")
    setup.show()
    cell, rows = setup.model.index(0, 1), w.panels["Requests"].view
    delegate = rows.itemDelegate()

    def repaint_often():
        for _ in range(30):
            gantt.repaint()
            wait(1)

    def in_a_timer(slot):
        QTimer.singleShot(0, w.window, lambda: slot())
        wait(20)

    def in_a_thread():
        thread = threading.Thread(target=w.answers)
        thread.start()
        thread.join()

    def in_a_dialog():
        QTimer.singleShot(0, setup, lambda: w.answers())
        QTimer.singleShot(30, setup, setup.accept)
        setup.exec()

    yield "data", setup.draft, "text", setup.view.viewport().repaint
    yield "rowCount", setup.model, "draft", setup.view.reset
    yield "flags", setup.model, "column", lambda: cell.flags()
    yield "createEditor", setup.view.itemDelegate(), "_model", lambda: setup.view.edit(cell)
    yield "reject", setup, "pages", setup.close
    yield "a dialog's slot", w, "answers", in_a_dialog
    yield "a delegate's paint", delegate, "_content", rows.viewport().repaint
    yield "a delegate's sizeHint", delegate, "_view", rows.resizeRowsToContents
    yield "paintEvent", gantt, "_paint", repaint_often
    yield (
        "a kept picture",
        w.timeline.curves.plots[0],
        "_set_curves",
        lambda: (w.timeline.zoom(2), w.window.repaint()),
    )
    yield (
        "mousePressEvent",
        gantt,
        "frame",
        lambda: QTest.mouseClick(gantt, Qt.LeftButton, pos=QPoint(300, 90)),
    )
    yield (
        "leaveEvent",
        gantt.axis,
        "set_cursor",
        lambda: QApplication.sendEvent(gantt, QEvent(QEvent.Type.Leave)),
    )
    yield "closeEvent", w.window, "may_close", w.window.close
    yield "a command", w.timeline, "zoom", w.menus.actions["zoom-in"].trigger
    yield "a signal's slot", w.status, "_bar", lambda: w.session.tell("Hello")
    yield "a timer", w, "answers", lambda: in_a_timer(w.answers)
    yield "a thread", w, "answers", in_a_thread


def provoke(w, said):
    for name, owner, attribute, cause in faults(w):
        said[name] = []
        with spoiling(owner, attribute, Spoilt(name, SystemExit if name == "leaveEvent" else ValueError)):
            # From the event loop, as in real use: otherwise PySide may raise in the Python that called Qt.
            QTimer.singleShot(0, w.window, cause)
            wait(1)
        wait(30)
    said["the recovery"] = []
    with spoiling(w.session, "start_afresh", Spoilt("the recovery")):
        QTimer.singleShot(0, w.window, lambda: Spoilt("the recovery too")())
        wait(30)


def main():
    folder = os.environ["XDG_STATE_HOME"]
    platformdirs.user_state_dir = platformdirs.user_config_dir = lambda _: folder
    WorkerClient.submit = FinishingClient.submit = lambda *_: None
    app, said = startup.application(), {}

    def dismiss():
        if isinstance(box := app.activeModalWidget(), QMessageBox):
            said[next(reversed(said))].append(box.text() + box.detailedText())
            box.defaultButton().click()

    def begin():
        if not (found := [w for top in app.topLevelWidgets() for w in top.findChildren(Workspace)]):
            QTimer.singleShot(20, begin)
            return
        wait(20)
        provoke(found[0], said)
        outcome = {"said": said, "is_open": found[0].window.isVisible(), "log": f"{folder}/errors.log"}
        print(json.dumps(outcome), flush=True)
        signal.raise_signal(signal.SIGSEGV)

    timer = QTimer(interval=3)
    timer.timeout.connect(dismiss)
    timer.start()
    QTimer.singleShot(0, begin)
    startup.run(Opened(example(), None))


if __name__ == "__main__":
    main()
