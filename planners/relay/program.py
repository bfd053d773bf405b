"""Mancel's model of relay contacts (2004, 4.3.3 and 6.2.3), in a form whose relaxation is nearly exact.

Only steps inside a visibility window get variables. Each has one for "on" and one for "starts here"; the
least duration and the reconfiguration are the turn-on inequalities of Rajan and Takriti (2005).
"""

import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from netlander.model.errors import PlanError
from netlander.model.plan import Contact, ContactLimit, Plan
from netlander.model.units import DAY, SECOND
from netlander.planners.amounts import as_typed, whole_limit
from netlander.planners.monitor import Monitor
from netlander.planners.relay.checker import BUFFER_ROUNDING, joined_visibility
from netlander.planners.relay.rules import Rules, Spans, between_earth_passes, downlink_rate, overlap

_MOST_STEPS, _PRECISION = 2_000_000, 2**34
# Sums over more steps than this are differences of running totals, which keeps the model linear in size.
LONGEST_SUM = 24
Owner = int | str | None  # A probe's position, or an orbiter's name.


class Slot(NamedTuple):
    """One time step in which a probe can be in contact with an orbiter, and its variables."""

    step: int
    probe: int
    orbiter: str | None
    is_on: cp_model.IntVar
    starts: cp_model.IntVar | None  # None where a contact would be too short


