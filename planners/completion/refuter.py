"""Runs the deep rules beside a search. They prove some plans impossible long before the solver can."""

import threading
from types import TracebackType

import numpy as np

from netlander.planners.completion.crowding import MOST_PAIRS_FOR_DEEP_RULES, rival_pairs
from netlander.planners.monitor import Monitor
from netlander.workbench.analysis import Analysis
from netlander.workbench.deep import stages

# Most plans are completed before this, and never pay for the deep rules.
HEAD_START_S = 1.0
_POLL_S = 0.05


class Refuter:
    """Runs the deep rules in a thread, inside a `with` block. It sets `proof` if no completion is valid."""

    def __init__(self, live: Analysis, monitor: Monitor) -> None:
        self.proof: Analysis | None = None
        self._live, self._monitor, self._wait = live, monitor, min(HEAD_START_S, monitor.left / 4)
        self._stop, self._is_stopped = np.zeros(1, np.int64), threading.Event()
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._work, name="deep rules")

    def __enter__(self) -> "Refuter":
        self._thread.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.stop()
        self._monitor.dismiss(self._thread)
        if self._error and not error:
            raise self._error

    def wait(self) -> None:
        """Until the rules have no more to say, or the time is up."""
        while self._thread.is_alive() and self._monitor.left and not self._is_stopped.is_set():
            self._thread.join(_POLL_S)

    def stop(self) -> None:
        self._stop.fill(1)
        self._is_stopped.set()
        self._monitor.stopwatch.ignore(self._thread)

    def _work(self) -> None:
        if self._is_stopped.wait(self._wait) or not self._monitor.left:
            return
        try:
            if rival_pairs(self._live, False) <= MOST_PAIRS_FOR_DEEP_RULES:
                analysis = stages.deepen(self._live, self._stop)
                self.proof = analysis if analysis.is_infeasible else None
        except Exception as error:  # It is raised again in the thread of the search.
            self._error = error
