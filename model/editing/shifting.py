"""Moves requests, or a whole plan, in time."""

import math
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import TypeVar

from netlander.model.plan import (
    Contact,
    ContactLimit,
    Experiment,
    Link,
    Orbiter,
    Plan,
    Probe,
    Profile,
    Visibility,
)
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import DAY

Span = TypeVar("Span", Contact, Visibility, ContactLimit)


def moved(experiment: Experiment, distance: int) -> Experiment:
    """Its dates and all its windows."""
    start, end, (opens, closes) = experiment.start, experiment.end, experiment.window
    return replace(
        experiment,
        start=None if start is None else start + distance,
        end=None if end is None else end + distance,
        window=(opens + distance, closes + distance),
        windows=tuple((first + distance, last + distance) for first, last in experiment.windows),
    )


def moved_link(link: Link, distance: int) -> Link:
    if not (table := link.min_by_time):
        return link
    leave, arrive = (tuple(time + distance for time in times) for times in (table.departures, table.arrivals))
    return replace(link, min_by_time=replace(table, departures=leave, arrivals=arrive))


def starting_from(plan: Plan, time: int) -> list[int]:
    """The requests whose dates, or else whose windows, start at `time` or later."""
    starts = (e.window[0] if e.start is None else e.start for e in plan.experiments)
    return [task for task, start in enumerate(starts) if start >= time]


def shift(plan: Plan, tasks: Iterable[int], distance: int, moves_windows: bool = True) -> Plan:
    """Contacts and sunlight stay where they are, and so does a window that spans the whole horizon."""
    experiments = list(plan.experiments)
    for task in tasks:
        old, new = experiments[task], moved(experiments[task], distance)
        is_unbounded = old.window[0] <= 0 and old.window[1] >= plan.horizon
        window = new.window if moves_windows and not is_unbounded else old.window
        experiments[task] = replace(new, window=window, windows=new.windows if moves_windows else old.windows)
    return replace(plan, experiments=tuple(experiments))


def shift_whole(plan: Plan, distance: int) -> Plan:
    """Everything moves in UTC, contacts and sunlight too."""
    return replace(plan, epoch=plan.epoch + timedelta(milliseconds=distance))


def rebase(plan: Plan, epoch: datetime) -> Plan:
    """Start the plan at another moment, while everything keeps its UTC date and its sol number."""
    later = Clock(plan.epoch).since_epoch(epoch)
    return replace(
        plan,
        epoch=epoch,
        now=None if plan.now is None else min(plan.now - later, plan.horizon),
        probes=tuple(_rebased(plan, probe, later) for probe in plan.probes),
        experiments=tuple(moved(experiment, -later) for experiment in plan.experiments),
        orbiters=tuple(_rebased_orbiter(plan, orbiter, later) for orbiter in plan.orbiters),
        constraints=tuple(moved_link(link, -later) for link in plan.constraints),
    )


def _rebased(plan: Plan, probe: Probe, later: int) -> Probe:
    site, power = probe.site, probe.power
    if site:
        clock = Clock(plan.epoch, TimeSystem.MEAN_SOLAR, probe.id, {probe.id: site})
        site = replace(site, first_sol=math.floor(clock.reading(later) / DAY))
    if power:
        cuts = None if power.intervals is None else tuple(time - later for time in power.intervals)
        base = _earlier_profile(power.base_w, later) if isinstance(power.base_w, tuple) else power.base_w
        power = replace(power, solar=_earlier_profile(power.solar, later), base_w=base, intervals=cuts)
    return replace(
        probe,
        site=site,
        power=power,
        contacts=_earlier(probe.contacts, later),
        visibility=_earlier(probe.visibility, later),
        contact_limits=_earlier(probe.contact_limits, later),
        measurements=tuple(replace(each, time=each.time - later) for each in probe.measurements),
        conditions={
            name: tuple((start - later, end - later) for start, end in intervals)
            for name, intervals in probe.conditions.items()
        },
    )


def _rebased_orbiter(plan: Plan, orbiter: Orbiter, later: int) -> Orbiter:
    orbit = orbiter.orbit
    return replace(
        orbiter,
        orbit=replace(orbit, epoch=orbit.epoch or plan.epoch) if orbit and later else orbit,
        earth_passes=tuple(time - later for time in orbiter.earth_passes),
        contact_limits=_earlier(orbiter.contact_limits, later),
    )


def _earlier(spans: tuple[Span, ...], distance: int) -> tuple[Span, ...]:
    return tuple(replace(span, start=span.start - distance, end=span.end - distance) for span in spans)


def _earlier_profile(profile: Profile, distance: int) -> Profile:
    return tuple((time - distance, watts) for time, watts in profile)
