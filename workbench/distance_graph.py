"""The distance graph as people look at it: condensed into components, or cut down to one neighbourhood."""

import graphlib
import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from netlander.propagation.arcs import HEAD, OFF, STATUS, TAIL
from netlander.propagation.reasons import Step
from netlander.propagation.store import ARC, EST, GIVEN
from netlander.workbench.analysis import Analysis

_MOST_INSIDE, _MOST_AROUND = 8, 8


class Condensation:
    """The strongly connected components of the selected experiments, numbered from 0 in topological order.

    Duration arcs run both ways, so both points of an experiment are always in one component.
    """

    def __init__(self, analysis: Analysis) -> None:
        self._key = self._key_of(analysis)
        network, tasks = analysis.network, np.flatnonzero(analysis.problem.is_selected)
        ranks, numbers = np.unique(network.components.rank[2 * tasks], return_inverse=True)
        self.component = np.full(len(network.tasks), -1)
        self.component[tasks] = numbers
        self.members: list[list[int]] = [[] for _ in ranks]
        for task, number in zip(tasks.tolist(), numbers.tolist(), strict=True):
            self.members[number].append(task)
        arcs = network.graph.arc[network.graph.arc[:, STATUS] != OFF]
        ends = self.component[arcs[:, [TAIL, HEAD]] >> 1]
        self.arcs: list[list[int]] = np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0).tolist()

    def in_time_order(self, analysis: Analysis) -> Iterator[int]:
        """The topological order that takes the component with the earliest start whenever it has a choice."""
        starts = [min(analysis.boxes.item(task, EST) for task in members) for members in self.members]
        sorter = graphlib.TopologicalSorter[int](dict.fromkeys(range(len(starts)), ()))
        for tail, head in self.arcs:
            sorter.add(head, tail)
        sorter.prepare()
        ready: list[tuple[int, int]] = []
        while sorter.is_active():
            for number in sorter.get_ready():
                heapq.heappush(ready, (starts[number], number))
            yield (number := heapq.heappop(ready)[1])
            sorter.done(number)

    def is_stale(self, analysis: Analysis) -> bool:
        return self._key != self._key_of(analysis)

    @staticmethod
    def _key_of(analysis: Analysis) -> tuple[object, ...]:
        network = analysis.network
        tables = network.components.rank, network.graph.arc[:, STATUS] != OFF, analysis.problem.is_selected
        return analysis.problem, *(table.tobytes() for table in tables)


def layers(nodes: Iterable[int], arcs: Iterable[Iterable[int]]) -> dict[int, int]:
    """The length of the longest path into each node. Every arc must lead to a greater node."""
    depth = dict.fromkeys(nodes, 0)
    for tail, head in sorted(map(tuple, arcs)):
        depth[head] = max(depth[head], depth[tail] + 1)
    return depth


def neighbourhood(analysis: Analysis, graph: Condensation, task: int) -> list[int]:
    """The part of a task's component nearest to it, and what is linked to that from outside."""
    network, inside, around = analysis.network, [task], []
    for member in inside:
        for gap in network.gaps_at(member):
            for other in (point >> 1 for point in network.gaps[gap][:2]):
                if other in inside or other in around or graph.component[other] < 0:
                    continue
                if graph.component[other] != graph.component[task]:
                    around.append(other)
                elif len(inside) < _MOST_INSIDE:
                    inside.append(other)
    return inside + around[:_MOST_AROUND]


@dataclass
class Trail:
    """The parts of the graph that some chains of deductions run along."""

    tasks: dict[int, None] = field(default_factory=dict)
    gaps: set[int] = field(default_factory=set)
    durations: set[int] = field(default_factory=set)
    orders: set[tuple[int, int]] = field(default_factory=set)  # (earlier point, later point), by sharing
    origins: dict[int, int] = field(
        default_factory=dict
    )  # the given time of each bound that a chain starts at

    @staticmethod
    def along(analysis: Analysis, chains: Iterable[Iterable[Step]]) -> "Trail":
        trail = Trail()
        for step in (step for chain in chains for step in chain):
            trail.tasks[step.task] = None
            if step.rule == GIVEN:
                trail.origins[step.bound] = step.time
            elif step.rule == ARC:
                gap = analysis.network.gap_of(step.source)
                (trail.durations if gap is None else trail.gaps).add(step.task if gap is None else gap)
            elif step.parent:
                own, other = step.bound >> 1, step.parent[0] >> 1
                trail.orders.add((own, other) if step.is_upper else (other, own))
        return trail
