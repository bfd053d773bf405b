"""Writes a PlanDev plan. What came from PlanDev goes back as it came, but for what the operator changed."""

import contextlib
import itertools
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from netlander.formats.incoming.foreign import duration_argument, intervals
from netlander.formats.incoming.foreign.activities import MARKS, Record, entry, own_marks, rounded
from netlander.formats.incoming.foreign.anchors import anchors
from netlander.formats.incoming.foreign.intervals import MICROSECOND
from netlander.formats.incoming.foreign.plandev import ACTIVITY_KEYS, PLAN_KEYS, moment, simulation_digest
from netlander.formats.outgoing.foreign_records import ForeignRecords
from netlander.formats.outgoing.stamp import UNNAMED
from netlander.model.errors import PlanError
from netlander.model.origins import unpacked
from netlander.model.plan import Experiment, Plan
from netlander.model.units import format_utc
from netlander.model.wording import listed

_OTHER_PLAN_KEYS = ("id", "model_id", "tags")
_UNWRITTEN = "No argument can take the new duration, so PlanDev will use its own"
_NO_ARGUMENTS = "New, so without the other arguments of their type"
_RETYPED = "Of another type now, but with the old one's arguments"
_UNANCHORED = "Anchored to the plan's start at the same time, as their anchor is gone"
_OLD_KEYS = "Left out, as PlanDev's version 2 has no such key"


