"""What a mending may touch, and what it costs."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Literal, NamedTuple

from netlander.model.editing.edits import Edit
from netlander.model.editing.frozen import is_pinned, why_frozen
from netlander.model.plan import Experiment, Plan

# What no mending can better: the drops; or those, and then the number of changes.
Proved = Literal["nothing", "drops", "all"]


class Cost(NamedTuple):
    """Less is better, field by field."""

    drops: tuple[int, ...]  # a count for each priority, the highest first
    changes: int
    strays: int  # runs with a new date off the time grid
    size: int  # how far the starts and the ends have moved, in all

    @property
    def figures(self) -> list[int]:
        return [*self.drops, self.changes, self.strays, self.size]


class Scope:
    """The `loose` tasks of a plan may get new dates. A *unit* is a group, or a request that has none."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.homes = plan, plan.experiments
        selected = [task for task, own in enumerate(self.homes) if own.selected]
        self.loose = frozenset(task for task in selected if not is_pinned(self.homes[task], plan.now))
        units = defaultdict[object, list[int]](list)
        for task in selected:
            units[self.homes[task].group or task].append(task)
        self.unit_of = {task: tuple(unit) for unit in units.values() for task in unit}
        self.droppable = frozenset(
            task
            for unit in units.values()
            if not any(why_frozen(self.homes[task], plan.now) for task in unit)
            for task in unit
        )
        self.priorities = sorted({self.homes[task].priority for task in self.droppable}, reverse=True)
        self._durations = {mode.id: mode.duration for mode in plan.modes}

    def priority(self, task: int) -> float:
        """The highest in its unit."""
        return max(self.homes[each].priority for each in self.unit_of[task])

    def with_units(self, tasks: Iterable[int]) -> set[int]:
        return {each for task in tasks for each in self.unit_of[task] if each in self.loose}

    def dropping(self, plan: Plan, tasks: Iterable[int]) -> Plan:
        """As candidates, they keep the dates that they had at first."""
        return Edit({task: replace(self.homes[task], selected=False) for task in tasks}).apply(plan)

    def releasing(self, plan: Plan, tasks: Iterable[int]) -> Plan:
        floating = {task: replace(self.homes[task], start=None, end=None, outcome=None) for task in tasks}
        return Edit(floating).apply(plan)

    def restoring(self, plan: Plan, tasks: Iterable[int]) -> Plan:
        return Edit({task: self.homes[task] for task in tasks}).apply(plan)

    def touched(self, plan: Plan) -> list[int]:
        """The tasks that a mending drops or changes."""
        runs = plan.experiments
        return [
            task
            for task in sorted(self.loose)
            if not runs[task].selected or is_changed(self.homes[task], runs[task])
        ]

    def cost(self, plan: Plan, tasks: Collection[int] | None = None) -> Cost:
        drops, changes, strays, size = dict.fromkeys(self.priorities, 0), 0, 0, 0
        for task in self.loose if tasks is None else tasks:
            home, run = self.homes[task], plan.experiments[task]
            if not run.selected:
                drops[home.priority] += 1
            elif run is not home:
                changes += is_changed(home, run)
                strays += self.is_stray(home, run)
                size += sum(
                    abs(a - b) for a, b in zip(home.placement or (), run.placement or (), strict=False)
                )
        return Cost(tuple(drops.values()), changes, strays, size)

    def is_stray(self, home: Experiment, run: Experiment) -> bool:
        """A new end may be off the grid if the run keeps its length, or has its shortest."""
        if not (dates := run.placement):
            return False
        (start, end), grid = dates, self.plan.time_grid
        lengths = [(run.duration or self._durations[run.mode])[0]]
        if old := home.placement:
            lengths.append(old[1] - old[0])
        is_end_off = end % grid and end != home.end and end - start not in lengths
        return bool((start % grid and start != home.start) or is_end_off)


def is_changed(home: Experiment, run: Experiment) -> bool:
    """Whether a run that was placed is kept, with other dates or in another mode."""
    is_same = run is home or (run.placement, run.mode) == (home.placement, home.mode)
    return bool(not is_same and home.placement and run.selected)
