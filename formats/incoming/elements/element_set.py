"""One satellite's mean elements at one epoch, whatever file they came from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
from sgp4 import omm
from sgp4.api import Satrec

from netlander.model.arrays import Floats
from netlander.model.errors import PlanError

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
_J2000, _J2000_JD, _DAY_S = datetime(2000, 1, 1, 12, tzinfo=UTC), 2451545.0, 86_400
_CHECK_EVERY_S, _CHECKS_ON_THE_WAY = 300, 64


class Skipped(NamedTuple):
    """A set that cannot be used. `place` is where the file has it, as in "line 4"."""

    place: str
    name: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}{f' ({self.name})' if self.name else ''}: {self.cause}"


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
        errors, points = self._propagate(start, seconds)
        points[errors != 0] = np.nan
        return points

    def fault(self, start: datetime, span_s: float) -> str | None:
        """Why the satellite cannot be followed from `start` for so long, if it cannot."""
        if self.decay and (self.decay - start).total_seconds() <= span_s:
            return f"it decayed on {self.decay:%Y-%m-%d}"
        # Long after a decay SGP4 gives positions again, far out and with no error. So the way there counts.
        way = np.linspace((self.epoch - start).total_seconds(), 0, _CHECKS_ON_THE_WAY)
        span = np.linspace(0, span_s, math.ceil(span_s / _CHECK_EVERY_S) + 1)
        errors, points = self._propagate(start, np.concatenate((way, span)))
        if _DECAYED in errors:
            return "by SGP4 it has decayed, or does so during the plan"
        apogee_km = (1 + self.model.alta) * self.model.radiusearthkm
        if errors.any() or not (np.linalg.norm(points, axis=1) < 2 * apogee_km).all():
            return f"SGP4 cannot follow it from {self.epoch:%Y-%m-%d} through the plan; it may have decayed"
        return None

    def _propagate(self, start: datetime, seconds: Floats) -> tuple[Floats, Floats]:
        days = (start - _J2000) / timedelta(days=1) + seconds / _DAY_S
        errors, points, _ = self.model.sgp4_array(np.full(len(days), _J2000_JD), days)
        return errors, points


def sgp4_model(epoch: datetime, elements: Mapping[str, float], ephemeris_type: str) -> Satrec:
    """`elements` has a value for each key of `RANGES`."""
    if ephemeris_type not in _SGP4_TYPES:
        raise PlanError(f"its ephemeris type is {ephemeris_type}, which is for another theory than SGP4")
    if not 1957 <= epoch.year <= 2200:
        raise PlanError(f"its epoch is in the year {epoch.year}")
    for key, (least, most) in RANGES.items():
        if not least <= elements[key] <= most:
            raise PlanError(f"{key} is {elements[key]:g}, and should be from {least:g} to {most}")
    model = Satrec()
    omm.initialize(model, {**_LABELS, **elements, "EPOCH": f"{epoch:%Y-%m-%dT%H:%M:%S.%f}"})
    if model.error:
        raise PlanError("its orbit runs into the Earth, or is no ellipse")
    return model
