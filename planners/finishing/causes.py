"""Says why a plan cannot be finished."""

from netlander.model.task_bounds import EST, LCT
from netlander.model.wording import listed
from netlander.planners.completion.search import Search
from netlander.planners.finishing.answer import Answer
from netlander.planners.finishing.mending import part_of
from netlander.planners.monitor import Monitor
from netlander.workbench.analysis import Analysis
from netlander.workbench.engine import Engine
from netlander.workbench.findings.listing import Findings

_SECONDS_A_QUESTION = 0.5


def by_conflict(analysis: Analysis) -> Answer:
    finding = Findings(analysis).get("conflict", 0)
    return Answer("no", None, finding.message, tuple(map(analysis.problem.name, finding.tasks)))


def by_search(live: Analysis, tasks: set[int]) -> Answer:
    """For floating tasks that the solver has shown to have no dates together."""
    ordered = sorted(tasks, key=lambda task: live.task_bounds.item(task, EST))
    names, bounds = tuple(map(live.problem.name, ordered)), live.task_bounds[ordered]
    when = live.clock.span(bounds[:, EST].min().item(), bounds[:, LCT].max().item())
    verb = "fits nowhere" if len(names) == 1 else "cannot all get dates"
    return Answer("no", None, f"{listed(names, 6)} {verb} from {when}, given the rest of the plan.", names)


def is_refuted(live: Analysis, tasks: set[int], monitor: Monitor) -> bool:
    """Whether these floating tasks are proved to have no dates, even with all others that float left out."""
    part = Engine(part_of(live, tasks)).analysis
    if part.verdict in ("infeasible", "valid"):
        return part.is_infeasible
    search = Search(part, "feasible", lambda _: None, most_workers=1, minds_grid=False)
    search.run(monitor)
    return search.is_proved and not search.best


def fewest(live: Analysis, tasks: set[int], monitor: Monitor) -> set[int]:
    """Drops ever smaller runs of tasks, in time order, for as long as the rest stays refuted."""
    kept = sorted(tasks, key=lambda task: live.task_bounds.item(task, EST))
    size = len(kept)
    while size > 1 and monitor.left:
        size, at = (size + 1) // 2, 0
        while at < len(kept) and monitor.left:
            rest = kept[:at] + kept[at + size :]
            if rest and is_refuted(live, set(rest), monitor.part(_SECONDS_A_QUESTION)):
                kept = rest
            else:
                at += size
    return set(kept)
