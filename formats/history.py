"""What has happened so far, in the same words for the terminal and the PDF."""

from collections import Counter
from collections.abc import Iterator

from netlander.model.plan import Plan
from netlander.model.times.clock import Clock
from netlander.model.wording import counted
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.measurements import readings_in

_MOST_LISTED = 10


def history_facts(plan: Plan, clock: Clock) -> Iterator[tuple[str, str]]:
    """Names with their values. A plan with no past has none."""
    if plan.now is not None:
        yield "Now", f"{clock.format(plan.now)}. Margins and findings on levels count from then."
    outcomes = Counter(e.outcome for e in plan.experiments if e.selected)
    parts = [f"{counted(outcomes[name], 'run')} {name}" for name in ("done", "failed") if outcomes[name]]
    if missed := sum(contact.missed for probe in plan.probes for contact in probe.contacts):
        parts.append(f"{counted(missed, 'contact')} missed")
    if parts:
        yield "So far", ", ".join(parts)


def measured_lines(analysis: Analysis, probe: str) -> list[str]:
    """The latest levels of a probe."""
    readings = readings_in(analysis.envelopes_of(probe).values())
    lines = [f"{r.supply.title} at {analysis.clock.format(r.time)}: {r}" for r in readings[-_MOST_LISTED:]]
    rest = len(readings) - len(lines)
    return [f"{counted(rest, 'earlier measured level')}: see `netlander check --json`"] * bool(rest) + lines
