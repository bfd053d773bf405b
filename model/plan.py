"""The plan. Times are milliseconds from the epoch here, and seconds in the file.

The annotations are the file's schema: `plan_file` reads and writes through them.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Annotated, Literal, NamedTuple

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    PlainSerializer,
    PlainValidator,
    Tag,
    WithJsonSchema,
)

from netlander.model.errors import PlanError
from netlander.model.origins import Origin, Source
from netlander.model.units import (
    DAY,
    LARGEST_AMOUNT,
    LONGEST_S,
    SOL,
    format_utc,
    milliseconds,
    parse_utc,
    seconds,
)

Side = Literal["start", "end"]
Attitude = Literal["sun", "zenith", "box", "tumbling"]
BUILT_IN_CONDITIONS = ("day", "night", "contact", "visibility")


class Point(NamedTuple):
    """The start or the end of an experiment."""

    experiment: str
    side: Side

    def __str__(self) -> str:
        return f"{self.experiment}.{self.side}"


def parse_point(text: object) -> Point:
    experiment, _, side = text.rpartition(".") if isinstance(text, str) else ("", "", "")
    if not experiment or side not in ("start", "end"):
        raise PlanError('should be "<experiment id>.start" or "<experiment id>.end"')
    return Point(experiment, "start" if side == "start" else "end")


def read_epoch(text: object) -> datetime:
    epoch = parse_utc(text if isinstance(text, str) else repr(text))
    # Leaves room for the longest time on either side.
    if not 1000 <= epoch.year <= 9000:
        raise PlanError("should be between the years 1000 and 9000")
    return epoch


def _ordered(pair: tuple[int, int]) -> tuple[int, int]:
    if pair[0] > pair[1]:
        raise PlanError(f"the first value ({seconds(pair[0])}) is above the second ({seconds(pair[1])})")
    return pair


def _in_seconds(**least: int) -> WithJsonSchema:
    return WithJsonSchema({"type": "number", **least, "maximum": LONGEST_S, "description": "Seconds"})


_READ, _WRITE = BeforeValidator(milliseconds), PlainSerializer(seconds)
Time = Annotated[int, _READ, _WRITE, _in_seconds(minimum=-LONGEST_S)]
Length = Annotated[int, Field(ge=0), _READ, _WRITE, _in_seconds(minimum=0)]
Window = Annotated[tuple[Time, Time], AfterValidator(_ordered)]
Durations = Annotated[tuple[Length, Length], AfterValidator(_ordered)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False, le=LARGEST_AMOUNT)]
Amount = Annotated[Number, Field(ge=0)]
Longitude = Annotated[Number, Field(ge=-360, le=360)]
Name = Annotated[str, Field(strict=True, min_length=1)]
Text = Annotated[str, Field(strict=True, min_length=0)]
Hour = Annotated[Number, Field(ge=0, le=24)]
Profile = tuple[tuple[Time, Amount], ...]  # linear between its points, and level outside them
# The tags are part of an error's path, from which `schema_errors` drops them.
NumberOrProfile = Annotated[
    Annotated[Amount, Tag("<number>")] | Annotated[Profile, Tag("<table>")],
    Discriminator(lambda value: "<table>" if isinstance(value, list | tuple) else "<number>"),
]
Endpoint = Annotated[
    Point,
    PlainValidator(parse_point),
    PlainSerializer(str),
    WithJsonSchema({"type": "string", "pattern": r"[\s\S]\.(start|end)$"}),
]
Moment = Annotated[
    datetime,
    PlainValidator(read_epoch),
    PlainSerializer(lambda moment: format_utc(moment)),
    WithJsonSchema({"type": "string", "description": "UTC, as in 2008-09-01T00:00:00Z"}),
]


@dataclass(frozen=True, slots=True)
class Mode:
    id: Name
    instrument: Name
    duration: Durations
    power_w: Amount = 0.0
    data_rate_bps: Amount = 0.0
    excludes: tuple[Name, ...] = ()
    uses: dict[Name, Amount] = field(default_factory=dict)
    exported_as: Name | None = None  # Its type in PlanDev, or its lane in Open MCT.
    zone: Name | None = None
    during: tuple[Name, ...] = ()
    outside: tuple[Name, ...] = ()
    local_time_h: tuple[Hour, Hour] | None = None


@dataclass(frozen=True, slots=True)
class Site:
    latitude_deg: Annotated[Number, Field(ge=-90, le=90)]
    longitude_deg: Longitude
    first_sol: Annotated[int, Field(strict=True, ge=-(10**6), le=10**6)] = 0
    clock_longitude_deg: Longitude | None = None


@dataclass(frozen=True, slots=True)
class Satellite:
    """An Earth orbit, as the mean elements that SGP4 takes, and how the panel is held in it."""

    epoch: Moment
    mean_motion_rev_day: Annotated[Number, Field(ge=1e-3, le=20)]
    eccentricity: Annotated[Number, Field(ge=0, le=0.9999999)]
    inclination_deg: Annotated[Number, Field(ge=0, le=180)]
    node_deg: Longitude  # right ascension of the ascending node
    perigee_deg: Longitude
    mean_anomaly_deg: Longitude
    bstar: Annotated[Number, Field(ge=-100, le=100)] = 0.0
    number: Text = ""  # in the catalogue; newer elements find their probe by it
    attitude: Attitude = "sun"


@dataclass(frozen=True, slots=True)
class Station:
    """A ground station, on the WGS 84 ellipsoid. Contacts and visibility name it as their `orbiter`."""

    id: Name
    latitude_deg: Annotated[Number, Field(ge=-90, le=90)]
    longitude_deg: Longitude
    height_m: Annotated[Number, Field(ge=-1000, le=100_000)] = 0.0
    min_elevation_deg: Annotated[Number, Field(ge=0, lt=90)] = 10.0


@dataclass(frozen=True, slots=True)
class Zone:
    """A part of a memory that only some modes write to."""

    id: Name
    capacity_bit: Amount
    initial_free_bit: Amount
    reserve_bit: Amount = 0.0
    final_free_bit: Amount = 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Memory:
    """It has either a capacity and levels of its own, or `zones` that have them."""

    capacity_bit: Amount | None = None
    initial_free_bit: Amount | None = None
    downlink_bps: Amount
    reserve_bit: Amount = 0.0
    final_free_bit: Amount = 0.0
    release: Literal["at_end", "continuous"] = "at_end"
    zones: tuple[Zone, ...] = ()

    @property
    def is_continuous(self) -> bool:
        return self.release == "continuous" or bool(self.zones)

    @property
    def stores(self) -> tuple[Zone, ...]:
        """Its zones; or else the whole of it, as one zone with no name."""
        own = self.capacity_bit or 0.0, self.initial_free_bit or 0.0, self.reserve_bit, self.final_free_bit
        return self.zones or (Zone("", *own),)

    def zone_of(self, mode: Mode) -> str:
        """The store that a mode writes to: the first, unless it names another that this memory has."""
        names = [zone.id for zone in self.zones] or [""]
        return mode.zone if mode.zone in names else names[0]

    def rate_of(self, contact: "Contact") -> float:
        if contact.missed:
            return 0.0
        return self.downlink_bps if contact.downlink_bps is None else contact.downlink_bps


@dataclass(frozen=True, slots=True)
class Panel:
    """Its rating is its power when it faces the sun: at Mars's mean distance, or at 1 AU on a satellite."""

    rating_w: Amount
    degradation: Annotated[Number, Field(ge=0, le=1)] = 1.0


