"""How much room one experiment has, and why. For a placed one, that is the room it would have if released."""

from dataclasses import dataclass, replace

from netlander.model.editing.edits import Edit
from netlander.propagation.core.encoding import bounds_of
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.explain import sentences
from netlander.workbench.explain.explanation_path import ExplanationPath
from netlander.workbench.findings.finding import Finding


@dataclass(frozen=True)
class BoundReasons:
    """What the inspector shows about a task's bounds. It is plain data, so it outlives the analysis.

    Each tuple has an item for each of the four bounds.
    """

    task: int
    bounds: list[int]
    explanation: ExplanationPath
    reasons: tuple[list[str], ...]
    causes: tuple[str, ...]  # the decisive reason, as a noun phrase
    constrained_by: set[int]
    fits: bool
    lights: tuple[Finding, ...]  # each chain of reasons, as a finding to highlight
    modes: dict[str, str | None]  # for each of several modes, why it is ruled out


def find_bound_reasons(editor: Editor, analysis: Analysis, task: int) -> BoundReasons:
    experiment = editor.plan.experiments[task]
    if experiment.state != "floating":
        analysis = editor.try_out(Edit({task: replace(experiment, selected=True, start=None, end=None)}))
    return read_bound_reasons(analysis, task)


def read_bound_reasons(analysis: Analysis, task: int) -> BoundReasons:
    network, bounds = analysis.network, bounds_of(task)
    chains = tuple(sentences.recent_steps(network.steps_back(bound)) for bound in bounds)
    return BoundReasons(
        task,
        analysis.task_bounds[task].tolist(),
        ExplanationPath().extended(network, chains),
        tuple(sentences.explain_chain(analysis, chain) for chain in chains),
        tuple(sentences.short_reason(analysis, bound) for bound in bounds),
        analysis.assumptions.trace_tasks([task]).tasks - {task},
        task not in analysis.tasks_in_conflict,
        tuple(
            sentences.chain_finding(analysis, chain, "", (chain[-1].time, chain[-1].time)) for chain in chains
        ),
        sentences.explain_modes(analysis, task),
    )
