"""Checks that span several fields of a plan. A plan that passes can be analysed; it may be infeasible."""

import difflib
import itertools
from collections.abc import Collection, Iterable

from netlander.model.errors import PlanError
from netlander.model.plan import (
    BUILT_IN_CONDITIONS,
    Contact,
    ContactLimit,
    Experiment,
    GapTable,
    Link,
    Memory,
    Mode,
    Orbiter,
    Plan,
    Probe,
    Visibility,
)
from netlander.model.units import DAY, LONGEST_S, SECOND, format_typed, seconds

_MOST_DAYS_IN_ORBIT = 400
_GRAZING_REV_DAY = 17.04  # the mean motion of a circle at the Earth's surface

# By their spelling, some of these would suggest their opposite.
_CONDITIONS = dict.fromkeys(("sun", "sunlight", "sunlit", "light", "daylight"), "day")
_CONDITIONS |= dict.fromkeys(("dark", "eclipse", "shadow", "umbra"), "night")


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(word.lower()[:200], by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def require_known(place: str, kind: str, name: str, known: Collection[str]) -> None:
    if not isinstance(name, str) or name not in known:
        synonym = _CONDITIONS.get(str(name).lower()) if kind == "condition" else None
        guess = synonym or nearest(str(name), known)
        hint = f'; did you mean "{guess}"?' if guess else ""
        raise PlanError(f'{place}{": " if place else ""}there is no {kind} "{name}"{hint}')


def check_plan(plan: Plan) -> None:
    modes = _unique("modes", (mode.id for mode in plan.modes))
    probes = _unique("probes", (probe.id for probe in plan.probes))
    experiments = _unique("experiments", (experiment.id for experiment in plan.experiments))
    resources = _unique("resources", (resource.id for resource in plan.resources))
    teams = _unique("teams", (team.id for team in plan.teams))
    _unique("constraints", (link.id for link in plan.constraints))
    for mode in plan.modes:
        for other in mode.excludes:
            require_known(f'mode "{mode.id}", excludes', "mode", other, modes)
        for resource in mode.uses:
            require_known(f'mode "{mode.id}", uses', "resource", resource, resources)
    for probe in plan.probes:
        _check_probe(probe)
        _check_satellite(probe, plan.horizon)
    check_names(plan, (*plan.modes, *plan.experiments))
    for experiment in plan.experiments:
        require_known(f'experiment "{experiment.id}"', "probe", experiment.probe, probes)
        for name in (experiment.mode, *experiment.alternatives):
            require_known(f'experiment "{experiment.id}"', "mode", name, modes)
        check_experiment(experiment)
        if teams and experiment.team is not None:
            require_known(f'experiment "{experiment.id}"', "team", experiment.team, teams)
        for other in experiment.waived_overlaps:
            require_known(f'experiment "{experiment.id}", waived_overlaps', "experiment", other, experiments)
    if plan.now is not None and plan.now > plan.horizon:
        raise PlanError(
            f"now ({seconds(plan.now)} s) is after the end of the plan ({seconds(plan.horizon)} s)"
        )
    for link in plan.constraints:
        check_link(link, experiments)
    _unique("orbiters", (orbiter.id for orbiter in plan.orbiters))
    for orbiter in plan.orbiters:
        _check_orbiter(orbiter)
    _unique("stations and orbiters", (each.id for each in plan.stations + plan.orbiters))
    _unique("sources", (source.tool for source in plan.sources))
    _unique("snapshots", (snapshot.id for snapshot in plan.snapshots))
    for snapshot in plan.snapshots:
        try:
            if snapshot.plan.snapshots:
                raise PlanError("a snapshot cannot hold snapshots")
            check_plan(snapshot.plan)
        except PlanError as error:
            raise PlanError(f'snapshot "{snapshot.id}": {error}') from None


def check_names(plan: Plan, records: Iterable[Mode | Experiment]) -> None:
    """Each condition and zone that they name is on some probe. A mode may serve probes that lack it."""
    conditions = {*BUILT_IN_CONDITIONS, *(name for probe in plan.probes for name in probe.conditions)}
    zones = {zone.id for probe in plan.probes if probe.memory for zone in probe.memory.zones}
    has_site = any(probe.site for probe in plan.probes)
    for record in records:
        place = f'{"mode" if isinstance(record, Mode) else "experiment"} "{record.id}"'
        for key, names in (("during", record.during), ("outside", record.outside)):
            for name in names:
                require_known(f"{place}, {key}", "condition", name, conditions)
        if record.local_time_h and not has_site:
            raise PlanError(f"{place}, local_time_h: local time needs a probe with a site")
        if isinstance(record, Mode) and record.zone is not None:
            require_known(f"{place}, zone", "zone", record.zone, zones)


def check_experiment(experiment: Experiment) -> None:
    place = f'experiment "{experiment.id}"'
    # What could not be loaded again must never get into a plan.
    times = (experiment.start or 0, experiment.end or 0, *experiment.window)
    if max(map(abs, times)) > LONGEST_S * SECOND:
        raise PlanError(f"{place}: a time should be within {LONGEST_S:,} seconds of the epoch")
    if (experiment.start is None) != (experiment.end is None):
        raise PlanError(f'{place}: give both "start" and "end", or neither')
    if experiment.outcome and experiment.start is None:
        raise PlanError(f'{place}: a run that is {experiment.outcome} needs its "start" and "end"')
    if experiment.id in experiment.waived_overlaps:
        raise PlanError(f"{place}, waived_overlaps: a run cannot overlap itself")
    _check_order(place, "start", experiment.start, "end", experiment.end)
    _check_order(place, "earliest start", experiment.window[0], "latest end", experiment.window[1])
    for opens, closes in experiment.windows:
        _check_order(f"{place}, windows", "earliest start", opens, "latest end", closes)
    if experiment.duration:
        shortest, longest = experiment.duration
        if shortest < 0:
            raise PlanError(f"{place}: a duration cannot be negative")
        _check_order(place, "shortest duration", shortest, "longest duration", longest)


def check_link(link: Link, experiments: Collection[str]) -> None:
    place = f'constraint "{link.id}"'
    if not isinstance(link.id, str) or not link.id:
        raise PlanError(f"the name of a link should be some text, not {link.id!r}")
    for branch in link.branches:
        require_known(f"{place}, from", "experiment", branch.source.experiment, experiments)
        require_known(f"{place}, to", "experiment", branch.target.experiment, experiments)
        _check_order(place, "min", branch.min, "max", branch.max)
        if max(abs(branch.min or 0), abs(branch.max or 0)) > LONGEST_S * SECOND:
            raise PlanError(f"{place}: a gap should be within {LONGEST_S:,} seconds")
    if link.otherwise and link.min_by_time:
        raise PlanError(f'{place}: give "or" or "min_by_time", not both')
    if link.min_by_time:
        check_gap_table(f"{place}, min_by_time", link.min_by_time)


def check_gap_table(place: str, table: GapTable) -> None:
    """Propagation needs a monotone delay (Pralet and Verfaillie): waiting must never spoil a transition."""
    for key, times in (("from", table.departures), ("to", table.arrivals)):
        if not times or any(later <= earlier for earlier, later in itertools.pairwise(times)):
            raise PlanError(f'{place}: "{key}" should list one or more rising times')
    if len(table.min) != len(table.departures) or any(len(row) != len(table.arrivals) for row in table.min):
        raise PlanError(f'{place}: "min" should have a row for each "from" and a value in it for each "to"')
    for column in zip(*table.min, strict=True):
        for (time, gap), (later, next_gap) in itertools.pairwise(zip(table.departures, column, strict=True)):
            if later + next_gap < time + gap:
                cause = f"leaving at {seconds(later)} s would arrive before leaving at {seconds(time)} s"
                raise PlanError(f"{place}: the gap falls faster than time passes, so {cause}")
    for row in table.min:
        for (time, gap), (later, next_gap) in itertools.pairwise(zip(table.arrivals, row, strict=True)):
            if later - next_gap < time - gap:
                cause = f"arriving at {seconds(later)} s would be harder than arriving at {seconds(time)} s"
                raise PlanError(f"{place}: the gap grows faster than time passes, so {cause}")


def _check_probe(probe: Probe) -> None:
    place = f'probe "{probe.id}"'
    if probe.memory:
        _check_memory(f"{place}, memory", probe.memory)
    if power := probe.power:
        _check_levels(f"{place}, power", power, "battery_wh", ("initial_wh", "reserve_wh", "final_wh"))
        _check_rising(f"{place}, power, solar", [time for time, _ in power.solar])
        _check_rising(f"{place}, power, base_w", [time for time, _ in power.base_load])
        _check_rising(f"{place}, power, intervals", power.intervals or ())
    zones = [zone.id for zone in probe.memory.zones] if probe.memory else []
    for number, contact in enumerate(probe.contacts, 1):
        for name in contact.ranks:
            require_known(f"{place}, contact {number}, ranks", "zone", name, zones)
    _check_measurements(place, probe)
    for name, intervals in probe.conditions.items():
        if name in BUILT_IN_CONDITIONS:
            raise PlanError(
                f'{place}, conditions: "{name}" is built in and follows the plan; use another name'
            )
        for start, end in intervals:
            _check_order(f"{place}, conditions, {name}", "start", start, "end", end)
    spans: dict[str, tuple[Contact | Visibility | ContactLimit, ...]] = {
        "contact limit": probe.contact_limits,
        "contact": probe.contacts,
        "visibility": probe.visibility,
    }
    for kind, group in spans.items():
        for number, span in enumerate(group, 1):
            _check_order(f"{place}, {kind} {number}", "start", span.start, "end", span.end)


def _check_satellite(probe: Probe, horizon: int) -> None:
    if not (satellite := probe.satellite):
        return
    place = f'probe "{probe.id}"'
    if probe.site:
        raise PlanError(f'{place}: give a "site" on Mars or a "satellite" in Earth orbit, not both')
    if not 1957 <= satellite.epoch.year <= 2200:
        raise PlanError(f"{place}, satellite: the elements' epoch should be between the years 1957 and 2200")
    if satellite.mean_motion_rev_day >= _GRAZING_REV_DAY * (1 - satellite.eccentricity) ** 1.5:
        raise PlanError(
            f"{place}, satellite: with this mean motion and eccentricity, the orbit runs into the Earth"
        )
    if horizon > _MOST_DAYS_IN_ORBIT * DAY:
        raise PlanError(
            f"{place}: an element set is followed for up to {_MOST_DAYS_IN_ORBIT} days; shorten the horizon"
        )


def _check_memory(place: str, memory: Memory) -> None:
    own = {"capacity_bit": memory.capacity_bit, "initial_free_bit": memory.initial_free_bit}
    floors = {"reserve_bit": memory.reserve_bit or None, "final_free_bit": memory.final_free_bit or None}
    for key, value in (own | floors).items():
        if memory.zones and value is not None:
            raise PlanError(f'{place}: with "zones", each zone has its own "{key}", and the memory has none')
        if not memory.zones and value is None and key in own:
            raise PlanError(f'{place}: the key "{key}" is missing')
    _unique(f"{place}, zones", (zone.id for zone in memory.zones))
    for zone in memory.stores:
        where = f'{place}, zone "{zone.id}"' if zone.id else place
        _check_levels(where, zone, "capacity_bit", ("initial_free_bit", *floors))


def _check_measurements(probe_place: str, probe: Probe) -> None:
    zones = {zone.id: zone.capacity_bit for zone in probe.memory.zones} if probe.memory else {}
    sizes: dict[str, float | None] = {
        "charge_wh": probe.power.battery_wh if probe.power else None,
        "free_bit": probe.memory.capacity_bit if probe.memory else None,
    }
    sizes |= {f'zone "{name}"': size for name, size in zones.items()}
    seen: dict[tuple[int, str], float] = {}
    for number, each in enumerate(probe.measurements, 1):
        place = f"{probe_place}, measurement {number}"
        for name in each.zones:
            require_known(f"{place}, zones", "zone", name, zones)
        if zones and (each.free_bit is not None or 0 < len(each.zones) < len(zones)):
            raise PlanError(
                f'{place}: this memory has zones, so give the free bits of every one under "zones"'
            )
        levels = {"charge_wh": each.charge_wh, "free_bit": each.free_bit}
        for key, level in (levels | {f'zone "{name}"': bits for name, bits in each.zones.items()}).items():
            if level is None:
                continue
            if (size := sizes[key]) is None:
                raise PlanError(f"{place}: the probe has no {'battery' if key == 'charge_wh' else 'memory'}")
            if level > size:
                raise PlanError(
                    f"{place}: {key} ({format_typed(level)}) is above the capacity ({format_typed(size)})"
                )
            if seen.setdefault((each.time, key), level) != level:
                raise PlanError(f"{place}: an earlier one gives another {key} for the same time")


def _check_levels(place: str, record: object, capacity: str, levels: Iterable[str]) -> None:
    for key in levels:
        if getattr(record, key) > getattr(record, capacity):
            raise PlanError(f"{place}: {key} is above {capacity}")


def _check_orbiter(orbiter: Orbiter) -> None:
    place, orbit = f'orbiter "{orbiter.id}"', orbiter.orbit
    if orbit and (orbit.highest_km or orbit.altitude_km) < orbit.altitude_km:
        raise PlanError(f"{place}, orbit: highest_km is below altitude_km")
    if orbit and None not in (orbit.node_longitude_deg, orbit.node_local_time_h):
        raise PlanError(f"{place}, orbit: give the node's longitude or its local time, not both")
    for number, limit in enumerate(orbiter.contact_limits, 1):
        _check_order(f"{place}, contact limit {number}", "start", limit.start, "end", limit.end)


def _check_order(place: str, low_name: str, low: int | None, high_name: str, high: int | None) -> None:
    if low is not None and high is not None and low > high:
        raise PlanError(f"{place}: {low_name} ({seconds(low)} s) is above {high_name} ({seconds(high)} s)")


def _check_rising(place: str, times: Iterable[int]) -> None:
    for earlier, later in itertools.pairwise(times):
        if later < earlier:
            raise PlanError(
                f"{place}: times must not go back, but {seconds(later)} follows {seconds(earlier)}"
            )


def _unique(place: str, ids: Iterable[str]) -> set[str]:
    seen: set[str] = set()
    for name in ids:
        if name in seen:
            raise PlanError(f'{place}: the id "{name}" is used twice')
        seen.add(name)
    return seen
