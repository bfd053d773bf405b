"""When commands can next reach a probe."""

from netlander.model.plan import Contact, Plan, Probe


def coming_contacts(plan: Plan, probe: Probe) -> list[Contact]:
    """In time order. One that is under way is too late for a new list."""
    now = max(plan.now or 0, 0)
    usable = (c for c in probe.contacts if not c.missed and now <= c.start < min(c.end, plan.horizon))
    return sorted(usable, key=lambda contact: contact.start)
