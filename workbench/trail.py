"""The parts of the distance graph that some chains of deductions run along."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from netlander.propagation.network import Network
from netlander.propagation.reasons import Step
from netlander.propagation.store import GIVEN


@dataclass
class Trail:
    tasks: dict[int, None] = field(default_factory=dict)
    gaps: set[int] = field(default_factory=set)
    durations: set[int] = field(default_factory=set)
    orders: set[tuple[int, int]] = field(default_factory=set)  # (earlier point, later point), by sharing
    origins: dict[int, int] = field(
        default_factory=dict
    )  # the given time of each bound that a chain starts at

    def extended(self, network: Network, chains: Iterable[Iterable[Step]]) -> "Trail":
        trail = Trail(
            dict(self.tasks), set(self.gaps), set(self.durations), set(self.orders), dict(self.origins)
        )
        for step in (step for chain in chains for step in chain):
            trail.tasks[step.task] = None
            if (gap := network.gap_in(step)) is not None:
                trail.gaps.add(gap)
            elif step.rule == GIVEN and not step.is_flag:
                trail.origins[step.bound] = step.time
            elif step.parent and step.parent[0] >> 2 == step.task:
                trail.durations.add(step.task)
            elif step.parent:
                own, other = step.bound >> 1, step.parent[0] >> 1
                trail.orders.add((own, other) if step.is_upper else (other, own))
        return trail
