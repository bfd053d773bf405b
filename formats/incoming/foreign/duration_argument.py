"""The argument that says how long a PlanDev activity lasts. PlanDev has no field for that."""

import contextlib
import copy
import re
from typing import Any, NamedTuple

from netlander.formats.incoming.foreign import intervals
from netlander.formats.incoming.foreign.activities import Record
from netlander.formats.incoming.foreign.intervals import LONGEST_US, UNITS
from netlander.model.errors import PlanError
from netlander.model.schema_errors import show_value

# Others, such as `hailDuration`, may time only a part of the activity.
_NAME = re.compile(r"duration[ _]?(?:in[ _]?)?\(?(?P<unit>[a-zµ]*)\)?")
_INNER = re.compile(r"value|amount|(?:amount_?in_?)?(?P<unit>[a-z]+)")


class DurationArgument(NamedTuple):
    path: tuple[str, ...]  # The keys that lead to it.
    microseconds: int
    unit: int | None  # Of a number. None if nothing names one, or for text such as `02:00:00`.
    is_assumed: bool = False  # A bare number, taken as microseconds.

    def changed(self, arguments: Record, microseconds: int) -> Record | None:
        """The arguments with another length, in this one's form. None if that form cannot hold it."""
        holder = arguments = copy.deepcopy(arguments)
        for key in self.path[:-1]:
            holder = holder[key]
        old, size = holder[self.path[-1]], self.unit or 1
        new: object = microseconds / size if microseconds % size else microseconds // size
        if isinstance(old, str):
            new = str(new) if self.unit or self.is_assumed else intervals.like(old, microseconds)
        elif isinstance(old, float):
            new = microseconds / size
        elif microseconds % size:
            return None  # The model may take only whole numbers.
        holder[self.path[-1]] = new
        return arguments


def find(arguments: Record) -> DurationArgument | None:
    for key, value in arguments.items():
        name = _NAME.fullmatch(key.lower())
        if name and name["unit"] in ("", *UNITS) and (found := _read((key,), value, UNITS.get(name["unit"]))):
            return found
    return None


def _read(path: tuple[str, ...], value: Any, unit: int | None) -> DurationArgument | None:
    if isinstance(value, dict):
        return _unwrap(path, value, unit)
    if isinstance(value, str) and re.fullmatch(r"\s*\d{1,18}(\.\d+)?\s*", value):
        value = float(value) if "." in value else int(value)
    if isinstance(value, str):
        with contextlib.suppress(PlanError):
            months, length = intervals.parse(value)
            return None if months or length < 0 else DurationArgument(path, length, None)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    if not 0 <= value * (unit or 1) <= LONGEST_US:
        raise PlanError(f"{path[0]}: {show_value(value)} is not a length of time")
    return DurationArgument(path, round(value * (unit or 1)), unit, is_assumed=unit is None)


def _unwrap(path: tuple[str, ...], wrapper: Record, unit: int | None) -> DurationArgument | None:
    """`{"value": 5, "present": true}`, `{"value": 5, "unit": "min"}` or `{"amountInMicroseconds": 5}`."""
    named = wrapper.get("unit", wrapper.get("units"))
    if not wrapper.get("present", True) or (named and str(named).lower() not in UNITS):
        return None
    inner = [
        (key, UNITS.get(name["unit"] or str(named).lower(), unit))
        for key in wrapper
        if (name := _INNER.fullmatch(key.lower())) and name["unit"] in (None, *UNITS)
    ]
    return _read((*path, inner[0][0]), wrapper[inner[0][0]], inner[0][1]) if len(inner) == 1 else None
