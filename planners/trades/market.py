"""A plan with one more request in it, and what could be given up to make room."""

from collections import defaultdict
from collections.abc import Collection, Set
from dataclasses import replace
from fractions import Fraction

from netlander.model.editing.frozen import why_frozen
from netlander.model.plan import Experiment, Plan
from netlander.planners.completion.goal import most_worths


class Market:
    """In `plan` the `wanted` tasks are selected: the request, and its group.

    `lots` has, for each task that may go, all that go with it. A worth under 0 costs nothing.
    """

    def __init__(self, plan: Plan, task: int) -> None:
        asked = plan.experiments[task]
        self.wanted = {
            other
            for other, own in enumerate(plan.experiments)
            if other == task
            or (asked.group and own.group == asked.group and (own.selected or not asked.selected))
        }
        taken = (_taken_in(e, plan.now) if t in self.wanted else e for t, e in enumerate(plan.experiments))
        self.plan = replace(plan, experiments=tuple(taken), snapshots=())
        self.costs = [max(worth, Fraction()) for worth in most_worths(self.plan)]
        runs, groups = self.plan.experiments, defaultdict[object, list[int]](list)
        self.selected = {other for other, own in enumerate(runs) if own.selected}
        for other in sorted(self.selected - self.wanted):
            groups[runs[other].group or other].append(other)
        self.lots = {
            other: lot
            for lot in groups.values()
            if not any(why_frozen(runs[each], plan.now) or runs[each].outcome for each in lot)
            for other in lot
        }

    def without(self, tasks: Collection[int]) -> Plan:
        runs = (replace(e, selected=False) if t in tasks else e for t, e in enumerate(self.plan.experiments))
        return replace(self.plan, experiments=tuple(runs))

    def with_whole_lots(self, tasks: Set[int]) -> set[int]:
        return {other for task in tasks & self.selected for other in self.lots.get(task, (task,))}

    def neighbours(self) -> set[int]:
        """The wanted tasks, what is linked to them, and what their probes may run in their windows."""
        plan, runs = self.plan, self.plan.experiments
        spans = [(runs[t].probe, *self._span(runs[t])) for t in self.wanted]
        names = {runs[task].id for task in self.wanted}
        names = names.union(*(link.experiments for link in plan.links_in_force if link.experiments & names))

        def is_near(own: Experiment) -> bool:
            start, end = self._span(own)
            return any(own.probe == probe and start < last and first < end for probe, first, last in spans)

        return self.with_whole_lots({t for t, own in enumerate(runs) if own.id in names or is_near(own)})

    def _span(self, own: Experiment) -> tuple[int, int]:
        return own.placement or own.unwaived(self.plan.horizon).window


def _taken_in(own: Experiment, now: int | None) -> Experiment:
    """A candidate's old dates count for nothing, unless they are locked and still to come."""
    taken = replace(own, selected=True)
    if own.selected or (own.locked and not taken.has_started(now)):
        return taken
    return replace(taken, start=None, end=None, outcome=None)
