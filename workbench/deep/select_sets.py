"""Chooses the sets of experiments that the deep rules work on, and the pairs whose order gets a flag."""

import itertools
from collections import defaultdict
from collections.abc import Iterator

import networkx as nx
import numpy as np

from netlander.model.arrays import Ints
from netlander.model.task_bounds import EST, LCT, SHORTEST
from netlander.propagation.core.resource_groups import fits
from netlander.propagation.core.store import NONE
from netlander.propagation.deep.task_sets import Member, TaskSet
from netlander.propagation.disjunctive import ranks
from netlander.workbench.analysis import Analysis
from netlander.workbench.problem import Problem
from netlander.workbench.resource_usage import Option, exclusions, history

_WHOLE_CLIQUE = 32  # A clique up to this size is not split.
_LARGEST_SET, _SET_SLICE = 128, 48  # A set above the first size is cut into slices of the second.
_MOST_CLIQUES_SEEN, _MOST_PAIRS, _MOST_KINDS_FOR_CAPACITY = 5000, 30_000, 300
# Shares are scaled by this, so that rounding in the sums of energy cannot prove a false overload.
_LENIENCE = 1 - 1e-10
_NEVER_STOPS = np.zeros(1, np.int64)


def find_task_sets(
    analysis: Analysis, stop: Ints = _NEVER_STOPS
) -> tuple[list[TaskSet], list[tuple[int, int]]]:
    """The task sets, and the pairs of rivals whose order is to have flags.

    Cliques are found among kinds: see `Problem.kind_of`. Once `stop[0]` is set, the result may be
    partial, which is still sound.
    """
    problem, kinds = analysis.problem, defaultdict[object, list[Option]](list)
    past = history(problem.plan)
    for task in np.flatnonzero(problem.is_selected).tolist():
        for option in () if task in past else analysis.possible_options(task):
            if _member(analysis, option).length:
                kinds[problem.kind_of(option)].append(option)
    options = list(kinds.values())
    graph = rivalries(problem, [own[0] for own in options])
    task_sets: list[TaskSet] = []
    for clique in _cliques(
        graph, [sum(_member(analysis, option).length for option in own) for own in options]
    ):
        members = [_member(analysis, option) for kind in clique for option in options[kind]]
        task_sets += map(
            TaskSet, itertools.takewhile(lambda _: not stop[0], _split_by_rank(analysis, members))
        )
    for group, capacity in problem.capacities.items():
        shares = ((option, capacity.share(option)) for own in options for option in own)
        members = [
            _member(analysis, option, share * _LENIENCE) for option, share in shares if share and fits(share)
        ]
        task_sets += (TaskSet(part, group) for part in _split_by_time(analysis, members))
    task_sets = [
        task_set
        for task_set in task_sets
        if len(task_set.members) > 1 and any(problem.is_floating[m.task] for m in task_set.members)
    ]
    return task_sets, _open_pairs(analysis, graph, options, stop)


def _member(analysis: Analysis, option: Option, share: float = 1.0) -> Member:
    shortest = analysis.problem.lengths.item(option.task, 0)
    if option.flag is None or not analysis.problem.is_floating[option.task]:
        return Member(option.task, NONE, shortest, share)
    return Member(
        option.task,
        analysis.network.literal(option.flag),
        analysis.problem.option_durations(option)[0],
        share,
    )


def rivalries(problem: Problem, kinds: list[Option]) -> nx.Graph:
    """The graph of the kinds that cannot run together: by instrument, exclusion or capacity."""
    graph, excluded = nx.empty_graph(len(kinds)), exclusions(problem.plan)
    instruments, modes = defaultdict(list), defaultdict(list)
    for index, (_, probe, mode, _) in enumerate(kinds):
        instruments[probe, mode.instrument].append(index)
        modes[probe, mode.id].append(index)
    for index, (_, probe, mode, _) in enumerate(kinds):
        others = (other for name in sorted(excluded[mode.id]) for other in modes.get((probe, name), ()))
        graph.add_edges_from((index, other) for other in others)
    for users in instruments.values():
        graph.add_edges_from(itertools.combinations(users, 2))
    if waived := problem.may_overlap:
        graph.remove_edges_from(
            [(a, b) for a, b in graph.edges if kinds[b].task in waived.get(kinds[a].task, ())]
        )
    if len(kinds) <= _MOST_KINDS_FOR_CAPACITY:
        for capacity in problem.capacities.values():
            shares = [(index, share) for index, kind in enumerate(kinds) if (share := capacity.share(kind))]
            pairs = itertools.combinations(shares, 2)
            graph.add_edges_from(
                (a, b) for (a, one), (b, other) in pairs if not fits((one + other) * _LENIENCE)
            )
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