@dataclass(frozen=True, slots=True)
class Heater:
    """What a table of base load is computed from: `always_w`, with `night_w` more at night."""

    night_w: Amount
    always_w: Amount = 0.0


@dataclass(frozen=True, slots=True)
class Power:
    """A probe's battery, with the sunlight that charges it and the radio that draws on it."""

    battery_wh: Amount
    initial_wh: Amount
    recharge_w: Amount
    recharge_factor: Annotated[Number, Field(ge=1)]
    radio_w: Amount
    solar: Profile
    bus_limit_w: Amount | None = None
    intervals: tuple[Time, ...] | None = None
    panel: Panel | None = None
    base_w: NumberOrProfile = 0.0
    reserve_wh: Amount = 0.0
    final_wh: Amount = 0.0
    heater: Heater | None = None

    @property
    def base_load(self) -> tuple[tuple[int, float], ...]:
        """`base_w` as a table."""
        if isinstance(self.base_w, tuple):
            return self.base_w
        return ((0, self.base_w),) if self.base_w else ()

    def with_base_load(self, load: tuple[tuple[int, float], ...]) -> "Power":
        """A table that was given outright is no longer the heater's, and is never computed over."""
        return self if load == self.base_load else replace(self, base_w=load or 0.0, heater=None)

    def heated(self, nights: Iterable[tuple[int, int]], horizon: int) -> "Power":
        """With the base load that its heater, if it has one, makes of these nights."""
        if not self.heater:
            return self
        low, high = self.heater.always_w, round(self.heater.always_w + self.heater.night_w, 12)
        points: list[tuple[int, float]] = []
        for dusk, dawn in nights:
            points += [
                *[(dusk, low)] * (dusk > 0),
                (dusk, high),
                (dawn, high),
                *[(dawn, low)] * (dawn < horizon),
            ]
        return replace(self, base_w=tuple(points) or low)

    def with_solar(self, solar: tuple[tuple[int, float], ...]) -> "Power":
        """A profile that was given outright is no longer the panel's, and is never computed over."""
        return self if solar == self.solar else replace(self, solar=solar, panel=None)


