"""The types of the records' fields, with how each is read, checked and written."""

from datetime import datetime
from typing import Annotated, Literal, NamedTuple

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    PlainSerializer,
    PlainValidator,
    Tag,
    WithJsonSchema,
)

from netlander.model.errors import PlanError
from netlander.model.units import (
    LARGEST_AMOUNT,
    LONGEST_S,
    format_utc,
    milliseconds,
    parse_utc,
    seconds,
)

Side = Literal["start", "end"]


class Point(NamedTuple):
    """The start or the end of an experiment."""

    experiment: str
    side: Side

    def __str__(self) -> str:
        return f"{self.experiment}.{self.side}"


def parse_point(text: object) -> Point:
    experiment, _, side = text.rpartition(".") if isinstance(text, str) else ("", "", "")
    if not experiment or side not in ("start", "end"):
        raise PlanError('should be "<experiment id>.start" or "<experiment id>.end"')
    return Point(experiment, "start" if side == "start" else "end")


def read_epoch(text: object) -> datetime:
    epoch = parse_utc(text if isinstance(text, str) else repr(text))
    # Leaves room for the longest time on either side.
    if not 1000 <= epoch.year <= 9000:
        raise PlanError("should be between the years 1000 and 9000")
    return epoch


def _ordered(pair: tuple[int, int]) -> tuple[int, int]:
    if pair[0] > pair[1]:
        raise PlanError(f"the first value ({seconds(pair[0])}) is above the second ({seconds(pair[1])})")
    return pair


def _in_seconds(**least: int) -> WithJsonSchema:
    return WithJsonSchema({"type": "number", **least, "maximum": LONGEST_S, "description": "Seconds"})


_READ, _WRITE = BeforeValidator(milliseconds), PlainSerializer(seconds)
Time = Annotated[int, _READ, _WRITE, _in_seconds(minimum=-LONGEST_S)]
Length = Annotated[int, Field(ge=0), _READ, _WRITE, _in_seconds(minimum=0)]
PositiveLength = Annotated[int, Field(gt=0), _READ, _WRITE, _in_seconds(exclusiveMinimum=0)]
Window = Annotated[tuple[Time, Time], AfterValidator(_ordered)]
Durations = Annotated[tuple[Length, Length], AfterValidator(_ordered)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False, le=LARGEST_AMOUNT)]
Amount = Annotated[Number, Field(ge=0)]
Longitude = Annotated[Number, Field(ge=-360, le=360)]
Name = Annotated[str, Field(strict=True, min_length=1)]
Text = Annotated[str, Field(strict=True, min_length=0)]
Hour = Annotated[Number, Field(ge=0, le=24)]
Profile = tuple[tuple[Time, Amount], ...]  # linear between its points, and level outside them
# The tags are part of an error's path, from which `schema_errors` drops them.
NumberOrProfile = Annotated[
    Annotated[Amount, Tag("<number>")] | Annotated[Profile, Tag("<table>")],
    Discriminator(lambda value: "<table>" if isinstance(value, list | tuple) else "<number>"),
]
Endpoint = Annotated[
    Point,
    PlainValidator(parse_point),
    PlainSerializer(str),
    WithJsonSchema({"type": "string", "pattern": r"[\s\S]\.(start|end)$"}),
]
Moment = Annotated[
    datetime,
    PlainValidator(read_epoch),
    PlainSerializer(lambda moment: format_utc(moment)),
    WithJsonSchema({"type": "string", "description": "UTC, as in 2008-09-01T00:00:00Z"}),
]
