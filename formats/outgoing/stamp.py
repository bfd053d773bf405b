"""What every export says about the plan that it came from."""

from itertools import accumulate
from typing import NamedTuple

from netlander.model.plan_file import content_hash
from netlander.model.times.clock import Clock
from netlander.model.units import printable
from netlander.model.waivers import Waiver, waiver_lines, waivers_of, with_waivers
from netlander.workbench.analysis import Analysis
from netlander.workbench.findings import relay

UNNAMED = "Unnamed plan"
_MOST_LETTERS = 1000  # of waivers, in a field that every record repeats


class Stamp(NamedTuple):
    """What an export says of its source: the plan, its hash, its verdict, waivers and broken relay rules."""

    plan: str
    plan_hash: str
    verdict: str  # as in "valid, with 2 waivers"
    breaches: tuple[relay.Breach, ...]
    clock: Clock
    waivers: tuple[Waiver, ...] = ()

    @staticmethod
    def of(analysis: Analysis) -> "Stamp":
        plan, waivers = analysis.plan, tuple(waivers_of(analysis.plan))
        verdict = with_waivers(analysis.verdict, waivers)
        return Stamp(plan.name, content_hash(plan), verdict, relay.breaches(plan), Clock(plan.epoch), waivers)

    def fields(self) -> dict[str, str]:
        """Short enough to go into every record of a file that has no place for the plan as a whole."""
        fields = {"plan": self.plan, "plan_hash": self.plan_hash, "verdict": self.verdict}
        if self.breaches:
            lead = relay.tally(self.breaches) + (". The first" if len(self.breaches) > 1 else "")
            fields["relay_warning"] = f"{lead}: {self.breaches[0].message(self.clock)}"
        if self.waivers:
            fields["waivers"] = " | ".join(waiver_lines(self.waivers, self.waivers_in_field))
        return fields

    @property
    def waivers_in_field(self) -> int:
        """How many of them `fields` has room for."""
        lengths = accumulate(len(str(each)) for each in self.waivers)
        return sum(length <= _MOST_LETTERS for length in lengths)

    def waiver_lines(self) -> list[str]:
        """Every waiver with its reason, on one line each."""
        return list(map(printable, waiver_lines(self.waivers)))

    def warnings(self) -> list[str]:
        """Every broken relay rule, on one line each."""
        return [printable(breach.message(self.clock)) for breach in self.breaches]

    def __str__(self) -> str:
        warning = f", {relay.tally(self.breaches)}" if self.breaches else ""
        return f"{printable(self.plan) or UNNAMED}, {self.plan_hash}, verdict {self.verdict}{warning}"
