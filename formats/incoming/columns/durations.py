"""Reads a column of durations."""

import re
from dataclasses import dataclass

from netlander.formats.incoming.columns import shapes, titles
from netlander.formats.incoming.columns.headings import Heading
from netlander.formats.incoming.columns.notation import Notation
from netlander.model.errors import PlanError
from netlander.model.units import HOUR, MINUTE, SECOND, milliseconds, parse_duration, parse_number

_RANGE = re.compile(r"(?<=\w)\s*(?:\.\.+|[\u2013\u2014~]|(?<!\d[eE])-|\sto\s)\s*(?=[\dP])")
_WITH_UNIT = re.compile(r"[\d.,\s]+([^\W\d]+)")
_TWO_PARTS = re.compile(r"([-+]?\d+):([0-5]\d(?:[.,]\d+)?)\s*([a-z]*)")
# Each of two dates may have been cut to the second.
_SLACK = 2 * SECOND


def has_two_parts(text: str) -> bool:
    """`10:30` may be hours and minutes, or minutes and seconds."""
    return bool(_TWO_PARTS.fullmatch(text))


def suits_hours(text: str, usual: tuple[int, int]) -> bool:
    """Whether a text is under a day as hh:mm, and is no nearer the usual durations as mm:ss."""
    if not (parts := re.fullmatch(r"(\d+):(\d\d)", text)) or int(parts[1]) >= 24:
        return False
    count = 60 * int(parts[1]) + int(parts[2])
    # How many times too short, or too long, each reading is.
    as_hours, as_minutes = (
        max((usual[0] + 1) / (length + 1), (length + 1) / (usual[1] + 1), 1)
        for length in (count * MINUTE, count * SECOND)
    )
    return as_hours <= as_minutes


@dataclass
class DurationColumn:
    heading: Heading
    notation: Notation

    def range(self, text: str, unit: str = "") -> tuple[int, int]:
        """The unit of one end holds for both: `10-20 min`."""
        ends = _RANGE.split(text, maxsplit=1)
        if len(ends) == 2 and shapes.is_bare(ends[0]) != shapes.is_bare(ends[1]):
            if own := _WITH_UNIT.fullmatch(ends[shapes.is_bare(ends[0])]):
                least, most = (f"{end} {own[1]}" if shapes.is_bare(end) else end for end in ends)
                ends = [least, most]
            elif not (unit or self.heading.unit):
                raise PlanError(f'"{text}" is ambiguous; give each end its unit')
        return self.read(ends[0], unit), self.read(ends[-1], unit)

    def read(self, text: str, unit: str = "") -> int:
        """`unit` is the row's own, from a column of units."""
        text, heading = self.notation.plain(text), self.heading
        length = titles.length_of(unit) if unit else heading.length
        if unit and (not length or heading.length not in (None, length)) and shapes.is_bare(text):
            clash = f' goes against the header\'s "{heading.unit}"' if length else " is no unit of time"
            raise PlanError(f'"{unit}"{clash}')
        if parts := _TWO_PARTS.fullmatch(text):
            return self._two_parts(text, parts, titles.length_of(parts[3]) if parts[3] else length)
        if heading.clock == "mm:ss" and re.fullmatch(r"0*[1-9]\d*:\d\d:00", text):
            raise PlanError(f'"{text}" is not mm:ss; a spreadsheet may have taken the minutes for hours')
        if not shapes.is_bare(text):
            return parse_duration(text)
        if heading.clock == "hhmm" and (digits := re.fullmatch(r"(\d\d?)(\d\d)(\d\d)?", text)):
            return parse_duration(":".join(filter(None, digits.groups())))
        if heading.unknown:
            raise PlanError(f'"{heading.unknown}" is no unit of time')
        if heading.clock and not length and parse_number(text):
            raise PlanError(f'"{text}" is not {heading.clock}, as the header says; give it a unit')
        return milliseconds(parse_number(text) * (length or SECOND) / SECOND)

    def _two_parts(self, text: str, parts: re.Match[str], length: float | None) -> int:
        by_unit = {MINUTE: "mm:ss", HOUR: "hh:mm"}.get(int(length or 0))
        clock = by_unit if parts[3] else self.heading.clock or by_unit
        if not clock and not parts[2].isdigit():
            clock = "mm:ss"
        if not clock and not int(parts[1]) and not int(parts[2]):
            return 0
        if not clock:
            way = "say which in the header, or with --time-form mm:ss or hh:mm"
            raise PlanError(f'"{text}" is ambiguous: it may be mm:ss or hh:mm; {way}')
        first, then = ("min", "s") if clock == "mm:ss" else ("h", "min")
        return parse_duration(f"{parts[1]} {first} {parts[2].replace(',', '.')} {then}")

    def rounding(self, text: str, unit: str = "") -> int:
        """What the last digit is worth."""
        zeros = re.sub(r"\d", "0", self.notation.plain(text))
        return abs(self.read(re.sub(r"0(?=\D*$)", "1", zeros), unit))


def agrees(length: int, rounding: int, exact: int) -> bool:
    """Whether `exact`, rounded or cut, gives `length`."""
    return abs(exact - length) <= _SLACK or -rounding / 2 <= exact - length < rounding
