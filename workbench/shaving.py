"""Shaving (Carlier and Pinson; Martin and Shmoys): try a part of a window, and cut it off if the trial fails.

Every live rule takes part in a trial, memory and energy included.
"""

from collections.abc import Callable

import numpy as np

from netlander.propagation.reasons import Failure
from netlander.propagation.store import ECT, EST, LCT, LST
from netlander.workbench.analysis import Analysis, Refutation
from netlander.workbench.grounds import Batch, Causes


def shave(analysis: Analysis, is_over: Callable[[], bool]) -> None:
    """Narrow `analysis` until nothing more can be cut, a conflict is proved or `is_over` says so."""
    progress = True
    while progress:
        progress = False
        for task in np.flatnonzero(analysis.problem.is_floating).tolist():
            for limit in (EST, LST, ECT, LCT):
                if analysis.is_infeasible or is_over():
                    return
                progress |= _shave_bound(analysis, task, limit, is_over)


def _shave_bound(analysis: Analysis, task: int, limit: int, is_over: Callable[[], bool]) -> bool:
    bad, good = analysis.boxes.item(task, limit), analysis.boxes.item(task, limit ^ 1)
    causes = _refute(analysis, task, limit ^ 1, bad) if bad != good else None
    if causes is None:
        return False
    while abs(good - bad) > 1 and not is_over():
        middle = (good + bad) // 2
        if refuted := _refute(analysis, task, limit ^ 1, middle):
            bad, causes = middle, refuted
        else:
            good = middle
    mark, batches = analysis.network.mark(), len(analysis.grounds)
    outcome = analysis.grounds.assume(
        [_batch(analysis, task, limit, bad + (1 if good > bad else -1), causes)]
    )
    if outcome is True:
        analysis.narrow(4)
        return True
    if isinstance(outcome, Failure):
        analysis.refutations.append(Refutation(analysis.grounds.trace(outcome.support), task))
    analysis.network.roll_back(mark)
    analysis.grounds.truncate(batches)
    return False


def _batch(analysis: Analysis, task: int, limit: int, value: int, causes: Causes) -> Batch:
    return Batch(np.array([[task, limit, value, 0, 0]]), analysis.network.current_entries(), causes=causes)


def _refute(analysis: Analysis, task: int, limit: int, value: int) -> Causes | None:
    """Why the plan is infeasible with this limit on a task, if it can be shown to be."""
    network, grounds = analysis.network, analysis.grounds
    mark, batches, before = network.mark(), len(grounds), (analysis.boxes, analysis.envelopes)
    outcome = grounds.assume([_batch(analysis, task, limit, value, Causes({task}))])
    causes = grounds.trace(outcome.support) if isinstance(outcome, Failure) else None
    if outcome is True:
        analysis.update_envelopes()
        for index, envelope in enumerate(analysis.envelopes):
            if envelope.is_short and causes is None:
                users, _ = envelope.consumers(envelope.shortfalls[0].since, envelope.shortfalls[0].deepest)
                causes = grounds.trace_tasks(users.tolist(), network.current_entries())
                causes.reservoirs.add(index)
    network.roll_back(mark)
    grounds.truncate(batches)
    analysis.boxes, analysis.envelopes = before
    return causes
