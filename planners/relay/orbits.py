"""Where an orbiter is: a Kepler ellipse, whose node, periapsis and mean motion drift with Mars's flattening.

The drifts are the first-order secular terms of J2 (Kozai 1959). Lengths are km, and times milliseconds.
"""

import math
from datetime import datetime

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.errors import PlanError
from netlander.model.plan import Orbit, Site
from netlander.model.times import mars
from netlander.model.units import DAY, SECOND

GM, RADIUS, J2, J2_RADIUS = 42828.37362, 3396.19, 1.9554537e-3, 3397.0
ROTATION, MEAN_SUN = (math.radians(degrees) / (DAY / SECOND) for degrees in (350.891982443, 0.524038496))
_NEWTON_STEPS = 12


class Path:
    """An orbiter's position over time: a Kepler orbit that drifts with the flattening (J2) of Mars."""

    def __init__(self, orbit: Orbit, epoch: datetime) -> None:
        low, high = (RADIUS + height for height in (orbit.altitude_km, orbit.highest_km or orbit.altitude_km))
        self.axis, self.eccentricity = (low + high) / 2, (high - low) / (high + low)
        motion, flatness = math.sqrt(GM / self.axis**3), 1 - self.eccentricity**2
        drift = 1.5 * J2 * motion * (J2_RADIUS / (self.axis * flatness)) ** 2
        if orbit.inclination_deg is not None:
            cosine = math.cos(math.radians(orbit.inclination_deg))
        elif (cosine := -MEAN_SUN / drift) < -1:
            raise PlanError("this orbit is too high to be sun-synchronous; give its inclination")
        self.inclination = math.acos(cosine)
        self.node_rate = -drift * cosine
        self.periapsis_rate = drift * (5 * cosine**2 - 1) / 2
        self.anomaly_rate = motion + drift * math.sqrt(flatness) * (3 * cosine**2 - 1) / 2
        self._age = (epoch - (orbit.epoch or epoch)).total_seconds()
        node = orbit.node_longitude_deg or 0.0
        if orbit.node_local_time_h is not None:
            node = 15 * orbit.node_local_time_h - 360 * mars.local_sols(
                mars.days_since_j2000(orbit.epoch or epoch), 0
            )
        self._angles = [
            math.radians(angle % 360) for angle in (node, orbit.periapsis_deg, orbit.mean_anomaly_deg)
        ]

    def positions(self, times: Floats) -> Floats:
        """x, y and z, in the frame that turns with Mars."""
        rates, seconds = (
            (self.node_rate - ROTATION, self.periapsis_rate, self.anomaly_rate),
            self._age + times / SECOND,
        )
        node, periapsis, mean = (
            angle + rate * seconds for angle, rate in zip(self._angles, rates, strict=True)
        )
        mean, e = mean % math.tau, self.eccentricity
        eccentric = mean + 0.85 * e * np.sign(np.sin(mean))
        if e:
            for _ in range(_NEWTON_STEPS):
                eccentric -= (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
        along, across = (
            self.axis * (np.cos(eccentric) - e),
            self.axis * math.sqrt(1 - e * e) * np.sin(eccentric),
        )
        x = along * np.cos(periapsis) - across * np.sin(periapsis)
        y = along * np.sin(periapsis) + across * np.cos(periapsis)
        level, z = y * math.cos(self.inclination), y * math.sin(self.inclination)
        return np.array([x * np.cos(node) - level * np.sin(node), x * np.sin(node) + level * np.cos(node), z])

    def sine_of_elevation(self, site: Site, times: Floats) -> Floats:
        latitude, longitude = math.radians(site.latitude_deg), math.radians(site.longitude_deg)
        up = np.array(
            [
                math.cos(latitude) * math.cos(longitude),
                math.cos(latitude) * math.sin(longitude),
                math.sin(latitude),
            ]
        )
        sight = self.positions(times) - RADIUS * up[:, None]
        sine: Floats = up @ sight / np.linalg.norm(sight, axis=0)
        return sine
