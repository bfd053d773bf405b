"""A satellite's way through one plan: when it is in sunlight, and when a station sees it."""

import functools
import math
from collections.abc import Callable
from datetime import datetime

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.caching import cached
from netlander.model.plan import Satellite, Station
from netlander.model.units import MINUTE, SECOND
from netlander.resources.conditions.spans import Cover, gaps_in
from netlander.resources.crossings import spans_where
from netlander.resources.satellites import earth
from netlander.resources.satellites.element_set import element_set_of

_STEP = 10 * SECOND  # An eclipse or a pass that is shorter may be missed.
# Stretched by this along its axis, the Earth is a sphere, and straight lines stay straight.
_TO_SPHERE = np.array([1, 1, 1 / (1 - earth.FLATTENING)])


class Track:
    """Times are milliseconds from `epoch`. After `end`, where SGP4 loses it, it has no sun and no passes."""

    def __init__(self, satellite: Satellite, epoch: datetime, horizon: int) -> None:
        self._elements, self._epoch, self._horizon = element_set_of(satellite), epoch, horizon
        loss = self._elements.loss(epoch, horizon / SECOND)
        self.end = int(loss[0]) * SECOND if loss else horizon
        self.why_lost = loss[1] if loss else None
        self._passes: dict[Station, Cover] = {}

    @cached
    def sunlit(self) -> Cover:
        """While the sun's centre is clear of the ellipsoid. So an edge lies halfway through the penumbra."""
        return self.where(self._clearance)

    @cached
    def eclipses(self) -> Cover:
        return gaps_in(self.sunlit, self._horizon)

    def passes(self, station: Station) -> Cover:
        """While it is above the station's least elevation. Refraction is left out."""
        if station not in self._passes:
            self._passes[station] = self.where(functools.partial(self._above_mask, station))
        return self._passes[station]

    def where(self, margin: Callable[[Floats], Floats], step: int = _STEP) -> Cover:
        """Where a margin is positive, rounded inwards to the second."""
        return tuple(spans_where(margin, self.end, step)) if self.end else ()

    def sun_from_orbit(self, times: Floats) -> Floats:
        """The sun's place in AU, as three rows: towards the zenith, ahead, and along the orbit's normal."""
        points, velocities = self._elements.states(self._epoch, times / SECOND)
        up, normal = _unit(points), _unit(np.cross(points, velocities))
        sun = (earth.sun(self._epoch, times / SECOND) - points) / earth.AU
        return np.array([(sun * axis).sum(axis=1) for axis in (up, np.cross(normal, up), normal)])

    def _clearance(self, times: Floats) -> Floats:
        """By how many km the line to the sun misses the Earth."""
        points = self._elements.positions(self._epoch, times / SECOND) * _TO_SPHERE
        ray = _unit(earth.sun(self._epoch, times / SECOND) * _TO_SPHERE - points)
        to_nearest = np.maximum(-(points * ray).sum(axis=1, keepdims=True), 0)
        clearance: Floats = np.linalg.norm(points + to_nearest * ray, axis=1) - earth.RADIUS
        return clearance

    def _above_mask(self, station: Station, times: Floats) -> Floats:
        site, up = earth.ground_point(station.latitude_deg, station.longitude_deg, station.height_m / 1000)
        seconds = times / SECOND
        points = earth.earth_fixed(self._elements.positions(self._epoch, seconds), self._epoch, seconds)
        return _unit(points - site) @ up - math.sin(math.radians(station.min_elevation_deg))


@functools.lru_cache(maxsize=256)
def track_of(satellite: Satellite, epoch: datetime, horizon: int) -> Track:
    return Track(satellite, epoch, horizon)


def orbit_period(satellite: Satellite) -> float:
    """From node to node, in milliseconds. In a sun-synchronous orbit, eclipses come round with it."""
    model = element_set_of(satellite).model
    return float(math.tau / (model.mdot + model.argpdot) * MINUTE)


def _unit(vectors: Floats) -> Floats:
    units: Floats = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return units
