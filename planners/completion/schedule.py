"""Windows, durations, links and rivalries as a CP-SAT model, on a grid of `unit` milliseconds."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate, combinations
from typing import Any

from ortools.sat.python import cp_model

from netlander.model.plan import Experiment, Link, Mode, Plan, Point
from netlander.planners.completion.groups import selection_groups
from netlander.planners.monitor import Monitor
from netlander.planners.sat import Values
from netlander.resources.conditions.spans import Cover
from netlander.resources.conditions.windows import Windows
from netlander.workbench import resource_usage
from netlander.workbench.analysis import Analysis


@dataclass
class Run:
    """One mode of a job, with the literal that is true if the job runs in it."""

    mode: Mode
    is_taken: Any
    shortest: int
    longest: int


@dataclass
class Job:
    """The solver's variables for one experiment.

    `bounds` has its earliest and latest start and end, in milliseconds. The variables count grid steps.
    """

    experiment: Experiment
    bounds: list[int]
    start: Any
    end: Any
    length: Any
    is_kept: Any
    runs: list[Run]


def grid_of(plan: Plan) -> int:
    """Where reservoirs and time-dependent links play no part, some best plan lies on this grid."""
    times = [length for mode in plan.modes for length in mode.duration]
    windows = Windows(plan)
    # Unless the length of a run has a value, all can be as early as possible, and no closing time matters.
    sides = 2 if any(e.value_per_hour for e in plan.experiments) else 1
    for e in plan.experiments:
        times += (*(e.placement or windows.allowed(e)[:2][:sides]), *(e.duration or ()))
        if windows.is_limited(e) and not e.placement:
            for mode in (e.mode, *e.alternatives):
                allowed = windows.allowed(e, mode)
                spans = (*allowed.separate, *allowed.instants)
                times += (min(max(time, 0), plan.horizon) for span in spans for time in span[:sides])
    times += (limit or 0 for link in plan.links_in_force for b in link.branches for limit in (b.min, b.max))
    return math.gcd(*times) or 1


class Schedule:
    """The CP-SAT model of a plan's dates, to which capacities, reservoirs and an objective are added.

    If `is_choosing`, what is not placed may be left out, and candidates may be taken in.
    """

    def __init__(self, analysis: Analysis, is_choosing: bool, unit: int, monitor: Monitor) -> None:
        self.model, self.analysis, self.plan, self.unit = cp_model.CpModel(), analysis, analysis.plan, unit
        self.jobs: dict[str, Job] = {}
        self.intervals: list[tuple[Job, Run, Any]] = []
        self._flags: dict[int, Any] = {}
        if is_choosing:
            for together in selection_groups(self.plan).optional:
                self._flags |= dict.fromkeys(together, self.model.new_bool_var(""))
        for task, experiment in enumerate(self.plan.experiments):
            monitor.check()
            if experiment.selected or is_choosing:
                self._add_job(task, experiment, is_choosing)
        self._add_rivalries(monitor)
        for link in self.plan.links_in_force:
            monitor.check()
            self._add_link(link)

    def point(self, point: Point) -> Any:
        job = self.jobs[point.experiment]
        return job.end if point.side == "end" else job.start

    def when_active(self, link: Link) -> list[Any] | None:
        """The literals that put a link in force. None if it never is."""
        return (
            [self.jobs[name].is_kept for name in sorted(link.experiments)]
            if link.experiments <= self.jobs.keys()
            else None
        )

    def result(self, values: Values) -> Plan:
        def dated(experiment: Experiment) -> Experiment:
            if experiment.placement:
                return experiment
            job = self.jobs.get(experiment.id)
            if job is None or not values(job.is_kept):
                return replace(experiment, selected=False)
            mode = next(run.mode.id for run in job.runs if values(run.is_taken))
            start, end = values(job.start) * self.unit, values(job.end) * self.unit
            return replace(experiment.in_mode(mode), selected=True, start=start, end=end, outcome=None)

        return replace(self.plan, experiments=tuple(map(dated, self.plan.experiments)))

    def hint(self, plan: Plan) -> None:
        for variable, value in self._values_in(plan):
            self.model.add_hint(variable, value)

    def rule_out(self, plan: Plan) -> None:
        if all(time % self.unit == 0 for e in plan.experiments for time in e.placement or ()):
            self._one_of(([variable != value] for variable, value in self._values_in(plan)), [])

    def _values_in(self, plan: Plan) -> list[tuple[cp_model.IntVar, int]]:
        hints: dict[int, tuple[cp_model.IntVar, int]] = {}
        for experiment in plan.experiments:
            if job := self.jobs.get(experiment.id):
                pairs: list[tuple[Any, int]] = [(job.is_kept, experiment.selected)]
                pairs += [
                    (run.is_taken, experiment.selected and run.mode.id == experiment.mode) for run in job.runs
                ]
                if placement := experiment.placement:
                    start, end = (time // self.unit for time in placement)
                    pairs += [(job.start, start), (job.end, end), (job.length, end - start)]
                hints |= {
                    each.index: (each, int(value))
                    for each, value in pairs
                    if isinstance(each, cp_model.IntVar)
                }
        return list(hints.values())

    def _number(self, least: int, most: int) -> Any:
        """On the grid, rounded inwards. None if no value is left."""
        low, high = -(-least // self.unit), most // self.unit
        if low > high:
            return None
        return low if low == high else self.model.new_int_var(low, high, "")

    def _add_job(self, task: int, experiment: Experiment, is_optional: bool) -> None:
        model, problem = self.model, self.analysis.problem
        if experiment.placement:
            start, end = experiment.placement
            run = Run(problem.modes[task], True, end - start, end - start)
            dates = start // self.unit, end // self.unit, (end - start) // self.unit
            self.jobs[experiment.id] = Job(experiment, [start, start, end, end], *dates, True, [run])
            return
        is_kept = self._flags.get(task, True)
        options = problem.options[task] if is_optional else self.analysis.possible_options(task)
        runs = [Run(option.mode, is_kept, *problem.option_durations(option)) for option in options]
        shortest, longest = min(run.shortest for run in runs), max(run.longest for run in runs)
        opens, closes, is_outside, _, _ = problem.allowed_windows(task)
        bounds = (
            [opens, closes - shortest, opens + shortest, closes]
            if is_optional
            else self.analysis.task_bounds[task, :4].tolist()
        )
        numbers = (
            self._number(*bounds[:2]),
            self._number(*bounds[2:]),
            self._number(shortest, min(longest, bounds[3] - bounds[0])),
        )
        if is_outside or any(number is None for number in numbers):
            model.add_bool_or([] if is_kept is True else [~is_kept])
            return
        job = self.jobs[experiment.id] = Job(experiment, bounds, *numbers, is_kept, runs)
        self.require(job.start + job.length == job.end, is_kept)
        if len(runs) > 1:
            for run in runs:
                run.is_taken = model.new_bool_var("")
                self.require(job.length * self.unit >= run.shortest, run.is_taken)
                self.require(job.length * self.unit <= run.longest, run.is_taken)
            model.add(sum(run.is_taken for run in runs) == is_kept)
        for run in runs if task in problem.several_windows else ():
            allowed = problem.allowed_windows(task, run.mode.id)
            ways = self._inside(job, allowed.separate, run.shortest)
            if not run.shortest and allowed.instants != allowed.separate:
                ways += ([job.length == 0, *way] for way in self._inside(job, allowed.instants, 0))
            self._one_of(ways, [run.is_taken])

    def _inside(self, job: Job, windows: Cover, length: int) -> list[list[Any]]:
        """For each window that a job can reach, the conditions that put it there. No windows are no limit."""
        est, _, _, lct = job.bounds
        reached = ((a, b) for a, b in windows if min(b, lct) - max(a, est) >= length)
        ways = [[job.start >= -(-a // self.unit), job.end <= b // self.unit] for a, b in reached]
        return ways if windows else [[]]

    def require(self, condition: Any, *literals: Any) -> None:
        if condition is not True:
            self.model.add(condition).only_enforce_if([each for each in literals if each is not True])

    def _one_of(self, ways: Iterable[list[Any]], active: list[Any]) -> None:
        flags = []
        for conditions in ways:
            flags.append(self.model.new_bool_var(""))
            for condition in conditions:
                self.require(condition, flags[-1])
        self.model.add_bool_or(flags).only_enforce_if([each for each in active if each is not True])

    def _add_link(self, link: Link) -> None:
        if (active := self.when_active(link)) is None:
            return
        ways = []
        for branch in link.branches:
            lag = (self.point(branch.target) - self.point(branch.source)) * self.unit
            ways.append(
                [
                    *([] if branch.min is None else [lag >= branch.min]),
                    *([] if branch.max is None else [lag <= branch.max]),
                ]
            )
        if link.otherwise:
            self._one_of(ways, active)
        else:
            for condition in ways[0]:
                self.require(condition, *active)

    def _interval(self, job: Job, run: Run) -> Any:
        """An experiment of no length overlaps nothing, but the solver's would."""
        is_there, length = run.is_taken, job.length
        if not run.shortest:
            is_there = self.model.new_bool_var("")
            self.require(job.length == 0, run.is_taken, ~is_there)
            self.model.add_implication(is_there, run.is_taken)
        if run.shortest == run.longest:
            return self.model.new_optional_fixed_size_interval_var(
                job.start, run.shortest // self.unit, is_there, ""
            )
        return self.model.new_optional_interval_var(job.start, length, job.end, is_there, "")

    def _in_play(self) -> list[Job]:
        """The jobs that can move, and the placed ones that they may meet. The rest only meet each other."""
        jobs = [job for job in self.jobs.values() if not job.experiment.is_history(self.plan.now)]
        if self.analysis.is_infeasible:
            return jobs
        loose = sorted((job.bounds[0], job.bounds[3]) for job in jobs if not job.experiment.placement)
        opens, reach = [span[0] for span in loose], list(accumulate((span[1] for span in loose), max))

        def is_met(job: Job) -> bool:
            earlier = bisect_left(opens, job.bounds[3])
            return earlier > 0 and reach[earlier - 1] > job.bounds[0]

        return [job for job in jobs if not job.experiment.placement or is_met(job)]

    def _add_rivalries(self, monitor: Monitor) -> None:
        by_mode: dict[str, list[tuple[Experiment, Any]]] = defaultdict(list)
        for job in self._in_play():
            monitor.check()
            for run in job.runs:
                if run.longest:
                    self.intervals.append((job, run, interval := self._interval(job, run)))
                    by_mode[run.mode.id].append((job.experiment, interval))
        problem = self.analysis.problem
        for clique in cliques(self.plan):
            monitor.check()
            by_probe = defaultdict(list)
            for mode in clique:
                for experiment, interval in by_mode[mode]:
                    by_probe[experiment.probe].append((problem.index[experiment.id], interval))
            for members in by_probe.values():
                for part in _without_waived(members, problem.may_overlap):
                    if len(part) > 1:
                        self.model.add_no_overlap(part)


