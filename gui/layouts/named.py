"""The named layouts, as data. Panels are named by their titles."""

from dataclasses import dataclass
from typing import NamedTuple

# A window lower than this, as on a laptop, has room for fewer panels at once.
TALL = 860


class Tabs(NamedTuple):
    """Panels that share a place, with the first in front, and the place's share of its column or row."""

    titles: tuple[str, ...]
    share: float


@dataclass(frozen=True)
class Layout:
    """The timeline, with a column of panels on its right and perhaps a row under it.

    A panel that it does not name is closed. When that one is opened, it joins the first tabs.
    """

    name: str
    column: tuple[Tabs, ...]
    column_width: float  # as a share of the window's
    low_column: tuple[Tabs, ...] = ()  # in a window that is not `TALL`, if it differs
    row: tuple[Tabs, ...] = ()
    row_height: float = 0.0
    plots_height: float = 0.0  # as a share of the timeline's
    least_chart: float = 0.0  # the share of the window's area that the plots leave to the chart
    shows_all_probes: bool = False

    def column_for(self, is_tall: bool) -> tuple[Tabs, ...]:
        return self.column if is_tall else self.low_column or self.column


_LISTS = ("Requests", "Findings", "Teams", "Trades", "Snapshots", "Planner's notes")
PLANNING = Layout(
    "Planning",
    column=(Tabs(_LISTS, 0.38), Tabs(("Inspector",), 0.34), Tabs(("Distance graph",), 0.28)),
    low_column=(Tabs((*_LISTS, "Distance graph"), 0.56), Tabs(("Inspector",), 0.44)),
    column_width=0.315,
    plots_height=0.33,
    least_chart=0.34,
)
PROPAGATION = Layout(
    "Propagation",
    column=(
        Tabs(("Trace", "Order", "Findings", "Trades", "Planner's notes"), 0.56),
        Tabs(("Inspector",), 0.44),
    ),
    column_width=0.315,
    row=(Tabs(("Distance graph",), 1.0),),
    row_height=0.48,
)
REVIEW = Layout(
    "Review",
    column=(
        Tabs(("Findings", "Contacts", "Teams", "Trades", "Snapshots", "Planner's notes"), 0.42),
        Tabs(("Requests",), 0.58),
    ),
    column_width=0.42,
    plots_height=0.6,
    shows_all_probes=True,
)
LAYOUTS = {layout.name: layout for layout in (PLANNING, PROPAGATION, REVIEW)}
