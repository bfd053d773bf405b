"""The energetic checker of Derrien and Petit: no interval may need more energy than the capacity gives it."""

import math

from netlander.propagation.core.store import Store
from netlander.propagation.cumulative.slack import IS_ORIGIN, TIME, list_dates, tight_ends
from netlander.propagation.deep.task_sets import TaskSets, cite_overlapping, overrun
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import ENERGY_CHECK


@lean_kernel
def check_energy(store: Store, task_sets: TaskSets, count: int, task_set: int) -> bool:
    work, sweep, size = task_sets.work, task_sets.sweep, list_dates(task_sets, count)
    for origin in range(size):
        if sweep.dates[origin, IS_ORIGIN] and tight_ends(task_sets, count, size, origin, (0.0, 0.0)):
            cite_overlapping(work, count, sweep.dates[origin, TIME], sweep.ends[0])
            return overrun(store, work, count, math.ceil(-sweep.slacks[0]), integer(ENERGY_CHECK), task_set)
    return True
