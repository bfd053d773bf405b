"""The deductions that an edit led to, in the order in which they were made."""

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import EST, LCT
from netlander.propagation.core import reasons, store
from netlander.propagation.core.encoding import bound_count, task_of
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain import sentences
from netlander.workbench.explain.rule_labels import RULE_NAMES
from netlander.workbench.findings.finding import Finding

_SIGNS = np.array([1, -1, 1, -1])


class Trace:
    """Holds while the analysis does. `before` are the bounds before the edit; None is the bare requests."""

    def __init__(self, analysis: Analysis, before: Ints | None) -> None:
        self.analysis, own = analysis, analysis.network.store
        if before is None:
            opens, closes, shortest = (
                np.array([t[:3] for t in analysis.network.tasks], np.int64).reshape(-1, 3).T
            )
            before = np.column_stack((opens, closes - shortest, opens + shortest, closes))
        old = np.concatenate(((before[:, :4] * _SIGNS).ravel(), own.given[bound_count(len(before)) :]))
        entries = np.flatnonzero((own.entry[:, store.SERIAL] > 0) | (np.arange(len(own.entry)) < len(old)))
        bounds, values = own.entry[entries, store.BOUND], own.entry[entries, store.VALUE]
        is_changed, is_current = own.value[bounds] != old[bounds], own.slot[bounds, store.TOP] == entries
        is_shown = (
            is_changed
            & ((values > old[bounds]) | is_current)
            & analysis.problem.is_selected[own.owner[task_of(bounds)]]
        )
        # A flag has no bounds, so it is shown only if it was set for a task whose bounds moved.
        moved = (before[:, :4] != analysis.task_bounds[:, :4]).any(axis=1)
        is_shown &= (bounds < bound_count(len(before))) | moved[own.owner[task_of(bounds)]]
        shown = entries[is_shown]
        serials = np.where(shown < len(old), 0, own.entry[shown, store.SERIAL])
        self._entries: list[int] = shown[np.argsort(serials, kind="stable")].tolist()
        self._old = old

    def __len__(self) -> int:
        return len(self._entries)

    def rule(self, index: int) -> str:
        return RULE_NAMES[self.analysis.network.store.entry.item(self._entries[index], store.RULE)]

    def finding(self, index: int) -> Finding:
        analysis = self.analysis
        chain = sentences.recent_steps(reasons.steps_back(analysis.network.store, self._entries[index]))
        step, message = chain[-1], sentences.describe_step(analysis, chain[-1])
        interval = analysis.task_bounds[step.task, [EST, LCT]].tolist()
        if not step.is_flag:
            was = self._old.item(step.bound) * (-1 if step.is_upper else 1)
            message, interval = f"{message} It was {analysis.clock.format(was)}.", sorted((was, step.time))
        return sentences.chain_finding(analysis, chain, message, (interval[0], interval[1]))
