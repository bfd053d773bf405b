from PySide6.QtCore import QObject

from netlander.gui.services.child_process import ChildProcess
from netlander.gui.startup import application
from netlander.workbench.runtime.ipc import receive, send


def add_up(connection):
    send(connection, ("ready", None))
    while True:
        send(connection, ("sum", sum(receive(connection)[1])))


def test_a_message_that_is_held_up_arrives_whole_afterwards(qtbot):
    application()
    owner, answers = QObject(), []
    child = ChildProcess(owner, add_up)
    child.received.connect(answers.append)
    try:
        qtbot.waitUntil(lambda: answers == [("ready", None)], timeout=60_000)
        child.send(("numbers", list(range(1001))))
        child.hold(True)
        qtbot.wait(300)
        assert len(answers) == 1
        child.hold(False)
        qtbot.waitUntil(lambda: len(answers) == 2, timeout=60_000)
        assert answers[1] == ("sum", 500_500)
    finally:
        child.end()