def _cliques(graph: nx.Graph, loads: list[int]) -> Iterator[list[int]]:
    """The maximal cliques, heaviest first, without those whose pairs are all in earlier ones."""
    found = map(sorted, itertools.islice(nx.find_cliques(graph), _MOST_CLIQUES_SEEN))
    covered: set[tuple[int, int]] = set()
    by_load = sorted(found, key=lambda clique: (-sum(loads[kind] for kind in clique), clique))
    for clique in by_load[: 2 * len(loads)]:
        if not covered.issuperset(pairs := list(itertools.combinations_with_replacement(clique, 2))):
            covered.update(pairs)
            yield clique


def _split_by_rank(analysis: Analysis, members: list[Member]) -> Iterator[list[Member]]:
    """Any part of a clique is a clique. A long one is split into its groups of included ranks."""
    if len(members) <= _WHOLE_CLIQUE:
        yield members
        return
    for part in _split_by_time(analysis, members, 8 * _LARGEST_SET):
        intervals = ranks.rank_intervals(
            ranks.known_orders(analysis.task_bounds[[member.task for member in part]])
        )
        merged: set[int] = set()
        for group in ranks.included_rank_groups(intervals):
            if len(merged.union(group)) > max(_WHOLE_CLIQUE // 2, len(group)):
                yield from _split_by_time(analysis, [part[row] for row in sorted(merged)])
                merged = set()
            merged.update(group)
        yield from _split_by_time(analysis, [part[row] for row in sorted(merged)])


def _split_by_time(
    analysis: Analysis, members: list[Member], largest: int = _LARGEST_SET
) -> Iterator[list[Member]]:
    """The members as they are or, if there are too many, in slices of time that overlap by half."""
    if len(members) <= largest:
        yield members
        return
    members = sorted(
        members,
        key=lambda member: analysis.task_bounds[member.task, EST] + analysis.task_bounds[member.task, LCT],
    )
    size = largest * _SET_SLICE // _LARGEST_SET
    yield from (members[first : first + size] for first in range(0, len(members) - size // 2, size // 2))


def _open_pairs(
    analysis: Analysis, graph: nx.Graph, options: list[list[Option]], stop: Ints
) -> list[tuple[int, int]]:
    """The pairs of rivals whose windows meet. If there are too many, those with the least slack."""
    bounds, floats = analysis.task_bounds, analysis.problem.is_floating
    sure = [
        np.array([o.task for o in own if _member(analysis, o).literal == NONE], np.int64) for own in options
    ]
    room = bounds[:, LCT] - bounds[:, EST] - bounds[:, SHORTEST]
    found, count, most_room = [np.zeros((0, 2), np.int64)], 0, np.inf

    def tightest() -> Ints:
        pairs = np.concatenate(found)
        return pairs[np.argsort(room[pairs].sum(axis=1), kind="stable")[:_MOST_PAIRS]]

    for kind, tasks in enumerate(sure):
        rivals = np.concatenate([tasks, *(sure[other] for other in graph[kind])])
        starts, ends, rooms, do_float = bounds[rivals, EST], bounds[rivals, LCT], room[rivals], floats[rivals]
        least_room = rooms.min(initial=1 << 62)
        for task in tasks.tolist():
            if stop[0] or room[task] + least_room >= most_room:
                continue
            meets = (
                (starts < bounds[task, LCT]) & (ends > bounds[task, EST]) & (rooms + room[task] < most_room)
            )
            near = rivals[meets & (rivals > task) & (do_float | floats[task])]
            found.append(np.column_stack((np.full_like(near, task), near)))
            if (count := count + len(near)) > 4 * _MOST_PAIRS:
                found, count = [tightest()], _MOST_PAIRS
                most_room = room[found[0][-1]].sum()
    return [(a, b) for a, b in tightest().tolist()]