class Program:
    """The contacts that `plan` has are the ones that must stay."""

    def __init__(self, plan: Plan, rules: Rules, monitor: Monitor) -> None:
        self.model, self._plan, self._rules, self._monitor = cp_model.CpModel(), plan, rules, monitor
        self._orbiters = {orbiter.id: orbiter for orbiter in plan.orbiters}
        self._relay_rates: dict[str | None, float | None] = {
            each.id: each.relay_bps for each in plan.orbiters
        }
        self._kept: dict[Owner, list[tuple[int, Contact]]] = defaultdict(list)
        for index, probe in enumerate(plan.probes):
            for contact in probe.contacts:
                self._kept[index].append((index, contact))
                self._kept[contact.orbiter].append((index, contact))
        self.slots: list[Slot] = []
        # A kept contact of no length parts two runs that touch.
        self._run_starts: set[tuple[int, str | None, int]] = set()
        least = max(-(-rules.least // rules.step), 1)
        for index, probe in enumerate(plan.probes):
            for orbiter, windows in joined_visibility(probe).items():
                for steps in self._free_runs(index, orbiter, windows):
                    self._add_run(index, orbiter, steps, least)
        self.slots.sort(key=lambda slot: slot.step)
        self.slots_of: dict[Owner, list[Slot]] = defaultdict(list)
        for slot in self.slots:
            self.slots_of[slot.probe].append(slot)
            self.slots_of[slot.orbiter].append(slot)
        for owner, own in self.slots_of.items():
            self._add_rivals(own, 0 if isinstance(owner, int) else -(-self._pause(owner) // rules.step))
        self._add_limits()
        self.total = cp_model.LinearExpr.sum([slot.is_on for slot in self.slots])

    def within(self, owner: Owner, start: int, end: int) -> Iterator[tuple[Slot, int]]:
        """The slots of a probe or an orbiter that meet an interval, and by how much."""
        step, own = self._rules.step, self.slots_of[owner]
        first, stop = (
            bisect.bisect_left(own, at, key=lambda slot: slot.step) for at in (start // step, -(-end // step))
        )
        for slot in own[first:stop]:
            yield slot, min(end, slot.step * step + step) - max(start, slot.step * step)

    def rate_of(self, slot: Slot) -> float:
        rate = self._relay_rates.get(slot.orbiter)
        return downlink_rate(self._plan.probes[slot.probe]) if rate is None else rate

    def following(self, slot: Slot) -> Slot | None:
        """The next slot of the same contact, if it can go on."""
        step = slot.step + 1
        if (slot.probe, slot.orbiter, step) in self._run_starts:
            return None
        next_ones = self.within(slot.probe, step * self._rules.step, (step + 1) * self._rules.step)
        return next((each for each, _ in next_ones if each.orbiter == slot.orbiter), None)

    def limit(self, terms: Iterable[tuple[Slot, Fraction]], most: Fraction) -> None:
        """What the kept contacts exceed already leaves room for nothing more.

        Rounding never cuts off a choice that keeps the limit, so that a proof stays a proof. A choice that
        only fits by rounding is left to the caller's check.
        """
        self._monitor.check()
        pairs, most = [(slot.is_on, weight) for slot, weight in terms if weight > 0], max(most, Fraction())
        weights, whole = whole_limit([weight for _, weight in pairs], most, _PRECISION)
        if sum(weights) > whole:
            self.model.add(cp_model.LinearExpr.weighted_sum([on for on, _ in pairs], weights) <= whole)

    def not_all(self, slots: Iterable[Slot]) -> None:
        self.model.add_bool_or([~slot.is_on for slot in slots])

    def contacts(self, chosen: list[Slot]) -> dict[int, list[Contact]]:
        runs: dict[tuple[int, str | None], list[list[int]]] = defaultdict(list)
        for slot in chosen:
            own = runs[slot.probe, slot.orbiter]
            if (
                own
                and own[-1][1] == slot.step
                and (slot.probe, slot.orbiter, slot.step) not in self._run_starts
            ):
                own[-1][1] += 1
            else:
                own.append([slot.step, slot.step + 1])
        found, step = defaultdict[int, list[Contact]](list), self._rules.step
        for (probe, orbiter), own in runs.items():
            rate = self._relay_rates.get(orbiter)
            found[probe] += [Contact(first * step, stop * step, orbiter, rate) for first, stop in own]
        return found

    def _pause(self, orbiter: str | None) -> int:
        own = self._orbiters.get(orbiter or "")
        return (
            self._rules.reconfiguration if own is None or own.reconfiguration is None else own.reconfiguration
        )

    def _free_runs(self, probe: int, orbiter: str | None, windows: list[tuple[int, int]]) -> Iterator[range]:
        """The steps of the windows that the past and the kept contacts leave."""
        step, pause = self._rules.step, self._pause(orbiter)
        taken = [(contact.start, contact.end) for _, contact in self._kept[probe]]
        taken += [(contact.start - pause, contact.end + pause) for _, contact in self._kept[orbiter]]
        spans = Spans((*span, span) for span in taken)
        for opens, closes in windows:
            start, end = max(opens, 0, self._plan.now or 0), min(closes, self._plan.horizon)
            for since, until in (*spans.meeting(start, end), (end, end)):
                yield range(-(-start // step), since // step)
                start = max(start, until)

    def _add_run(self, probe: int, orbiter: str | None, steps: range, least: int) -> None:
        if len(steps) < least:
            return
        if len(self.slots) + len(steps) > _MOST_STEPS:
            raise PlanError(f"the visibility has more than {_MOST_STEPS:,} steps; choose a longer step")
        model, before, starts = self.model, None, _Sums(self.model, least > LONGEST_SUM)
        for index, step in enumerate(steps):
            self._monitor.check()
            is_on = model.new_bool_var("")
            begins = model.new_bool_var("") if index <= len(steps) - least else None
            if begins is not None:
                starts.append(begins)
            model.add(is_on <= sum(each for each in (begins, before) if each is not None))
            model.add(starts.between(max(index - least + 1, 0), index + 1) <= is_on)
            self.slots.append(Slot(step, probe, orbiter, is_on, begins))
            before = is_on
        self._run_starts.add((probe, orbiter, steps[0]))

    def _add_rivals(self, slots: list[Slot], pause: int) -> None:
        """At each step, at most one is on or starts within the `pause` after it."""
        on, steps, starts = defaultdict(list), [], _Sums(self.model, pause > LONGEST_SUM)
        for slot in slots:
            self._monitor.check()
            on[slot.step].append(slot.is_on)
            if slot.starts is not None:
                steps.append(slot.step)
                starts.append(slot.starts)
        for step, rivals in on.items():
            self._monitor.check()
            first, stop = bisect.bisect_right(steps, step), bisect.bisect_right(steps, step + pause)
            if pause > LONGEST_SUM:
                self.model.add(sum(rivals) + starts.between(first, stop) <= 1)
            elif len(rivals) + stop - first > 1:
                self.model.add_at_most_one(rivals + starts.flags[first:stop])

    def _add_limits(self) -> None:
        plan, step = self._plan, self._rules.step
        for index, probe in enumerate(plan.probes):
            steps = {slot.step for slot in self.slots_of[index]}
            days = {day for at in steps for day in range(at * step // DAY, (at * step + step) // DAY + 1)}
            daily = [
                ContactLimit(day * DAY, day * DAY + DAY, self._rules.daily_limit) for day in sorted(days)
            ]
            self._limit_time(index, (*daily, *probe.contact_limits))
        for name, orbiter in self._orbiters.items():
            self._limit_time(name, orbiter.contact_limits)
            if orbiter.buffer_bit is None:
                continue
            kept = Spans((c.start, c.end, (plan.probes[probe], c)) for probe, c in self._kept[name])
            for span in between_earth_passes(orbiter.earth_passes, plan.horizon):
                bits = (
                    (slot, as_typed(self.rate_of(slot)) * time) for slot, time in self.within(name, *span)
                )
                sent = sum(
                    as_typed(downlink_rate(*each)) * overlap(each[1], *span) for each in kept.meeting(*span)
                )
                self.limit(bits, as_typed(orbiter.buffer_bit * (1 + BUFFER_ROUNDING)) * SECOND - sent)

    def _limit_time(self, owner: Owner, limits: Sequence[ContactLimit]) -> None:
        kept = Spans((contact.start, contact.end, contact) for _, contact in self._kept[owner])
        for limit in limits:
            span = limit.start, limit.end
            left = limit.most - sum(overlap(contact, *span) for contact in kept.meeting(*span))
            self.limit(((slot, Fraction(time)) for slot, time in self.within(owner, *span)), Fraction(left))


class _Sums:
    """Sums over stretches of a list of flags."""

    def __init__(self, model: cp_model.CpModel, keeps_totals: bool) -> None:
        self._model, self._keeps_totals = model, keeps_totals
        self.flags: list[cp_model.IntVar] = []
        self._totals: list[Any] = [0]

    def append(self, flag: cp_model.IntVar) -> None:
        self.flags.append(flag)
        if self._keeps_totals:
            self._totals.append(total := self._model.new_int_var(0, len(self.flags), ""))
            self._model.add(total == self._totals[-2] + flag)

    def between(self, first: int, stop: int) -> Any:
        if self._keeps_totals:
            return self._totals[min(stop, len(self.flags))] - self._totals[first]
        return sum(self.flags[first:stop])
