"""The plans of other tools: dated activities, turned into placed experiments."""

import heapq
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

from netlander.formats.incoming.outcome import Outcome
from netlander.model import limits
from netlander.model.consistency import require_known
from netlander.model.editing.requests import Names, with_added
from netlander.model.errors import PlanError
from netlander.model.plan import Experiment, Link, Mode, Plan, Point, Probe
from netlander.model.plan_file import checked
from netlander.model.schema_errors import show_value
from netlander.model.times.clock import Clock
from netlander.model.wording import counted, listed

Value = TypeVar("Value")
_TYPE_NAMES = {str: "text", int: "a whole number", bool: "true or false", list: "a list", dict: "an object"}


class Anchor(NamedTuple):
    """The activity starts `offset` after the start, or the end, of the one at `position`."""

    position: int
    is_start: bool
    offset: int


class Activity(NamedTuple):
    """`ours` is what Netlander wrote into the file when it exported it."""

    name: str
    kind: str
    start: int
    end: int
    anchor: Anchor | None
    ours: Mapping[str, Any]


@dataclass
class ForeignPlan:
    name: str
    epoch: datetime
    horizon: int
    activities: list[Activity]
    notes: list[str] = field(default_factory=list)


def entry(record: object, place: str, key: str, kind: type[Value], default: Value | None = None) -> Value:
    if not isinstance(record, dict):
        raise PlanError(f"{place}: should be an object in {{ }}, not {show_value(record)}")
    value = default if record.get(key) is None else record[key]
    if value is None:
        raise PlanError(f'{place}: the key "{key}" is missing')
    if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
        raise PlanError(f"{place}, {key}: should be {_TYPE_NAMES[kind]}, not {show_value(value)}")
    return value


def own_marks(record: Mapping[str, Any]) -> dict[str, str]:
    marks = record.get("netlander")
    return {k: v for k, v in marks.items() if v and isinstance(v, str)} if isinstance(marks, dict) else {}


def as_plan(foreign: ForeignPlan) -> Outcome:
    names = dict.fromkeys(activity.ours.get("probe", "Spacecraft") for activity in foreign.activities)
    probes = tuple(map(Probe, names or ["Spacecraft"]))
    plan = Plan(foreign.name, foreign.epoch, max(foreign.horizon, 1), (), probes, ())
    return add_to(plan, foreign, probes[0].id if "Spacecraft" not in names else "Spacecraft")


def add_to(plan: Plan, foreign: ForeignPlan, probe: str | None) -> Outcome:
    """An activity gets the plan's mode of its type's name, or else a new one that draws nothing."""
    limits.check_count("experiments", len(plan.experiments) + len(foreign.activities))
    later, probes = Clock(plan.epoch).since_epoch(foreign.epoch), [each.id for each in plan.probes]
    probe = probe or (probes[0] if len(probes) == 1 else None)
    owners = [a.ours["probe"] if a.ours.get("probe") in probes else probe or "" for a in foreign.activities]
    for owner in set(owners):
        if not owner:
            raise PlanError("the activities name no probe of this plan; choose one (--probe)")
        require_known("", "probe", owner, probes)
    mode_ids, modes = _modes(plan, foreign.activities, owners)
    usual, names = (
        {mode.id: mode.duration for mode in (*plan.modes, *modes)},
        Names(e.id for e in plan.experiments),
    )
    experiments = []
    for activity, owner, mode in zip(foreign.activities, owners, mode_ids, strict=True):
        start, end, (shortest, longest) = activity.start + later, activity.end + later, usual[mode]
        window, name = (min(start, 0), max(end, plan.horizon)), names.new(activity.name or activity.kind)
        duration = None if shortest <= end - start <= longest else (end - start, end - start)
        experiments.append(Experiment(name, owner, mode, window, duration, start=start, end=end))
    links = (
        Link(
            f"anchor of {own.id}",
            Point(experiments[anchor.position].id, "start" if anchor.is_start else "end"),
            Point(own.id, "start"),
            anchor.offset,
            anchor.offset,
        )
        for own, activity in zip(experiments, foreign.activities, strict=True)
        if (anchor := activity.anchor)
    )
    notes = list(foreign.notes)
    if modes:
        notes.append(f"New modes, with no power or data rate yet: {listed((mode.id for mode in modes), 8)}.")
    if renamed := sum(
        e.id != (a.name or a.kind) for e, a in zip(experiments, foreign.activities, strict=True)
    ):
        notes.append(f"Numbered, as the name was taken: {counted(renamed, 'request')}.")
    new = checked(with_added(replace(plan, modes=(*plan.modes, *modes)), experiments, links))
    return Outcome(new, f"{counted(len(experiments), 'request')} added.", notes)


class _Lanes:
    """Gives each activity, in the order of their starts, the first lane that is free."""

    def __init__(self) -> None:
        self._free: list[int] = []
        self._busy: list[tuple[int, int]] = []  # Until when, and which.

    def take(self, start: int, end: int) -> int:
        while self._busy and self._busy[0][0] <= start:
            heapq.heappush(self._free, heapq.heappop(self._busy)[1])
        lane = heapq.heappop(self._free) if self._free else len(self._busy)
        heapq.heappush(self._busy, (end, lane))
        return lane


def _modes(plan: Plan, activities: list[Activity], owners: list[str]) -> tuple[list[str], list[Mode]]:
    """The other tool lets activities of a type overlap, so those that do get an instrument each."""
    known = {mode.id for mode in plan.modes}
    names, instruments = Names(known), Names(mode.instrument for mode in plan.modes)
    chosen, modes = [activity.kind for activity in activities], dict[tuple[str, int], Mode]()
    lanes: dict[tuple[str, str], _Lanes] = defaultdict(_Lanes)
    for index in sorted(range(len(activities)), key=lambda index: activities[index].start):
        activity, length = activities[index], activities[index].end - activities[index].start
        if activity.kind in known:
            continue
        lane = lanes[owners[index], activity.kind].take(activity.start, activity.end) if length else 0
        mode = modes.get((activity.kind, lane))
        if mode is None:
            instrument = (not lane and activity.ours.get("instrument")) or instruments.new(activity.kind)
            mode = Mode(names.new(activity.kind), instrument, (length, length))
        durations = min(mode.duration[0], length), max(mode.duration[1], length)
        modes[activity.kind, lane], chosen[index] = replace(mode, duration=durations), mode.id
    order = {kind: place for place, kind in enumerate(dict.fromkeys(each.kind for each in activities))}
    return chosen, [modes[key] for key in sorted(modes, key=lambda key: (order[key[0]], key[1]))]
