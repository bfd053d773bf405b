"""What a cell looks like, before anything is known of its column."""

import functools
import re
from collections.abc import Callable, Iterable

from netlander.formats.incoming.grids.sheet import Row, Sheet
from netlander.model.times import dates, zones
from netlander.model.units import DAY, HOUR, MINUTE, SECOND

_BARE = re.compile(r"[-+\u2212]?[\d.,][\d.,\s'\u2019]*([eE][-+]?\d+)?")
_CLOCK = re.compile(r"(?i)(\d\d?)(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?|(?=\s*[ap]))\s*(?:([ap])\.?m\.?)?")
_DOTTED_DATE = re.compile(r"\d\d?\. ?\d\d?\. ?(\d\d|\d{4})|\d{4}\.\d\d?\.\d\d?")
_MIDNIGHT = re.compile(r"(?i)[t ](0?0:00(:00([.,]0+)?)?z?|12:00(:00)? am)$")
_SOL = re.compile(r"(?i)(?<![a-z])sol[\s-]?-?\d")


def cell(row: Row, position: int) -> str:
    return row.cells[position] if position < len(row.cells) else ""


def filled_cells(sheet: Sheet, position: int) -> list[str]:
    """Each text once."""
    return [text for text in dict.fromkeys(cell(row, position) for row in sheet.rows) if text]


def mostly(test: Callable[[str], object], texts: Iterable[str]) -> bool:
    """A few bad cells are their rows' problems, and do not change what a column is."""
    results = [bool(test(text)) for text, _ in zip(texts, range(200), strict=False)]
    return 2 * sum(results) > len(results)


def is_bare(text: str) -> bool:
    return bool(_BARE.fullmatch(text)) and not _DOTTED_DATE.fullmatch(text)


@functools.lru_cache(256)
def is_sol(text: str) -> bool:
    return bool(_SOL.search(text))


@functools.lru_cache(256)
def is_date(text: str) -> bool:
    return not is_bare(text) and not is_sol(text) and dates.looks_like_date(text)


def is_day(text: str) -> bool:
    """A date or a sol, with no time of day."""
    return (is_date(text) or is_sol(text)) and not re.search(r"\d:\d|\dT\d", _MIDNIGHT.sub("", text))


def time_of_day(text: str) -> int | None:
    """Of `09:10`, `9:10 PM` or `09:10:00 PDT`, whatever the zone."""
    match = _CLOCK.fullmatch(zones.split_zone(text)[0]) if len(text) < 60 else None
    if not match or (match[4] and not 1 <= int(match[1]) <= 12):
        return None
    hour = int(match[1]) % 12 + 12 * (match[4].lower() == "p") if match[4] else int(match[1])
    time = (
        hour * HOUR + int(match[2] or 0) * MINUTE + round(float((match[3] or "0").replace(",", ".")) * SECOND)
    )
    return time if time <= DAY else None


def is_clock(text: str) -> bool:
    return time_of_day(text) is not None
