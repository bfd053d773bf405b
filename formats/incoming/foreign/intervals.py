"""PlanDev's intervals as text, read and written exactly in microseconds.

They come from PostgreSQL (`1 year 2 days 03:00:00`), from Python (`-1 day, 23:00:00`), as ISO 8601
(`P1DT2H`), or with days first (`001T02:00:00`).
"""

import calendar
import re
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from netlander.model.errors import PlanError
from netlander.model.schema_errors import show_value
from netlander.model.units import LONGEST_S

MICROSECOND = timedelta(microseconds=1)
LONGEST_US = LONGEST_S * 10**6
_SECOND, _MINUTE, _HOUR, _DAY = (count * 10**6 for count in (1, 60, 3600, 86400))
UNITS = {
    name: size
    for size, names in (
        (1, "us µs micros microsecond microseconds"),
        (1000, "ms msec millis millisecond milliseconds"),
        (_SECOND, "s sec secs second seconds"),
        (_MINUTE, "m min mins minute minutes"),
        (_HOUR, "h hr hrs hour hours"),
        (_DAY, "d day days"),
        (7 * _DAY, "w week weeks"),
    )
    for name in names.split()
}
_MONTHS = dict.fromkeys(("y", "yr", "yrs", "year", "years"), 12)
_MONTHS |= dict.fromkeys(("mon", "mons", "month", "months"), 1)
_NUMBER = r"[-+]?\d{1,18}(?:\.\d{1,18})?"
_TERM = re.compile(rf"({_NUMBER})\s*([a-zµ]+),?\s*")
_CLOCK = re.compile(r"([-+]?)(?:(\d{1,9})t)?(\d{1,9}):(\d\d)(?::(\d\d(?:\.\d{1,18})?))?")
_ISO = re.compile(rf"([-+]?)p((?:{_NUMBER}[ymwd])*)(?:t((?:{_NUMBER}[hms])+))?")


class Interval(NamedTuple):
    months: int
    microseconds: int

    def after(self, moment: datetime) -> int:
        """Its length from that moment. Months follow the calendar, as they do in PlanDev's database."""
        if not self.months:
            return self.microseconds
        year, month = divmod(moment.year * 12 + moment.month - 1 + self.months, 12)
        day = min(moment.day, calendar.monthrange(year, month + 1)[1])
        return (moment.replace(year, month + 1, day) - moment) // MICROSECOND + self.microseconds


def parse(text: str) -> Interval:
    """Each term has a sign of its own: `-1 day, 23:00:00` is minus one hour."""
    body, sign = text.strip().lower(), 1
    if iso := _ISO.fullmatch(body):
        body, sign = iso[2].replace("m", "mon") + (iso[3] or ""), -1 if iso[1] == "-" else 1
    months, length, at = Fraction(0), Fraction(0), 0
    while (term := _TERM.match(body, at)) and (term[2] in UNITS or term[2] in _MONTHS):
        months += Fraction(term[1]) * _MONTHS.get(term[2], 0)
        length += Fraction(term[1]) * UNITS.get(term[2], 0)
        at = term.end()
    if clock := _CLOCK.fullmatch(body, at):
        parts = zip(clock.groups("0")[1:], (_DAY, _HOUR, _MINUTE, _SECOND), strict=True)
        length += sum(Fraction(part) * size for part, size in parts) * (-1 if clock[1] == "-" else 1)
    if not body or (at < len(body) and not clock) or months.denominator > 1:
        raise PlanError(f"{show_value(text)} is not an offset like 26:30:00")
    if abs(length + months * 31 * _DAY) > LONGEST_US or abs(length) > LONGEST_US:
        raise PlanError(f"should be between -{LONGEST_S:,} and {LONGEST_S:,} seconds")
    return Interval(sign * int(months), sign * round(length))


def as_clock(length: int) -> str:
    """As in `26:30:00.000`, with six decimals where they are needed."""
    hours, rest = divmod(abs(length), _HOUR)
    text = f"{hours:02}:{rest // _MINUTE:02}:{rest % _MINUTE // _SECOND:02}.{rest % _SECOND:06}"
    return ("-" if length < 0 else "") + text.removesuffix("000")


def like(example: str, length: int) -> str:
    """A length that is not negative, in the form of the example."""
    body, seconds = example.strip().lower(), _decimal(length, _SECOND)
    if _ISO.fullmatch(body):
        return f"PT{seconds}S"
    if (clock := _CLOCK.fullmatch(body)) and clock[2]:
        return f"{length // _DAY:03}T{as_clock(length % _DAY).removesuffix('.000')}"
    if ":" in body:
        return as_clock(length).removesuffix(".000")
    gap = " " if re.search(r"\d\s", body) else ""
    if (term := _TERM.fullmatch(body)) and not length % UNITS[term[2]]:
        return f"{length // UNITS[term[2]]}{gap}{term[2]}"
    return f"{seconds}{gap}s"


def _decimal(length: int, size: int) -> str:
    return f"{length // size}.{length % size:06}".rstrip("0").rstrip(".")
