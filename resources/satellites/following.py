"""Keeps what a plan holds of its satellites' sunlight and passes in step with their orbits."""

from collections.abc import Collection
from dataclasses import replace

from netlander.model.plan import Plan, Probe, Satellite, Station, Visibility


def follow_orbits(plan: Plan, before: Plan | None = None) -> Plan:
    """Works out again whatever rests on something that differs from `before`. Contacts stay as they are."""
    if not any(probe.satellite for probe in plan.probes):
        return plan
    is_same_time = before and (before.epoch, before.horizon) == (plan.epoch, plan.horizon)
    known = before if before and is_same_time else replace(plan, probes=(), stations=())
    orbits = {probe.id: _orbit(probe) for probe in known.probes}
    new_stations = [station for station in plan.stations if station not in known.stations]

    def followed(probe: Probe) -> Probe:
        is_known = orbits.get(probe.id) == _orbit(probe)
        return with_passes(
            plan, _heated(plan, with_solar(plan, probe)), new_stations if is_known else plan.stations
        )

    return replace(plan, probes=tuple(map(followed, plan.probes)))


def _heated(plan: Plan, probe: Probe) -> Probe:
    if not (probe.satellite and probe.power and probe.power.heater):
        return probe
    from netlander.resources.satellites.track import track_of

    eclipses = track_of(probe.satellite, plan.epoch, plan.horizon).eclipses
    return replace(probe, power=probe.power.heated(eclipses, plan.horizon))


def _orbit(probe: Probe) -> Satellite | None:
    """Without what has no part in a pass."""
    return probe.satellite and replace(probe.satellite, attitude="sun", number="")


def with_missing_solar(plan: Plan) -> Plan:
    """A file may give a satellite a panel, and leave its profile empty."""
    if not any(probe.satellite for probe in plan.probes):
        return plan
    probes = (with_solar(plan, p) if p.power and not p.power.solar else p for p in plan.probes)
    return replace(plan, probes=tuple(probes))


def with_solar(plan: Plan, probe: Probe) -> Probe:
    """Only a satellite with a panel is changed."""
    if not (probe.satellite and probe.power and probe.power.panel):
        return probe
    from netlander.resources.satellites.solar import solar_profile

    solar = solar_profile(plan.epoch, plan.horizon, probe.satellite, probe.power.panel)
    return replace(probe, power=replace(probe.power, solar=solar))


def with_passes(plan: Plan, probe: Probe, stations: Collection[Station]) -> Probe:
    """A satellite's passes replace its visibility from these stations. Its other windows stay."""
    if not (probe.satellite and stations):
        return probe
    from netlander.resources.satellites.track import track_of

    track, names = track_of(probe.satellite, plan.epoch, plan.horizon), {each.id for each in stations}
    spans = [span for span in probe.visibility if span.orbiter not in names]
    spans += [Visibility(*span, station.id) for station in stations for span in track.passes(station)]
    return replace(probe, visibility=tuple(sorted(spans, key=lambda span: span.start)))
