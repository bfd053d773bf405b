"""The fields of each kind of table, and the headers that mean them."""

import functools
import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from netlander.formats.incoming.columns import levels, titles
from netlander.formats.incoming.grids.sheet import Content
from netlander.model.consistency import require_known
from netlander.model.errors import PlanError

TableKind = Content | Literal["gateways"]
_PROBE = "probe|lander|probe id|probe name|lander id|lander name|sonde|site|station|gateway"
_CRAFT = "spacecraft"
# The other party of a pass, unless its cells name probes.
GROUND = "ground station|groundstation name|station name|station id|gs|facility|observer|antenna"
RISE, SET = "aos|rise|acquisition of signal|aos start", "los|set|loss of signal|los end"
_START = "start|start time|start date|begin|begins|starts|debut|from"
_END = "end|end time|end date|stop|stop time|finish|ends|fin|to"
_DURATION = "duration|length|duree|dur"
# Columns that tell how to read others.
_BESIDE = {
    "date": "date|utc date|date utc|pass date|datum|doy|day|jour",
    "sol": "sol|sol number|sol no|mission sol",
    "zone": "time zone|tz|utc offset|gmt offset|time system|time scale|zone",
    "unit": "unit|units|time unit|time units",
}
_SPANS = {
    "probe": f"{_PROBE}|{GROUND}|{_CRAFT}",
    "start": f"{_START}|{RISE}|pass start|contact start|window start|access start",
    "end": f"{_END}|{SET}|pass end|contact end|window end|access end",
    "duration": f"{_DURATION}|pass duration|contact duration|pass length|time in view",
    "orbiter": f"orbiter|satellite|relay|orbiter name|satellite name|sat|sat name|name|{_CRAFT}",
}
# For each field the headers that mean it, the surest first.
FIELDS: dict[Content, dict[str, str]] = {
    "requests": {
        "id": "id|request id|experiment id|name|request|experiment|activity|nom|request name",
        "probe": f"{_PROBE}|{_CRAFT}",
        "mode": "mode|mode id|mode name|type|activity type",
        "window_start": (
            "window start|not before|window open|window opens|window from|earliest start|earliest"
        ),
        "window_end": "window end|not after|window close|window closes|window to|latest end|deadline|latest",
        "start": _START,
        "end": _END,
        "duration": _DURATION,
        "min_duration": "min duration|duration min|minimum duration|duration minimum|min dur|"
        "dur min|shortest|dmin",
        "max_duration": "max duration|duration max|maximum duration|duration maximum|max dur|"
        "dur max|longest|dmax",
        "priority": "priority|prio|priorite",
        "state": "state|status",
        "selected": "selected",
        "windows": "windows|only within",
        "alternatives": "alternatives|other modes",
        "group": "group",
        "note": "note|notes|comment|comments",
        "after": "after|predecessors|predecessor|depends on|dependencies|follows",
        "min_gap": "min gap|least gap|minimum gap|min lag|lag|gap|min delay",
        "max_gap": "max gap|greatest gap|maximum gap|max lag|max delay",
        "links_json": "links json",
        "instrument": "instrument",
        "power": "power|power draw",
        "data_rate": "data rate|bit rate",
        "own_power": "own power|power override",
        "own_data_rate": "own data rate|data rate override",
        "during": "during|only during",
        "outside": "outside|not during",
        "local_time": "local time|local time h|local hours|local solar time",
        "value_per_hour": "value per hour|value hour|value h",
        "locked": "locked|lock|is locked",
        "team": "team|team id|team name|science team|equipe",
        "outcome": "outcome",
        "waived_window": "waived window|window waived|window waiver",
        "waived_overlaps": "waived overlaps|waived overlap|may overlap",
        **_BESIDE,
    },
    "visibility": _SPANS | _BESIDE,
    "contacts": _SPANS | {"downlink": "downlink|downlink rate|rate|data rate|bit rate"} | _BESIDE,
    "solar": {
        "probe": f"{_PROBE}|{_CRAFT}",
        "time": "time|date|t|utc|timestamp|datetime|date time|elapsed|elapsed time|seconds|temps|lmst|ltst|"
        "minutes|hours|hour|mjd|jd|unix|sol",
        "power": "solar|solar power|solar array power|array power|power|watts|watt|w|puissance",
        **_BESIDE,
    },
}
FIELDS["load"] = FIELDS["solar"] | {
    "power": "base load|base|load|consumption|power consumption|total load|total power|power|watts|watt|w"
}
FIELDS["conditions"] = {
    "probe": f"{_PROBE}|{_CRAFT}|satellite",
    "condition": "condition|condition name|current condition|type|event type|event|name|lighting|label",
    "start": f"{_START}|entry|eclipse start",
    "end": f"{_END}|exit|eclipse end",
    "duration": _DURATION,
    **_BESIDE,
}
# `levels` knows many more titles of these, and those of zones.
FIELDS["measurements"] = {
    "probe": f"{_PROBE}|{_CRAFT}|satellite",
    "time": f"{FIELDS['solar']['time']}|scet|measured at",
    "charge": "charge|battery|battery charge|state of charge|soc",
    "free": "free memory|memory free",
    "used": "used memory|memory used",
    **_BESIDE,
}
GATEWAY_FIELDS = {
    "id": "name|gateway|id|station|site|gateway name|station name|site name|ground station|gateway id|"
    "station id|site id|location|city",
    "latitude": "latitude|lat|geodetic latitude|latitude dd|lat dd",
    "longitude": "longitude|lon|long|lng|geodetic longitude|longitude dd|lon dd",
    "altitude": "altitude|alt|height",
    "mask": "mask|elevation mask|min elevation|minimum elevation|min elev|min el|el mask|elev mask|"
    "mask angle|horizon mask|elevation min|min elevation angle|"
    "minimum elevation angle|least elevation|cutoff",
    "unit": "unit|units",
}
NEEDED: dict[TableKind, tuple[str, ...]] = {
    "requests": ("mode",),
    "visibility": ("start",),
    "contacts": ("start",),
    "solar": ("time", "power"),
    "load": ("time", "power"),
    "conditions": ("start",),
    "measurements": ("time",),
    "gateways": ("id", "latitude", "longitude"),
}
TIMES = ("start", "end", "window_start", "window_end", "time")
DURATIONS = ("duration", "min_duration", "max_duration", "min_gap", "max_gap")
NUMBERS = ("priority", "value_per_hour")
AMOUNTS = (
    *(*NUMBERS, "downlink", "power", "data_rate", "own_power", "own_data_rate"),
    *("latitude", "longitude", "altitude", "mask"),
)
# Found by `layout`, and open to --column like any field.
PARTS = ("year", "month", *(f"{field}_date" for field in TIMES))