def _without_waived(members: list[tuple[int, Any]], may_overlap: Mapping[int, set[int]]) -> list[list[Any]]:
    """Parts of a clique of (task, interval) pairs, which together hold each pair that is not waived."""
    plain = [interval for task, interval in members if task not in may_overlap]
    waived = [member for member in members if member[0] in may_overlap]
    pairs = ([a, b] for (one, a), (other, b) in combinations(waived, 2) if other not in may_overlap[one])
    return [*([*plain, interval] for _, interval in waived), *pairs] or [plain]


def cliques(plan: Plan) -> list[list[str]]:
    """Sets of modes of which no two can overlap. Together they hold every such pair."""
    excluded, instrument = resource_usage.exclusions(plan), {mode.id: mode.instrument for mode in plan.modes}
    siblings: dict[str, list[str]] = defaultdict(list)
    for mode in plan.modes:
        siblings[mode.instrument].append(mode.id)
    found, covered = list(siblings.values()), set[tuple[str, str]]()
    for mode in plan.modes:
        for other in sorted(excluded[mode.id]):
            if instrument[other] != mode.instrument and (mode.id, other) not in covered:
                clique = [mode.id, other]
                for third in (*siblings[mode.instrument], *sorted(excluded[mode.id])):
                    if third not in clique and all(
                        instrument[third] == instrument[m] or m in excluded[third] for m in clique
                    ):
                        clique.append(third)
                found.append(clique)
                covered.update((a, b) for a in clique for b in clique)
    return found
