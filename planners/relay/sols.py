"""The contact time of each probe in each sol that can still be planned (Mancel 2004, 6.2.2)."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from netlander.model.plan import Plan
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import DAY, format_duration
from netlander.model.wording import listed
from netlander.planners.relay.program import Program
from netlander.planners.relay.rules import sols_of, tallies

_MOST_NAMED = 100


class Sol(NamedTuple):
    """One of a probe, with the position of that probe and the contact time that it has."""

    probe: int
    start: int
    end: int
    time: int

    def time_in(self, program: Program) -> Any:
        """With the new contacts, if this is a sol of the plan that the program was made from."""
        return self.time + sum(time * slot.is_on for slot, time in program.within(*self[:3]))

    def most_in(self, program: Program) -> int:
        """If the probe took all the visibility that is left to it."""
        return self.time + sum({slot.step: time for slot, time in program.within(*self[:3])}.values())


def open_sols(plan: Plan) -> list[Sol]:
    """Those that are not over, of the probes whose contacts are chosen."""
    return [
        Sol(index, start, end, time)
        for index, (probe, tally) in enumerate(zip(plan.probes, tallies(plan), strict=True))
        if probe.visibility
        for (start, end), time in zip(sols_of(plan, probe), tally.sols, strict=True)
        if end > (plan.now or 0)
    ]


def notes_on_short_sols(plan: Plan, kept: Plan, program: Program, least: int) -> Iterator[str]:
    """Names the sols that have less than `least`, by probe and by cause."""
    short: dict[tuple[int, bool], list[Sol]] = {}
    for sol, before in zip(open_sols(plan), open_sols(kept), strict=True):
        if sol.time < least:
            short.setdefault((sol.probe, before.most_in(program) < least), []).append(sol)
    for (probe, is_unseen), sols in short.items():
        name, wanted = plan.probes[probe].id, format_duration(least)
        which = listed([f"{_name(plan, sol)} ({format_duration(sol.time)})" for sol in sols], _MOST_NAMED)
        yield (
            f"{name} cannot have {wanted} in {which}: too little usable visibility."
            if is_unseen
            else f"{name} has less than {wanted} in {which}: limits, or other contacts, take the rest."
        )


def _name(plan: Plan, sol: Sol) -> str:
    probe = plan.probes[sol.probe]
    if not probe.site:
        return f"the {plan.day_name} from {Clock(plan.epoch).format(sol.start)}"
    clock = Clock.of(plan, TimeSystem.MEAN_SOLAR, probe.id)
    return clock.day_name(int(clock.reading((sol.start + sol.end) / 2) // DAY))
