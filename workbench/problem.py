"""Turns a plan into the tasks, gaps and groups that propagation works on, and keeps them in step with it."""

from collections import defaultdict
from typing import Literal, NamedTuple

import numpy as np

from netlander.model.clock import Clock
from netlander.model.plan import Link, Mode, Plan, Point
from netlander.propagation.jit import Floats, Ints
from netlander.propagation.network import Gap, Task
from netlander.propagation.sharing import Group, fits
from netlander.resources.supply import Supply, supplies


class Capacity(NamedTuple):
    """A probe's bus, or a shared resource."""

    kind: Literal["bus", "resource"]
    name: str
    limit: float

    def demand(self, mode: Mode) -> float:
        return mode.power_w if self.kind == "bus" else mode.uses.get(self.name, 0.0)

    def share(self, mode: Mode) -> float:
        return self.demand(mode) / self.limit if self.limit else 2.0


class Fault(NamedTuple):
    """Something that an experiment gets wrong by itself."""

    kind: Literal["window", "duration", "overdraw"]
    capacity: Capacity | None = None


class Reservoir(NamedTuple):
    """One memory or battery, with every experiment that would draw on it."""

    probe: str
    supply: Supply
    tasks: Ints
    rate: Floats


class Problem:
    """Task t is `plan.experiments[t]`. Gap g is `links[g]`; a removed link keeps its gap, without limits."""

    def __init__(self, plan: Plan, clock: Clock) -> None:
        self.plan, self.clock = plan, clock
        self.index = {experiment.id: task for task, experiment in enumerate(plan.experiments)}
        modes = {mode.id: mode for mode in plan.modes}
        self.modes = [modes[experiment.mode] for experiment in plan.experiments]
        self.links = list(plan.constraints)
        self.gap_index = {link.id: gap for gap, link in enumerate(self.links)}
        probe_index = {probe.id: index for index, probe in enumerate(plan.probes)}
        self.probe_of = np.array([probe_index[e.probe] for e in plan.experiments], np.int64)

        self.groups: list[Group] = []
        self.capacities: dict[int, Capacity] = {}
        self._overdrawn: dict[int, Capacity] = {}
        self.rivals = self._group_rivals()
        self._group_capacities()
        self.reservoirs = self._reservoirs()

        count = len(plan.experiments)
        self.is_selected, self.is_floating = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
        self.lengths, self.windows = np.zeros((count, 2), np.int64), np.zeros((count, 2), np.int64)
        self.faults: dict[int, list[Fault]] = {}
        self.tasks = [self.admit(task) for task in range(count)]

    def name(self, task: int) -> str:
        return self.plan.experiments[task].id

    def durations(self, task: int) -> tuple[int, int]:
        return self.plan.experiments[task].duration or self.modes[task].duration

    def window(self, task: int) -> tuple[int, int]:
        """The requested window, cut to the horizon."""
        start, end = self.plan.experiments[task].window
        return min(max(start, 0), self.plan.horizon), min(max(end, 0), self.plan.horizon)

    def point(self, point: Point) -> int:
        return 2 * self.index[point.experiment] + (point.side == "end")

    def gap(self, link: Link) -> Gap:
        return Gap(self.point(link.source), self.point(link.target), link.min, link.max)

    def admit(self, task: int) -> Task:
        """Note an experiment's own faults, and give a task that is consistent by itself.

        A placement is taken as the operator made it.
        """
        experiment = self.plan.experiments[task]
        (opens, closes), (shortest, longest) = self.window(task), self.durations(task)
        is_outside = experiment.window[0] > self.plan.horizon or experiment.window[1] < 0
        self.windows[task] = opens, closes
        faults = []
        if placement := experiment.placement:
            start, end = placement
            if start < opens or end > closes or is_outside:
                faults.append(Fault("window"))
            if not shortest <= end - start <= longest:
                faults.append(Fault("duration"))
            opens, closes, shortest, longest = start, end, end - start, end - start
        elif closes - opens < shortest or is_outside:
            faults.append(Fault("window"))
            shortest = min(shortest, closes - opens)
        if task in self._overdrawn:
            if shortest:
                faults.append(Fault("overdraw", self._overdrawn[task]))
            else:
                longest = 0
        self.is_selected[task], self.is_floating[task] = experiment.selected, experiment.state == "floating"
        self.lengths[task] = shortest, longest
        self.faults.pop(task, None)
        if faults and experiment.selected:
            self.faults[task] = faults
        return Task(opens, closes, shortest, longest, experiment.selected)

    def _group_rivals(self) -> list[list[int]]:
        members: dict[tuple[str, str, str], list[int]] = defaultdict(list)
        excluded = defaultdict(set)
        for mode in self.plan.modes:
            for other in mode.excludes:
                excluded[mode.id].add(other)
                excluded[other].add(mode.id)
        for task, (experiment, mode) in enumerate(zip(self.plan.experiments, self.modes, strict=True)):
            members[experiment.probe, "instrument", mode.instrument].append(task)
            if excluded[mode.id]:
                members[experiment.probe, "mode", mode.id].append(task)
        number = {key: group for group, key in enumerate(members)}
        self.groups += [Group(tasks) for tasks in members.values()]
        rivals: dict[tuple[str, str], list[int]] = {}
        for experiment, mode in zip(self.plan.experiments, self.modes, strict=True):
            if (experiment.probe, mode.id) not in rivals:
                keys = [
                    ("instrument", mode.instrument),
                    *(("mode", name) for name in sorted(excluded[mode.id])),
                ]
                found = (number.get((experiment.probe, *key)) for key in keys)
                rivals[experiment.probe, mode.id] = [group for group in found if group is not None]
        return [rivals[experiment.probe, experiment.mode] for experiment in self.plan.experiments]

    def _group_capacities(self) -> None:
        users = [
            (
                Capacity("bus", probe.id, probe.power.bus_limit_w),
                np.flatnonzero(self.probe_of == index).tolist(),
            )
            for index, probe in enumerate(self.plan.probes)
            if probe.power and probe.power.bus_limit_w is not None
        ]
        everyone = list(range(len(self.modes)))
        users += [
            (Capacity("resource", shared.id, shared.capacity), everyone) for shared in self.plan.resources
        ]
        for capacity, candidates in users:
            tasks = [task for task in candidates if capacity.demand(self.modes[task])]
            shares = [capacity.share(self.modes[task]) for task in tasks]
            self._overdrawn |= {
                task: capacity for task, share in zip(tasks, shares, strict=True) if not fits(share)
            }
            self.capacities[len(self.groups)] = capacity
            self.groups.append(Group(tasks, shares))

    def _reservoirs(self) -> list[Reservoir]:
        demands = {
            "memory": np.array([mode.data_rate_bps for mode in self.modes], np.float64),
            "energy": np.array([mode.power_w for mode in self.modes], np.float64),
        }
        found = []
        for index, probe in enumerate(self.plan.probes):
            for supply in supplies(probe, self.plan.horizon):
                rates = demands[supply.kind] * supply.per_unit
                tasks = np.flatnonzero((self.probe_of == index) & (rates > 0))
                found.append(Reservoir(probe.id, supply, tasks, rates[tasks]))
        return found
