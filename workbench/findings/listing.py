"""Lists the findings of an analysis, gravest first. A sentence is only built when it is read."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import partial

import numpy as np

from netlander.model.arrays import Bools, Ints
from netlander.model.caching import cached
from netlander.propagation.core.task_bounds import find_narrowed
from netlander.resources.balances.advice import advise
from netlander.resources.balances.balances import Balances
from netlander.resources.envelope.envelope import Shortfall
from netlander.resources.reservoirs.battery import BATTERY
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.short_forms import short_time
from netlander.workbench.findings import levels, orbits, relay, temporal
from netlander.workbench.findings.families import families
from netlander.workbench.findings.finding import Brief, Finding, Severity

Maker = Callable[[], Finding]


class Findings:
    """All the findings of one analysis, by severity. They are counted at once, and each is built when it is
    read.
    """

    def __init__(
        self,
        analysis: Analysis,
        balances: Sequence[tuple[str, Balances]] = (),
        changed: Ints | None = None,
        conflicts: Sequence[Finding] | None = None,
    ) -> None:
        """Advice is given for the (probe, balances) pairs. The adjustments of the `changed` tasks lead.

        `conflicts`, once each has been reduced to its cause, stand for those of the analysis.
        """
        self._analysis = analysis
        is_adjusted = _adjusted_tasks(analysis)
        leading = np.zeros(0, np.int64) if changed is None else changed[is_adjusted[changed]]
        is_adjusted[leading] = False
        self._adjusted = np.concatenate((leading, np.flatnonzero(is_adjusted)))
        self.changed_count = len(leading)
        self._makers: dict[Severity, list[Maker]] = {
            "conflict": [family.finding for family in families(analysis)]
            if conflicts is None
            else [partial(copy, each) for each in conflicts],
            "advice": [
                partial(levels.from_advice, analysis, probe, sheet, advice)
                for probe, sheet in balances
                if not _is_refuted(analysis, sheet)
                for advice in advise(sheet)
            ],
        }
        # They are certain, so they lead the risks.
        self._breaches: list[orbits.Doubt | relay.Breach] = [
            *orbits.doubts(analysis.plan),
            *relay.breaches(analysis.plan),
        ]
        self._risks = [(index, risk) for index, each in enumerate(analysis.envelopes) for risk in each.risks]
        self.counts: dict[Severity, int] = {
            "conflict": len(self._makers["conflict"]),
            "risk": len(self._breaches) + len(self._risks),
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

    def brief(self, severity: Severity, index: int) -> Brief:
        """For a risk or an adjustment, this builds no sentence."""
        if severity == "adjustment":
            return temporal.brief_of_adjustment(self._analysis, self._adjusted.item(index))
        if severity == "risk" and index >= len(self._breaches):
            return levels.brief_of_shortfall(self._analysis, *self._risk(index), False)
        brief = self.get(severity, index).brief
        assert brief
        return brief

    def chief_task(self, severity: Severity, index: int) -> int | None:
        """The first of a finding's tasks."""
        if severity == "adjustment":
            return self._adjusted.item(index)
        if severity == "risk" and index >= len(self._breaches):
            reservoir, risk = self._risk(index)
            return levels.largest_user(self._analysis.envelopes[reservoir], risk)
        return next(iter(self.get(severity, index).tasks), None)

    def worst_first(self, severity: Severity) -> Sequence[int]:
        """The indices of one severity. Risks go by how much is missing, as a share of the capacity."""
        return self._ranked_risks if severity == "risk" else range(self.counts[severity])

    def headline(self) -> str:
        """The worst conflict or risk in one line, or "" if there is none."""
        severity: Severity = "conflict" if self.counts["conflict"] else "risk"
        if not self.counts[severity]:
            return ""
        brief, analysis = self.brief(severity, self.worst_first(severity)[0]), self._analysis
        words = f"{brief.what} at {short_time(analysis.clock, analysis.plan.horizon, brief.time)}"
        if brief.share:
            words += f", {brief.amount} short{' at worst' if severity == 'risk' else ''}"
        elif brief.amount:
            words += f" ({brief.amount})"
        return f"{brief.probe}: {words}" if brief.probe else words

    def dip_of(self, index: int) -> tuple[int, Shortfall] | None:
        """The reservoir and the dip of a risk. A broken relay rule has none."""
        return self._risk(index) if index >= len(self._breaches) else None

    def adjustment_of(self, task: int) -> int | None:
        return next(iter(np.flatnonzero(self._adjusted == task).tolist()), None)

    def nearest(self, severity: Severity, like: Brief) -> int | None:
        """The index of the finding that says the same of the same probe, at the nearest time."""
        briefs = enumerate(self.brief(severity, index) for index in range(self.counts[severity]))
        gaps = {
            index: (abs(each.time - like.time), each != like)
            for index, each in briefs
            if (each.probe, each.what) == (like.probe, like.what)
        }
        return min(gaps, key=gaps.__getitem__, default=None)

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
        return self._risks[index - len(self._breaches)]

    @cached
    def _ranked_risks(self) -> list[int]:
        envelopes, first = self._analysis.envelopes, len(self._breaches)
        shares = [levels.share_missing(envelopes[index], risk) for index, risk in self._risks]
        ranked = sorted(range(len(shares)), key=shares.__getitem__, reverse=True)
        return [*range(first), *(first + index for index in ranked)]


def _adjusted_tasks(analysis: Analysis) -> Bools:
    """The floating tasks that have less room than they asked for."""
    network, problem = analysis.network, analysis.problem
    narrowed = np.empty(len(analysis.task_bounds), np.bool_)
    find_narrowed(analysis.task_bounds, network.store.given, problem.lengths, narrowed)
    for task, choice in problem.mode_choice.items():
        narrowed[task] |= not network.possible(choice).all()
    return narrowed & problem.is_floating


def _is_refuted(analysis: Analysis, sheet: Balances) -> bool:
    """The balances charge each night's debt twice, so with a base load they fault a battery that is safe."""
    envelope = analysis.envelopes[analysis.problem.reservoir_index[sheet.reservoir]]
    power = envelope.supply.probe.power
    return sheet.reservoir.kind == BATTERY.key and bool(power and power.base_w) and envelope.is_safe
