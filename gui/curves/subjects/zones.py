"""The plot of all the zones of a memory: how full each is, as a share of its capacity."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QPen

from netlander.gui.curves.geometry import Trace, level_at
from netlander.gui.curves.scale import PERCENT, Scale, rounded_out
from netlander.gui.curves.subjects.subject import OVERDRAWN_OPACITY, Fill, Limit, Line, Subject
from netlander.gui.painting import palette
from netlander.gui.painting.drawing import DASHED, DOTTED, SOLID, pen
from netlander.gui.painting.theme import Theme, faded
from netlander.model.arrays import Floats
from netlander.model.units import format_share
from netlander.resources.envelope.envelope import Envelope, Shortfall
from netlander.resources.reservoirs.memory import MEMORY
from netlander.resources.reservoirs.supply import Supply
from netlander.workbench.queries.measurements import Reading, readings_in
from netlander.workbench.queries.zone_peaks import is_zone, share_of, zone_peaks

_STYLES = SOLID, DASHED, Qt.PenStyle.DashDotLine


class Zones(Subject):
    """A line for each zone, the fullest first. While runs float, it is the most that the zone may hold."""

    key, unit, can_run_out = "zones", PERCENT, True

    def __init__(self, envelopes: Sequence[Envelope], opened: str | None, theme: Theme) -> None:
        """`envelopes` are those of one probe's memory. `opened` is the key of one that has its own plot."""
        self.probe, self.opened, self._theme = envelopes[0].supply.probe, opened, theme
        self.peaks, self._envelopes = zone_peaks(envelopes), envelopes
        self.is_exact = all(each.is_exact for each in envelopes)
        self.title = "Zone fill" if self.is_exact else "Zone fill at worst"
        # By the order in the plan, so that a zone keeps its pen through edits.
        names = [each.supply.id.name for each in envelopes if is_zone(each.supply)]
        self.lines = [Line(peak.name, _pen(names.index(peak.name), theme), False) for peak in self.peaks]
        self.limits = [Limit("Full", pen(theme.muted, DOTTED), 100.0)]
        for peak, line in zip(self.peaks, self.lines, strict=True):
            if not any((supply := peak.envelope.supply).floors):
                continue
            stroke = pen(line.pen.color().name(), DOTTED)
            if supply.floors.reserve:
                self.limits.append(Limit(f"Reserve of {peak.name}", stroke, _most(supply)))
            if supply.final:
                most = 100 * (1 - supply.floors.final / supply.full)
                self.limits.append(Limit(f"Final level of {peak.name}", stroke, most, is_final=True))
        self._owners: dict[Shortfall, str] = {}
        self.measured = readings_in(peak.envelope for peak in self.peaks)

    def places(self, reading: Reading) -> tuple[float, float]:
        (measured, predicted), full = super().places(reading), reading.supply.full or 1
        return 100 * (1 - measured / full), 100 * (1 - predicted / full)

    def amount(self, level: float) -> str:
        return format_share(share_of(level))

    def missing(self, amount: float) -> str:
        return MEMORY.format_missing(amount)

    def curves(self, start: float, end: float) -> Sequence[Floats]:
        return [peak.curve for peak in self.peaks]

    def fills(self, traces: Sequence[Trace]) -> list[Fill]:
        red = faded(self._theme.conflict, OVERDRAWN_OPACITY)
        return [
            Fill(
                trace.highs, _most(envelope.supply), red if envelope.is_exact else self._theme.risk_band, True
            )
            for (envelope, *_), trace in zip(self.peaks, traces, strict=True)
            if not envelope.is_safe
        ]

    def whole_scale(self) -> Scale:
        return rounded_out(0.0, 100 * max(self.peaks[0].worst, 1.0))

    def ranking(self, curves: Sequence[Floats], time: float | None) -> list[tuple[int, float]]:
        """The place of each line with its level, the fullest first: at a time, or else at its peak."""
        if time is None:
            return [(place, 100 * peak.worst) for place, peak in enumerate(self.peaks)]
        return sorted(enumerate(level_at(rows, time) for rows in curves), key=lambda each: -each[1])

    def brief(self, curves: Sequence[Floats], time: float) -> str:
        place, level = self.ranking(curves, time)[0]
        return f"{self.amount(level)} {self.lines[place].name}"

    def dips(self) -> list[tuple[Shortfall, str]]:
        """Those of all the zones together count only if no single zone is sure to run out."""
        envelopes = [peak.envelope for peak in self.peaks]
        found = [(dip, "risk", each) for each in envelopes for dip in each.risks]
        short = [each for each in envelopes if each.is_short] or self._envelopes
        found += [(dip, "conflict", each) for each in short for dip in each.shortfalls]
        self._owners = {dip: each.supply.id.name or "all zones" for dip, _, each in found}
        return [(dip, severity) for dip, severity, _ in found]

    def owner_of(self, dip: Shortfall) -> str:
        return self._owners[dip]


def _most(supply: Supply) -> float:
    """The percentage that a zone may hold."""
    return 100 * supply.capacity / (supply.full or 1)


def _pen(number: int, theme: Theme) -> QPen:
    colours = palette.categories(theme)
    turn, place = divmod(number, len(colours))
    return pen(palette.hue_of(colours[place], theme).edge, _STYLES[turn % len(_STYLES)])
