"""How much room one experiment has, and why. For a placed one, that is the room it would have if released."""

from dataclasses import dataclass, replace

from netlander.model.edits import Edit
from netlander.propagation import reasons
from netlander.propagation.reasons import Step
from netlander.workbench import why
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor


@dataclass(frozen=True)
class Leeway:
    """Plain data, so it outlives the analysis. Each tuple has an item for each of the four bounds."""

    task: int
    box: list[int]
    chains: tuple[tuple[Step, ...], ...]
    sentences: tuple[list[str], ...]
    constrained_by: set[int]
    fits: bool


def find_leeway(editor: Editor, task: int) -> Leeway:
    experiment, analysis = editor.plan.experiments[task], editor.analysis
    if experiment.state != "floating":
        analysis = editor.try_out(Edit({task: replace(experiment, selected=True, start=None, end=None)}))
    return read_leeway(analysis, task)


def read_leeway(analysis: Analysis, task: int) -> Leeway:
    network, bounds = analysis.network, range(4 * task, 4 * task + 4)
    support = reasons.support(network.store, network.current_entries()[bounds].tolist())
    return Leeway(
        task,
        analysis.boxes[task].tolist(),
        tuple(network.chain(bound) for bound in bounds),
        tuple(why.explain(analysis, bound) for bound in bounds),
        analysis.grounds.trace(support).tasks - {task},
        task not in analysis.tasks_in_conflict,
    )
