"""Names the conditions, local times and separate windows that keep a request from some dates."""

from netlander.model.task_bounds import SHORTEST
from netlander.model.units import format_duration
from netlander.model.wording import listed
from netlander.resources.conditions.spans import within
from netlander.resources.conditions.windows import Limit
from netlander.workbench.analysis import Analysis


def limits_of(analysis: Analysis, task: int) -> list[Limit]:
    """In any of its modes."""
    problem, experiment = analysis.problem, analysis.plan.experiments[task]
    own = (problem.limits.limits(experiment, option.mode.id) for option in problem.options[task])
    return list(dict.fromkeys(limit for limits in own for limit in limits))


def limits_against(analysis: Analysis, task: int, time: int, is_end: bool = False) -> str:
    """Those that forbid its shortest run from starting, or else ending, at a time."""
    length = analysis.task_bounds.item(task, SHORTEST)
    start = time - length if is_end else time
    broken = analysis.problem.limits.against(analysis.plan.experiments[task], start, start + length)
    return listed(map(str, broken or limits_of(analysis, task)))


def limits_at_fault(analysis: Analysis, task: int, mode: str | None = None) -> list[Limit]:
    """Those that a placed run breaks. For any other: those that alone leave it no room, or else all."""
    problem, experiment = analysis.problem, analysis.plan.experiments[task]
    if experiment.placement:
        return problem.limits.against(experiment, *experiment.placement)
    limits = list(problem.limits.limits(experiment, mode)) if mode else limits_of(analysis, task)
    shortest, window = problem.durations(task)[0], problem.window(task)

    def leaves_room(limit: Limit) -> bool:
        spans = within(problem.limits.cover(experiment.probe, (limit,)), *window)
        return any(end - start >= shortest for start, end in spans)

    return [limit for limit in limits if not leaves_room(limit)] or limits


def describe_breach(analysis: Analysis, task: int) -> str:
    """A sentence for a request that its limits put at fault."""
    experiment, limits = analysis.plan.experiments[task], limits_at_fault(analysis, task)
    name, words = experiment.id, listed(map(str, limits))
    if experiment.placement:
        fault = "fits in none of its windows" if all(each.windows for each in limits) else f"breaks {words}"
        message = f"{name}, placed from {analysis.clock.span(*experiment.placement)}, {fault}."
    else:
        need, window = analysis.problem.durations(task)[0], analysis.problem.window(task)
        message = (
            f"{name} needs {format_duration(need)}, but under {words} no stretch of its window "
            f"({analysis.clock.span(*window)}) is long enough."
        )
    return " ".join(
        [message, *filter(None, (_never_holds(analysis, experiment.probe, each) for each in limits))]
    )


def _never_holds(analysis: Analysis, probe: str, limit: Limit) -> str:
    if limit.kind not in ("during", "local time") or analysis.problem.limits.cover(probe, (limit,)):
        return ""
    if limit.kind == "local time":
        return f"{probe} has no site, and so no local time."
    return f'"{limit.condition}" never holds on {probe}.'
