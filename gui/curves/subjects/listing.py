"""Lists what the plots have to show."""

from collections.abc import Callable, Hashable
from functools import partial

from netlander.gui.curves.subjects.power import PowerUse
from netlander.gui.curves.subjects.reservoir import Reservoir
from netlander.gui.curves.subjects.subject import Subject
from netlander.gui.curves.subjects.zones import Zones
from netlander.gui.session import Session
from netlander.model.plan import Probe
from netlander.resources.envelope.envelope import Envelope
from netlander.resources.reservoirs.memory import MEMORY
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.power_load import selected_on

Row = tuple[int, str]  # The number of a probe, and the key of one of its subjects.


def zoned_memory(analysis: Analysis, probe: Probe) -> dict[str, Envelope]:
    """By key: all the zones together, then each. Empty if the probe has no zones."""
    if not (probe.memory and probe.memory.zones):
        return {}
    envelopes = analysis.envelopes_of(probe.id).items()
    return {key: envelope for key, envelope in envelopes if envelope.supply.id.kind == MEMORY.key}


class Subjects:
    """Makes subjects from the displayed analysis. One whose data has not changed stays the same object."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._known: dict[Hashable, Subject] = {}
        self._zones: dict[str, tuple[Envelope, ...]] = {}  # By probe, those that were last plotted.
        self.opened: dict[str, str] = {}  # By probe, the key of the zone that has a plot of its own.

    def let_zones_follow(self) -> bool:
        """In a drag the plots of zones keep their curves until this is called. False if there are none."""
        had_any, self._zones = bool(self._zones), {}
        return had_any

    def rows(self) -> list[Row]:
        """From top to bottom: each reservoir of a probe, then its power. Zones share one row."""
        session, analysis = self._session, self._session.displayed_analysis
        found = []
        for number, probe in enumerate(analysis.plan.probes):
            if session.options.shows_all_probes or number == session.selection.probe:
                if zones := zoned_memory(analysis, probe):
                    found.append((number, Zones.key))
                closed = zones.keys() - {self.opened.get(probe.id)}
                found += [(number, key) for key in analysis.envelopes_of(probe.id) if key not in closed]
                if session.options.shows_power and probe.power:
                    found.append((number, PowerUse.key))
        return found

    def of(self, rows: list[Row]) -> list[Subject]:
        """Those of other rows are forgotten."""
        recipes = map(self._recipe, rows)
        self._known = {source: self._known.get(source) or make() for source, make in recipes}
        return list(self._known.values())

    def _recipe(self, row: Row) -> tuple[Hashable, Callable[[], Subject]]:
        """All that a subject is made from, and how to make it."""
        session, analysis, (number, key) = self._session, self._session.displayed_analysis, row
        theme, envelopes = session.theme, analysis.envelopes_of(analysis.plan.probes[number].id)
        if key == Zones.key:
            probe = analysis.plan.probes[number]
            if not session.dragging.is_active or probe.id not in self._zones:
                self._zones[probe.id] = tuple(zoned_memory(analysis, probe).values())
            given = self._zones[probe.id], self.opened.get(probe.id), theme
            return given, partial(Zones, *given)
        if key == PowerUse.key:
            # The envelopes stand for the probe and for the modes of its tasks.
            bounds = analysis.task_bounds[selected_on(analysis, number)].tobytes()
            return (row, theme, bounds, *envelopes.values()), partial(PowerUse, analysis, number, theme)
        # The balances are those of the probe in focus, in the plan as it stands.
        has_sheet = number == session.selection.probe and not session.preview.analysis
        source = envelopes[key], session.derived.balances.get(key) if has_sheet else None, theme
        completion = session.shown_completion
        curve = session.prospect.curves.get((analysis.plan.probes[number].id, key)) if completion else None
        return (*source, None if curve is None else completion), partial(Reservoir, *source, curve)
