"""Visibility of an Earth constellation: from a Walker pattern, or from element sets by SGP4."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.errors import PlanError
from netlander.planners.handover.problem import Network, Window, check_size
from netlander.planners.monitor import Monitor

GM, RADIUS, FLATTENING, ROTATION = 398600.4418, 6378.137, 1 / 298.257223563, 7.292115e-5
_J2000, _J2000_JD, _STEP_S = datetime(2000, 1, 1, 12, tzinfo=UTC), 2451545.0, 10


class Gateway(NamedTuple):
    """A ground station that needs an unbroken link."""

    name: str
    latitude_deg: float
    longitude_deg: float


class Constellation(NamedTuple):
    """`positions` takes seconds from `epoch`, and gives Earth-fixed km by satellite, time and axis."""

    names: list[str]
    epoch: datetime
    positions: Callable[[Floats], Floats]


def _turned(points: Floats, angles: Floats) -> Floats:
    x, y, z = np.moveaxis(points, -1, 0)
    return np.stack(
        (x * np.cos(angles) + y * np.sin(angles), y * np.cos(angles) - x * np.sin(angles), z), axis=-1
    )


def walker(pattern: str, altitude_km: float, epoch: datetime | None) -> Constellation:
    """`inclination:satellites/planes/phasing`, on circles, with the first node at longitude 0."""
    match = re.fullmatch(r"\s*(\d{1,3}(?:\.\d+)?)\s*°?\s*:\s*(\d{1,4})/(\d{1,4})/(\d{1,4})\s*", pattern)
    count, planes, phasing = map(int, match.groups()[1:]) if match else (0, 0, 0)
    if (
        not match
        or not count
        or not planes
        or count % planes
        or phasing >= planes
        or not 0 < altitude_km < 1e6
    ):
        raise PlanError(f'"{pattern}" at {altitude_km:g} km is no Walker pattern like 53:80/20/15 at 1457 km')
    (plane, slot), radius, tilt = (
        np.divmod(np.arange(count), count // planes),
        RADIUS + altitude_km,
        np.radians(float(match[1])),
    )

    def positions(times: Floats) -> Floats:
        angle = (2 * np.pi * (slot * planes + plane * phasing) / count)[:, None] + np.sqrt(
            GM / radius**3
        ) * times
        points = radius * np.stack(
            (np.cos(angle), np.sin(angle) * np.cos(tilt), np.sin(angle) * np.sin(tilt)), axis=-1
        )
        return _turned(points, ROTATION * times - (2 * np.pi * plane / planes)[:, None])

    names = [f"S{a + 1}-{b + 1}" for a, b in zip(plane.tolist(), slot.tolist(), strict=True)]
    return Constellation(names, epoch or _J2000, positions)


def from_elements(text: str, epoch: datetime | None) -> Constellation:
    """By default the plan starts at the newest set's epoch.

    A satellite that SGP4 cannot follow is never in sight.
    """
    from sgp4.api import Satrec, SatrecArray
    from sgp4.io import compute_checksum
    from sgp4.propagation import gstime

    lines = [
        (number, line.strip().replace("\xa0", " "))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip()
    ]
    names, records, title = [], [], ""
    while lines:
        number, line = lines.pop(0)
        if not re.match(r"[12] [ \w]{5}", line) or len(line) < 30:
            title = line.removeprefix("0 ")
            continue
        second = lines.pop(0)[1] if lines else ""
        is_whole = all(
            len(each) == 69 and each.isascii() and each[68] == str(compute_checksum(each))
            for each in (line, second)
        )
        if not is_whole or (line[0], second[0], line[2:7]) != ("1", "2", second[2:7]):
            raise PlanError(
                f"line {number}: not an element set of two lines of 69 letters with right checksums"
            )
        records.append(Satrec.twoline2rv(line, second))
        names.append(f"{title} {line[2:7]}".strip() if not title or title in names else title)
        title = ""
    if not records:
        raise PlanError("there is no two-line element set in it")
    newest = max(record.jdsatepoch + record.jdsatepochF for record in records)
    start = epoch or _J2000 + timedelta(seconds=round((newest - _J2000_JD) * 86400))

    def positions(times: Floats) -> Floats:
        days = (start - _J2000).total_seconds() / 86400 + times / 86400
        errors, points, _ = SatrecArray(records).sgp4(np.full(len(days), _J2000_JD), days)
        points[errors != 0] = 0
        return _turned(points, gstime(_J2000_JD + days[0]) + ROTATION * (times - times[0]))

    return Constellation(names, start, positions)


def see(
    constellation: Constellation,
    gateways: Sequence[Gateway],
    least_deg: float,
    horizon: int,
    extra: int,
    monitor: Monitor,
) -> Network:
    """Windows are followed for `extra` seconds past the horizon, where the last links end.

    Edges are rounded inwards.
    """
    check_size(horizon, len(constellation.names))
    if not 0 <= least_deg < 90:
        raise PlanError("the least elevation should be from 0° to below 90°")
    times = np.arange(0, horizon + extra + _STEP_S, _STEP_S, dtype=np.float64)
    points = constellation.positions(times)
    squares, windows = (points**2).sum(axis=-1), []
    for gateway in gateways:
        monitor.check()
        monitor.tell(f"Visibility from {gateway.name}")
        latitude, longitude = np.radians(gateway[1:])
        up = np.array(
            [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
        )
        squashed = (1 - FLATTENING) ** 2
        site = RADIUS / np.sqrt(1 - (1 - squashed) * up[2] ** 2) * up * [1, 1, squashed]
        distance = np.sqrt(squares - 2 * points @ site + site @ site)
        windows.append(_windows((points @ up - site @ up) / distance - np.sin(np.radians(least_deg)), times))
    return Network(
        constellation.epoch, horizon, [gateway.name for gateway in gateways], constellation.names, windows
    )


def _windows(margin: Floats, times: Floats) -> list[Window]:
    satellite, after = np.nonzero(np.diff(margin > 0, axis=1, prepend=False, append=False))
    before, after = np.maximum(after - 1, 0), np.minimum(after, len(times) - 1)
    first, last = margin[satellite, before], margin[satellite, after]
    edges = times[before] + _STEP_S * first / np.where(before == after, np.inf, first - last)
    rows = zip(
        satellite[::2].tolist(), np.ceil(edges[::2]).tolist(), np.floor(edges[1::2]).tolist(), strict=True
    )
    return [Window(number, int(start), int(end)) for number, start, end in rows if start < end]
