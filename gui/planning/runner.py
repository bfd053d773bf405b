"""The window's side of a planner's process."""

import multiprocessing
import pickle
import time
from multiprocessing.process import BaseProcess
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from netlander.planners.serving import serve

_POLL_MS, _SECONDS_TO_STOP = 40, 5.0


class Runner(QObject):
    """The last message of a run is `done`, `refused`, `failed` or `killed`."""

    received = Signal(str, object)
    ticked = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._process: BaseProcess | None = None
        self._began = self._stopped = self.seconds = 0.0
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def is_running(self) -> bool:
        return self._process is not None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    def start(self, planner: str, arguments: tuple[Any, ...], seconds: float) -> None:
        """`planner` is a function under `netlander.planners`, as in `geometry.plan_visibility`."""
        self.shut_down()
        context, (module, _, name) = multiprocessing.get_context("spawn"), planner.rpartition(".")
        self._stop, (self._connection, theirs) = context.RawArray("b", 1), context.Pipe(duplex=False)
        # Through a pipe, a large plan would hold the window up until the process had started.
        data = pickle.dumps(arguments)
        self._arguments = context.RawArray("c", len(data))
        memoryview(self._arguments).cast("B")[:] = data
        given = theirs, self._stop, seconds, f"netlander.planners.{module}", name, self._arguments
        self._process = context.Process(target=serve, args=given, daemon=True)
        self._process.start()
        theirs.close()
        self._began, self._stopped, self.seconds = time.monotonic(), 0.0, seconds
        self._timer.start()

    def stop(self) -> None:
        """The planner ends with the best that it has. One that does not answer is ended."""
        if self._process and not self._stopped:
            self._stop[0], self._stopped = 1, time.monotonic()

    def shut_down(self) -> None:
        self._timer.stop()
        if process := self._process:
            self._process = None
            process.kill()
            process.join()
            self._connection.close()

    def _poll(self) -> None:
        kind, payload = "", None
        try:
            if self._connection.poll():
                kind, payload = self._connection.recv()
            elif self._stopped and time.monotonic() - self._stopped > _SECONDS_TO_STOP:
                kind = "killed"
        except (EOFError, OSError):
            kind, payload = (
                "failed",
                "The planner's process ended without a word; it may have run out of memory.",
            )
        if kind not in ("", "stage", "offer"):
            self.shut_down()
        if kind:
            self.received.emit(kind, payload)
        self.ticked.emit()
