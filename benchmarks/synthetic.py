"""Synthetic plans for the benchmarks."""

from dataclasses import replace
from datetime import UTC, datetime

from netlander.examples import template
from netlander.model.plan import Orbit, Orbiter, Plan
from netlander.model.units import DAY
from netlander.planners.geometry import plan_visibility
from netlander.planners.monitor import Monitor

EPOCH = datetime(2008, 9, 1, tzinfo=UTC)


def relay_plan(days: int, orbiters: int, is_daylight_only: bool) -> Plan:
    """The thesis's four sites under sun-synchronous orbiters in its range of heights, above 20°."""
    orbits = (
        Orbit(400 + 400 * n / max(orbiters - 1, 1), node_local_time_h=9.0 + 2.5 * n) for n in range(orbiters)
    )
    plan = replace(
        template.four_sites("Relay (synthetic)", EPOCH, days * DAY),
        orbiters=tuple(Orbiter(f"O{number}", orbit) for number, orbit in enumerate(orbits, 1)),
    )
    result = plan_visibility(plan, 20, is_daylight_only, Monitor()).plan
    assert result
    return result
