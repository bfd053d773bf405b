"""Keeps the base load of a probe with a night heater in step with its nights."""

from dataclasses import replace

from netlander.model.plan import Plan, Probe
from netlander.resources.conditions.named import nights_of


def with_heating(plan: Plan) -> Plan:
    def heated(probe: Probe) -> Probe:
        if not (probe.power and probe.power.heater):
            return probe
        return replace(probe, power=probe.power.heated(nights_of(plan, probe), plan.horizon))

    return replace(plan, probes=tuple(map(heated, plan.probes)))


def with_missing_heating(plan: Plan) -> tuple[Plan, list[str]]:
    """A file may give a heater and no base load. If it gives both and they differ, the base load counts."""
    if not any(probe.power and probe.power.heater for probe in plan.probes):
        return plan, []
    probes, notes = [], []
    for given, heated in zip(plan.probes, with_heating(plan).probes, strict=True):
        has_load = given.power and given.power.base_w
        probes.append(given if has_load else heated)
        if has_load and given != heated:
            notes.append(
                f'The "heater" of {given.id} does not match its "base_w", which is what counts. '
                'Remove "base_w" to have it computed.'
            )
    return replace(plan, probes=tuple(probes)), notes
