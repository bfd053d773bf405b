"""What exclusions and links say about the users of a reservoir: which never overlap, and their durations."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Ints
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST, end_of, start_of, task_at
from netlander.propagation.temporal.distances import LEAST, search
from netlander.resources.tightening.clique_band import Clique
from netlander.workbench.analyser import Analyser
from netlander.workbench.deep.select_sets import rivalries

_LARGEST_CLIQUE, _MOST_PARTNERS = 48, 12


class _Neighbours(NamedTuple):
    """Among the tasks whose windows meet that of one task, those that cannot overlap it."""

    later: frozenset[int]  # links make them start after it has ended
    partners: list[int]  # the nearest of those that cannot overlap it
    blockers: list[int]  # rivals with a compulsory part inside its window


class DisjunctiveCliques:
    """Finds cliques of tasks that never overlap, among the users of each reservoir.

    `bounds` are the analyser's task bounds, with the durations narrowed by links and rivals.
    """

    def __init__(self, analyser: Analyser, stop: Ints) -> None:
        """If `stop[0]` is set meanwhile, the result is incomplete and must not be used."""
        self._analyser, self.bounds, self._stop = analyser, analyser.task_bounds.copy(), stop
        self._list_rivals()
        self._neighbours: dict[int, _Neighbours] = {}
        self._found = np.empty((2 * len(self.bounds), 4), np.int64)
        is_movable = (self.bounds[:, [EST, ECT]] != self.bounds[:, [LST, LCT]]).any(axis=1)
        users = {
            task for index in range(len(analyser.envelopes)) for task in analyser.users(index)[0].tolist()
        }
        for task in sorted(users):
            if is_movable[task] and not stop[0]:
                self._neighbours[task] = self._find_neighbours(task)

    def cliques(self, index: int) -> list[Clique]:
        """Group a reservoir's movable users greedily, from the pair whose draws could overlap the most."""
        tasks, _, rate = (each.tolist() for each in self._analyser.users(index))
        row_of = {task: row for row, task in enumerate(tasks) if task in self._neighbours and rate[row]}
        bounds = self.bounds.tolist()

        def competition(pair: tuple[int, int]) -> float:
            one, other = bounds[pair[0]], bounds[pair[1]]
            shared = min(one[LCT], other[LCT]) - max(one[EST], other[EST])
            crowding = one[LONGEST] * other[LONGEST] / ((one[LCT] - one[EST]) * (other[LCT] - other[EST]))
            return float(min(rate[row_of[task]] for task in pair) * shared * crowding)

        def meet(one: int, other: int) -> bool:
            return bool(bounds[one][EST] < bounds[other][LCT] and bounds[other][EST] < bounds[one][LCT])

        clique_of = {task: (task,) for task in row_of}
        pairs = [
            (task, other) for task in row_of for other in self._neighbours[task].partners if other in row_of
        ]
        for pair in sorted(pairs, key=competition, reverse=True):
            one, other = (clique_of[task] for task in pair)
            may_join = one is not other and len(one) + len(other) <= _LARGEST_CLIQUE and not self._stop[0]
            if may_join and all(not meet(a, b) or self._are_apart(a, b) for a in one for b in other):
                clique_of |= dict.fromkeys(one + other, one + other)
        return [
            Clique([row_of[task] for task in clique], _union(self._parts(self._blockers(clique))))
            for clique in dict.fromkeys(clique_of.values())
            if not self._stop[0]
        ]

    def causes_of(self, clique: list[int]) -> set[int]:
        """The tasks that the least draw of a clique rests on."""
        tasks, known = set(clique), self._analyser.task_bounds
        is_linked = (self.bounds[clique, SHORTEST] > known[clique, SHORTEST]).any() or any(
            other in tasks and not self._are_rivals(task, other)
            for task in clique
            for other in self._neighbours[task].later
        )
        network, waiting = self._analyser.network, list(clique) if is_linked else []
        orders = network.chosen_orders()
        # The paths that were followed may run through any link, and any order that the bounds force.
        while waiting:
            task = waiting.pop()
            arcs = [arc for lag in network.lags_at(task) for arc in self._analyser.problem.branches(lag)]
            arcs += (arc for arc in orders if task in (task_at(arc.source), task_at(arc.target)))
            waiting += (new := {task_at(point) for arc in arcs for point in arc[:2]} - tasks)
            tasks |= new
        return tasks | set(self._blockers(clique))

    def _list_rivals(self) -> None:
        """Two tasks are rivals if all the kinds of option that are left to them are."""
        analyser = self._analyser
        options = [analyser.possible_options(task) for task in range(len(self.bounds))]
        kinds = {analyser.problem.kind_of(option): option for own in options for option in own}
        number, graph = (
            {key: kind for kind, key in enumerate(kinds)},
            rivalries(analyser.problem, [*kinds.values()]),
        )
        self._kinds = [
            frozenset(number[analyser.problem.kind_of(option)] for option in own) for own in options
        ]
        self._rival_kinds = {
            own: set.intersection(*({kind, *graph[kind]} for kind in own)) for own in set(self._kinds)
        }

    def _find_neighbours(self, task: int) -> _Neighbours:
        """Also limits the task's duration to the longest gap between its blockers."""
        bounds, own, problem = self.bounds, self.bounds[task], self._analyser.problem
        near = np.flatnonzero((bounds[:, EST] < own[LCT]) & (bounds[:, LCT] > own[EST]) & problem.is_selected)
        near = near[(near != task) & (bounds[near, EST] < bounds[near, LCT]) & (own[EST] < own[LCT])]
        rival_kinds = self._rival_kinds[self._kinds[task]]
        is_rival = np.array([self._kinds[other] <= rival_kinds for other in near.tolist()], np.bool_)
        is_later = self._follow_links(task, near)
        apart = near[(is_rival | is_later) & (problem.probe_of[near] == problem.probe_of[task])]
        apart = apart[problem.is_floating[apart]]
        offset = np.abs(bounds[apart, EST] + bounds[apart, LCT] - own[EST] - own[LCT])
        is_sure = np.maximum(bounds[near, LST], own[EST]) < np.minimum(bounds[near, ECT], own[LCT])
        blockers = near[is_rival & is_sure].tolist()
        edges = [own[EST], *(time for block in _union(self._parts(blockers)) for time in block), own[LCT]]
        own[LONGEST] = max(min(own[LONGEST], np.diff(edges)[::2].max()), own[SHORTEST])
        partners = apart[np.argsort(offset, kind="stable")[:_MOST_PARTNERS]].tolist()
        return _Neighbours(frozenset(near[is_later].tolist()), partners, blockers)

    def _follow_links(self, task: int, near: Ints) -> Bools:
        """Narrow a task's duration, and tell which of some others start after it has ended."""
        network, found, own = self._analyser.network, self._found, self.bounds[task]
        if not network.lags_at(task):
            return np.zeros(len(near), np.bool_)
        if own[SHORTEST] < own[LONGEST]:
            search(network.store, network.graph, start_of(task), found)
            own[SHORTEST] = min(max(own[SHORTEST], found[end_of(task), LEAST]), own[LONGEST])
        search(network.store, network.graph, end_of(task), found)
        own[LONGEST] = max(min(own[LONGEST], -found[start_of(task), LEAST]), own[SHORTEST])
        is_later: Bools = found[start_of(near), LEAST] >= 0
        return is_later

    def _are_rivals(self, one: int, other: int) -> bool:
        return self._kinds[other] <= self._rival_kinds[self._kinds[one]]

    def _are_apart(self, one: int, other: int) -> bool:
        return (
            self._are_rivals(one, other)
            or other in self._neighbours[one].later
            or one in self._neighbours[other].later
        )

    def _blockers(self, clique: Iterable[int]) -> Iterator[int]:
        """Tasks outside a clique, in whose compulsory parts none of it can run."""
        members, bounds = list(clique), self.bounds
        for other in sorted(
            {other for task in members for other in self._neighbours[task].blockers} - {*members}
        ):
            start, end = bounds.item(other, LST), bounds.item(other, ECT)
            inside = (
                task for task in members if bounds.item(task, EST) < end and bounds.item(task, LCT) > start
            )
            if all(self._are_rivals(task, other) for task in inside):
                yield other

    def _parts(self, tasks: Iterable[int]) -> list[tuple[int, int]]:
        """The compulsory parts of some tasks."""
        return [(self.bounds.item(task, LST), self.bounds.item(task, ECT)) for task in tasks]


def _union(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined
