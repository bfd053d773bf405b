"""Writes an Open MCT plan. What came from Open MCT goes back as it came, but for the edits."""

from collections.abc import Mapping
from datetime import timedelta

from netlander.formats.incoming.foreign.activities import MARKS, Record, own_marks
from netlander.formats.incoming.foreign.open_mct import UNIX_EPOCH, lane_order, own_lane, own_record, swapped
from netlander.formats.outgoing.foreign_records import ForeignRecords
from netlander.model.editing.requests import Names
from netlander.model.origins import unpacked
from netlander.model.plan import Experiment, Plan

_IDS = ("id", "uuid")


class OpenMctPlan:
    """`records` has each placed request's activity, under the usual key names."""

    def __init__(self, plan: Plan, stamp: Mapping[str, str]) -> None:
        self._kept = kept = ForeignRecords(plan, "openmct", stamp)
        self._zero = (plan.epoch - UNIX_EPOCH) // timedelta(milliseconds=1)
        self._keepers = {key: kept.keepers(key, is_unique=False) for key in _IDS}
        self._ids = Names(str(record[key]) for record in kept.given.values() for key in _IDS if key in record)
        self._lanes: dict[str, str] = {}
        ours = (each for name, each in kept.placed.items() if name not in kept.given)
        order = [each for name, each in kept.placed.items() if name in kept.given]
        order += sorted(ours, key=lambda each: (each[0].probe, each[1]))
        self.records = {request.id: self._activity(request, start, end) for request, start, end in order}

    def document(self) -> Record:
        source = self._kept.source
        document = unpacked(source.record) if source else {}
        source_map = unpacked(source.source_map) if source and source.source_map else {}
        order, flat = lane_order(document, source_map), source_map.get("activities")
        for name, record in self.records.items():
            lane, record = self._lanes[name], swapped(record, source_map)
            if flat and (key := source_map.get("groupId")) and str(record.get(key) or flat) != lane:
                record = record | {key: lane}
            place = flat or lane
            while place == order or not isinstance(document.setdefault(place, []), list):
                place += " lane"  # The file uses that key for something else.
            document[place].append(record)
        if order and document[order]:
            self._list_new_lanes(document[order])
        return document or {"Groups": []}

    def _list_new_lanes(self, listing: list[object]) -> None:
        """Open MCT draws only the lanes that are listed. One that the file left out of it stays so."""
        kept = self._kept
        known = {str(each.get("name") if isinstance(each, dict) else each) for each in listing}
        known |= {own.kind for own in kept.origins.values() if kept.source and own.source == kept.source.name}
        new = [lane for lane in dict.fromkeys(self._lanes.values()) if lane not in known]
        listing += [{"name": lane} if isinstance(listing[0], dict) else lane for lane in new]

    def _activity(self, request: Experiment, start: int, end: int) -> Record:
        name, kept = request.id, self._kept
        old, marks = kept.given.get(name), kept.marks(request)
        is_ours = old is None or bool(own_marks(old))
        given_lane = kept.modes[request.mode].exported_as if kept.source else None
        lane = self._lanes[name] = (given_lane or own_lane(marks)) if is_ours else kept.kind(request)
        dates = {"start": self._zero + start, "end": self._zero + end}
        if old is None:
            return (
                {"id": None, "name": name, **dates}
                | own_record(name, lane, marks)
                | {"id": self._ids.new(name)}
            )
        # A time with a fraction of a millisecond keeps it.
        record = old | {
            k: v for k, v in dates.items() if not (isinstance(old.get(k), float) and round(old[k]) == v)
        }
        if kept.is_renamed(request):
            record["name"] = name
        if record.get("type") == kept.origins[name].kind:
            record["type"] = lane
        for key in _IDS:
            if record.get(key) is not None and name not in self._keepers[key]:
                record[key] = self._ids.new(name)
        return record | {MARKS: marks} if is_ours else record
