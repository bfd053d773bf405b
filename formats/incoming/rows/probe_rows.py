"""Rows that belong to a probe: visibility windows, contacts, and points of a power profile."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from netlander.formats.incoming.columns import plausibility
from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.outcome import Outcome
from netlander.model.errors import PlanError
from netlander.model.plan import Contact, Plan, Power, Visibility
from netlander.model.quantities import format_quantity
from netlander.model.wording import counted, listed
from netlander.resources.conditions.heating import with_heating


def interval_of(cells: Cells) -> tuple[int, int]:
    start, end, length = cells.time("start"), cells.time("end"), cells.duration("duration")
    if start is None or (end is None and length is None):
        raise PlanError("give a start, and an end or a duration")
    end = start + (length or 0) if end is None else end
    if end < start:
        raise PlanError("the end is before the start")
    return start, end


def _as_imported(span: Contact | Visibility) -> Contact | Visibility:
    """A contact that has been ranked, locked or missed since is still the same one."""
    return replace(span, ranks={}, locked=False, missed=False) if isinstance(span, Contact) else span


class SpanRows:
    """Adds to what the probes have. A window that is there already is not added twice."""

    def __init__(self, plan: Plan, cells: Cells, key: str) -> None:
        self._plan, self._cells, self._key = plan, cells, key
        self._spans: dict[str, list[Contact | Visibility]] = defaultdict(list)

    def take(self) -> str:
        cells = self._cells
        probe, (start, end) = cells.probe(), interval_of(cells)
        plausibility.check_pass(cells, end - start, self._plan.horizon)
        orbiter = cells.text("orbiter") or None
        self._spans[probe].append(
            Contact(start, end, orbiter, cells.amount("downlink", "bit/s"))
            if self._key == "contacts"
            else Visibility(start, end, orbiter)
        )
        return f"{probe} with {orbiter or 'the orbiter'}: {cells.shown_clock.span(start, end)}"

    def finish(self) -> Outcome:
        probes, added = [], []
        for probe in self._plan.probes:
            old, known = getattr(probe, self._key), set(map(_as_imported, getattr(probe, self._key)))
            new = [span for span in dict.fromkeys(self._spans.get(probe.id, ())) if span not in known]
            spans: Any = tuple(sorted((*old, *new), key=lambda span: span.start))
            probes.append(replace(probe, **{self._key: spans}) if new else probe)
            added += new
        noun, notes = "contact" if self._key == "contacts" else "visibility window", []
        if known_already := sum(map(len, self._spans.values())) - len(added):
            notes.append(f"Not added twice: {counted(known_already, noun)}.")
        if outside := sum(span.end <= 0 or span.start >= self._plan.horizon for span in added):
            notes.append(f"Outside the plan's horizon, and kept: {counted(outside, noun)}.")
        return Outcome(
            replace(self._plan, probes=tuple(probes)), f"{counted(len(added), noun)} added.", notes
        )


class ProfileRows:
    """Replaces the solar profile, or the base load, of each probe that the file names."""

    def __init__(self, plan: Plan, cells: Cells, is_load: bool) -> None:
        self._plan, self._cells, self._is_load = plan, cells, is_load
        self._powered = {probe.id for probe in plan.probes if probe.power}
        self._points: dict[str, list[tuple[int, float]]] = defaultdict(list)

    def take(self) -> str:
        cells = self._cells
        probe, time, watts = cells.probe(), cells.time("time"), cells.amount("power", "W")
        if probe not in self._powered:
            raise PlanError(f'probe "{probe}" has no battery; give it one first')
        if time is None or watts is None:
            raise PlanError("give a time and a power")
        self._points[probe].append((time, watts))
        return f"{probe}: {format_quantity(watts, 'W')} at {cells.shown_clock.format(time)}"

    def finish(self) -> Outcome:
        new = {name: tuple(sorted(own, key=lambda point: point[0])) for name, own in self._points.items()}
        noun, write = (
            ("base load", Power.with_base_load) if self._is_load else ("solar profile", Power.with_solar)
        )
        probes = (
            replace(p, power=write(p.power, new[p.id])) if p.power and p.id in new else p
            for p in self._plan.probes
        )
        plan = with_heating(replace(self._plan, probes=tuple(probes)))
        notes = [
            f"The profile of {name} does not cover the horizon; it stays level beyond its ends."
            for name, own in new.items()
            if own[0][0] > 0 or own[-1][0] < plan.horizon
        ]
        notes += [
            f"This takes the place of the night heater of {now.id}."
            for was, now in zip(self._plan.probes, plan.probes, strict=True)
            if was.power and now.power and was.power.heater != now.power.heater
        ]
        count = counted(sum(map(len, new.values())), "point")
        return Outcome(
            plan, f"The {noun} of {listed(new)} is replaced by {count}." if new else "No points.", notes
        )