class Column(NamedTuple):
    """`unit` is all that the title says beside the name."""

    position: int
    unit: str


def fields_of(kind: TableKind) -> dict[str, str]:
    return GATEWAY_FIELDS if kind == "gateways" else FIELDS[kind]


def sort_of(field: str) -> titles.Sort:
    is_amount = field in DURATIONS or field in AMOUNTS or levels.is_level(field)
    return "time" if field in TIMES else "amount" if is_amount else "text"


@functools.cache
def keys(spellings: str) -> dict[str, int]:
    """With the rank of each."""
    return {name: rank for rank, name in enumerate(dict.fromkeys(map(titles.key, spellings.split("|"))))}


def is_spelt(title: str, spellings: str, sort: titles.Sort = "text") -> bool:
    return not keys(spellings).keys().isdisjoint(titles.readings(title, sort))


def column_at(header: Sequence[str], position: int, field: str) -> Column:
    """For a column that is matched whatever its name."""
    is_timed = field in (*TIMES, *PARTS, "date", "sol")
    return Column(position, titles.remarks(header[position], "time" if is_timed else sort_of(field)))


def positions(header: Sequence[str], name: str) -> list[int]:
    """Of the columns with that title, or else of the one with that number."""
    found = [at for at, title in enumerate(header) if title == name]
    if not found and re.fullmatch("[0-9]{1,9}", name):
        if not 1 <= int(name) <= len(header):
            raise PlanError(f"there is no column {name}; they are numbered from 1 to {len(header)}")
        return [int(name) - 1]
    found = found or [at for at, title in enumerate(header) if title.casefold() == name.strip().casefold()]
    if not found:
        require_known("columns", "header", name, header)
    return found


