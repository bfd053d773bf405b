"""Plans of NASA's Open MCT: lanes of activities, dated in Unix milliseconds."""

from datetime import UTC, datetime, timedelta
from typing import Any

from netlander.formats.incoming.foreign.activities import Activity, ForeignPlan, entry, own_marks
from netlander.model.errors import PlanError
from netlander.model.schema_errors import show_value
from netlander.model.units import DAY

UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LATEST = 10**14


def recognises(document: dict[str, Any]) -> bool:
    if not all(isinstance(lane, list) for lane in document.values()):
        return False
    records = (record for lane in document.values() for record in lane)
    return "Groups" in document or any(isinstance(record, dict) and "start" in record for record in records)


def read(document: dict[str, Any], name: str) -> ForeignPlan:
    lanes = dict(document)
    if not any(isinstance(record, dict) and "start" in record for record in lanes.get("Groups", ())):
        order = [entry(record, "Groups", "name", str) for record in lanes.pop("Groups", ())]
        lanes = {lane: lanes[lane] for lane in order if lane in lanes} | lanes
    activities = []
    for lane, records in lanes.items():
        for number, record in enumerate(records, 1):
            place = f"lane {show_value(lane)}, activity {number}"
            title, ours = entry(record, place, "name", str, ""), own_marks(record)
            start, end = (_time(record, place, key) for key in ("start", "end"))
            if end < start:
                raise PlanError(f"{place}: it ends before it starts")
            activities.append(Activity(title, ours.get("mode", lane or "lane"), start, end, None, ours))
    first = min((each.start for each in activities), default=0) // DAY * DAY
    days = max((each.end - first for each in activities), default=0) // DAY + 1
    moved = [each._replace(start=each.start - first, end=each.end - first) for each in activities]
    return ForeignPlan(name, UNIX_EPOCH + timedelta(milliseconds=first), days * DAY, moved)


def _time(record: dict[str, Any], place: str, key: str) -> int:
    value = record.get(key)
    if isinstance(value, bool) or not isinstance(value, int | float) or not -_LATEST / 10 < value < _LATEST:
        raise PlanError(f"{place}, {key}: should be Unix milliseconds, not {show_value(value)}")
    return round(value)
