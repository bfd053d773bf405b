"""A neighbourhood of a valid plan as a CP-SAT model, with the figures of its `Cost`."""

from collections.abc import Iterator, Set
from dataclasses import replace
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from netlander.model.editing.edits import Edit
from netlander.model.plan import Experiment, Link, Plan, Point
from netlander.planners.completion.levels import Levels
from netlander.planners.completion.limit_budget import LimitBudget
from netlander.planners.completion.schedule import Job, Run, Schedule
from netlander.planners.mending.scope import Scope, is_changed
from netlander.planners.monitor import Monitor
from netlander.planners.sat import Values
from netlander.workbench.analysis import Analysis


class Neighbourhood(NamedTuple):
    """The `tasks` of a valid plan are free. The other loose ones stay; in a relaxation they are left out."""

    plan: Plan
    tasks: Set[int]
    is_relaxation: bool = False


class Figure(NamedTuple):
    """One figure of a cost, from 0 to `top`."""

    total: Any
    top: int


class MendingSchedule(Schedule):
    """`released` is the analysis of the plan with all its loose tasks floating.

    The `unit` must divide every date of the plan, and of the neighbourhood's.
    """

    def __init__(
        self, scope: Scope, released: Analysis, around: Neighbourhood, unit: int, monitor: Monitor
    ) -> None:
        self._scope, self._around, runs = scope, around, around.plan.experiments
        self.free = {runs[task].id: task for task in sorted(around.tasks)}
        # No better plan drops anything above this.
        self._dearest = max((runs[t].priority for t in around.tasks if not runs[t].selected), default=None)
        self.stays: dict[str, Any] = {}
        self._changes: list[Any] = []
        self._moves: dict[Point, Any] = {}
        super().__init__(released, False, unit, monitor)

    def home(self, job: Job) -> Experiment:
        return self._scope.homes[self.free[job.experiment.id]]

    @property
    def free_jobs(self) -> list[Job]:
        return [self.jobs[name] for name in self.free if name in self.jobs]

    def counts(self) -> list[Figure]:
        """The drops at each priority, and then the changes."""
        dropped: dict[float, list[Any]] = {priority: [] for priority in self._scope.priorities}
        for task in self.free.values():
            if task in self._flags:
                dropped[self._scope.homes[task].priority].append(1 - self._flags[task])
        return [_count(flags) for flags in (*dropped.values(), self._changes)]

    def sizes(self) -> list[Figure]:
        """The runs off the time grid, and then the size of the changes, in steps of `unit`."""
        strays = list(map(self._stray, self.free_jobs)) if self.unit % self.plan.time_grid else []
        shifts = [shift for job in self.free_jobs for shift in self._shifts(job)]
        size = Figure(cp_model.LinearExpr.sum([shift for shift, _ in shifts]), sum(top for _, top in shifts))
        return [_count(strays), size]

    def start_from_plan(self) -> None:
        runs = self._around.plan.experiments
        self.hint(replace(self.plan, experiments=tuple(runs[task] for task in self.free.values())))
        for name, stays in self.stays.items():
            run, home = runs[self.free[name]], self._scope.homes[self.free[name]]
            self.model.add_hint(stays, run.selected and not is_changed(home, run))

    def result(self, values: Values) -> Plan:
        return Edit({task: self._run_of(task, values) for task in self.free.values()}).apply(
            self._around.plan
        )

    def _run_of(self, task: int, values: Values) -> Experiment:
        home = self._scope.homes[task]
        job = self.jobs.get(home.id)
        if job is None or not values(job.is_kept):
            return replace(home, selected=False)
        mode = next(run.mode.id for run in job.runs if values(run.is_taken))
        start, end = values(job.start) * self.unit, values(job.end) * self.unit
        if ((start, end), mode) == (home.placement, home.mode):
            return home
        return replace(home.in_mode(mode), start=start, end=end, outcome=None)

    def _add_job(self, task: int, experiment: Experiment, is_optional: bool) -> None:
        scope, own = self._scope, self._around.plan.experiments[task]
        if task in self._around.tasks:
            if task not in self._flags and self._may_drop(task):
                self._flags |= dict.fromkeys(scope.unit_of[task], self.model.new_bool_var(""))
            super()._add_job(task, experiment, True)
            if own.id in self.jobs and scope.homes[task].placement:
                self._add_home(self.jobs[own.id])
        elif (dates := own.placement) and not (self._around.is_relaxation and task in scope.loose):
            (start, end), unit = dates, self.unit
            mode = next(o.mode for o in self.analysis.problem.options[task] if o.mode.id == own.mode)
            run, steps = Run(mode, True, end - start, end - start), (start // unit, end // unit)
            self.jobs[own.id] = Job(own, [start, start, end, end], *steps, steps[1] - steps[0], True, [run])

    def _may_drop(self, task: int) -> bool:
        scope = self._scope
        is_cheap = self._dearest is not None and scope.priority(task) <= self._dearest
        return is_cheap and task in scope.droppable and self._around.tasks >= set(scope.unit_of[task])

    def _add_home(self, job: Job) -> None:
        """A run that is kept either stays, or changes in its start, its end or its mode."""
        model, home = self.model, self.home(job)
        stays, changes = model.new_bool_var(""), model.new_bool_var("")
        model.add(stays + changes == job.is_kept)
        self.stays[home.id] = stays
        self._changes.append(changes)
        in_mode = next(run.is_taken for run in job.runs if run.mode.id == home.mode)
        model.add_implication(stays, in_mode)
        ways = [job.is_kept - in_mode]
        for point, time in self._dates(home):
            ways.append(moves := model.new_bool_var(""))
            self._moves[point] = moves
            model.add_implication(moves, changes)
            self.require(self.point(point) == time, ~moves, job.is_kept)
            self.require(self.point(point) != time, moves)
        model.add(changes <= sum(ways))

    def _dates(self, home: Experiment) -> Iterator[tuple[Point, int]]:
        if dates := home.placement:
            yield Point(home.id, "start"), dates[0] // self.unit
            yield Point(home.id, "end"), dates[1] // self.unit

    def _add_link(self, link: Link) -> None:
        ends = link.source, link.target
        if not (link.otherwise or ends[0].experiment in self.free or ends[1].experiment in self.free):
            return
        super()._add_link(link)
        if (
            link.is_plain
            and link.min is not None
            and link.min == link.max
            and set(ends) <= self._moves.keys()
        ):
            # For the linear relaxation: dates that are tied move together.
            jobs = [self.jobs[point.experiment] for point in ends]
            source, target = (dict(self._dates(self.home(j)))[p] for j, p in zip(jobs, ends, strict=True))
            if (target - source) * self.unit == link.min:
                for one, other in ((0, 1), (1, 0)):
                    self.model.add(
                        self._moves[ends[one]] <= self._moves[ends[other]] + 1 - jobs[other].is_kept
                    )

    def _in_play(self) -> list[Job]:
        """The free jobs, and the others that they may meet, on a probe or on a shared resource."""
        reach: dict[str | None, list[int]] = {}
        for job in self.free_jobs:
            for place in _places(job):
                span = reach.setdefault(place, [job.bounds[0], job.bounds[3]])
                span[:] = min(span[0], job.bounds[0]), max(span[1], job.bounds[3])
        return [
            job
            for job in self.jobs.values()
            if any(
                place in reach and job.bounds[0] < reach[place][1] and job.bounds[3] > reach[place][0]
                for place in _places(job)
            )
            and not job.experiment.is_history(self.plan.now)
        ]

    def _shifts(self, job: Job) -> Iterator[tuple[Any, int]]:
        for point, time in self._dates(self.home(job)):
            top = max(abs(bound // self.unit - time) for bound in job.bounds) + 1
            shift = self.model.new_int_var(0, top, "")
            self.require(shift >= self.point(point) - time, job.is_kept)
            self.require(shift >= time - self.point(point), job.is_kept)
            yield shift, top

    def _stray(self, job: Job) -> Any:
        """True unless the job is on the time grid, as `Scope.is_stray` has it."""
        stray, grid = self.model.new_bool_var(""), self.plan.time_grid

        def on_grid(time: Any) -> list[Any]:
            first, last = job.bounds[0] // grid, job.bounds[3] // grid
            return [time * self.unit == self.model.new_int_var(first, last, "") * grid]

        starts, ends = [on_grid(job.start)], [on_grid(job.end)]
        ends += ([job.length * self.unit == run.shortest, run.is_taken == 1] for run in job.runs)
        if dates := self.home(job).placement:
            start, end = (time // self.unit for time in dates)
            starts.append([job.start == start])
            ends += [job.end == end], [job.length == end - start]
        for ways in (starts, ends):
            self._one_of(ways, [~stray, job.is_kept])
        return stray


class MendingLevels(Levels):
    """Tells the linear relaxation what each run uses if it stays, and at least if it changes."""

    def __init__(self, schedule: MendingSchedule, budget: LimitBudget, monitor: Monitor) -> None:
        super().__init__(schedule, budget, monitor)
        self._mending = schedule

    def _overlap(self, job: Job, run: Run, start: int, end: int) -> tuple[Any, int, int]:
        known = len(self._overlaps)
        steps, size, top = super()._overlap(job, run, start, end)
        if len(self._overlaps) > known:
            least = least_overlap(job.bounds[0], job.bounds[3], run.shortest, start, end) // size
            home, floor = self._mending.home(job), least * run.is_taken
            if (dates := home.placement) and home.mode == run.mode.id:
                at_home = max(min(dates[1], end) - max(dates[0], start), 0) // size
                floor += (at_home - least) * self._mending.stays[home.id]
            self._model.add(steps >= floor)
        return steps, size, top


def least_overlap(opens: int, closes: int, length: int, start: int, end: int) -> int:
    """Of a run inside a window, with the time from `start` to `end`."""
    return max(min(length, end - start, opens + length - start, end - closes + length), 0)


def _places(job: Job) -> tuple[str | None, ...]:
    """Its probe; and None, which stands for all the shared resources."""
    probe = job.experiment.probe
    return (probe, None) if any(run.mode.uses for run in job.runs) else (probe,)


def _count(flags: list[Any]) -> Figure:
    return Figure(cp_model.LinearExpr.sum(flags), len(flags))
