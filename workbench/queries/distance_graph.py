"""The distance graph as people look at it: condensed into components, or cut down to one neighbourhood."""

import graphlib
import heapq
from collections.abc import Iterable, Iterator

import numpy as np

from netlander.model.task_bounds import EST, end_of, start_of, task_at
from netlander.propagation.temporal.arcs import HEAD, OFF, STATUS, TAIL
from netlander.workbench.analysis import Analysis

_MOST_INSIDE, _MOST_AROUND, _MOST_ORDERED = 8, 8, 3


class Condensation:
    """The strongly connected components of the selected experiments, numbered from 0 in topological order.

    Duration arcs run both ways, so both points of an experiment are always in one component.
    """

    def __init__(self, analysis: Analysis) -> None:
        self._key = self._key_of(analysis)
        network, tasks = analysis.network, np.flatnonzero(analysis.problem.is_selected)
        ranks, numbers = np.unique(network.components.rank[start_of(tasks)], return_inverse=True)
        self.component = np.full(len(network.tasks), -1)
        self.component[tasks], self.points = numbers, 2 * len(tasks)
        self.members: list[list[int]] = [[] for _ in ranks]
        for task, number in zip(tasks.tolist(), numbers.tolist(), strict=True):
            self.members[number].append(task)
        arcs = network.graph.arc[network.graph.arc[:, STATUS] != OFF]
        ends = self.component[task_at(arcs[:, [TAIL, HEAD]])]
        self.arcs: list[list[int]] = np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0).tolist()

    def in_time_order(self, analysis: Analysis) -> Iterator[int]:
        """The topological order that takes the component with the earliest start whenever it has a choice."""
        starts = [min(analysis.task_bounds.item(task, EST) for task in members) for members in self.members]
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
        for lag in network.lags_at(member):
            for other in (
                task_at(point) for branch in analysis.problem.branches(lag) for point in branch[:2]
            ):
                if other in inside or other in around or graph.component[other] < 0:
                    continue
                if graph.component[other] != graph.component[task]:
                    around.append(other)
                elif len(inside) < _MOST_INSIDE:
                    inside.append(other)
    ordered = {
        task_at(point)
        for arc in analysis.deduced_orders()
        if task in (task_at(arc.source), task_at(arc.target))
        for point in arc[:2]
    }
    nearest = sorted(
        ordered - {*inside, *around},
        key=lambda other: abs(analysis.task_bounds[other, EST] - analysis.task_bounds[task, EST]),
    )
    return inside + (around + nearest[:_MOST_ORDERED])[:_MOST_AROUND]


def orders_among(analysis: Analysis, tasks: list[int]) -> set[tuple[int, int]]:
    """The deduced arcs between these tasks, without those that follow from two others."""
    shown = set(tasks)
    arcs = {
        (a.source, a.target)
        for a in analysis.deduced_orders()
        if task_at(a.source) in shown and task_at(a.target) in shown
    }
    return {
        (end, start)
        for end, start in arcs
        if not any((end, start_of(t)) in arcs and (end_of(t), start) in arcs for t in tasks)
    }
