"""Whether each request that is not selected would fit."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from netlander.model.editing.edits import Edit
from netlander.workbench.editor import Editor
from netlander.workbench.engine import Engine
from netlander.workbench.findings.conflict_keys import KnownConflicts, conflict_keys
from netlander.workbench.repair.budget import Budget, work_of

# An operator wants to know of every candidate, so they get more work than the repairs do.
_BUDGETS = 8


def fitting_candidates(
    editor: Editor, is_over: Callable[[], bool] = lambda: False
) -> Iterator[tuple[int, bool]]:
    """For each candidate that the budget reaches: whether selecting it would show no new conflict."""
    plan, candidates = editor.plan, np.flatnonzero(~editor.analysis.problem.is_selected).tolist()
    if not candidates or is_over():
        return
    # A fresh engine's proofs depend on the plan alone.
    engine, budget, back = Engine(plan), Budget.for_plan(editor.analysis, is_over, _BUDGETS), Edit()
    known = KnownConflicts(conflict_keys(engine.analysis))
    for task in candidates:
        if not budget.allows():
            return
        edit = Edit({task: replace(plan.experiments[task], selected=True)}).with_whole_groups(plan)
        engine.apply(back.then(edit), with_fresh_reasons=True)
        after, back = engine.analysis, edit.inverse(plan)
        budget.charge(work_of(after))
        is_in = any(task in e.involved(s.since, s.deepest) for e in after.envelopes for s in e.shortfalls)
        yield task, not is_in and all(map(known.include, conflict_keys(after)))
