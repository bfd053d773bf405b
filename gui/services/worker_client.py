"""Keeps the worker process on the plan as it stands. A result for an older plan is never passed on."""

from PySide6.QtCore import QObject, QTimer, Signal

from netlander.gui.services.child_process import CONTEXT, ChildProcess
from netlander.gui.services.error_log import write_log
from netlander.workbench.runtime.ipc import Failed, Stage
from netlander.workbench.runtime.worker import (
    CANCELLED,
    LOOKING_FOR_REMEDIES,
    STOP,
    Idle,
    Job,
    Message,
    serve,
)

# The edit is painted first, and edits in quick succession make one job.
_PAUSE_MS = 30


class WorkerClient(QObject):
    """The window's side of the worker process.

    `received` carries each `Result` of the latest job, and `failed` a sentence for the operator. `stage` says
    what the worker is doing, and is empty when it is idle.
    """

    received = Signal(object)
    failed = Signal(str)
    stage_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.stage = ""
        self._cells = CONTEXT.RawArray("q", 2)
        self._child: ChildProcess | None = None
        self._waiting: Job | None = None
        self._follow_up: Job | None = None
        self._is_busy = self.is_paused = False
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._hand_over)

    def submit(self, job: Job) -> None:
        self.cancel()
        self._waiting = job._replace(links=job.links.copy())
        self._set_stage("Checking")
        self._timer.start()

    def follow_up(self, job: Job) -> None:
        """Run a job on the same plan after the one in hand, in place of any other follow-up that waits."""
        self._follow_up = job._replace(links=job.links.copy())
        self._set_stage(self.stage or LOOKING_FOR_REMEDIES)
        self._timer.start()

    def cancel(self) -> None:
        self._waiting = self._follow_up = None
        self._cells[CANCELLED] = self._cells[STOP] = 1
        self._set_stage("")
        if self._child:
            self._child.hold(True)

    def set_paused(self, is_paused: bool) -> None:
        """Meanwhile no message is packed or unpacked: that would hold up a move of the mouse."""
        self.is_paused = is_paused
        if self._child:
            self._child.hold(is_paused or bool(self._cells[CANCELLED]))
        if self._next and not is_paused:
            self._timer.start()

    def shut_down(self) -> None:
        self.cancel()
        self._timer.stop()
        if self._child:
            self._child.end()
        self._child, self._is_busy = None, False

    @property
    def _next(self) -> Job | None:
        return self._waiting or self._follow_up

    def _set_stage(self, stage: str) -> None:
        if stage != self.stage:
            self.stage = stage
            self.stage_changed.emit()

    def _hand_over(self) -> None:
        """Only an idle worker is sent a job, so that its answers are to that one."""
        if self.is_paused:
            return
        if not self._child:
            self._start()
        elif self._next and self._is_busy:
            self._child.hold(False)
        elif job := self._next:
            self._follow_up = self._follow_up if self._waiting else None
            self._waiting, self._is_busy, self._cells[:] = None, True, (0, 0)
            self._child.hold(False)
            self._child.send(job)

    def _start(self) -> None:
        try:
            self._child = ChildProcess(self, serve, self._cells)
        except OSError as error:
            self._fail(str(error))
            return
        self._is_busy = True  # It says when it is ready.
        self._child.received.connect(self._take)
        self._child.lost.connect(self._fail)

    def _fail(self, reason: str) -> None:
        self.shut_down()
        cause = reason or "it stopped unexpectedly"
        self.failed.emit(f"The background check failed ({cause}). The live analysis still holds.")

    def _take(self, message: Message) -> None:
        self._is_busy = not isinstance(message, Idle)
        if self._next and not self._is_busy:
            self._timer.start()
        if self._cells[CANCELLED]:
            return
        match message:
            case Idle():
                self._set_stage(LOOKING_FOR_REMEDIES if self._follow_up else "")
            case Stage():
                self._set_stage(message.words)
            case Failed():
                log = write_log(message.details)
                self.failed.emit(f"The background check failed. The live analysis still holds. {log}")
            case _:
                self.received.emit(message)
