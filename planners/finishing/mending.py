"""Mends an earlier completion after an edit, changing as little of it as it can.

First it pushes: what is in the way is released, and put back at the nearest free date. Then it frees a
neighbourhood for the solver (large neighbourhood search, after Shaw 1998).
"""

from collections.abc import Iterator, Set
from dataclasses import replace

import numpy as np

from netlander.model.arrays import Ints
from netlander.model.editing.edits import Edit
from netlander.model.plan import Experiment, Plan
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.model.times.grid import ceil_to, floor_to
from netlander.planners.finishing.follower import Follower
from netlander.planners.finishing.runs import Run, Runs, dated
from netlander.planners.monitor import Monitor
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.holes import merged_holes

_ROUNDS, _MOST_PUSHED, _USERS_A_ROUND, _STARTS_TRIED, _SPREAD = 8, 80, 3, 4, 8
# Among runs that are equally near in time, those of a probe that the edit does not touch count as further.
_ELSEWHERE = 8


def free_starts(analysis: Analysis, task: int) -> list[tuple[int, int]]:
    """The stretches of starts that the bounds and the holes leave, both ends included."""
    first, last = analysis.task_bounds[task, : LST + 1].tolist()
    stretches = []
    for after, before in merged_holes(analysis, np.array([task]))[0].get(task, []):
        stretches.append((first, min(after, last)))
        first = max(first, before)
    return [(since, until) for since, until in (*stretches, (first, last)) if since <= until]


