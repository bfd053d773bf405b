"""Another tool's plan as its readers give it: dated activities, each with the record that it came from."""

import graphlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

from netlander.model.errors import PlanError
from netlander.model.origins import Source, Tool
from netlander.model.schema_errors import show_value
from netlander.model.wording import listed

Value = TypeVar("Value")
Record = dict[str, Any]
MARKS = "netlander"
_TYPE_NAMES = {str: "text", int: "a whole number", bool: "true or false", list: "a list", dict: "an object"}


class Anchor(NamedTuple):
    """The activity starts `offset` after the start, or the end, of the one at `position`."""

    position: int
    is_start: bool
    offset: int


class Activity(NamedTuple):
    """`ours` is what Netlander wrote into the file when it exported it."""

    name: str
    kind: str
    start: int
    end: int
    anchor: Anchor | None
    ours: Mapping[str, str]
    record: Record
    is_plain: bool  # Ours, and the other tool added nothing that would have to be kept.
    extra_us: int = 0
    duration_us: int | None = None  # None if the file gives none.


@dataclass
class ForeignPlan:
    """`source.name` tells this plan from others of its tool."""

    name: str
    epoch: datetime
    horizon: int
    activities: list[Activity]
    source: Source
    is_plain: bool  # The file has nothing but its activities that would have to be kept.
    notes: list[str] = field(default_factory=list)

    @property
    def tool(self) -> Tool:
        return self.source.tool


def entry(record: object, place: str, key: str, kind: type[Value], default: Value | None = None) -> Value:
    if not isinstance(record, dict):
        raise PlanError(f"{place}: should be an object in {{ }}, not {show_value(record)}")
    value = default if record.get(key) is None else record[key]
    if value is None:
        raise PlanError(f'{place}: the key "{key}" is missing')
    if kind is int and isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
        raise PlanError(f"{place}, {key}: should be {_TYPE_NAMES[kind]}, not {show_value(value)}")
    return value


def own_marks(record: Mapping[str, Any]) -> dict[str, str]:
    marks = record.get(MARKS)
    return {k: v for k, v in marks.items() if v and isinstance(v, str)} if isinstance(marks, dict) else {}


def anchors_first(activities: Sequence[Activity]) -> list[int]:
    """Positions, with each activity after its anchor."""
    graph = {at: [each.anchor.position] if each.anchor else [] for at, each in enumerate(activities)}
    try:
        return list(graphlib.TopologicalSorter(graph).static_order())
    except graphlib.CycleError as error:
        names = (activities[at].name for at in error.args[1][1:])
        raise PlanError(f"the anchors of {listed(names)} form a cycle") from None


def rounded(microseconds: int) -> int:
    """To milliseconds."""
    return round(microseconds, -3) // 1000
