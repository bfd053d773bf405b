"""Proposes visibility windows from orbits, and solar profiles from the probes' panels."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.errors import PlanError
from netlander.model.plan import Panel, Plan, Site, Visibility
from netlander.model.units import SECOND, format_duration, format_number, format_power
from netlander.model.wording import counted, listed
from netlander.planners.monitor import Monitor, Proposal
from netlander.planners.relay.orbits import Path
from netlander.resources.crossings import spans_where
from netlander.resources.satellites.following import with_passes
from netlander.resources.sunlight import Sky, with_sunlight
from netlander.workbench.findings import orbits

_STEP, _LEAST_ELEVATION_DEG = 10 * SECOND, 20.0


def _margin(path: Path, site: Site, least_deg: float, sky: Sky | None, times: Floats) -> Floats:
    margin = path.sine_of_elevation(site, times) - math.sin(math.radians(least_deg))
    return np.minimum(margin, sky.sine_of_height(site, times)) if sky else margin


def plan_visibility(
    plan: Plan, least_elevation_deg: float | None, is_daylight_only: bool, monitor: Monitor
) -> Proposal:
    """Of orbiters from sites, and of satellites from stations.

    A least elevation is for the sites. In a plan with no site, it becomes that of every station.
    """
    if not 0 <= (least_elevation_deg or 0) < 90:
        raise PlanError("the least elevation should be from 0° to below 90°")
    if plan.is_in_earth_orbit:
        if is_daylight_only:
            raise PlanError("only the visibility from a site on Mars can be kept to daylight")
        if least_elevation_deg is not None:
            stations = (replace(each, min_elevation_deg=least_elevation_deg) for each in plan.stations)
            plan = replace(plan, stations=tuple(stations))
        return _passes(plan, monitor)
    least = _LEAST_ELEVATION_DEG if least_elevation_deg is None else least_elevation_deg
    if not (plan.stations and any(probe.satellite for probe in plan.probes)):
        return _from_sites(plan, least, is_daylight_only, monitor)
    passes = _passes(plan, monitor)
    if not (passes.plan and any(orbiter.orbit for orbiter in plan.orbiters)):
        return passes
    both = _from_sites(passes.plan, least, is_daylight_only, monitor)
    return Proposal(both.status, f"{both.summary} {passes.summary}", both.plan, [*both.notes, *passes.notes])


def _passes(plan: Plan, monitor: Monitor) -> Proposal:
    if not plan.stations:
        raise PlanError("passes need a ground station; add one in the set-up, under Stations")
    if not any(probe.satellite for probe in plan.probes):
        raise PlanError("passes need a probe with an element set; import one, or type it under Satellites")
    probes, notes, count = [], [], 0
    for probe in plan.probes:
        for station in plan.stations if probe.satellite else ():
            if monitor.is_cancelled():
                return Proposal("not found", "Stopped before the visibility was known.")
            monitor.tell(f"{probe.id} from {station.id}")
            probe = with_passes(plan, probe, [station])
            own = [span.end - span.start for span in probe.visibility if span.orbiter == station.id]
            notes.append(
                f"{station.id} sees {probe.id} above {format_number(station.min_elevation_deg, 6)}° in "
                f"{counted(len(own), 'window')}, {format_duration(sum(own))} in all."
            )
            count += len(own)
        probes.append(probe)
    plan = replace(plan, probes=tuple(probes))
    summary = f"{counted(count, 'visibility window')} from {counted(len(plan.stations), 'station')}."
    return Proposal("best", summary, plan, [*orbits.warnings(plan, monitor.clock), *notes])


def _from_sites(plan: Plan, least_elevation_deg: float, is_daylight_only: bool, monitor: Monitor) -> Proposal:
    """The windows of orbiters that have no elements stay as they are."""
    paths, sky, probes, notes = dict[str, Path](), Sky(plan.epoch, plan.horizon), [], []
    for orbiter in plan.orbiters:
        try:
            paths |= {orbiter.id: Path(orbiter.orbit, plan.epoch)} if orbiter.orbit else {}
        except PlanError as error:
            raise PlanError(f'orbiter "{orbiter.id}": {error}') from None
    if not paths or not any(probe.site for probe in plan.probes):
        raise PlanError(
            "visibility needs an orbiter with an orbit and a probe with a site; add them in the set-up"
        )
    count = 0
    for probe in plan.probes:
        if not probe.site:
            probes.append(probe)
            if not (probe.satellite and plan.stations):
                notes.append(f"{probe.id} has no site, so its visibility stays as it is.")
            continue
        spans = [span for span in probe.visibility if span.orbiter not in paths]
        for name, path in paths.items():
            if monitor.is_cancelled():
                return Proposal("not found", "Stopped before the visibility was known.")
            monitor.tell(f"{name} from {probe.id}")
            margin = partial(
                _margin, path, probe.site, least_elevation_deg, sky if is_daylight_only else None
            )
            own = [Visibility(*span, name) for span in spans_where(margin, plan.horizon, _STEP)]
            total = format_duration(sum(span.end - span.start for span in own))
            notes.append(f"{probe.id} sees {name} in {counted(len(own), 'window')}, {total} in all.")
            spans, count = spans + own, count + len(own)
        probes.append(replace(probe, visibility=tuple(sorted(spans, key=lambda span: span.start))))
    summary = (
        f"{counted(count, 'visibility window')} above "
        f"{format_number(least_elevation_deg, 6)}°{', in daylight' if is_daylight_only else ''}."
    )
    return Proposal("best", summary, replace(plan, probes=tuple(probes)), notes)


def plan_sunlight(
    plan: Plan, only: str | None, rating_w: float | None, degradation: float | None, monitor: Monitor
) -> Proposal:
    """A rating or a degradation that is not given stays each probe's own."""
    if not ((rating_w or 0) >= 0 and 0 <= (degradation or 0) <= 1):
        raise PlanError("the rating cannot be negative, and the degradation factor is from 0 to 1")
    probes, notes = list(plan.probes), []
    for index, probe in enumerate(plan.probes):
        old = probe.power.panel if probe.power else None
        rating = old.rating_w if old and rating_w is None else rating_w
        if only not in (None, probe.id):
            continue
        is_located = probe.site or probe.satellite
        if not (is_located and probe.power) or rating is None:
            place = "element set" if plan.is_in_earth_orbit else "site"
            lacking = place if not is_located else "battery" if not probe.power else "panel rating"
            notes.append(f"{probe.id} has no {lacking}.")
            continue
        panel = Panel(rating, (old.degradation if old else 1.0) if degradation is None else degradation)
        alone = replace(plan, probes=(replace(probe, power=replace(probe.power, panel=panel)),))
        (probes[index],) = with_sunlight(alone).probes
    done = [probe for probe, old in zip(probes, plan.probes, strict=True) if probe is not old]
    if not done:
        raise PlanError(f"no solar profile can be computed. {' '.join(notes)}".strip())
    peaks = ((probe.id, max(watts for _, watts in probe.power.solar)) for probe in done if probe.power)
    notes += [f"{name} peaks at {format_power(peak)}." for name, peak in peaks]
    plan = replace(plan, probes=tuple(probes))
    notes[:0] = orbits.warnings(plan, monitor.clock)
    return Proposal("best", f"Solar profiles for {listed(p.id for p in done)}.", plan, notes)
