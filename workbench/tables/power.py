"""The tables of a probe's battery, sunlight and base load."""

from collections.abc import Callable
from dataclasses import replace

from netlander.model.errors import PlanError
from netlander.model.plan import Heater, Panel, Plan, Power, Probe, Profile
from netlander.model.units import HOUR
from netlander.model.values import NAME, NUMBER, TIME, optional, quantity
from netlander.workbench.tables.table import (
    PROBE,
    Column,
    Row,
    Table,
    Values,
    by_probe,
    given_cells,
    last_or_first,
    values_of,
)

_NAME = Column("id", "Probe", NAME)
_WH, _WATTS = optional(quantity("Wh")), optional(quantity("W"))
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
_LOADS = (
    Column(
        "always_w",
        "Base load",
        _WATTS,
        "Always drawn, outside the bus limit. Empty: none, or the load profile",
    ),
    Column(
        "night_w", "Night heater", _WATTS, "Drawn at night, on top of the base load. It follows the nights"
    ),
    Column("reserve_wh", "Reserve", _WH, "The charge is never below this. Empty: 0"),
    Column("final_wh", "Charge at the end", _WH, "The least at the horizon. Empty: 0"),
)


def _battery_rows(plan: Plan) -> list[Row]:
    own, of_panel = ([column.key for column in columns] for columns in (_BATTERY, _PANEL))
    return [
        Row({"id": p.id, **values_of(p.power, own), **values_of(p.power and p.power.panel, of_panel)}, p)
        for p in plan.probes
    ]


def _build_batteries(plan: Plan, rows: list[Row]) -> Plan:
    def power(row: Row) -> Power | None:
        old, panel = row.origin.power, given_cells(row, _PANEL, "rating_w")
        if not (given := given_cells(row, _BATTERY, "battery_wh", "recharge_w")):
            return None
        if panel and not (row.origin.site or row.origin.satellite):
            raise PlanError(
                f'probe "{row.origin.id}": a panel needs a site or an orbit; see Probes, or Satellites'
            )
        defaults = {
            "initial_wh": given["battery_wh"],
            "recharge_factor": 1.0,
            "radio_w": 0.0,
            "bus_limit_w": None,
        }
        own: Values = defaults | given | {"panel": Panel(**panel) if panel else None}
        return replace(old, **own) if old else Power(**own, solar=())

    return replace(plan, probes=tuple(replace(row.origin, power=power(row)) for row in rows))


def _load_row(probe: Probe) -> Row:
    power, heater = probe.power, probe.power and probe.power.heater
    steady = power.base_w if power and not isinstance(power.base_w, tuple) else None
    cells = {
        "always_w": heater.always_w if heater else steady,
        **values_of(power, ("reserve_wh", "final_wh")),
    }
    shown = {key: value or None for key, value in cells.items()}
    return Row({"id": probe.id, "night_w": heater.night_w if heater else None, **shown}, probe)


def _build_loads(plan: Plan, rows: list[Row]) -> Plan:
    def loaded(row: Row) -> Power | None:
        old: Power | None = row.origin.power
        always, night, reserve, final = (row.values[column.key] for column in _LOADS)
        if not old:
            if always or night or reserve or final:
                raise PlanError(f'probe "{row.origin.id}" has no battery; give it one under Batteries')
            return None
        power = replace(old, reserve_wh=reserve or 0.0, final_wh=final or 0.0)
        if isinstance(old.base_w, tuple) and old.base_w and not old.heater:
            if always or night:
                raise PlanError(f'probe "{row.origin.id}" has a load profile; remove its rows there first')
            return power
        if night is not None:
            return replace(power, heater=Heater(night, always or 0.0))
        return replace(power, heater=None, base_w=always or 0.0)

    return replace(plan, probes=tuple(replace(row.origin, power=loaded(row)) for row in rows))


def _powered(plan: Plan) -> list[str]:
    return [probe.id for probe in plan.probes if probe.power]


def _profile_table(
    title: str, words: str, read: Callable[[Power], Profile], write: Callable[[Power, Profile], Power]
) -> Table:
    def rows(plan: Plan) -> list[Row]:
        points = ((p.id, point) for p in plan.probes if p.power for point in read(p.power))
        return [Row({"probe": probe, "time": time, "power": watts}) for probe, (time, watts) in points]

    def build(plan: Plan, rows: list[Row]) -> Plan:
        points = by_probe(rows, _powered(plan), "probe with a battery called", "time")
        new = {name: tuple((point["time"], point["power"]) for point in own) for name, own in points.items()}
        probes = (
            replace(p, power=write(p.power, new[p.id])) if p.power and new[p.id] != read(p.power) else p
            for p in plan.probes
        )
        return replace(plan, probes=tuple(probes))

    def new_row(plan: Plan, rows: list[Row]) -> Values:
        probe = last_or_first(rows, "probe", _powered(plan), "probe with a battery")
        return {"probe": probe, "time": rows[-1].values["time"] + HOUR if rows else 0, "power": 0.0}

    columns = (
        PROBE._replace(choices=_powered),
        Column("time", "Time", TIME),
        Column("power", "Power", quantity("W")),
    )
    return Table(title, words, columns, rows, build, new_row, ("time",))


BATTERIES = Table(
    "Batteries",
    "Without a capacity a probe's energy has no limit.",
    (_NAME, *_BATTERY, *_PANEL),
    _battery_rows,
    _build_batteries,
)
LOADS = Table(
    "Base load and reserve",
    "What a probe draws with no experiment running, and the charge that it must keep. For a load that "
    "varies in any other way, use Load profile.",
    (_NAME, *_LOADS),
    lambda plan: list(map(_load_row, plan.probes)),
    _build_loads,
)
SOLAR = _profile_table(
    "Solar profile",
    "The panels' power, in straight lines between these points and level beyond them.",
    lambda power: power.solar,
    Power.with_solar,
)
LOAD_PROFILE = _profile_table(
    "Load profile",
    "The base load, in straight lines between these points and level beyond them. Two points at one time "
    "are a step. "
    "Once changed here, it replaces the probe's steady load and night heater, and no longer follows the "
    "nights.",
    lambda power: power.base_w if isinstance(power.base_w, tuple) else (),
    Power.with_base_load,
)
