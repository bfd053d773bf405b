"""The way to Earth: contacts and visibility, with the orbiters and stations that they name."""

from dataclasses import dataclass, field
from typing import Annotated

from pydantic import (
    Field,
)

from netlander.model.records.fields import Amount, Length, Longitude, Moment, Name, Number, Time


@dataclass(frozen=True, slots=True)
class Station:
    """A ground station, on the WGS 84 ellipsoid. Contacts and visibility name it as their `orbiter`."""

    id: Name
    latitude_deg: Annotated[Number, Field(ge=-90, le=90)]
    longitude_deg: Longitude
    height_m: Annotated[Number, Field(ge=-1000, le=100_000)] = 0.0
    min_elevation_deg: Annotated[Number, Field(ge=0, lt=90)] = 10.0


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
