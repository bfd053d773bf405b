"""The shape of a plan, read from its annotations, so that a new key is compared and merged unasked."""

from dataclasses import dataclass, fields, is_dataclass
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BeforeValidator
from pydantic.fields import FieldInfo

from netlander.model.origins import Origin, Source
from netlander.model.plan import GapTable, Plan, Profile, Snapshot
from netlander.model.records.fields import Time
from netlander.model.units import milliseconds

# Each step is a field's name, a record's id, a dictionary's key, an end (0 or 1), an `Item` or `ORDER`.
Path = tuple[Any, ...]
ORDER = Enum("Step", "ORDER").ORDER  # type: ignore[attr-defined]
_WHOLE = (Origin, GapTable, Snapshot)  # Their parts mean nothing apart.


@dataclass(frozen=True)
class Value:
    """It is compared as a whole."""

    kind: Literal["time", "length", "plain"] = "plain"


@dataclass(frozen=True)
class Ends:
    end: Value


@dataclass(frozen=True)
class Record:
    """`keys` gives each field's name in the file."""

    kind: type
    fields: "dict[str, Shape]"
    keys: dict[str, str]


@dataclass(frozen=True)
class Items:
    """A list. `id` is the field that names its items, if they have one."""

    item: "Shape"
    id: str | None


@dataclass(frozen=True)
class Entries:
    entry: "Shape"


Shape = Value | Ends | Record | Items | Entries


def shape_of(hint: Any) -> Shape:
    origin, parts = get_origin(hint), get_args(hint)
    if origin is Annotated:
        if any(isinstance(mark, BeforeValidator) and mark.func is milliseconds for mark in parts[1:]):
            return Value("time" if hint == Time else "length")
        return shape_of(parts[0])
    if origin in (Union, UnionType):
        first, *others = (part for part in parts if part is not NoneType)
        return Value() if others else shape_of(first)
    if origin is dict:
        return Entries(shape_of(parts[1]))
    if origin is tuple and hint != Profile:
        first = shape_of(parts[0])
        if parts[-1] is Ellipsis:
            return Items(first, _id_of(parts[0]))
        return Ends(first) if len(parts) == 2 and isinstance(first, Value) else Value()
    if isinstance(hint, type) and is_dataclass(hint) and hint not in _WHOLE:
        shapes = {each.name: shape_of(each.type) for each in fields(hint)}
        return Record(hint, shapes, {each.name: _alias(each.type) or each.name for each in fields(hint)})
    return Value()


def _id_of(kind: Any) -> str | None:
    if kind is Source:
        return "tool"
    return "id" if is_dataclass(kind) and any(each.name == "id" for each in fields(kind)) else None


def _alias(hint: Any) -> str | None:
    return next((mark.alias for mark in get_args(hint) if isinstance(mark, FieldInfo) and mark.alias), None)


PLAN = shape_of(Plan)


def inside(shape: Shape, step: Any) -> Shape:
    match shape:
        case Record():
            return shape.fields[step]
        case Items() if step is not ORDER:
            return shape.item
        case Entries():
            return shape.entry
        case Ends():
            return shape.end
    return Value()


def shape_at(path: Path) -> Shape:
    shape = PLAN
    for step in path:
        shape = inside(shape, step)
    return shape


def is_member(path: Path) -> bool:
    """Whether it leads to an item of a list or an entry of a dictionary. There, None means absent."""
    return path[-1] is not ORDER and isinstance(shape_at(path[:-1]), Items | Entries)
