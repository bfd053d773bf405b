"""The order in which neighbourhoods are searched (large neighbourhood search, after Shaw 1998)."""

from collections import Counter
from contextlib import suppress

from netlander.model.units import MINUTE
from netlander.planners.mending.improver import Effort, Improver
from netlander.planners.mending.scope import Proved, Scope
from netlander.planners.monitor import Monitor, OutOfTime

SMALL_PLAN = 30  # Up to this many loose runs are searched all at once.
# The size of each neighbourhood, and the solver's work on it. Each that gains nothing leads on to the next.
# To save a request may take many small changes, so the wide ones are searched only while some are dropped.
_LADDER = ((80, 0.1), (120, 0.1), (450, 0.3), (80, 0.1), (120, 0.1), (160, 0.1))
_WIDE, _MOST_WIDE = 200, 3
_POLISHED_AT_ONCE, _MOST_EXCHANGES, _SHARE_FOR_COUNTS = 60, 3, 0.85


class MendingSearch:
    """It ends by itself, with a proof or when it stalls."""

    def __init__(self, scope: Scope, improver: Improver) -> None:
        self._scope, self._improver, self._around = scope, improver, improver.neighbourhoods
        self.proved: Proved = "nothing"

    def run(self, monitor: Monitor) -> None:
        improver, grid = self._improver, self._scope.plan.time_grid
        if len(self._around.open) <= SMALL_PLAN:
            with suppress(OutOfTime):
                self._search_whole(monitor.part(monitor.left * _SHARE_FOR_COUNTS))
            monitor.tell("Making the changes smaller")
            # The plan's own round times come first, since margins may miss what has nothing to spare.
            improver.search(self._around.open, Effort(0, 60, 0.3, False, minds_size=True), monitor)
            improver.search(self._around.open, Effort(grid, 12, 0.3, minds_size=True), monitor)
            return
        with suppress(OutOfTime):
            self._search_by_parts(monitor.part(monitor.left * _SHARE_FOR_COUNTS))
        monitor.tell("Making the changes smaller")
        effort, chunks = Effort(grid, 8, 0.05, minds_size=True), self._chunks()
        for tasks in chunks:
            improver.search(tasks, effort, monitor)
        for tasks in chunks[:_MOST_EXCHANGES]:  # Other runs might do the same with smaller changes.
            self._search_around(tasks, len(tasks) + _LADDER[0][0], effort, monitor)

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
        """Until the ladder ends, and all that is touched has been tried. Dropping less starts it again."""
        improver, tries, rung, wide = self._improver, Counter[int](), 0, 0
        while (touched := self._touched()) and monitor.left:
            focus = min(touched, key=lambda task: (tries[task], self._urgency(task)))
            if rung >= len(_LADDER) and tries[focus]:
                break
            (size, work), before = _LADDER[rung if rung < len(_LADDER) else 0], improver.cost
            if size > _WIDE:
                dropped = [task for task in touched if not improver.best.experiments[task].selected]
                if not dropped or wide == _MOST_WIDE:
                    rung += 1
                    continue
                focus, wide = min(dropped, key=lambda task: (tries[task], self._urgency(task))), wide + 1
            seeds = self._around.nearest(focus, touched, size // 4)
            tries.update(seeds)
            self._search_around(seeds, size, Effort(MINUTE, 3 if size > _WIDE else 6, work), monitor)
            if improver.cost.drops < before.drops and size < _WIDE:
                rung = 0
            elif improver.cost.changes >= before.changes or size > _WIDE:
                rung += 1
        self._prove(3, 0.1, monitor)

    def _search_around(self, seeds: set[int], size: int, effort: Effort, monitor: Monitor) -> None:
        improver, scope = self._improver, self._scope
        units = [scope.with_units([task]) for task in seeds]
        dated = {task for unit in units if all(scope.homes[t].placement for t in unit) for task in unit}
        trial, _ = improver.take(scope.restoring(improver.best, dated))
        improver.search(self._around.around(improver.best, seeds, trial, size), effort, monitor)

    def _prove(self, rounds: int, work: float, monitor: Monitor) -> bool:
        tasks = self._around.open if len(self._around.open) <= SMALL_PLAN else set()
        self.proved = self._improver.prove(tasks, rounds, work, monitor) if self._touched() else "all"
        return self.proved == "all"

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
