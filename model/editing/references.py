"""Keeps what names a zone or a condition in step when that is renamed, removed or copied."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

from netlander.model.plan import BUILT_IN_CONDITIONS, Experiment, Mode, Plan, Probe
from netlander.model.wording import counted, listed

Record = TypeVar("Record", Mode, Experiment)
_MOST_NAMED = 8


def own_conditions(plan: Plan) -> list[str]:
    return list(dict.fromkeys(name for probe in plan.probes for name in probe.conditions))


def all_conditions(plan: Plan) -> list[str]:
    return [*BUILT_IN_CONDITIONS, *own_conditions(plan)]


def zones_of(*probes: Probe) -> list[str]:
    return list(dict.fromkeys(zone.id for probe in probes if probe.memory for zone in probe.memory.zones))


def with_conditions_renamed(plan: Plan, names: Mapping[str, str | None]) -> Plan:
    """In modes and requests. One whose new name is None is no longer asked for."""

    def kept(old: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(filter(None, (names.get(name, name) for name in old)))

    def renamed(record: Record) -> Record:
        if names.keys().isdisjoint((*record.during, *record.outside)):
            return record
        return replace(record, during=kept(record.during), outside=kept(record.outside))

    return replace(
        plan,
        modes=tuple(renamed(m) for m in plan.modes),
        experiments=tuple(renamed(e) for e in plan.experiments),
    )


def without_lost_names(old: Plan, new: Plan) -> tuple[Plan, list[str]]:
    """`new` with no mention of the zones, conditions and sites that only `old` has; and what that changes."""
    gone = [name for name in own_conditions(old) if name not in own_conditions(new)]
    notes = [
        f'The condition "{name}" is removed, and will no longer limit {users}.'
        for name in gone
        if (users := _users(new, _asks_for(name)))
    ]
    plan = with_conditions_renamed(new, dict.fromkeys(gone)) if gone else new
    if any(probe.site for probe in old.probes) and not any(probe.site for probe in new.probes):
        if users := _users(plan, lambda record: record.local_time_h):
            notes.append(f"With no site left, local time will no longer limit {users}.")
        modes = tuple(replace(mode, local_time_h=None) for mode in plan.modes)
        plan = replace(
            plan, modes=modes, experiments=tuple(replace(e, local_time_h=None) for e in plan.experiments)
        )
    if lost := list(_lost_zones(old, plan)):
        notes += (note for probe, name in lost for note in _zone_notes(plan, probe, name))
        plan = _without_zones(plan, {name for _, name in lost})
    return plan, notes


def _asks_for(name: str) -> Callable[[Mode | Experiment], bool]:
    return lambda record: name in record.during or name in record.outside


def _users(plan: Plan, test: Callable[[Mode | Experiment], object]) -> str:
    groups = (
        ("mode", [mode.id for mode in plan.modes if test(mode)]),
        ("request", [e.id for e in plan.experiments if test(e)]),
    )
    return " and ".join(
        f"{counted(len(ids), noun)} ({listed(ids, _MOST_NAMED)})" for noun, ids in groups if ids
    )


def _lost_zones(old: Plan, new: Plan) -> Iterator[tuple[Probe | None, str]]:
    """Each with its probe as that is now; None if no probe has the id any more."""
    now, left = {probe.id: probe for probe in new.probes}, zones_of(*new.probes)
    for was in old.probes:
        probe = now.get(was.id)
        yield from (
            (probe, name) for name in zones_of(was) if name not in (zones_of(probe) if probe else left)
        )


def _zone_notes(plan: Plan, probe: Probe | None, name: str) -> Iterator[str]:
    lead = f'The zone "{name}"{f" of {probe.id}" if probe else ""} is removed'
    if users := _users(plan, lambda record: isinstance(record, Mode) and record.zone == name):
        first = zones_of(probe)[:1] if probe else []
        yield f"{lead}, so {users} will " + (f'write to "{first[0]}".' if first else "no longer write to it.")
    if probe and (ranked := sum(name in contact.ranks for contact in probe.contacts)):
        yield f"{lead}, with its rank in {counted(ranked, 'contact')}."


def _without_zones(plan: Plan, names: set[str]) -> Plan:
    def ranked(probe: Probe) -> Probe:
        gone = names.difference(zones_of(probe))
        contacts = (
            replace(c, ranks={z: n for z, n in c.ranks.items() if z not in gone}) for c in probe.contacts
        )
        return replace(probe, contacts=tuple(contacts))

    gone = names.difference(zones_of(*plan.probes))
    modes = (replace(mode, zone=None) if mode.zone in gone else mode for mode in plan.modes)
    return replace(plan, modes=tuple(modes), probes=tuple(map(ranked, plan.probes)))


def with_conditions_of(plan: Plan, source: Plan, copies: Iterable[tuple[Experiment, str]]) -> Plan:
    """Brings the conditions that requests of `source` ask for, each to the probe that gets a copy of it.

    A condition that the plan knows is never taken from another probe, as its times are that probe's own.
    """
    known, modes = set(all_conditions(plan)), {mode.id: mode for mode in plan.modes}
    theirs = {probe.id: probe.conditions for probe in source.probes}
    ours = {probe.id: dict(probe.conditions) for probe in plan.probes}
    for request, probe in copies:
        records: list[Mode | Experiment] = [
            request,
            *(modes[name] for name in (request.mode, *request.alternatives)),
        ]
        for name in (name for record in records for name in (*record.during, *record.outside)):
            if name not in known or (probe == request.probe and name in theirs[probe]):
                ours[probe].setdefault(name, theirs[request.probe].get(name, ()))
    probes = (p if ours[p.id] == p.conditions else replace(p, conditions=ours[p.id]) for p in plan.probes)
    return replace(plan, probes=tuple(probes))


def zones_lost_in_copying(old: Plan, new: Plan, source: Plan) -> list[str]:
    """What the modes that came from `source` could not bring."""
    zones = {mode.id: mode.zone for mode in source.modes}
    lost = [mode.id for mode in new.modes[len(old.modes) :] if mode.zone != zones[mode.id]]
    names = listed(lost, _MOST_NAMED)
    return [f"This plan lacks the memory zone of {names}, which is left out."] if lost else []


def lost_in_copying(old: Plan, new: Plan, source: Plan) -> list[str]:
    """What the modes and the requests that came from `source` could not bring."""
    copies = list(zip(source.experiments, new.experiments[len(old.experiments) :], strict=False))
    undated = [copy.id for own, copy in copies if own.placement and not copy.placement]
    reopened = [copy.id for own, copy in copies if _shape(own) != _shape(copy)]
    return zones_lost_in_copying(old, new, source) + [
        words.format(listed(names, _MOST_NAMED))
        for words, names in (
            ("Nothing can start before now, so the dates of {} are left out.", undated),
            ("The window of {} has passed, and will be the rest of the plan.", reopened),
            (
                "A copy has no outcome, so that of {} is left out.",
                [own.id for own, _ in copies if own.outcome],
            ),
        )
        if names
    ]


def _shape(request: Experiment) -> tuple[int, int]:
    """Of its windows, wherever they lie."""
    return request.window[1] - request.window[0], len(request.windows)
