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
