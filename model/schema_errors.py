"""Words a schema violation as one sentence with its place and cause."""

import dataclasses
import json
from collections.abc import Sequence
from typing import Any

from pydantic import ValidationError

from netlander.model import origins, plan
from netlander.model.consistency import nearest
from netlander.model.units import format_typed

_RECORDS: dict[str | None, tuple[str, type]] = {
    None: ("top level", plan.Plan),
    "modes": ("mode", plan.Mode),
    "probes": ("probe", plan.Probe),
    "experiments": ("experiment", plan.Experiment),
    "constraints": ("constraint", plan.Link),
    "resources": ("resource", plan.Resource),
    "contacts": ("contact", plan.Contact),
    "visibility": ("visibility", plan.Visibility),
    "memory": ("memory", plan.Memory),
    "measurements": ("measurement", plan.Measurement),
    "teams": ("team", plan.Team),
    "zones": ("zone", plan.Zone),
    "power": ("power", plan.Power),
    "or": ("alternative", plan.Alternative),
    "min_by_time": ("min_by_time", plan.GapTable),
    "site": ("site", plan.Site),
    "satellite": ("satellite", plan.Satellite),
    "stations": ("station", plan.Station),
    "panel": ("panel", plan.Panel),
    "orbiters": ("orbiter", plan.Orbiter),
    "orbit": ("orbit", plan.Orbit),
    "contact_limits": ("contact limit", plan.ContactLimit),
    "snapshots": ("snapshot", plan.Snapshot),
    "origin": ("origin", origins.Origin),
    "sources": ("source", origins.Source),
    "plan": ("plan", plan.Plan),
}
_FILE_KEYS = {"source": "from", "target": "to", "otherwise": "or", "departures": "from", "arrivals": "to"}
_UNKNOWN_KEY = "unexpected_keyword_argument"
_CAUSES = {
    "bool_type": "should be true or false",
    "dataclass_type": "should be an object in {{ }}",
    "dict_type": "should be an object in {{ }}",
    "finite_number": "should be a finite number",
    "float_type": "should be a number",
    "greater_than": "should be above {gt}",
    "greater_than_equal": "should be at least {ge}",
    "int_type": "should be a whole number",
    "less_than": "should be below {lt}",
    "less_than_equal": "should be at most {le}",
    "literal_error": "should be {expected}",
    "string_too_short": "should not be empty",
    "string_type": "should be text in quotes",
    "string_unicode": "should be valid Unicode text",
    "too_long": "should have {max_length} values",
    "tuple_type": "should be a list in [ ]",
    "value_error": "{error}",
}


def describe(error: ValidationError, document: dict[str, Any]) -> str:
    # A misspelt key also leaves the right one missing; the misspelling is the cause.
    fault = min(error.errors(), key=lambda fault: fault["type"] != _UNKNOWN_KEY)
    path = [step for step in fault["loc"][1:] if step not in ("<number>", "<table>")]
    if fault["type"] == _UNKNOWN_KEY:
        return f"{_place(path[:-1], document)}: {unknown_key(str(path[-1]), _known_keys(path[:-1]))}"
    if fault["type"] == "missing":
        cause = "should have 2 values" if isinstance(path[-1], int) else f'the key "{path[-1]}" is missing'
        return f"{_place(path[:-1], document)}: {cause}"
    context = fault.get("ctx", {})
    limits: dict[str, str] = {
        key: format_typed(context[key]) for key in ("gt", "ge", "lt", "le") if key in context
    }
    if "expected" in context:
        limits["expected"] = context["expected"].replace("'", '"')
    cause = _CAUSES.get(fault["type"], "").format(**context | limits) or fault["msg"]
    found = f", not {show_value(fault['input'])}" if cause.startswith("should") else ""
    return f"{_place(path, document)}: {cause}{found}"


def unknown_key(key: str, known: Sequence[str]) -> str:
    return f'unknown key {show_value(key)}; the nearest known key is "{nearest(key, known, cutoff=0)}"'


def show_value(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace").decode()
    return text if len(text) <= 60 else text[:57] + "..."


def _known_keys(path: Sequence[str | int]) -> list[str]:
    owner = next((step for step in reversed(path) if isinstance(step, str)), None)
    keys = [_FILE_KEYS.get(field.name, field.name) for field in dataclasses.fields(_RECORDS[owner][1])]
    return keys if owner else [*keys, "format", "version"]


def _place(path: Sequence[str | int], document: Any) -> str:
    parts: list[str] = []
    node = document
    for step in path:
        try:
            node = node[step]
        except (LookupError, TypeError):
            break
        if isinstance(step, str):
            parts.append(step)
        elif parts[-1] in _RECORDS and parts[-2:-1] != ["conditions"]:
            name = node.get("id") if isinstance(node, dict) else None
            label = show_value(name) if name and isinstance(name, str) else step + 1
            parts[-1] = f"{_RECORDS[parts[-1]][0]} {label}"
        else:
            parts.append(f"value {step + 1}")
    return ", ".join(parts) or "top level"
