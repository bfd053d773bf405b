"""Finds what a table holds, and which column is which."""

import functools
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from netlander.formats.incoming.grids.sheet import Content
from netlander.model.consistency import require_known

_PROBE = "probe|lander|probe id|sonde|site|station|gateway|spacecraft"
_START = "start|start time|start date|begin|begins|starts|debut|from"
_END = "end|end time|end date|stop|stop time|finish|ends|fin|to"
_SPANS = {
    "probe": _PROBE,
    "start": f"{_START}|aos|rise",
    "end": f"{_END}|los|set",
    "duration": "duration|length",
    "orbiter": "orbiter|satellite|relay|name",
}
# For each field the headers that mean it, the surest first.
FIELDS: dict[Content, dict[str, str]] = {
    "requests": {
        "id": "id|request id|experiment id|name|request|experiment|activity|nom",
        "probe": _PROBE,
        "mode": "mode|mode id|type|activity type",
        "window_start": (
            "window start|not before|window open|window opens|window from|earliest start|earliest"
        ),
        "window_end": "window end|not after|window close|window closes|window to|latest end|deadline|latest",
        "start": _START,
        "end": _END,
        "duration": "duration|length|duree",
        "min_duration": "min duration|duration min|minimum duration|shortest|dmin",
        "max_duration": "max duration|duration max|maximum duration|longest|dmax",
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
    },
    "visibility": _SPANS,
    "contacts": _SPANS | {"downlink": "downlink|downlink rate|rate"},
    "solar": {
        "probe": _PROBE,
        "time": "time|date|t|utc|timestamp|datetime|date time|elapsed|elapsed time|seconds|temps",
        "power": "power|solar|solar power|watts|watt|w|puissance",
    },
}
NEEDED: dict[Content, tuple[str, ...]] = {
    "requests": ("mode",),
    "visibility": ("start",),
    "contacts": ("start",),
    "solar": ("time", "power"),
}
_UNIT = re.compile(
    r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*|(.+)[\s_](s|sec|seconds|ms|min|minutes|h|hours|m?w|bps|utc)", re.I
)


class Column(NamedTuple):
    position: int
    unit: str


def _key(words: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", words).lower() if letter.isalnum())


@functools.lru_cache(maxsize=4096)
def _readings(header: str) -> dict[str, str]:
    """The header's name with its unit, for each way to split it."""
    match = _UNIT.fullmatch(header) if len(header) < 100 else None
    parts = {_key(match[1] or match[3] or ""): (match[2] or match[4] or "").strip()} if match else {}
    return {_key(header): ""} | parts


@functools.cache
def _keys(spellings: str) -> list[str]:
    return [_key(name) for name in spellings.split("|")]


def match(header: Sequence[str], content: Content, chosen: Mapping[str, str | None]) -> dict[str, Column]:
    readings, found = [_readings(title) for title in header], {}
    for field, title in chosen.items():
        require_known("columns", "field", field, FIELDS[content])
        if title is not None:
            require_known("columns", "header", title, header)
            found[field] = Column(header.index(title), list(_readings(title).values())[-1])
    # Beside "duration max", the "min" of "duration min" is no unit.
    if any("durationmax" in own for own in readings):
        readings = [{"durationmin": own["durationmin"]} if "durationmin" in own else own for own in readings]
    else:
        readings = [{"duration": own["duration"]} if "duration" in own else own for own in readings]
    for field, spellings in FIELDS[content].items():
        taken = {column.position for column in found.values()}
        columns = (
            Column(position, own[key])
            for key in _keys(spellings)
            for position, own in enumerate(readings)
            if key in own and position not in taken
        )
        if field not in chosen and (column := next(columns, None)):
            found[field] = column
    return found


def content_of(header: Sequence[str]) -> Content:
    found = {content: match(header, content, {}) for content in FIELDS}
    if "mode" in found["requests"]:
        return "requests"
    if "power" in found["solar"]:
        return "solar"
    is_request = {"window_start", "window_end", "priority"} & found["requests"].keys()
    return "visibility" if "start" in found["visibility"] and not is_request else "requests"


def count_known(titles: Sequence[str]) -> int:
    """How many of these would be understood, if they were the header of a table of any kind."""
    return max(len(match(titles, content, {})) for content in FIELDS)
