"""Keeps a completion on the plan's time grid, where that costs nothing.

A run is on the grid if it starts on it, and either ends on it or has no duration that would.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from netlander.model.editing.edits import Edit
from netlander.model.plan import Experiment, Plan
from netlander.model.times.grid import ceil_to, floor_to, grid_and_finer, grid_length
from netlander.planners.completion.goal import length_of
from netlander.planners.completion.schedule import Schedule
from netlander.planners.monitor import Monitor
from netlander.workbench.engine import Engine

_Test = Callable[[Experiment, int, int], bool]  # of a run, and a new start and end for it


def off_grid(before: Plan, after: Plan, grid: int) -> list[int]:
    """The tasks that a completion has dated off a grid."""
    durations, found = {mode.id: mode.duration for mode in after.modes}, []
    for task, (old, new) in enumerate(zip(before.experiments, after.experiments, strict=True)):
        if (dates := new.placement) and not old.placement:
            least = grid_length(*(new.duration or durations[new.mode]), grid)
            is_end_right = dates[1] - dates[0] == least if least % grid else not dates[1] % grid
            if dates[0] % grid or not is_end_right:
                found.append(task)
    return found


def keep_to_grid(schedule: Schedule, is_optional: bool) -> list[Any]:
    """Put each job on the grid, if its bounds have a date there. The schedule's unit must divide the grid.

    If that `is_optional`, it holds only under a literal for each job, and these are given.
    """
    model, grid, unit, flags = schedule.model, schedule.plan.time_grid, schedule.unit, []

    def on_grid(time: Any, first: int, last: int, *literals: Any) -> None:
        if (low := -(-first // grid)) <= (high := last // grid):
            schedule.require(time == model.new_int_var(low, high, "") * (grid // unit), *literals)

    for job in schedule.jobs.values():
        if job.experiment.placement:
            continue
        flags.append(flag := model.new_bool_var("") if is_optional else True)
        on_grid(job.start, *job.bounds[:2], flag)
        for run in job.runs:
            if run.shortest == run.longest:
                continue
            if grid_length(run.shortest, run.longest, grid) % grid:
                schedule.require(job.length * unit == run.shortest, flag, run.is_taken)
            else:
                on_grid(job.end, *job.bounds[2:], flag, run.is_taken)
    return flags


def snapped(
    before: Plan, completion: Plan, monitor: Monitor, latest: int | None = None, keeps_value: bool = False
) -> Plan:
    """A valid completion with its runs moved to the grid dates next to them, wherever it stays valid.

    What cannot reach the plan's grid is tried on whole seconds. No run is made to end after `latest`.
    If it `keeps_value`, none is given a length at which it earns less.
    """
    if not (off_grid(before, completion, completion.time_grid) and monitor.left):
        return completion
    engine, last = Engine(completion), completion.horizon if latest is None else latest

    def is_no_loss(own: Experiment, start: int, end: int) -> bool:
        return end <= last and not (keeps_value and own.value_per_hour * (end - start - length_of(own)) < 0)

    for grid in grid_and_finer(completion.time_grid):
        settled = None
        while grid > 1 and settled is not engine.plan and monitor.left:
            settled = _snap_all(engine, before, grid, is_no_loss, monitor)
    return engine.plan


def _snap_all(engine: Engine, before: Plan, grid: int, is_no_loss: _Test, monitor: Monitor) -> Plan | None:
    """One pass forwards and one backwards, since a run that moves makes room. The plan, if none moved."""
    together, has_moved = defaultdict[object, list[int]](list), False
    plan = engine.plan
    strays = set(off_grid(before, plan, grid)) & set(off_grid(before, plan, plan.time_grid))
    for task in sorted(strays, key=lambda task: plan.experiments[task].placement or ()):
        own = plan.experiments[task]
        together[own.group or task, own.placement].append(task)
    waiting = list(together.values())
    for _ in range(2):
        left = [unit for unit in waiting if not (monitor.left and _snap(engine, unit, grid, is_no_loss))]
        has_moved, waiting = has_moved or len(left) < len(waiting), left[::-1]
    return None if has_moved and waiting else engine.plan


def _snap(engine: Engine, unit: list[int], grid: int, is_no_loss: _Test) -> bool:
    """Move some runs that have the same dates, if the plan stays valid."""
    plan = engine.plan
    for start, end in _dates_near(engine, unit[0], grid):
        if all(is_no_loss(plan.experiments[task], start, end) for task in unit):
            engine.apply(Edit({task: replace(plan.experiments[task], start=start, end=end) for task in unit}))
            if engine.analysis.verdict == "valid":
                return True
    engine.apply(Edit({task: plan.experiments[task] for task in unit}))
    return False


def _dates_near(engine: Engine, task: int, grid: int) -> Iterator[tuple[int, int]]:
    own, (shortest, longest) = engine.plan.experiments[task], engine.problem.durations(task)
    start, end = own.placement or (0, 0)
    least = grid_length(shortest, longest, grid)
    starts, ends = ((floor_to(time, grid), ceil_to(time, grid)) for time in (start, end))
    dates = [*(() if least % grid else product(starts, ends)), *((each, each + least) for each in starts)]
    for new in dict.fromkeys(dates):
        if shortest <= new[1] - new[0] <= longest and new != (start, end):
            yield new
