"""Plans of NASA's PlanDev, formerly Aerie: versions 2 and 3, the command line's form, and the early form."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from netlander.formats.incoming.foreign import duration_argument, intervals
from netlander.formats.incoming.foreign.activities import (
    MARKS,
    Activity,
    Anchor,
    ForeignPlan,
    Record,
    anchors_first,
    entry,
    own_marks,
    rounded,
)
from netlander.formats.incoming.foreign.intervals import LONGEST_US, MICROSECOND, Interval
from netlander.model.errors import PlanError
from netlander.model.origins import Source, packed
from netlander.model.plan import read_epoch
from netlander.model.schema_errors import show_value
from netlander.model.units import format_utc
from netlander.model.wording import counted, listed

PLAN_KEYS = ("version", "name", "start_time", "duration", "simulation_arguments", "activities")
ACTIVITY_KEYS = (
    "id",
    "name",
    "type",
    "start_offset",
    "anchor_id",
    "anchored_to_start",
    "arguments",
    "metadata",
)


def recognises(document: Record) -> bool:
    return "activityInstances" in document or ("activities" in document and "start_time" in document)


def read(document: Record) -> ForeignPlan:
    if str(version := document.get("version", "2")) not in ("2", "3"):
        raise PlanError(f"version: PlanDev version {show_value(version)} is not known; 2 and 3 are")
    if "activityInstances" in document:
        document = _from_early_form(document)
    epoch, name = moment(document, "top level", "start_time"), entry(document, "top level", "name", str, "")
    if "duration" in document:
        horizon = interval(document, "top level", "duration").after(epoch)
    else:
        horizon = (moment(document, "top level", "end_time") - epoch) // MICROSECOND
    if horizon <= 0:
        raise PlanError("top level: the plan should end after it starts")
    records = list(map(_with_whole_id, entry(document, "top level", "activities", list)))
    positions, lengths = _positions(records), _Lengths(document)
    activities = [
        _undated(record, f"activity {at}", positions, lengths) for at, record in enumerate(records, 1)
    ]
    notes = _date(activities, epoch, horizon)
    source = Source(
        "plandev",
        f"{name} {format_utc(epoch)}",
        packed(document | {"activities": []}),
        max(positions, default=0),
        simulation_digest(document | {"activities": records}) if "results" in document else "",
    )
    is_plain = not any(v for k, v in document.items() if k not in PLAN_KEYS or k == "simulation_arguments")
    notes = lengths.notes(activities) + notes
    return ForeignPlan(name, epoch, rounded(horizon), activities, source, is_plain, notes)


def simulation_digest(document: Record) -> str:
    """Names what a simulation's results follow from."""
    inputs = [document.get(key) for key in ("start_time", "duration", "activities")]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()[:16]


def moment(record: object, place: str, key: str) -> datetime:
    text = entry(record, place, key, str)
    try:
        return read_epoch(text)
    except PlanError as error:
        raise PlanError(f"{place}, {key}: {error}") from None


def interval(record: object, place: str, key: str) -> Interval:
    text = entry(record, place, key, str)
    try:
        return intervals.parse(text)
    except PlanError as error:
        raise PlanError(f"{place}, {key}: {error}") from None


def _from_early_form(document: Record) -> Record:
    """The same plan in the command line's form."""
    start, end = (moment(document, "top level", key) for key in ("startTimestamp", "endTimestamp"))
    records = []
    for number, record in enumerate(entry(document, "top level", "activityInstances", list), 1):
        offset = (moment(record, f"activity {number}", "startTimestamp") - start) // MICROSECOND
        arguments = entry(record, f"activity {number}", "parameters", dict, {})
        rest = {key: value for key, value in record.items() if key not in ("startTimestamp", "parameters")}
        records.append(rest | {"start_offset": intervals.as_clock(offset), "arguments": arguments})
    read = ("startTimestamp", "endTimestamp", "activityInstances")
    rest = {key: value for key, value in document.items() if key not in read}
    return rest | {"start_time": start.isoformat(), "end_time": end.isoformat(), "activities": records}


def _with_whole_id(record: Any) -> Any:
    """Some writers of JSON give 7 as 7.0."""
    number = record.get("id") if isinstance(record, dict) else None
    return record | {"id": int(number)} if isinstance(number, float) and number.is_integer() else record


def _positions(records: list[Any]) -> dict[int, int]:
    positions: dict[int, int] = {}
    for position, record in enumerate(records):
        if isinstance(record, dict) and isinstance(number := record.get("id"), int):
            if number in positions:
                raise PlanError(f"activity {position + 1}: the id {number} is used twice")
            positions[number] = position
    return positions


