"""What an edit may not do: move or deselect a run that is locked or has started, or place one in the past."""

from dataclasses import replace

from netlander.model.plan import Experiment, Plan


def why_frozen(experiment: Experiment, now: int | None) -> str | None:
    """Why a request must stay selected, and keep any dates that it has. It completes "NAME ..."."""
    if experiment.has_started(now):
        return "has started"
    return "is locked" if experiment.locked and experiment.selected else None


def is_pinned(experiment: Experiment, now: int | None) -> bool:
    """Whether it has dates that it must keep. A locked request with none may still be given some."""
    return experiment.start is not None and why_frozen(experiment, now) is not None


def _place(experiment: Experiment) -> object:
    return experiment.placement, experiment.mode, experiment.probe


def refusal(old: Experiment, new: Experiment, now: int | None) -> str | None:
    """A sentence, if the change from one to the other is not allowed."""
    is_moved = old.placement is not None and _place(new) != _place(old)
    if (is_moved or not new.selected) and (reason := why_frozen(old, now)):
        way_out = "Mark it as done or failed to correct it." if old.has_started(now) else "Unlock it first."
        return f"{old.id} {reason}, so it cannot be {'moved' if new.selected else 'deselected'}. {way_out}"
    if new.has_started(now) and not old.has_started(now):
        return f"{old.id} cannot start before now. If it did run then, mark it as done."
    return None


def refusal_of_plan(old: Plan, new: Plan) -> str | None:
    """The same for a whole plan, whose requests are known by their ids."""
    before, after = ({e.id: e for e in plan.experiments} for plan in (old, new))
    for name, own in (before | after).items():
        absent = replace(own, selected=False)
        if words := refusal(before.get(name, absent), after.get(name, absent), old.now):
            return words
    return None


def without_past_dates(old: Experiment, new: Experiment, now: int | None) -> Experiment:
    """For a request that is being selected: the dates that it kept as a candidate may have passed."""
    has_passed = new.has_started(now) and not old.selected
    return replace(new, start=None, end=None, outcome=None) if has_passed else new
