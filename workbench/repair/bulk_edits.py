"""The edits and the wording that repairs for many runs have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from netlander.model.editing.edits import Edit
from netlander.model.editing.frozen import why_frozen
from netlander.model.plan import Experiment
from netlander.model.wording import counted, listed
from netlander.workbench.analysis import Analysis
from netlander.workbench.repair.repairs import UntriedRepair

MOST_NAMED = 4


def subject(analysis: Analysis, tasks: Iterable[int], which: str = "") -> str:
    """As in `a and b`, or `12 runs that drain the battery: a, b, c and 9 more`."""
    names = list(map(analysis.problem.name, tasks))
    if len(names) <= MOST_NAMED:
        return listed(names)
    return f"{counted(len(names), 'run')}{which and ' '}{which}: {listed(names)}"


def frozen_among(analysis: Analysis, tasks: Iterable[int]) -> set[int]:
    """Those that are locked or have started."""
    return {task for task in tasks if why_frozen(analysis.plan.experiments[task], analysis.plan.now)}


def deselect(analysis: Analysis, tasks: Iterable[int], which: str = "") -> UntriedRepair:
    """Like `release`, it leaves out what is frozen."""
    experiments, now = analysis.plan.experiments, analysis.plan.now
    tasks = [task for task in tasks if not why_frozen(experiments[task], now)]
    edit = Edit({task: replace(experiments[task], selected=False) for task in tasks})
    edit = edit.with_whole_groups(analysis.plan)
    return UntriedRepair("deselect", f"Deselect {subject(analysis, edit.experiments, which)}", edit)


def release(analysis: Analysis, tasks: Sequence[int], which: str = "") -> UntriedRepair:
    tasks = [task for task in tasks if not why_frozen(analysis.plan.experiments[task], analysis.plan.now)]
    edit = Edit({task: replace(analysis.plan.experiments[task], start=None, end=None) for task in tasks})
    return UntriedRepair("release", f"Release {subject(analysis, tasks, which)}", edit)


def dated(experiment: Experiment, start: int, length: int) -> Experiment:
    return replace(experiment, start=start, end=start + length)


def run_length(experiment: Experiment) -> int:
    start, end = experiment.placement or (0, 0)
    return end - start
