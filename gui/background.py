"""Keeps the worker process on the plan as it stands. A result for an older plan is never passed on."""

import multiprocessing
from multiprocessing.process import BaseProcess

from PySide6.QtCore import QObject, QTimer, Signal

from netlander.workbench.worker import CANCELLED, Job, serve

_POLL_MS = 30


class Background(QObject):
    """`stage` says what is going on; it is empty when nothing is."""

    received = Signal(str, object)
    stage_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.stage = ""
        self._context = multiprocessing.get_context("spawn")
        self._cells = self._context.RawArray("q", 2)
        self._process: BaseProcess | None = None
        self._waiting: Job | None = None
        self._is_busy = False
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    def submit(self, job: Job) -> None:
        self.cancel()
        self._waiting = job
        self._set_stage("Checking")
        self._timer.start()

    def cancel(self) -> None:
        self._waiting = None
        self._cells[CANCELLED] = self._cells[0] = 1
        self._set_stage("")

    def shut_down(self) -> None:
        self.cancel()
        self._timer.stop()
        if self._process:
            self._process.kill()
            self._process.join()
            self._connection.close()
        self._process, self._is_busy = None, False

    def _set_stage(self, stage: str) -> None:
        if stage != self.stage:
            self.stage = stage
            self.stage_changed.emit()

    def _poll(self) -> None:
        try:
            if not self._process:
                self._start()
            while self._is_busy and self._connection.poll():
                self._take(*self._connection.recv())
            # Only an idle worker is sent a job, so that sending never has to wait.
            if self._waiting and not self._is_busy:
                job, self._waiting, self._is_busy, self._cells[:] = self._waiting, None, True, (0, 0)
                self._connection.send(job)
        except (EOFError, OSError) as error:
            self.shut_down()
            self.received.emit("failed", str(error) or "it stopped unexpectedly")
        if not (self._is_busy or self._waiting):
            self._timer.stop()

    def _start(self) -> None:
        self._connection, theirs = self._context.Pipe()
        process = self._context.Process(target=serve, args=(theirs, self._cells), daemon=True)
        process.start()
        theirs.close()
        self._process, self._is_busy = process, True  # It says when it is ready.

    def _take(self, kind: str, payload: object) -> None:
        self._is_busy = kind != "done"
        if self._cells[CANCELLED]:
            return
        if kind in ("stage", "done"):
            self._set_stage(str(payload or ""))
        else:
            self.received.emit(kind, payload)
