import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from netlander import PlanError
from netlander.examples import example
from netlander.model.editing.shifting import rebase
from netlander.model.plan import Orbit, Orbiter, Panel, Plan, Probe, Site
from netlander.model.times import mars
from netlander.planners.geometry import plan_visibility
from netlander.planners.monitor import Monitor
from netlander.planners.relay.orbits import Path
from netlander.planners.relay.planning import plan_contacts
from netlander.planners.relay.rules import Rules
from netlander.resources.sunlight import solar_profile, with_sunlight

GM, RADIUS, J2, SOL = 42828.37362, 3396.19, 1.9554537e-3, 88775.244
SPIN = math.radians(350.891982443) / 86400
EPOCH = datetime(2008, 9, 1, tzinfo=UTC)


def windows(orbit, site, seconds, elevation=20, by_day=False):
    plan = Plan("", EPOCH, seconds * 1000, (), (Probe("P", site),), (), orbiters=(Orbiter("O", orbit),))
    return plan_visibility(plan, elevation, by_day, Monitor()).plan


def spans(plan):
    return [(span.start / 1000, span.end / 1000) for span in plan.probes[0].visibility]


def integrate(position, velocity, seconds, step=10.0):
    """Newton's law with the J2 term, by Runge-Kutta."""

    def rate(state):
        (x, y, z), r = state[:3], np.linalg.norm(state[:3])
        flat = 1.5 * J2 * (3397.0 / r) ** 2 * (np.array([1, 1, 3]) - 5 * z * z / r / r)
        return np.concatenate((state[3:], -GM / r**3 * np.array([x, y, z]) * (1 + flat)))

    states = [np.concatenate((position, velocity))]
    for _ in range(int(seconds / step)):
        a = rate(now := states[-1])
        b = rate(now + step / 2 * a)
        c = rate(now + step / 2 * b)
        states.append(now + step / 6 * (a + 2 * b + 2 * c + rate(now + step * c)))
    return np.array(states)


def test_node_and_periapsis_drift_as_the_integrated_orbit_does():
    low, high, tilt = RADIUS + 400, RADIUS + 3000, math.radians(40)
    speed = math.sqrt(GM * (2 / low - 2 / (low + high)))
    states = integrate([low, 0, 0], [0, speed * math.cos(tilt), speed * math.sin(tilt)], 2e5, 25)
    spin = np.cross(states[:, :3], states[:, 3:])
    node = np.unwrap(np.arctan2(spin[:, 0], -spin[:, 1]))
    apse = np.cross(states[:, 3:], spin) / GM - states[:, :3] / np.linalg.norm(states[:, :3], axis=1)[:, None]
    periapsis = np.unwrap(
        np.arctan2(apse[:, 2] / math.sin(tilt), apse[:, 0] * np.cos(node) + apse[:, 1] * np.sin(node))
    )
    path = Path(Orbit(400, 3000, 40), EPOCH)
    rates = [np.polyfit(25 * np.arange(len(node)), angle, 1)[0] for angle in (node, periapsis)]
    assert [path.node_rate, path.periapsis_rate] == pytest.approx(rates, rel=0.015)
    predicted = np.linalg.norm(path.positions(25_000.0 * np.arange(400)), axis=0)
    assert predicted == pytest.approx(np.linalg.norm(states[:400, :3], axis=1), rel=0.01)


def test_passes_over_the_equator_last_as_plane_geometry_says():
    radius, elevation = RADIUS + 600, math.radians(20)
    half = math.acos(RADIUS / radius * math.cos(elevation)) - elevation
    # On a circle of this mean radius the equator's bulge adds 3 J2 (R/r)^2 to the pace.
    pace = math.sqrt(GM / radius**3) * (1 + 3 * J2 * (3397.0 / radius) ** 2) - SPIN
    middles = [(math.radians(90) + turn * math.tau) / pace for turn in range(3)]
    found = spans(windows(Orbit(600, inclination_deg=0), Site(0, 90), 22_000))
    assert np.array(found) == pytest.approx(
        np.array([(m - half / pace, m + half / pace) for m in middles]), abs=1.01
    )


def test_a_sun_synchronous_orbiter_keeps_its_local_time_and_daylight_halves_its_passes():
    orbit, site = Orbit(400, node_local_time_h=14), Site(0, 71)
    assert math.degrees(Path(orbit, EPOCH).inclination) == pytest.approx(92.9, abs=0.1)
    hours = [
        [
            mars.local_sols(mars.days_since_j2000(EPOCH) + (a + b) / 2 / 86400, 71) % 1 * 24
            for a, b in spans(plan)
        ]
        for plan in (windows(orbit, site, 200 * 86400, 60, by_day) for by_day in (True, False))
    ]
    assert hours[0] == pytest.approx([14] * len(hours[0]), abs=0.3)
    assert {round(hour) for hour in hours[1]} == {2, 14}
    with pytest.raises(PlanError, match="too high"):
        windows(Orbit(9000), site, 100)


def test_an_orbit_keeps_its_course_when_the_epoch_moves():
    old = windows(Orbit(500, 900, 75, 10), Site(12, -60), 4 * 86400)
    new = plan_visibility(rebase(old, EPOCH + timedelta(days=1)), 20, False, Monitor()).plan
    later = [(a - 86400, b - 86400) for a, b in spans(old) if a > 86400]
    assert np.array(spans(new)[: len(later)]) == pytest.approx(np.array(later), abs=1.01)


@pytest.mark.parametrize("latitude", [-80, -22, 0, 35, 80])
def test_a_sol_of_sunlight_equals_the_closed_form_at_nasas_example(latitude):
    """2000-01-06: declination -25.22825 degrees, 1.39358 AU, and 23.64840 h true solar time at 0 degrees."""
    epoch = datetime(2000, 1, 6, tzinfo=UTC)
    times, watts = np.array(solar_profile(epoch, round(SOL * 1000), Site(latitude, 0), Panel(10, 0.8))).T
    site, sun = math.radians(latitude), math.radians(-25.22825)
    dusk = math.acos(np.clip(-math.tan(site) * math.tan(sun), -1, 1))
    mean = (dusk * math.sin(site) * math.sin(sun) + math.cos(site) * math.cos(sun) * math.sin(dusk)) / math.pi
    assert np.trapezoid(watts, times) / times[-1] == pytest.approx(
        8 * (1.523679 / 1.39358) ** 2 * mean, rel=0.004
    )
    if 0 < dusk < math.pi:
        dawn = times[np.flatnonzero(watts)[0] - 1] / 1000 / SOL * 24
        assert dawn == pytest.approx(24 - 23.64840 + 12 - math.degrees(dusk) / 15, abs=0.01)


def test_the_bundled_example_holds_what_the_planners_compute():
    plan = example()
    for probe, again in zip(plan.probes, with_sunlight(plan).probes, strict=True):
        assert np.array(probe.power.solar) == pytest.approx(np.array(again.power.solar), rel=1e-4)
    bare = replace(plan, probes=tuple(replace(probe, visibility=(), contacts=()) for probe in plan.probes))
    seen = plan_visibility(bare, 20, True, Monitor()).plan
    assert [probe.visibility for probe in seen.probes] == [probe.visibility for probe in plan.probes]
    total = sum(contact.end - contact.start for probe in plan.probes for contact in probe.contacts)
    assert plan_contacts(seen, Rules(is_fair=True), Monitor()).value == total / 1000
