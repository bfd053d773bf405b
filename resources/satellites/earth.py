"""The Earth's shape (WGS 84) and rotation, and the sun as seen from it. Lengths are km."""

from datetime import UTC, datetime, timedelta

import numpy as np
from sgp4.propagation import gstime

from netlander.model.arrays import Floats

GM, RADIUS, FLATTENING, ROTATION = 398600.4418, 6378.137, 1 / 298.257223563, 7.2921158553e-5
AU = 149_597_870.7
J2000, J2000_JD = datetime(2000, 1, 1, 12, tzinfo=UTC), 2451545.0


def days_since_j2000(start: datetime, seconds: Floats) -> Floats:
    return (start - J2000) / timedelta(days=1) + seconds / 86_400


def turned(points: Floats, angles: Floats) -> Floats:
    """The points in a frame that is turned about the pole. Their last axis is x, y and z."""
    x, y, z = np.moveaxis(points, -1, 0)
    return np.stack(
        (x * np.cos(angles) + y * np.sin(angles), y * np.cos(angles) - x * np.sin(angles), z), axis=-1
    )


def earth_fixed(points: Floats, start: datetime, seconds: Floats) -> Floats:
    """TEME is turned by the mean sidereal time. UT1 is taken for UTC, and polar motion is left out."""
    return turned(points, gstime(J2000_JD + (start - J2000) / timedelta(days=1)) + ROTATION * seconds)


def ground_point(latitude_deg: float, longitude_deg: float, height_km: float) -> tuple[Floats, Floats]:
    """Its Earth-fixed position, and the direction of its zenith."""
    latitude, longitude = np.radians((latitude_deg, longitude_deg))
    up = np.array(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
    squashed = (1 - FLATTENING) ** 2
    return RADIUS / np.sqrt(1 - (1 - squashed) * up[2] ** 2) * up * [1, 1, squashed] + height_km * up, up


def sun(start: datetime, seconds: Floats) -> Floats:
    """Its position of date, by time and axis: the Astronomical Almanac's short formula, good to 0.01°."""
    days = days_since_j2000(start, seconds)
    anomaly, tilt = np.radians(357.528 + 0.9856003 * days), np.radians(23.439 - 4e-7 * days)
    longitude = np.radians(280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    distance = AU * (1.00014 - 0.01671 * np.cos(anomaly) - 0.00014 * np.cos(2 * anomaly))
    direction = np.cos(longitude), np.cos(tilt) * np.sin(longitude), np.sin(tilt) * np.sin(longitude)
    points: Floats = distance[:, None] * np.stack(direction, axis=-1)
    return points
