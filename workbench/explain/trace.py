"""The deductions that an edit led to, in the order in which they were made."""

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import EST, LCT
from netlander.propagation.core import reasons
from netlander.propagation.core.encoding import bound_count, signed
from netlander.propagation.dependencies import entries_since, rule_of
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain import sentences
from netlander.workbench.findings.finding import Finding

_SIGNS = np.array([1, -1, 1, -1])


class Trace:
    """The rows of the Trace panel. It reads the analysis's network, so it is valid until the next edit.

    `before` holds the task bounds before the edit. With None, the trace starts from the requested windows.
    """

    def __init__(self, analysis: Analysis, before: Ints | None) -> None:
        self.analysis, own = analysis, analysis.network.store
        if before is None:
            opens, closes, shortest = (
                np.array([t[:3] for t in analysis.network.tasks], np.int64).reshape(-1, 3).T
            )
            before = np.column_stack((opens, closes - shortest, opens + shortest, closes))
        old = np.concatenate(((before[:, :4] * _SIGNS).ravel(), own.given[bound_count(len(before)) :]))
        has_moved = (before[:, :4] != analysis.task_bounds[:, :4]).any(axis=1)
        self._entries = entries_since(analysis.network, old, analysis.problem.is_selected, has_moved)
        self._old = old

    def __len__(self) -> int:
        return len(self._entries)

    def rule(self, index: int) -> str:
        return rule_of(self.analysis.network, self._entries[index]).name

    def finding(self, index: int) -> Finding:
        analysis = self.analysis
        chain = sentences.recent_steps(reasons.steps_back(analysis.network.store, self._entries[index]))
        step, message = chain[-1], sentences.describe_step(analysis, chain[-1])
        interval = analysis.task_bounds[step.task, [EST, LCT]].tolist()
        if not step.is_flag:
            was = signed(step.bound, self._old.item(step.bound))
            message, interval = f"{message} It was {analysis.clock.format(was)}.", sorted((was, step.time))
        return sentences.chain_finding(analysis, chain, message, (interval[0], interval[1]))
