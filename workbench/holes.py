"""The start dates inside an experiment's bounds that are ruled out."""

import numpy as np

from netlander.propagation.jit import Ints
from netlander.propagation.store import EST, LST, SHORTEST, WINDOWS
from netlander.workbench.analysis import Analysis


def holes_of(analysis: Analysis, tasks: Ints) -> Ints:
    """Rows as in `propagation.holes`, with the gaps between a task's own windows."""
    several, rows = analysis.problem.several_windows, []
    for task in np.intersect1d(tasks, list(several)).tolist() if several else ():
        length, last_start = analysis.boxes.item(task, SHORTEST), None
        for opens, closes in sorted(window for window in several[task] if window[1] - window[0] >= length):
            if last_start is not None and last_start + 1 < opens:
                rows.append((task, last_start, opens, WINDOWS, task))
            last_start = max(closes - length, opens if last_start is None else last_start)
    found = analysis.network.holes(analysis.boxes, tasks)
    return np.concatenate((found, np.array(rows, np.int64))) if rows else found


def merged_holes(analysis: Analysis, tasks: Ints) -> dict[int, list[list[int]]]:
    """For each task that has any, open intervals that do not meet."""
    found: dict[int, list[list[int]]] = {}
    for task, after, before in sorted(holes_of(analysis, tasks)[:, :3].tolist()):
        if max(after + 1, analysis.boxes[task, EST]) <= min(before - 1, analysis.boxes[task, LST]):
            own = found.setdefault(task, [[after, before]])
            if after < own[-1][1]:
                own[-1][1] = max(own[-1][1], before)
            else:
                own.append([after, before])
    return found