@functools.lru_cache(maxsize=8192)
def _meanings(title: str, kind: TableKind) -> dict[str, tuple[int, str]]:
    """For each field that the title may mean, how sure that is and what else it says."""
    whole: dict[str, tuple[int, str]] = {}
    trimmed: dict[str, tuple[int, str]] = {}
    for field, spellings in fields_of(kind).items():
        ranks = keys(spellings)
        own = [(ranks[k], r) for k, r in titles.readings(title, sort_of(field)).items() if k in ranks]
        if own:
            rank, reading = min(own)
            (whole if any(r.is_whole for _, r in own) else trimmed)[field] = rank, reading.remarks
    return {f: m for f, m in trimmed.items() if not whole or f == "duration"} | whole


def _is_least(title: str, header: Sequence[str]) -> bool:
    """Whether the "min" of "Duration (min)" is the least, and not minutes."""
    said = titles.remarks(title, "amount").lower().split()
    if "min" not in said:
        return False
    if any(word != "min" and titles.is_unit(word) for word in said) or said.count("min") > 1:
        return True
    sibling = titles.key(re.sub("(?i)min(?!.*min)", "max", title))
    return sibling in {titles.key(other) for other in header if other != title} or (
        "(" not in title and any(titles.key(other).startswith(sibling) for other in header if other != title)
    )


def _without_least(column: Column, header: Sequence[str]) -> Column:
    if not _is_least(header[column.position], header):
        return column
    return column._replace(unit=re.sub(r"(?i)\bmin\b", "", column.unit, count=1).strip())


def candidates(header: Sequence[str], kind: TableKind) -> dict[str, list[Column]]:
    """For each field the columns that may hold it, the surest first."""
    found: dict[str, list[tuple[int, Column]]] = {}
    for position, title in enumerate(header):
        meanings = dict(_meanings(title, kind))
        if "duration" in meanings and "min_duration" in meanings:
            if _is_least(title, header):
                least = _without_least(column_at(header, position, "duration"), header)
                meanings = {"min_duration": (meanings["min_duration"][0], least.unit)}
            else:
                del meanings["min_duration"]
        elif "max_duration" in meanings:
            meanings.pop("duration", None)
        for field, (rank, remarks) in meanings.items():
            if field == "mask":
                remarks = re.sub(r"(?i)\bmin\b", "", remarks).strip()
            own = (
                column_at(header, position, field) if field in ("date", "sol") else Column(position, remarks)
            )
            found.setdefault(field, []).append((rank, own))
    return {field: [column for _, column in sorted(own)] for field, own in found.items()}


def match(header: Sequence[str], kind: TableKind, chosen: Mapping[str, str | None]) -> dict[str, Column]:
    """By the titles alone. `layout` also looks at the cells."""
    found, offered = {}, candidates(header, kind)
    for field, name in chosen.items():
        if not (kind == "measurements" and levels.is_level(field)):
            require_known("columns", "field", field, [*fields_of(kind), *PARTS])
        if name is not None:
            at, *others = positions(header, name)
            if others:
                raise PlanError(
                    f'several columns are titled "{name}"; give a number (--column {field}={at + 1})'
                )
            own = [column for column in offered.get(field, ()) if column.position == at]
            found[field] = own[0] if own else column_at(header, at, field)
            if not own and field in ("min_duration", "min_gap"):
                found[field] = _without_least(found[field], header)
    for field in fields_of(kind):
        taken = {column.position for column in found.values()}
        free = [column for column in offered.get(field, ()) if column.position not in taken]
        if free and field not in chosen:
            found[field] = free[0]
    return found


def count_known(row: Sequence[str]) -> int:
    """How many of these would be understood, if they were the header of a table of any kind."""
    names = [cell for cell in row if not re.fullmatch(r"\s*[(\[].*[)\]]\s*", cell)]
    kinds: list[TableKind] = [*FIELDS, "gateways"]
    return max(len(match(names, kind, {})) for kind in kinds)
