"""Plans of NASA's PlanDev, formerly Aerie: versions 2 and 3, the command line's form, and the early form."""

import graphlib
import re
from datetime import datetime
from typing import Any

from netlander.formats.incoming.foreign.activities import Activity, Anchor, ForeignPlan, entry, own_marks
from netlander.model.errors import PlanError
from netlander.model.plan import read_epoch
from netlander.model.schema_errors import show_value
from netlander.model.times.clock import Clock
from netlander.model.units import LONGEST_S, milliseconds
from netlander.model.wording import counted, listed

_OFFSET = re.compile(
    r"(?:(?P<days>[-+]?\d{1,9}) days?,?\s*)?"
    r"(?:(?P<sign>[-+]?)(?P<h>\d{1,9}):(?P<m>\d\d):(?P<s>\d\d(?:\.\d+)?))?"
)


def recognises(document: dict[str, Any]) -> bool:
    return "activityInstances" in document or ("activities" in document and "start_time" in document)


def read(document: dict[str, Any]) -> ForeignPlan:
    if str(version := document.get("version", "2")) not in ("2", "3"):
        raise PlanError(f"version: PlanDev version {show_value(version)} is not known; 2 and 3 are")
    is_early = "activityInstances" in document
    epoch = _moment(document, "top level", "startTimestamp" if is_early else "start_time")
    clock = Clock(epoch)
    if "duration" in document:
        horizon = _offset(document, "top level", "duration")
    else:
        horizon = clock.since_epoch(
            _moment(document, "top level", "endTimestamp" if is_early else "end_time")
        )
    if horizon <= 0:
        raise PlanError("top level: the plan should end after it starts")
    records = entry(document, "top level", "activityInstances" if is_early else "activities", list)
    positions, activities, assumed = _positions(records), [], []
    for position, record in enumerate(records):
        place, anchor = f"activity {position + 1}", None
        kind = entry(record, place, "type", str) or "activity"
        if is_early:
            start = clock.since_epoch(_moment(record, place, "startTimestamp"))
        else:
            start, is_start = (
                _offset(record, place, "start_offset"),
                entry(record, place, "anchored_to_start", bool, True),
            )
            if record.get("anchor_id") is None:
                start += 0 if is_start else horizon
            elif (target := entry(record, place, "anchor_id", int)) in positions:
                anchor = Anchor(positions[target], is_start, start)
            else:
                raise PlanError(f"{place}: its anchor {target} is not in the plan")
        length = _length(entry(record, place, "parameters" if is_early else "arguments", dict, {}), place)
        if length is None:
            assumed.append(kind)
        ours = own_marks(entry(record, place, "metadata", dict, {}))
        activities.append(
            Activity(
                entry(record, place, "name", str, kind), kind, start, start + (length or 0), anchor, ours
            )
        )
    notes = (
        [
            f"The file gives no duration for {counted(len(assumed), 'request')}, so 0 s is assumed: "
            f"{', '.join(f'{kind} ({assumed.count(kind)})' for kind in dict.fromkeys(assumed))}."
        ]
        if assumed
        else []
    )
    return ForeignPlan(
        entry(document, "top level", "name", str, ""), epoch, horizon, _anchored(activities), notes
    )


def _positions(records: list[Any]) -> dict[int, int]:
    positions: dict[int, int] = {}
    for position, record in enumerate(records):
        if isinstance(record, dict) and isinstance(number := record.get("id"), int):
            if number in positions:
                raise PlanError(f"activity {position + 1}: the id {number} is used twice")
            positions[number] = position
    return positions


def _anchored(activities: list[Activity]) -> list[Activity]:
    """Offsets become times from the plan's start."""
    graph = {index: [each.anchor.position] for index, each in enumerate(activities) if each.anchor}
    try:
        order = list(graphlib.TopologicalSorter(graph).static_order())
    except graphlib.CycleError as error:
        names = (activities[index].name for index in error.args[1][1:])
        raise PlanError(f"the anchors of {listed(names)} form a cycle") from None
    for index in order:
        if anchor := (own := activities[index]).anchor:
            base = activities[anchor.position].start if anchor.is_start else activities[anchor.position].end
            activities[index] = own._replace(start=own.start + base, end=own.end + base)
    return activities


def _moment(record: object, place: str, key: str) -> datetime:
    text = entry(record, place, key, str)
    try:
        return read_epoch(text)
    except PlanError as error:
        raise PlanError(f"{place}, {key}: {error}") from None


def _offset(record: object, place: str, key: str) -> int:
    """The days have a sign of their own: `-1 day, 23:00:00` is minus one hour."""
    text = entry(record, place, key, str).strip()
    if not text or not (match := _OFFSET.fullmatch(text)):
        raise PlanError(f"{place}, {key}: {show_value(text)} is not an offset like 26:30:00")
    clock = sum(float(match[part] or 0) * size for part, size in (("h", 3600), ("m", 60), ("s", 1)))
    try:
        return milliseconds(int(match["days"] or 0) * 86400 + (-clock if match["sign"] == "-" else clock))
    except PlanError as error:
        raise PlanError(f"{place}, {key}: {error}") from None


def _length(arguments: dict[str, Any], place: str) -> int | None:
    """Only an argument called `duration` counts. Others, such as `hailDuration`, may time a part."""
    value = next((value for key, value in arguments.items() if key.lower() == "duration"), None)
    while isinstance(value, dict):
        value = value.get("amountInMicroseconds", value.get("value")) if value.get("present", True) else None
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    if not 0 <= value <= LONGEST_S * 10**6:
        raise PlanError(f"{place}, duration: {show_value(value)} is not a length in microseconds")
    return round(value / 1000)
