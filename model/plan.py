"""The plan. Times are milliseconds from the epoch here, and seconds in the file.

The annotations are the file's schema: `plan_file` reads and writes through them. The parts of a plan
are defined in `records`, and offered here.
"""

from dataclasses import dataclass, replace

from netlander.model.origins import Source
from netlander.model.records.fields import (
    Moment,
    Name,
    Point,
    PositiveLength,
    Profile,
    Side,
    Text,
    Time,
    parse_point,
    read_epoch,
)
from netlander.model.records.probes import (
    BUILT_IN_CONDITIONS,
    Attitude,
    Heater,
    Measurement,
    Memory,
    Panel,
    Power,
    Probe,
    Satellite,
    Site,
    Zone,
)
from netlander.model.records.relay import Contact, ContactLimit, Orbit, Orbiter, Station, Visibility
from netlander.model.records.requests import (
    Alternative,
    Experiment,
    FunctionLink,
    GapTable,
    Link,
    Mode,
    Resource,
    Team,
)
from netlander.model.units import (
    DAY,
    SOL,
)

__all__ = [
    "BUILT_IN_CONDITIONS",
    "Alternative",
    "Attitude",
    "Contact",
    "ContactLimit",
    "Experiment",
    "FunctionLink",
    "GapTable",
    "Heater",
    "Link",
    "Measurement",
    "Memory",
    "Mode",
    "Orbit",
    "Orbiter",
    "Panel",
    "Plan",
    "Point",
    "Power",
    "Probe",
    "Profile",
    "Resource",
    "Satellite",
    "Side",
    "Site",
    "Snapshot",
    "Station",
    "Team",
    "Visibility",
    "Zone",
    "parse_point",
    "read_epoch",
]


@dataclass(frozen=True, slots=True)
class Snapshot:
    """A named earlier version. Its plan has no snapshots of its own."""

    id: Name
    taken: Moment
    plan: "Plan"


@dataclass(frozen=True, slots=True, repr=False)
class Plan:
    """A whole plan, immutable. Its attributes are internal; `Workbench.report` is the public view."""

    name: Text
    epoch: Moment
    horizon: PositiveLength
    modes: tuple[Mode, ...]
    probes: tuple[Probe, ...]
    experiments: tuple[Experiment, ...]
    constraints: tuple[Link, ...] = ()
    resources: tuple[Resource, ...] = ()
    orbiters: tuple[Orbiter, ...] = ()
    snapshots: tuple[Snapshot, ...] = ()
    sources: tuple[Source, ...] = ()
    # Drags, repairs and planners choose dates that are multiples of this, where one of those works.
    time_grid: PositiveLength = 1000
    stations: tuple[Station, ...] = ()

    @property
    def is_in_earth_orbit(self) -> bool:
        """It has satellites or ground stations, and nothing on Mars."""
        has_orbit = bool(self.stations) or any(probe.satellite for probe in self.probes)
        return has_orbit and not any(probe.site for probe in self.probes)

    @property
    def day_name(self) -> str:
        return "day" if self.is_in_earth_orbit else "sol"

    @property
    def day_length(self) -> int:
        return DAY if self.is_in_earth_orbit else SOL

    now: Time | None = None
    teams: tuple[Team, ...] = ()

    @property
    def links_in_force(self) -> tuple[Link, ...]:
        """All but those that are waived, and those among runs that are history."""
        past = set() if self.now is None else {e.id for e in self.experiments if e.is_history(self.now)}
        return tuple(k for k in self.constraints if not (k.waived or (past and k.experiments <= past)))

    @property
    def all_teams(self) -> tuple[Team, ...]:
        """Those that it lists; or, if it lists none, those that its requests name."""
        return self.teams or tuple(map(Team, dict.fromkeys(e.team for e in self.experiments if e.team)))

    @property
    def without_snapshots(self) -> "Plan":
        return replace(self, snapshots=()) if self.snapshots else self

    def __repr__(self) -> str:
        return f"<Plan {self.name!r}: {len(self.probes)} probes, {len(self.experiments)} experiments>"
