"""Mancel's model of relay contacts (2004, 4.3.3 and 6.2.3), in a form whose relaxation is nearly exact.

Only steps inside a visibility window get variables. Each has one for "on" and one for "starts here"; the
least duration and the reconfiguration are the turn-on inequalities of Rajan and Takriti (2005).
"""

import bisect
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from netlander.model.errors import PlanError
from netlander.model.plan import Contact, ContactLimit, Plan
from netlander.model.units import DAY, SECOND
from netlander.planners.relay.checker import joined_visibility
from netlander.planners.relay.rules import Rules, between_earth_passes, downlink_rate, overlap
from netlander.planners.sat import Values

_MOST_STEPS, _PRECISION = 2_000_000, 10**7


class Slot(NamedTuple):
    step: int
    probe: int
    orbiter: str | None
    is_on: cp_model.IntVar
    starts: cp_model.IntVar


class Program:
    """The contacts that `plan` has are the ones that must stay."""

    def __init__(self, plan: Plan, rules: Rules) -> None:
        self.model, self._plan, self._rules = cp_model.CpModel(), plan, rules
        self._orbiters = {orbiter.id: orbiter for orbiter in plan.orbiters}
        self.slots: list[Slot] = []
        self._at_once: dict[tuple[object, int], list[cp_model.IntVar]] = defaultdict(list)
        least = max(-(-rules.least // rules.step), 1)
        for index, probe in enumerate(plan.probes):
            for orbiter, windows in joined_visibility(probe).items():
                for window in windows:
                    for steps in self._free_runs(index, orbiter, *window):
                        self._add_run(index, orbiter, steps, least)
        for rivals in self._at_once.values():
            self.model.add_at_most_one(rivals)
        self.slots.sort(key=lambda slot: slot.step)
        self._steps = [slot.step for slot in self.slots]
        self._add_limits()
        self.total = cp_model.LinearExpr.sum([slot.is_on for slot in self.slots])

    def within(self, start: int, end: int) -> Iterator[tuple[Slot, int]]:
        """The slots that meet an interval, and by how much."""
        step = self._rules.step
        for slot in self.slots[
            bisect.bisect_left(self._steps, start // step) : bisect.bisect_left(self._steps, -(-end // step))
        ]:
            yield slot, min(end, slot.step * step + step) - max(start, slot.step * step)

    def limit(self, terms: Iterable[tuple[Slot, float]], most: float) -> None:
        """What the kept contacts exceed already leaves room for nothing more."""
        pairs = [(slot.is_on, weight) for slot, weight in terms if weight > 0]
        if (everything := sum(weight for _, weight in pairs)) > most:
            is_whole = all(weight % 1 == 0 for _, weight in pairs)
            unit = math.gcd(*(int(weight) for _, weight in pairs)) if is_whole else 0
            # Rounding errs on the safe side.
            scale = (
                1 / unit
                if unit * _PRECISION > everything
                else 10.0 ** math.floor(math.log10(_PRECISION / everything))
            )
            total = sum(math.ceil(weight * scale - 1e-6) * on for on, weight in pairs)
            self.model.add(total <= math.floor(max(most, 0) * scale + 1e-6))

    def contacts(self, values: Values) -> dict[int, list[Contact]]:
        runs: dict[tuple[int, str | None], list[list[int]]] = defaultdict(list)
        for slot in self.slots:
            if values(slot.is_on):
                own = runs[slot.probe, slot.orbiter]
                if own and own[-1][1] == slot.step:
                    own[-1][1] += 1
                else:
                    own.append([slot.step, slot.step + 1])
        found, step = defaultdict[int, list[Contact]](list), self._rules.step
        for (probe, orbiter), own in runs.items():
            found[probe] += [Contact(first * step, stop * step, orbiter) for first, stop in own]
        return found

    def _pause(self, orbiter: str | None) -> int:
        own = self._orbiters.get(orbiter or "")
        return (
            self._rules.reconfiguration if own is None or own.reconfiguration is None else own.reconfiguration
        )

    def _free_runs(self, probe: int, orbiter: str | None, start: int, end: int) -> Iterator[range]:
        """The steps of a window that the kept contacts leave."""
        step, start, end = self._rules.step, max(start, 0), min(end, self._plan.horizon)
        taken = sorted(
            (contact.start - pause, contact.end + pause)
            for index, own in enumerate(self._plan.probes)
            for contact in own.contacts
            for pause in [self._pause(orbiter) * (contact.orbiter == orbiter)]
            if index == probe or contact.orbiter == orbiter
        )
        for since, until in (*taken, (end, end)):
            if until >= start:
                yield range(-(-start // step), min(since, end) // step)
                start = until

    def _add_run(self, probe: int, orbiter: str | None, steps: range, least: int) -> None:
        if len(steps) < least:
            return
        if len(self.slots) + len(steps) > _MOST_STEPS:
            raise PlanError(f"the visibility has more than {_MOST_STEPS:,} steps; choose a longer step")
        model, pause = self.model, -(-self._pause(orbiter) // self._rules.step)
        on, starts = [model.new_bool_var("") for _ in steps], [model.new_bool_var("") for _ in steps]
        for index, step in enumerate(steps):
            model.add(on[index] <= starts[index] + (on[index - 1] if index else 0))
            model.add(sum(starts[max(index - least + 1, 0) : index + 1]) <= on[index])
            self.slots.append(Slot(step, probe, orbiter, on[index], starts[index]))
            self._at_once[probe, step].append(on[index])
            self._at_once[("orbiter", orbiter), step].append(on[index])
            if index > len(steps) - least:
                model.add(starts[index] == 0)
                continue
            for earlier in range(step - pause, step):
                self._at_once[("orbiter", orbiter), earlier].append(starts[index])

    def _add_limits(self) -> None:
        plan, step = self._plan, self._rules.step
        days = sorted(
            {day for at in set(self._steps) for day in range(at * step // DAY, (at * step + step) // DAY + 1)}
        )
        daily = [ContactLimit(day * DAY, day * DAY + DAY, self._rules.daily_limit) for day in days]
        for index, probe in enumerate(plan.probes):
            for limit in (*daily, *probe.contact_limits):
                self._limit_time(
                    limit,
                    probe.contacts,
                    [(s, t) for s, t in self.within(limit.start, limit.end) if s.probe == index],
                )
        for name, orbiter in self._orbiters.items():
            kept = [
                (probe, contact)
                for probe in plan.probes
                for contact in probe.contacts
                if contact.orbiter == name
            ]
            for limit in orbiter.contact_limits:
                own = [
                    (slot, time) for slot, time in self.within(limit.start, limit.end) if slot.orbiter == name
                ]
                self._limit_time(limit, [contact for _, contact in kept], own)
            for span in (
                between_earth_passes(orbiter.earth_passes, plan.horizon)
                if orbiter.buffer_bit is not None
                else ()
            ):
                bits = (
                    (s, downlink_rate(plan.probes[s.probe]) * t / SECOND)
                    for s, t in self.within(*span)
                    if s.orbiter == name
                )
                sent = sum(downlink_rate(*each) * overlap(each[1], *span) for each in kept) / SECOND
                self.limit(bits, (orbiter.buffer_bit or 0) - sent)

    def _limit_time(
        self, limit: ContactLimit, kept: Sequence[Contact], terms: list[tuple[Slot, int]]
    ) -> None:
        self.limit(terms, limit.most - sum(overlap(contact, limit.start, limit.end) for contact in kept))
