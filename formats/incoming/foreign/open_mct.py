"""Plans of NASA's Open MCT: lanes of activities, dated in Unix milliseconds."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from netlander.formats.incoming.foreign.activities import (
    MARKS,
    Activity,
    ForeignPlan,
    Record,
    entry,
    own_marks,
)
from netlander.model.errors import PlanError
from netlander.model.origins import Source, packed
from netlander.model.plan_file import parse_json
from netlander.model.schema_errors import show_value
from netlander.model.units import DAY, format_utc
from netlander.model.wording import listed

UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LATEST = 10**14
_EARLIEST_LIKELY = 10**10  # April 1970 as milliseconds, and 2286 as seconds.
# What a source map is likely to say. Lanes go by the first of theirs that a file has.
_START, _END = (
    re.compile(rf"({words})(time|date|timestamp)?(ms|utc)?") for words in ("start|begin", "end|stop|finish")
)
_LANES = ("groupid", "group", "lane", "swimlane", "category", "subsystem", "type")
_SHOWN = ("probe", "mode", "instrument", "plan", "verdict", "waivers")


def recognises(document: Record) -> bool:
    if "selectFile" in document or "sourceMap" in document:
        return True
    if all(isinstance(lane, list) for lane in document.values()) and "Groups" in document:
        return True
    return any(_keys(_START, record) for record in _records(document))


def own_record(name: str, lane: str, marks: dict[str, str]) -> Record:
    """An activity as we export it, but for its dates."""
    shown = {key: marks[key] for key in _SHOWN if marks.get(key)}
    return {
        "id": marks.get("id"),
        "name": name,
        "type": lane,
        "color": "#2461c4",
        "textColor": "#ffffff",
        "properties": shown,
        # The inspector looks each of these paths up in the activity, and labels it.
        "displayProperties": {f"properties.{key}": key.capitalize() for key in shown},
        MARKS: marks,
    }


def own_lane(marks: dict[str, str]) -> str:
    return f"{marks.get('probe')} / {marks.get('instrument')}"


def swapped(record: Record, source_map: Record) -> Record:
    """Exchanges the file's key names and the usual ones, so doing it twice changes nothing."""
    for usual in ("start", "end", "id"):
        if (own := source_map.get(usual, usual)) != usual:
            record = {{own: usual, usual: own}.get(key, key): value for key, value in record.items()}
    return record


def lane_order(document: Record, source_map: Record) -> str | None:
    """The key of the list that orders the lanes."""
    key: str = source_map.get("orderedGroups", "Groups")
    listing = document.get(key)
    if not isinstance(listing, list) or any(isinstance(r, dict) and _keys(_START, r) for r in listing):
        return None
    return key


def read(document: Record, name: str) -> ForeignPlan:
    notes: list[str] = []
    given = entry(document, "top level", "sourceMap", dict, {})
    if "selectFile" in document:
        name, document = entry(document, "top level", "name", str, name), _body(document)
        notes.append("This is an Open MCT object. The plan in it is read, and is what an export gives back.")
    source_map = {key: value for key, value in given.items() if value and isinstance(value, str)}
    source_map = source_map or _likely_map(document, notes)
    order = lane_order(document, source_map)
    if "activities" in source_map:
        lists = [source_map["activities"]]
    else:
        lists = [key for key in document if key != order and _is_lane(document[key])]
    if order and "activities" not in source_map:
        first = [each.get("name") if isinstance(each, dict) else each for each in document[order]]
        lists = list(dict.fromkeys([*(lane for lane in first if lane in lists), *lists]))
    activities = [
        _activity(record, f"lane {show_value(key)}, activity {number}", key, source_map)
        for key in lists
        for number, record in enumerate(entry(document, "top level", key, list), 1)
    ]
    if activities and max(each.end for each in activities) < _EARLIEST_LIKELY:
        notes.append("Times are read as Unix milliseconds, which puts them all in 1970; are they seconds?")
    zero = min((each.start for each in activities), default=0) // DAY * DAY
    days = max((each.end - zero for each in activities), default=0) // DAY + 1
    moved = [each._replace(start=each.start - zero, end=each.end - zero) for each in activities]
    epoch = UNIX_EPOCH + timedelta(milliseconds=zero)
    rest: Record = document | {key: [] for key in lists}
    source = Source(
        "openmct", format_utc(epoch), packed(rest), source_map=packed(source_map) if source_map else None
    )
    return ForeignPlan(name, epoch, days * DAY, moved, source, not any(rest.values()), notes)


def _body(document: Record) -> Record:
    body = entry(document, "top level", "selectFile", dict).get("body")
    return entry({"body": parse_json(body) if isinstance(body, str) else body}, "selectFile", "body", dict)


def _is_lane(value: object) -> bool:
    return isinstance(value, list) and (not value or any(isinstance(record, dict) for record in value))


def _records(document: Record) -> Iterator[Record]:
    lists = (value for value in document.values() if isinstance(value, list))
    return (record for records in lists for record in records if isinstance(record, dict))


def _plain(key: str) -> str:
    return re.sub(r"[ _-]", "", key.lower())


def _keys(pattern: re.Pattern[str], record: Record) -> list[str]:
    return [key for key in record if pattern.fullmatch(_plain(key))]


def _likely_map(document: Record, notes: list[str]) -> dict[str, str]:
    """A source map is set on the object in Open MCT, so a file that needs one does not hold it."""
    record = next((record for record in _records(document) if _keys(_START, record)), None)
    if record is None or "start" in record:
        return {}
    found = {}
    for usual, pattern in (("start", _START), ("end", _END)):
        if len(keys := _keys(pattern, record)) != 1:
            raise PlanError(
                f"this seems to be an Open MCT plan, but which key is an activity's {usual} is not clear; "
                f'add "sourceMap": {{"start": KEY, "end": KEY}} at the top level'
            )
        found[usual] = keys[0]
    lists = [key for key, value in document.items() if any(_keys(_START, r) for r in _records({key: value}))]
    lane = next((key for word in _LANES for key in record if _plain(key) == word), None)
    if lane and len(lists) == 1 and record[lane] != lists[0]:
        found |= {"activities": lists[0], "groupId": lane}
    pairs = (f"{usual} from {show_value(own)}" for usual, own in found.items())
    notes.append(f"The file has no source map, so this one is assumed: {listed(pairs)}.")
    return found


def _activity(given: Any, place: str, lane: str, source_map: dict[str, str]) -> Activity:
    title = entry(given, place, "name", str, "")
    start, end = (_time(given, place, source_map.get(key, key)) for key in ("start", "end"))
    if end < start:
        raise PlanError(f"{place}: it ends before it starts")
    record, ours = swapped(given, source_map), own_marks(given)
    if "activities" in source_map and given.get(source_map.get("groupId", "")):
        lane = str(given[source_map["groupId"]])
    usual = own_record(ours.get("id", title), lane, ours) | {
        key: record.get(key) for key in ("start", "end", MARKS)
    }
    is_plain = bool(ours) and all(key in usual and usual[key] == value for key, value in record.items())
    kind = ours.get("mode", lane) if ours and lane == own_lane(ours) else lane
    return Activity(title, kind or "lane", start, end, None, ours, record, is_plain, 0, (end - start) * 1000)


def _time(record: Record, place: str, key: str) -> int:
    value = record.get(key)
    if isinstance(value, bool) or not isinstance(value, int | float) or not -_LATEST / 10 < value < _LATEST:
        raise PlanError(f"{place}, {key}: should be Unix milliseconds, not {show_value(value)}")
    return round(value)
