"""The work of one instrument: what is ordered already, and what may still swap."""

from dataclasses import dataclass

import numpy as np

from netlander.propagation import ranks
from netlander.propagation.ranks import TaskInterval
from netlander.propagation.store import EST, LCT, SHORTEST
from netlander.workbench.analysis import Analysis
from netlander.workbench.sources import mode_of

_MOST_IN_LATTICE, _TIGHTEST = 60, 12


@dataclass(frozen=True)
class Sequencing:
    """Rows are positions in `tasks`. `lattice` covers the tightest task intervals near the chosen task."""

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
        & (analysis.boxes[:, SHORTEST] > 0)
    )
    tasks = [
        task
        for task in np.flatnonzero(is_near).tolist()
        if all(option.mode.instrument == instrument for option in analysis.possible_options(task))
    ]
    middle = analysis.boxes[chosen, [EST, LCT]].sum()
    tasks.sort(key=lambda task: abs(analysis.boxes[task, [EST, LCT]].sum() - middle))
    box, row = analysis.boxes[tasks], {task: index for index, task in enumerate(tasks)}
    before = ranks.known_orders(box)
    for source, target in (arc[:2] for arc in analysis.deduced_orders()):
        if source >> 1 in row and target >> 1 in row:
            before[row[source >> 1], row[target >> 1]] = True
    for gap in (analysis.network.gaps[gap] for task in tasks for gap in analysis.network.gaps_at(task)):
        # Of two rivals, one that a link keeps from ending before the other starts comes second.
        first, second = gap.source >> 1, gap.target >> 1
        if first != second and first in row and second in row:
            before[row[first], row[second]] |= (
                gap.least is not None
                and gap.least >= 0
                and (gap.least > 0 or gap.source & 1 >= gap.target & 1)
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
        ranks.covers(ranks.task_intervals(box[:_MOST_IN_LATTICE])[:_TIGHTEST]),
    )
