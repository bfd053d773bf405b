"""Keeps one `Finisher` alive in a process of its own, and does the window's jobs with it.

The window imports this module for its messages, so the solver is imported only in that process.
"""

import contextlib
import multiprocessing
import os
import signal
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from socket import socket
from typing import Any, NamedTuple, assert_never

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.editing.edits import Edit
from netlander.model.plan import Plan
from netlander.model.times.clock import Clock
from netlander.planners.finishing.answer import Answer, Outcome, Starts
from netlander.planners.monitor import Monitor
from netlander.workbench.editor import Editor
from netlander.workbench.queries.start_margins import StartMargin, margins_by_start
from netlander.workbench.runtime.ipc import Failed, receive, send

SECONDS_AT_FIRST, SECONDS_AT_LENGTH = 20.0, 120.0
_SECONDS_TO_EXPLAIN, _SECONDS_FOR_OUTLOOK = 3.0, 10.0
Curves = dict[tuple[str, str], Floats]  # (time, level) rows, by probe and `ReservoirId.key`


class Run(NamedTuple):
    """A task with one duration, and the tasks that take the same dates."""

    task: int
    length: int
    along: tuple[int, ...]


@dataclass(frozen=True)
class Decide:
    seconds: float


@dataclass(frozen=True)
class Explain:
    """Name the cause of a no."""

    clock: Clock


@dataclass(frozen=True)
class Trace:
    """Find the curves of the completion."""


@dataclass(frozen=True)
class Measure:
    """Find the margins by start."""

    run: Run


@dataclass(frozen=True)
class Foresee:
    """Find the outlook."""

    run: Run


Job = Decide | Explain | Trace | Measure | Foresee


class Order(NamedTuple):
    """A job, with the edit that leads to its plan from that of the order before."""

    number: int
    edit: Edit | None
    clock: Clock
    job: Job


@dataclass(frozen=True, eq=False)
class Completion:
    """The dates and modes of the `tasks` that float. It is far quicker to send than a plan."""

    tasks: Ints
    dates: Ints
    modes: dict[int, str]  # only those that change

    @staticmethod
    def between(plan: Plan, finished: Plan) -> "Completion":
        old, new = plan.experiments, finished.experiments
        tasks = [task for task, each in enumerate(old) if each.state == "floating"]
        dates = np.array([new[task].placement for task in tasks], np.int64).reshape(-1, 2)
        modes = {task: new[task].mode for task in tasks if new[task].mode != old[task].mode}
        return Completion(np.array(tasks, np.int64), dates, modes)


@dataclass(frozen=True)
class Decided:
    outcome: Outcome
    completion: Completion | None = None
    cause: str = ""


@dataclass(frozen=True)
class Traced:
    curves: Curves


@dataclass(frozen=True)
class Measured:
    margins: list[StartMargin]


@dataclass(frozen=True)
class Foreseen:
    """The best outlook so far. A better one may follow."""

    stretches: list[Starts]


@dataclass(frozen=True)
class Done:
    pass


Result = Decided | Traced | Measured | Foreseen | Done


class Reply(NamedTuple):
    """`number` is that of its order."""

    number: int
    result: Result | Failed


class Desk:
    """The plan as the window last sent it, and what is known of it."""

    def __init__(self, plan: Plan) -> None:
        from netlander.planners.finishing.finisher import Finisher

        self._plan, self._finisher, self._answer = plan, Finisher(), Answer("unknown")
        self._editor: Editor | None = None

    def follow(self, edit: Edit) -> None:
        self._plan, self._answer = edit.apply(self._plan), Answer("unknown")

    def work(self, job: Job, monitor: Monitor, tell: Callable[[Result], object]) -> None:
        from netlander.planners.finishing.outlook import outlook

        plan, finisher = self._plan, self._finisher
        match job:
            case Decide(seconds):
                self._answer = finisher.decide(plan, monitor.part(seconds))
                tell(self._decided())
            case Explain() if self._answer.outcome == "no":
                self._answer = finisher.explain(plan, self._answer, monitor.part(_SECONDS_TO_EXPLAIN))
                tell(self._decided())
            case Trace() if self._answer.completion:
                tell(Traced(self._curves_of(self._answer.completion)))
            case Measure(run):
                tell(Measured(margins_by_start(self._editor_of(plan), *run)))
            case Foresee((task, length, along)):

                def show(stretches: list[Starts]) -> None:
                    tell(Foreseen(list(stretches)))

                show(outlook(finisher, plan, task, length, monitor.part(_SECONDS_FOR_OUTLOOK), along, show))
            case Explain() | Trace():
                pass
            case _:
                assert_never(job)

    def _decided(self) -> Decided:
        outcome, finished, cause = self._answer.outcome, self._answer.completion, self._answer.cause
        return Decided(outcome, Completion.between(self._plan, finished) if finished else None, cause)

    def _editor_of(self, plan: Plan) -> Editor:
        if self._editor is None:
            self._editor = Editor(plan)
        elif self._editor.plan is not plan:
            self._editor.engine.apply(Edit.between(self._editor.plan, plan))
        return self._editor

    def _curves_of(self, finished: Plan) -> Curves:
        editor = self._editor_of(self._plan)
        analysis = editor.try_out(Edit.between(editor.plan, finished))
        return {
            (probe.id, key): envelope.supply.levels(envelope.optimistic).copy()
            for probe in finished.probes
            for key, envelope in analysis.envelopes_of(probe.id).items()
        }


def serve(window: socket, wanted: Any) -> None:
    """Carry out orders until the window closes its socket. `wanted` holds the number of the latest."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(15)
    desk: Desk | None = None
    with contextlib.suppress(EOFError, OSError):
        while True:
            order = receive(window)
            assert isinstance(order, Order)
            try:
                if order.edit and order.edit.whole and not desk:
                    desk = Desk(order.edit.whole)
                assert desk
                _carry_out(order, desk, window, wanted)
            except Exception:
                send(window, Reply(order.number, Failed(traceback.format_exc())))
                return


def _carry_out(order: Order, desk: Desk, window: socket, wanted: Any) -> None:
    parent = multiprocessing.parent_process()

    def is_cancelled() -> bool:
        return bool(wanted[0] != order.number or (parent and not parent.is_alive()))

    def tell(result: Result) -> None:
        if not is_cancelled():
            send(window, Reply(order.number, result))

    if order.edit:
        desk.follow(order.edit)
    if not is_cancelled():
        desk.work(order.job, Monitor(is_cancelled=is_cancelled, clock=order.clock), tell)
        tell(Done())
