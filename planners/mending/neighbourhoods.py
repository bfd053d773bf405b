"""Chooses the runs to free around some that a mending drops or changes."""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from netlander.model.plan import Plan
from netlander.planners.mending.model import least_overlap
from netlander.planners.mending.scope import Scope
from netlander.resources.envelope.envelope import Envelope, Shortfall
from netlander.workbench.analysis import Analysis

# Among runs that are equally near in time, those of another probe count as further.
_ELSEWHERE = 4


class Neighbourhoods:
    """Runs that are tied by a group or an exact link are a *cluster*, and are always freed together."""

    def __init__(self, scope: Scope, released: Analysis) -> None:
        self._scope, self._random, problem = scope, random.Random(0), released.problem
        self._windows, self._shortest = problem.windows.tolist(), problem.lengths[:, 0].tolist()
        self._probe_of = problem.probe_of.tolist()
        # What cannot run even alone is dropped by every mending.
        self.hopeless = scope.with_units(scope.droppable & problem.faults.keys())
        self.open = scope.loose - self.hopeless
        self._linked = defaultdict[int, set[int]](set)
        self._clusters = {task: {task} for task in self.open}
        for unit in {scope.unit_of[task] for task in self.open}:
            self._tie(self.open.intersection(unit))
        for link in scope.plan.links_in_force:
            tasks = self.open.intersection(problem.index[name] for name in link.experiments)
            for task in tasks:
                self._linked[task] |= tasks
            if link.min is not None and link.min == link.max:
                self._tie(tasks)

    def with_clusters(self, tasks: Iterable[int]) -> set[int]:
        return {each for task in tasks if task in self.open for each in self._clusters[task]}

    def nearest(self, focus: int, tasks: Iterable[int], size: int) -> set[int]:
        """About so many of some tasks, from around one of them."""
        middle, probe = sum(self._windows[focus]), self._probe_of[focus]

        def distance(task: int) -> float:
            apart = abs(sum(self._windows[task]) - middle) * self._random.uniform(0.3, 1)
            return apart * (1 if self._probe_of[task] == probe else _ELSEWHERE)

        found = set[int]()
        for task in (focus, *sorted(tasks, key=distance)):
            if len(found) < size:
                found.add(task)
        return found

    def around(self, plan: Plan, seeds: set[int], trial: Analysis, size: int) -> set[int]:
        """The seeds, and what may make room for them. `trial` is of the plan with the seeds as they were."""
        dropped = [task for task in seeds if not plan.experiments[task].selected]
        dearest = max(map(self._scope.priority, dropped), default=None)
        savers = [
            self._savers(envelope, shortfall, dearest)
            for envelope in trial.envelopes
            for shortfall in envelope.shortfalls
        ]
        found = self.with_clusters(seeds)
        in_conflict = self.open & trial.tasks_in_conflict
        # Those with a conflict in time, and those with no dates to try, need room beside them.
        cramped = sorted(in_conflict | {task for task in dropped if not self._scope.homes[task].placement})
        sources = [*savers, self._linked_to(in_conflict), self._beside(plan, cramped)]
        for task in _in_turn(sources):
            if len(found) >= size * 3 // 4:
                break
            found |= self._clusters[task]
        for task in _in_turn([self._linked_to(found), self._beside(plan, sorted(found))]):
            if len(found) >= size:
                break
            found |= self._clusters[task]
        return found

    def involved(self, analysis: Analysis) -> set[int]:
        """All that has a share in a conflict."""
        users = (
            task
            for envelope in analysis.envelopes
            for shortfall in envelope.shortfalls
            for task in envelope.involved(shortfall.since, shortfall.deepest).tolist()
        )
        return self.with_clusters((*analysis.tasks_in_conflict, *users))

    def _tie(self, tasks: Iterable[int]) -> None:
        cluster = self.with_clusters(tasks)
        self._clusters |= dict.fromkeys(cluster, cluster)

    def _savers(self, envelope: Envelope, shortfall: Shortfall, dearest: float | None) -> list[int]:
        """The users of a reservoir, by what they could save for each run that would change."""
        since, until = round(shortfall.since), round(shortfall.deepest)
        rates = dict(zip(envelope.tasks.tolist(), envelope.rate.tolist(), strict=True))
        tasks, amounts = envelope.consumers(since, until)
        gains = {}
        for task, amount in zip(tasks.tolist(), amounts.tolist(), strict=True):
            if task in self.open:
                opens, closes = self._windows[task]
                least = rates[task] * least_overlap(opens, closes, self._shortest[task], since, until)
                least *= not self._scope.homes[task].alternatives
                gain = (amount - least) / len(self._clusters[task])
                if dearest is not None and task in self._scope.droppable:
                    gain = max(gain, amount / 2 * (self._scope.priority(task) <= dearest))
                gains[task] = gain * self._random.uniform(0.2, 1)
        return sorted((task for task in gains if gains[task] > 0), key=lambda task: -gains[task])

    def _linked_to(self, tasks: Iterable[int]) -> Iterator[int]:
        """Breadth first."""
        queue = sorted(tasks)
        self._random.shuffle(queue)
        seen = set(queue)
        for task in queue:
            yield task
            queue += sorted(self._linked[task] - seen)
            seen |= self._linked[task]

    def _beside(self, plan: Plan, tasks: list[int]) -> list[int]:
        """The runs that lie in the windows of some tasks, on their probes, in no order."""
        windows = defaultdict[int, list[list[int]]](list)
        for task in tasks:
            windows[self._probe_of[task]].append(self._windows[task])
        found = [
            task
            for task in sorted(self.open)
            if (dates := plan.experiments[task].placement)
            and any(opens < dates[1] and dates[0] < closes for opens, closes in windows[self._probe_of[task]])
        ]
        self._random.shuffle(found)
        return found


def _in_turn(sources: Iterable[Iterable[int]]) -> Iterator[int]:
    return (task for row in zip_longest(*sources) for task in row if task is not None)
