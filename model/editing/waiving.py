"""Waives a rule, or puts it back in force."""

from collections.abc import Mapping
from dataclasses import replace

from netlander.model.consistency import check_experiment, require_known
from netlander.model.editing.edits import Edit
from netlander.model.errors import PlanError
from netlander.model.plan import Experiment, Plan
from netlander.model.waivers import Rule


def waiving(plan: Plan, rule: Rule, reason: object) -> Edit:
    """For a rule that is waived already, it changes the reason."""
    if not isinstance(reason, str) or not reason.strip():
        raise PlanError("a waiver needs a reason")
    try:
        reason.encode()
    except UnicodeEncodeError:
        raise PlanError("the reason holds text that is not valid Unicode") from None
    return _setting(plan, rule, reason.strip())


def lifting(plan: Plan, rule: Rule) -> Edit:
    return _setting(plan, rule, None)


def _setting(plan: Plan, rule: Rule, reason: str | None) -> Edit:
    if rule.kind == "link":
        (name,) = rule.names
        require_known("", "constraint", name, [link.id for link in plan.constraints])
        return Edit(links=tuple(replace(k, waived=reason) if k.id == name else k for k in plan.constraints))
    index = {experiment.id: task for task, experiment in enumerate(plan.experiments)}
    for name in rule.names:
        require_known("", "experiment", name, index)
    runs = [plan.experiments[index[name]] for name in rule.names]
    if rule.kind == "window":
        return Edit({index[runs[0].id]: replace(runs[0], waived_window=reason)})
    # Either of the two may hold it. The one that does keeps it.
    holder, other = runs[::-1] if runs[0].id in runs[1].waived_overlaps else runs
    changed = _with_overlap(other, holder.id, None), _with_overlap(holder, other.id, reason)
    check_experiment(changed[1])
    return Edit({index[run.id]: run for run in changed})


def _with_overlap(run: Experiment, other: str, reason: str | None) -> Experiment:
    reasons = {**run.waived_overlaps, other: reason}
    return replace(run, waived_overlaps={name: own for name, own in reasons.items() if own})


def with_partners(run: Experiment, names: Mapping[str, str]) -> Experiment:
    """Its waived overlaps under the others' new `names`. Those with a run that has none there are dropped."""
    if not run.waived_overlaps:
        return run
    kept = {names[name]: reason for name, reason in run.waived_overlaps.items() if name in names}
    return run if kept == run.waived_overlaps else replace(run, waived_overlaps=kept)