class PlanDevPlan:
    """`records` has each placed request's activity. Times are microseconds here, as in PlanDev."""

    def __init__(self, plan: Plan, stamp: Mapping[str, str]) -> None:
        self._plan, self._kept = plan, ForeignRecords(plan, "plandev", stamp)
        self._remarks: dict[str, dict[str, None]] = defaultdict(dict)
        self._header = unpacked(self._kept.source.record) if self._kept.source else {}
        self._duration, self._horizon = self._plan_length()
        self._anchors, self._ids = anchors(plan), self._numbers()
        # A new request of a type from the file says its duration as the others of that type do.
        self._examples: dict[str, Record] = {}
        for name, origin in self._kept.origins.items():
            if not self._examples.get(origin.kind) and not self._is_ours(name):
                arguments = self._given_arguments(name)
                found = duration_argument.find(arguments)
                self._examples[origin.kind] = {found.path[0]: arguments[found.path[0]]} if found else {}
        self._lengths: dict[str, int] = {}
        placed = self._kept.placed.values()
        written = {e.id: self._arguments(e, end - start) for e, start, end in placed}
        self.records = {e.id: self._activity(e, written[e.id]) for e, _, _ in placed}

    def document(self) -> Record:
        """Version 2, unless it came as version 3."""
        old, epoch = self._header, self._plan.epoch
        is_same_start = "start_time" in old and moment(old, "source", "start_time") == epoch
        document = old | {
            "version": "3" if str(old.get("version")) == "3" else "2",
            "name": self._plan.name or UNNAMED,
            "start_time": old["start_time"] if is_same_start else format_utc(epoch).replace("Z", "+00:00"),
            "duration": self._duration,
            "simulation_arguments": old.get("simulation_arguments") or {},
            "activities": list(self.records.values()),
        }
        if "end_time" in old:
            del document["end_time"]
            document["activities"] = [
                self._only(own, (*ACTIVITY_KEYS, "tags")) for own in self.records.values()
            ]
            document = self._only(document, (*PLAN_KEYS, *_OTHER_PLAN_KEYS))
        source = self._kept.source
        if source and document.get("results") and simulation_digest(document) != source.simulated:
            del document["results"]
            self._remarks["Left out, as the plan has changed since"]["the simulation's results"] = None
        return document

    def notes(self) -> list[str]:
        return [f"{words}: {listed(names, 8)}." for words, names in self._remarks.items()]

    def _only(self, record: Record, keys: tuple[str, ...]) -> Record:
        for key in record:
            if key not in keys:
                self._remarks[_OLD_KEYS][key] = None
        return {key: value for key, value in record.items() if key in keys}

    def _plan_length(self) -> tuple[str, int]:
        with contextlib.suppress(PlanError):
            text = entry(self._header, "source", "duration", str)
            if rounded(length := intervals.parse(text).after(self._plan.epoch)) == self._plan.horizon:
                return text, length
        return intervals.as_clock(self._plan.horizon * 1000), self._plan.horizon * 1000

    def _numbers(self) -> dict[str, int]:
        kept = self._kept
        given = {name: kept.given[name]["id"] for name in kept.keepers("id", is_unique=True)}
        numbers = {name: number for name, number in given.items() if isinstance(number, int)}
        fresh = itertools.count(max([kept.source.last_id if kept.source else 0, *numbers.values()]) + 1)
        return {name: numbers[name] if name in numbers else next(fresh) for name in kept.placed}

    def _metadata(self, name: str) -> Record:
        return entry(self._kept.given.get(name, {}), f'experiment "{name}", origin', "metadata", dict, {})

    def _given_arguments(self, name: str) -> Record:
        return entry(self._kept.given[name], f'experiment "{name}", origin', "arguments", dict, {})

    def _is_ours(self, name: str) -> bool:
        return name not in self._kept.given or bool(own_marks(self._metadata(name)))

    def _arguments(self, request: Experiment, length: int) -> Record:
        """Also settles its length in PlanDev, which is where anchors to its end count from."""
        name, kind, origin = request.id, self._kept.kind(request), self._kept.origins.get(request.id)
        self._lengths[name] = length * 1000
        if origin is None and kind not in self._examples:
            return {"duration": length * 1000}
        arguments = self._given_arguments(name) if origin else self._examples[kind]
        if origin is None:
            self._remarks[_NO_ARGUMENTS][name] = None
        elif origin.kind != kind and arguments:
            self._remarks[_RETYPED][name] = None
        if origin and rounded(origin.duration_us or 0) == length:
            self._lengths[name] = origin.duration_us or 0
            return arguments
        found = duration_argument.find(arguments)
        # If the simulation gave another length, the argument times only a part.
        is_whole = found and (origin is None or origin.duration_us == found.microseconds)
        if found and is_whole and (changed := found.changed(arguments, length * 1000)):
            return changed
        if origin or length:
            self._remarks[_UNWRITTEN][name] = None
        if origin and origin.duration_us is not None:
            self._lengths[name] = origin.duration_us
        return arguments if origin else {}

    def _start(self, name: str) -> int:
        """It keeps its microseconds when it moves, unless it is put at the very start of the plan."""
        origin, start = self._kept.origins.get(name), self._kept.placed[name][1] * 1000
        exact = start + (origin.extra_us if origin else 0)
        return 0 if start == 0 and exact < 0 and not self._was_at(name, exact) else exact

    def _was_at(self, name: str, offset: int) -> bool:
        return name in self._anchors or self._means(self._kept.given[name].get("start_offset"), 0, offset)

    def _means(self, text: Any, base: int, offset: int) -> bool:
        with contextlib.suppress(PlanError):
            return (
                isinstance(text, str)
                and intervals.parse(text).after(self._plan.epoch + base * MICROSECOND) == offset
            )
        return False

    def _activity(self, request: Experiment, arguments: Record) -> Record:
        name, kept = request.id, self._kept
        old, link = kept.given.get(name, {}), self._anchors.get(name)
        if link:
            other, is_start = link.source.experiment, link.source.side == "start"
            base = self._start(other) + (0 if is_start else self._lengths[other])
        else:
            was_anchored = old.get("anchor_id") is not None
            is_start = was_anchored or old.get("anchored_to_start") is not False
            base = 0 if is_start else self._horizon
            if was_anchored:
                self._remarks[_UNANCHORED][name] = None
        offset, text, metadata = self._start(name) - base, old.get("start_offset"), self._metadata(name)
        return old | {
            "id": self._ids[name],
            "name": name if kept.is_renamed(request) else old.get("name", kept.origins[name].kind),
            "type": kept.kind(request),
            "start_offset": text if self._means(text, base, offset) else intervals.as_clock(offset),
            "anchor_id": self._ids[link.source.experiment] if link else None,
            "anchored_to_start": is_start,
            "arguments": arguments,
            # PlanDev rejects unknown keys anywhere else.
            "metadata": metadata | {MARKS: kept.marks(request)} if self._is_ours(name) else metadata,
        }
