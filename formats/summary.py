"""The report as text for a terminal."""

from collections import Counter
from collections.abc import Iterator

from netlander.model.units import format_duration, printable
from netlander.workbench.assessment import Assessment
from netlander.workbench.findings.finding import Severity
from netlander.workbench.queries.margins import Margin, margins_of
from netlander.workbench.repair import remedies
from netlander.workbench.repair.diagnosis import CUT_SHORT
from netlander.workbench.verdicts import MEANING

_HEADINGS: dict[Severity, str] = {
    "conflict": "Conflicts",
    "risk": "Risks",
    "adjustment": "Adjustments",
    "advice": "Advice from the interval balances (an approximation)",
}
_MOST_LISTED = 20


def summarise(assessment: Assessment) -> str:
    """Only the sentences that are printed are built."""
    analysis, plan, counts = assessment.analysis, assessment.analysis.plan, assessment.findings.counts
    states = Counter(experiment.state for experiment in plan.experiments)
    lines = [
        plan.name,
        f"Horizon {format_duration(plan.horizon)}. Experiments: {states['placed']} placed, "
        f"{states['floating']} floating, {states['candidate']} not selected.",
        f"Verdict: {analysis.verdict}. {MEANING[analysis.verdict]}",
    ]
    if not assessment.is_finished:
        lines.append("The time limit stopped the deep rules. With more time they may find more.")
    lines.append("")
    for probe, verdict in zip(plan.probes, analysis.probe_verdicts, strict=True):
        lows = map(_lowest, margins_of(analysis, probe.id))
        lines.append("; ".join((f"{probe.id}: {verdict}", *lows)))
    for severity, heading in _HEADINGS.items():
        if counts[severity]:
            lines += ["", f"{heading}: {counts[severity]}"]
            lines += _conflicts(assessment) if severity == "conflict" else _others(assessment, severity)
    return "\n".join(map(printable, lines))


def _conflicts(assessment: Assessment) -> Iterator[str]:
    for conflict in assessment.conflicts:
        yield f"- {conflict.finding.message}"
        for repair in conflict.repairs[:3]:
            caveat = " Other conflicts remain." if repair.others_remain else ""
            yield f"    Repair: {repair.message}{caveat}"
    if assessment.analysis.has_more_conflicts:
        yield "  There may be more conflicts. Resolve these to see the rest."
    if any(conflict.is_cut_short for conflict in assessment.conflicts):
        yield f"  {CUT_SHORT}"


def _others(assessment: Assessment, severity: Severity) -> Iterator[str]:
    count = assessment.findings.counts[severity]
    known = assessment.remedies if severity == "risk" else {}
    for index in assessment.findings.worst_first(severity)[:_MOST_LISTED]:
        yield f"- {assessment.findings.message(severity, index)}"
        if index in known:
            yield from (f"    Remedy: {repair.message}" for repair in known[index].repairs[:2])
    if count > _MOST_LISTED:
        yield f"  and {count - _MOST_LISTED} more; `netlander check --json` lists them all."
    if any(each.is_cut_short for each in known.values()):
        yield f"  {remedies.CUT_SHORT}"


def _lowest(margin: Margin) -> str:
    supply = margin.supply
    return f"lowest {supply.id.named(supply.kind.title.lower())} {margin}"
