"""Visibility of an Earth constellation: from a Walker pattern, or from element sets by SGP4."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from netlander.formats.incoming.elements.satellites import Satellites
from netlander.formats.incoming.rows.gateway_rows import Gateway
from netlander.model.arrays import Floats
from netlander.model.errors import PlanError
from netlander.planners.handover.problem import Network, Window, check_size
from netlander.planners.monitor import Monitor
from netlander.resources.satellites.earth import (
    GM,
    J2000,
    RADIUS,
    ROTATION,
    earth_fixed,
    ground_point,
    turned,
)

_STEP_S = 10


class Constellation(NamedTuple):
    """`positions` takes seconds from `epoch`, and gives Earth-fixed km by satellite, time and axis."""

    names: list[str]
    epoch: datetime
    positions: Callable[[Floats], Floats]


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
        return turned(points, ROTATION * times - (2 * np.pi * plane / planes)[:, None])

    names = [f"S{a + 1}-{b + 1}" for a, b in zip(plane.tolist(), slot.tolist(), strict=True)]
    return Constellation(names, epoch or J2000, positions)


def from_elements(satellites: Satellites) -> Constellation:
    start = satellites.start

    def positions(times: Floats) -> Floats:
        points = np.stack([each.positions(start, times) for each in satellites.sets.values()])
        # Where SGP4 fails for a moment, the satellite is put at the Earth's centre, out of sight.
        return earth_fixed(np.nan_to_num(points, copy=False), start, times)

    return Constellation(list(satellites.sets), start, positions)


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
        mask = np.radians(least_deg if gateway.mask_deg is None else gateway.mask_deg)
        site, up = ground_point(gateway.latitude_deg, gateway.longitude_deg, gateway.altitude_km)
        distance = np.sqrt(squares - 2 * points @ site + site @ site)
        windows.append(_windows((points @ up - site @ up) / distance - np.sin(mask), times))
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
