"""The tables of probes: their sites, memory, batteries, sunlight and contacts."""

from dataclasses import replace
from typing import Any

from netlander.model import values
from netlander.model.consistency import require_known
from netlander.model.editing import requests
from netlander.model.errors import PlanError
from netlander.model.plan import Contact, Memory, Panel, Plan, Power, Probe, Site, Visibility
from netlander.model.units import HOUR, MINUTE
from netlander.model.values import NAME, NUMBER, TIME, optional, quantity
from netlander.workbench.tables.table import (
    PROBE,
    Column,
    Row,
    Table,
    Values,
    last_or_first,
    new_names,
    probe_names,
    values_of,
)

_ANGLE, _BITS, _RATE, _WH, _WATTS = (optional(quantity(unit)) for unit in ("°", "bit", "bit/s", "Wh", "W"))
_SITE = (
    Column("latitude_deg", "Latitude", _ANGLE, "Degrees north"),
    Column("longitude_deg", "Longitude", _ANGLE, "Degrees east"),
    Column("first_sol", "First sol", optional(values.WHOLE), "The number of the sol of the epoch"),
    Column("clock_longitude_deg", "Clock longitude", _ANGLE, "If the probe's clock is not its site's"),
)
_MEMORY = (
    Column("capacity_bit", "Capacity", _BITS, "As in 20 Mbit"),
    Column("initial_free_bit", "Free at the start", _BITS, "Empty: all of it"),
    Column("downlink_bps", "Downlink rate", _RATE, "As in 11 kbit/s"),
)
_BATTERY = (
    Column("battery_wh", "Capacity", _WH, "As in 2.3 Wh"),
    Column("initial_wh", "Charge at the start", _WH, "Empty: full"),
    Column("recharge_w", "Fastest recharge", _WATTS, "The most power that goes into charging"),
    Column("recharge_factor", "Recharge factor", optional(NUMBER), "Wh spent for each Wh stored. Empty: 1"),
    Column("radio_w", "Radio", _WATTS, "Drawn during contacts. Empty: none"),
    Column("bus_limit_w", "Bus limit", _WATTS, "The most that experiments may draw at once. Empty: no limit"),
)

_PANEL = (
    Column(
        "rating_w", "Panel rating", _WATTS, "When it faces the sun. With it, the solar profile is computed"
    ),
    Column("degradation", "Degradation factor", optional(NUMBER), "From 0 to 1. Empty: 1"),
)


def _given(row: Row, columns: tuple[Column, ...], *needed: str) -> Values | None:
    """The cells that are filled in, or None if there are none or the first was emptied."""
    given = {each.key: row.values[each.key] for each in columns if row.values[each.key] is not None}
    missing = [each.title.lower() for each in columns if each.key in needed and each.key not in given]
    was_cleared = columns[0].key not in given and columns[0].key in row.cleared
    if missing and given and not was_cleared:
        raise PlanError(f'probe "{row.values["id"]}": give its {missing[0]} too')
    return None if missing else given


def _part_rows(part: str, columns: tuple[Column, ...]) -> Any:
    keys = [column.key for column in columns]
    return lambda plan: [Row({"id": p.id, **values_of(getattr(p, part), keys)}, p) for p in plan.probes]


def _build_probes(plan: Plan, rows: list[Row]) -> Plan:
    names, probes = new_names(rows), []
    for row in rows:
        site = _given(row, _SITE, "latitude_deg", "longitude_deg")
        probes.append(
            replace(row.origin or Probe(""), id=row.values["id"], site=Site(**site) if site else None)
        )
    kept = requests.part(plan, (task for task, e in enumerate(plan.experiments) if e.probe in names))
    experiments = tuple(replace(e, probe=names[e.probe]) for e in kept.experiments)
    return replace(kept, probes=tuple(probes), experiments=experiments)


def _new_probe(plan: Plan, rows: list[Row]) -> Values:
    name = requests.Names(row.values["id"] for row in rows).new(f"P{len(rows) + 1}")
    return {"id": name, **dict.fromkeys(column.key for column in _SITE)}


def _build_memory(plan: Plan, rows: list[Row]) -> Plan:
    def memory(given: Values | None) -> Memory | None:
        return Memory(**({"initial_free_bit": given["capacity_bit"]} | given)) if given else None

    probes = (
        replace(row.origin, memory=memory(_given(row, _MEMORY, "capacity_bit", "downlink_bps")))
        for row in rows
    )
    return replace(plan, probes=tuple(probes))


def _battery_rows(plan: Plan) -> list[Row]:
    rows: list[Row] = _part_rows("power", _BATTERY)(plan)
    for row in rows:
        row.values |= values_of(
            row.origin.power and row.origin.power.panel, (column.key for column in _PANEL)
        )
    return rows


