"""Completes a plan with CP-SAT. Each solution goes to the exact validator; one that fails teaches a cut.

Plans come from a cautious model, on a coarse grid and with a margin on each cut. Proofs and bounds come from
a lenient one, to the millisecond and with no margin, which every valid plan satisfies.
"""

import math
from collections.abc import Callable

from netlander.model.plan import Plan
from netlander.model.units import MINUTE
from netlander.planners import sat
from netlander.planners.completion.levels import Levels, nights
from netlander.planners.completion.schedule import Schedule, grid_of, worth_scale
from netlander.planners.completion.transitions import Transition
from netlander.planners.completion.wish import Objective
from netlander.planners.monitor import Monitor
from netlander.planners.stretches import shortfalls
from netlander.workbench.analysis import Analysis
from netlander.workbench.engine import Engine

_FIRST_MARGIN, _SHARE_FOR_BOUND = 0.01, 0.15


def worth(plan: Plan, objective: Objective) -> float:
    """Greater is better: the priority that is kept, or minus the end of the last experiment."""
    if objective == "priority":
        return math.fsum(e.priority for e in plan.experiments if e.selected)
    return (
        -max((e.placement[1] for e in plan.experiments if e.placement), default=0)
        if objective == "makespan"
        else 0
    )


class Search:
    """After `run`, with `is_proved`, there is no plan better than `best`; or none at all."""

    def __init__(self, analysis: Analysis, objective: Objective, found: Callable[[Plan], object]) -> None:
        self._analysis, self._objective, self._found, plan = analysis, objective, found, analysis.plan
        self.best: Plan | None = None
        self.bound, self.is_proved = math.inf, False
        self._stretches = nights(analysis)
        self._margins = [_FIRST_MARGIN] * len(self._stretches)
        self._transitions = [Transition(k, plan) for k in plan.constraints if not (k.is_plain or k.otherwise)]
        self._is_exact = not (analysis.problem.reservoirs or self._transitions)
        self._unit = grid_of(plan) if self._is_exact else math.gcd(grid_of(plan), MINUTE)
        self._dead_ends = 0

    def run(self, monitor: Monitor) -> None:
        needs_bound = not self._is_exact and self._objective != "feasible"
        plans = monitor.part(monitor.left * (1 - _SHARE_FOR_BOUND * needs_bound))
        while monitor.left and not self.is_proved:
            if plans.left:
                monitor.tell("Looking for a better plan" if self.best else "Looking for a plan")
                if not self._solve(plans, True) or self.is_proved:
                    continue
                self._margins, self._dead_ends = [margin / 8 for margin in self._margins], self._dead_ends + 1
                self._unit = self._unit if self._dead_ends < 3 else 1
            monitor.tell("Looking for a proof")
            self._solve(
                monitor.part(max(monitor.left / 3, 1)) if plans.left else monitor, False, bool(plans.left)
            )

    def take(self, plan: Plan) -> bool:
        """Whether the plan is valid."""
        analysis = Engine(plan).analysis
        if analysis.verdict != "valid":
            stretches = list(shortfalls(analysis))
            self._stretches += stretches
            self._margins += [_FIRST_MARGIN] * len(stretches)
            if not (sum(each.learn(plan) for each in self._transitions) or stretches):
                raise AssertionError("the solver's plan breaks a rule that its model has")
        elif self.best is None or worth(plan, self._objective) > worth(self.best, self._objective):
            self.best = plan
            self._found(plan)
        return analysis.verdict == "valid"

    def _solve(self, monitor: Monitor, is_cautious: bool, stops_at_fault: bool = True) -> bool:
        """Whether the model was searched to its end."""
        is_sure = self._is_exact or not is_cautious
        schedule = Schedule(self._analysis, self._objective, self._unit if is_cautious else 1)
        levels, model = Levels(schedule), schedule.model
        for stretch, margin in zip(self._stretches, self._margins, strict=True):
            levels.add(stretch, margin * is_cautious)
        for transition in self._transitions:
            transition.add_to(schedule, is_cautious)
        scale = worth_scale(schedule.plan) if self._objective == "priority" else 1 / schedule.unit
        if schedule.goal is not None:
            model.maximize(schedule.goal)
        if self.best:
            schedule.hint(self.best)
        ending = sat.solve(
            model, monitor, lambda values: self.take(schedule.result(values)) or not stops_at_fault
        )
        if is_sure and ending.has_solution and schedule.goal is not None:
            self.bound = min(self.bound, ending.bound / scale)
        if self.best:
            self.is_proved = (
                schedule.goal is None
                or round(worth(self.best, self._objective) * scale) >= self.bound * scale - 1e-6
            )
        else:
            self.is_proved = is_sure and ending.is_complete and not ending.has_solution
        return ending.is_complete
