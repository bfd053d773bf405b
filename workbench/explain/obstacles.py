"""Names what a placement has run into, in a few words."""

from netlander.model.wording import listed
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.limits import limits_at_fault
from netlander.workbench.explain.phrases import describe_capacity
from netlander.workbench.explain.rule_labels import source_of_rivalry


def obstacle_in(analysis: Analysis, task: int) -> str | None:
    """The cause of the conflict that placing `task` has made, as a noun phrase. None if there is none."""
    if not analysis.is_infeasible:
        return None
    problem, clashes = analysis.problem, analysis.clashes
    for owner, (fault, *_) in analysis.faults.items():
        if fault.capacity:
            return describe_capacity(fault.capacity)
        if fault.is_by_limits:
            return f"{listed(map(str, limits_at_fault(analysis, owner)))} of {problem.name(owner)}"
        return f"the {fault.kind} of {problem.name(owner)}"
    if len(clashes.group):
        if (group := clashes.group.item(0)) >= 0:
            return describe_capacity(problem.capacities[group])
        first, second = sorted(clashes.tasks_of(0).tolist()[:2], key=lambda other: other != task)
        rivalry = source_of_rivalry(analysis, first, second)
        return rivalry if first == task else f"{problem.name(first)} {rivalry}"
    reservoirs = {index for index, envelope in enumerate(analysis.envelopes) if envelope.is_short}
    reservoirs = reservoirs.union(*(refutation.causes.reservoirs for refutation in analysis.refutations))
    if reservoirs and not analysis.failures:
        stores = (problem.reservoirs[index] for index in sorted(reservoirs))
        return listed(f"the {each.supply.noun} of {each.probe}" for each in stores)
    if lags := sorted(analysis.lags_in_conflict):
        return listed(f"link {problem.links[lag].id}" for lag in lags)
    others = sorted(analysis.tasks_in_conflict - {task})
    return f"the room needed by {listed(map(problem.name, others or [task]))}"


def not_placed(name: str, obstacle: str | None) -> str:
    return f"{name} is not placed: every date that was tried is stopped by {obstacle}."
