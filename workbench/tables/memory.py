"""The tables of a probe's memory, and of its zones."""

from dataclasses import replace

from netlander.model.consistency import require_known
from netlander.model.editing.references import zones_of
from netlander.model.editing.requests import Names
from netlander.model.errors import PlanError
from netlander.model.plan import Memory, Plan, Probe, Zone
from netlander.model.values import FLAG, NAME, optional, quantity
from netlander.workbench.tables.table import (
    PROBE,
    Column,
    Row,
    Table,
    Values,
    given_cells,
    last_or_first,
    values_of,
)

_BITS = optional(quantity("bit"))
_CAPACITY = Column("capacity_bit", "Capacity", _BITS, "As in 20 Mbit")
_FREE = Column("initial_free_bit", "Free at the start", _BITS, "Empty: all of it")
_FLOORS = (
    Column("reserve_bit", "Reserve", _BITS, "Free memory is never below this. Empty: 0"),
    Column("final_free_bit", "Free at the end", _BITS, "The least at the horizon. Empty: 0"),
)
_MEMORY = (
    _CAPACITY,
    _FREE,
    Column("downlink_bps", "Downlink rate", optional(quantity("bit/s")), "As in 11 kbit/s"),
    *_FLOORS,
)
_LEVELS = tuple(column.key for column in (_CAPACITY, _FREE, *_FLOORS))


def _level_cells(store: Memory | Zone | None) -> Values:
    floors = values_of(store, (column.key for column in _FLOORS))
    return values_of(store, _LEVELS) | {key: value or None for key, value in floors.items()}


def _memory_row(probe: Probe) -> Row:
    memory = probe.memory
    own = {"id": probe.id, "is_continuous": bool(memory and memory.is_continuous)}
    return Row(own | _level_cells(memory) | values_of(memory, ["downlink_bps"]), probe)


def _memory_from(row: Row) -> Memory | None:
    old: Memory | None = row.origin.memory
    if old and old.zones:
        if any(row.values[key] is not None for key in _LEVELS) or not row.values["is_continuous"]:
            cause = "they have the capacities and levels, and are freed continuously"
            raise PlanError(f'probe "{row.origin.id}" has zones: {cause}. Change or remove them under Zones')
        if row.values["downlink_bps"] is None:
            raise PlanError(f'probe "{row.origin.id}": give its downlink rate too')
        return replace(old, downlink_bps=row.values["downlink_bps"])
    if not (given := given_cells(row, _MEMORY, "capacity_bit", "downlink_bps")):
        return None
    given.setdefault("initial_free_bit", given["capacity_bit"])
    return Memory(**given, release="continuous" if row.values["is_continuous"] else "at_end")


def _with_memory(plan: Plan) -> list[str]:
    return [probe.id for probe in plan.probes if probe.memory]


def _zone_rows(plan: Plan) -> list[Row]:
    return [
        Row({"probe": probe.id, "id": zone.id, **_level_cells(zone)}, (probe.id, zone.id))
        for probe in plan.probes
        for zone in (probe.memory.zones if probe.memory else ())
    ]


def _new_zone(plan: Plan, rows: list[Row]) -> Values:
    """A first zone is the whole memory. Any other is like the row above."""
    name = last_or_first(rows, "probe", _with_memory(plan), "probe with a memory")
    memory = next((probe.memory for probe in plan.probes if probe.id == name), None)
    cells = rows[-1].values if rows else _level_cells(memory and memory.stores[0])
    return cells | {"probe": name, "id": Names(row.values["id"] for row in rows).new(f"zone {len(rows) + 1}")}


def _shared_names(plan: Plan, rows: list[Row]) -> dict[str, str]:
    """The new names of zones that modes write to. A mode serves every probe, so those hold on all."""
    used, names = {mode.zone for mode in plan.modes}, dict[str, str]()
    for row in rows:
        old, new = row.origin[1] if row.origin else "", row.values["id"]
        if old in used and new != old and names.setdefault(old, new) != new:
            raise PlanError(f'a mode writes to the zone "{old}", so give it one new name on every probe')
    return names


def _zoned(memory: Memory, zones: list[Zone]) -> Memory:
    """Without its last zone, it is one memory that is as large as its zones were together."""
    if zones:
        return Memory(downlink_bps=memory.downlink_bps, release=memory.release, zones=tuple(zones))
    levels: Values = {key: sum(getattr(store, key) for store in memory.stores) for key in _LEVELS}
    return replace(memory, zones=(), **levels)


def _build_zones(plan: Plan, rows: list[Row]) -> Plan:
    shared = _shared_names(plan, rows)
    zones: dict[str, list[Zone]] = {name: [] for name in _with_memory(plan)}
    names: dict[tuple[str, str], str] = {}
    for row in rows:
        probe, name = row.values["probe"], row.values["id"]
        require_known("", "probe with a memory called", probe, zones)
        if row.origin and row.origin[0] == probe:
            name = names[row.origin] = shared.get(row.origin[1]) or name
        levels = {key: row.values[key] for key in _LEVELS if row.values[key] is not None}
        zones[probe].append(Zone(name, **{"initial_free_bit": levels["capacity_bit"]} | levels))

    def rebuilt(probe: Probe) -> Probe:
        if not probe.memory:
            return probe
        # A removed zone's ranks are left for the draft to tell of, unless another zone takes its name.
        taken = {zone.id for zone in zones[probe.id]}
        own = {zone: zone for zone in zones_of(probe) if zone not in taken}
        own |= {old: new for (owner, old), new in names.items() if owner == probe.id}
        contacts = (
            replace(c, ranks={own[z]: n for z, n in c.ranks.items() if z in own}) for c in probe.contacts
        )
        measured = (
            replace(m, zones={own[z]: n for z, n in m.zones.items() if z in own}) for m in probe.measurements
        )
        memory = _zoned(probe.memory, zones[probe.id])
        return replace(probe, memory=memory, contacts=tuple(contacts), measurements=tuple(measured))

    modes = (replace(mode, zone=shared.get(mode.zone or "", mode.zone)) for mode in plan.modes)
    return replace(plan, probes=tuple(map(rebuilt, plan.probes)), modes=tuple(modes))


MEMORY = Table(
    "Memory",
    "Without a capacity or zones, a probe's memory has no limit. What a contact sends is freed when it "
    "ends, or as it is sent if that is ticked.",
    (
        Column("id", "Probe", NAME),
        *_MEMORY,
        Column(
            "is_continuous",
            "Continuous",
            FLAG,
            "Data leaves while a contact lasts, and recording goes on",
        ),
    ),
    lambda plan: list(map(_memory_row, plan.probes)),
    lambda plan, rows: replace(
        plan, probes=tuple(replace(row.origin, memory=_memory_from(row)) for row in rows)
    ),
)
ZONES = Table(
    "Zones",
    "Zones take the place of a probe's one memory, and are freed continuously. Each mode writes to one, "
    "and each contact ranks them. "
    "Remove them all to get one memory again, as large as they were together.",
    (
        PROBE._replace(choices=_with_memory),
        Column("id", "Zone", NAME),
        _CAPACITY._replace(kind=quantity("bit")),
        _FREE,
        *_FLOORS,
    ),
    _zone_rows,
    _build_zones,
    _new_zone,
)
