"""What a plan keeps of another tool's file, so that an export can give it back.

Records are held as JSON text. So they are immutable and hashable, and an edit never looks inside.
"""

import json
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field, PlainSerializer, PlainValidator, WithJsonSchema

from netlander.model import limits
from netlander.model.errors import PlanError
from netlander.model.units import LONGEST_S

Tool = Literal["plandev", "openmct"]
_LEVELS_AROUND = 8  # In a snapshot, in a recovery copy.


def packed(record: object) -> str:
    if not isinstance(record, dict):
        raise PlanError("should be an object in { }")
    text = json.dumps(record, ensure_ascii=False)
    if text.count("{") + text.count("[") + _LEVELS_AROUND > limits.NESTING:
        limits.check_nesting("[" * _LEVELS_AROUND + text)
    try:
        text.encode()
    except UnicodeEncodeError:
        raise PlanError("some text is not valid Unicode") from None
    return text


def unpacked(text: str) -> dict[str, Any]:
    record: dict[str, Any] = json.loads(text)
    return record


_Record = Annotated[
    str, PlainValidator(packed), PlainSerializer(unpacked), WithJsonSchema({"type": "object"})
]
_Text = Annotated[str, Field(strict=True, min_length=0)]
_Microseconds = Annotated[int, Field(strict=True, ge=-LONGEST_S * 10**6, le=LONGEST_S * 10**6)]


@dataclass(frozen=True, slots=True)
class Origin:
    """The activity that a request was read from."""

    tool: Tool
    source: _Text  # Tells the activities of one file from another's.
    request: _Text  # The id that it was given. Any other is a new name, or a copy's.
    kind: _Text  # Its type, or its lane.
    record: _Record
    extra_us: _Microseconds = 0  # What rounding to milliseconds took from its start.
    duration_us: _Microseconds | None = None


@dataclass(frozen=True, slots=True)
class Source:
    """Another tool's file, without its activities."""

    tool: Tool
    name: _Text
    record: _Record
    last_id: Annotated[int, Field(strict=True)] = 0  # New activities are numbered from there on.
    simulated: _Text = ""  # A digest of the plan that its simulation results belong to.
    source_map: _Record | None = None
