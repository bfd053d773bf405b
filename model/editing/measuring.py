"""Adds measurements to a probe, and keeps them in step with its battery and memory."""

from collections.abc import Iterable
from dataclasses import replace

from netlander.model.errors import PlanError
from netlander.model.plan import Measurement, Plan, Probe
from netlander.model.quantities import Unit, format_quantity, parse_quantity
from netlander.model.units import parse_number
from netlander.model.wording import counted


def parse_level(text: str, unit: Unit, capacity: float) -> float:
    """An amount, or a percentage of the capacity."""
    body = text.strip()
    level = capacity * (parse_number(body[:-1]) / 100) if body.endswith("%") else parse_quantity(body, unit)
    if level < 0:
        raise PlanError(f'"{body}" cannot be negative')
    if level > capacity:
        raise PlanError(f'"{body}" is above the capacity, {format_quantity(capacity, unit)}')
    return min(float(f"{level:.15g}"), capacity) if body.endswith("%") else level


def combined(old: Measurement, new: Measurement) -> Measurement:
    """Two of one time as one. Where both give a level, the new one counts."""
    return Measurement(
        new.time,
        old.charge_wh if new.charge_wh is None else new.charge_wh,
        old.free_bit if new.free_bit is None else new.free_bit,
        new.zones or old.zones,
    )


def by_time(measurements: Iterable[Measurement]) -> dict[int, Measurement]:
    """One for each time, in order."""
    found: dict[int, Measurement] = {}
    for each in sorted(measurements, key=lambda each: each.time):
        found[each.time] = combined(found.get(each.time, each), each)
    return found


def with_measurements(plan: Plan, probe: str, new: Iterable[Measurement]) -> Plan:
    probes = (
        replace(p, measurements=tuple(by_time((*p.measurements, *new)).values())) if p.id == probe else p
        for p in plan.probes
    )
    return replace(plan, probes=tuple(probes))


def without_stray_levels(plan: Plan) -> tuple[Plan, list[str]]:
    """Without the levels of a battery, memory or set of zones that is gone; and what that takes away."""
    probes, notes = [], []
    for probe in plan.probes:
        fitted = [_fitted(probe, each) for each in probe.measurements]
        if lost := sum(new != old for new, old in zip(fitted, probe.measurements, strict=True)):
            notes.append(
                f"{counted(lost, 'measurement')} of {probe.id} will lose the levels that no longer fit "
                "its battery, memory or zones."
            )
        kept = tuple(each for each in fitted if each != Measurement(each.time))
        probes.append(replace(probe, measurements=kept) if lost else probe)
    return replace(plan, probes=tuple(probes)) if notes else plan, notes


def _fitted(probe: Probe, measurement: Measurement) -> Measurement:
    zones = [zone.id for zone in probe.memory.zones] if probe.memory else []
    has_all = set(zones) <= measurement.zones.keys()
    return Measurement(
        measurement.time,
        measurement.charge_wh if probe.power else None,
        measurement.free_bit if probe.memory and not zones else None,
        {name: measurement.zones[name] for name in zones if has_all},
    )
