"""How many of the solver's workers a plan has room for.

As a worker dates one experiment, it pushes each rival that could have come first, and keeps every push. So
its memory grows with the pairs of rivals whose windows meet, however small the model is.
"""

from collections import defaultdict

import numpy as np

from netlander.planners.completion.schedule import Schedule, cliques
from netlander.planners.sat import WORKERS

# The costs were measured on OR-Tools 9.15.
MEMORY_BYTES, _BYTES_A_PAIR, _BYTES_A_VARIABLE = 800 * 2**20, 72, 2500


def workers_for(schedule: Schedule) -> int:
    """0 if even one would not fit."""
    spans: dict[str, list[tuple[str, int, int]]] = defaultdict(list)
    for job, run, _ in schedule.intervals:
        if not job.experiment.placement:
            spans[run.mode.id].append((job.experiment.probe, job.box[0], job.box[3]))
    pairs = 0
    for clique in cliques(schedule.plan):
        by_probe = defaultdict(list)
        for probe, *span in (each for mode in clique for each in spans[mode]):
            by_probe[probe].append(span)
        for own in by_probe.values():
            opens, closes = np.sort(np.array(own, np.int64).T)
            pairs += int((np.arange(len(own)) - np.searchsorted(closes, opens, "right")).sum())
    if pairs * _BYTES_A_PAIR > MEMORY_BYTES:
        return 0
    each = pairs * _BYTES_A_PAIR + len(schedule.model.proto.variables) * _BYTES_A_VARIABLE
    return min(max(MEMORY_BYTES // max(each, 1), 1), WORKERS)
