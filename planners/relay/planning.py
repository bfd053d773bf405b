"""Chooses contacts from visibility, for the most time in all; or first for the most in the leanest sol."""

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from netlander.model.errors import PlanError
from netlander.model.plan import Contact, Plan
from netlander.model.times.clock import Clock
from netlander.model.units import format_duration
from netlander.model.wording import counted, listed
from netlander.planners import sat
from netlander.planners.monitor import Monitor, OutOfTime, Proposal
from netlander.planners.relay.checker import Breach, breaches
from netlander.planners.relay.conditions import Need, barred_slots, needs_of, slots_for, unmet
from netlander.planners.relay.program import Program, Slot
from netlander.planners.relay.rules import Rules, Spans, downlink_rate, overlap, sols_of, tallies
from netlander.resources.reservoirs.battery import BATTERY
from netlander.resources.reservoirs.identity import ReservoirId
from netlander.resources.reservoirs.registry import KINDS

if TYPE_CHECKING:
    from netlander.planners.relay.battery import Battery, Drain
    from netlander.planners.relay.memories import Memories, Overflow

# The relaxation is so tight that the one search that uses all of it does best.
_SETTINGS = {"num_workers": 2, "subsolvers": ["max_lp", "core"], "num_full_subsolvers": 2}


def plan_contacts(plan: Plan, rules: Rules, monitor: Monitor) -> Proposal:
    """Locked contacts stay, and so do those of a probe that has no visibility."""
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
    met = set(needs) - set(unmet(plan, needs))

    def is_kept(index: int, contact: Contact) -> bool:
        is_needed = any(
            n.probe == index and contact.start <= n.end and n.start <= contact.end for n in resting
        )
        return contact.locked or not plan.probes[index].visibility or is_needed

    while True:
        probes = (
            replace(probe, contacts=tuple(contact for contact in probe.contacts if is_kept(index, contact)))
            for index, probe in enumerate(plan.probes)
        )
        search = _Search(plan, replace(plan, probes=tuple(probes)), rules, monitor, met, memories)
        if not (lost := search.meet_needs()):
            proposal = search.run()
            notes = (
                f"The contacts under {need.experiment} stay, as it runs during them." for need in resting
            )
            return replace(proposal, notes=[*proposal.notes, *notes])
        resting += lost


def _with_old_ranks(contact: Contact, old: Spans[Contact]) -> Contact:
    """Those of the old contact that it overlaps most."""
    span = contact.start, contact.end
    ranks = max(old.meeting(*span), key=lambda each: overlap(each, *span), default=contact).ranks
    return replace(contact, ranks=ranks) if ranks else contact


def _uncounted(plan: Plan, name: str) -> str:
    """A sentence for the contact time that lies in the broken sols at the ends of the horizon, if any."""
    probe = next(probe for probe in plan.probes if probe.id == name)
    sols = sols_of(plan, probe)
    ends = (0, sols[0][0]), (sols[-1][1], plan.horizon)
    time = sum(
        max(min(c.end, until) - max(c.start, since), 0) for c in probe.contacts for since, until in ends
    )
    words = f" That leaves out {format_duration(time)} in part {plan.day_name}s at the ends of the plan."
    return words if time else ""


def _unmodelled(plan: Plan) -> list[str]:
    """A note for each reservoir that contacts use up, other than the battery, which `Rules` can spare."""
    return [
        f"Contacts use the {ReservoirId(probe.id, kind.key, name).named(kind.noun)} of {probe.id}, which "
        "this planner does not model. Check the verdict."
        for kind in KINDS
        if kind.is_used_by_contacts and kind is not BATTERY
        for probe in plan.probes
        for name in kind.names(probe)
    ]


