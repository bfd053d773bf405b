"""A workbook's dates, durations and numbers, as text that has one reading."""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from openpyxl.utils.datetime import to_excel
from openpyxl.utils.escape import unescape

from netlander.formats import guarding
from netlander.formats.incoming.grids import shapes
from netlander.model.units import DAY, format_duration, format_time

# A "date" this close to the workbook's day zero, and shown with no year, is a length of time.
_LONGEST_DURATION = timedelta(days=3660)
_NOT_CODES = re.compile(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]')
_AROUND_DIGITS = re.compile(r'((?:"[^"]*"|\\.| )*)(?:General|[#0?,.]+)((?:"[^"]*"|\\.| )*)')


class Fault(str):
    """A cell that has no value to read."""

    cause = ""


class Hours(str):
    """A time that the workbook shows with no seconds."""


class Number(str):
    """A number, whose point is surely a decimal mark."""

    def unmistakable(self) -> str:
        """In text, 1.125 may be a thousand and more."""
        return re.sub(r"^(-?[1-9]\d{0,2}\.\d{3})(?!\d)", r"\g<1>0", self)


def text(cell: Any, has_formula: bool, day_zero: datetime) -> str:
    value = cell.value
    if cell.data_type == "e":
        return _fault(str(value), f"cell {cell.coordinate} holds the error {value}")
    if value is None:
        cause = "has a formula but no value; open the workbook in a spreadsheet and save it"
        is_missing = has_formula and cell.data_type == "n"
        return _fault("#NO VALUE!", f"cell {cell.coordinate} {cause}") if is_missing else ""
    if isinstance(value, str):
        return guarding.unguarded(unescape(value), guarding.IN_XLSX)
    if isinstance(value, bool):
        return str(value)
    shown = (cell.number_format or "").split(";")[0]
    if isinstance(value, int | float):
        return _number(value, shown)
    return _moment(value, _NOT_CODES.sub("", shown.lower()), day_zero)


def _fault(shown: str, cause: str) -> Fault:
    fault = Fault(shown)
    fault.cause = cause
    return fault


def _number(value: float, shown: str) -> str:
    """With the unit that its format shows, as `0 "min"` does."""
    number = Decimal(repr(value))
    if "%" in _NOT_CODES.sub("", shown):
        return f"{(number * 100).normalize():f}%"
    parts = _AROUND_DIGITS.fullmatch(shown)
    before, after = (re.sub(r'["\\]', "", part).strip() for part in (parts.groups() if parts else ("", "")))
    words = (
        before * (before.lower() == "sol"),
        f"{number:f}".removesuffix(".0"),
        after * shapes.is_unit(after),
    )
    return Number(" ".join(filter(None, words)))


def _moment(value: date | time | timedelta, codes: str, day_zero: datetime) -> str:
    if isinstance(value, datetime):
        if "y" in codes or abs(value - day_zero) > _LONGEST_DURATION:
            if value.time() == time() and "h" not in codes:
                return value.date().isoformat()
            return (value + timedelta(microseconds=500)).isoformat(timespec="milliseconds")
        value = timedelta(days=to_excel(value, day_zero))  # type: ignore[no-untyped-call]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    length = round(value / timedelta(milliseconds=1))
    spelt = format_time(length) if 0 <= length < DAY else format_duration(length)
    return Hours(spelt) if "h" in codes and "s" not in codes else spelt
