"""One satellite's mean elements at one epoch, whatever file they came from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from sgp4 import omm
from sgp4.api import Satrec

from netlander.model.arrays import Floats
from netlander.model.errors import PlanError
from netlander.model.plan import Satellite
from netlander.resources.satellites.earth import J2000_JD, days_since_j2000

# By their OMM keywords, in degrees and revolutions a day. SGP4 makes no use of the mean motion's derivatives.
RANGES = {
    "MEAN_MOTION": (1e-3, 20),
    "ECCENTRICITY": (0, 0.9999999),
    "INCLINATION": (0, 180),
    "RA_OF_ASC_NODE": (-360, 360),
    "ARG_OF_PERICENTER": (-360, 360),
    "MEAN_ANOMALY": (-360, 360),
    "BSTAR": (-100, 100),
}
# The library asks for these too. They have no part in a position, and it takes no number above 339,999.
_LABELS = {"CLASSIFICATION_TYPE": "U", "OBJECT_ID": ""} | dict.fromkeys(
    (
        "NORAD_CAT_ID",
        "EPHEMERIS_TYPE",
        "ELEMENT_SET_NO",
        "REV_AT_EPOCH",
        "MEAN_MOTION_DOT",
        "MEAN_MOTION_DDOT",
    ),
    "0",
)
_SGP4_TYPES, _DECAYED = ("", "0", "1", "2", "3"), 6
OLD = timedelta(days=14)  # Elements further than this from a plan get a warning.
_CHECK_EVERY_S, _CHECKS_ON_THE_WAY = 300, 64


@dataclass(frozen=True)
class ElementSet:
    """`number` is the catalogue number, or else the international designator. It and `name` may be empty."""

    place: str
    name: str
    number: str
    epoch: datetime
    model: Satrec
    decay: datetime | None = None
    doubt: str = ""  # why it may be damaged, though it can be read

    def positions(self, start: datetime, seconds: Floats) -> Floats:
        """Kilometres in the TEME frame, by time and axis; NaN where SGP4 fails."""
        return self.states(start, seconds)[0]

    def states(self, start: datetime, seconds: Floats) -> tuple[Floats, Floats]:
        """The positions, and the velocities in km/s."""
        errors, points, velocities = self._propagate(start, seconds)
        points[errors != 0] = np.nan
        return points, velocities

    def fault(self, start: datetime, span_s: float) -> str | None:
        """Why the satellite cannot be followed from `start` for so long, if it cannot."""
        if self.decay and (self.decay - start).total_seconds() <= span_s:
            return f"it decayed on {self.decay:%Y-%m-%d}"
        loss = self.loss(start, span_s)
        return loss[1] if loss else None

    def loss(self, start: datetime, span_s: float) -> tuple[float, str] | None:
        """For how many seconds from `start` SGP4 follows it, and why no longer. None if it never fails."""
        # Long after a decay SGP4 gives positions again, far out and with no error. So the way there counts.
        way = np.linspace((self.epoch - start).total_seconds(), 0, _CHECKS_ON_THE_WAY)
        span = np.linspace(0, span_s, math.ceil(span_s / _CHECK_EVERY_S) + 1)
        errors, points, _ = self._propagate(start, np.concatenate((way, span)))
        apogee_km = (1 + self.model.alta) * self.model.radiusearthkm
        is_sound = (errors == 0) & (np.linalg.norm(points, axis=1) < 2 * apogee_km)
        if is_sound.all():
            return None
        last_sound = float(span[max(int(is_sound.argmin()) - len(way) - 1, 0)])
        if _DECAYED in errors:
            return last_sound, "by SGP4 it has decayed, or does so during the plan"
        cause = f"SGP4 cannot follow it from {self.epoch:%Y-%m-%d} through the plan; it may have decayed"
        return last_sound, cause

    def as_satellite(self) -> Satellite:
        """As a plan keeps it. Rounding takes off what the way through radians added."""
        model = self.model
        angles = (model.inclo, model.nodeo, model.argpo, model.mo)
        inclination, node, perigee, anomaly = (round(math.degrees(angle), 10) for angle in angles)
        return Satellite(
            self.epoch + timedelta(microseconds=round(self.epoch.microsecond, -3) - self.epoch.microsecond),
            round(model.no_kozai * 1440 / math.tau, 12),
            model.ecco,
            inclination,
            node,
            perigee,
            anomaly,
            float(f"{model.bstar:.12g}"),
            self.number,
        )

    def _propagate(self, start: datetime, seconds: Floats) -> tuple[Floats, Floats, Floats]:
        days = days_since_j2000(start, seconds)
        errors, points, velocities = self.model.sgp4_array(np.full(len(days), J2000_JD), days)
        return errors, points, velocities


def element_set_of(satellite: Satellite) -> ElementSet:
    elements = {
        "MEAN_MOTION": satellite.mean_motion_rev_day,
        "ECCENTRICITY": satellite.eccentricity,
        "INCLINATION": satellite.inclination_deg,
        "RA_OF_ASC_NODE": satellite.node_deg,
        "ARG_OF_PERICENTER": satellite.perigee_deg,
        "MEAN_ANOMALY": satellite.mean_anomaly_deg,
        "BSTAR": satellite.bstar,
    }
    return ElementSet("", "", satellite.number, satellite.epoch, _initialised(satellite.epoch, elements))


def sgp4_model(epoch: datetime, elements: Mapping[str, float], ephemeris_type: str) -> Satrec:
    """`elements` has a value for each key of `RANGES`."""
    if ephemeris_type not in _SGP4_TYPES:
        raise PlanError(f"its ephemeris type is {ephemeris_type}, which is for another theory than SGP4")
    if not 1957 <= epoch.year <= 2200:
        raise PlanError(f"its epoch is in the year {epoch.year}")
    for key, (least, most) in RANGES.items():
        if not least <= elements[key] <= most:
            raise PlanError(f"{key} is {elements[key]:g}, and should be from {least:g} to {most}")
    model = _initialised(epoch, elements)
    if model.error:
        raise PlanError("its orbit runs into the Earth, or is no ellipse")
    return model


def _initialised(epoch: datetime, elements: Mapping[str, float]) -> Satrec:
    model = Satrec()
    omm.initialize(model, {**_LABELS, **elements, "EPOCH": f"{epoch:%Y-%m-%dT%H:%M:%S.%f}"})
    return model
