import itertools

import numpy as np
import pytest

from netlander.propagation.disjunctive import ranks
from tests.propagation import literal
from tests.propagation.test_literal_twins import random_tasks


def task_bounds(tasks):
    return np.array(
        [[start, end - length, start + length, end, length, length] for start, end, length, _ in tasks]
    )


@pytest.mark.parametrize("seed", range(40))
def test_every_schedule_keeps_the_ranks_and_the_order_of_the_groups(seed):
    tasks = random_tasks(seed, 1)
    intervals = ranks.rank_intervals(ranks.known_orders(task_bounds(tasks)))
    for starts in literal.schedules(tasks, 1):
        assert all(
            low <= sorted(starts).index(s) + 1 <= high
            for s, (low, high) in zip(starts, intervals, strict=True)
        )
        for earlier, later in itertools.pairwise(ranks.autonomous_groups(intervals)):
            assert max(starts[row] for row in earlier) < min(starts[row] for row in later)


def test_groups_of_included_ranks_may_share_a_task():
    intervals = np.array([[1, 3], [1, 2], [3, 3], [3, 5], [4, 5], [6, 6]])
    assert ranks.included_rank_groups(intervals) == [[0, 1, 2], [2, 3, 4], [5]]
    assert ranks.autonomous_groups(intervals) == [[1, 0, 2, 3, 4], [5]]


@pytest.mark.parametrize("seed", range(40))
def test_the_lattice_holds_the_closed_sets_and_their_covers(seed):
    tasks = random_tasks(seed, 1)
    closed = {
        frozenset(rows)
        for rows in literal.subsets(range(len(tasks)))
        for group in [[tasks[row] for row in rows]]
        if len(rows) > 1
        and rows
        == [
            i
            for i, task in enumerate(tasks)
            if literal.opens(group) <= task[0] and task[1] <= literal.closes(group)
        ]
    }
    found = ranks.task_intervals(task_bounds(tasks))
    assert sorted(map(sorted, (interval.rows for interval in found))) == sorted(map(sorted, closed))
    for outer, inner in ranks.covers(found).items():
        assert outer.slack == outer.end - outer.start - sum(tasks[row][2] for row in outer.rows)
        assert {i.rows for i in inner} == {
            s for s in closed if s < outer.rows and not any(s < m < outer.rows for m in closed)
        }
