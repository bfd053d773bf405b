"""The slow work on a plan. It has a process of its own, so it cannot freeze the window."""

import contextlib
import os
import signal
import threading
import time
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from socket import socket
from typing import Any, NamedTuple

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.plan import Link, Plan
from netlander.model.times.clock import Clock
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor, LastEdit
from netlander.workbench.queries.candidates import fitting_candidates
from netlander.workbench.repair.cores import Prover
from netlander.workbench.repair.diagnosis import (
    Conflict,
    diagnose,
    doubted,
    is_worth_doubting,
    live_prover,
)
from netlander.workbench.repair.remedies import Remedies, Risk, find_remedies
from netlander.workbench.runtime.ipc import Failed, Stage, receive, send

SECONDS_FOR_DEEP, _SECONDS_FOR_REPAIRS, _SECONDS_BETWEEN_RESULTS = 10.0, 30.0, 2.0
# Cells shared with the window. The window sets both; a time limit sets only the first.
STOP, CANCELLED = range(2)
LOOKING_FOR_REMEDIES = "Looking for remedies"


class Job(NamedTuple):
    """A plan to check. `links` is the window's table of links, so that both sides number time lags alike."""

    plan: Plan
    links: list[Link]
    clock: Clock
    is_deep: bool
    last_edit: LastEdit | None = None
    risk: tuple[Risk, float] | None = None  # with its end. The job is then only to find its remedies.


@dataclass(frozen=True)
class Idle:
    """The worker is ready for a job."""


@dataclass(frozen=True)
class DeepAnalysis:
    """The strongest analysis so far. A later one may follow."""

    analysis: Analysis


@dataclass(frozen=True)
class ConflictFound:
    conflict: Conflict


@dataclass(frozen=True)
class AllConflictsFound:
    pass


@dataclass(frozen=True)
class RepairsChecked:
    """All the conflicts again, with their repairs judged by the deep rules."""

    conflicts: list[Conflict]


@dataclass(frozen=True)
class CandidatesTried:
    """For some more unselected tasks, whether each would fit."""

    fits: dict[int, bool]


@dataclass(frozen=True)
class RemediesFound:
    """Worded on `clock`."""

    risk: Risk
    clock: Clock
    remedies: Remedies


Result = RemediesFound | DeepAnalysis | ConflictFound | AllConflictsFound | RepairsChecked | CandidatesTried
Message = Idle | Stage | Failed | Result


def serve(window: socket, shared: Any) -> None:
    """Run jobs until the window closes its socket. `shared` holds the cells STOP and CANCELLED."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
    cells = np.frombuffer(shared, np.int64)
    with contextlib.suppress(EOFError, OSError):
        while True:
            send(window, Idle())
            job = receive(window)
            assert isinstance(job, Job)
            for message in _or_failure(work(job, cells)):
                if cells[CANCELLED]:
                    break
                send(window, message)


def _or_failure(messages: Iterator[Message]) -> Iterator[Message]:
    """Turns an error of the work into a last message."""
    try:
        yield from messages
    except Exception:
        yield Failed(traceback.format_exc())


@contextlib.contextmanager
def _for_at_most(seconds: float, cells: Ints) -> Iterator[Ints]:
    """Gives a cell that is set when the time is up, or when the window cancels the job."""
    cells[STOP] = 0
    if cells[CANCELLED]:  # Read after the reset, so that a cancellation in between is not lost.
        cells[STOP] = 1
    timer = threading.Timer(seconds, cells[:CANCELLED].fill, (1,))
    timer.start()
    try:
        yield cells[:CANCELLED]
    finally:
        timer.cancel()
        timer.join()


def work(job: Job, cells: Ints) -> Iterator[Message]:
    """Try the candidates, run the deep rules, then find causes and repairs. Each result comes at once."""
    editor = Editor(job.plan, job.clock, job.links, job.last_edit)
    if job.risk:
        yield Stage(LOOKING_FOR_REMEDIES)
        with _for_at_most(_SECONDS_FOR_REPAIRS, cells) as stop:
            remedies = find_remedies(editor, *job.risk, lambda: bool(stop[0]))
        yield RemediesFound(job.risk[0], job.clock, remedies)
        return
    analysis = editor.analysis
    prove: Prover = live_prover
    if not analysis.is_infeasible:
        yield from _candidates(editor, cells)
    if job.is_deep and analysis.verdict in ("open", "safe"):
        from netlander.workbench.deep import stages

        yield Stage("Preparing the deep rules")
        stages.warm_up()
        yield Stage("Deep check")
        sent = time.monotonic()
        with _for_at_most(SECONDS_FOR_DEEP, cells) as stop:
            for analysis in stages.run_stages(editor.analysis, stop):
                if time.monotonic() - sent > _SECONDS_BETWEEN_RESULTS and not stop[0]:
                    yield DeepAnalysis(analysis)
                    sent = time.monotonic()
        yield DeepAnalysis(analysis)
        prove = stages.prover(stop, analysis)
    if analysis.is_infeasible:
        yield Stage("Looking for repairs")
        with _for_at_most(_SECONDS_FOR_REPAIRS, cells) as stop:
            conflicts = []
            for conflict in diagnose(editor, analysis, prove, lambda: bool(stop[0])):
                conflicts.append(conflict)
                yield ConflictFound(conflict)
            yield AllConflictsFound()
            if job.is_deep and analysis is editor.analysis and is_worth_doubting(editor, conflicts):
                from netlander.workbench.deep import stages

                yield Stage("Checking the repairs")
                stages.warm_up()
                yield RepairsChecked(doubted(editor, conflicts, stages.prover(stop, analysis)))
        if editor.analysis.is_infeasible:
            yield from _candidates(editor, cells)


def _candidates(editor: Editor, cells: Ints) -> Iterator[Message]:
    found, sent = {}, time.monotonic()
    for task, fits in fitting_candidates(editor):
        found[task] = fits
        if time.monotonic() - sent > _SECONDS_BETWEEN_RESULTS / 8 or cells[CANCELLED]:
            yield CandidatesTried(found)
            found, sent = {}, time.monotonic()
    if found:
        yield CandidatesTried(found)
