"""Searches for the contacts with the most time in all, beside those that are kept.

Other aims come first, in this order, if they are asked for: the most sols that have their least time, the
most time in the leanest sol, and the most bits.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from netlander.model.plan import Contact, Plan
from netlander.model.times.clock import Clock
from netlander.model.units import format_bits, format_duration
from netlander.model.wording import counted, listed
from netlander.planners import sat
from netlander.planners.monitor import Monitor, OutOfTime, Proposal
from netlander.planners.relay.checker import Breach, breaches
from netlander.planners.relay.conditions import Need, barred_slots, needs_of, slots_for, unmet
from netlander.planners.relay.program import Program, Slot
from netlander.planners.relay.rules import Rules, Spans, downlink_rate, overlap, sols_of, tallies
from netlander.planners.relay.sols import notes_on_short_sols, open_sols
from netlander.planners.relay.volume import Volume, bits_of
from netlander.resources.reservoirs.battery import BATTERY
from netlander.resources.reservoirs.identity import ReservoirId
from netlander.resources.reservoirs.registry import KINDS

if TYPE_CHECKING:
    from netlander.planners.relay.battery import Battery, Drain
    from netlander.planners.relay.memories import Memories, Overflow

# The relaxation is so tight that the one search that uses all of it does best.
_SETTINGS = {"num_workers": 2, "subsolvers": ["max_lp", "core"], "num_full_subsolvers": 2}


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
        max(min(c.end, until) - max(c.start, since), 0)
        for c in probe.contacts
        if not c.missed
        for since, until in ends
    )
    words = f" That leaves out {format_duration(time)} in part {plan.day_name}s at the ends of the plan."
    return words if time else ""


def _total_time(plan: Plan) -> int:
    return sum(c.end - c.start for probe in plan.probes for c in probe.contacts if not c.missed)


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


class ContactSearch:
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
        self._volume = Volume(self._program, kept, rules.step) if rules.is_for_volume else None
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
        most_bits = None
        if self._rules.least_per_sol:
            self._serve_sols()
        if self._rules.is_fair:
            self._raise_leanest_sol()
        if self._volume:
            most_bits = self._raise_volume(self._volume)
        self._monitor.tell("Raising the total time")
        self._program.model.maximize(self._program.total)
        ending = self._solve(self._monitor)
        if self._best is None:
            raise OutOfTime
        bound: float | None = None
        if ending.has_solution and not self._has_guessed:
            bound = math.floor(ending.bound + 0.5) * self._rules.step + _total_time(self._kept)
        is_proved = self._is_proved and ending.is_complete and bound is not None
        return self._proposal(self._best, is_proved, most_bits if self._volume else bound)

    def _raise(self, aim: Any, share: float, value_in: Callable[[Plan], int]) -> sat.Ending:
        """Maximise an aim, in a share of the time that is left. The later aims keep what was reached."""
        self._program.model.maximize(aim)
        ending = self._solve(self._monitor.part(self._monitor.left * share))
        self._is_proved &= ending.is_complete
        self._program.model.add(aim >= (value_in(self._best) if self._best else 0))
        return ending

    def _serve_sols(self) -> None:
        self._monitor.tell(f"Giving each {self._kept.day_name} its least time")
        model, least, served = self._program.model, self._rules.least_per_sol, []
        for sol in open_sols(self._kept):
            self._monitor.check()
            if sol.most_in(self._program) >= least:
                served.append(model.new_bool_var(""))
                model.add(sol.time_in(self._program) >= least * served[-1])
        if served:
            self._raise(sum(served), 1 / 2, self._sols_served)

    def _sols_served(self, plan: Plan) -> int:
        least = self._rules.least_per_sol
        return sum(sol.time >= least for sol in open_sols(plan)) if least else 0

    def _raise_leanest_sol(self) -> None:
        self._monitor.tell(f"Raising the least time a {self._kept.day_name}")
        least = self._program.model.new_int_var(0, self._kept.horizon, "")
        for sol in open_sols(self._kept):
            self._monitor.check()
            self._program.model.add(sol.time_in(self._program) >= least)
        self._raise(least, 1 / 2, self._leanest_sol)

    def _leanest_sol(self, plan: Plan) -> int:
        return min((sol.time for sol in open_sols(plan)), default=0) if self._rules.is_fair else 0

    def _raise_volume(self, volume: Volume) -> float | None:
        """Gives the most bits that are possible, if that is known."""
        self._monitor.tell("Raising the volume")
        ending = self._raise(volume.total, 4 / 5, volume.total_in)
        is_known = ending.has_solution and not self._has_guessed
        return volume.bits(math.floor(ending.bound + 0.5)) if is_known else None

    def _guard_batteries(self) -> dict[int, "Battery"]:
        """A reserve or a final level is always kept, and so is the battery that a locked run needs.

        Any other is only spared if the rules say so.
        """
        probes, locked = (
            self._kept.probes,
            {e.probe for e in self._kept.experiments if e.locked and e.selected},
        )
        is_at_stake = [
            bool(p.power and (p.power.reserve_wh or p.power.final_wh or p.id in locked)) for p in probes
        ]
        if not (self._rules.spares_batteries or any(is_at_stake)):
            return {}
        with self._monitor.stopwatch.paused():
            from netlander.planners.relay.battery import Battery

        found = {}
        for index, probe in enumerate(probes):
            self._monitor.check()
            is_guarded = self._rules.spares_batteries or is_at_stake[index]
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
                id(contact) in new and (downlink_rate(own, contact) or not breach.span)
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
        volume = self._volume.total_in(plan) if self._volume else 0
        return (
            self._needs_met(plan),
            self._sols_served(plan),
            self._leanest_sol(plan),
            volume,
            _total_time(plan),
        )

    def _summary(self, plan: Plan, is_proved: bool, bound: float | None) -> str:
        rules, count = self._rules, sum(not c.missed for probe in plan.probes for c in probe.contacts)
        summary = f"{counted(count, 'contact')}, {format_duration(_total_time(plan))} in all"
        if self._volume:
            summary += f", which can carry {format_bits(bits_of(plan))}"
        if rules.is_fair:
            summary += (
                f", and at least {format_duration(self._leanest_sol(plan))} a {plan.day_name} for each probe"
            )
        if is_proved:
            summary += ": proved best"
        elif bound:
            summary += (
                f"; no more than {(format_bits if self._volume else format_duration)(bound)} is possible"
            )
            if rules.is_fair or rules.least_per_sol:
                summary += " with that" if rules.is_fair else f" with as many {plan.day_name}s served"
        if not rules.least_per_sol:
            return f"{summary}."
        served, sols = self._sols_served(plan), counted(len(open_sols(plan)), plan.day_name)
        least = format_duration(rules.least_per_sol)
        return f"{summary}. At least {least} in {served:,} of {sols}, counting each probe's."

    def _proposal(self, plan: Plan, is_proved: bool, bound: float | None) -> Proposal:
        """Its value and its bound are in seconds, or in bits if the aim is volume."""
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
        if self._rules.least_per_sol:
            notes += notes_on_short_sols(plan, self._kept, self._program, self._rules.least_per_sol)
        notes += map(self._kept_note, breaches(self._kept, self._rules, self._clock))
        notes += (
            f"{need.experiment} must run during a contact, and none was found that covers it."
            for need in unmet(plan, self._needs)
        )
        if self._memories:
            notes.append("Only choices were allowed with which each memory that held still holds.")
        notes += _unmodelled(plan)
        figures = (
            (bits_of(plan), bound) if self._volume else (_total_time(plan) / 1000, bound and bound / 1000)
        )
        summary = self._summary(plan, is_proved, bound)
        return Proposal("best" if is_proved else "found", summary, plan, notes, *figures)

    def _kept_note(self, breach: Breach) -> str:
        span = self._clock.span
        names = (
            f"{probe.id}'s {'locked ' if each.locked else ''}contact from {span(each.start, each.end)}"
            for probe, each in breach.contacts
        )
        return f"Kept as it was: {listed(names)}. {breach.words}"