class _Search:
    """Solves the contact model, adding a cut wherever a solution breaks a rule or drains a battery.

    The `old` plan meets the needs that are `met`. With `memories`, none of those may overflow.
    """

    def __init__(
        self,
        old: Plan,
        kept: Plan,
        rules: Rules,
        monitor: Monitor,
        met: set[Need],
        memories: "Memories | None",
    ) -> None:
        self._kept, self._rules, self._monitor, self._memories = kept, rules, monitor, memories
        self._old = [Spans((c.start, c.end, c) for c in probe.contacts) for probe in old.probes]
        self._needs, self._met = unmet(kept, needs_of(kept)), met
        self._overflows: list[tuple[Overflow, set[int]]] = []
        self._is_proved, self._has_guessed = True, False
        self._clock = monitor.clock or Clock.of(kept)
        monitor.tell("Building the model")
        self._program = Program(kept, rules, monitor)
        self._best: Plan | None = None
        # Cuts from failed solutions are added later, as the solver reads its model while it runs.
        self._drains: list[tuple[int, Drain]] = []
        self._covers: list[list[Slot]] = []
        self._batteries = self._guard_batteries()
        self._program.model.add_bool_and([~slot.is_on for slot in barred_slots(kept, self._program)])

    def meet_needs(self) -> list[Need]:
        """Put as many runs within contacts as ask for it. Gives those that were, and are no longer."""
        if not self._needs:
            return []
        self._monitor.tell("Covering the runs that need a contact")
        model = self._program.model
        total: Any = 0
        for need in self._needs:
            total += self._weight(need) * (is_met := model.new_bool_var(""))
            for slots in slots_for(need, self._kept, self._program, self._rules.step):
                model.add_bool_or([~is_met, *(slot.is_on for slot in slots)])
        model.maximize(total)
        self._is_proved = self._solve(self._monitor.part(self._monitor.left / 3)).is_complete
        model.add(total >= self._needs_met(self._best or self._kept))
        return [need for need in unmet(self._best or self._kept, self._needs) if need in self._met]

    def _weight(self, need: Need) -> int:
        return len(self._needs) if need in self._met else 1

    def _needs_met(self, plan: Plan) -> int:
        return sum(map(self._weight, set(self._needs) - set(unmet(plan, self._needs))))

    def run(self) -> Proposal:
        model, is_proved = self._program.model, self._is_proved
        if self._rules.is_fair:
            self._monitor.tell(f"Raising the least time a {self._kept.day_name}")
            least = model.new_int_var(0, self._kept.horizon, "")
            for index, (probe, tally) in enumerate(zip(self._kept.probes, tallies(self._kept), strict=True)):
                if not probe.visibility:
                    continue
                for sol, kept in zip(sols_of(self._kept, probe), tally.sols, strict=True):
                    self._monitor.check()
                    own = sum(time * slot.is_on for slot, time in self._program.within(index, *sol))
                    model.add(own + kept >= least)
            model.maximize(least)
            is_proved &= self._solve(self._monitor.part(self._monitor.left / 2)).is_complete
            model.add(least >= (self._worth(self._best)[0] if self._best else 0))
        self._monitor.tell("Raising the total time")
        model.maximize(self._program.total)
        ending = self._solve(self._monitor)
        if self._best is None:
            raise OutOfTime
        bound = None
        if ending.has_solution and not self._has_guessed:
            bound = math.floor(ending.bound + 0.5) * self._rules.step + self._worth(self._kept)[1]
        return self._proposal(self._best, is_proved and ending.is_complete and bound is not None, bound)

    def _guard_batteries(self) -> dict[int, "Battery"]:
        """A reserve or a final level is always kept.

        A battery with neither is only spared if the rules say so.
        """
        probes = self._kept.probes
        has_floor = [bool(p.power and (p.power.reserve_wh or p.power.final_wh)) for p in probes]
        if not (self._rules.spares_batteries or any(has_floor)):
            return {}
        with self._monitor.stopwatch.paused():
            from netlander.planners.relay.battery import Battery

        found = {}
        for index, probe in enumerate(probes):
            self._monitor.check()
            is_guarded = self._rules.spares_batteries or has_floor[index]
            if is_guarded and probe.power and (slots := self._program.slots_of[index]):
                steps = [slot.step for slot in slots]
                found[index] = Battery(self._kept, probe, probe.power, steps, self._rules.step)
                barred = found[index].barred_steps()
                self._program.model.add_bool_and([~slot.is_on for slot in slots if slot.step in barred])
        return found

    def _solve(self, monitor: Monitor) -> sat.Ending:
        while True:
            ending = sat.solve(self._program.model, monitor, self._take, **_SETTINGS)
            if not ((self._covers or self._overflows) and monitor.left):
                return ending
            try:
                self._cut_off()
            except OutOfTime:
                return ending

    def _take(self, values: sat.Values) -> bool:
        chosen = [slot for slot in self._program.slots if values(slot.is_on)]
        made = self._program.contacts(chosen)
        for index, contacts in made.items():
            contacts[:] = (_with_old_ranks(contact, self._old[index]) for contact in contacts)
        probes = (
            replace(probe, contacts=tuple(sorted((*probe.contacts, *made[index]), key=lambda c: c.start)))
            for index, probe in enumerate(self._kept.probes)
        )
        plan, new = replace(self._kept, probes=tuple(probes)), {id(c) for own in made.values() for c in own}
        known, by_probe = len(self._covers), defaultdict(list)
        for breach in breaches(plan, self._rules, self._clock):
            if any(
                id(contact) in new and (downlink_rate(own) or not breach.span)
                for own, contact in breach.contacts
            ):
                if not breach.span:
                    raise AssertionError(f"the solver's contacts fail the check: {breach.words}")
                inside = self._program.within(breach.contacts[0][1].orbiter, *breach.span)
                self._covers.append([slot for slot, _ in inside if values(slot.is_on)])
        for slot in chosen:
            by_probe[slot.probe].append(slot)
        for index, battery in self._batteries.items():
            for drain in battery.drains([slot.step for slot in by_probe[index]]):
                self._drains.append((index, drain))
                self._covers.append([slot for slot in by_probe[index] if slot.step in drain.costs])
        overflows = list(self._memories.overflows(plan)) if self._memories else []
        self._overflows += ((each, {slot.is_on.index for slot in by_probe[each.probe]}) for each in overflows)
        if len(self._covers) > known or overflows:
            return False
        if self._best is None or self._merit(plan) > self._merit(self._best):
            self._best = plan
            if self._met.isdisjoint(unmet(plan, self._needs)):
                self._monitor.offer(self._proposal(plan, False, None))
        return True

    def _cut_off(self) -> None:
        """More contact never mends a battery or a buffer, so the slots that broke one are never all on."""
        while self._covers:
            self._program.not_all(self._covers.pop())
        while self._drains:
            index, (costs, room) = self._drains.pop()
            span = min(costs) * self._rules.step, (max(costs) + 1) * self._rules.step
            terms = ((slot, Fraction(costs[slot.step])) for slot, _ in self._program.within(index, *span))
            self._program.limit(terms, Fraction(room))
        while self._memories and self._overflows:
            overflow, chosen = self._overflows.pop()
            self._has_guessed |= overflow.is_guess
            self._memories.prevent(overflow, chosen, self._program, self._rules.step)

    def _merit(self, plan: Plan) -> tuple[int, ...]:
        return self._needs_met(plan), *self._worth(plan)

    def _worth(self, plan: Plan) -> tuple[int, int]:
        served = {probe.id for probe in plan.probes if probe.visibility}
        least = (
            min(min(each.sols) for each in tallies(plan) if each.probe in served)
            if self._rules.is_fair
            else 0
        )
        return least, sum(contact.end - contact.start for probe in plan.probes for contact in probe.contacts)

    def _proposal(self, plan: Plan, is_proved: bool, bound: int | None) -> Proposal:
        (least, total), count = self._worth(plan), sum(len(probe.contacts) for probe in plan.probes)
        summary = f"{counted(count, 'contact')}, {format_duration(total)} in all"
        if self._rules.is_fair:
            summary += f", and at least {format_duration(least)} a {plan.day_name} for each probe"
        if is_proved:
            summary += ": proved best"
        elif bound:
            summary += f"; no more than {format_duration(bound)} is possible"
            if self._rules.is_fair:
                summary += " with that"
        summary += "."
        notes = [
            "{} has, a {}, at least {}, on average {} and at most {}.{}".format(
                each.probe,
                plan.day_name,
                *map(format_duration, (least, min(max(round(mean, -3), least), most), most)),
                _uncounted(plan, each.probe),
            )
            for each in tallies(plan)
            for least, mean, most in [each.figures]
        ]
        notes += map(self._kept_note, breaches(self._kept, self._rules, self._clock))
        notes += (
            f"{need.experiment} must run during a contact, and none was found that covers it."
            for need in unmet(plan, self._needs)
        )
        if self._memories:
            notes.append("Only choices were allowed with which each memory that held still holds.")
        notes += _unmodelled(plan)
        return Proposal(
            "best" if is_proved else "found", summary, plan, notes, total / 1000, bound and bound / 1000
        )

    def _kept_note(self, breach: Breach) -> str:
        span = self._clock.span
        names = (
            f"{probe.id}'s {'locked ' if each.locked else ''}contact from {span(each.start, each.end)}"
            for probe, each in breach.contacts
        )
        return f"Kept as it was: {listed(names)}. {breach.words}"
