"""Finds what the experiments of a plan share: instruments, exclusions, capacities and reservoirs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.plan import Mode, Plan
from netlander.propagation.core.resource_groups import Group, Rivalry
from netlander.resources.reservoirs.identity import ReservoirId
from netlander.resources.reservoirs.memory import MEMORY
from netlander.resources.reservoirs.registry import supplies
from netlander.resources.reservoirs.supply import Supply

_Place = tuple[str, str, str]  # a probe, "instrument" or "mode", and its name


class Option(NamedTuple):
    """A task in one of its modes. If it has several, the `flag` is the Boolean variable for this one."""

    task: int
    probe: str
    mode: Mode
    flag: int | None


class Capacity(NamedTuple):
    """A probe's bus, or a shared resource."""

    kind: Literal["bus", "resource"]
    name: str
    limit: float

    def demand(self, mode: Mode) -> float:
        return mode.power_w if self.kind == "bus" else mode.uses.get(self.name, 0.0)

    def share(self, option: Option) -> float:
        demand = self.demand(option.mode) if self.kind == "resource" or option.probe == self.name else 0.0
        if not self.limit:
            return 2.0 if demand else 0.0  # Any share above 1 is too much.
        return demand / self.limit


class Reservoir(NamedTuple):
    """One reservoir's supply, and every experiment that may draw on it, at the rate of its heaviest mode."""

    probe: str
    supply: Supply
    tasks: Ints
    rate: Floats

    @property
    def id(self) -> ReservoirId:
        return self.supply.id


def exclusions(plan: Plan) -> dict[str, set[str]]:
    excluded: dict[str, set[str]] = defaultdict(set)
    for mode in plan.modes:
        for other in mode.excludes:
            excluded[mode.id].add(other)
            excluded[other].add(mode.id)
    return excluded


def history(plan: Plan) -> set[int]:
    """The tasks that are over, on reported dates. They use memory and energy, and nothing else."""
    return (
        set() if plan.now is None else {t for t, e in enumerate(plan.experiments) if e.is_history(plan.now)}
    )


def waived_pairs(plan: Plan, index: Mapping[str, int]) -> dict[int, set[int]]:
    """For each task that has any, those that it may overlap though they are its rivals."""
    found: dict[int, set[int]] = {}
    for task, experiment in enumerate(plan.experiments):
        for name in experiment.waived_overlaps:
            if name in index:  # Part of a plan may lack it.
                found.setdefault(task, set()).add(index[name])
                found.setdefault(index[name], set()).add(task)
    return found


def group_rivals(
    plan: Plan, options: Sequence[Sequence[Option]], may_overlap: Mapping[int, set[int]]
) -> tuple[list[Group], list[list[Rivalry]]]:
    """The groups of tasks on one instrument or in one excluded mode, and those that each task must avoid.

    A task with a waived overlap is a group by itself, which its partners need not avoid.
    """
    excluded, past = exclusions(plan), history(plan)
    members: dict[tuple[_Place, int | None], dict[tuple[int, int | None], None]] = defaultdict(dict)
    wanted: list[dict[tuple[_Place, int | None], None]] = []
    for own in options:
        wanted.append({})
        has_one_instrument = all(option.mode.instrument == own[0].mode.instrument for option in own)
        for task, probe, mode, flag in () if own[0].task in past else own:
            place, literal = (probe, "instrument", mode.instrument), None if has_one_instrument else flag
            alone = task if task in may_overlap else None
            members[place, alone][task, literal] = wanted[-1][place, literal] = wanted[-1][place, flag] = None
            if others := excluded.get(mode.id):
                members[(probe, "mode", mode.id), alone][task, flag] = None
                wanted[-1] |= {((probe, "mode", other), flag): None for other in sorted(others)}
    parts = defaultdict[_Place, list[tuple[int, int | None]]](list)
    for group, (place, alone) in enumerate(members):
        parts[place].append((group, alone))
    groups = [Group([task for task, _ in own], (), [flag for _, flag in own]) for own in members.values()]
    return groups, [
        [
            Rivalry(group, flag)
            for place, flag in own
            for group, alone in parts[place]
            if alone is None or alone not in may_overlap.get(task, ())
        ]
        for task, own in enumerate(wanted)
    ]


def capacities(plan: Plan) -> list[Capacity]:
    limits = ((probe.id, probe.power.bus_limit_w) for probe in plan.probes if probe.power)
    buses = [Capacity("bus", name, limit) for name, limit in limits if limit is not None]
    return buses + [Capacity("resource", shared.id, shared.capacity) for shared in plan.resources]


def reservoirs(plan: Plan, options: Sequence[Sequence[Option]], probe_of: Ints) -> list[Reservoir]:
    found = []
    for index, probe in enumerate(plan.probes):
        own = np.flatnonzero(probe_of == index)
        for supply in supplies(probe, plan.horizon, plan.now):
            heaviest = [max(supply.demand(option.mode) for option in options[task]) for task in own.tolist()]
            rates = np.array(heaviest, np.float64) * supply.per_unit
            found.append(Reservoir(probe.id, supply, own[rates > 0], rates[rates > 0]))
    return found


def zones_of(reservoirs: Sequence[Reservoir]) -> dict[int, range]:
    """For the number of each memory that has zones, their numbers. They come straight after it."""
    return {
        index: range(index + 1, index + 1 + len(memory.zones))
        for index, each in enumerate(reservoirs)
        if each.id.key == MEMORY.key and (memory := each.supply.probe.memory) and memory.zones
    }
