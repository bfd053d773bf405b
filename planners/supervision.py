"""Holds a planner to its time limit, even while it is inside a solver that does not look at the clock."""

import threading
from collections.abc import Callable

from netlander.planners.monitor import Monitor, OutOfTime, Proposal

# On Windows a wait without a timeout is deaf to Ctrl+C, so every wait is short.
_POLL_S = 0.05
GRACE_S, _PATIENCE_S = 1.0, 0.3


class Supervised:
    """The planner gets a thread of its own. If that is left running, the process should soon end."""

    def __init__(self, planner: Callable[[Monitor], Proposal], monitor: Monitor) -> None:
        self._planner, self._monitor, self._pass_on = planner, monitor, monitor.offer
        self._best: Proposal | None = None
        self._outcome: Proposal | BaseException | None = None
        self._thread = threading.Thread(target=self._work, name="planner", daemon=True)
        self._dismissed: list[threading.Thread] = []
        monitor.offer, monitor.dismiss = self._keep, self._dismiss

    @property
    def is_running(self) -> bool:
        return any(thread.is_alive() for thread in (self._thread, *self._dismissed))

    def run(self, is_given_up: Callable[[], bool] = lambda: False) -> Proposal:
        """The planner's answer; or its last offer, if it has not answered soon after it should have."""
        monitor, ended = self._monitor, None
        self._thread.start()
        while self._thread.is_alive() and not is_given_up():
            self._thread.join(_POLL_S)
            if ended is None and not monitor.left:
                ended = monitor.stopwatch.seconds
            if ended is not None and monitor.stopwatch.seconds - ended >= GRACE_S:
                break
        if isinstance(outcome := self._outcome, BaseException):
            raise outcome
        return outcome or self._best or monitor.nothing_found()

    def _keep(self, proposal: Proposal) -> None:
        self._best = proposal
        self._pass_on(proposal)

    def _dismiss(self, thread: threading.Thread) -> None:
        self._dismissed.append(thread)
        thread.join(_PATIENCE_S)

    def _work(self) -> None:
        try:
            self._outcome = self._planner(self._monitor)
        except OutOfTime:
            pass
        except BaseException as error:  # It is raised again in the thread that waits.
            self._outcome = error
