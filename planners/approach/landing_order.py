"""The runway as a one-at-a-time instrument, under Netlander's own disjunctive rules."""

from functools import lru_cache

import numpy as np

from netlander.model.task_bounds import EST, LST
from netlander.propagation.core.encoding import bound_of
from netlander.propagation.core.store import NONE
from netlander.propagation.deep.fixpoint import QUADRATIC
from netlander.propagation.deep.network import DeepNetwork
from netlander.propagation.deep.task_sets import Member, TaskSet
from netlander.propagation.inputs import Task

Windows = tuple[tuple[int, int], ...]


class LandingOrder:
    """Each landing holds the runway for `spacing` steps: overload, edge finding, not-first and not-last."""

    def __init__(self, count: int, spacing: int) -> None:
        self._network = DeepNetwork([Task(-spacing, 10**9, spacing, spacing, True)] * count, [])
        self._network.settle()
        self._network.add_task_sets(
            [TaskSet([Member(task, NONE, spacing) for task in range(count)])], np.zeros(1, np.int64)
        )
        self._network.deepen(QUADRATIC)
        self.narrow = lru_cache(200_000)(self._narrow)

    def _narrow(self, windows: Windows) -> Windows | None:
        """The first and last step at which each aircraft can land, or None if they cannot all."""
        network, mark = self._network, self._network.mark()
        rows = [
            row
            for task, (first, last) in enumerate(windows)
            for row in ((bound_of(task, EST), first, NONE), (bound_of(task, LST), -last, NONE))
        ]
        is_possible = network.assume(np.array(rows, np.int64))
        values = network.store.value.tolist()
        network.roll_back(mark)
        return (
            tuple((values[bound_of(t, EST)], -values[bound_of(t, LST)]) for t in range(len(windows)))
            if is_possible
            else None
        )
