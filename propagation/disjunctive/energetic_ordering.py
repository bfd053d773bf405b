"""Lopez, rule 17: i cannot run before j if both, with what the others must run there, overfill [r_i, d_j]."""

from netlander.propagation.core.store import Store, is_open
from netlander.propagation.deep.task_sets import (
    CITED,
    DEADLINE,
    LENGTH,
    RELEASE,
    TaskSets,
    cite_overlapping,
    forbid,
    least_overlap,
    order_literal,
)
from netlander.propagation.jit import integer, lean_kernel
from netlander.propagation.rules import ENERGETIC_ORDERING


@lean_kernel
def forbid_by_energy(store: Store, task_sets: TaskSets, count: int, task_set: int) -> bool:
    work = task_sets.work
    for first in range(count):
        for second in range(count):
            literal = order_literal(task_sets, task_set, first, second)
            if not is_open(store.value, literal):
                continue
            start, end, load = work[first, RELEASE], work[second, DEADLINE], 0
            for row in range(count):
                load += work[row, LENGTH] if row in (first, second) else least_overlap(work, row, start, end)
            if load > end - start:
                cite_overlapping(work, count, start, end)
                work[first, CITED] = work[second, CITED] = 1
                if not forbid(store, work, count, literal, integer(ENERGETIC_ORDERING), task_set):
                    return False
    return True
