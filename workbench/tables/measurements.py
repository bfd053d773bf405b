"""The table of measured levels."""

from dataclasses import replace

from netlander.model.plan import Measurement, Plan
from netlander.model.values import BITS_BY_NAME, TIME, optional, quantity
from netlander.workbench.tables.table import (
    PROBE,
    Column,
    Row,
    Table,
    Values,
    by_probe,
    last_or_first,
    probe_names,
    values_of,
    zone_names,
)

_COLUMNS = (
    Column("time", "Time", TIME),
    Column("charge_wh", "Charge", optional(quantity("Wh")), "Empty: not measured"),
    Column("free_bit", "Free memory", optional(quantity("bit")), "Empty: not measured"),
    Column(
        "zones",
        "Free in each zone",
        BITS_BY_NAME,
        "As in science = 2 Mbit; images = 500 kbit. Give all the zones, or none",
        is_shown=zone_names,
    ),
)
_KEYS = [column.key for column in _COLUMNS]


def _rows(plan: Plan) -> list[Row]:
    return [Row({"probe": p.id, **values_of(each, _KEYS)}) for p in plan.probes for each in p.measurements]


def _build(plan: Plan, rows: list[Row]) -> Plan:
    own = by_probe(rows, probe_names(plan), "probe", "time")
    probes = (replace(p, measurements=tuple(Measurement(**each) for each in own[p.id])) for p in plan.probes)
    return replace(plan, probes=tuple(probes))


def _new_row(plan: Plan, rows: list[Row]) -> Values:
    probe = last_or_first(rows, "probe", probe_names(plan), "probe")
    return {"probe": probe, **values_of(Measurement(plan.now or 0), _KEYS)}


MEASUREMENTS = Table(
    "Measurements",
    "Levels that telemetry gave. The curves go on from each, whatever was predicted.",
    (PROBE, *_COLUMNS),
    _rows,
    _build,
    _new_row,
)