class _Lengths:
    """Finds how long each activity lasts, and remembers what had to be assumed."""

    def __init__(self, document: Record) -> None:
        self._spans: dict[int, Record] = {}
        results = entry(document, "top level", "results", dict, {})
        for number, span in enumerate(entry(results, "results", "spans", list, []), 1):
            place = f"results, span {number}"
            directive = entry(span, place, "directive_id", int, -1)
            # A child may name its parent's directive, and an unfinished span has no duration.
            if span.get("parent_id") is None and span.get("duration") is not None and directive >= 0:
                if not 0 <= entry(span, place, "duration", int) <= LONGEST_US:
                    raise PlanError(f"{place}, duration: {span['duration']} is not a length in microseconds")
                self._spans.setdefault(directive, span)
        self._simulated: list[str] = []
        self._bare: list[tuple[str, int]] = []
        self._unused: dict[str, None] = {}

    def of(self, record: Record, place: str, is_ours: bool) -> int | None:
        arguments = entry(record, place, "arguments", dict, {})
        if span := self._span(record):
            self._simulated.append(record["type"])
            return int(span["duration"])
        try:
            found = duration_argument.find(arguments)
        except PlanError as error:
            raise PlanError(f"{place}, {error}") from None
        if not found:
            self._unused |= dict.fromkeys(key for key in arguments if "duration" in key.lower())
        elif found.is_assumed and found.microseconds and not is_ours:
            self._bare.append((record["type"], found.microseconds))
        return found.microseconds if found else None

    def _span(self, record: Record) -> Record | None:
        return self._spans.get(record["id"]) if isinstance(record.get("id"), int) else None

    def notes(self, activities: list[Activity]) -> list[str]:
        notes = []
        if kinds := [each.kind for each in activities if each.duration_us is None]:
            count = counted(len(kinds), "request")
            notes.append(f"The file gives no duration for {count}, so 0 s is assumed: {_tally(kinds)}.")
        if self._unused:
            notes.append(f"Arguments not read as a whole activity's duration: {listed(self._unused, 8)}.")
        if self._bare:
            count, tally = counted(len(self._bare), "request"), _tally(kind for kind, _ in self._bare)
            notes.append(f"The duration of {count} has no unit, so microseconds are assumed: {tally}.")
        if short := [kind for kind, length in self._bare if length < 10**6]:
            notes.append(f"That gives under a second, so check the unit: {_tally(short)}.")
        if self._simulated:
            notes.append(f"Durations from the file's simulation: {counted(len(self._simulated), 'request')}.")
        if stale := [
            each.name
            for each in activities
            if isinstance(start := (self._span(each.record) or {}).get("start_offset"), int)
            and abs(start - each.start * 1000 - each.extra_us) >= 1000
        ]:
            notes.append(
                f"Simulated at another time, so the duration may be out of date: {listed(stale, 8)}."
            )
        return notes


def _tally(kinds: Iterable[str]) -> str:
    return ", ".join(f"{kind} ({count})" for kind, count in Counter(kinds).items())


def _undated(record: Any, place: str, positions: dict[int, int], lengths: _Lengths) -> Activity:
    kind, anchor = entry(record, place, "type", str) or "activity", None
    is_start = entry(record, place, "anchored_to_start", bool, True)
    if record.get("anchor_id") is not None:
        if (target := entry(record, place, "anchor_id", int)) not in positions:
            raise PlanError(f"{place}: its anchor {target} is not in the plan")
        anchor = Anchor(positions[target], is_start, 0)
    name, metadata = entry(record, place, "name", str, kind), entry(record, place, "metadata", dict, {})
    ours = own_marks(metadata)
    length, arguments = lengths.of(record, place, bool(ours)), record.get("arguments") or {}
    is_plain = (
        metadata.keys() == {MARKS}
        and name == ours.get("id", name)
        and arguments in ({}, {"duration": length})
        and (is_start or anchor is not None)
        and not any(value for key, value in record.items() if key not in ACTIVITY_KEYS)
    )
    return Activity(name, kind, 0, 0, anchor, ours, record, is_plain, duration_us=length)


def _date(activities: list[Activity], epoch: datetime, horizon: int) -> list[str]:
    """Offsets become times from the plan's start. Each is rounded alone, so that its link holds exactly."""
    by_calendar = []
    for position in anchors_first(activities):
        own, place = activities[position], f"activity {position + 1}"
        if own.anchor:
            other = activities[own.anchor.position]
            base, exact = other.start, other.start * 1000 + other.extra_us
            if not own.anchor.is_start:
                base, exact = other.end, exact + (other.duration_us or 0)
        else:
            exact = horizon if own.record.get("anchored_to_start") is False else 0
            base = rounded(exact)
        if abs(exact) > LONGEST_US:
            raise PlanError(f"{place}: its anchor is more than 316 years from the plan's start")
        given = interval(own.record, place, "start_offset")
        offset = given.after(epoch + exact * MICROSECOND)
        start = base + rounded(offset)
        activities[position] = own._replace(
            start=start,
            end=start + rounded(own.duration_us or 0),
            anchor=own.anchor and own.anchor._replace(offset=rounded(offset)),
            extra_us=exact + offset - start * 1000,
        )
        by_calendar += [own.name] * bool(given.months)
    note = f"Months and years in offsets are counted on the calendar: {listed(by_calendar, 8)}."
    return [note] if by_calendar else []
