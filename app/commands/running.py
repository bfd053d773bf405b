"""Runs a planner for a command: under its time limit, with progress, and with Ctrl+C as a way to stop."""

import atexit
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from netlander.commands.common import BAD_INPUT, FAILED
from netlander.commands.progress import progress
from netlander.model.errors import PlanError
from netlander.planners.monitor import Monitor, Proposal
from netlander.planners.supervision import Supervised


def run_planner(
    title: str, planner: Callable[[Monitor], Proposal], seconds: float, finish: Callable[[Proposal], int]
) -> int:
    """`finish` writes and prints the result, and gives the exit status.

    Ctrl+C asks the planner to stop, and a second one does not wait for it. Neither loses the best so far.
    """
    if seconds < 0:
        raise PlanError("the time limit should be 0 or more")
    job, status = None, FAILED
    try:
        with _noting_interrupts() as presses:
            with progress(title, seconds) as tell:
                job = Supervised(planner, Monitor(seconds, lambda: bool(presses), tell=tell))
                proposal = job.run(lambda: len(presses) > 1)
            status = finish(proposal)
    except (PlanError, OSError):
        status = BAD_INPUT
        raise
    finally:
        if job and job.is_running:
            atexit.register(_leave, job, status)
    return status


@contextmanager
def _noting_interrupts() -> Iterator[list[int]]:
    """Ctrl+C raises nothing in the block, so it cannot land between finding a plan and writing it."""
    presses: list[int] = []
    if threading.current_thread() is not threading.main_thread():
        yield presses
        return
    before = signal.signal(signal.SIGINT, lambda number, _: presses.append(number))
    try:
        yield presses
    finally:
        signal.signal(signal.SIGINT, before)


def _leave(job: Supervised, status: int) -> None:
    """An orderly exit would pull the solver's library from under its threads, and crash."""
    if job.is_running:
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, AttributeError):
                stream.flush()
        os._exit(status)
