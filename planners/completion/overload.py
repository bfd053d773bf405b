"""Finds rivals that need more time than lies between their windows, among any number of them.

The deep rules look at a hundred or so rivals at a time. Here all are run by earliest deadline, as if they
could be interrupted; if one is late even so, no schedule exists (Horn 1974).
"""

import heapq
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from netlander.model.task_bounds import EST, LCT, SHORTEST
from netlander.planners.completion.schedule import cliques
from netlander.workbench.analysis import Analysis
from netlander.workbench.resource_usage import history

_Work = tuple[int, int, int, int]  # earliest start, latest end, least length, task


class Overload(NamedTuple):
    """The `tasks` cannot overlap, lie from `start` to `end`, and last at least `needed` together."""

    tasks: list[int]
    start: int
    end: int
    needed: int


def find_overload(analysis: Analysis) -> Overload | None:
    numbers, rows = defaultdict[str, set[int]](set), analysis.task_bounds[:, [EST, LCT, SHORTEST]].tolist()
    for number, clique in enumerate(cliques(analysis.plan)):
        for mode in clique:
            numbers[mode].add(number)
    exempt = {*analysis.problem.may_overlap, *history(analysis.plan)}
    rivals: dict[tuple[str, int], list[_Work]] = defaultdict(list)
    for task in np.flatnonzero(analysis.problem.is_selected).tolist():
        options, (opens, closes, length) = analysis.possible_options(task), rows[task]
        if not length or task in exempt:
            continue
        for number in set.intersection(*(numbers[option.mode.id] for option in options)):
            rivals[options[0].probe, number].append((opens, closes, length, task))
    for works in rivals.values():
        if (deadline := _first_missed(sorted(works))) is not None:
            return _worst_before(works, deadline)
    return None


def _first_missed(works: list[_Work]) -> int | None:
    waiting: list[tuple[int, int]] = []
    for (now, closes, length, _), after in zip(works, [*works[1:], None], strict=True):
        heapq.heappush(waiting, (closes, length))
        while waiting and (after is None or now < after[0]):
            deadline, left = heapq.heappop(waiting)
            if now + left > deadline:
                return deadline
            now += left
            if after and now > after[0]:
                heapq.heappush(waiting, (deadline, now - after[0]))
    return None


def _worst_before(works: list[_Work], end: int) -> Overload:
    inside, needed, ends = sorted((work for work in works if work[1] <= end), reverse=True), 0, []
    for count, (start, _, length, _) in enumerate(inside, 1):
        needed += length
        ends.append((start + needed, count, start, needed))
    _, count, start, needed = max(ends)
    return Overload(sorted(task for *_, task in inside[:count]), start, end, needed)
