"""Synthetic element sets, and a plain second-by-second calculation that shares only SGP4 with the product."""

import math
from datetime import UTC, datetime

from sgp4.api import Satrec, jday
from sgp4.io import fix_checksum

from netlander.formats.incoming.elements.tle import from_lines
from netlander.model.plan import Panel, Plan, Power, Probe, Station
from netlander.model.units import HOUR

EPOCH = datetime(2025, 3, 1, tzinfo=UTC)
STATION = Station("North", 52.0, 10.0, 300.0, 5.0)
A, B = 6378.137, 6356.752314


def lines(tilt, node, eccentricity, perigee, motion, number=90001, drag="10000-3", day=60.0):
    return (
        fix_checksum(f"1 {number}U 25001A   25{day:012.8f}  .00000000  00000-0  {drag} 0  999"),
        fix_checksum(
            f"2 {number} {tilt:8.4f} {node:8.4f} {round(eccentricity * 1e7):07} {perigee:8.4f} "
            f"{20:8.4f} {motion:11.8f}    1"
        ),
    )


ORBITS = {
    "sun-synchronous": lines(97.5, 140, 0.001, 90, 15.15),
    "inclined": lines(51.6, 20, 0.0005, 10, 15.5),
    "dawn-dusk": lines(98.2, 250, 0.001, 90, 14.57),
    "eccentric": lines(27, 300, 0.6, 200, 3.5),
}


def plan_of(pair, hours=12, rating=10.0):
    power = Power(30.0, 30.0, 8.0, 1.0, 5.0, (), panel=Panel(rating))
    probe = Probe("Sat", power=power, satellite=from_lines("", "", *pair).as_satellite())
    return Plan("Orbit", EPOCH, hours * HOUR, (), (probe,), (), stations=(STATION,))


def dot(one, other):
    return sum(a * b for a, b in zip(one, other, strict=True))


def sun_at(centuries):
    """Meeus, Astronomical Algorithms, chapter 25. In km."""
    anomaly = math.radians(357.52911 + 35999.05029 * centuries)
    centre = (1.914602 - 0.004817 * centuries) * math.sin(anomaly) + 0.019993 * math.sin(2 * anomaly)
    longitude = math.radians(280.46646 + 36000.76983 * centuries + centre - 0.00569)
    tilt, e = math.radians(23.439291 - 0.0130042 * centuries), 0.016708634 - 0.000042037 * centuries
    far = 149_598_023 * (1 - e * e) / (1 + e * math.cos(anomaly + math.radians(centre)))
    across = far * math.sin(longitude)
    return far * math.cos(longitude), across * math.cos(tilt), across * math.sin(tilt)


def state(model, second):
    """Position, velocity, the way to the sun, and days since J2000."""
    whole, part = jday(*EPOCH.timetuple()[:6])
    _, place, velocity = model.sgp4(whole, part + second / 86400)
    days = whole - 2451545 + part + second / 86400
    return place, velocity, [s - p for s, p in zip(sun_at(days / 36525), place, strict=True)], days


def is_lit(model, second):
    """The ray to the sun meets the ellipsoid where a quadratic has a positive root."""
    place, _, ray, _ = state(model, second)
    a, b, c = (
        (u[0] * v[0] + u[1] * v[1]) / A**2 + u[2] * v[2] / B**2
        for u, v in ((ray, ray), (ray, place), (place, place))
    )
    return b > 0 or b * b < a * (c - 1)


def is_seen(model, second):
    """In the station's meridian plane, with its place from the reduced latitude."""
    (x, y, z), _, _, days = state(model, second)
    turn = math.radians(280.46061837 + 360.98564736629 * days + STATION.longitude_deg)
    latitude, height = math.radians(STATION.latitude_deg), STATION.height_m / 1000
    reduced, cos, sin = math.atan(B / A * math.tan(latitude)), math.cos(latitude), math.sin(latitude)
    out = x * math.cos(turn) + y * math.sin(turn) - A * math.cos(reduced) - height * cos
    east, above = y * math.cos(turn) - x * math.sin(turn), z - B * math.sin(reduced) - height * sin
    elevation = math.atan2(out * cos + above * sin, math.hypot(east, above * cos - out * sin))
    return math.degrees(elevation) > STATION.min_elevation_deg


def edges(holds, pair, hours=12):
    """The first and the last whole second of each stretch, in one list."""
    model = Satrec.twoline2rv(*pair)
    flags = [False, *(holds(model, second) for second in range(hours * 3600 + 1)), False]
    return [at - flags[at] for at in range(len(flags) - 1) if flags[at] != flags[at + 1]]


def share(pair, attitude, second):
    """Of the rating, summed face by face."""
    model = Satrec.twoline2rv(*pair)
    place, velocity, ray, _ = state(model, second)
    up = [each / math.hypot(*place) for each in place]
    ahead = [v - dot(velocity, up) * u for v, u in zip(velocity, up, strict=True)]
    side = [up[i - 2] * ahead[i - 1] - up[i - 1] * ahead[i - 2] for i in range(3)]
    box = [up, ahead, side, [-each for each in ahead], [-each for each in side]]
    faces = {"sun": [ray], "zenith": [up], "box": box, "tumbling": [ray]}[attitude]
    cosines = sum(max(dot(face, ray), 0) / math.hypot(*face) / math.hypot(*ray) for face in faces)
    nearness = (149_597_870.7 / math.hypot(*ray)) ** 2
    return is_lit(model, second) * cosines * nearness / (4 if attitude == "tumbling" else 1)
