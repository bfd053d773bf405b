"""The tables of modes, of what they exclude, and of the resources that they share."""

from dataclasses import replace

from netlander.model.consistency import require_known
from netlander.model.editing import requests
from netlander.model.plan import Mode, Plan, Resource
from netlander.model.units import HOUR
from netlander.model.values import AMOUNTS, DURATION, NAME, NUMBER, optional, quantity
from netlander.workbench.tables.table import (
    WHEN,
    Column,
    Row,
    Table,
    Values,
    last_or_first,
    mode_names,
    new_names,
    values_of,
    zone_names,
)

_PLAIN = ("id", "instrument", "power_w", "data_rate_bps", "uses", "zone", *(column.key for column in WHEN))


def _mode_row(mode: Mode) -> Row:
    return Row(values_of(mode, _PLAIN) | {"shortest": mode.duration[0], "longest": mode.duration[1]}, mode)


def _build_modes(plan: Plan, rows: list[Row]) -> Plan:
    names = new_names(rows)

    def kept(old: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(names[name] for name in old if name in names)

    modes = (
        Mode(
            **{key: row.values[key] for key in _PLAIN},
            duration=(row.values["shortest"], row.values["longest"]),
            excludes=kept(row.origin.excludes if row.origin else ()),
            exported_as=row.origin.exported_as if row.origin else None,
        )
        for row in rows
    )
    left = requests.part(plan, (task for task, e in enumerate(plan.experiments) if e.mode in names))
    experiments = (
        replace(e, mode=names[e.mode], alternatives=kept(e.alternatives)) for e in left.experiments
    )
    return replace(left, modes=tuple(modes), experiments=tuple(experiments))


def _new_mode(plan: Plan, rows: list[Row]) -> Values:
    name = requests.Names(row.values["id"] for row in rows).new(f"mode {len(rows) + 1}")
    return _mode_row(Mode(name, f"instrument {len(rows) + 1}", (HOUR, HOUR))).values


def _build_exclusions(plan: Plan, rows: list[Row]) -> Plan:
    excluded: dict[str, dict[str, None]] = {name: {} for name in mode_names(plan)}
    for row in rows:
        require_known("", "mode", row.values["mode"], excluded)
        excluded[row.values["mode"]][row.values["other"]] = None
    return replace(plan, modes=tuple(replace(mode, excludes=tuple(excluded[mode.id])) for mode in plan.modes))


def _build_resources(plan: Plan, rows: list[Row]) -> Plan:
    names = new_names(rows)
    modes = (
        replace(mode, uses={names[name]: amount for name, amount in mode.uses.items() if name in names})
        for mode in plan.modes
    )
    return replace(plan, modes=tuple(modes), resources=tuple(Resource(**row.values) for row in rows))


MODES = Table(
    "Modes",
    "A mode is one way to run an instrument. On a probe, an instrument runs one experiment at a time.",
    (
        Column("id", "Mode", NAME),
        Column("instrument", "Instrument", NAME),
        Column("shortest", "Shortest", DURATION, "As in 1h20 or 80 min"),
        Column("longest", "Longest", DURATION, "As in 1h20 or 80 min"),
        Column("power_w", "Power", quantity("W"), "As in 420 mW"),
        Column("data_rate_bps", "Data rate", quantity("bit/s"), "As in 160 kbit/h"),
        Column("uses", "Resources used", AMOUNTS, "As in team = 2; antenna = 1"),
        Column("zone", "Zone", optional(NAME), "Where it writes. Empty: the first", zone_names, zone_names),
        *WHEN,
    ),
    lambda plan: list(map(_mode_row, plan.modes)),
    _build_modes,
    _new_mode,
)
EXCLUSIONS = Table(
    "Exclusions",
    "Pairs of modes that cannot run together on one probe. Each holds both ways.",
    (Column("mode", "Mode", NAME, choices=mode_names), Column("other", "Excludes", NAME, choices=mode_names)),
    lambda plan: [Row({"mode": mode.id, "other": other}) for mode in plan.modes for other in mode.excludes],
    _build_exclusions,
    lambda plan, rows: {
        "mode": last_or_first(rows, "mode", mode_names(plan), "mode"),
        "other": plan.modes[-1].id,
    },
)
RESOURCES = Table(
    "Resources",
    "What all probes share, such as a team. Each mode says how much it uses while it runs.",
    (Column("id", "Resource", NAME), Column("capacity", "Capacity", NUMBER)),
    lambda plan: [Row(values_of(each, ("id", "capacity")), each) for each in plan.resources],
    _build_resources,
    lambda plan, rows: {
        "id": requests.Names(row.values["id"] for row in rows).new("resource"),
        "capacity": 1.0,
    },
)
