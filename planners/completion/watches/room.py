"""Has the solver make room for a watch that got no length, at no loss of priority."""

from collections.abc import Collection
from dataclasses import replace

from netlander.model.editing.edits import Edit
from netlander.model.plan import Link, Plan, Point
from netlander.planners.completion.goal import hourly_worth, length_of, worth
from netlander.planners.completion.search import Search
from netlander.planners.completion.watches.lengthening import new_runs
from netlander.planners.monitor import Monitor
from netlander.workbench.engine import Engine

_MOST_FREED = 60


def with_room(
    before: Plan, completion: Plan, task: int, least: int, watches: Collection[int], monitor: Monitor
) -> Plan | None:
    """A completion in which one watch lasts at least so long, and no other of the `watches` falls under that.

    The new runs nearest to its window may move.
    """
    runs = completion.experiments
    opens, closes = runs[task].window

    def distance(other: int) -> tuple[bool, int, bool]:
        start, end = runs[other].placement or (0, 0)
        return other != task, max(opens - end, start - closes, 0), runs[other].probe != runs[task].probe

    freed = sorted(new_runs(before, completion), key=distance)[:_MOST_FREED]
    lengths = {runs[each].id: min(length_of(runs[each]), least) for each in freed if each in watches}
    links = (
        Link(f"\0{name}", Point(name, "start"), Point(name, "end"), length)
        for name, length in (lengths | {runs[task].id: least}).items()
    )
    loose = Edit({each: replace(runs[each], start=None, end=None) for each in freed}).apply(completion)
    analysis = Engine(replace(loose, constraints=(*loose.constraints, *links))).analysis
    if analysis.is_infeasible:
        return None
    search = Search(analysis, "feasible", lambda _: None, least_hourly=hourly_worth(completion))
    search.run(monitor)
    if search.best and worth(search.best, "priority") >= worth(completion, "priority"):
        return replace(completion, experiments=search.best.experiments)
    return None
