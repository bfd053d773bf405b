"""The report as text for a terminal."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from netlander.formats.history import history_facts, measured_lines
from netlander.formats.spacecraft import facts_of, floors_in_words
from netlander.model.plan import Probe
from netlander.model.units import format_bits, format_duration, printable
from netlander.model.waivers import waiver_lines, waivers_of, with_waivers
from netlander.model.wording import listed
from netlander.workbench.analysis import Analysis
from netlander.workbench.assessment import Assessment
from netlander.workbench.explain import journeys
from netlander.workbench.findings.finding import Severity
from netlander.workbench.queries.delivery import deliveries_of, is_reported
from netlander.workbench.queries.margins import Margin, margins_of, tightest_of_each_kind
from netlander.workbench.queries.request_conditions import conditions_in_words
from netlander.workbench.queries.teams import MEASURES, team_accounts
from netlander.workbench.queries.zone_peaks import zone_peaks
from netlander.workbench.repair import remedies
from netlander.workbench.repair.diagnosis import CUT_SHORT
from netlander.workbench.verdicts import MEANING

_HEADINGS: dict[Severity, str] = {
    "conflict": "Conflicts",
    "risk": "Risks",
    "adjustment": "Adjustments",
    "advice": "Advice from the interval balances (an approximation)",
}
_MOST_LISTED, _MOST_NAMED = 20, 6


def summarise(assessment: Assessment, follows_data: bool = False) -> str:
    """Only the sentences that are printed are built."""
    analysis, plan, counts = assessment.analysis, assessment.analysis.plan, assessment.findings.counts
    states = Counter(experiment.state for experiment in plan.experiments)
    waivers = waivers_of(plan)
    lines = [
        plan.name,
        f"Horizon {format_duration(plan.horizon)}. Experiments: {states['placed']} placed, "
        f"{states['floating']} floating, {states['candidate']} not selected.",
        f"Verdict: {with_waivers(analysis.verdict, waivers)}. {MEANING[analysis.verdict]}",
        *waiver_lines(waivers),
    ]
    lines += (f"{name}: {words}" for name, words in history_facts(plan, analysis.clock))
    if not assessment.is_finished:
        lines.append("The time limit stopped the deep rules. With more time they may find more.")
    lines.append("")
    for probe, verdict in zip(plan.probes, analysis.probe_verdicts, strict=True):
        margins = margins_of(analysis, probe.id)
        lines.append("; ".join((f"{probe.id}: {verdict}", *map(_lowest, tightest_of_each_kind(margins)))))
        lines += (f"  {name}: {words}" for name, words in facts_of(plan, probe))
        lines += _zones(analysis, probe, margins)
        lines += (f"  {line}" for line in measured_lines(analysis, probe.id))
    lines += _conditions(analysis)
    lines += _delivery(analysis) if follows_data or is_reported(analysis) else ()
    lines += _teams(analysis)
    for severity, heading in _HEADINGS.items():
        if counts[severity]:
            lines += ["", f"{heading}: {counts[severity]}"]
            lines += _conflicts(assessment) if severity == "conflict" else _others(assessment, severity)
    return "\n".join(map(printable, lines))


def _conflicts(assessment: Assessment) -> Iterator[str]:
    for conflict in assessment.conflicts:
        yield f"- {conflict.finding.message}"
        if words := conflict.why_no_repair(assessment.analysis.plan):
            yield f"    {words}"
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
    if any(supply.floors) or supply.id.name:
        return f"lowest margin of {supply.noun} {margin}"
    return f"lowest {supply.kind.title.lower()} {margin}"


def _zones(analysis: Analysis, probe: Probe, margins: list[Margin]) -> Iterator[str]:
    """The fullest first."""
    by_id = {margin.supply.id: margin for margin in margins}
    for peak in zone_peaks(analysis.envelopes_of(probe.id).values()):
        supply = peak.envelope.supply
        parts = (
            f"capacity {format_bits(supply.full)}",
            f"peak {peak}",
            floors_in_words(*supply.floors, format_bits),
            f"margin {by_id[supply.id]}",
        )
        yield f"  Zone {peak.name}: {'; '.join(filter(None, parts))}"


def _teams(analysis: Analysis) -> list[str]:
    lines = []
    for account in team_accounts(analysis):
        share = f" (share {account.share_in_words})" if account.team else ""
        parts = (f"{each.title.lower()} {account.in_words(row)}" for row, each in enumerate(MEASURES))
        lines.append(f"- {account.title}{share}: {'; '.join(parts)}")
    return ["", "Teams: what each gets, of what it asked for", *lines] if lines else []


def _delivery(analysis: Analysis) -> list[str]:
    lines = [f"- {name}: {journeys.sentence(own)}" for name, own in deliveries_of(analysis.plan)]
    notes = (f"  {words}" for words in (journeys.MEANING, journeys.caveat(analysis.plan)) if words)
    return ["", "Data to Earth", *lines, *notes] if lines else ["", "Data to Earth: no probe has a memory."]


def _conditions(analysis: Analysis) -> list[str]:
    """Requests with the same conditions share a line."""
    names = defaultdict[str, list[str]](list)
    for experiment in analysis.plan.experiments:
        if words := conditions_in_words(analysis.problem.limits, experiment):
            names[words].append(experiment.id)
    lines = [f"- {words}: {listed(own, _MOST_NAMED)}" for words, own in names.items()]
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED:] = [f"  and {len(lines) - _MOST_LISTED} more; the PDF report lists them."]
    return ["", f"Requests with conditions: {sum(map(len, names.values()))}", *lines] if lines else []
