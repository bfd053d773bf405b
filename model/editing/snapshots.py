"""Named versions of a plan, kept inside it, and what differs between two versions."""

from dataclasses import fields, replace
from datetime import UTC, datetime
from typing import NamedTuple

from netlander.model.editing.shifting import rebase
from netlander.model.errors import PlanError
from netlander.model.merging.changes import changes
from netlander.model.merging.sentences import sentences
from netlander.model.plan import Experiment, Plan, Snapshot
from netlander.model.times.clock import Clock
from netlander.model.units import format_duration, format_utc
from netlander.model.wording import listed


class Difference(NamedTuple):
    """How a plan differs from a snapshot. For a request, `name` is its id and `old` its record."""

    words: str
    name: str | None = None
    old: Experiment | None = None


def take(plan: Plan, name: str) -> Plan:
    if any(snapshot.id == name for snapshot in plan.snapshots):
        raise PlanError(f'there is a snapshot "{name}" already')
    now = datetime.now(UTC).replace(microsecond=0)
    return replace(plan, snapshots=(*plan.snapshots, Snapshot(name, now, plan.without_snapshots)))


def restore(plan: Plan, snapshot: Snapshot) -> Plan:
    return replace(snapshot.plan, snapshots=plan.snapshots)


def delete(plan: Plan, snapshot: Snapshot) -> Plan:
    return replace(plan, snapshots=tuple(each for each in plan.snapshots if each is not snapshot))


def compare(old: Plan, new: Plan, clock: Clock) -> list[Difference]:
    """Dates are compared in UTC, and given on the new plan's time axis."""
    found = []
    if old.epoch != new.epoch:
        found.append(Difference(f"The epoch was {format_utc(old.epoch)}."))
        old = rebase(old, new.epoch)
    if old.horizon != new.horizon:
        found.append(Difference(f"The horizon was {format_duration(old.horizon)}."))
    if old.name != new.name:
        found.append(Difference(f"The plan was called {old.name}."))
    before = {experiment.id: experiment for experiment in old.experiments}
    for experiment in new.experiments:
        was = before.pop(experiment.id, None)
        if was is not experiment and was != experiment:
            change = _change(was, experiment, clock) if was else "is new"
            found.append(Difference(f"{experiment.id} {change}.", experiment.id, was))
    found += [Difference(f"{name} was removed.", name, was) for name, was in before.items()]
    told = {key: getattr(new, key) for key in ("name", "horizon", "experiments", "snapshots")}
    return found + [Difference(each.words) for each in sentences(changes(replace(old, **told), new), clock)]


def _changed(old: object, new: object) -> list[str]:
    names = (field.name for field in fields(old))  # type: ignore[arg-type]
    return [name for name in names if getattr(old, name) != getattr(new, name)]


def _change(old: Experiment, new: Experiment, clock: Clock) -> str:
    parts = []
    if old.placement and new.placement:
        (was_start, was_end), (start, end) = old.placement, new.placement
        if later := start - was_start:
            parts.append(f"starts {format_duration(abs(later))} {'later' if later > 0 else 'earlier'}")
        if longer := end - was_end - later:
            parts.append(f"is {format_duration(abs(longer))} {'longer' if longer > 0 else 'shorter'}")
    elif new.placement:
        parts.append(f"is now placed, {clock.span(*new.placement)}")
    elif old.state != new.state:
        parts.append("is now floating" if new.selected else "is no longer selected")
    if others := [name for name in _changed(old, new) if name not in ("start", "end", "selected")]:
        parts.append(f"has another {listed(others)}")
    return listed(parts) or "keeps other dates"
