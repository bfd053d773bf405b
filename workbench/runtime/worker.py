"""The slow work on a plan. It has a process of its own, so it cannot freeze the window."""

import contextlib
import os
import signal
import threading
import time
import traceback
from collections.abc import Iterator
from socket import socket
from typing import Any, NamedTuple

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.plan import Link, Plan
from netlander.model.times.clock import Clock
from netlander.workbench.editor import Editor
from netlander.workbench.queries.candidates import fitting_candidates
from netlander.workbench.repair.cores import Prover
from netlander.workbench.repair.diagnosis import (
    diagnose,
    doubted,
    is_worth_doubting,
    live_prover,
)
from netlander.workbench.runtime.ipc import Message, receive, send

SECONDS_FOR_DEEP, _SECONDS_FOR_REPAIRS, _SECONDS_BETWEEN_RESULTS = 10.0, 30.0, 2.0
# Cells shared with the window. The window sets both; a time limit sets only the first.
STOP, CANCELLED = range(2)


class Job(NamedTuple):
    """`links` is the window's table of gaps, so that both sides number them alike."""

    plan: Plan
    links: list[Link]
    clock: Clock
    is_deep: bool


def serve(window: socket, shared: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
    cells = np.frombuffer(shared, np.int64)
    with contextlib.suppress(EOFError, OSError):
        while True:
            send(window, ("done", None))
            for message in _or_failure(work(receive(window)[1], cells)):
                if cells[CANCELLED]:
                    break
                send(window, message)


def _or_failure(messages: Iterator[Message]) -> Iterator[Message]:
    """The window logs an error of the work, and the worker lives on."""
    try:
        yield from messages
    except Exception:
        yield "error", traceback.format_exc()


@contextlib.contextmanager
def _for_at_most(seconds: float, cells: Ints) -> Iterator[Ints]:
    cells[STOP] = 0
    cells[STOP] |= cells[CANCELLED]
    timer = threading.Timer(seconds, cells[:CANCELLED].fill, (1,))
    timer.start()
    try:
        yield cells[:CANCELLED]
    finally:
        timer.cancel()
        timer.join()


def work(job: Job, cells: Ints) -> Iterator[Message]:
    editor = Editor(job.plan, job.clock, job.links)
    analysis = editor.analysis
    prove: Prover = live_prover
    if not analysis.is_infeasible:
        yield from _candidates(editor, cells)
    if job.is_deep and analysis.verdict in ("open", "safe"):
        from netlander.workbench.deep import stages

        yield "stage", "Preparing the deep rules"
        stages.warm_up()
        yield "stage", "Deep check"
        sent = time.monotonic()
        with _for_at_most(SECONDS_FOR_DEEP, cells) as stop:
            for analysis in stages.run_stages(editor.analysis, stop):
                if time.monotonic() - sent > _SECONDS_BETWEEN_RESULTS and not stop[0]:
                    yield "deep", analysis
                    sent = time.monotonic()
        yield "deep", analysis
        prove = stages.prover(stop, analysis)
    if analysis.is_infeasible:
        yield "stage", "Looking for repairs"
        with _for_at_most(_SECONDS_FOR_REPAIRS, cells) as stop:
            conflicts = []
            for conflict in diagnose(editor, analysis, prove, lambda: bool(stop[0])):
                conflicts.append(conflict)
                yield "conflict", conflict
            yield "diagnosed", None
            if job.is_deep and analysis is editor.analysis and is_worth_doubting(editor, conflicts):
                from netlander.workbench.deep import stages

                yield "stage", "Checking the repairs"
                stages.warm_up()
                yield "doubted", doubted(editor, conflicts, stages.prover(stop, analysis))
        if editor.analysis.is_infeasible:
            yield from _candidates(editor, cells)


def _candidates(editor: Editor, cells: Ints) -> Iterator[Message]:
    found, sent = {}, time.monotonic()
    for task, fits in fitting_candidates(editor):
        found[task] = fits
        if time.monotonic() - sent > _SECONDS_BETWEEN_RESULTS / 8 or cells[CANCELLED]:
            yield "fits", found
            found, sent = {}, time.monotonic()
    if found:
        yield "fits", found
