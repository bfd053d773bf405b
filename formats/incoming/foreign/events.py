"""PlanDev's external events, such as a station's tracks, as contacts or visibility windows."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from netlander.formats.incoming.foreign.activities import Record, entry
from netlander.formats.incoming.foreign.intervals import MICROSECOND
from netlander.formats.incoming.foreign.plandev import interval, moment
from netlander.formats.incoming.outcome import Outcome
from netlander.model.errors import PlanError
from netlander.model.plan import Contact, Plan, Probe, Visibility
from netlander.model.times.clock import Clock
from netlander.model.units import DAY
from netlander.model.wording import counted, listed

_WORDS = {
    "visibility": {"view", "viewperiod", "visibility", "access"},
    "contacts": {"contact", "pass", "track", "tracking", "comm", "downlink", "relay", "overflight"},
}
_NOT_A_LINK = {"no", "outage", "gap", "blackout", "maintenance", "eclipse", "occultation", "ground"}
_NOUNS = {"contacts": "contact", "visibility": "visibility window"}
_PARTIES = ("orbiter", "relay", "station", "antenna", "dss")


class Event(NamedTuple):
    kind: str
    start: datetime
    end: datetime
    party: str | None


def recognises(document: Record) -> bool:
    records = document.get("events")
    return isinstance(records, list) and (
        isinstance(document.get("source"), dict)
        or any(isinstance(record, dict) and "event_type_name" in record for record in records)
    )


def as_plan(document: Record, name: str) -> Outcome:
    if not (events := _read(document)):
        raise PlanError("this is a file of PlanDev's external events, and it has none")
    epoch = min(event.start for event in events).replace(hour=0, minute=0, second=0, microsecond=0)
    days = (max(event.end for event in events) - epoch).days + 1
    return add_to(Plan(name, epoch, days * DAY, (), (Probe("Spacecraft"),), ()), document, None, None)


def add_to(plan: Plan, document: Record, probe: str | None, content: str | None) -> Outcome:
    """An event's type says what it is. `content` overrules that."""
    if content not in (None, *_NOUNS):
        raise PlanError(f"PlanDev's external events give contacts or visibility, not {content}")
    if probe is None and len(plan.probes) != 1:
        raise PlanError("the events name no probe of this plan; choose one (--probe)")
    events, clock = _read(document), Clock(plan.epoch)
    keys, notes = _meanings([event.kind for event in events], content)
    old = new = next(each for each in plan.probes if probe in (None, each.id))
    counts = []
    for key in dict.fromkeys(keys.values()):
        make, known, noun = Contact if key == "contacts" else Visibility, getattr(old, key), _NOUNS[key]
        spans = [
            (clock.since_epoch(event.start), clock.since_epoch(event.end), event.party)
            for event in events
            if keys.get(event.kind) == key
        ]
        there = {(span.start, span.end, span.orbiter) for span in known}
        added = [make(*span) for span in dict.fromkeys(spans) if span not in there]
        if added:
            new = replace(new, **{key: tuple(sorted((*known, *added), key=lambda span: span.start))})  # type: ignore[arg-type]
        counts.append(counted(len(added), noun))
        notes.append(f"Read as {noun}s: events of type {listed((k for k in keys if keys[k] == key), 8)}.")
        if len(added) < len(spans):
            notes.append(f"Not added twice: {counted(len(spans) - len(added), noun)}.")
        if outside := sum(span.end <= 0 or span.start >= plan.horizon for span in added):
            notes.append(f"Outside the plan's horizon, and kept: {counted(outside, noun)}.")
    probes = tuple(new if each is old else each for each in plan.probes)
    return Outcome(replace(plan, probes=probes), f"{listed(counts) or 'No events'} added.", notes)


def _meanings(kinds: list[str], content: str | None) -> tuple[dict[str, str], list[str]]:
    """For the types that are used, the probe's key that they go to."""
    kinds, keys = list(dict.fromkeys(kinds)), {}
    for kind in kinds:
        words = {word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", kind)}
        words |= {word.removesuffix(ending) for word in words for ending in ("s", "es")}
        is_no_link = words & _NOT_A_LINK - (set() if "track" in words else {"ground"})
        if not is_no_link and (key := next((key for key in _WORDS if words & _WORDS[key]), None)):
            keys[kind] = key
    if content:
        chosen = [kind for kind in keys if keys[kind] == content] or keys or kinds
        keys = dict.fromkeys(chosen, content)
    elif kinds and not keys:
        raise PlanError(
            f"these are PlanDev's external events of type {listed(kinds, 8)}; if they are passes, "
            "import them with --as contacts or --as visibility"
        )
    others = [kind for kind in kinds if kind not in keys]
    return keys, [f"Not used: events of type {listed(others, 8)}."] if others else []


def _read(document: Record) -> list[Event]:
    events = []
    for number, record in enumerate(document["events"], 1):
        place = f"event {number}"
        start = moment(record, place, "start_time")
        length = interval(record, place, "duration").after(start) * MICROSECOND
        if length < timedelta(0):
            raise PlanError(f"{place}: it ends before it starts")
        named = {key.lower(): value for key, value in entry(record, place, "attributes", dict, {}).items()}
        party = next((str(named[key]) for key in _PARTIES if named.get(key)), None)
        events.append(Event(entry(record, place, "event_type_name", str), start, start + length, party))
    return events
