"""Merges two versions of a plan, with the tables that follow from other keys kept in step."""

from dataclasses import replace

from netlander.model.editing import snapshots
from netlander.model.editing.requests import Names
from netlander.model.merging.computed import Computed
from netlander.model.merging.matching import Item
from netlander.model.merging.merge import Merge
from netlander.model.merging.schema import Path
from netlander.model.plan import Plan, Probe
from netlander.resources.conditions.heating import with_heating
from netlander.resources.satellites.following import with_passes
from netlander.resources.sunlight import with_sunlight


def _sky(plan: Plan, probe: Probe) -> tuple[object, ...]:
    return plan.epoch, plan.horizon, probe.site, probe.satellite


def _is_pass(plan: Plan, path: Path) -> bool:
    if len(path) < 2 or path[0] != "visibility" or not isinstance(path[1], Item):
        return False
    return any(station.id == path[1].identity[2] for station in plan.stations)


_COMPUTED = (
    Computed(
        "solar profile",
        applies=lambda _, probe: probe.power and probe.power.panel and (probe.site or probe.satellite),
        inputs=lambda plan, probe: (_sky(plan, probe), probe.power and probe.power.panel),
        table=lambda probe: probe.power and probe.power.solar,
        covers=lambda _, path: path == ("power", "solar"),
        compute=lambda plan, probe: with_sunlight(replace(plan, probes=(probe,))).probes[0],
    ),
    Computed(
        "base load",
        applies=lambda _, probe: probe.power and probe.power.heater,
        inputs=lambda plan, probe: (
            _sky(plan, probe),
            probe.power and (probe.power.heater, probe.power.solar),
        ),
        table=lambda probe: probe.power and probe.power.base_w,
        covers=lambda _, path: path == ("power", "base_w"),
        compute=lambda plan, probe: with_heating(replace(plan, probes=(probe,))).probes[0],
    ),
    Computed(
        "list of passes",
        applies=lambda plan, probe: probe.satellite and plan.stations,
        inputs=lambda plan, probe: (_sky(plan, probe), plan.stations),
        table=lambda probe: probe.visibility,
        covers=_is_pass,
        compute=lambda plan, probe: with_passes(plan, probe, plan.stations),
    ),
)


def merge_of(base: Plan | None, ours: Plan, theirs: Plan) -> Merge:
    return Merge(base, ours, theirs, _COMPUTED)


def keeping(plan: Plan, version: Plan, name: str) -> tuple[Plan, str]:
    """With another version as a snapshot, unless it has that one already; and the snapshot's name."""
    version = version.without_snapshots
    if known := next((each for each in plan.snapshots if each.plan == version), None):
        return plan, known.id
    name = Names(each.id for each in plan.snapshots).new(name)
    return replace(plan, snapshots=(*plan.snapshots, *snapshots.take(version, name).snapshots)), name
