"""A probe: where it is, its memory and its power, and what was measured on it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from pydantic import (
    Field,
)

from netlander.model.records.fields import (
    Amount,
    Longitude,
    Moment,
    Name,
    Number,
    NumberOrProfile,
    Profile,
    Text,
    Time,
    Window,
)
from netlander.model.records.relay import Contact, ContactLimit, Visibility
from netlander.model.records.requests import Mode

Attitude = Literal["sun", "zenith", "box", "tumbling"]
BUILT_IN_CONDITIONS = ("day", "night", "contact", "visibility")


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

    def rate_of(self, contact: Contact) -> float:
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

    def usable_contacts(self, horizon: int) -> list[Contact]:
        """Those in which something can get through before the horizon, in time order."""
        usable = (each for each in self.contacts if not each.missed and each.start < min(each.end, horizon))
        return sorted(usable, key=lambda contact: contact.start)
