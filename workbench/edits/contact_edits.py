"""Moves, locks, adds and removes one contact. Each function gives a new plan."""

from dataclasses import replace
from typing import NamedTuple

from netlander.model.plan import Contact, Plan
from netlander.workbench.edits.drag_range import Grip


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


def dragged(plan: Plan, probe: int, contact: Contact, grip: Grip, distance: int, is_forced: bool) -> Contact:
    """The contact after a drag. Unless forced, it stays inside the visibility window that it is in."""
    start, end = contact.start, contact.end
    windows = (
        (span.start, span.end)
        for span in plan.probes[probe].visibility
        if span.orbiter == contact.orbiter and span.start <= start and end <= span.end and not is_forced
    )
    opens, closes = next(windows, (min(start, 0), max(end, plan.horizon)))
    least = opens - start if grip is not Grip.END else start - end
    most = closes - end if grip is not Grip.START else end - start
    distance = min(max(distance, least), most)
    if grip is not Grip.END:
        start += distance
    if grip is not Grip.START:
        end += distance
    return replace(contact, start=start, end=end, locked=True) if distance else contact
