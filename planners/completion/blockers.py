"""Says what blocks each request that a finished plan leaves out, and takes in those that nothing blocks."""

from collections import defaultdict
from dataclasses import replace

from netlander.model.editing.edits import Edit
from netlander.model.plan import Plan
from netlander.model.wording import counted, listed
from netlander.planners.amounts import as_typed
from netlander.planners.completion.goal import length_of, most_worths, run_worth
from netlander.planners.completion.quick import QuickSearch
from netlander.planners.completion.wording import figure
from netlander.planners.monitor import Monitor, Note
from netlander.workbench.editor import Editor
from netlander.workbench.findings.listing import Findings

_SECONDS_EACH, _LEAST_SECONDS = 0.05, 0.5


def explain_left_out(plan: Plan, monitor: Monitor, searches: Monitor) -> tuple[Plan, list[str]]:
    """Each is tried with all the others where they are, the most valuable first.

    `searches` limits the looking for dates. A moment is spent on explaining even when no time is left.
    """
    experiments, selections = plan.experiments, defaultdict[object, list[int]](list)
    worths = most_worths(plan)
    for task in sorted(range(len(experiments)), key=lambda task: -worths[task]):
        if not experiments[task].selected:
            selections[experiments[task].group or task].append(task)
    if not selections:
        return plan, []
    split = {e.group for e in experiments if e.group and e.selected}
    until, editor = monitor.stopwatch.seconds + _LEAST_SECONDS, Editor(plan, monitor.clock)
    notes, untried = list[str](), list[str]()
    for members in selections.values():
        if not monitor.left and monitor.stopwatch.seconds > until:
            untried += (experiments[task].id for task in members)
        elif cause := _take_in(editor, members, sum(worths[task] for task in members) < 0, searches):
            for own in map(experiments.__getitem__, members):
                group = f', and group "{own.group}" stays partly selected' if own.group in split else ""
                words = f"{own.id} (priority {figure(as_typed(own.priority))}) is left out{group}. {cause}"
                notes.append(Note.about(own.id, words))
    if untried:
        notes.append(
            f"There was no time to find what blocks {counted(len(untried), 'request')} left out: "
            f"{listed(untried)}."
        )
    return editor.plan, notes


def _take_in(editor: Editor, members: list[int], is_loss: bool, searches: Monitor) -> str | None:
    """Select and place some candidates if they fit. Otherwise, gives a sentence on why they do not."""
    experiments = editor.plan.experiments
    whose = "Its" if len(members) == 1 else "With the rest of its group, its"
    if is_loss:
        is_hourly = any(experiments[task].value_per_hour for task in members)
        return f"{whose} priority is negative{' at any length' * is_hourly}."
    trial = editor.try_out(
        Edit({t: replace(experiments[t], selected=True, start=None, end=None) for t in members})
    )
    if trial.is_infeasible:
        return f"With it: {Findings(trial).get('conflict', 0).message}"
    if not searches.left:
        return "There was no time to look for dates for it."
    if fuller := QuickSearch(trial).complete(searches.part(_SECONDS_EACH)):
        if sum(run_worth(own, length_of(own)) for own in map(fuller.experiments.__getitem__, members)) < 0:
            return f"{whose} priority is negative at the length that was found for it."
        editor.apply("", Edit.between(editor.plan, fuller))
        return None
    if risk := next(
        (each for each in Findings(trial).of("risk") if each.kind not in ("relay", "orbit")), None
    ):
        return f"No dates were found for it. With it: {risk.message}"
    return "No dates were found for it between the others."
