"""Chooses contacts from visibility, for the most time in all; or first for the most in the leanest sol."""

from dataclasses import replace
from typing import TYPE_CHECKING

from netlander.model.clock import Clock
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.units import HOUR, format_duration
from netlander.model.wording import counted
from netlander.planners import sat
from netlander.planners.monitor import Monitor, Proposal
from netlander.planners.relay.checker import breaches
from netlander.planners.relay.program import Program
from netlander.planners.relay.rules import Rules, overlap, sols_of, tallies

if TYPE_CHECKING:
    from netlander.planners.stretches import Stretch

# The relaxation is so tight that the one search that uses all of it does best.
_SETTINGS = {"num_workers": 2, "subsolvers": ["max_lp", "core"], "num_full_subsolvers": 2}


def plan_contacts(plan: Plan, rules: Rules, monitor: Monitor) -> Proposal:
    """Locked contacts stay, and so do those of a probe that has no visibility."""
    if not any(probe.visibility for probe in plan.probes):
        raise PlanError("no probe has visibility windows; compute, import or type them first")
    probes = (
        replace(p, contacts=tuple(c for c in p.contacts if c.locked or not p.visibility)) for p in plan.probes
    )
    return _Search(replace(plan, probes=tuple(probes)), rules, monitor).run()


class _Search:
    def __init__(self, kept: Plan, rules: Rules, monitor: Monitor) -> None:
        self._kept, self._rules, self._monitor = kept, rules, monitor
        self._program = Program(kept, rules)
        self._best: Plan | None = None
        self._too_draining: Plan | None = None
        self._allowed = self._drained(kept) if rules.spares_batteries else {}
        monitor.start()

    def run(self) -> Proposal:
        model, is_proved = self._program.model, True
        if self._rules.is_fair:
            self._monitor.tell("Raising the least time a sol")
            least = model.new_int_var(0, self._kept.horizon, "")
            for index, probe in enumerate(self._kept.probes):
                for sol in sols_of(self._kept, probe) if probe.visibility else ():
                    own = sum(
                        time * slot.is_on for slot, time in self._program.within(*sol) if slot.probe == index
                    )
                    model.add(own + sum(overlap(contact, *sol) for contact in probe.contacts) >= least)
            model.maximize(least)
            is_proved = self._solve(self._monitor.part(self._monitor.left / 2)).is_complete
            model.add(least >= (self._worth(self._best)[0] if self._best else 0))
        self._monitor.tell("Raising the total time")
        model.maximize(self._program.total)
        ending = self._solve(self._monitor)
        if self._best is None:
            return Proposal("not found", "No choice of contacts was found in time.")
        bound = ending.bound * self._rules.step + self._worth(self._kept)[1] if ending.has_solution else None
        return self._proposal(self._best, is_proved and ending.is_complete, bound)

    def _solve(self, monitor: Monitor) -> sat.Ending:
        while True:
            self._too_draining = None
            ending = sat.solve(self._program.model, monitor, self._take, **_SETTINGS)
            if not (self._too_draining and monitor.left):
                return ending
            self._cut_off(self._too_draining)  # The solver reads its model while it runs.

    def _take(self, values: sat.Values) -> bool:
        chosen = self._program.contacts(values)
        probes = (
            replace(probe, contacts=tuple(sorted((*probe.contacts, *chosen[index]), key=lambda c: c.start)))
            for index, probe in enumerate(self._kept.probes)
        )
        plan, new = replace(self._kept, probes=tuple(probes)), {id(c) for own in chosen.values() for c in own}
        for breach in breaches(plan, self._rules, Clock.of(plan)):
            if any(id(contact) in new for _, contact in breach.contacts):
                raise AssertionError(f"the solver's contacts fail the check: {breach.words}")
        if self._rules.spares_batteries and self._new_shortfalls(plan):
            self._too_draining = plan
            return False
        if self._best is None or self._worth(plan) > self._worth(self._best):
            self._best = plan
            self._monitor.offer(self._proposal(plan, False, None))
        return True

    def _drained(self, plan: Plan) -> dict[str, float]:
        """How far below 0 the placed experiments and the contacts take each battery."""
        from netlander.planners.stretches import placed_only, shortfalls

        return {
            each.probe: each.missing
            for each in sorted(shortfalls(placed_only(plan), "energy"), key=lambda s: s.missing)
        }

    def _new_shortfalls(self, plan: Plan) -> list["Stretch"]:
        """A battery that is empty without the new contacts must get no emptier."""
        from netlander.planners.stretches import placed_only, shortfalls

        return [
            s
            for s in shortfalls(placed_only(plan), "energy")
            if s.missing > self._allowed.get(s.probe, 0) + 1e-9
        ]

    def _cut_off(self, plan: Plan) -> None:
        for short in self._new_shortfalls(plan):
            index, probe = next((i, p) for i, p in enumerate(plan.probes) if p.id == short.probe)
            draw = probe.power.radio_w / HOUR if probe.power else 0.0
            new = [contact for contact in probe.contacts if contact not in self._kept.probes[index].contacts]
            used = draw * sum(
                weight * overlap(c, start, end) for start, end, weight in short.pieces for c in new
            )
            costs = (
                (slot, draw * weight * time)
                for start, end, weight in short.pieces
                for slot, time in self._program.within(start, end)
                if slot.probe == index
            )
            self._program.limit(costs, used - short.missing + self._allowed.get(short.probe, 0))

    def _worth(self, plan: Plan) -> tuple[int, int]:
        served = {probe.id for probe in plan.probes if probe.visibility}
        least = (
            min(min(each.sols) for each in tallies(plan) if each.probe in served)
            if self._rules.is_fair
            else 0
        )
        return least, sum(contact.end - contact.start for probe in plan.probes for contact in probe.contacts)

    def _proposal(self, plan: Plan, is_proved: bool, bound: float | None) -> Proposal:
        (least, total), count = self._worth(plan), sum(len(probe.contacts) for probe in plan.probes)
        summary = f"{counted(count, 'contact')}, {format_duration(total)} in all"
        summary += f", and at least {format_duration(least)} a sol for each probe" * self._rules.is_fair
        summary += (
            ": proved best."
            if is_proved
            else f"; no more than {format_duration(bound)} is possible."
            if bound
            else "."
        )
        notes = [
            "{} has, a sol, at least {}, on average {} and at most {}.".format(
                each.probe, *(format_duration(round(time, -3)) for time in each.figures)
            )
            for each in tallies(plan)
        ]
        notes += (f"Kept as it was: {breach.words}" for breach in breaches(plan, self._rules, Clock.of(plan)))
        return Proposal(
            "best" if is_proved else "found", summary, plan, notes, total / 1000, bound and bound / 1000
        )
