"""Names any place in a plan, and tells any value, with its unit."""

import zlib
from dataclasses import MISSING, fields
from datetime import datetime
from typing import Any

from netlander.model.merging.matching import Item
from netlander.model.merging.schema import (
    ORDER,
    PLAN,
    Ends,
    Entries,
    Items,
    Path,
    Record,
    Shape,
    Value,
    inside,
    shape_at,
)
from netlander.model.origins import Origin
from netlander.model.plan import GapTable, Point, Snapshot
from netlander.model.quantities import Unit, format_quantity
from netlander.model.times.clock import Clock
from netlander.model.units import format_duration, format_typed, format_utc
from netlander.model.wording import counted, listed

_UNITS: dict[str, Unit] = {"_w": "W", "_wh": "Wh", "_bit": "bit", "_bps": "bit/s", "_deg": "°", "_m": "m"}
_PLAIN_UNITS = {"_km": "km", "_h": "h", "_rev_day": "revolutions a day", "_us": "µs"}
_LABELS = {
    "experiments": "requests",
    "constraints": "links",
    "base_w": "base load",
    "solar": "solar profile",
    "free_bit": "free memory",
    "initial_free_bit": "initial free memory",
    "final_free_bit": "final free memory",
    "initial_wh": "initial charge",
    "final_wh": "final charge",
    "min": "least gap",
    "max": "greatest gap",
    "source": "from",
    "target": "to",
    "otherwise": "or",
    "min_by_time": "table of least gaps",
    "waived": "waiver",
    "waived_window": "waiver of the window",
    "most": "most contact time",
}
_NOUNS = {"visibility": "visibility window", "otherwise": "alternative", "earth_passes": "Earth pass"}
_ENDS = {"window": ("earliest start", "latest end"), "duration": ("shortest", "longest")}
_GAPS = ("min", "max")  # They may be negative, so the schema has them as times.
_MOST_NAMED = 6


def label(field: str) -> str:
    stem = next((field.removesuffix(end) for end in _UNITS | _PLAIN_UNITS if field.endswith(end)), field)
    return _LABELS.get(field, stem.replace("_", " "))


def noun(field: str) -> str:
    """One item of a list."""
    return _NOUNS.get(field, label(field).removesuffix("s"))


def fields_along(path: Path) -> tuple[str, ...]:
    """The names of the fields on the way, without ids and keys."""
    shape, names = PLAN, []
    for step in path:
        if isinstance(shape, Record):
            names.append(step)
        shape = inside(shape, step)
    return tuple(names)


def place(path: Path, clock: Clock, with_keys: bool = False) -> list[str]:
    """As in `["probe NL1", "memory", "capacity"]`. The file's own keys are added where they differ."""
    shape, field, parts = PLAN, "", list[str]()
    for step in path:
        if isinstance(shape, Record):
            field, key = step, shape.keys[step]
            parts.append(label(field) + (f" ({key})" if with_keys and key != label(field) else ""))
        elif step is ORDER:
            parts[-1] = f"order of {parts[-1]}"
        elif isinstance(shape, Ends):
            parts.append(_ENDS.get(field, ("start", "end"))[step])
        elif isinstance(shape, Items) and shape.id:
            parts[-1] = f"{noun(field)} {step}"
        elif isinstance(shape, Items) and isinstance(shape.item, Record):
            parts[-1] = f"{noun(field)} {_identity(step, clock)}"
        elif isinstance(shape, Items):
            parts.append(_words(shape.item, field, step.identity, clock))
        else:
            parts[-1] += f" {step}"
        shape = inside(shape, step)
    return parts


def _identity(item: Item, clock: Clock) -> str:
    match item.identity:
        case (Point() as source, target):
            return f"{source} to {target}"
        case (start, end, orbiter):
            return clock.span(start, end) + (f" with {orbiter}" if orbiter else "")
        case int(time):
            return f"at {clock.format(time)}"
    return str(item.twin + 1)


