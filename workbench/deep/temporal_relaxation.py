"""A relaxation that keeps windows, links, exclusions and capacities, but deduces nothing from reservoirs.

A deep analysis also knows orders and alternatives that memory or energy rule out. Its bounds do not show
those, so a verdict of `safe`, which is a promise about the bounds, may not rest on them.
"""

from collections.abc import Sequence

import numpy as np

from netlander.model.task_bounds import LONGEST
from netlander.propagation.core.encoding import bound_count
from netlander.propagation.core.store import NONE
from netlander.propagation.deep.network import DeepNetwork
from netlander.workbench.analyser import Analyser


class TemporalRelaxation(Analyser):
    """An analyser that computes envelopes, and never narrows a bound by them."""

    network: DeepNetwork

    def narrow(self, rounds: int) -> None:
        self.update_envelopes()

    def keep_to(self, deep: Analyser) -> bool:
        """Take on the bounds, durations and modes of `deep`. If propagation fails, undo it and give False."""
        count = bound_count(len(self.problem.tasks) + self.network.mode_flags)
        theirs = deep.network.store.value[:count]
        risen = np.flatnonzero(theirs > self.network.store.value[:count]).tolist()
        shortened = np.flatnonzero(
            deep.task_bounds[:, LONGEST] < self.network.task_bounds()[:, LONGEST]
        ).tolist()
        mark = self.network.mark()
        if self.assume(
            [(bound, theirs.item(bound)) for bound in risen],
            [(task, deep.task_bounds.item(task, LONGEST)) for task in shortened],
        ):
            return True
        self.network.roll_back(mark)
        return False

    def assume(self, bounds: Sequence[tuple[int, int]], longest: Sequence[tuple[int, int]] = ()) -> bool:
        rows = np.array([(bound, value, NONE) for bound, value in bounds], np.int64).reshape(-1, 3)
        if is_consistent := self.network.assume(rows, longest):
            self.update_envelopes()
        return is_consistent
