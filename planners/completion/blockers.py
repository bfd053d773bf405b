"""Says what blocks each request that a finished plan leaves out, and takes in those that nothing blocks."""

from dataclasses import replace

from netlander.model.edits import Edit
from netlander.model.plan import Plan
from netlander.planners.completion.quick import Quick
from netlander.planners.monitor import Monitor
from netlander.workbench.editor import Editor
from netlander.workbench.findings import Findings

_SECONDS_EACH = 0.05


def explain_left_out(plan: Plan, monitor: Monitor) -> tuple[Plan, list[str]]:
    """Each is tried with all the others where they are, the most valuable first.

    `monitor` limits the searches.
    """
    editor, notes = Editor(plan), []
    for task in sorted(range(len(plan.experiments)), key=lambda task: -plan.experiments[task].priority):
        own = editor.plan.experiments[task]
        if own.selected:
            continue
        members = [t for t, e in enumerate(plan.experiments) if e.group == own.group] if own.group else [task]
        trial = editor.try_out(
            Edit({t: replace(plan.experiments[t], selected=True, start=None, end=None) for t in members})
        )
        if sum(plan.experiments[member].priority for member in members) < 0:
            cause = "Its priority is negative."
        elif trial.is_infeasible:
            cause = f"With it: {Findings(trial).get('conflict', 0).message}"
        elif monitor.left and (fuller := Quick(trial).complete(monitor.part(_SECONDS_EACH))):
            editor.apply("", Edit.between(editor.plan, fuller))
            continue
        elif risk := next(Findings(trial).of("risk"), None):
            cause = f"No dates were found for it. With it: {risk.message}"
        else:
            cause = "No dates were found for it between the others."
        notes.append(f"{own.id} (priority {own.priority:g}) is left out. {cause}")
    return editor.plan, notes
