"""The window's side of the process that keeps a completion alive."""

from PySide6.QtCore import QObject, QTimer, Signal

from netlander.gui.services.child_process import CONTEXT, ChildProcess
from netlander.gui.services.error_log import write_log
from netlander.model.editing.edits import Edit
from netlander.model.plan import Plan
from netlander.model.times.clock import Clock
from netlander.planners.finishing.serving import Done, Job, Order, Reply, serve
from netlander.workbench.runtime.ipc import Failed

# The edit is painted first, and edits in quick succession make one job.
_PAUSE_MS = 30


class FinishingClient(QObject):
    """Runs one job at a time. The process keeps the plan, so it is sent only what has changed.

    `received` carries the job and each of its results, of which `Done` is the last. Nothing is passed on of a
    job that was cancelled or replaced. `failed` carries a sentence for the operator.
    """

    received = Signal(object, object)
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.job: Job | None = None
        self._wanted, self._count = CONTEXT.RawArray("q", 1), 0
        self._child: ChildProcess | None = None
        self._waiting: tuple[Plan, Clock] | None = None
        self._sent: Plan | None = None
        self._is_dragging = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._hand_over)

    def submit(self, job: Job, plan: Plan, clock: Clock) -> None:
        self.cancel()
        self.job, self._waiting = job, (plan, clock)
        self._timer.start(0 if plan is self._sent else _PAUSE_MS)

    def cancel(self) -> None:
        self.job = self._waiting = None
        self._wanted[0] = self._count = self._count + 1

    def set_dragging(self, is_dragging: bool) -> None:
        """Meanwhile no whole plan is sent: that would hold up a move of the mouse."""
        self._is_dragging = is_dragging
        if self._waiting and not is_dragging and not self._timer.isActive():
            self._timer.start(_PAUSE_MS)

    def shut_down(self) -> None:
        self.cancel()
        if self._child:
            self._child.end()
        self._child = self._sent = None

    def _hand_over(self) -> None:
        if not (self._waiting and self.job):
            return
        plan, clock = self._waiting
        if self._sent is None:
            edit: Edit | None = Edit(whole=plan.without_snapshots)
        elif self._sent is plan:
            edit = None
        else:
            edit = Edit.between(self._sent.without_snapshots, plan.without_snapshots)
        if self._is_dragging and edit and edit.whole:
            return
        if child := self._child or self._start():
            child.send(Order(self._count, edit, clock, self.job))
            self._sent, self._waiting = plan, None

    def _start(self) -> ChildProcess | None:
        try:
            self._child = ChildProcess(self, serve, self._wanted)
        except OSError as error:
            self._lose(str(error))
            return None
        self._child.received.connect(self._take)
        self._child.lost.connect(self._lose)
        return self._child

    def _lose(self, reason: str) -> None:
        self._fail(f"({reason or 'it stopped unexpectedly'}).")

    def _fail(self, words: str) -> None:
        self.shut_down()
        self.failed.emit(f"The search for a completion failed {words}")

    def _take(self, reply: Reply) -> None:
        job, (number, result) = self.job, reply
        if isinstance(result, Failed):
            self._fail(f"with an error. {write_log(result.details)}")
        elif number == self._count:
            if isinstance(result, Done):
                self.job = None
            self.received.emit(job, result)
