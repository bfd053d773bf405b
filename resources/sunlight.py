"""The sun's height over a site, and what a level panel makes of it."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.errors import PlanError
from netlander.model.plan import Panel, Plan, Probe, Site
from netlander.model.times import mars
from netlander.model.units import DAY, SECOND, SOL
from netlander.resources.daylight import nights
from netlander.resources.satellites.following import with_solar

MEAN_DISTANCE_AU = 1.523679
_POINTS_A_SOL, _MOST_SOLS, _HALVINGS = 48, 5000, 14


class Sky:
    """Times are milliseconds from `epoch`. The season moves slowly, so it is worked out twice a sol."""

    def __init__(self, epoch: datetime, horizon: int) -> None:
        if horizon > _MOST_SOLS * SOL:
            raise PlanError(f"sunlight and visibility are computed for up to {_MOST_SOLS:,} sols")
        self._days = mars.days_since_j2000(epoch)
        self._times = np.arange(-SOL, horizon + 2 * SOL, SOL / 2)
        self._suns = np.array([mars.sun(self._days + time / DAY)[1:] for time in self._times]).T

    def sine_of_height(self, site: Site, times: Floats) -> Floats:
        ahead, declination = (np.radians(np.interp(times, self._times, each)) for each in self._suns[:2])
        hour_angle = (
            2
            * np.pi
            * (mars.local_sols(self._days, site.longitude_deg) % 1 + times / DAY / mars.SOL_IN_DAYS - 0.5)
            + ahead
        )
        latitude = np.radians(site.latitude_deg)
        daily = np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
        height: Floats = np.sin(latitude) * np.sin(declination) + daily
        return height

    def watts(self, site: Site, panel: Panel, times: Floats) -> Floats:
        nearness = (MEAN_DISTANCE_AU / np.interp(times, self._times, self._suns[2])) ** 2
        height = np.maximum(self.sine_of_height(site, times), 0)
        power: Floats = panel.rating_w * panel.degradation * nearness * height
        return power


def solar_profile(epoch: datetime, horizon: int, site: Site, panel: Panel) -> tuple[tuple[int, float], ...]:
    """A point at each dawn and dusk, and one every half hour between.

    The lines stay within 0.3% of the peak.
    """
    sky, count = Sky(epoch, horizon), -(-horizon * _POINTS_A_SOL // SOL)
    times = np.linspace(0, horizon, count + 1)
    times[1:-1] = np.round(times[1:-1], -3)
    is_lit = sky.sine_of_height(site, times) > 0
    turns = np.flatnonzero(is_lit[1:] != is_lit[:-1])
    before, after = times[turns], times[turns + 1]
    for _ in range(_HALVINGS):
        middle = (before + after) / 2
        is_same = (sky.sine_of_height(site, middle) > 0) == is_lit[turns]
        before, after = np.where(is_same, middle, before), np.where(is_same, after, middle)
    is_lit[[0, -1]] = True
    points = dict(zip(times[is_lit].tolist(), sky.watts(site, panel, times[is_lit]).tolist(), strict=True))
    points |= {min(round(time / SECOND) * SECOND, horizon): 0.0 for time in before.tolist()}
    return tuple((int(time), float(f"{watts:.5g}")) for time, watts in sorted(points.items()))


def with_sunlight(plan: Plan) -> Plan:
    """Work out the solar profile of each probe that has a panel, and a site or an orbit. A heater follows."""

    def lit(probe: Probe) -> Probe:
        if not (probe.site and probe.power and probe.power.panel):
            return with_solar(plan, probe)
        solar = solar_profile(plan.epoch, plan.horizon, probe.site, probe.power.panel)
        power = replace(probe.power, solar=solar)
        return replace(probe, power=power.heated(nights(power, plan.horizon), plan.horizon))

    return replace(plan, probes=tuple(map(lit, plan.probes)))
