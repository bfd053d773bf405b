"""What a cell looks like, before anyone knows what its column means."""

import re

from netlander.model.quantities import size_of
from netlander.model.units import unit_length

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
DAY = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
    rf"(?:\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{{4}}|\d\d)|\d{{4}}[-/]\d{{3}}"
    rf"|\d\d?[-/ ]{_MONTH}[-/ ](?:\d{{4}}|\d\d(?!:))|{_MONTH} +\d\d?,? \d{{4}}"
    rf"|\d{{4}}[-/ ]{_MONTH}[-/ ]\d\d?)"
)
CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m\b)?(?: ?(?:z|utc|gmt)\b)?(?: ?[-+]\d\d:?\d\d\b)?"
_DAY, _CLOCK = re.compile(DAY, re.I), re.compile(CLOCK, re.I)
_AMOUNT = re.compile(r"[-+\u2212]?[.,]?\d(?!\d*[A-Z][A-Za-z]*\b)")
_FAULT = re.compile(r"#(N/A|[A-Z][A-Z /0]+[!?])")
_OTHER_UNITS = re.compile(
    r"(utc[a-z]*|gmt)([-+][\d:]+)?|z|local( time)?|l[mt]st|[ecmp][sd]t|[cew]es?t|[bij]st|tai|tdb|gps|doy"
    r"|iso.?8601|unix|deg(rees?)?|°|km(/s)?|%|db|watts?|[ymdhs]+([-:/. t]+[ymdhs]+)+",
    re.I,
)


def is_day(cell: str) -> bool:
    return bool(_DAY.fullmatch(cell))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def is_amount(cell: str) -> bool:
    """A number or a duration, with or without a unit; "3D scan" is none."""
    return bool(_AMOUNT.match(cell)) and not _DAY.match(cell)


def is_value(cell: str) -> bool:
    """What no header holds: an amount or a date."""
    return bool(_AMOUNT.match(cell) or _DAY.match(cell))


def is_fault(cell: str) -> bool:
    """What a spreadsheet shows for a formula that failed."""
    return bool(_FAULT.fullmatch(cell))


def is_unit(cell: str) -> bool:
    """Also a zone, or a pattern such as hh:mm."""
    return bool(
        unit_length(cell) or size_of(cell, "W") or size_of(cell, "bit/s") or _OTHER_UNITS.fullmatch(cell)
    )


def is_rule(cell: str) -> bool:
    """Part of a line that is drawn with letters, or a fence of Markdown."""
    return bool(re.fullmatch(r"[-=_+:|~\s\u2500-\u257f]+|```\w*", cell))
