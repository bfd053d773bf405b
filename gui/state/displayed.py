"""The plan that the views show: a previewed repair or proposal, or else the plan itself."""

from dataclasses import replace

from netlander.gui.state.derived import Derived
from netlander.gui.state.preview import Preview
from netlander.model.caching import cached
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.explanation_path import ExplanationPath
from netlander.workbench.findings.finding import Finding
from netlander.workbench.findings.listing import Findings


class Displayed:
    """A cache, made anew after every change.

    A proposal may have other requests than the plan. The selection always holds the plan's task numbers, so
    a view that lists the displayed requests translates them here.
    """

    def __init__(self, analysis: Analysis, derived: Derived, preview: Preview) -> None:
        self._own, self._derived, self._preview = analysis, derived, preview.analysis
        self.is_preview = self._preview is not None

    @cached
    def findings(self) -> Findings:
        """In a preview, the adjustments that lead are those which it would change."""
        if self._preview is None:
            return self._derived.findings
        changed = self._preview.moved_since(self._own.task_bounds) if self._has_same_tasks else None
        return Findings(self._preview, changed=changed)

    def task_shown(self, task: int) -> int | None:
        """The number, in the displayed plan, of one of the plan's tasks."""
        if self._preview is None or self._has_same_tasks:
            return task
        return self._preview.problem.index.get(self._own.plan.experiments[task].id)

    def task_in_plan(self, task: int) -> int | None:
        """The number, in the plan, of a displayed task."""
        if self._preview is None or self._has_same_tasks:
            return task
        return self._own_index.get(self._preview.plan.experiments[task].id)

    def finding_in_plan(self, finding: Finding) -> Finding:
        """A displayed finding, without the tasks and links that the plan lacks."""
        if self._preview is None:
            return finding
        tasks = tuple(task for task in map(self.task_in_plan, finding.tasks) if task is not None)
        return replace(finding, tasks=tasks, lags=(), explanation=ExplanationPath(), trace=None, uses=())

    @cached
    def _own_index(self) -> dict[str, int]:
        return {experiment.id: task for task, experiment in enumerate(self._own.plan.experiments)}

    @cached
    def _has_same_tasks(self) -> bool:
        return self._preview is None or self._preview.problem.index == self._own_index
