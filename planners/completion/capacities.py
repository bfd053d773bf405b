"""Bus limits and shared resources in a CP-SAT model.

Demands are rounded down, so no valid plan is cut off. Runs that overdraw a capacity by less than that
rounding are then kept apart by a cover inequality (Balas 1975).
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from netlander.model.plan import Mode, Plan
from netlander.planners.amounts import as_typed, whole_limit
from netlander.planners.completion.schedule import Schedule
from netlander.propagation.core.resource_groups import fits
from netlander.workbench import resource_usage
from netlander.workbench.resource_usage import Capacity

_PRECISION = 10**7


class Cover(NamedTuple):
    """These (experiment, mode) pairs cannot all run at once. None demands more than `greatest`."""

    capacity: Capacity
    runs: frozenset[tuple[str, str]]
    greatest: float


def _drawn_on(capacities: dict[tuple[str, str], Capacity], probe: str, mode: Mode) -> Iterator[Capacity]:
    for key in (("bus", probe), *(("resource", name) for name in mode.uses)):
        if key in capacities and capacities[key].demand(mode):
            yield capacities[key]


def _by_name(plan: Plan) -> dict[tuple[str, str], Capacity]:
    return {(capacity.kind, capacity.name): capacity for capacity in resource_usage.capacities(plan)}


def add_capacities(schedule: Schedule, covers: list[Cover]) -> None:
    capacities, users = _by_name(schedule.plan), defaultdict(list)
    for job, run, interval in schedule.intervals:
        for capacity in _drawn_on(capacities, job.experiment.probe, run.mode):
            users[capacity].append(((job.experiment.id, run.mode.id), capacity.demand(run.mode), interval))
    for capacity, own in users.items():
        # The hair of room is the engine's allowance for rounding.
        most = as_typed(capacity.limit * (1 + 1e-10))
        demands, limit = whole_limit([as_typed(demand) for _, demand, _ in own], most, _PRECISION)
        schedule.model.add_cumulative([interval for _, _, interval in own], demands, limit)
    for capacity, runs, greatest in covers:
        members = [interval for run, demand, interval in users[capacity] if run in runs or demand >= greatest]
        schedule.model.add_cumulative(members, [1] * len(members), len(runs) - 1)


def broken_covers(plan: Plan) -> Iterator[Cover]:
    """For a plan in which nothing floats, the first set of runs that overdraws each capacity."""
    capacities, modes = _by_name(plan), {mode.id: mode for mode in plan.modes}
    events: dict[Capacity, list[tuple[int, float, tuple[str, str]]]] = defaultdict(list)
    for experiment in plan.experiments:
        if (dates := experiment.placement) and dates[0] < dates[1] and not experiment.is_history(plan.now):
            mode = experiment.running(modes[experiment.mode])
            for capacity in _drawn_on(capacities, experiment.probe, mode):
                run, demand = (experiment.id, mode.id), capacity.demand(mode)
                events[capacity] += [(dates[0], demand, run), (dates[1], 0.0, run)]
    for capacity, own in events.items():
        running: dict[tuple[str, str], float] = {}
        for _, demand, run in sorted(own):
            if not demand:
                del running[run]
                continue
            running[run] = demand
            if not (capacity.limit and fits(math.fsum(running.values()) / capacity.limit)):
                yield Cover(capacity, frozenset(running), max(running.values()))
                break