@dataclass(frozen=True, slots=True)
class Visibility:
    start: Time
    end: Time
    orbiter: Name | None = None


@dataclass(frozen=True, slots=True)
class Contact:
    start: Time
    end: Time
    orbiter: Name | None = None
    downlink_bps: Amount | None = None
    locked: Annotated[bool, Field(strict=True)] = False
    ranks: dict[Name, Annotated[int, Field(strict=True, ge=-(10**9), le=10**9)]] = field(
        default_factory=dict, hash=False
    )
    missed: Annotated[bool, Field(strict=True)] = False  # The radio was on, but nothing got through.


@dataclass(frozen=True, slots=True)
class ContactLimit:
    """The most contact time that the energy of a probe or an orbiter allows in an interval."""

    start: Time
    end: Time
    most: Length


@dataclass(frozen=True, slots=True)
class Orbit:
    """Without an inclination it is sun-synchronous. The angles hold at `epoch`, or else at the plan's."""

    altitude_km: Annotated[Number, Field(gt=0, le=1e6)]
    highest_km: Annotated[Number, Field(gt=0, le=1e6)] | None = None
    inclination_deg: Annotated[Number, Field(ge=0, le=180)] | None = None
    node_longitude_deg: Longitude | None = None
    node_local_time_h: Annotated[Number, Field(ge=0, le=24)] | None = None
    periapsis_deg: Longitude = 0.0
    mean_anomaly_deg: Longitude = 0.0
    epoch: Moment | None = None


@dataclass(frozen=True, slots=True)
class Orbiter:
    id: Name
    orbit: Orbit | None = None
    reconfiguration: Length | None = None
    buffer_bit: Amount | None = None
    earth_passes: tuple[Time, ...] = ()
    contact_limits: tuple[ContactLimit, ...] = ()
    relay_bps: Amount | None = None  # The rate that new contacts with it are given.


@dataclass(frozen=True, slots=True)
class Measurement:
    """Levels that telemetry gave. For a memory with zones, `zones` has the free bits of each."""

    time: Time
    charge_wh: Amount | None = None
    free_bit: Amount | None = None
    zones: dict[Name, Amount] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, slots=True)
class Probe:
    id: Name
    site: Site | None = None
    memory: Memory | None = None
    power: Power | None = None
    contacts: tuple[Contact, ...] = ()
    visibility: tuple[Visibility, ...] = ()
    contact_limits: tuple[ContactLimit, ...] = ()
    conditions: dict[Name, tuple[Window, ...]] = field(default_factory=dict, hash=False)
    measurements: tuple[Measurement, ...] = ()
    satellite: Satellite | None = None


