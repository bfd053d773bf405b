"""Turns another tool's activities into placed requests, or updates the requests that they already are."""

from collections.abc import Mapping
from dataclasses import replace

from netlander.formats.incoming.foreign import matching, modes
from netlander.formats.incoming.foreign.activities import (
    Activity,
    ForeignPlan,
    Record,
    anchors_first,
    rounded,
)
from netlander.formats.incoming.foreign.anchors import with_anchors
from netlander.formats.incoming.foreign.intervals import MICROSECOND
from netlander.formats.incoming.outcome import Outcome
from netlander.model import limits
from netlander.model.consistency import require_known
from netlander.model.editing.requests import Names
from netlander.model.editing.sparing import with_frozen_kept
from netlander.model.errors import PlanError
from netlander.model.origins import Origin, Source, packed, unpacked
from netlander.model.plan import Experiment, Mode, Plan, Probe
from netlander.model.plan_file import checked
from netlander.model.times.clock import Clock
from netlander.model.wording import counted, listed

# An export takes these from the plan, whatever its source said.
_THE_PLANS_OWN = {"version", "name", "start_time", "end_time", "duration"}


def as_plan(foreign: ForeignPlan) -> Outcome:
    names = dict.fromkeys(activity.ours.get("probe", "Spacecraft") for activity in foreign.activities)
    probes = tuple(map(Probe, names or ["Spacecraft"]))
    plan = Plan(foreign.name, foreign.epoch, max(foreign.horizon, 1), (), probes, ())
    return add_to(plan, foreign, probes[0].id if "Spacecraft" not in names else "Spacecraft", {})


def add_to(plan: Plan, foreign: ForeignPlan, probe: str | None, exported: Mapping[str, Record]) -> Outcome:
    """`exported` is what an export to that tool would now write for each request."""
    foreign = _on_axis(foreign, plan)
    tasks, sources = matching.match(plan, foreign, exported, probe)
    limits.check_count("experiments", len(plan.experiments) + len(foreign.activities) - len(tasks))
    olds = {position: plan.experiments[task] for position, task in tasks.items()}
    activities, kinds = (
        _with_known_lengths(_rounded_as_before(foreign.activities, olds), olds),
        {m.id: m.exported_as for m in plan.modes},
    )
    owners = {at: olds[at].probe if at in olds else _owner(plan, a, probe) for at, a in enumerate(activities)}
    unassigned = {
        at: activity
        for at, activity in enumerate(activities)
        if at not in olds or activity.kind not in (olds[at].mode, kinds[olds[at].mode])
    }
    mode_ids, all_modes = modes.assign(plan, unassigned, owners)
    by_id, names = {mode.id: mode for mode in all_modes}, Names(e.id for e in plan.experiments)
    experiments, ids, renamed = list(plan.experiments), [], 0
    for at, activity in enumerate(activities):
        if old := olds.get(at):
            mode = mode_ids.get(at, old.mode)
            new = _dated(old.in_mode(mode) if mode in old.alternatives else replace(old, mode=mode), activity)
            if new != old or activity.record != exported.get(old.id):
                new = _with_origin(new, activity, foreign)
                # One of our own keeps its rules, so that a move which breaks them shows as a conflict.
                new = new if activity.ours else _widened(new, activity, by_id[new.mode], plan.horizon)
            experiments[tasks[at]] = new
        else:
            new = Experiment(
                names.new(activity.name or activity.kind), owners[at], mode_ids[at], (0, plan.horizon)
            )
            new = _with_origin(_dated(new, activity), activity, foreign)
            experiments.append(_widened(new, activity, by_id[new.mode], plan.horizon))
            renamed += new.id != (activity.name or activity.kind)
        ids.append(new.id)
    notes = list(foreign.notes)
    kept = _sources(plan, foreign, sources, notes)
    result = replace(plan, modes=all_modes, experiments=tuple(experiments), sources=kept)
    result, refused = with_frozen_kept(plan, result)
    notes += refused
    result = checked(with_anchors(plan, result, activities, ids) if foreign.tool == "plandev" else result)
    if added := all_modes[len(plan.modes) :]:
        notes.append(f"New modes, with no power or data rate yet: {listed((mode.id for mode in added), 8)}.")
    if renamed:
        notes.append(f"Numbered, as the name was taken: {counted(renamed, 'request')}.")
    summary = f"{counted(len(activities) - len(tasks), 'request')} added"
    if tasks:
        changed = [old.id for at, old in sorted(olds.items()) if result.experiments[tasks[at]] != old]
        summary += f", {len(changed):,} changed, {len(tasks) - len(changed):,} as before"
        notes += _update_notes(plan, olds, changed, sources)
    return Outcome(result, f"{summary}.", notes)