def _build_batteries(plan: Plan, rows: list[Row]) -> Plan:
    def power(row: Row) -> Power | None:
        old, panel = row.origin.power, _given(row, _PANEL, "rating_w")
        if not (given := _given(row, _BATTERY, "battery_wh", "recharge_w")):
            return None
        if panel and not (row.origin.site or row.origin.satellite):
            raise PlanError(
                f'probe "{row.origin.id}": a panel needs a site or an orbit; see Probes, or Satellites'
            )
        defaults = {"initial_wh": given["battery_wh"], "recharge_factor": 1.0, "radio_w": 0.0}
        kept: Values = {"solar": old.solar, "intervals": old.intervals} if old else {"solar": ()}
        return Power(**(defaults | given | kept), panel=Panel(**panel) if panel else None)

    return replace(plan, probes=tuple(replace(row.origin, power=power(row)) for row in rows))


def _powered(plan: Plan) -> list[str]:
    return [probe.id for probe in plan.probes if probe.power]


def _by_probe(rows: list[Row], names: list[str], noun: str, key: str) -> dict[str, list[Values]]:
    found: dict[str, list[Values]] = {name: [] for name in names}
    for row in sorted(rows, key=lambda row: row.values[key]):
        require_known("", noun, row.values["probe"], found)
        found[row.values["probe"]].append({k: v for k, v in row.values.items() if k != "probe"})
    return found


def _build_solar(plan: Plan, rows: list[Row]) -> Plan:
    points = _by_probe(rows, _powered(plan), "probe with a battery called", "time")
    solar = {name: tuple((point["time"], point["power"]) for point in own) for name, own in points.items()}
    probes = (replace(p, power=p.power.with_solar(solar[p.id])) if p.power else p for p in plan.probes)
    return replace(plan, probes=tuple(probes))


def _span_table(title: str, words: str, key: str, record: Any, *more: Column) -> Table:
    columns = (
        Column("start", "Start", TIME),
        Column("end", "End", TIME),
        Column("orbiter", "Orbiter", optional(NAME)),
        *more,
    )
    keys = [column.key for column in columns]

    def rows(plan: Plan) -> list[Row]:
        return [
            Row({"probe": p.id, **values_of(span, keys)}) for p in plan.probes for span in getattr(p, key)
        ]

    def build(plan: Plan, rows: list[Row]) -> Plan:
        spans = _by_probe(rows, probe_names(plan), "probe", "start")
        parts: dict[str, Any] = {name: tuple(record(**each) for each in own) for name, own in spans.items()}
        return replace(plan, probes=tuple(replace(p, **{key: parts[p.id]}) for p in plan.probes))

    def new_row(plan: Plan, rows: list[Row]) -> Values:
        start, probe = (
            rows[-1].values["end"] + HOUR if rows else 0,
            last_or_first(rows, "probe", probe_names(plan), "probe"),
        )
        return {"probe": probe, **values_of(record(start, start + 10 * MINUTE), keys)}

    return Table(title, words, (PROBE, *columns), rows, build, new_row, ("start", "end"))


_NAME = Column("id", "Probe", NAME)
PROBES = Table(
    "Probes",
    "A site is optional. It gives the probe its sols and local solar time.",
    (_NAME, *_SITE),
    _part_rows("site", _SITE),
    _build_probes,
    _new_probe,
)
MEMORY = Table(
    "Memory",
    "Without a capacity a probe's memory has no limit. What a contact sends is freed when it ends.",
    (_NAME, *_MEMORY),
    _part_rows("memory", _MEMORY),
    _build_memory,
)
BATTERIES = Table(
    "Batteries",
    "Without a capacity a probe's energy has no limit.",
    (_NAME, *_BATTERY, *_PANEL),
    _battery_rows,
    _build_batteries,
)
SOLAR = Table(
    "Solar profile",
    "The panels' power, in straight lines between these points and level beyond them.",
    (PROBE._replace(choices=_powered), Column("time", "Time", TIME), Column("power", "Power", quantity("W"))),
    lambda plan: [
        Row({"probe": p.id, "time": time, "power": watts})
        for p in plan.probes
        for time, watts in (p.power.solar if p.power else ())
    ],
    _build_solar,
    lambda plan, rows: {
        "probe": last_or_first(rows, "probe", _powered(plan), "probe with a battery"),
        "time": rows[-1].values["time"] + HOUR if rows else 0,
        "power": 0.0,
    },
    ("time",),
)
CONTACTS = _span_table(
    "Contacts",
    "During a contact the radio is on. When it ends, what it sent is freed from memory.",
    "contacts",
    Contact,
    Column("downlink_bps", "Downlink rate", _RATE, "Empty: the probe's own"),
    Column("locked", "Locked", values.FLAG, "The contact planner keeps it"),
)
VISIBILITY = _span_table(
    "Visibility", "When an orbiter is in sight. This changes no curve: contacts do.", "visibility", Visibility
)
