"""Lists the findings of an analysis, gravest first. A sentence is only built when it is read."""

from collections.abc import Callable, Collection, Iterator, Sequence
from copy import copy
from functools import partial

import numpy as np

from netlander.model.arrays import Bools
from netlander.propagation.core.task_bounds import find_narrowed
from netlander.resources.balances.advice import advise
from netlander.resources.balances.balances import Balances
from netlander.resources.envelope.envelope import Shortfall
from netlander.workbench.analysis import Analysis
from netlander.workbench.findings import levels, relay, temporal
from netlander.workbench.findings.families import families
from netlander.workbench.findings.finding import Finding, Severity

Maker = Callable[[], Finding]


class Findings:
    """All the findings of one analysis, by severity. They are counted at once, and each is built when it is
    read.
    """

    def __init__(
        self,
        analysis: Analysis,
        balances: Sequence[tuple[str, Balances]] = (),
        first: Collection[int] = (),
        conflicts: Sequence[Finding] | None = None,
    ) -> None:
        """Advice is given for the (probe, balances) pairs. The adjustments of the `first` tasks lead.

        `conflicts`, once each has been reduced to its cause, stand for those of the analysis.
        """
        self._analysis = analysis
        is_adjusted = _adjusted_tasks(analysis)
        leading = [task for task in sorted(first) if is_adjusted[task]]
        is_adjusted[leading] = False
        self._adjusted = np.concatenate((np.array(leading, np.int64), np.flatnonzero(is_adjusted)))
        self._makers: dict[Severity, list[Maker]] = {
            "conflict": [family.finding for family in families(analysis)]
            if conflicts is None
            else [partial(copy, each) for each in conflicts],
            "advice": [
                partial(levels.from_advice, analysis, probe, sheet, advice)
                for probe, sheet in balances
                for advice in advise(sheet)
            ],
        }
        self._breaches = relay.breaches(analysis.plan)  # They are certain, so they lead the risks.
        self._risks = [envelope.risks for envelope in analysis.envelopes]
        self.counts: dict[Severity, int] = {
            "conflict": len(self._makers["conflict"]),
            "risk": len(self._breaches) + sum(map(len, self._risks)),
            "advice": len(self._makers["advice"]),
            "adjustment": len(self._adjusted),
        }
        self._made: dict[tuple[Severity, int], Finding] = {}
        self._worded: dict[int, str] = {}

    def get(self, severity: Severity, index: int) -> Finding:
        if (severity, index) not in self._made:
            self._made[severity, index] = self._make(severity, index)
        return self._made[severity, index]

    def message(self, severity: Severity, index: int) -> str:
        """A finding's sentence alone. For a risk that is quicker than listing its thousands of tasks."""
        if severity != "risk" or index < len(self._breaches):
            return self.get(severity, index).message
        if index not in self._worded:
            self._worded[index] = levels.describe_shortfall(self._analysis, *self._risk(index), False)
        return self._worded[index]

    def of(self, severity: Severity) -> Iterator[Finding]:
        return (self.get(severity, index) for index in range(self.counts[severity]))

    def __iter__(self) -> Iterator[Finding]:
        for severity in self.counts:
            yield from self.of(severity)

    def _make(self, severity: Severity, index: int) -> Finding:
        if severity == "adjustment":
            return temporal.adjustment(self._analysis, self._adjusted.item(index))
        if severity == "risk" and index < len(self._breaches):
            return self._breaches[index].finding(self._analysis.clock)
        if severity == "risk":
            return levels.from_shortfall(self._analysis, *self._risk(index), False)
        return self._makers[severity][index]()

    def _risk(self, index: int) -> tuple[int, Shortfall]:
        index -= len(self._breaches)
        for reservoir, risks in enumerate(self._risks):
            if index < len(risks):
                return reservoir, risks[index]
            index -= len(risks)
        raise IndexError(index)


def _adjusted_tasks(analysis: Analysis) -> Bools:
    """The floating tasks that have less room than they asked for."""
    network, problem = analysis.network, analysis.problem
    narrowed = np.empty(len(analysis.task_bounds), np.bool_)
    find_narrowed(analysis.task_bounds, network.store.given, problem.lengths, narrowed)
    for task, choice in problem.mode_choice.items():
        narrowed[task] |= not network.possible(choice).all()
    return narrowed & problem.is_floating
