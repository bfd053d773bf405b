"""Rules 1 to 3 alone, inside the bounds of a deep analysis.

That analysis also knows orders and alternatives that memory or energy rule out. Its bounds do not show those,
so a verdict of `safe`, which is a promise about the bounds, may not rest on them.
"""

from collections.abc import Sequence

import numpy as np

from netlander.propagation.deep.network import DeepNetwork
from netlander.propagation.store import LONGEST, NONE
from netlander.workbench.analysis import Analysis


class Within(Analysis):
    """Its envelopes narrow nothing."""

    network: DeepNetwork

    def narrow(self, rounds: int) -> None:
        self.update_envelopes()

    def keep_to(self, deep: Analysis) -> bool:
        """Take on the bounds, durations and modes of `deep`. False, and no change, if that is given up."""
        count = 4 * (len(self.problem.tasks) + self.network.mode_flags)
        theirs = deep.network.store.value[:count]
        risen = np.flatnonzero(theirs > self.network.store.value[:count]).tolist()
        shortened = np.flatnonzero(deep.boxes[:, LONGEST] < self.network.boxes()[:, LONGEST]).tolist()
        mark = self.network.mark()
        if self.assume(
            [(bound, theirs.item(bound)) for bound in risen],
            [(task, deep.boxes.item(task, LONGEST)) for task in shortened],
        ):
            return True
        self.network.roll_back(mark)
        return False

    def assume(self, bounds: Sequence[tuple[int, int]], longest: Sequence[tuple[int, int]] = ()) -> bool:
        rows = np.array([(bound, value, NONE) for bound, value in bounds], np.int64).reshape(-1, 3)
        if is_consistent := self.network.assume(rows, longest):
            self.update_envelopes()
        return is_consistent
