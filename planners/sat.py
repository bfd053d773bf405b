"""Runs OR-Tools' CP-SAT under a monitor."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from netlander.model.errors import PlanError
from netlander.planners.monitor import Monitor

Values = Callable[[Any], int]
WORKERS, _POLL_S = 8, 0.05


class Ending(NamedTuple):
    """With `is_complete`, there is no solution better than the last one, or none at all."""

    is_complete: bool
    has_solution: bool
    bound: float


class _Listener(cp_model.CpSolverSolutionCallback):
    """Hands each solution to `take`, and keeps any error for the caller to raise."""

    def __init__(self, take: Callable[[Values], bool]) -> None:
        super().__init__()
        self._take, self.is_stopped = take, False
        self.error: BaseException | None = None

    def on_solution_callback(self) -> None:
        try:
            self.is_stopped = self.is_stopped or not self._take(self.value)
        except BaseException as error:  # It cannot pass through the solver's threads.
            self.error, self.is_stopped = error, True
        if self.is_stopped:
            self.stop_search()


def solve(
    model: cp_model.CpModel, monitor: Monitor, take: Callable[[Values], bool], **settings: Any
) -> Ending:
    """`take` gets each solution, and says whether to go on."""
    if not monitor.left:
        return Ending(False, False, float("nan"))
    solver, listener, is_done = cp_model.CpSolver(), _Listener(take), threading.Event()
    defaults = {"num_workers": WORKERS, "max_time_in_seconds": monitor.left, "catch_sigint_signal": False}
    for name, value in (defaults | settings).items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)

    def watch() -> None:
        while not is_done.wait(_POLL_S):
            if not monitor.left:
                solver.stop_search()

    watcher = threading.Thread(target=watch, name="solver watch")
    watcher.start()
    try:
        status = solver.solve(model, listener)
    finally:
        is_done.set()
        watcher.join()
    if listener.error:
        raise listener.error
    if status == cp_model.MODEL_INVALID:
        raise PlanError(f"the plan's times or amounts are too large for the solver ({model.validate()[:80]})")
    is_complete = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE) and not listener.is_stopped
    has_solution = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Ending(is_complete, has_solution, solver.best_objective_bound if has_solution else float("nan"))
