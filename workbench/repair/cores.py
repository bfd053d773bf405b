"""Reduces a conflict to an irreducible set of requests, placements and links, by deletion (Chinneck)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from netlander.model.editing.edits import Edit
from netlander.model.plan import Experiment, Plan
from netlander.resources.reservoirs.registry import limited_by
from netlander.workbench.analysis import Analysis
from netlander.workbench.engine import Engine
from netlander.workbench.findings.finding import Finding
from netlander.workbench.repair.budget import Budget, work_of

# Gives the analysis at the effort in use, or None once there is no time for it.
Prover = Callable[[Analysis], Analysis | None]
_Item = tuple[str, str]
# With less of a budget, the search would end before it had taken anything away.
_LEAST_WORK_A_TASK = 1000


@dataclass(frozen=True)
class Core:
    """Requests, placements and links that together cause a conflict.

    With `is_irreducible`, the rules no longer find the conflict once any one of them is taken away.
    """

    requests: tuple[str, ...]
    placements: tuple[str, ...]
    links: tuple[str, ...]
    is_irreducible: bool


def unreduced_core(analysis: Analysis, finding: Finding) -> Core:
    """All that the finding rests on."""
    causes, problem = finding.causes(), analysis.problem
    experiments = [analysis.plan.experiments[task] for task in sorted(causes.tasks)]
    return Core(
        tuple(experiment.id for experiment in experiments),
        tuple(experiment.id for experiment in experiments if experiment.placement),
        tuple(problem.links[lag].id for lag in sorted(causes.lags)),
        False,
    )


def find_core(
    analysis: Analysis, finding: Finding, prove: Prover, budget: Budget
) -> tuple[Core, Analysis | None]:
    """The core, as far as the budget reduces it; and its analysis, if that shows the conflict."""
    causes, problem, plan = finding.causes(), analysis.problem, analysis.plan
    if not budget.allows(_LEAST_WORK_A_TASK * len(causes.tasks)):
        return unreduced_core(analysis, finding), None
    # Those that the finding names first are the last to be doubted.
    tasks = list(dict.fromkeys((*finding.tasks, *sorted(causes.tasks))))[::-1]
    experiments = tuple(plan.experiments[task] for task in sorted(tasks))
    links = tuple(problem.links[lag] for lag in sorted(causes.lags))
    probes = {finding.probe, *(experiment.probe for experiment in experiments)}
    # A reservoir only takes part if it did in the conflict, or the core could drift to another one.
    limits = {problem.reservoirs[index].id for index in causes.reservoirs}
    own = tuple(limited_by(probe, limits) for probe in plan.probes if probe.id in probes)
    part = replace(plan, experiments=experiments, constraints=links, probes=own)
    kept: list[_Item] = [("link", link.id) for link in links]
    kept += [("request", problem.name(task)) for task in tasks]
    kept += [("placement", problem.name(task)) for task in tasks if _can_float(plan.experiments[task], plan)]
    engine, is_complete = Engine(part, analysis.clock), True
    last: Analysis | None = None

    def still_conflicts(items: list[_Item]) -> bool:
        nonlocal is_complete, last
        engine.apply(edit := Edit.between(engine.plan, _with_only(part, set(items))))
        budget.charge(work_of(engine.analysis, len(edit.experiments)) + 10 * len(experiments))
        last = prove(engine.analysis)
        is_complete &= last is not None and (last.is_finished or last.is_infeasible)
        return last is not None and last.is_infeasible

    size = len(kept) // 2 or 1 if still_conflicts(kept) else 0
    is_complete &= size > 0
    while size:
        before, first = len(kept), 0
        while first < len(kept):
            if not budget.allows():
                size, is_complete = 0, False
                break
            rest = kept[:first] + kept[first + size :]
            kept, first = (rest, first) if still_conflicts(rest) else (kept, first + size)
        size = 1 if size == 1 and len(kept) < before else size // 2
    final = _with_only(part, set(kept))
    selected = [experiment for experiment in final.experiments if experiment.selected]
    is_proved, names = still_conflicts(kept), {experiment.id for experiment in selected}
    core = Core(
        tuple(experiment.id for experiment in selected),
        tuple(experiment.id for experiment in selected if experiment.placement),
        tuple(link.id for link in final.constraints if link.experiments <= names),
        is_complete,
    )
    return core, last if is_proved else None


def _can_float(experiment: Experiment, plan: Plan) -> bool:
    """Without its dates, a run that has started would have to come after now, which is no relaxation."""
    return experiment.placement is not None and not experiment.has_started(plan.now)


def _with_only(plan: Plan, items: set[_Item]) -> Plan:
    experiments = []
    for experiment in plan.experiments:
        if ("request", experiment.id) not in items:
            experiment = replace(experiment, selected=False)
        elif _can_float(experiment, plan) and ("placement", experiment.id) not in items:
            experiment = replace(experiment, start=None, end=None)
        experiments.append(experiment)
    links = tuple(link for link in plan.constraints if ("link", link.id) in items)
    return replace(plan, experiments=tuple(experiments), constraints=links)
