"""What several views need, and what follows from the other parts of the session."""

import numpy as np

from netlander.gui.state.options import ViewOptions
from netlander.gui.state.results import BackgroundResults
from netlander.gui.state.selection import Selection
from netlander.model.arrays import Ints
from netlander.model.caching import cached
from netlander.model.editing.snapshots import Difference, compare
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.explain.bound_reasons import BoundReasons
from netlander.workbench.findings.conflict_keys import ConflictKey
from netlander.workbench.findings.families import Family, families
from netlander.workbench.findings.listing import Findings


class Derived:
    """A cache. The session makes a new one after every change, except one to the preview alone.

    Whatever needs propagation is found in the constructor, or given to it, so that painting never starts any.
    The rest only reads an analysis, and is found on first use.
    """

    def __init__(
        self,
        editor: Editor,
        analysis: Analysis,
        selection: Selection,
        options: ViewOptions,
        results: BackgroundResults,
        bound_reasons: BoundReasons | None,
        bounds_before_edit: Ints | None,
    ) -> None:
        self._editor, self._analysis, self._selection = editor, analysis, selection
        self._bounds_before_edit = bounds_before_edit
        self._conflicts = results.conflicts if results.is_diagnosed else None
        plan = editor.plan
        # Why the current task has the bounds that it has, or would have if it floated.
        self.bound_reasons = bound_reasons
        # The interval balances of the probe in focus, if they are shown.
        has_balances = options.shows_balances and plan.probes
        self.balances = editor.engine.balances(selection.probe) if has_balances else {}
        self.compared = next((each for each in plan.snapshots if each.id == options.compared_snapshot), None)

    @cached
    def findings(self) -> Findings:
        selection, probes = self._selection, self._analysis.plan.probes
        balances = [(probes[selection.probe].id, sheet) for sheet in self.balances.values()]
        before = self._bounds_before_edit
        changed = None if before is None else self._editor.analysis.moved_since(before)
        conflicts = None if self._conflicts is None else [each.finding for each in self._conflicts]
        return Findings(self._analysis, balances, changed, conflicts)

    def conflict_keys(self, index: int) -> list[ConflictKey]:
        """The conflicts that one of the `findings` of that severity stands for."""
        if self._conflicts is None:
            return self._families[index].conflict_keys()
        return list(self._conflicts[index].keys)

    @cached
    def _families(self) -> list[Family]:
        return families(self._analysis)

    @property
    def upstream(self) -> set[int]:
        """The tasks on which the bounds of the current one rest."""
        return self.bound_reasons.constrained_by if self.bound_reasons else set()

    @cached
    def downstream(self) -> set[int]:
        """The tasks whose bounds rest on the current one."""
        current = self._selection.current
        return set() if current is None else self._analysis.dependants(current)

    @cached
    def moved(self) -> Ints:
        """The tasks whose bounds differ from their ghosts."""
        before = self._selection.ghost_bounds
        return np.zeros(0, np.int64) if before is None else self._editor.analysis.moved_since(before)

    @cached
    def differences(self) -> list[Difference]:
        """Between the compared snapshot and the plan."""
        editor = self._editor
        return compare(self.compared.plan, editor.plan, editor.engine.clock) if self.compared else []