@dataclass(frozen=True, slots=True)
class Experiment:
    """A request to run a mode on a probe. It is a candidate, floating, or placed at `start` and `end`."""

    id: Name
    probe: Name
    mode: Name
    window: Window
    duration: Durations | None = None
    selected: Annotated[bool, Field(strict=True)] = True
    priority: Annotated[Number, Field(ge=-LARGEST_AMOUNT)] = 1.0
    start: Time | None = None
    end: Time | None = None
    windows: tuple[Window, ...] = ()
    alternatives: tuple[Name, ...] = ()
    group: Name | None = None
    note: Text = ""
    origin: Origin | None = None
    during: tuple[Name, ...] = ()
    outside: tuple[Name, ...] = ()
    local_time_h: tuple[Hour, Hour] | None = None
    power_w: Amount | None = None
    data_rate_bps: Amount | None = None
    value_per_hour: Annotated[Number, Field(ge=-LARGEST_AMOUNT)] = 0.0
    locked: Annotated[bool, Field(strict=True)] = False
    team: Name | None = None
    outcome: Literal["done", "failed"] | None = None  # Its dates are then the real ones.
    waived_window: Name | None = None  # the reason
    waived_overlaps: dict[Name, Name] = field(
        default_factory=dict, hash=False
    )  # by the other's id; both ways

    def unwaived(self, horizon: int) -> "Experiment":
        """The same request with a window that counts: if its own is waived, the whole plan."""
        return (
            replace(self, window=(0, horizon), windows=(), waived_window=None) if self.waived_window else self
        )

    def has_started(self, now: int | None) -> bool:
        return now is not None and self.selected and self.start is not None and self.start < now

    def is_history(self, now: int | None) -> bool:
        """Whether it is over, with dates that were reported. Rules 1 to 3 have nothing more to say of it."""
        dates = self.placement if self.outcome else None
        return dates is not None and now is not None and dates[1] <= now

    def running(self, mode: Mode) -> Mode:
        """A mode as this request runs it: with its own power and data rate, where it gives them."""
        if self.power_w is not None:
            mode = replace(mode, power_w=self.power_w)
        return mode if self.data_rate_bps is None else replace(mode, data_rate_bps=self.data_rate_bps)

    @property
    def placement(self) -> tuple[int, int] | None:
        """The dates in force. A candidate keeps its dates, but they have no effect."""
        if not self.selected or self.start is None or self.end is None:
            return None
        return self.start, self.end

    def in_mode(self, mode: str) -> "Experiment":
        """With another of its modes as the one in force."""
        others = dict.fromkeys((self.mode, *self.alternatives))
        return (
            self
            if mode == self.mode
            else replace(self, mode=mode, alternatives=tuple(m for m in others if m != mode))
        )

    @property
    def state(self) -> Literal["candidate", "floating", "placed"]:
        if not self.selected:
            return "candidate"
        return "floating" if self.start is None else "placed"


@dataclass(frozen=True, slots=True)
class Alternative:
    """Another way to satisfy a link."""

    source: Annotated[Endpoint, Field(alias="from")]
    target: Annotated[Endpoint, Field(alias="to")]
    min: Time | None = None
    max: Time | None = None


@dataclass(frozen=True, slots=True)
class GapTable:
    """The least gap, with a row for each departure and a column for each arrival; linear between them."""

    departures: Annotated[tuple[Time, ...], Field(alias="from")]
    arrivals: Annotated[tuple[Time, ...], Field(alias="to")]
    min: tuple[tuple[Time, ...], ...]


@dataclass(frozen=True, slots=True)
class Link:
    """`min <= target - source <= max`, or else one of `otherwise`. The file calls it a constraint."""

    id: Name
    source: Annotated[Endpoint, Field(alias="from")]
    target: Annotated[Endpoint, Field(alias="to")]
    min: Time | None = None
    max: Time | None = None
    otherwise: Annotated[tuple[Alternative, ...], Field(alias="or")] = ()
    min_by_time: GapTable | None = None
    waived: Name | None = None  # the reason

    @property
    def branches(self) -> tuple[Alternative, ...]:
        return Alternative(self.source, self.target, self.min, self.max), *self.otherwise

    @property
    def experiments(self) -> set[str]:
        return {point.experiment for branch in self.branches for point in (branch.source, branch.target)}

    @property
    def is_plain(self) -> bool:
        return not (self.otherwise or self.min_by_time or isinstance(self, FunctionLink))


@dataclass(frozen=True, slots=True, kw_only=True)
class FunctionLink(Link):
    """A link whose least gap is a function of its departure and arrival, all in milliseconds."""

    least_gap: Callable[[int, int], float]


@dataclass(frozen=True, slots=True)
class Resource:
    id: Name
    capacity: Amount


@dataclass(frozen=True, slots=True)
class Team:
    id: Name
    share: Amount | None = None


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
    horizon: Annotated[int, Field(gt=0), _READ, _WRITE, _in_seconds(exclusiveMinimum=0)]
    modes: tuple[Mode, ...]
    probes: tuple[Probe, ...]
    experiments: tuple[Experiment, ...]
    constraints: tuple[Link, ...] = ()
    resources: tuple[Resource, ...] = ()
    orbiters: tuple[Orbiter, ...] = ()
    snapshots: tuple[Snapshot, ...] = ()
    sources: tuple[Source, ...] = ()
    # Drags, repairs and planners choose dates that are multiples of this, where one of those works.
    time_grid: Annotated[int, Field(gt=0), _READ, _WRITE, _in_seconds(exclusiveMinimum=0)] = 1000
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
