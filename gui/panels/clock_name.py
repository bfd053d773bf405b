"""The name of the clock, short enough for the title of a column."""

from netlander.gui.widgets.distinct_names import distinct_names
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import printable

_MOST_LETTERS = 8


def clock_name(clock: Clock) -> str:
    """As in `UTC` or `NL3 LMST`. A long name of a probe keeps what tells it from the others."""
    if not clock.system.is_solar:
        return "elapsed" if clock.system is TimeSystem.ELAPSED else clock.title
    probes = list(clock.sites)
    labels = distinct_names(list(map(printable, probes)), _MOST_LETTERS, len)
    return f"{labels[probes.index(clock.probe or '')]} {clock.system.value.upper()}"
