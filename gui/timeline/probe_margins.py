"""The lowest margin of each probe, for its chip."""

from netlander.gui.curves.subjects.subject import joined
from netlander.model.plan import Probe
from netlander.resources.envelope.envelope import Envelope
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.margins import Margin, margin_of, margins_of, tightest_first

_MOST_LISTED = 6


def _needs_margin(probe: Probe) -> bool:
    power, memory = probe.power, probe.memory
    has_power_keys = power and (power.base_w or power.reserve_wh or power.final_wh)
    has_memory_keys = memory and (memory.is_continuous or memory.reserve_bit or memory.final_free_bit)
    return bool(has_power_keys or has_memory_keys)


class ProbeMargins:
    """Chips have them in a plan with floors, base loads, zones or continuous release."""

    def __init__(self) -> None:
        self._known: dict[Envelope, Margin] = {}

    def follow(self, analysis: Analysis) -> list[tuple[str, ...]]:
        """For each probe, ways to word its lowest margin, the longest first. Empty for any other plan."""
        probes = analysis.plan.probes if any(map(_needs_margin, analysis.plan.probes)) else ()
        envelopes = [analysis.envelopes_of(probe.id).values() for probe in probes]
        self._known = {each: self._known.get(each) or margin_of(each) for own in envelopes for each in own}
        ranked = (tightest_first(self._known[each] for each in own) for own in envelopes)
        return [_wordings(own[0]) if own else ("No limits",) for own in ranked]


def _wordings(margin: Margin) -> tuple[str, ...]:
    best, worst = margin.words(margin.best), margin.words(margin.worst)
    span, least = joined([worst, best]).replace(" / ", " to "), worst if best == worst else f"≥ {worst}"
    if zone := margin.supply.id.name:
        return f"Margin of {zone}: {span}", f"{zone}: {span}", f"{zone}: {least}", f"{least} {zone}"
    return f"Margin {span}", span, least


def describe_margins(analysis: Analysis, probe: str) -> list[str]:
    """For the tooltip of a chip, in any plan."""
    margins = tightest_first(margins_of(analysis, probe))
    lines = [f"{margin.supply.title}: {margin}" for margin in margins[:_MOST_LISTED]]
    if len(margins) > _MOST_LISTED:
        lines.append(f"and {len(margins) - _MOST_LISTED} more")
    return ["Lowest margins (level less floor), the tightest for its size first:", *lines] if lines else []
