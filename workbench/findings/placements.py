"""Words the conflicts among placed runs: overlaps on an instrument, and loads over a capacity."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from netlander.model.task_bounds import EST, LCT, end_of, start_of
from netlander.model.units import format_above, format_duration
from netlander.model.wording import counted, listed
from netlander.propagation.clashes import overloads
from netlander.propagation.core.resource_groups import FIRST_RIVAL, WHOLE, fits
from netlander.propagation.core.store import NONE
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.explanation_path import ExplanationPath
from netlander.workbench.explain.phrases import describe_capacity, describe_excess
from netlander.workbench.explain.rule_labels import describe_rivalry
from netlander.workbench.findings.finding import Brief, Finding

# A clash of up to this many runs is taken apart into its smallest conflicts.
MOST_TAKEN_APART = 4


class Clash(NamedTuple):
    """Placed `tasks`, by start date, that exceed the capacity `group`; or, with NONE, that are rivals."""

    group: int
    tasks: tuple[int, ...]


def clashes_by_place(analysis: Analysis) -> list[list[int]]:
    """The numbers of the network's clashes, for each instrument and capacity that has any."""
    clashes, sharing = analysis.clashes, analysis.network.sharing
    if not len(clashes.group):
        return []
    place, is_rivalry = clashes.group.copy(), clashes.group == NONE
    leaders = clashes.tasks[clashes.first[:-1][is_rivalry]]
    place[is_rivalry] = sharing.rival[sharing.task[leaders, FIRST_RIVAL], 0]
    return [np.flatnonzero(place == own).tolist() for own in np.unique(place).tolist()]


def clash_at(analysis: Analysis, number: int) -> Clash:
    clashes = analysis.clashes
    return Clash(clashes.group.item(number), tuple(clashes.tasks_of(number).tolist()))


def taken_apart(analysis: Analysis, clash: Clash) -> Iterator[Clash]:
    """The smallest sets of a small clash that conflict by themselves. A large clash stays whole."""
    if not 2 < len(clash.tasks) <= MOST_TAKEN_APART:
        yield clash
        return
    found: list[set[int]] = []
    for size in range(2, len(clash.tasks) + 1 if clash.group != NONE else 3):
        for tasks in combinations(clash.tasks, size):
            if not any(smaller <= {*tasks} for smaller in found) and _conflict(analysis, clash.group, tasks):
                found.append({*tasks})
                yield Clash(clash.group, tasks)


def _conflict(analysis: Analysis, group: int, tasks: Sequence[int]) -> bool:
    problem, (start, end) = analysis.problem, common_time(analysis, tasks)
    if start >= end:
        return False
    if group != NONE:
        capacity = problem.capacities[group]
        return not fits(sum(capacity.demand(problem.modes[task]) for task in tasks) / capacity.limit)
    if tasks[1] in problem.may_overlap.get(tasks[0], ()):
        return False
    one, other = (problem.modes[task] for task in tasks)
    return one.instrument == other.instrument or one.id in other.excludes or other.id in one.excludes


def common_time(analysis: Analysis, tasks: Sequence[int]) -> tuple[int, int]:
    """From the last start to the first end."""
    task_bounds = analysis.task_bounds
    return max(task_bounds.item(task, EST) for task in tasks), min(
        task_bounds.item(task, LCT) for task in tasks
    )


def _kind(analysis: Analysis, group: int) -> str:
    return "exclusion" if group == NONE else analysis.problem.capacities[group].kind


def _what(kind: str) -> str:
    return "Runs overlap" if kind == "exclusion" else describe_excess(kind)


