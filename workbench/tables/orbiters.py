"""The tables of orbiters, and of the limits that energy puts on contacts."""

from dataclasses import replace
from typing import Any

from netlander.model.consistency import require_known
from netlander.model.editing.requests import Names
from netlander.model.errors import PlanError
from netlander.model.plan import ContactLimit, Orbit, Orbiter, Plan, Probe
from netlander.model.times.dates import parse_date
from netlander.model.units import DAY, HOUR, format_duration, format_utc, parse_duration
from netlander.model.values import DURATION, NAME, NUMBER, TIME, TIMES, optional, plain, quantity
from netlander.workbench.tables.table import Column, Row, Table, Values, last_or_first, new_names, values_of

_ANGLE = optional(quantity("°"))
_LOCAL_TIME = plain(
    lambda hours: format_duration(hours * HOUR),
    lambda text: parse_duration(text if not text.strip().replace(".", "").isdigit() else f"{text} h") / HOUR,
    "h",
)
_ORBIT = (
    Column("altitude_km", "Altitude (km)", optional(NUMBER), "At periapsis. Empty: no orbit is known"),
    Column("highest_km", "Highest (km)", optional(NUMBER), "At apoapsis. Empty: a circle"),
    Column("inclination_deg", "Inclination", _ANGLE, "Empty: sun-synchronous"),
    Column("node_local_time_h", "Node's local time", optional(_LOCAL_TIME), "Going north, as in 10:30"),
    Column("node_longitude_deg", "Node's longitude", _ANGLE, "East; instead of its local time"),
    Column("periapsis_deg", "Periapsis argument", _ANGLE),
    Column("mean_anomaly_deg", "Mean anomaly", _ANGLE),
    Column("epoch", "Elements' epoch", optional(plain(format_utc, parse_date)), "Empty: the plan's"),
)
_RELAY = (
    Column("reconfiguration", "Reconfiguration", optional(DURATION), "Empty: as the planner is told"),
    Column("buffer_bit", "Buffer", optional(quantity("bit")), "Empty: no limit"),
    Column("earth_passes", "Earth passes", TIMES, "When the buffer is emptied. Empty: every 24 h"),
    Column(
        "relay_bps", "Relay rate", optional(quantity("bit/s")), "Of new contacts. Empty: each probe's own"
    ),
)


def _row(orbiter: Orbiter) -> Values:
    return values_of(orbiter, ["id", *(c.key for c in _RELAY)]) | values_of(
        orbiter.orbit, (c.key for c in _ORBIT)
    )


def _build_orbiters(plan: Plan, rows: list[Row]) -> Plan:
    names, orbiters = new_names(rows), []
    for row in rows:
        given = {
            column.key: row.values[column.key] for column in _ORBIT if row.values[column.key] is not None
        }
        if given and "altitude_km" not in {*given, *row.cleared}:
            raise PlanError(f'orbiter "{row.values["id"]}": give its altitude too')
        own = {key: row.values[key] for key in ("id", *(column.key for column in _RELAY))}
        orbiters.append(
            replace(
                row.origin or Orbiter(""), **own, orbit=Orbit(**given) if "altitude_km" in given else None
            )
        )

    def renamed(spans: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(replace(span, orbiter=names.get(span.orbiter, span.orbiter)) for span in spans)

    probes = (replace(p, contacts=renamed(p.contacts), visibility=renamed(p.visibility)) for p in plan.probes)
    return replace(plan, orbiters=tuple(orbiters), probes=tuple(probes))


def _owners(plan: Plan) -> dict[str, Probe | Orbiter]:
    owners: dict[str, Probe | Orbiter] = {f"probe {probe.id}": probe for probe in plan.probes}
    return owners | {f"orbiter {orbiter.id}": orbiter for orbiter in plan.orbiters}


def _build_limits(plan: Plan, rows: list[Row]) -> Plan:
    limits: dict[str, list[ContactLimit]] = {name: [] for name in _owners(plan)}
    for row in rows:
        require_known("", "probe or orbiter called", row.values["owner"], limits)
        limits[row.values["owner"]].append(
            ContactLimit(*(row.values[key] for key in ("start", "end", "most")))
        )
    probes = tuple(replace(p, contact_limits=tuple(limits[f"probe {p.id}"])) for p in plan.probes)
    orbiters = tuple(replace(o, contact_limits=tuple(limits[f"orbiter {o.id}"])) for o in plan.orbiters)
    return replace(plan, probes=probes, orbiters=orbiters)


ORBITERS = Table(
    "Orbiters",
    "An orbit lets Planners compute visibility. The buffer and the "
    "reconfiguration limit the choice of contacts.",
    (Column("id", "Orbiter", NAME), *_ORBIT, *_RELAY),
    lambda plan: [Row(_row(orbiter), orbiter) for orbiter in plan.orbiters],
    _build_orbiters,
    lambda plan, rows: _row(Orbiter(Names(row.values["id"] for row in rows).new("Orbiter"), Orbit(600))),
)
CONTACT_LIMITS = Table(
    "Contact limits",
    "The most contact time that the energy of a probe or an orbiter allows in an interval.",
    (
        Column("owner", "For", NAME, choices=lambda plan: list(_owners(plan))),
        Column("start", "From", TIME),
        Column("end", "To", TIME),
        Column("most", "At most", DURATION),
    ),
    lambda plan: [
        Row({"owner": name, **values_of(limit, ("start", "end", "most"))})
        for name, owner in _owners(plan).items()
        for limit in owner.contact_limits
    ],
    _build_limits,
    lambda plan, rows: {
        "owner": last_or_first(rows, "owner", list(_owners(plan)), "probe"),
        "start": 0,
        "end": DAY,
        "most": HOUR,
    },
    ("start", "end"),
)
