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
        return [_wordings(own) if own else ("No limits",) for own in ranked]


def _wordings(margins: list[Margin]) -> tuple[str, ...]:
    """The tightest comes first. With room, the worst zone is named even if the battery is tighter."""
    span, least = _amounts(margins[0])
    if name := margins[0].supply.id.name:
        return f"Margin of {name}: {span}", f"{name}: {span}", f"{name}: {least}", f"{least} {name}"
    zones = [each for each in margins if each.supply.id.name][:1]
    with_zone = (
        f"{own}; {zone.supply.id.name}: {_amounts(zone)[1]}" for zone in zones for own in (span, least)
    )
    return *with_zone, f"Margin {span}", span, least


def _amounts(margin: Margin) -> tuple[str, str]:
    """From worst to best; and only the worst."""
    best, worst = margin.words(margin.best), margin.words(margin.worst)
    return joined([worst, best]).replace(" / ", " to "), worst if best == worst else f"≥ {worst}"


def describe_margins(analysis: Analysis, probe: str) -> list[str]:
    """For the tooltip of a chip, in any plan."""
    margins = tightest_first(margins_of(analysis, probe))
    lines = [f"{margin.supply.title}: {margin}" for margin in margins[:_MOST_LISTED]]
    if len(margins) > _MOST_LISTED:
        lines.append(f"and {len(margins) - _MOST_LISTED} more")
    return ["Lowest margins (level less floor), the tightest for its size first:", *lines] if lines else []
