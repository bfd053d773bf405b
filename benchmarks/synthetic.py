"""Synthetic plans for the benchmarks."""

import math
from dataclasses import replace
from datetime import UTC, datetime

from netlander.examples import template
from netlander.model.plan import Memory, Orbit, Orbiter, Plan, Power
from netlander.model.plan_file import from_document
from netlander.model.units import DAY
from netlander.planners.geometry import plan_visibility
from netlander.planners.monitor import Monitor

EPOCH = datetime(2008, 9, 1, tzinfo=UTC)
# For each shape, the seconds of horizon that it has for each request. A request needs at least 300.
SHAPES = dict.fromkeys(("wide", "half-placed", "chain", "pile", "overlaps", "flat"), 1000) | {
    "long-chain": 359,
    "overfull": 290,
}
_SOL_S = 88_775


def relay_plan(days: int, orbiters: int, is_daylight_only: bool) -> Plan:
    """The thesis's four sites under sun-synchronous orbiters in its range of heights, above 20°."""
    orbits = (
        Orbit(400 + 400 * n / max(orbiters - 1, 1), node_local_time_h=9.0 + 2.5 * n) for n in range(orbiters)
    )
    plan = template.four_sites("Relay (synthetic)", EPOCH, days * DAY)
    # The thesis has no base load and no reserves.
    memory = Memory(capacity_bit=15e6, initial_free_bit=15e6, downlink_bps=11e3)
    plan = replace(
        plan,
        probes=tuple(
            replace(
                p, memory=memory, power=Power(6.0, 6.0, 1.5, 1.3, 3.0, p.power.solar, panel=p.power.panel)
            )
            for p in plan.probes
            if p.power
        ),
        orbiters=tuple(Orbiter(f"O{number}", orbit) for number, orbit in enumerate(orbits, 1)),
    )
    result = plan_visibility(plan, 20, is_daylight_only, Monitor()).plan
    assert result
    return result


def awkward_plan(shape: str, count: int) -> Plan:
    """One lander with one camera. Every request may run at any time.

    `wide` and `overfull` plans float; `half-placed` ones have every other request placed. In a `chain`
    each follows the last by 1 to 60 minutes, and a `long-chain` does not quite fit. The rest are all placed:
    a `pile` at one date, `overlaps` in overlapping pairs, and `flat` with far too little energy.
    """
    horizon, numbers = count * SHAPES[shape], range(count)
    starts = {
        "half-placed": {n: 1000 * n for n in numbers[1::2]},
        "pile": dict.fromkeys(numbers, 0),
        "overlaps": {n: 1000 * n - 900 * (n % 2) for n in numbers},
        "flat": {n: 1000 * n for n in numbers},
    }.get(shape, {})
    request = {"probe": "L", "mode": "image", "window": [0, horizon]}
    dates = {n: {"start": start, "end": start + 400} for n, start in starts.items()}
    links = [
        {"id": f"c{n}", "from": f"r{n - 1}.end", "to": f"r{n}.start", "min": 60, "max": 3600}
        for n in numbers[1:]
    ]
    sunlight = [
        [time, max(8 * math.sin(math.tau * time / _SOL_S), 0)] for time in range(0, horizon + 3600, 3600)
    ]
    power = {"battery_wh": 60, "initial_wh": 60, "recharge_w": 6, "recharge_factor": 1.2, "radio_w": 3}
    lander = {
        "id": "L",
        "memory": {"capacity_bit": 1e9, "initial_free_bit": 1e9, "downlink_bps": 11_000},
        "power": power | {"solar": sunlight},
        "contacts": [{"start": end - 600, "end": end} for end in range(20_600, horizon, _SOL_S // 2)],
    }
    mode = {"id": "image", "instrument": "camera", "duration": [300, 600], "data_rate_bps": 50}
    return from_document(
        {
            "format": "netlander-plan",
            "version": 1,
            "name": f"{shape} (synthetic)",
            "epoch": EPOCH.isoformat(),
            "horizon": horizon,
            "modes": [mode | {"power_w": 20 if shape == "flat" else 1}],
            "probes": [lander],
            "experiments": [request | {"id": f"r{n}"} | dates.get(n, {}) for n in numbers],
            "constraints": links if shape.endswith("chain") else [],
        }
    )
