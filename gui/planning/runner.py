"""The window's side of a planner's process."""

import time
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from netlander.gui.services.child_process import CONTEXT, ChildProcess
from netlander.model.times.clock import Clock
from netlander.planners.serving import Message, Offer, serve
from netlander.workbench.runtime.ipc import Failed, Stage

_TICK_MS, _SECONDS_TO_STOP = 40, 5.0


@dataclass(frozen=True)
class Killed:
    """The run ends, because the planner did not answer a request to stop."""


class Runner(QObject):
    """Runs one planner at a time. `received` carries its messages, or `Killed`."""

    received = Signal(object)
    ticked = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._child: ChildProcess | None = None
        self._began = self._stopped = self.seconds = 0.0
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)

    @property
    def is_running(self) -> bool:
        return self._child is not None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    def start(
        self, planner: str, arguments: tuple[Any, ...], seconds: float, clock: Clock | None = None
    ) -> None:
        """`planner` is a function under `netlander.planners`, as in `geometry.plan_visibility`."""
        self.shut_down()
        self._stop, (module, _, name) = CONTEXT.RawArray("b", 1), planner.rpartition(".")
        self._child = ChildProcess(
            self, serve, self._stop, seconds, clock, f"netlander.planners.{module}", name
        )
        self._child.received.connect(self._take)
        self._child.lost.connect(self._fail)
        self._child.send(arguments)
        self._began, self._stopped, self.seconds = time.monotonic(), 0.0, seconds
        self._timer.start()

    def stop(self) -> None:
        """The planner ends with the best that it has. One that does not answer is ended."""
        if self._child and not self._stopped:
            self._stop[0], self._stopped = 1, time.monotonic()

    def shut_down(self) -> None:
        self._timer.stop()
        if self._child:
            self._child.end()
        self._child = None

    def _tick(self) -> None:
        if self._stopped and time.monotonic() - self._stopped > _SECONDS_TO_STOP:
            self._take(Killed())
        self.ticked.emit()

    def _fail(self) -> None:
        self._take(Failed("The planner's process ended without a word; it may have run out of memory."))

    def _take(self, message: Message | Killed) -> None:
        goes_on = isinstance(message, Stage) or (isinstance(message, Offer) and not message.is_final)
        if not goes_on:
            self.shut_down()
        self.received.emit(message)
