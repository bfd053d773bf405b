"""Energetic reasoning on the full set of intervals of Baptiste, Le Pape and Nuijten, beside the reduced one.

Both use the same code to try an interval. The full set sums the slack of each; ours takes it from a sweep.
"""

import time
from collections.abc import Callable

import numba
import numpy as np

from netlander import Plan
from netlander.model.arrays import Ints
from netlander.model.task_bounds import LST
from netlander.propagation.core import store
from netlander.propagation.cumulative.energetic import (
    adjust,
    apply_moves,
    clear_moves,
    reason_energetically,
    slack_in,
)
from netlander.propagation.cumulative.energetic_checker import check_energy
from netlander.propagation.deep.network import DeepNetwork
from netlander.propagation.deep.task_sets import DEADLINE, LENGTH, RELEASE, TaskSets, gather
from netlander.propagation.network import NOTHING
from netlander.workbench.deep.select_sets import find_task_sets
from netlander.workbench.engine import Engine

Propagator = Callable[[store.Store, TaskSets, int, int, int], bool]


@numba.njit(error_model="numpy", _nrt=False)  # type: ignore[untyped-decorator]
def full_set(bounds: store.Store, task_sets: TaskSets, count: int, task_set: int, mirror: int) -> bool:
    work, height = task_sets.work, task_sets.height

    def attempt(start: int, end: int) -> None:
        if start < end:
            adjust(task_sets, count, start, end, slack_in(work, height, count, start, end))

    clear_moves(task_sets, count)
    for one in work[:count]:
        for other in work[:count]:
            middle = other[RELEASE] + other[DEADLINE]
            for start in (one[RELEASE], one[DEADLINE] - one[LENGTH], one[RELEASE] + one[LENGTH]):
                for end in (
                    other[DEADLINE],
                    other[RELEASE] + other[LENGTH],
                    other[DEADLINE] - other[LENGTH],
                    middle - start,
                ):
                    attempt(start, end)
            for end in (one[DEADLINE], one[RELEASE] + one[LENGTH], one[DEADLINE] - one[LENGTH]):
                attempt(middle - end, end)
    return apply_moves(bounds, task_sets, count, task_set, mirror)


def fixpoint(plan: Plan, propagator: Propagator, pin_every: int) -> tuple[Ints | None, float, int]:
    """The bounds, or None for a failure; the time spent in the propagator; and its number of deductions.

    Some activities are pinned to their earliest start first, as a search would, so that there is work to do.
    """
    live = Engine(plan).analysis
    network = live.problem.network(DeepNetwork)
    task_sets = [task_set for task_set in find_task_sets(live)[0] if task_set.group is not None]
    network.add_task_sets(task_sets, np.zeros(1, np.int64))
    network.store = store.grown(store.grown(store.grown(store.grown(store.grown(network.store)))))
    network.deepen(0)
    for task in range(0, len(plan.experiments), pin_every):
        mark = network.mark()
        if not network.assume(np.array([[4 * task + LST, -network.store.value[4 * task], 0]])):
            network.roll_back(mark)
    spent, deductions, serial = 0.0, 0, -1
    while serial != network.serial:
        serial = network.serial
        for task_set, mirror in (
            (task_set, mirror) for task_set in range(len(task_sets)) for mirror in (0, store.MIRROR)
        ):
            count = gather(network.store.value, network.tables, task_set, mirror)
            is_well, before, began = (
                check_energy(network.store, network.tables, count, task_set),
                network.serial,
                time.perf_counter(),
            )
            is_well = is_well and propagator(network.store, network.tables, count, task_set, mirror)
            spent, deductions = spent + time.perf_counter() - began, deductions + network.serial - before
            if not (is_well and network.assume(NOTHING)):
                assert network.has_failed
                return None, spent, deductions
    return network.task_bounds(), spent, deductions


def compare_energetic(plans: list[Plan]) -> bool:
    fixpoint(plans[0], full_set, 10)
    runs = [
        [fixpoint(plan, propagator, pin_every) for propagator in (reason_energetically, full_set)]
        for plan in plans
        for pin_every in (1000, 12)
    ]
    same = sum(np.array_equal(np.asarray(reduced[0]), np.asarray(full[0])) for reduced, full in runs)
    reduced_time, full_time = (sum(run[side][1] for run in runs) for side in (0, 1))
    print(
        f"  the same fixpoint in {same} of {len(runs)} runs, of which "
        f"{sum(run[0][2] > 0 for run in runs)} move a bound"
    )
    print(
        f"  reduced {reduced_time:.1f} s, full {full_time:.1f} s: "
        f"{full_time / reduced_time:.1f} times faster; target 2"
    )
    return same == len(runs) and full_time >= 2 * reduced_time
