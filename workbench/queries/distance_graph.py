"""The distance graph as people look at it: condensed into components, or cut down to one of them."""

from collections.abc import Iterator

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import EST, end_of, start_of, task_at
from netlander.propagation.temporal.arcs import HEAD, OFF, STATUS, TAIL
from netlander.workbench.analysis import Analysis


class Condensation:
    """The strongly connected components of the selected experiments, numbered from 0 in topological order.

    Duration arcs run both ways, so both points of an experiment are always in one component.
    `ties` counts, for each task, its arcs to and from other tasks of its component.
    """

    def __init__(self, analysis: Analysis) -> None:
        import networkx as nx  # Slow to load, and not needed while the graph is out of sight.

        self._is_selected, self._pairs = analysis.is_selected, _joined_tasks(analysis)
        tasks = nx.empty_graph(np.flatnonzero(self._is_selected).tolist(), nx.DiGraph)
        tasks.add_edges_from(self._pairs.tolist())
        condensed = nx.condensation(tasks)
        members = {node: sorted(own) for node, own in condensed.nodes(data="members")}
        order = nx.lexicographical_topological_sort(condensed, lambda node: members[node][0])
        number = {node: place for place, node in enumerate(order)}
        self.members: list[list[int]] = [members[node] for node in number]
        self.arcs = sorted((number[tail], number[head]) for tail, head in condensed.edges)
        self.component = np.full(len(self._is_selected), -1)
        for place, own in enumerate(self.members):
            self.component[own] = place
        tails, heads = self.component[self._pairs].T
        self.ties: list[int] = np.bincount(
            self._pairs[tails == heads].ravel(), minlength=len(self.component)
        ).tolist()

    def is_stale(self, analysis: Analysis) -> bool:
        return not (
            np.array_equal(self._is_selected, analysis.is_selected)
            and np.array_equal(self._pairs, _joined_tasks(analysis))
        )


def _joined_tasks(analysis: Analysis) -> Ints:
    """The tail and the head of each arc in force between two selected tasks."""
    arcs = analysis.network.graph.arc
    pairs = task_at(arcs[arcs[:, STATUS] != OFF][:, [TAIL, HEAD]])
    joined: Ints = pairs[(pairs[:, 0] != pairs[:, 1]) & analysis.is_selected[pairs].all(axis=1)]
    return joined


def _linked_to(analysis: Analysis, task: int) -> Iterator[int]:
    for lag in analysis.lags_at(task):
        for branch in analysis.problem.branches(lag):
            yield from (other for other in map(task_at, branch[:2]) if analysis.is_selected[other])


def surroundings(analysis: Analysis, graph: Condensation, task: int) -> tuple[list[int], list[int]]:
    """A task's component, and the tasks outside it that it has links with. Both have the nearest first."""
    inside, outside, seen = [task], list[int](), {task}
    for member in inside:
        for other in _linked_to(analysis, member):
            if other not in seen:
                seen.add(other)
                (inside if graph.component[other] == graph.component[task] else outside).append(other)
    return inside, outside


def ordered_with(analysis: Analysis, task: int) -> list[int]:
    """The tasks that the deep rules have put before or after one, the nearest in time first."""
    pairs = ((task_at(arc.source), task_at(arc.target)) for arc in analysis.deduced_orders())
    others = {other for pair in pairs if task in pair for other in pair} - {task}
    starts = analysis.task_bounds[:, EST]
    return sorted(others, key=lambda other: (abs(starts[other] - starts[task]), other))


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