def from_small_clash(analysis: Analysis, clash: Clash) -> Finding:
    """For runs that all overlap, and of which none can be left out."""
    problem, (start, end), users = analysis.problem, common_time(analysis, clash.tasks), sorted(clash.tasks)
    names = listed(map(problem.name, users))
    when = f"{format_duration(end - start)}, from {analysis.clock.span(start, end)}"
    if clash.group == NONE:
        message = f"{names} {describe_rivalry(analysis, *users)}, but overlap for {when}."
    else:
        capacity = problem.capacities[clash.group]
        load = format_above(sum(capacity.demand(problem.modes[task]) for task in users), capacity.limit)
        unit = " W" if capacity.kind == "bus" else ""
        message = f"{names} together need {load}{unit} for {when}: more than {describe_capacity(capacity)}."
    tasks, probe = clash.tasks[::-1], analysis.plan.experiments[clash.tasks[-1]].probe
    kind, explanation = _kind(analysis, clash.group), _path(analysis, clash.tasks)
    brief = Brief.of_time(probe, _what(kind), start, end - start)
    return Finding(
        kind, "conflict", message, tasks, probe, (start, end), (), explanation, end - start, brief=brief
    )


def path_of_clash(analysis: Analysis, task: int | None) -> ExplanationPath:
    """For the first overlap of a task, or with None of any task. Empty if there is none."""
    clashes = analysis.clashes
    rows = np.arange(len(clashes.tasks)) if task is None else np.flatnonzero(clashes.tasks == task)
    if not len(rows):
        return ExplanationPath()
    own, bounds = clashes.tasks[rows[0]], analysis.task_bounds
    tasks = clashes.tasks_of(clashes.first.searchsorted(rows[0], "right").item() - 1)
    meets = (bounds[tasks, EST] < bounds[own, LCT]) & (bounds[tasks, LCT] > bounds[own, EST]) & (tasks != own)
    return _path(analysis, tasks[(tasks == own) | (tasks == tasks[meets][0])].tolist())


def _path(analysis: Analysis, tasks: Sequence[int]) -> ExplanationPath:
    """The cycle in the distance graph: the last run would have to start after one that is still running."""
    *others, last = tasks
    first, task_bounds = (
        min(others, key=lambda task: analysis.task_bounds.item(task, LCT)),
        analysis.task_bounds,
    )
    origins = {(first, EST): task_bounds.item(first, EST), (last, LCT): task_bounds.item(last, LCT)}
    return ExplanationPath(
        {first: None, last: None}, set(), {first, last}, {(end_of(first), start_of(last))}, origins
    )


def from_large_clashes(analysis: Analysis, group: int, tasks: list[int]) -> Finding:
    """For many runs that clash on one instrument or capacity. The times are those of the excess."""
    problem, task_bounds, probe = (
        analysis.problem,
        analysis.task_bounds[tasks],
        analysis.plan.experiments[tasks[0]].probe,
    )
    demands = np.full(len(tasks), WHOLE)
    if group != NONE:
        capacity = problem.capacities[group]
        demands = np.array(
            [capacity.demand(problem.modes[task]) / capacity.limit * WHOLE for task in tasks], np.int64
        )
    since, until, _ = overloads(task_bounds[:, EST], task_bounds[:, LCT], demands)
    start, end = since.item(0), until.item(-1)
    if group != NONE:
        fault = f"together need more than {describe_capacity(problem.capacities[group])}"
    elif len(instruments := {problem.modes[task].instrument for task in tasks}) == 1:
        fault = f"need the {instruments.pop()} of {probe}, but overlap"
    else:
        fault = f"on {probe} overlap others that their modes exclude"
    places = 1 + np.count_nonzero(since[1:] > until[:-1])
    first, last = map(analysis.clock.format, (start, end))
    when = f"from {first} to {last}" if places == 1 else f"at times between {first} and {last}"
    message = f"{counted(len(tasks), 'run')} {fault} {when}: {listed(map(problem.name, tasks))}."
    kind = _kind(analysis, group)
    brief = Brief(probe, _what(kind), start, counted(len(tasks), "run"))
    return Finding(kind, "conflict", message, tuple(tasks), probe, (start, end), brief=brief)
