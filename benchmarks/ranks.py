"""The planner of ranks: on each PLAN, on harder variants of it, and on synthetic plans.

A variant shifts each zone's runs in the horizon, slows the link, and sizes the zones so that all are tight.
"""

import argparse
import random
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from netlander import Plan, load
from netlander.model.plan_file import from_document
from netlander.planners.monitor import Monitor
from netlander.planners.ranks.bounds import with_whole_link
from netlander.planners.ranks.downlink import downlink_of
from netlander.planners.ranks.history import history_of
from netlander.planners.ranks.planning import plan_ranks
from netlander.planners.ranks.recordings import recordings_of
from netlander.workbench.engine import Engine

_DAY = 86_400


def synthetic(seed: int, zones: int, days: int) -> Plan:
    """One contact a day, which can send a tenth more than is recorded."""
    rng = random.Random(seed)
    modes: list[dict[str, Any]] = [
        {"id": f"z{n}", "instrument": f"z{n}", "zone": f"z{n}", "duration": [0, _DAY], "data_rate_bps": rate}
        for n in range(zones)
        for rate in [rng.randint(100, 3000)]
    ]
    runs: list[dict[str, Any]] = [
        {"id": f"{mode['id']}-{day}", "probe": "P", "mode": mode["id"], "window": [0, days * _DAY]}
        | {"start": start, "end": start + rng.randint(600, _DAY // 4)}
        for mode in modes
        for day in range(days)
        for start in [day * _DAY + rng.randrange(3 * _DAY // 4)]
    ]
    rates = {mode["id"]: mode["data_rate_bps"] for mode in modes}
    recorded = sum(rates[run["mode"]] * (run["end"] - run["start"]) for run in runs)
    memory = {
        "downlink_bps": 1.1 * recorded / (days * _DAY / 3),
        "zones": [
            {"id": name, "capacity_bit": size, "initial_free_bit": size}
            for name, rate in rates.items()
            for size in [rate * rng.randint(_DAY // 2, _DAY)]
        ],
    }
    contacts = [{"start": day * _DAY + _DAY // 2, "end": day * _DAY + 5 * _DAY // 6} for day in range(days)]
    head = {"format": "netlander-plan", "version": 2, "name": "Synthetic", "epoch": "2030-01-01T00:00:00Z"}
    probes = [{"id": "P", "memory": memory, "contacts": contacts}]
    return from_document(
        head | {"horizon": days * _DAY, "modes": modes, "probes": probes, "experiments": runs}
    )


def variant(plan: Plan, seed: int) -> Plan:
    """Of the first probe. A run that would cross the horizon is cut there."""
    rng, probe, horizon = random.Random(seed), plan.probes[0], plan.horizon
    memory = probe.memory
    assert memory
    shifts = {zone.id: rng.randrange(horizon) for zone in memory.zones}
    zone_of, runs = {mode.id: memory.zone_of(mode) for mode in plan.modes}, []
    for each in plan.experiments:
        if each.probe == probe.id and (dates := each.placement):
            start = (dates[0] + shifts[zone_of[each.mode]]) % horizon
            end = min(start + dates[1] - dates[0], horizon)
            runs.append(replace(each, window=(0, horizon), duration=(0, horizon), start=start, end=end))
    contacts = tuple(replace(each, downlink_bps=0.9 * memory.rate_of(each)) for each in probe.contacts)
    probe = replace(probe, contacts=contacts)
    plan = replace(plan, probes=(probe,), experiments=tuple(runs), constraints=())
    recordings = recordings_of(Engine(plan).analysis, Monitor()).by_probe[probe.id]
    history = history_of(probe, horizon, recordings, plan.now)
    peaks = with_whole_link(downlink_of(probe, horizon, recordings, history)).peak.tolist()
    zones = tuple(
        replace(zone, capacity_bit=size, initial_free_bit=size - (zone.capacity_bit - zone.initial_free_bit))
        for zone, peak in zip(memory.zones, peaks, strict=True)
        for size in [(peak + 1e6) * rng.uniform(2, 4)]
    )
    return replace(plan, probes=(replace(probe, memory=replace(memory, zones=zones)),))


def plans(paths: list[str], variants: int) -> Iterator[tuple[str, Plan]]:
    for path in paths:
        yield path, (plan := load(path))
        for seed in range(variants):
            yield f"  variant {seed}", variant(plan, seed)
    for zones, days in ((4, 30), (16, 30), (8, 365)):
        yield f"synthetic, {zones} zones and {days} contacts", synthetic(0, zones, days)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plans", nargs="*", metavar="PLAN")
    parser.add_argument("--variants", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    plan_ranks(synthetic(0, 2, 3), Monitor())  # Loads the kernels.
    for name, plan in plans(arguments.plans, arguments.variants):
        began, proposal = time.perf_counter(), plan_ranks(plan, Monitor(arguments.time_limit))
        print(f"{name}, {time.perf_counter() - began:.1f} s: {proposal.summary}", flush=True)


if __name__ == "__main__":
    main()
