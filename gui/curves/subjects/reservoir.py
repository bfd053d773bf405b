"""The plot of a reservoir: its level at best and at worst, its floors, and its interval balances."""

import functools
from collections.abc import Sequence

from PySide6.QtCore import Qt

from netlander.gui.curves.geometry import Trace
from netlander.gui.curves.scale import Scale, rounded_out
from netlander.gui.curves.subjects.subject import OVERDRAWN_OPACITY, Fill, Limit, Line, Subject
from netlander.gui.painting.drawing import DASHED, DOTTED, pen
from netlander.gui.painting.theme import Theme, faded
from netlander.model.arrays import Floats
from netlander.resources.balances.balances import Balances
from netlander.resources.envelope.envelope import Envelope, Shortfall
from netlander.resources.reservoirs.memory import MEMORY
from netlander.resources.reservoirs.supply import Kind
from netlander.workbench.queries.measurements import readings_of


@functools.lru_cache(256)
def _in_words(kind: Kind, level: float) -> str:
    """Most amounts are the same from one frame of a drag to the next."""
    return kind.format(level)


class Reservoir(Subject):
    """Any memory or battery. All that sets one kind apart comes from its supply."""

    can_run_out = True

    def __init__(
        self, envelope: Envelope, sheet: Balances | None, theme: Theme, completed: Floats | None = None
    ) -> None:
        """`completed` is the curve of a completion, in levels."""
        supply = envelope.supply
        self.envelope, self.sheet, self._theme = envelope, sheet, theme
        self.probe, self.key, self.title, self.unit = (
            supply.probe,
            supply.id.key,
            supply.title,
            supply.kind.unit,
        )
        if supply.id.kind == MEMORY.key and supply.probe.memory and supply.probe.memory.zones:
            self.title = f"Free in {supply.id.name or 'all zones'}"
        self.measured = readings_of(envelope)
        reserve, final = supply.floors
        self.limits = []
        if reserve:
            self.limits.append(Limit("Reserve", pen(theme.conflict, DASHED), reserve, is_floor=True))
        if supply.final:
            self.limits.append(Limit("Final", pen(theme.conflict, width=3), final, True, is_floor=True))
        self.limits.append(Limit("Capacity", pen(theme.muted, DOTTED), supply.full))
        # The envelope steps back while the balances are drawn over it.
        best, worst = (faded(colour, 0.5) if sheet else colour for colour in (theme.accent, theme.text))
        self.lines = [Line("At best", pen(best)), Line("At worst", pen(worst, DASHED))]
        if envelope.is_exact:
            self.lines = [Line("Exact", pen(best))]
        self._sides = len(self.lines)
        self._completed = () if completed is None or envelope.is_exact else (completed,)
        if self._completed:
            self.lines.append(Line("Completion", pen(theme.good, Qt.PenStyle.DashDotLine), False))
        if sheet:
            self.lines += [
                Line("Balance at best", pen(theme.upstream), False),
                Line("Balance at worst", pen(theme.downstream), False),
            ]

    def amount(self, level: float) -> str:
        return _in_words(self.envelope.supply.kind, level)

    def missing(self, amount: float) -> str:
        return self.envelope.supply.kind.format_missing(amount)

    def is_in_debt(self, balance: float) -> bool:
        """Only a debt of energy feeds on itself. One of memory is data that has no room."""
        supply = self.envelope.supply
        return supply.id.kind == "energy" and balance < -supply.full

    def curves(self, start: float, end: float) -> Sequence[Floats]:
        steps = self.sheet.staircases if self.sheet else ()
        sides = map(self.envelope.supply.levels, self.envelope.curves_over(start, end)[: self._sides])
        return *sides, *self._completed, *steps

    def fills(self, traces: Sequence[Trace]) -> list[Fill]:
        theme, best, worst, fills = self._theme, traces[0], traces[self._sides - 1], []
        floor = self.envelope.supply.floors.reserve
        if not self.envelope.is_exact:
            fills += [
                Fill(best.highs, worst.lows, theme.band),
                Fill(floor, worst.lows, theme.risk_band, True),
            ]
        if self.envelope.is_short:
            fills.append(Fill(floor, best.lows, faded(theme.conflict, OVERDRAWN_OPACITY), True))
        return fills

    def final_fills(self) -> list[Fill]:
        envelope, final = self.envelope, self.envelope.supply.floors.final
        if not envelope.supply.final:
            return []
        ends = ((envelope.pessimistic, self._theme.risk_band), (envelope.optimistic, self._theme.conflict))
        return [
            Fill(final, final + margin, colour)
            for curve, colour in ends
            if (margin := curve.item(-1, 1)) < -envelope.tolerance
        ]

    def whole_scale(self) -> Scale:
        envelope, supply = self.envelope, self.envelope.supply
        lowest = (
            supply.levels(envelope.pessimistic)[:, 1].min()
            if any(supply.floors) or supply.now
            else envelope.worst
        )
        low, high = float(lowest) if lowest < -envelope.tolerance else 0.0, supply.full
        if sheet := self.sheet:
            # A debt of the interval balances can double in every interval, so the scale has a limit.
            low = min(low, max(min(sheet.pessimistic.balance), -high))
            high = max(high, *sheet.optimistic.available)
        return Scale(rounded_out(low, high).low, high) if high > low else Scale(0.0, 1.0)

    def readings(self, curves: Sequence[Floats], time: float) -> list[str]:
        """A balance is quoted for the whole interval."""
        levels = curves[: self._sides + len(self._completed)]
        return [*super().readings(levels, time), *map(self.balance, self.balances_at(time))]

    def dips(self) -> list[tuple[Shortfall, str]]:
        certain, possible = self.envelope.shortfalls, self.envelope.risks
        return [(dip, "conflict") for dip in certain] + [(dip, "risk") for dip in possible]
