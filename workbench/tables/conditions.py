"""The tables of the user's own conditions: their names, and when they hold on each probe."""

from dataclasses import replace

from netlander.model.editing.references import own_conditions, with_conditions_renamed
from netlander.model.editing.requests import Names
from netlander.model.errors import PlanError
from netlander.model.plan import Plan, Probe
from netlander.model.units import HOUR
from netlander.model.values import NAME, TIME
from netlander.workbench.tables.table import (
    PROBE,
    Column,
    Row,
    Table,
    Values,
    by_probe,
    last_or_first,
    probe_names,
)


def _name_rows(plan: Plan) -> list[Row]:
    return [
        Row(
            {"id": name, "times": {p.id: p.conditions[name] for p in plan.probes if name in p.conditions}},
            name,
        )
        for name in own_conditions(plan)
    ]


def _build_names(plan: Plan, rows: list[Row]) -> Plan:
    times: Values = {}
    for row in rows:
        if row.values["id"] in times:
            raise PlanError(f'the name "{row.values["id"]}" is used twice')
        times[row.values["id"]] = row.values["times"]
    probes = (
        replace(probe, conditions={name: own[probe.id] for name, own in times.items() if probe.id in own})
        for probe in plan.probes
    )
    names = {row.origin: row.values["id"] for row in rows if row.origin not in (None, row.values["id"])}
    return with_conditions_renamed(replace(plan, probes=tuple(probes)), names)


def _new_name(plan: Plan, rows: list[Row]) -> Values:
    probe = last_or_first([], "probe", probe_names(plan), "probe")
    return {"id": Names(row.values["id"] for row in rows).new("condition"), "times": {probe: ()}}


def _time_rows(plan: Plan) -> list[Row]:
    return [
        Row({"probe": probe.id, "condition": name, "start": start, "end": end})
        for probe in plan.probes
        for name, intervals in probe.conditions.items()
        for start, end in intervals
    ]


def _build_times(plan: Plan, rows: list[Row]) -> Plan:
    """A name stays when its last interval goes, and so do the rules that name it."""
    intervals = by_probe(rows, probe_names(plan), "probe", "start")

    def rebuilt(probe: Probe) -> Probe:
        own: dict[str, list[tuple[int, int]]] = {name: [] for name in probe.conditions}
        for each in intervals[probe.id]:
            own.setdefault(each["condition"], []).append((each["start"], each["end"]))
        return replace(probe, conditions={name: tuple(spans) for name, spans in own.items()})

    return replace(plan, probes=tuple(map(rebuilt, plan.probes)))


def _new_time(plan: Plan, rows: list[Row]) -> Values:
    start = rows[-1].values["end"] + HOUR if rows else 0
    return {
        "probe": last_or_first(rows, "probe", probe_names(plan), "probe"),
        "condition": last_or_first(rows, "condition", own_conditions(plan) or ["condition"], "condition"),
        "start": start,
        "end": start + HOUR,
    }


CONDITIONS = Table(
    "Conditions",
    "Your own names for stretches of time, which modes and requests can run during or outside. Give their "
    "times under Condition times. "
    "Day, night, contact and visibility are built in.",
    (Column("id", "Condition", NAME),),
    _name_rows,
    _build_names,
    _new_name,
)
TIMES = Table(
    "Condition times",
    "When each of your conditions holds on a probe. A new name makes a new condition. To rename or remove "
    "one, use Conditions.",
    (
        PROBE,
        Column("condition", "Condition", NAME, choices=own_conditions),
        Column("start", "Start", TIME),
        Column("end", "End", TIME),
    ),
    _time_rows,
    _build_times,
    _new_time,
    ("start", "end"),
)
