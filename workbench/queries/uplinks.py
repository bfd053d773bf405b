"""When commands can next reach a probe."""

from netlander.model.plan import Contact, Plan, Probe


def coming_contacts(plan: Plan, probe: Probe) -> list[Contact]:
    """In time order. One that is under way is too late for a new list."""
    now = max(plan.now or 0, 0)
    return [contact for contact in probe.usable_contacts(plan.horizon) if contact.start >= now]
