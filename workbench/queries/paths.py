"""The paths in the distance graph that explain a conflict, or what a task does to others."""

from collections.abc import Iterable

from netlander.propagation.core.encoding import bounds_of
from netlander.propagation.core.reasons import chains_through
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.explanation_path import ExplanationPath
from netlander.workbench.findings.placements import path_of_clash


def conflict_path(analysis: Analysis, task: int | None) -> ExplanationPath:
    """The cycle of a task's first conflict, or with None of the plan's. Empty if there is none."""
    for failure in analysis.failures:
        if task is None or task in failure.tasks:
            return ExplanationPath().extended(analysis.network, failure.chains)
    return path_of_clash(analysis, task)


def paths_onward(
    analysis: Analysis, path: ExplanationPath, task: int, others: Iterable[int]
) -> ExplanationPath:
    """`path`, with the chains of deductions by which `task` limits some `others`."""
    bounds = (bound for other in others for bound in bounds_of(other))
    return path.extended(analysis.network, [chains_through(analysis.network.store, bounds, task)])
