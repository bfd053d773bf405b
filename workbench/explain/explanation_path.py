"""The parts of the distance graph that some chains of deductions run along."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from netlander.propagation.core.encoding import column_of, point_of, task_of
from netlander.propagation.core.reasons import Step
from netlander.propagation.network import Network
from netlander.propagation.rules import GIVEN

TaskBound = tuple[int, int]  # a task, and one of EST, LST, ECT and LCT


@dataclass
class ExplanationPath:
    """The tasks and arcs that a view highlights. `origins` are the given times that its chains start at."""

    tasks: dict[int, None] = field(default_factory=dict)
    lags: set[int] = field(default_factory=set)
    durations: set[int] = field(default_factory=set)
    orders: set[tuple[int, int]] = field(default_factory=set)  # (earlier point, later point), not by a link
    origins: dict[TaskBound, int] = field(default_factory=dict)

    def extended(self, network: Network, chains: Iterable[Iterable[Step]]) -> "ExplanationPath":
        """A copy that also has the steps of some chains."""
        explanation = ExplanationPath(
            dict(self.tasks), set(self.lags), set(self.durations), set(self.orders), dict(self.origins)
        )
        for step in (step for chain in chains for step in chain):
            explanation.tasks[step.task] = None
            if (lag := network.lag_in(step)) is not None:
                explanation.lags.add(lag)
            elif step.rule == GIVEN and not step.is_flag:
                explanation.origins[step.task, column_of(step.bound)] = step.time
            elif step.parent and task_of(step.parent[0]) == step.task:
                explanation.durations.add(step.task)
            elif step.parent:
                own, other = point_of(step.bound), point_of(step.parent[0])
                explanation.orders.add((own, other) if step.is_upper else (other, own))
        return explanation
