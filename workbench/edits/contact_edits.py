"""Moves, locks, adds, removes, ranks and marks one contact. No function changes the plan that it is given."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from netlander.model.consistency import require_known
from netlander.model.errors import PlanError
from netlander.model.plan import Contact, Plan, Probe
from netlander.model.times.clock import Clock
from netlander.model.wording import listed
from netlander.workbench.edits.drag_range import Grip
from netlander.workbench.edits.now import Updated


class Which(NamedTuple):
    probe: int
    position: int

    def of(self, plan: Plan) -> Contact:
        return plan.probes[self.probe].contacts[self.position]


def with_contact(plan: Plan, which: Which, contact: Contact | None) -> Plan:
    """The plan with one contact replaced. None removes it, and a position past the last adds it."""
    probes, contacts = list(plan.probes), list(plan.probes[which.probe].contacts)
    contacts[which.position : which.position + 1] = [contact] if contact else []
    probes[which.probe] = replace(probes[which.probe], contacts=tuple(contacts))
    return replace(plan, probes=tuple(probes))


def refusal(plan: Plan, old: Contact | None, new: Contact | None) -> str | None:
    """A sentence, if the change would move, remove or add a contact in the past."""
    if plan.now is None or (old and new and (old.start, old.end) == (new.start, new.end)):
        return None
    if old and old.start < plan.now:
        verb = "moved" if new else "removed"
        return f"This contact has started, so it cannot be {verb}. If it failed, mark it as missed."
    return "A contact cannot start before now." if new and new.start < plan.now else None


def has_history(plan: Plan) -> bool:
    return plan.now is not None or any(contact.missed for probe in plan.probes for contact in probe.contacts)


def contact_of(plan: Plan, probe: str, time: int, clock: Clock) -> Which:
    """The one that is under way at a time; of several, the one that starts then."""
    names = [each.id for each in plan.probes]
    require_known("", "probe", probe, names)
    contacts = plan.probes[number := names.index(probe)].contacts
    found = [n for n, each in enumerate(contacts) if each.start <= time <= each.end]
    found = [n for n in found if contacts[n].start == time] or found
    if len(found) > 1:
        raise PlanError(
            f"{probe} has several contacts at {clock.format(time)}; give a time that only one has"
        )
    if not found:
        near = min(contacts, key=lambda each: max(each.start - time, time - each.end), default=None)
        hint = f"; the nearest is from {clock.span(near.start, near.end)}" if near else ""
        raise PlanError(f"{probe} has no contact at {clock.format(time)}{hint}")
    return Which(number, found[0])


def with_missed(plan: Plan, which: Which, is_missed: bool, clock: Clock) -> Updated:
    contact, fate = which.of(plan), "missed, and frees no memory" if is_missed else "not missed"
    summary = f"The contact of {plan.probes[which.probe].id} at {clock.format(contact.start)} is {fate}."
    return Updated(with_contact(plan, which, replace(contact, missed=is_missed)), summary, [])


def dragged(plan: Plan, probe: int, contact: Contact, grip: Grip, distance: int, is_forced: bool) -> Contact:
    """The contact after a drag. Unless forced, it stays inside its visibility window. It stops at now."""
    start, end = contact.start, contact.end
    windows = (
        (span.start, span.end)
        for span in plan.probes[probe].visibility
        if span.orbiter == contact.orbiter and span.start <= start and end <= span.end and not is_forced
    )
    opens, closes = next(windows, (min(start, 0), max(end, plan.horizon)))
    opens = opens if plan.now is None else max(opens, min(plan.now, start))
    least = opens - start if grip is not Grip.END else start - end
    most = closes - end if grip is not Grip.START else end - start
    distance = min(max(distance, least), most)
    if grip is not Grip.END:
        start += distance
    if grip is not Grip.START:
        end += distance
    return replace(contact, start=start, end=end, locked=True) if distance else contact


def zone_names(probe: Probe) -> list[str]:
    return [zone.id for zone in probe.memory.zones] if probe.memory else []


def has_zones(plan: Plan) -> bool:
    return any(map(zone_names, plan.probes))


def ranks_of(probe: Probe, contact: Contact) -> dict[str, int]:
    """The rank of every zone of the probe."""
    return {name: contact.ranks.get(name, 0) for name in zone_names(probe)}


def serving_order(ranks: Mapping[str, int]) -> list[list[str]]:
    """The zones that tie, from those served first."""
    return [[name for name in ranks if ranks[name] == rank] for rank in sorted(set(ranks.values()))]


def describe_ranks(probe: Probe, contact: Contact) -> list[str]:
    """A sentence on a contact's ranks, or none for a probe without zones."""
    order = serving_order(ranks_of(probe, contact))
    if len(order) < 2:
        return ["All zones share it equally."] if order else []
    ahead, last = [listed(tie, len(tie)) for tie in order[:-1]], order[-1]
    rest = listed(last) if len(last) <= 3 else f"the other {len(last)}"
    return [f"Served first: {'; then '.join([*ahead, rest])}."]


def stepped(ranks: Mapping[str, int], zone: str, way: int) -> dict[str, int]:
    """A zone served sooner (-1) or later (1): it leaves its tie, or joins the next. Ranks count from 0."""
    order = serving_order(ranks)
    place = {name: 2 * number for number, tie in enumerate(order) for name in tie}
    place[zone] += way if len(order[place[zone] // 2]) > 1 else 2 * way
    used = sorted(set(place.values()))
    return {name: used.index(place[name]) for name in ranks}


def later_contacts(plan: Plan, which: Which) -> list[int]:
    """The positions of the probe's contacts that start after this one does."""
    start = which.of(plan).start
    return [n for n, each in enumerate(plan.probes[which.probe].contacts) if each.start > start]


def with_ranks(plan: Plan, which: Which, ranks: Mapping[str, int], onwards: bool) -> Plan:
    """The plan with new ranks on a contact and, if `onwards`, on all the later ones of its probe."""
    probe = plan.probes[which.probe]
    for position in (which.position, *(later_contacts(plan, which) if onwards else ())):
        if ranks_of(probe, contact := probe.contacts[position]) != ranks:
            new = replace(contact, ranks=dict(ranks) if any(ranks.values()) else {})
            plan = with_contact(plan, Which(which.probe, position), new)
    return plan
