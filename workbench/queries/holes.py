"""The start dates inside an experiment's bounds that are ruled out."""

import math

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import EST, LST, SHORTEST
from netlander.propagation.holes import AFTER, BEFORE, EVERYWHERE, OWNER, Scope
from netlander.propagation.rules import WINDOWS
from netlander.workbench.analysis import Analysis

__all__ = ["AFTER", "BEFORE", "OWNER", "holes_of", "holes_to_draw", "merged_holes"]
_MOST_REPORTED, _MOST_DRAWN, _LEAST_EACH = 300_000, 20_000, 8


def holes_of(analysis: Analysis, tasks: Ints, scope: Scope = EVERYWHERE) -> Ints:
    """The holes of some tasks, as rows of `propagation.holes`. The gaps between a task's own windows count
    too.
    """
    several, rows = analysis.problem.several_windows, []
    with_several = np.intersect1d(tasks, list(several)).tolist() if several else []
    for task in with_several:
        length, last_start = analysis.task_bounds.item(task, SHORTEST), None
        for opens, closes in sorted(window for window in several[task] if window[1] - window[0] >= length):
            if last_start is not None and last_start + 1 < opens:
                rows.append((task, last_start, opens, WINDOWS, task))
            last_start = max(closes - length, opens if last_start is None else last_start)
    found = analysis.network.holes(analysis.task_bounds, tasks, scope)
    return np.concatenate((found, np.array(rows, np.int64))) if rows else found


def holes_to_draw(analysis: Analysis, tasks: Ints, start: float, end: float) -> Ints:
    """Those in a stretch of time, as many as a chart can show."""
    return holes_of(analysis, tasks, Scope(_share(_MOST_DRAWN, tasks), math.floor(start), math.ceil(end)))


def merged_holes(analysis: Analysis, tasks: Ints) -> tuple[dict[int, list[list[int]]], set[int]]:
    """For each task that has any, open intervals that do not meet; and the tasks that may have more."""
    found: dict[int, list[list[int]]] = {}
    most = _share(_MOST_REPORTED, tasks)
    rows = holes_of(analysis, tasks, Scope(most))[:, :3]
    is_cut = np.bincount(rows[:, 0]) >= most
    bounds = analysis.task_bounds[rows[:, 0]]
    rows = rows[np.maximum(rows[:, 1] + 1, bounds[:, EST]) <= np.minimum(rows[:, 2] - 1, bounds[:, LST])]
    for task, after, before in rows[np.lexsort(rows.T[::-1])].tolist():
        own = found.setdefault(task, [[after, before]])
        if after < own[-1][1]:
            own[-1][1] = max(own[-1][1], before)
        else:
            own.append([after, before])
    return found, set(np.flatnonzero(is_cut).tolist())


def _share(total: int, tasks: Ints) -> int:
    return max(total // max(len(tasks), 1), _LEAST_EACH)
