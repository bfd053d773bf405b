"""What an export leaves out, of all that its plan really has."""

from collections import Counter

from netlander.formats import link_records
from netlander.model.editing.references import own_conditions, zones_of
from netlander.model.plan import FunctionLink, Plan, Probe
from netlander.model.wording import counted, listed

_GEOMETRY = ("sites", "satellites", "stations", "orbiters")
_STORES = ("memory", "zones", "power", "base load", "floors")
_EQUIPMENT = ("modes", "resources", *_STORES, *_GEOMETRY, "limits", "conditions")
_PASSES = ("contacts", "ranks", "visibility")
_TERMS = ("bound by conditions", "own figures", "value per hour")
_REMARKS = ("notes", "snapshots")
_PRESENT = ("now", "measurements")
_DETAILS = ("priorities", "groups", *_TERMS, "locks", "teams", "shares", "outcomes", *_PRESENT, *_REMARKS)
_UNDATED = ("candidates", "floating")
_GRAPH = ("candidates", *_PASSES, *_EQUIPMENT, *_DETAILS)
_TABLE = (*_PASSES, *_EQUIPMENT, "shares", *_PRESENT, "snapshots")
_UNDRAWN = ("modes", *_GEOMETRY, *_REMARKS)
_LEFT_OUT: dict[str, tuple[str, ...]] = {
    "csv": _TABLE,
    "xlsx": _TABLE,
    "commands": (*_UNDATED, "links", "visibility", *_EQUIPMENT, *_DETAILS),
    "plandev": (*_UNDATED, *_PASSES, *_EQUIPMENT, *_DETAILS),
    "openmct": (*_UNDATED, "links", *_PASSES, *_EQUIPMENT, *_DETAILS),
    "curves": (
        "requests",
        "links",
        *_PASSES,
        "modes",
        "resources",
        *_GEOMETRY,
        "limits",
        "conditions",
        "shares",
        "now",
        "snapshots",
    ),
    "graphml": (*_GRAPH, "no arcs", "windows"),
    "dot": (*_GRAPH, "no arcs", "windows"),
    "pdf": (
        "links",
        "visibility",
        "modes",
        "resources",
        *_GEOMETRY,
        "limits",
        "groups",
        *_TERMS[1:],
        "locks",
        *_REMARKS,
    ),
    "plan": (),
}
_LEFT_OUT_OF_VIEW: dict[str, tuple[str, ...]] = {
    "timeline": _UNDRAWN,
    "chart": ("memory", "power", *_UNDRAWN),
    "curves": ("requests", "links", "modes", *_GEOMETRY, "snapshots"),
    "graph": _GRAPH,
    "order": _GRAPH,
}


def omissions(plan: Plan, name: str, view: str = "timeline", probe: str | None = None) -> list[str]:
    """Notes for the format `name`. `view` is that of a picture; `probe` the only one of a command list."""
    is_picture, parts = name in ("svg", "png"), _parts(plan)
    keys = _LEFT_OUT_OF_VIEW.get(view, ("snapshots",)) if is_picture else _LEFT_OUT[name]
    lost = [parts[key] for key in keys if key in parts]
    if name == "commands" and probe and len(plan.probes) > 1:
        lost.insert(0, counted(len(plan.probes) - 1, "other probe"))
    if name in ("csv", "xlsx") and (foreign := sum(bool(e.origin) for e in plan.experiments)):
        lost.append(f"what other tools' plans said of {counted(foreign, 'request')}")
    if is_picture:
        lost.append("whatever else this view does not show")
    notes = [f"Left out: {listed(lost, len(lost))}."] if lost else []
    return notes + (_links_without_a_cell(plan) if name in ("csv", "xlsx") else [])


