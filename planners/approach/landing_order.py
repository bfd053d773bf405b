"""The runway as a one-at-a-time instrument, under Netlander's own disjunctive rules."""

from functools import lru_cache

import numpy as np

from netlander.propagation.deep.fixpoint import QUADRATIC
from netlander.propagation.deep.network import DeepNetwork
from netlander.propagation.deep.teams import Member, Team
from netlander.propagation.parts import Task
from netlander.propagation.store import EST, LST, NONE

Windows = tuple[tuple[int, int], ...]


class LandingOrder:
    """Each landing holds the runway for `spacing` steps: overload, edge finding, not-first and not-last."""

    def __init__(self, count: int, spacing: int) -> None:
        self._network = DeepNetwork([Task(-spacing, 10**9, spacing, spacing, True)] * count, [])
        self._network.settle()
        self._network.add_teams(
            [Team([Member(task, NONE, spacing) for task in range(count)])], np.zeros(1, np.int64)
        )
        self._network.deepen(QUADRATIC)
        self.narrow = lru_cache(200_000)(self._narrow)

    def _narrow(self, windows: Windows) -> Windows | None:
        """The first and last step at which each aircraft can land, or None if they cannot all."""
        network, mark = self._network, self._network.mark()
        rows = [
            row
            for task, (first, last) in enumerate(windows)
            for row in ((4 * task + EST, first, NONE), (4 * task + LST, -last, NONE))
        ]
        is_possible = network.assume(np.array(rows, np.int64))
        values = network.store.value.tolist()
        network.roll_back(mark)
        return (
            tuple((values[4 * t + EST], -values[4 * t + LST]) for t in range(len(windows)))
            if is_possible
            else None
        )
