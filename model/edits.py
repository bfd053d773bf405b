"""An edit replaces parts of a plan, and gives the edit that takes it back."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from netlander.model.plan import Experiment, Link, Plan, Probe


@dataclass(frozen=True, slots=True)
class Edit:
    """`experiments` are keyed by their position in the plan. `None` leaves a part as it is."""

    experiments: Mapping[int, Experiment] = field(default_factory=dict)
    links: tuple[Link, ...] | None = None
    probes: tuple[Probe, ...] | None = None

    def changes(self, plan: Plan) -> bool:
        return (
            any(plan.experiments[index] != new for index, new in self.experiments.items())
            or self.links not in (None, plan.constraints)
            or self.probes not in (None, plan.probes)
        )

    def apply(self, plan: Plan) -> Plan:
        experiments = list(plan.experiments)
        for index, new in self.experiments.items():
            experiments[index] = new
        return replace(
            plan,
            experiments=tuple(experiments),
            constraints=plan.constraints if self.links is None else self.links,
            probes=plan.probes if self.probes is None else self.probes,
        )

    def inverse(self, before: Plan) -> "Edit":
        return Edit(
            {index: before.experiments[index] for index in self.experiments},
            None if self.links is None else before.constraints,
            None if self.probes is None else before.probes,
        )

    def then(self, later: "Edit") -> "Edit":
        return Edit(
            {**self.experiments, **later.experiments},
            self.links if later.links is None else later.links,
            self.probes if later.probes is None else later.probes,
        )
