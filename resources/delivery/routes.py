"""The way between a contact and Earth: straight, or by an orbiter's passes."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.plan import Contact, Plan
from netlander.model.units import DAY


class Routes(NamedTuple):
    """An orbiter that lists no Earth passes has one every 24 h from the epoch. Infinity means never."""

    passes: dict[str, list[int]]
    stations: frozenset[str]

    @staticmethod
    def of(plan: Plan) -> "Routes":
        passes = {each.id: sorted(each.earth_passes) for each in plan.orbiters if each.earth_passes}
        return Routes(passes, frozenset(station.id for station in plan.stations))

    def is_relayed(self, contact: Contact) -> bool:
        return contact.orbiter is not None and contact.orbiter not in self.stations

    def passes_during(self, contact: Contact, horizon: int) -> Iterable[int]:
        if not self.is_relayed(contact):
            return ()
        start, end = max(contact.start, 0), min(contact.end, horizon)
        passes = self.passes.get(contact.orbiter or "") or range(start // DAY * DAY, end, DAY)
        return (time for time in passes if start < time < end)

    def arrivals(self, contact: Contact, times: Floats) -> Floats:
        """When bits that a contact has taken by these times are on Earth."""
        if not self.is_relayed(contact):
            return np.full(len(times), float(contact.end))
        passes = self.passes.get(contact.orbiter or "")
        found: Floats = (
            np.array([*passes, np.inf])[np.searchsorted(passes, times)]
            if passes
            else np.ceil(times / DAY) * DAY
        )
        return found

    def last_word(self, contact: Contact) -> float:
        """The latest time at which Earth can send commands that this contact hands to the probe."""
        if not self.is_relayed(contact):
            return contact.start
        passes = self.passes.get(contact.orbiter or "") or [contact.start // DAY * DAY]
        return max((time for time in passes if time <= contact.start), default=-np.inf)
