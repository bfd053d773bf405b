"""Estimates the computer memory that a search needs, and so how many solver workers can run.

As a worker dates one experiment, it pushes each rival that could have come first, and keeps every push. The
deep rules list the same pairs. So both grow with the pairs of rivals whose windows meet, however small the
model is.
"""

from collections import defaultdict

import numpy as np

from netlander.model.task_bounds import EST, LCT
from netlander.planners.completion.schedule import cliques
from netlander.planners.sat import WORKERS
from netlander.workbench.analysis import Analysis

MEMORY_BYTES = 700 * 2**20
# Measured on OR-Tools 9.15. A lone worker only searches; among several, some also keep cuts and copies.
_BYTES_A_PAIR_ALONE, _BYTES_A_PAIR, _BYTES_A_VARIABLE = 72, 800, 2500
MOST_PAIRS_FOR_DEEP_RULES = 5_000_000


def rival_pairs(analysis: Analysis, is_choosing: bool) -> int:
    problem, users = analysis.problem, defaultdict[str, list[int]](list)
    spans = analysis.task_bounds[:, [EST, LCT]]
    if is_choosing:
        spans = np.where((problem.is_floating | ~problem.is_selected)[:, None], problem.windows, spans)
    for task in np.flatnonzero((problem.is_selected | is_choosing) & (spans[:, 0] < spans[:, 1])).tolist():
        for option in problem.options[task]:
            users[option.mode.id].append(task)
    pairs = 0
    for clique in cliques(analysis.plan):
        tasks = np.unique(np.array([task for mode in clique for task in users[mode]], np.int64))
        # Each probe gets a time line of its own, after that of the one before.
        apart = spans[tasks] + problem.probe_of[tasks, None] * (analysis.plan.horizon + 1)
        opens, closes = np.sort(apart.T)
        pairs += int((np.arange(len(tasks)) - np.searchsorted(closes, opens, "right")).sum())
    return pairs


def workers_for(pairs: int, variables: int) -> int:
    """How many workers fit in `MEMORY_BYTES`; 0 if not even one does."""
    if pairs * _BYTES_A_PAIR_ALONE > MEMORY_BYTES:
        return 0
    each = pairs * _BYTES_A_PAIR + variables * _BYTES_A_VARIABLE
    return min(max(MEMORY_BYTES // max(each, 1), 1), WORKERS)
