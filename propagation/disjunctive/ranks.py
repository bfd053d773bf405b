"""Ranks and task intervals in a clique (Levy, Lopez and Pradin; Torres, Lopez and Esquirol)."""

from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LST, SHORTEST


class TaskInterval(NamedTuple):
    """All the tasks whose windows lie inside [start, end], and the time that they leave free there."""

    start: int
    end: int
    rows: frozenset[int]
    slack: int


def known_orders(bounds: Ints) -> Bools:
    """Whether row i must come before row j, because j cannot be over before i has to start."""
    before: Bools = bounds[:, LST, None] < bounds[None, :, ECT]
    np.fill_diagonal(before, False)
    return before


def rank_intervals(before: Bools) -> Ints:
    """The first and last position, from 1, that each task can have."""
    return np.column_stack((1 + before.sum(axis=0), len(before) - before.sum(axis=1)))


def included_rank_groups(ranks: Ints) -> list[list[int]]:
    """For each rank interval that no other includes, the tasks whose intervals it includes.

    They may overlap.
    """
    groups, last_rank = [], 0
    for first, last in sorted(set(map(tuple, ranks.tolist())), key=lambda pair: (pair[0], -pair[1])):
        if last > last_rank:
            groups.append(np.flatnonzero((ranks[:, 0] >= first) & (ranks[:, 1] <= last)).tolist())
            last_rank = last
    return groups


def autonomous_groups(ranks: Ints) -> list[list[int]]:
    """Split the tasks into groups whose rank intervals do not meet. Each group runs before the next."""
    groups: list[list[int]] = []
    last_rank = -len(ranks)
    for row in np.lexsort((ranks[:, 1], ranks[:, 0])).tolist():
        if ranks[row, 0] > last_rank:
            groups.append([])
        groups[-1].append(row)
        last_rank = max(last_rank, ranks[row, 1])
    return groups


def task_intervals(bounds: Ints) -> list[TaskInterval]:
    """The task intervals with two tasks or more, least slack first."""
    found = []
    for start in np.unique(bounds[:, EST]).tolist():
        rows = np.flatnonzero(bounds[:, EST] >= start)
        rows = rows[np.argsort(bounds[rows, LCT], kind="stable")]
        ends, loads = bounds[rows, LCT].tolist(), np.cumsum(bounds[rows, SHORTEST]).tolist()
        for last in range(max(int(np.argmax(bounds[rows, EST] == start)), 1), len(rows)):
            if last + 1 == len(rows) or ends[last + 1] > ends[last]:
                inside = frozenset(rows[: last + 1].tolist())
                found.append(TaskInterval(start, ends[last], inside, ends[last] - start - loads[last]))
    return sorted(found, key=lambda interval: (interval.slack, interval.start, interval.end))


def covers(intervals: list[TaskInterval]) -> dict[TaskInterval, list[TaskInterval]]:
    """The Hasse diagram of inclusion: for each interval, the greatest of those inside it."""
    inside = {outer: [inner for inner in intervals if inner.rows < outer.rows] for outer in intervals}
    return {
        outer: [inner for inner in own if not any(inner.rows < middle.rows for middle in own)]
        for outer, own in inside.items()
    }
