from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from netlander.model.units import DAY
from netlander.resources import daylight
from netlander.resources.conditions.named import intervals_of
from netlander.resources.satellites.following import follow_orbits
from netlander.resources.satellites.track import track_of
from tests.resources.satellites.orbits import ORBITS, STATION, edges, is_lit, is_seen, lines, plan_of, share


def in_seconds(spans):
    return [time / 1000 for span in spans for time in span]


def passes(plan):
    return [(span.start, span.end) for span in follow_orbits(plan).probes[0].visibility]


@pytest.mark.parametrize("name", ORBITS)
def test_days_and_passes_agree_with_a_plain_calculation(name):
    plan = plan_of(ORBITS[name], 18)
    days = in_seconds(intervals_of(plan, plan.probes[0], "day"))
    assert days == pytest.approx(edges(is_lit, ORBITS[name], 18), abs=1)
    assert in_seconds(passes(plan)) == pytest.approx(edges(is_seen, ORBITS[name], 18), abs=1)
    assert passes(plan)
    assert (len(days) == 2) == (name == "dawn-dusk")


def test_they_agree_with_skyfield():
    """Version 1.55, with DE421. Its Earth casts the shadow of a sphere, which is longer."""
    plan = plan_of(ORBITS["sun-synchronous"])
    assert in_seconds(passes(plan))[:4] == pytest.approx([34301.5, 34772.4, 39927.3, 40475.1], abs=1.1)
    nights = in_seconds(intervals_of(plan, plan.probes[0], "night"))
    assert nights[:4] == pytest.approx([3010.5, 5088.6, 8716.7, 10794.8], abs=8)


@pytest.mark.parametrize("name", ORBITS)
@pytest.mark.parametrize("attitude", ["sun", "zenith", "box", "tumbling"])
def test_the_profile_is_the_sum_over_the_lit_faces_and_nothing_at_night(name, attitude):
    plan = plan_of(ORBITS[name])
    probe = replace(plan.probes[0], satellite=replace(plan.probes[0].satellite, attitude=attitude))
    (probe,) = follow_orbits(replace(plan, probes=(probe,))).probes
    nights = intervals_of(plan, probe, "night")
    seconds = [s for s in range(0, 43200, 97) if all(abs(s - edge) > 2 for edge in in_seconds(nights))]
    watts = np.interp(np.array(seconds) * 1000, *zip(*probe.power.solar, strict=True))
    assert watts == pytest.approx([10 * share(ORBITS[name], attitude, s) for s in seconds], abs=0.06)
    dark = daylight.nights(probe.power, plan.horizon)
    assert all(any(start <= dusk and dawn <= end for start, end in dark) for dusk, dawn in nights)
    assert attitude == "zenith" or tuple(dark) == nights


def test_a_decayed_satellite_never_comes_back():
    plan = plan_of(lines(51.6, 20, 0.0005, 10, 16.3, drag="50000-2"), 10 * 24)
    satellite = plan.probes[0].satellite
    track = track_of(satellite, plan.epoch, plan.horizon)
    assert 0 < track.end < plan.horizon
    assert track.eclipses[-1][0] <= track.end
    assert track.eclipses[-1][1] == plan.horizon
    for days in (20, 200, 2000):
        later = track_of(satellite, plan.epoch + timedelta(days), DAY)
        assert (later.eclipses, later.passes(STATION)) == (((0, DAY),), ())
