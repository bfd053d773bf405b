"""Rows of telemetry: a probe's charge and free memory at a time."""

import contextlib
from collections import defaultdict
from dataclasses import replace

from netlander.formats.incoming.columns import levels, shapes
from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.outcome import Outcome
from netlander.model.editing.measuring import by_time, combined, parse_level, with_measurements
from netlander.model.errors import PlanError
from netlander.model.plan import Measurement, Plan, Probe
from netlander.model.quantities import format_quantity
from netlander.model.units import parse_number
from netlander.model.wording import counted, listed
from netlander.workbench.edits.now import set_now

_ROUNDING = 0.01  # The share of a memory by which its free and used parts may miss its capacity.


class MeasurementRows:
    """Adds to what the probes have. A level for a time that has one already takes its place."""

    def __init__(self, plan: Plan, cells: Cells) -> None:
        self._plan, self._cells, self._probes = plan, cells, {probe.id: probe for probe in plan.probes}
        self._found: dict[str, dict[int, Measurement]] = defaultdict(dict)

    def take(self) -> str:
        cells = self._cells
        probe, time = self._probes[cells.probe()], cells.time("time")
        if time is None:
            raise PlanError("give a time")
        if cells.text("charge") and not probe.power:
            raise PlanError(f'probe "{probe.id}" has no battery; give it one first')
        charge = self._level("charge", probe.power.battery_wh) if probe.power else None
        free = self._free_bits(probe)
        new = Measurement(time, charge, free.pop("", None), free)
        if new == Measurement(time):
            return "Skipped: it gives no level"
        old = self._found[probe.id].get(time, new)
        if combined(old, new) != combined(new, old):
            raise PlanError(f"an earlier row gives {probe.id} another level for the same time")
        self._found[probe.id][time] = combined(old, new)
        return f"{probe.id} at {cells.shown_clock.format(time)}: {_in_words(new)}"

    def _free_bits(self, probe: Probe) -> dict[str, float]:
        """By zone. A memory without zones has the name ""."""
        cells, stores = self._cells, probe.memory.stores if probe.memory else ()
        given = {
            f.partition(":")[2]
            for f in cells.columns
            if levels.is_level(f) and f != "charge" and cells.text(f)
        }
        names = {store.id for store in stores}
        if given and not stores:
            raise PlanError(f'probe "{probe.id}" has no memory; give it one first')
        if strays := given - names - {""}:
            raise PlanError(f'probe "{probe.id}" has no zone "{min(strays)}"')
        if given and (lacking := sorted(names - given)):
            raise PlanError(
                f'{probe.id} has zones, and each needs a column like "{lacking[0]} free (Mbit)"; '
                f"there is no level for {listed(lacking)}"
            )
        return {store.id: self._free_in(store.id, store.capacity_bit) for store in stores if given}

    def _free_in(self, zone: str, capacity: float) -> float:
        free, used = (self._level(f"{side}:{zone}" if zone else side, capacity) for side in ("free", "used"))
        if free is None:
            return capacity - (used or 0.0)
        if used is not None and abs(free + used - capacity) > _ROUNDING * capacity:
            total, size = (format_quantity(bits, "bit") for bits in (free + used, capacity))
            raise PlanError(f"free and used memory add up to {total}, but the capacity is {size}")
        return free

    def _level(self, field: str, capacity: float) -> float | None:
        cells = self._cells

        def parse(text: str) -> float:
            text = cells.notation.plain(text)
            if shapes.is_bare(text):
                unit, beside = levels.unit_in(cells.title(field), field), cells.text(f"{field}_unit")
                if not (unit or beside):
                    example = "Wh" if field == "charge" else "Mbit"
                    raise PlanError(f'"{text}" has no unit; add ({example}) or (%) to the header')
                if unit and beside and unit != beside:
                    raise PlanError(f'"{beside}" goes against the header\'s "{unit}"')
                text = f"{text} {unit or beside}"
            return parse_level(text, levels.unit_of(field), capacity)

        return cells.read(field, parse)

    def finish(self) -> Outcome:
        plan, added, same, changed, times = self._plan, 0, 0, 0, list[int]()
        for name, own in self._found.items():
            known = by_time(self._probes[name].measurements)
            for time, new in own.items():
                old = known.get(time, Measurement(time))
                if combined(old, new) == old:
                    same += 1
                elif combined(old, new) != combined(new, old):
                    changed += 1
                else:
                    added += 1
            plan, times = with_measurements(plan, name, own.values()), [*times, *own]
        inside = [time for time in times if 0 <= time <= plan.horizon]
        counts = {
            "Not added twice": same,
            "In place of other levels for the same time": changed,
            "Outside the plan's horizon, where they have no effect": len(times) - len(inside),
        }
        notes = [f"{lead}: {counted(count, 'measurement')}." for lead, count in counts.items() if count]
        outcome = Outcome(plan, f"{counted(added, 'measurement')} added.", notes + self._doubts())
        return self._with_now(outcome, max(inside)) if inside else outcome

    def _with_now(self, outcome: Outcome, last: int) -> Outcome:
        clock, now = self._cells.shown_clock, self._plan.now
        if now is not None and now >= last:
            return outcome
        if not self._cells.choices.moves_now:
            offer = f"The last measurement is at {clock.format(last)}. To replan from there, give --move-now."
            return replace(outcome, notes=[*outcome.notes, offer])
        plan, summary, notes = set_now(outcome.plan, last, clock)
        return replace(outcome, plan=plan, notes=[*outcome.notes, summary, *notes])

    def _doubts(self) -> list[str]:
        """A spreadsheet may save 80% as 0.8."""
        cells, notes = self._cells, []
        for field in filter(levels.is_level, cells.columns):
            texts = shapes.filled_cells(cells.sheet, cells.columns[field].position)
            with contextlib.suppress(PlanError):
                if (
                    levels.unit_in(cells.title(field), field) == "%"
                    and 0 < max(map(parse_number, texts), default=0) <= 1
                ):
                    notes.append(
                        f'No value under "{cells.title(field)}" is above 1%. '
                        "If they are fractions, multiply them by 100."
                    )
        return notes


def _in_words(measurement: Measurement) -> str:
    charge, free = measurement.charge_wh, measurement.free_bit
    parts = [] if charge is None else [format_quantity(charge, "Wh")]
    parts += [] if free is None else [f"{format_quantity(free, 'bit')} free"]
    parts += [f"{format_quantity(bits, 'bit')} free in {zone}" for zone, bits in measurement.zones.items()]
    return ", ".join(parts)
