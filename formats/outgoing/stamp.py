"""What every export says about the plan that it came from."""

from typing import NamedTuple

from netlander.model.plan_file import content_hash
from netlander.model.times.clock import Clock
from netlander.model.units import printable
from netlander.workbench.analysis import Analysis
from netlander.workbench.findings import relay

UNNAMED = "Unnamed plan"


class Stamp(NamedTuple):
    """What an export says of its source: the plan, its hash, its verdict and any broken relay rules."""

    plan: str
    plan_hash: str
    verdict: str
    breaches: tuple[relay.Breach, ...]
    clock: Clock

    @staticmethod
    def of(analysis: Analysis) -> "Stamp":
        plan = analysis.plan
        return Stamp(plan.name, content_hash(plan), analysis.verdict, relay.breaches(plan), Clock(plan.epoch))

    def fields(self) -> dict[str, str]:
        """Short enough to go into every record of a file that has no place for the plan as a whole."""
        fields = {"plan": self.plan, "plan_hash": self.plan_hash, "verdict": self.verdict}
        if self.breaches:
            lead = relay.tally(self.breaches) + (". The first" if len(self.breaches) > 1 else "")
            fields["relay_warning"] = f"{lead}: {self.breaches[0].message(self.clock)}"
        return fields

    def warnings(self) -> list[str]:
        """Every broken relay rule, on one line each."""
        return [printable(breach.message(self.clock)) for breach in self.breaches]

    def __str__(self) -> str:
        warning = f", {relay.tally(self.breaches)}" if self.breaches else ""
        return f"{printable(self.plan) or UNNAMED}, {self.plan_hash}, verdict {self.verdict}{warning}"