def _parts(plan: Plan) -> dict[str, str]:
    """Each part that the plan has, in words."""
    requests, probes, states = plan.experiments, plan.probes, Counter(e.state for e in plan.experiments)
    counts = {
        "requests": (len(requests), "{}", "request"),
        "candidates": (states["candidate"], "{}", "candidate"),
        "floating": (states["floating"], "{}", "floating experiment"),
        "links": (len(plan.constraints), "{}", "link"),
        "no arcs": (sum(not k.is_plain for k in plan.constraints), "{}", "either-or or time-dependent rule"),
        "windows": (sum(bool(e.windows) for e in requests), "the separate windows of {}", "request"),
        "priorities": (sum(e.priority != 1 for e in requests), "the priority of {}", "request"),
        "bound by conditions": (
            sum(bool(e.during or e.outside or e.local_time_h) for e in requests),
            "the conditions or local time of {}",
            "request",
        ),
        "own figures": (
            sum((e.power_w, e.data_rate_bps) != (None, None) for e in requests),
            "the own power or data rate of {}",
            "request",
        ),
        "value per hour": (
            sum(bool(e.value_per_hour) for e in requests),
            "the value per hour of {}",
            "request",
        ),
        "conditions": (len(own_conditions(plan)), "the times of {}", "named condition"),
        "zones": (sum(len(zones_of(p)) for p in probes), "{}", "memory zone"),
        "ranks": (sum(bool(c.ranks) for p in probes for c in p.contacts), "the ranks of {}", "contact"),
        "base load": (sum(bool(p.power and p.power.base_w) for p in probes), "the base load of {}", "probe"),
        "floors": (sum(map(_has_floors, probes)), "the reserves and final levels of {}", "probe"),
        "groups": (len({e.group for e in requests} - {None}), "{}", "group"),
        "notes": (sum(bool(e.note) for e in requests), "{}", "note"),
        "contacts": (sum(len(p.contacts) for p in probes), "{}", "contact"),
        "visibility": (sum(len(p.visibility) for p in probes), "{}", "visibility window"),
        "modes": (len(plan.modes), "the settings of {}", "mode"),
        "resources": (len(plan.resources), "{}", "shared resource"),
        "memory": (sum(bool(p.memory) for p in probes), "the memory data of {}", "probe"),
        "power": (sum(bool(p.power) for p in probes), "the power data of {}", "probe"),
        "sites": (sum(bool(p.site) for p in probes), "{}", "site"),
        "satellites": (sum(bool(p.satellite) for p in probes), "{}", "element set"),
        "stations": (len(plan.stations), "{}", "ground station"),
        "orbiters": (len(plan.orbiters), "the data of {}", "orbiter"),
        "limits": (sum(len(p.contact_limits) for p in probes), "{}", "contact limit"),
        "locks": (sum(e.locked for e in requests), "{}", "lock"),
        "teams": (sum(bool(e.team) for e in requests), "the team of {}", "request"),
        "shares": (len(plan.teams), "the list of {}, with any shares", "team"),
        "outcomes": (sum(bool(e.outcome) for e in requests), "the outcome of {}", "run"),
        "now": (plan.now is not None, "the time of now", ""),
        "measurements": (sum(len(p.measurements) for p in probes), "{}", "measurement"),
        "snapshots": (len(plan.snapshots), "{}", "snapshot"),
    }
    return {key: words.format(counted(count, noun)) for key, (count, words, noun) in counts.items() if count}


def _has_floors(probe: Probe) -> bool:
    stores = probe.memory.stores if probe.memory else ()
    in_battery = probe.power and (probe.power.reserve_wh or probe.power.final_wh)
    return bool(in_battery) or any(store.reserve_bit or store.final_free_bit for store in stores)


def _links_without_a_cell(plan: Plan) -> list[str]:
    lost = link_records.write(plan).left_out
    return [
        f"Left out, {cause}: {counted(len(names), 'link')} ({listed(names, 8)})."
        for cause, names in (
            ("as a file cannot hold a Python function", [k.id for k in lost if isinstance(k, FunctionLink)]),
            ("as too long for a cell", [k.id for k in lost if not isinstance(k, FunctionLink)]),
        )
        if names
    ]
