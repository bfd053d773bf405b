"""The order in which neighbourhoods are searched (large neighbourhood search, after Shaw 1998)."""

from collections import Counter

from netlander.model.units import MINUTE
from netlander.planners.mending.improver import Effort, Improver
from netlander.planners.mending.scope import Scope
from netlander.planners.monitor import Monitor

SMALL_PLAN = 30  # Up to this many loose runs are searched all at once.
# The sizes of the neighbourhoods, by how many in a row have gained nothing. After the last, the search ends.
_SIZES = (80, 80, 120, 160)
_POLISHED_AT_ONCE = 60


class MendingSearch:
    """It ends by itself, with a proof or when it stalls. With `is_proved`, no mending has lower counts."""

    def __init__(self, scope: Scope, improver: Improver) -> None:
        self._scope, self._improver, self._around = scope, improver, improver.neighbourhoods
        self.is_proved = False

    def run(self, monitor: Monitor) -> None:
        if len(self._around.open) <= SMALL_PLAN:
            self._search_whole(monitor)
            chunks = [set(self._around.open)]
        else:
            self._search_by_parts(monitor.part(monitor.left * 0.85))
            chunks = self._chunks()
        monitor.tell("Making the changes smaller")
        for tasks in chunks:
            effort = Effort(self._scope.plan.time_grid, 8, 0.1, minds_size=True)
            self._improver.search(
                tasks, effort if chunks[1:] else effort._replace(rounds=12, work=0.3), monitor
            )

    def _search_whole(self, monitor: Monitor) -> None:
        """In the plan's own round times, then to the millisecond, with margins if that does not settle."""
        improver, tasks = self._improver, self._around.open
        improver.search(tasks, Effort(0, 200, 2.0, is_restricted=False), monitor)
        for step in (MINUTE, 1):
            if self._prove(30, 2.0, monitor):
                return
            improver.search(tasks, Effort(step, 15, 1.0), monitor)
        self._prove(30, 2.0, monitor)

    def _search_by_parts(self, monitor: Monitor) -> None:
        improver, tries, failures = self._improver, Counter[int](), 0
        while (touched := self._touched()) and monitor.left:
            focus = min(touched, key=lambda task: (tries[task], self._urgency(task)))
            if failures >= len(_SIZES) and tries[focus]:
                break
            size, before = _SIZES[failures if failures < len(_SIZES) else 0], improver.cost[:2]
            seeds = self._around.nearest(focus, touched, size // 4)
            tries.update(seeds)
            self._search_around(seeds, size, monitor)
            failures = 0 if improver.cost[:2] < before else failures + 1
        self._prove(4, 0.2, monitor)

    def _search_around(self, seeds: set[int], size: int, monitor: Monitor) -> None:
        improver, scope = self._improver, self._scope
        units = [scope.with_units([task]) for task in seeds]
        dated = {task for unit in units if all(scope.homes[t].placement for t in unit) for task in unit}
        trial, _ = improver.take(scope.restoring(improver.best, dated))
        improver.search(
            self._around.around(improver.best, seeds, trial, size), Effort(MINUTE, 6, 0.1), monitor
        )

    def _prove(self, rounds: int, work: float, monitor: Monitor) -> bool:
        tasks = self._around.open if len(self._around.open) <= SMALL_PLAN else set()
        self.is_proved = not self._touched() or self._improver.prove(tasks, rounds, work, monitor)
        return self.is_proved

    def _touched(self) -> list[int]:
        return [task for task in self._scope.touched(self._improver.best) if task in self._around.open]

    def _urgency(self, task: int) -> tuple[bool, float]:
        return self._improver.best.experiments[task].selected, -self._scope.priority(task)

    def _chunks(self) -> list[set[int]]:
        """The runs that are changed or off the grid, some at a time."""
        scope, runs, chunks = self._scope, self._improver.best.experiments, []
        left = {task for task in self._touched() if runs[task].selected}
        left |= {task for task in self._around.open if scope.is_stray(scope.homes[task], runs[task])}
        while left:
            near = self._around.nearest(min(left), sorted(left), _POLISHED_AT_ONCE)
            chunks.append(self._around.with_clusters(near))
            left -= chunks[-1]
        return chunks
