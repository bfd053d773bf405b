"""Chooses contacts from visibility: decides which old ones stay, and searches again if a memory suffers."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from netlander.model.errors import PlanError
from netlander.model.plan import Contact, Plan
from netlander.planners.monitor import Monitor, OutOfTime, Proposal
from netlander.planners.relay.conditions import Need, locked_windows, needs_of, unmet
from netlander.planners.relay.rules import Rules
from netlander.planners.relay.search import ContactSearch
from netlander.resources.reservoirs.identity import ReservoirId

if TYPE_CHECKING:
    from netlander.planners.relay.memories import Memories


def plan_contacts(plan: Plan, rules: Rules, monitor: Monitor) -> Proposal:
    """Contacts stay if they are locked, missed or begun, or if their probe has no visibility."""
    if not any(probe.visibility for probe in plan.probes):
        raise PlanError("no probe has visibility windows; compute, import or type them first")
    try:
        if _has_memory_at_stake(plan):
            return _keeping_memories(plan, rules, monitor)
        return _keeping_conditions(plan, rules, monitor)
    except OutOfTime:
        return monitor.nothing_found("a choice of contacts")


def _has_memory_at_stake(plan: Plan) -> bool:
    """Whether a memory could hold or not, by the choice of contacts."""
    modes = {mode.id: mode for mode in plan.modes}
    writing = {e.probe for e in plan.experiments if e.placement and e.running(modes[e.mode]).data_rate_bps}
    return any(
        probe.id in writing or any(store.final_free_bit for store in probe.memory.stores)
        for probe in plan.probes
        if probe.memory and probe.visibility
    )


def _keeping_memories(plan: Plan, rules: Rules, monitor: Monitor) -> Proposal:
    """More contact is mostly good for a memory, so only a choice that overflows one is made again."""
    with monitor.stopwatch.paused():
        from netlander.planners.compiling import compiling_is_free
        from netlander.planners.relay.memories import Memories

    def offer(proposal: Proposal) -> None:
        assert proposal.plan
        spoiled[:] = dict.fromkeys(each.reservoir for each in memories.overflows(proposal.plan))
        notes = (
            f"The {each.named('memory')} of {each.probe} held with the old contacts, and overflows with "
            "these. No choice was found that keeps it."
            for each in spoiled
        )
        offered.append(replace(proposal, notes=[*proposal.notes, *notes]))
        monitor.offer(offered[-1])

    with compiling_is_free(monitor):
        memories, spoiled, offered, half = (
            Memories(plan),
            list[ReservoirId](),
            list[Proposal](),
            monitor.left / 2,
        )
        first = monitor.part(monitor.left, lambda: bool(spoiled) and monitor.left < half)
        first.offer = offer
        offer(_keeping_conditions(plan, rules, first))
        if spoiled:
            with suppress(OutOfTime):
                return _keeping_conditions(plan, rules, monitor, memories)
        return offered[-1]


def _keeping_conditions(
    plan: Plan, rules: Rules, monitor: Monitor, memories: "Memories | None" = None
) -> Proposal:
    """A run that lay within contacts, and within none of the new ones, gets its old ones back."""
    needs, resting = needs_of(plan), list[Need]()
    met, locked = set(needs) - set(unmet(plan, needs)), locked_windows(plan)

    def is_kept(index: int, contact: Contact) -> bool:
        is_needed = any(
            n.probe == index and contact.start <= n.end and n.start <= contact.end
            for n in (*resting, *locked)
        )
        has_begun = plan.now is not None and contact.start < plan.now
        return contact.locked or contact.missed or has_begun or not plan.probes[index].visibility or is_needed

    while True:
        probes = (
            replace(probe, contacts=tuple(contact for contact in probe.contacts if is_kept(index, contact)))
            for index, probe in enumerate(plan.probes)
        )
        search = ContactSearch(plan, replace(plan, probes=tuple(probes)), rules, monitor, met, memories)
        if not (lost := search.meet_needs()):
            proposal = search.run()
            notes = (
                f"The contacts under {need.experiment} stay, as it runs during them." for need in resting
            )
            locks = (
                f"The contacts in the window of {name} stay, as it is locked."
                for name in dict.fromkeys(need.experiment for need in locked)
            )
            return replace(proposal, notes=[*proposal.notes, *notes, *locks])
        resting += lost
