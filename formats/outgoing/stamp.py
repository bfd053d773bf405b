"""What every export says about the plan that it came from."""

from typing import NamedTuple

from netlander.model.plan_file import content_hash
from netlander.model.units import printable
from netlander.model.wording import counted
from netlander.workbench.analysis import Analysis


class Stamp(NamedTuple):
    plan: str
    plan_hash: str
    verdict: str

    @staticmethod
    def of(analysis: Analysis) -> "Stamp":
        return Stamp(analysis.plan.name, content_hash(analysis.plan), analysis.verdict)

    def __str__(self) -> str:
        return f"{printable(self.plan)}, {self.plan_hash}, verdict {self.verdict}"


def undated(analysis: Analysis) -> list[str]:
    """A note for the formats that only hold what has dates."""
    count = int(analysis.problem.is_floating.sum())
    return [f"Left out, having no dates yet: {counted(count, 'floating experiment')}."] * bool(count)