class Mending:
    """The floating tasks keep their `known` runs, but for the `loose` ones. `sandbox` tries the results."""

    def __init__(self, live: Analysis, known: Runs, sandbox: Follower) -> None:
        self._live, self._known, self._sandbox = live, known, sandbox
        self._kept: dict[int, Experiment] = {}
        self.floating: list[int] = np.flatnonzero(live.is_floating).tolist()
        experiments, bounds = live.plan.experiments, live.task_bounds.tolist()
        for task in self.floating:
            own, (est, lst, ect, lct, shortest, longest) = experiments[task], bounds[task]
            if (run := known.get(own.id)) and run.mode in (own.mode, *own.alternatives):
                start, end, _ = run
                if est <= start <= lst and ect <= end <= lct and shortest <= end - start <= longest:
                    self._kept[task] = dated(own, run)
        self.loose = set(self.floating) - self._kept.keys()
        self._is_centring = False
        self._troubled: set[int] = set()  # placed or not, the tasks that were in conflict

    def freeing(self, loose: Set[int]) -> Analysis:
        kept = {task: own for task, own in self._kept.items() if task not in loose}
        return self._sandbox.analysis_of(Edit(kept).apply(self._live.plan))

    def push(self, monitor: Monitor) -> Plan | None:
        """A valid completion, if one is found without search. Whatever was in the way stays `loose`."""
        for _ in range(_ROUNDS):
            if len(self.loose) > _MOST_PUSHED or not monitor.left:
                break
            analysis = self.freeing(self.loose)
            while analysis.verdict in ("open", "safe"):
                analysis = self._place_tightest(analysis)
            if analysis.verdict == "valid":
                return analysis.plan
            if not (more := self._in_the_way(analysis)):
                break
            self.loose |= more
        return None

    def spread(self, task: int, monitor: Monitor) -> Plan | None:
        """As `push`, but the runs around a task go to the middle of their room, which leaves margins."""
        self._troubled.add(task)
        self.loose, self._is_centring = self.neighbourhood(_SPREAD), True
        return self.push(monitor)

    def neighbourhood(self, size: int) -> set[int]:
        """The loose tasks, and about so many more: those nearest in time, and what they are linked to."""
        live, seeds = self._live, sorted(self.loose | self._troubled)
        if len(self.loose) + size >= len(self.floating) or not seeds:
            return set(self.floating)
        others = np.array([task for task in self.floating if task not in self.loose])
        distance = np.full(len(others), np.inf)
        middles, probe_of = live.task_bounds[:, [EST, LCT]].mean(axis=1), live.problem.probe_of
        for seed in seeds[:: len(seeds) // _MOST_PUSHED + 1]:
            apart = np.abs(middles[others] - middles[seed])
            distance = np.minimum(
                distance, np.where(probe_of[others] == probe_of[seed], 1, _ELSEWHERE) * apart
            )
        near = self.loose | set(others[np.argsort(distance, kind="stable")[:size]].tolist())
        return near | {task for task in self._linked(near) if live.is_floating[task]}

    def _linked(self, tasks: Set[int]) -> Iterator[int]:
        index, experiments = self._live.problem.index, self._live.plan.experiments
        names = {experiments[task].id for task in tasks}
        for link in self._live.plan.links_in_force:
            if link.source.experiment in names or link.target.experiment in names:
                yield from (index[link.source.experiment], index[link.target.experiment])

    def _place_tightest(self, analysis: Analysis) -> Analysis:
        """Gives dates to the floating task with the least slack. If none works, the result is infeasible."""
        tasks, bounds, plan = np.flatnonzero(analysis.is_floating), analysis.task_bounds, analysis.plan
        task = tasks[np.argmin(bounds[tasks, LST] - bounds[tasks, EST])].item()
        for run in self._runs_to_try(analysis, task):
            analysis = self._sandbox.analysis_of(Edit({task: dated(plan.experiments[task], run)}).apply(plan))
            if not analysis.is_infeasible:
                break
        return analysis

    def _runs_to_try(self, analysis: Analysis, task: int) -> list[Run]:
        """Its shortest, as near to its known start as is free. On the time grid, if that has room."""
        own, bounds, grid = (
            analysis.plan.experiments[task],
            analysis.task_bounds[task].tolist(),
            analysis.plan.time_grid,
        )
        home = known.start if (known := self._known.get(own.id)) else bounds[EST]
        free = free_starts(analysis, task) or [(bounds[EST], bounds[LST])]
        if self._is_centring:
            home = sum(max(free, key=lambda stretch: stretch[1] - stretch[0])) // 2
        on_grid = [(ceil_to(first, grid), floor_to(last, grid)) for first, last in free]
        free = [(first, last) for first, last in on_grid if first <= last] or free
        starts = {min(max(round(home / grid) * grid, first), last) for first, last in free}
        nearest = sorted(starts, key=lambda start: abs(start - home))[:_STARTS_TRIED]
        runs = []
        for start in dict.fromkeys((*nearest, free[0][0], free[-1][1])):
            for option in analysis.possible_options(task):
                least = max(analysis.problem.option_durations(option)[0], bounds[SHORTEST])
                end = min(max(start + least, bounds[ECT]), start + bounds[LONGEST])
                runs.append(Run(start, end, option.mode.id))
        return runs

    def _in_the_way(self, analysis: Analysis) -> set[int]:
        """Kept tasks that take part in a conflict. Of a reservoir's many users, the largest few."""
        self._troubled |= analysis.tasks_in_conflict
        found = {task for task in analysis.tasks_in_conflict if task in self._kept} - self.loose
        for envelope in analysis.envelopes:
            for since, _, deepest, _ in envelope.shortfalls[:1]:
                users: Ints = envelope.involved(since, deepest)
                self._troubled.update(users[:1].tolist())
                movable = [task for task in users.tolist() if task in self._kept and task not in self.loose]
                found.update(movable[:_USERS_A_ROUND])
        return found


def part_of(live: Analysis, tasks: Set[int]) -> Plan:
    """Some floating tasks within their bounds, with what is placed on their probes, and nothing else.

    Leaving a request out breaks no rule. So if this part has no completion, the plan has none.
    """
    plan = live.plan
    probes = {plan.experiments[task].probe for task in tasks}
    experiments = tuple(
        replace(own, window=(live.task_bounds.item(task, EST), live.task_bounds.item(task, LCT)))
        if task in tasks
        else own
        for task, own in enumerate(plan.experiments)
        if task in tasks or (own.placement and own.probe in probes)
    )
    names = {own.id for own in experiments}
    links = tuple(
        link for link in plan.links_in_force if link.source.experiment in names and link.experiments <= names
    )
    return replace(plan, experiments=experiments, constraints=links, snapshots=())
