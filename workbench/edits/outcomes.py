"""Marks runs as done or failed, with their real dates, and takes such marks back."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Literal

from netlander.model.editing import requests
from netlander.model.editing.retries import AGAIN, retried_by
from netlander.model.errors import PlanError
from netlander.model.plan import Experiment, Plan
from netlander.model.times.clock import Clock
from netlander.model.wording import listed
from netlander.resources.conditions.windows import Windows
from netlander.workbench.edits.now import MOST_NAMED, Updated, has_room, set_now

Outcome = Literal["done", "failed"]
Dates = tuple[int, int]


def planned_dates(plan: Plan, run: Experiment, outcome: Outcome) -> Dates | None:
    """What to offer as the real ones. A run that fails while it is under way ends now."""
    if run.start is None or run.end is None:
        return None
    is_cut_short = outcome == "failed" and plan.now is not None and run.start < plan.now < run.end
    return run.start, (plan.now or 0) if is_cut_short else run.end


def retry_window(plan: Plan, run: Experiment) -> Dates:
    """Its own window, if there is still room in that; or else the rest of the plan."""
    is_open = has_room(plan, Windows(plan), replace(run, waived_window=None))
    return run.window if is_open else (plan.now or 0, plan.horizon)


def mark(
    plan: Plan,
    outcome: Outcome,
    dates: Mapping[int, Dates],
    clock: Clock,
    *,
    may_move_now: bool = False,
    is_retried: bool = True,
    window: Dates | None = None,
) -> Updated:
    """`dates` is by task. A failed run that `is_retried` gets a new request, in `window` if that is given."""
    names = [plan.experiments[task].id for task in dates]
    for name, (start, end) in zip(names, dates.values(), strict=True):
        if end < start:
            raise PlanError(f"{name} would end before it starts")
        if start < 0 or end > plan.horizon:
            raise PlanError(
                f"{name} would lie outside the plan, which runs from {clock.span(0, plan.horizon)}"
            )
        if not may_move_now and plan.now is not None and end > plan.now:
            raise PlanError(f"{name} ends at {clock.format(end)}, which is after now; move now first")
    if window and window[0] > window[1]:
        raise PlanError("the new window would close before it opens")
    was_failed = {e.id for e in plan.experiments if e.outcome == "failed" and e.id in names}
    plan, notes = _without_retries(plan, was_failed) if outcome == "done" else (plan, [])
    plan = _with_outcome(plan, outcome, dict(zip(names, dates.values(), strict=True)))
    last = max(end for _, end in dates.values())
    if plan.now is None or last > plan.now:
        plan, moved, more = set_now(plan, last, clock)
        notes += [moved, *more]
    if outcome == "failed" and is_retried:
        plan, more = _with_retries(plan, set(names) - was_failed, window, clock)
        notes += more
    return Updated(plan, f"Marked as {outcome}: {listed(names, MOST_NAMED)}.", notes)


def unmark(plan: Plan, tasks: Collection[int]) -> Updated:
    """The runs keep their dates. The new request of a failed one goes, unless it has been placed."""
    marked = {e.id: e.outcome for e in map(plan.experiments.__getitem__, tasks) if e.outcome}
    if not marked:
        raise PlanError("none of these is marked as done or failed")
    plan, notes = _without_retries(plan, {name for name, outcome in marked.items() if outcome == "failed"})
    experiments = tuple(replace(e, outcome=None) if e.id in marked else e for e in plan.experiments)
    summary = f"No longer marked, with the dates kept: {listed(marked, MOST_NAMED)}."
    return Updated(replace(plan, experiments=experiments), summary, notes)


def _with_outcome(plan: Plan, outcome: Outcome, dates: Mapping[str, Dates]) -> Plan:
    """One that ran without the rest of its group leaves that."""
    left_out = {e.group for e in plan.experiments if not e.selected and e.id not in dates}

    def marked(run: Experiment) -> Experiment:
        (start, end), group = dates[run.id], None if run.group in left_out else run.group
        return replace(run, selected=True, start=start, end=end, outcome=outcome, group=group)

    return replace(plan, experiments=tuple(marked(e) if e.id in dates else e for e in plan.experiments))


def _with_retries(
    plan: Plan, failed: Collection[str], window: Dates | None, clock: Clock
) -> tuple[Plan, list[str]]:
    names, windows, notes = requests.Names(e.id for e in plan.experiments), Windows(plan), []
    retries: dict[str, Experiment] = {}
    for run in (e for e in plan.experiments if e.id in failed):
        own = window or retry_window(plan, run)
        retry = replace(run, id=names.new(run.id + AGAIN), start=None, end=None, outcome=None, origin=None)
        retry = replace(retry, locked=False, waived_window=None, waived_overlaps={})
        retries[run.id] = retry = retry if own == run.window else replace(retry, window=own, windows=())
        lack = "" if has_room(plan, windows, retry) else ", where there is no room for it"
        notes.append(f"Requested as {retry.id}, from {clock.span(*own)}{lack}.")
    to_come = {e.id for e in plan.experiments if not (e.has_started(plan.now) or e.outcome)}
    new_names = {name: retry.id for name, retry in retries.items()}
    links = (
        requests.renamed_link(k, new_names)
        if k.experiments & to_come or k.experiments <= retries.keys()
        else k
        for k in plan.constraints
    )
    experiments = (replace(e, group=None) if e.id in failed else e for e in plan.experiments)
    if len(notes) > MOST_NAMED:
        notes = [f"Requested again: {listed(new_names.values(), MOST_NAMED)}."]
    return replace(plan, experiments=(*experiments, *retries.values()), constraints=tuple(links)), notes


def _without_retries(plan: Plan, failed: Collection[str]) -> tuple[Plan, list[str]]:
    """Their links and groups go back to the runs that they stood in for."""
    probes = {e.id: e.probe for e in plan.experiments if e.id in failed}
    retries = {run: e for e in plan.experiments if (run := retried_by(e.id)) and probes.get(run) == e.probe}
    gone = {retry.id: name for name, retry in retries.items() if not retry.placement}
    groups = {name: retries[name].group for name in gone.values() if retries[name].selected}
    experiments = (
        replace(
            e,
            group=groups.get(e.id, e.group),
            waived_overlaps={other: why for other, why in e.waived_overlaps.items() if other not in gone},
        )
        for e in plan.experiments
        if e.id not in gone
    )
    links = (requests.renamed_link(link, gone) for link in plan.constraints)
    kept = [retry.id for retry in retries.values() if retry.placement]
    fates = ("No longer requested", list(gone)), ("Placed already, and so kept", kept)
    notes = [f"{fate}: {listed(own, MOST_NAMED)}." for fate, own in fates if own]
    return replace(plan, experiments=tuple(experiments), constraints=tuple(links)) if gone else plan, notes
