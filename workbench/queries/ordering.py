"""The work of one instrument: what is ordered already, and what may still swap."""

from dataclasses import dataclass

import numpy as np

from netlander.model.task_bounds import EST, LCT, SHORTEST, side_of, task_at
from netlander.propagation.disjunctive import ranks
from netlander.propagation.disjunctive.ranks import TaskInterval
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.rule_labels import mode_of

__all__ = ["Sequencing", "TaskInterval", "sequencing"]
_MOST_IN_LATTICE, _TIGHTEST = 60, 12


@dataclass(frozen=True)
class Sequencing:
    """What is known of the order of one instrument's tasks. Numbers in the lists are positions in `tasks`.

    `lattice` holds the tightest task intervals near the chosen task, each with those directly inside it.
    """

    instrument: str
    tasks: list[int]
    ranks: list[list[int]]
    swaps: list[list[int]]
    runs: list[list[int]]
    groups: list[list[int]]
    lattice: dict[TaskInterval, list[TaskInterval]]


def sequencing(analysis: Analysis, chosen: int) -> Sequencing:
    problem, instrument = analysis.problem, mode_of(analysis, chosen).instrument
    is_near = (
        (problem.probe_of == problem.probe_of[chosen])
        & problem.is_selected
        & (analysis.task_bounds[:, SHORTEST] > 0)
    )
    tasks = [
        task
        for task in np.flatnonzero(is_near).tolist()
        if all(option.mode.instrument == instrument for option in analysis.possible_options(task))
    ]
    middle = analysis.task_bounds[chosen, [EST, LCT]].sum()
    tasks.sort(key=lambda task: abs(analysis.task_bounds[task, [EST, LCT]].sum() - middle))
    bounds, row = analysis.task_bounds[tasks], {task: index for index, task in enumerate(tasks)}
    before = ranks.known_orders(bounds)
    for source, target in (arc[:2] for arc in analysis.deduced_orders()):
        if task_at(source) in row and task_at(target) in row:
            before[row[task_at(source)], row[task_at(target)]] = True
    for lag in (analysis.network.lags[lag] for task in tasks for lag in analysis.lags_at(task)):
        # Of two rivals, one that a link keeps from ending before the other starts comes second.
        first, second = task_at(lag.source), task_at(lag.target)
        if first != second and first in row and second in row:
            before[row[first], row[second]] |= (
                lag.least is not None
                and lag.least >= 0
                and (lag.least > 0 or side_of(lag.source) >= side_of(lag.target))
            )
    for via in range(len(tasks) if len(tasks) <= 400 else 0):
        before |= before[:, via, None] & before[via]
    intervals, is_free = (
        ranks.rank_intervals(before),
        ~(before | before.T | np.eye(len(tasks), dtype=np.bool_)),
    )
    return Sequencing(
        instrument,
        tasks,
        intervals.tolist(),
        [np.flatnonzero(own).tolist() for own in is_free],
        ranks.autonomous_groups(intervals),
        ranks.included_rank_groups(intervals),
        ranks.covers(ranks.task_intervals(bounds[:_MOST_IN_LATTICE])[:_TIGHTEST]),
    )