def told(path: Path, values: tuple[Any, ...], clock: Clock) -> list[str]:
    """Values at one place. Those that differ read differently, however little they do."""
    shape, field = shape_at(path), fields_along(path)[-1]
    if path[-1] is ORDER:
        moved = [keys for keys in zip(*values, strict=False) if len(set(keys)) > 1] or [values]
        return [listed(_key(path, keys[side], clock) for keys in moved) for side in range(len(values))]
    words = [_words(shape, field, value, clock) for value in values]
    if any(a != b and words[i] == words[j] for i, a in enumerate(values) for j, b in enumerate(values)):
        return [f"{each} ({_exactly(shape, value)})" for each, value in zip(words, values, strict=True)]
    return words


def _key(path: Path, key: Any, clock: Clock) -> str:
    return place((*path[:-1], key), clock)[-1] if isinstance(key, Item) else str(key)


def _exactly(shape: Shape, value: Any) -> str:
    if isinstance(value, int) and shape == Value("time"):
        return f"{format_duration(value)} from the epoch"
    return repr(value) if isinstance(value, float) else f"checksum {zlib.crc32(repr(value).encode()):08x}"


def _words(shape: Shape, field: str, value: Any, clock: Clock) -> str:
    if value is None or value in ((), {}, ""):
        return "none"
    match shape:
        case Record():
            return _record(shape, value, clock)
        case Ends():
            return " to ".join(_words(shape.end, field, end, clock) for end in value)
        case Items(item=Record(), id=None):
            return format_typed(len(value))
        case Items():
            items = (getattr(v, shape.id) if shape.id else _words(shape.item, field, v, clock) for v in value)
            return listed(items, _MOST_NAMED)
        case Entries():
            return listed(
                (f"{k} = {_words(shape.entry, field, v, clock)}" for k, v in value.items()), _MOST_NAMED
            )
        case Value(kind="time") if field not in _GAPS:
            return clock.format(value)
        case Value(kind="time" | "length"):
            return format_duration(value)
    return _plain(field, value)


def _record(shape: Record, value: Any, clock: Clock) -> str:
    parts = []
    for each in fields(value):
        default = each.default if each.default_factory is MISSING else each.default_factory()
        if each.name != "id" and each.name in shape.fields and (own := getattr(value, each.name)) != default:
            words = _words(shape.fields[each.name], each.name, own, clock)
            if isinstance(own, bool):
                parts.append(f"{'' if own else 'not '}{label(each.name)}")
            else:
                is_nested = isinstance(shape.fields[each.name], Record)
                parts.append(f"{label(each.name)} {f'({words})' if is_nested else words}")
    return ", ".join(parts) or "nothing more"


def _plain(field: str, value: Any) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return _amount(field, value)
        case datetime():
            return format_utc(value)
        case Snapshot():
            return f"taken {format_utc(value.taken)}, with {counted(len(value.plan.experiments), 'request')}"
        case Origin():
            return f'{value.kind} of {value.tool} plan "{value.source}"'
        case GapTable():
            return f"a table of {len(value.departures)} by {len(value.arrivals)} gaps"
        case tuple() if field in ("solar", "base_w"):
            low, high = (format_quantity(pick(watts for _, watts in value), "W") for pick in (min, max))
            return f"a table of {counted(len(value), 'point')} between {low} and {high}"
        case str() if field in ("record", "source_map"):
            return f"{counted(len(value), 'character')} of JSON"
        case str() if field in ("name", "note") or field.startswith("waived"):
            return f'"{value}"'
    return str(value)


def _amount(field: str, value: float) -> str:
    key = "free_bit" if field == "zones" else field
    if unit := next((unit for end, unit in _UNITS.items() if key.endswith(end)), None):
        return format_quantity(value, unit)
    return format_typed(value) + next(
        (f" {unit}" for end, unit in _PLAIN_UNITS.items() if key.endswith(end)), ""
    )
