"""The tables of probes: their sites, contacts and visibility."""

from dataclasses import replace
from typing import Any

from netlander.model import values
from netlander.model.editing import requests
from netlander.model.plan import Contact, Plan, Probe, Site, Visibility
from netlander.model.units import HOUR, MINUTE
from netlander.model.values import NAME, TIME, coordinate, optional, quantity
from netlander.workbench.edits.contact_edits import has_history
from netlander.workbench.tables.table import (
    PROBE,
    Column,
    Row,
    Table,
    Values,
    by_probe,
    given_cells,
    last_or_first,
    new_names,
    probe_names,
    values_of,
    zone_names,
)

_ANGLE = optional(quantity("°"))
_SITE = (
    Column("latitude_deg", "Latitude", optional(coordinate("NS")), "Degrees north"),
    Column("longitude_deg", "Longitude", optional(coordinate("EW")), "Degrees east"),
    Column("first_sol", "First sol", optional(values.WHOLE), "The number of the sol of the epoch"),
    Column("clock_longitude_deg", "Clock longitude", _ANGLE, "If the probe's clock is not its site's"),
)


def _probe_rows(plan: Plan) -> list[Row]:
    """A row holds its probe's equipment too, so that a duplicate has the same."""
    keys = [column.key for column in _SITE]
    return [
        Row({"id": p.id, **values_of(p.site, keys), "equipped": Probe("", memory=p.memory, power=p.power)}, p)
        for p in plan.probes
    ]


def _build_probes(plan: Plan, rows: list[Row]) -> Plan:
    names, probes = new_names(rows), []
    for row in rows:
        site = given_cells(row, _SITE, "latitude_deg", "longitude_deg")
        probes.append(
            replace(
                row.origin or row.values["equipped"], id=row.values["id"], site=Site(**site) if site else None
            )
        )
    kept = requests.part(plan, (task for task, e in enumerate(plan.experiments) if e.probe in names))
    experiments = tuple(replace(e, probe=names[e.probe]) for e in kept.experiments)
    return replace(kept, probes=tuple(probes), experiments=experiments)


def _new_probe(plan: Plan, rows: list[Row]) -> Values:
    name = requests.Names(row.values["id"] for row in rows).new(f"P{len(rows) + 1}")
    return {"id": name, "equipped": Probe(""), **dict.fromkeys(column.key for column in _SITE)}


def _span_table(title: str, words: str, key: str, record: Any, *more: Column) -> Table:
    columns = (
        Column("start", "Start", TIME),
        Column("end", "End", TIME),
        Column("orbiter", "Orbiter or station", optional(NAME)),
        *more,
    )
    keys = [column.key for column in columns]

    def rows(plan: Plan) -> list[Row]:
        return [
            Row({"probe": p.id, **values_of(span, keys)}) for p in plan.probes for span in getattr(p, key)
        ]

    def build(plan: Plan, rows: list[Row]) -> Plan:
        spans = by_probe(rows, probe_names(plan), "probe", "start")
        parts: dict[str, Any] = {name: tuple(record(**each) for each in own) for name, own in spans.items()}
        return replace(plan, probes=tuple(replace(p, **{key: parts[p.id]}) for p in plan.probes))

    def new_row(plan: Plan, rows: list[Row]) -> Values:
        start, probe = (
            rows[-1].values["end"] + HOUR if rows else 0,
            last_or_first(rows, "probe", probe_names(plan), "probe"),
        )
        return {"probe": probe, **values_of(record(start, start + 10 * MINUTE), keys)}

    return Table(title, words, (PROBE, *columns), rows, build, new_row, ("start", "end"))


PROBES = Table(
    "Probes",
    "A site is optional. It gives the probe its sols and local solar time. A duplicate has the same "
    "memory and battery.",
    (Column("id", "Probe", NAME), *_SITE),
    _probe_rows,
    _build_probes,
    _new_probe,
)
CONTACTS = _span_table(
    "Contacts",
    "During a contact the radio is on. What it sends is freed from memory.",
    "contacts",
    Contact,
    Column("downlink_bps", "Downlink rate", optional(quantity("bit/s")), "Empty: the probe's own"),
    Column("locked", "Locked", values.FLAG, "The contact planner keeps it"),
    Column(
        "missed", "Missed", values.FLAG, "The radio was on, but no memory was freed", is_shown=has_history
    ),
    Column(
        "ranks",
        "Ranks",
        values.RANKS,
        "As in science = 1; images = 2. The lowest is sent first. Not named: 0",
        is_shown=zone_names,
    ),
)
VISIBILITY = _span_table(
    "Visibility",
    "When an orbiter or a station is in sight. This changes no curve: contacts do.",
    "visibility",
    Visibility,
)
