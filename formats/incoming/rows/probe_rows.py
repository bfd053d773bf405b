"""Rows that belong to a probe: visibility windows, contacts, and points of the solar profile."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from netlander.formats.incoming.columns import plausibility
from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.outcome import Outcome
from netlander.model.errors import PlanError
from netlander.model.plan import Contact, Plan, Visibility
from netlander.model.quantities import format_quantity
from netlander.model.wording import counted, listed


class SpanRows:
    """Adds to what the probes have. A window that is there already is not added twice."""

    def __init__(self, plan: Plan, cells: Cells, key: str) -> None:
        self._plan, self._cells, self._key = plan, cells, key
        self._spans: dict[str, list[Contact | Visibility]] = defaultdict(list)

    def take(self) -> str:
        cells = self._cells
        probe, start, end, length = (
            cells.probe(),
            cells.time("start"),
            cells.time("end"),
            cells.duration("duration"),
        )
        if start is None or (end is None and length is None):
            raise PlanError("give a start, and an end or a duration")
        end = start + (length or 0) if end is None else end
        if end < start:
            raise PlanError("the end is before the start")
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
            old, known = getattr(probe, self._key), set(getattr(probe, self._key))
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


class SolarRows:
    """Replaces the profile of each probe that the file names."""

    def __init__(self, plan: Plan, cells: Cells) -> None:
        self._plan, self._cells = plan, cells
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
        solar = {name: tuple(sorted(own, key=lambda point: point[0])) for name, own in self._points.items()}
        probes = (
            replace(p, power=p.power.with_solar(solar[p.id])) if p.power and p.id in solar else p
            for p in self._plan.probes
        )
        notes = [
            f"The profile of {name} does not cover the horizon; it stays level beyond its ends."
            for name, own in solar.items()
            if own[0][0] > 0 or own[-1][0] < self._plan.horizon
        ]
        count = counted(sum(map(len, solar.values())), "point")
        summary = f"The solar profile of {listed(solar)} is replaced by {count}." if solar else "No points."
        return Outcome(replace(self._plan, probes=tuple(probes)), summary, notes)
