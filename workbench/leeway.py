"""How much room one experiment has, and why. For a placed one, that is the room it would have if released."""

from dataclasses import dataclass, replace

from netlander.model.edits import Edit
from netlander.workbench import why
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.finding import Finding
from netlander.workbench.trail import Trail


@dataclass(frozen=True)
class Leeway:
    """Plain data, so it outlives the analysis. Each tuple has an item for each of the four bounds."""

    task: int
    box: list[int]
    trail: Trail
    sentences: tuple[list[str], ...]
    constrained_by: set[int]
    fits: bool
    lights: tuple[Finding, ...]  # each chain, as the views show it
    modes: dict[str, str | None]  # for each of several modes, why it is ruled out


def find_leeway(editor: Editor, analysis: Analysis, task: int) -> Leeway:
    experiment = editor.plan.experiments[task]
    if experiment.state != "floating":
        analysis = editor.try_out(Edit({task: replace(experiment, selected=True, start=None, end=None)}))
    return read_leeway(analysis, task)


def read_leeway(analysis: Analysis, task: int) -> Leeway:
    network, bounds = analysis.network, range(4 * task, 4 * task + 4)
    chains = tuple(why.recent_steps(network.steps_back(bound)) for bound in bounds)
    return Leeway(
        task,
        analysis.boxes[task].tolist(),
        Trail().extended(network, chains),
        tuple(why.explain_chain(analysis, chain) for chain in chains),
        analysis.grounds.trace_tasks([task]).tasks - {task},
        task not in analysis.tasks_in_conflict,
        tuple(why.chain_finding(analysis, chain, "", (chain[-1].time, chain[-1].time)) for chain in chains),
        why.explain_modes(analysis, task),
    )
