"""The plot of a probe's power: its experiments' load against the bus limit, other loads, and sunlight."""

from collections.abc import Sequence

import numpy as np

from netlander.gui.curves.geometry import Trace
from netlander.gui.curves.scale import Scale, rounded_out
from netlander.gui.curves.subjects.subject import OVERDRAWN_OPACITY, Fill, Limit, Line, Subject
from netlander.gui.painting.drawing import DASHED, pen
from netlander.gui.painting.theme import Theme, faded
from netlander.model.arrays import Floats
from netlander.model.units import format_power
from netlander.resources.power_profile import base_load, radio, sunlight
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.power_load import power_load


class PowerUse(Subject):
    """The base load and the radio have their own lines, because the bus limit does not count them."""

    key, title, unit = "power", "Power", "W"

    def __init__(self, analysis: Analysis, probe: int, theme: Theme) -> None:
        self.probe, self._theme, horizon = analysis.plan.probes[probe], theme, analysis.plan.horizon
        power = self.probe.power
        assert power
        certain, most = power_load(analysis, probe)
        self._is_exact = certain.shape == most.shape and np.allclose(certain, most, rtol=1e-12, atol=0)
        shown = [(Line("Load" if self._is_exact else "Certain load", pen(theme.accent)), certain)]
        if not self._is_exact:
            shown.append((Line("At most", pen(theme.text, DASHED)), most))
        shown.append((Line("Sunlight", pen(theme.risk), False), sunlight(power, horizon)))
        if power.base_w:
            shown.append((Line("Base load", pen(theme.upstream), False), base_load(power, horizon)))
        if power.radio_w and self.probe.contacts:
            shown.append(
                (Line("Radio", pen(theme.contact), False), radio(power, self.probe.contacts, horizon))
            )
        self.lines, self._curves = [line for line, _ in shown], [rows for _, rows in shown]
        limit = power.bus_limit_w
        self.limits = [] if limit is None else [Limit("Bus limit", pen(theme.conflict, DASHED), limit)]

    def amount(self, level: float) -> str:
        return format_power(level)

    def curves(self, start: float, end: float) -> Sequence[Floats]:
        return self._curves

    def fills(self, traces: Sequence[Trace]) -> list[Fill]:
        theme, certain = self._theme, traces[0].highs
        fills = [] if self._is_exact else [Fill(traces[1].highs, certain, theme.band)]
        fills.append(Fill(certain, 0.0, faded(theme.accent, 0.55)))
        # Powers that add up to the limit exactly may pass it in floating point.
        for limit in self.limits:
            over = np.where(certain > limit.level * (1 + 1e-9), certain, limit.level)
            fills.append(Fill(over, limit.level, faded(theme.conflict, OVERDRAWN_OPACITY), True))
        return fills

    def whole_scale(self) -> Scale:
        peaks = [float(rows[:, 1].max()) for rows in self._curves] + [limit.level for limit in self.limits]
        return rounded_out(0.0, max(peaks) or 1.0)
