"""The first page: what the plan is, whether it works, how near it comes to its limits, and who signs it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from netlander.formats.history import history_facts
from netlander.formats.outgoing.stamp import UNNAMED, Stamp
from netlander.formats.spacecraft import floors_in_words
from netlander.gui.exchange.report.delivery import write_delivery
from netlander.gui.exchange.report.flow import Cell, Column, Flow, Marked
from netlander.gui.exchange.report.pages import BODY, HEADING, HEIGHT, NOTE, TITLE, WIDTH, Style, Text
from netlander.gui.exchange.report.teams import write_teams
from netlander.gui.painting.theme import LIGHT
from netlander.model.plan import Probe
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import format_duration, format_share, format_utc
from netlander.model.wording import counted
from netlander.workbench.analysis import Analysis
from netlander.workbench.findings import relay
from netlander.workbench.findings.levels import to_the_second
from netlander.workbench.findings.listing import Findings
from netlander.workbench.queries.delivery import is_reported
from netlander.workbench.queries.margins import Low, Margin, margins_of, tightest_of_each_kind
from netlander.workbench.verdicts import MEANING

_SIGNATURES, _MOST_LISTED = 84, 200
_SYSTEMS = {
    TimeSystem.ELAPSED: "Time elapsed since the epoch",
    TimeSystem.UTC: "UTC",
    TimeSystem.DAY_OF_YEAR: "UTC, by day of the year",
    TimeSystem.MEAN_SOLAR: "Local mean solar time (LMST) of {}. A probe's own pages are in its own",
    TimeSystem.TRUE_SOLAR: "Local true solar time (LTST) of {}. A probe's own pages are in its own",
}
_MARGINS = (
    *map(Column, ("Probe", "Verdict", "Store", "Capacity", "Floors", "Lowest at best", "When")),
    *map(Column, ("Lowest at worst", "When", "Contact time")),
    Column("Page", True),
)
_FLOORS = _MARGINS.index(Column("Floors"))


def write_summary(
    flow: Flow, analysis: Analysis, first_pages: Sequence[int], omissions: Sequence[str]
) -> None:
    """`first_pages` has the page on which each probe begins, and `omissions` what their pages leave out."""
    _write_signatures(flow)
    stamp, findings = Stamp.of(analysis), Findings(analysis)
    flow.paragraph(analysis.plan.name or UNNAMED, TITLE)
    verdict = Style(HEADING.size, True, LIGHT.colour_of(analysis.verdict))
    flow.paragraph(f"Verdict: {stamp.verdict}. {MEANING[analysis.verdict]}", verdict)
    if stamp.breaches:
        warning = f"Warning: {relay.tally(stamp.breaches)}, which the verdict does not cover. See the risks."
        flow.paragraph(warning, Style(BODY.size, True, LIGHT.risk))
    if (rest := findings.counts["risk"] - len(stamp.breaches) - _MOST_LISTED) > 0:
        omissions = [*omissions, f"The findings lack {counted(rest, 'smaller risk')}."]
    for name, words in _facts(analysis, stamp, findings, omissions):
        flow.fact(name, words)
    if stamp.waivers:
        waived: list[list[Cell]] = [[str(each.rule), each.reason] for each in stamp.waivers]
        flow.table("Waivers that the verdict rests on", (Column("Rule set aside"), Column("Reason")), waived)
    if first_pages:
        rows = [row for index, page in enumerate(first_pages) for row in _margin_rows(analysis, index, page)]
        columns = list(_MARGINS)
        if any(row[_FLOORS] for row in rows):
            words = "A margin is the lowest level less its floor, also as a share of what can be used."
        else:
            words = "A margin is the least that is left, also as a share of the capacity."
            del columns[_FLOORS]
            for row in rows:
                del row[_FLOORS]
        words += " Under 0, it is missing."
        if any(probe.memory and probe.memory.zones for probe in analysis.plan.probes):
            words += " Of zones, the tightest is given; the probe's pages have all."
        if analysis.is_floating.any():
            words += " Best and worst are bounds over the dates still to be chosen."
        flow.table("Margins", columns, rows, words)
    write_teams(flow, analysis)
    if is_reported(analysis):
        write_delivery(flow, analysis.plan)
    _write_findings(flow, analysis, findings)


def _write_signatures(flow: Flow) -> None:
    """At the foot of the first page, however much else there is."""
    flow.bottom, page, half = HEIGHT - _SIGNATURES, flow.page, WIDTH / 2
    page.fills.append(((0, flow.bottom + 8, WIDTH, 1), LIGHT.text))
    for left, role in ((0, "Prepared by"), (half + 15, "Approved by")):
        page.texts.append(Text(left, flow.bottom + 14, role, Style(BODY.size, True)))
        for name, offset, width in (("Name", 0, 205), ("Signature", 220, 235), ("Date", 470, 115)):
            page.fills.append(((left + offset, HEIGHT - 20, width, 0.7), LIGHT.muted))
            page.texts.append(Text(left + offset, HEIGHT - 18, name, NOTE))


def _facts(
    analysis: Analysis, stamp: Stamp, findings: Findings, omissions: Sequence[str]
) -> Iterator[tuple[str, str]]:
    plan, counts = analysis.plan, findings.counts
    states = Counter(experiment.state for experiment in plan.experiments)
    yield "Content hash", stamp.plan_hash
    yield "Epoch", format_utc(plan.epoch)
    yield "Horizon", f"{format_duration(plan.horizon)}, until {format_utc(plan.epoch, plan.horizon)}"
    yield from history_facts(plan, analysis.clock)
    yield "Time system", _SYSTEMS[analysis.clock.system].format(analysis.clock.probe)
    yield (
        "Contents",
        f"{counted(len(plan.probes), 'probe')}, {counted(len(plan.constraints), 'link')} and "
        f"{counted(len(plan.experiments), 'request')}: {states['placed']:,} placed, "
        f"{states['floating']:,} floating, {states['candidate']:,} not selected",
    )
    found = f"{counted(counts['conflict'], 'conflict')} and {counted(counts['risk'], 'risk')}"
    narrowed = f"; {counted(counts['adjustment'], 'floating run')} narrowed" if counts["adjustment"] else ""
    yield "Findings", found + narrowed
    if omissions:
        yield "Left out", " ".join(omissions)


def _margin_rows(analysis: Analysis, index: int, page: int) -> Iterator[list[Cell]]:
    probe, verdict = analysis.plan.probes[index], analysis.probe_verdict(index)
    clock = analysis.clock
    lead: list[Cell] = [probe.id, Marked(verdict, LIGHT.colour_of(verdict))]
    tail = [_contact_time(probe, analysis.plan.horizon), str(page)]
    if not (margins := margins_of(analysis, probe.id)):
        yield [*lead, "no limit", *[""] * 6, *tail]
    for margin in tightest_of_each_kind(margins):
        supply = margin.supply
        best, worst = low_cells(margin, margin.best, clock), low_cells(margin, margin.worst, clock)
        floors = floors_in_words(*supply.floors, supply.kind.format)
        yield [*lead, supply.title, supply.kind.format(supply.full), floors, *best, *worst, *tail]
        lead, tail = [probe.id, ""], ["", ""]


def low_cells(margin: Margin, low: Low, clock: Clock) -> tuple[Cell, str]:
    """Its amount, and its time."""
    share = margin.share(low)
    words = margin.words(low) + ("" if share is None else f" ({format_share(share)})")
    colour = LIGHT.conflict if margin.best.amount < 0 else LIGHT.risk
    return Marked(words, colour) if low.amount < 0 else words, clock.format(to_the_second(low.time))


def _contact_time(probe: Probe, horizon: int) -> str:
    """Inside the horizon. Time that two contacts share counts once."""
    total = reached = 0
    for start, end in sorted(
        (contact.start, min(contact.end, horizon)) for contact in probe.contacts if not contact.missed
    ):
        total += max(end - max(start, reached), 0)
        reached = max(reached, end)
    return format_duration(total) if total else "none"


def _write_findings(flow: Flow, analysis: Analysis, findings: Findings) -> None:
    counts, breaches = findings.counts, relay.breaches(analysis.plan)
    if not (counts["conflict"] or counts["risk"]):
        flow.heading("Conflicts and risks", BODY.line)
        flow.paragraph("There are none.")
        return
    risks = findings.worst_first("risk")[: len(breaches) + _MOST_LISTED]  # Broken relay rules lead.
    rows: list[list[Cell]] = [
        [Marked("Conflict", LIGHT.conflict), findings.message("conflict", index)]
        for index in findings.worst_first("conflict")
    ]
    rows += [[Marked("Risk", LIGHT.risk), findings.message("risk", index)] for index in risks]
    flow.table("Conflicts and risks, worst first", (Column("Severity"), Column("Finding")), rows)
    if analysis.has_more_conflicts:
        flow.paragraph("There may be more conflicts. Resolve these to see the rest.", NOTE)
    if rest := counts["risk"] - len(risks):
        flow.paragraph(f"Left out: {counted(rest, 'smaller risk')}. netlander check --json lists all.", NOTE)
