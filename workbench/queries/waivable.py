"""The rules that could be waived: for some requests, or to get rid of a conflict."""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations, islice

from netlander.model.plan import Experiment
from netlander.model.waivers import Rule
from netlander.workbench.analysis import Analysis

_MOST_TASKS, _MOST_RIVALS = 20, 100


def rules_of(analysis: Analysis, tasks: Sequence[int]) -> list[Rule]:
    """Those among the tasks come first. A task alone has its exclusions with the nearest rivals."""
    plan, tasks = analysis.plan, tasks[-_MOST_TASKS:]
    runs = [plan.experiments[task] for task in tasks]
    names = {run.id for run in runs}
    links = [link for link in plan.links_in_force if link.experiments & names]
    pairs = combinations(tasks, 2) if len(tasks) != 1 else _with_others(analysis, tasks[0])
    exclusions = list(islice((pair for pair in pairs if _are_rivals(analysis, *pair)), _MOST_RIVALS))
    near = [pair for pair in exclusions if len(tasks) > 1 or _distance(analysis, *pair) < 0]
    return [
        *(Rule("link", (link.id,)) for link in links if link.experiments <= names),
        *(_exclusion(analysis, pair) for pair in near),
        *(Rule("window", (run.id,)) for run in runs if not run.waived_window),
        *(Rule("link", (link.id,)) for link in links if not link.experiments <= names),
        *(_exclusion(analysis, pair) for pair in exclusions if pair not in near),
    ]


def rules_behind(analysis: Analysis, tasks: Sequence[int], links: Collection[str]) -> list[Rule]:
    """Those that may have a part in a conflict of these tasks and links. What placed runs keep has none."""
    experiments, tasks = analysis.plan.experiments, sorted(tasks[:_MOST_TASKS])

    def may_meet(pair: tuple[int, int]) -> bool:
        return _distance(analysis, *pair) < 0 or not all(experiments[task].placement for task in pair)

    pairs = (pair for pair in combinations(tasks, 2) if _are_rivals(analysis, *pair) and may_meet(pair))
    return [
        *(Rule("link", (name,)) for name in links),
        *(_exclusion(analysis, pair) for pair in pairs),
        *(Rule("window", (experiments[t].id,)) for t in tasks if _binds(experiments[t], analysis)),
    ]


def _binds(run: Experiment, analysis: Analysis) -> bool:
    """Whether its windows keep it from its dates; or, if it has none, from any part of the plan."""
    start, end = run.placement or (0, analysis.plan.horizon)
    is_inside = all(
        any(opens <= start and end <= closes for opens, closes in spans)
        for spans in ([run.window], run.windows or [run.window])
    )
    return not (is_inside or run.waived_window or run.is_history(analysis.plan.now))


def _exclusion(analysis: Analysis, pair: tuple[int, int]) -> Rule:
    return Rule("overlap", tuple(map(analysis.problem.name, pair)))


def _with_others(analysis: Analysis, task: int) -> Iterator[tuple[int, int]]:
    others = (other for other in range(len(analysis.plan.experiments)) if other != task)
    return ((task, other) for other in sorted(others, key=lambda other: _distance(analysis, task, other)))


def _distance(analysis: Analysis, *pair: int) -> int:
    """Between their dates, or else their windows. It is negative where those overlap."""
    one, other = (run.placement or run.window for run in map(analysis.plan.experiments.__getitem__, pair))
    return max(one[0], other[0]) - min(one[1], other[1])


def _are_rivals(analysis: Analysis, one: int, other: int) -> bool:
    problem = analysis.problem
    if problem.probe_of[one] != problem.probe_of[other] or other in problem.may_overlap.get(one, ()):
        return False
    ours, theirs = ([option.mode for option in problem.options[task]] for task in (one, other))
    return any(
        a.instrument == b.instrument or a.id in b.excludes or b.id in a.excludes for a in ours for b in theirs
    )
