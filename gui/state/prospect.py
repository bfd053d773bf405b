"""What may be said of finishing the plan that is on screen. Nothing that is of another plan gets through."""

from dataclasses import dataclass, field

from netlander.gui.state.dragging import Dragging
from netlander.gui.state.finishing import Finishing
from netlander.gui.state.outlook import Outlook
from netlander.model.editing.requests import twins
from netlander.model.plan import Plan
from netlander.planners.finishing.answer import Outcome
from netlander.planners.finishing.serving import Completion, Curves, Run
from netlander.workbench.analysis import Analysis
from netlander.workbench.edits.drag import Drag, natural_dates
from netlander.workbench.edits.drag_range import Grip
from netlander.workbench.edits.push import Push

_PROVED: dict[str, Outcome] = {"valid": "yes", "infeasible": "no"}


@dataclass(frozen=True)
class Prospect:
    """`cause` is empty where the findings give it. `outlook` is that of the selected or dragged run."""

    outcome: Outcome = "unknown"
    cause: str = ""
    completion: Completion | None = None
    curves: Curves = field(default_factory=dict)
    outlook: Outlook | None = None


def proved_by(analysis: Analysis) -> Outcome | None:
    """With a conflict, or with nothing floating, there is nothing to search for."""
    return _PROVED.get(analysis.verdict)


def run_of(analysis: Analysis, task: int) -> Run:
    """The run that a drag of the task's whole bar would move."""
    start, end = natural_dates(analysis, task)
    return Run(task, end - start, tuple(twins(analysis.plan, task)[1:]))


def dragged_run(drag: Drag | None) -> Run | None:
    """None for a resize or a push, of which an outlook says nothing."""
    if drag is None or drag.grip is not Grip.BODY or isinstance(drag, Push):
        return None
    return Run(drag.task, drag.end - drag.start, tuple(drag.twins))


def prospect_of(plan: Plan, analysis: Analysis, finishing: Finishing, dragging: Dragging) -> Prospect:
    """`analysis` is the strongest of the plan."""
    proved, answer, outlook = proved_by(analysis), finishing.answer, finishing.outlook
    if dragging.is_active:
        if outlook and outlook.run == dragged_run(dragging.bar):
            return Prospect(proved or _foreseen(plan, outlook), outlook=outlook)
        return Prospect(proved or "unknown")
    if finishing.plan is not plan:
        return Prospect(proved or "unknown")
    if proved:
        return Prospect(proved, outlook=outlook)
    if answer.outcome == "unknown":
        return Prospect(_foreseen(plan, outlook) if outlook else "unknown", outlook=outlook)
    return Prospect(answer.outcome, answer.cause, answer.completion, finishing.curves, outlook)


def _foreseen(plan: Plan, outlook: Outlook) -> Outcome:
    """What an outlook proves of a plan in which its run has dates."""
    own, *others = (plan.experiments[task] for task in (outlook.run.task, *outlook.run.along))
    if not own.placement or any(each.placement != own.placement for each in others):
        return "unknown"
    outcome = outlook.at(own.placement[0])
    # The completion behind a yes may need another mode than the one in force.
    has_choice = any(each.alternatives for each in (own, *others))
    return "unknown" if has_choice and outcome == "yes" else outcome
