"""The tables of satellites in Earth orbit, and of ground stations."""

from dataclasses import replace
from typing import Any, get_args

from netlander.model.editing.requests import Names
from netlander.model.errors import PlanError
from netlander.model.plan import Attitude, Plan, Probe, Satellite, Station
from netlander.model.times.dates import parse_date
from netlander.model.units import format_utc
from netlander.model.values import NAME, NUMBER, TEXT, coordinate, optional, plain, quantity
from netlander.workbench.tables.table import Column, Row, Table, Values, new_names, values_of

_ANGLE, _FIGURE = optional(quantity("°")), optional(NUMBER)
_ELEMENTS = (
    Column("epoch", "Elements' epoch", optional(plain(format_utc, parse_date)), "UTC. Empty: no satellite"),
    Column("mean_motion_rev_day", "Orbits a day", _FIGURE, "The mean motion, as in 15.2"),
    Column("eccentricity", "Eccentricity", _FIGURE),
    Column("inclination_deg", "Inclination", _ANGLE),
    Column("node_deg", "Node", _ANGLE, "Right ascension of the ascending node"),
    Column("perigee_deg", "Perigee", _ANGLE, "Argument of perigee"),
    Column("mean_anomaly_deg", "Mean anomaly", _ANGLE),
)
_ATTITUDE = Column(
    "attitude",
    "Attitude",
    optional(NAME),
    "sun: the panel tracks it. zenith: it faces away from the Earth. box: there is one on every face but "
    "the one that looks down. tumbling: a quarter of the rating",
    lambda _: get_args(Attitude),
)
_REST = (
    Column("bstar", "B*", _FIGURE, "The drag term. Empty: 0"),
    Column("number", "Catalogue number", optional(TEXT), "An imported set finds its probe by this"),
)
_KEYS = [column.key for column in (_ATTITUDE, *_ELEMENTS, *_REST)]
_STATION = (
    Column("id", "Station", NAME),
    Column("latitude_deg", "Latitude", coordinate("NS"), "Degrees north, or as in 33.9 S"),
    Column("longitude_deg", "Longitude", coordinate("EW"), "Degrees east, or as in 105.3 W"),
    Column("height_m", "Height", quantity("m"), "Above the WGS 84 ellipsoid"),
    Column("min_elevation_deg", "Least elevation", quantity("°"), "A pass is the time above this"),
)


def _satellite(row: Row) -> Satellite | None:
    given = {key: row.values[key] for key in _KEYS if row.values[key] is not None}
    if not given or ("epoch" in row.cleared and "epoch" not in given):
        return None
    if missing := [column.title.lower() for column in _ELEMENTS if column.key not in given]:
        raise PlanError(f'probe "{row.origin.id}": give its {missing[0]} too, or import an element set')
    return Satellite(**given)


def _build_satellites(plan: Plan, rows: list[Row]) -> Plan:
    satellites = {row.origin.id: _satellite(row) for row in rows}
    return replace(plan, probes=tuple(replace(p, satellite=satellites.get(p.id)) for p in plan.probes))


def _station_values(station: Station) -> Values:
    return values_of(station, (column.key for column in _STATION))


def _build_stations(plan: Plan, rows: list[Row]) -> Plan:
    """A station takes its passes with it. Its contacts stay, and the findings show them as out of view."""
    names = new_names(rows)
    gone = {station.id for station in plan.stations} - names.keys()

    def renamed(spans: Any) -> tuple[Any, ...]:
        return tuple(replace(span, orbiter=names.get(span.orbiter, span.orbiter)) for span in spans)

    def followed(probe: Probe) -> Probe:
        kept = (span for span in probe.visibility if span.orbiter not in gone)
        return replace(probe, contacts=renamed(probe.contacts), visibility=renamed(kept))

    stations = tuple(Station(**row.values) for row in rows)
    return replace(plan, stations=stations, probes=tuple(map(followed, plan.probes)))


SATELLITES = Table(
    "Satellites",
    "A probe with no site may be in Earth orbit. Its eclipses, sunlight and passes follow these SGP4 mean "
    "elements. File > Import an element set fills them in from a TLE or an OMM.",
    (Column("id", "Probe", NAME), _ATTITUDE, *_ELEMENTS, *_REST),
    lambda plan: [Row({"id": p.id, **values_of(p.satellite, _KEYS)}, p) for p in plan.probes if not p.site],
    _build_satellites,
)
STATIONS = Table(
    "Stations",
    "Each satellite's passes over these ground stations become its visibility. "
    "A station serves one satellite at a time.",
    _STATION,
    lambda plan: [Row(_station_values(station), station) for station in plan.stations],
    _build_stations,
    lambda plan, rows: _station_values(Station(Names(row.values["id"] for row in rows).new("Station"), 0, 0)),
)
