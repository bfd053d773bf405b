"""The times at which a condition holds on a probe. The built-in ones are read from the rest of the plan."""

import math
from dataclasses import replace

from netlander.model.plan import BUILT_IN_CONDITIONS, Panel, Plan, Power, Probe
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.times.mars import SOL_IN_DAYS
from netlander.model.units import DAY, HOUR
from netlander.resources import daylight
from netlander.resources.conditions.spans import Cover, gaps_in, union_of
from netlander.resources.sunlight import solar_profile

_UNLIT = Power(0.0, 0.0, 0.0, 1.0, 0.0, ())


def condition_names(probe: Probe) -> list[str]:
    return [*BUILT_IN_CONDITIONS, *probe.conditions]


def intervals_of(plan: Plan, probe: Probe, name: str) -> Cover:
    """A condition that the probe does not have never holds on it."""
    if name == "night":
        return nights_of(plan, probe)
    if name == "day":
        return gaps_in(nights_of(plan, probe), plan.horizon)
    if name == "contact":
        return union_of((contact.start, contact.end) for contact in probe.contacts)
    if name == "visibility":
        return union_of((span.start, span.end) for span in probe.visibility)
    return union_of(probe.conditions.get(name, ()))


def has_daylight(probe: Probe) -> bool:
    """Whether the plan says when the sun shines on a probe. If it does not, it is always night there."""
    return bool(probe.site or probe.satellite or (probe.power and probe.power.solar))


def nights_of(plan: Plan, probe: Probe) -> Cover:
    """Where the solar profile is 0; or, with no profile, where the sun is under the site's horizon.

    A satellite's are its eclipses, whatever its profile: a panel may face away from the sun.
    """
    if probe.satellite:
        from netlander.resources.satellites.track import track_of

        return track_of(probe.satellite, plan.epoch, plan.horizon).eclipses
    power = probe.power or _UNLIT
    if probe.site and not power.solar:
        power = replace(power, solar=solar_profile(plan.epoch, plan.horizon, probe.site, Panel(1.0)))
    return union_of(daylight.nights(power, plan.horizon))


def local_hours(plan: Plan, probe: Probe, hours: tuple[float, float]) -> Cover:
    """From one hour of mean solar time to another, on every sol. A probe with no site has no such time."""
    if not probe.site:
        return ()
    clock = Clock(plan.epoch, TimeSystem.MEAN_SOLAR, probe.id, {probe.id: probe.site})
    first, last = clock.reading(0), clock.reading(plan.horizon)
    opens, closes = (hour * HOUR for hour in hours)
    closes += DAY * (closes < opens)
    sols = range(math.floor(first / DAY) - 1, math.floor(last / DAY) + 1)
    readings = union_of((round(sol * DAY + opens), round(sol * DAY + closes)) for sol in sols)
    times = (((start - first) * SOL_IN_DAYS, (end - first) * SOL_IN_DAYS) for start, end in readings)
    # Rounded inwards, so that every date that is allowed is within the hours.
    return tuple((math.ceil(start), math.floor(end)) for start, end in times if math.ceil(start) <= end)
