"""Calendar dates as people and other tools spell them. One with two readings is refused, never guessed."""

import re
from datetime import datetime
from typing import Literal

from netlander.model.errors import PlanError
from netlander.model.times import zones
from netlander.model.units import parse_utc

DateOrder = Literal["dmy", "mdy"]
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_DAY, _NAME = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<name>[a-z]{3,9})\.?"
_TIME = (
    r"(?:(?:t|:|_|,?\s+(?:at\s+)?)(?P<hour>\d\d?)(?=\s*[ap]\.?m|:)(?::(?P<minute>\d\d))?"
    r"(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*(?:(?P<half>[ap])\.?m\.?)?)?"
)
_FORMS = [
    re.compile(_WEEKDAY + day + _TIME)
    for day in (
        r"(?P<year>\d{4})[-/.:](?P<month>\d\d?)[-/.:](?P<day>\d\d?)",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}[-/ ]{_DAY}",
        rf"{_DAY}\.?[-/ ]?{_NAME},?[-/ ]?(?P<year>\d{{4}}|\d\d)",
        rf"{_NAME} {_DAY},? (?P<year>\d{{4}})",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})",
        r"(?P<first>\d\d?)[-/.](?P<then>\d\d?)[-/.](?P<year>\d{4}|\d\d)",
    )
]
_DATE_LIKE = re.compile(
    r"\d{4}[: ]\d{3}[: ]\d\d:|"
    r"\d{4}[-/]\d|\d{4}([.:])\d\d?\1\d\d?(?![\d.])(?:\D|$)(?<!^\d{4}:\d\d:\d\d)|\d{8}t|\d\d?[-/]\d"
    r"|\d\d?\. ?\d\d?\. ?\d|.*(?<![a-z])(?:" + "|".join(name[:3] for name in _MONTHS.split()) + ")"
)


def _tidy(text: str) -> str:
    return " ".join(text.lower().split())


def looks_like_date(text: str) -> bool:
    return bool(_DATE_LIKE.match(_tidy(text)))


def order_shown(text: str) -> DateOrder | None:
    """The order of day and month, if a date such as 13/04/2008 can only have one."""
    if match := re.match(r"\s*(\d\d?)[-/](\d\d?)[-/]\d{4}", text):
        first, then = int(match[1]), int(match[2])
        return "dmy" if first > 12 >= then else "mdy" if then > 12 >= first else None
    return None


def parse_date(text: str, order: DateOrder | None = None) -> datetime:
    """A date without a zone is UTC."""
    body, zone = zones.split_zone(text)
    wall = _parse_wall_date(re.sub(r"^(\d{4})[: ](\d{3})(?=[: ])", r"\1-\2", body), order)
    return zones.to_utc(wall, zones.parse_zone(zone)) if zone else wall


def _parse_wall_date(text: str, order: DateOrder | None) -> datetime:
    body = _tidy(text)
    match = next(filter(None, (form.fullmatch(body) for form in _FORMS)), None)
    if not match:
        if re.fullmatch(r"\d\d?[-/]\d\d?(\s.*)?", body):
            raise PlanError(f'"{text}" is ambiguous: it has no year, and may be day/month or month/day')
        return parse_utc(text)
    parts = match.groupdict()
    day, month = _day_and_month(text, parts, order)
    year, hour = int(parts["year"]), int(parts["hour"] or 0)
    if len(parts["year"]) == 2:
        year += 1900 if year >= 69 else 2000
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"] == "p" else 0) if 1 <= hour <= 12 else 99
    clock = f"{hour:02}:{parts['minute'] or '00'}:{parts['second'] or '00'}"
    try:
        return parse_utc(f"{year:04}-{month:02}-{day:02}T{clock}Z")
    except PlanError:
        raise PlanError(f'"{text}" is not a date of the calendar') from None


def _day_and_month(text: str, parts: dict[str, str], order: DateOrder | None) -> tuple[int, int]:
    if name := parts.get("name"):
        months = enumerate(_MONTHS.split(), 1)
        return int(parts["day"]), next((number for number, month in months if month.startswith(name)), 0)
    if "first" not in parts:
        return int(parts["day"]), int(parts["month"])
    first, then = int(parts["first"]), int(parts["then"])
    order = order or order_shown(text)
    if not order and len(parts["year"]) == 2:
        raise PlanError(f'"{text}" is ambiguous: any part may be the year; write dates like 2008-04-03')
    if not order and first != then and first <= 12:
        raise PlanError(f'"{text}" is ambiguous: it may be day/month or month/day; write it like 2008-04-03')
    return (then, first) if order == "mdy" else (first, then)