def _on_axis(foreign: ForeignPlan, plan: Plan) -> ForeignPlan:
    """With times from the plan's epoch."""
    later = Clock(plan.epoch).since_epoch(foreign.epoch)
    extra = (foreign.epoch - plan.epoch) // MICROSECOND - later * 1000 if foreign.tool == "plandev" else 0
    moved = (
        a._replace(start=a.start + later, end=a.end + later, extra_us=a.extra_us + extra)
        for a in foreign.activities
    )
    return replace(foreign, activities=list(moved))


def _rounded_as_before(activities: list[Activity], olds: Mapping[int, Experiment]) -> list[Activity]:
    """One microsecond, reached along other anchors, may round to another millisecond. That is no move."""
    result = list(activities)
    for at, old in olds.items():
        own = activities[at]
        if old.origin and old.start is not None:
            later = old.start - own.start
            if later * 1000 == own.extra_us - old.origin.extra_us:
                result[at] = own._replace(start=old.start, end=own.end + later, extra_us=old.origin.extra_us)
    for at, own in enumerate(result):
        if anchor := own.anchor:
            base = result[anchor.position].start if anchor.is_start else result[anchor.position].end
            result[at] = own._replace(anchor=anchor._replace(offset=own.start - base))
    return result


def _with_known_lengths(activities: list[Activity], olds: Mapping[int, Experiment]) -> list[Activity]:
    """Where the file gives no duration the plan's stays, and what is anchored to that end follows it."""
    activities = list(activities)
    for at in anchors_first(activities) if olds else ():
        own, old = activities[at], olds.get(at)
        start, length = own.start, rounded(own.duration_us or 0)
        if own.anchor:
            other = activities[own.anchor.position]
            start = (other.start if own.anchor.is_start else other.end) + own.anchor.offset
        if own.duration_us is None and old and old.start is not None and old.end is not None:
            length = old.end - old.start
        activities[at] = own._replace(start=start, end=start + length)
    return activities


def _owner(plan: Plan, activity: Activity, probe: str | None) -> str:
    probes = [each.id for each in plan.probes]
    if activity.ours.get("probe") in probes:
        return activity.ours["probe"]
    if probe is None and len(probes) != 1:
        raise PlanError("the activities name no probe of this plan; choose one (--probe)")
    require_known("", "probe", probe or probes[0], probes)
    return probe or probes[0]


def _dated(request: Experiment, activity: Activity) -> Experiment:
    return replace(request, start=activity.start, end=activity.end)


def _widened(request: Experiment, activity: Activity, mode: Mode, horizon: int) -> Experiment:
    """Its duration allows what the file says. So does its window, unless the operator narrowed it."""
    (opens, closes), (shortest, longest) = request.window, request.duration or mode.duration
    if opens <= 0 and closes >= horizon:
        request = replace(request, window=(min(activity.start, opens), max(activity.end, closes)))
    length = activity.end - activity.start
    return request if shortest <= length <= longest else replace(request, duration=(length, length))


def _with_origin(request: Experiment, activity: Activity, foreign: ForeignPlan) -> Experiment:
    old = request.origin
    if old and old.tool != foreign.tool:
        return request  # It went out to a second tool. Its own tool's record stays.
    if activity.is_plain and not activity.extra_us:
        return replace(request, origin=None)
    origin = Origin(
        foreign.tool,
        old.source if old else foreign.source.name,
        request.id,
        activity.kind,
        packed(activity.record),
        activity.extra_us,
        activity.duration_us,
    )
    return replace(request, origin=origin)


def _sources(plan: Plan, foreign: ForeignPlan, same: set[str], notes: list[str]) -> tuple[Source, ...]:
    """A plan keeps the settings of one file from each tool: the first, in its latest version."""
    old = next((source for source in plan.sources if source.tool == foreign.tool), None)
    if old is None:
        is_ours = foreign.is_plain and foreign.activities and all(each.ours for each in foreign.activities)
        is_empty = foreign.is_plain and not foreign.activities and plan.experiments
        return plan.sources if is_ours or is_empty else (*plan.sources, foreign.source)
    kept, given = unpacked(old.record), unpacked(foreign.source.record)
    is_news = any((given[key] or None) != (kept.get(key) or None) for key in given.keys() - _THE_PLANS_OWN)
    if not is_news or (foreign.is_plain and old.name not in same):
        return plan.sources
    if old.name not in same:
        notes.append(
            "The plan keeps an earlier file's settings for export, and of this one only the activities."
        )
        return plan.sources
    new = replace(foreign.source, name=old.name, last_id=max(old.last_id, foreign.source.last_id))
    return tuple(new if source is old else source for source in plan.sources)


def _update_notes(
    plan: Plan, olds: Mapping[int, Experiment], changed: list[str], sources: set[str]
) -> list[str]:
    found = {old.id for old in olds.values()}
    missing = [
        e.id
        for e in plan.experiments
        if e.origin and e.origin.source in sources and e.placement and e.id not in found
    ]
    return [
        f"{words}: {listed(names, 8)}."
        for words, names in (("Changed", changed), ("No longer in the file, and kept", missing))
        if names
    ]
