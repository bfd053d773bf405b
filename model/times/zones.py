"""Time zones as people name them. A name with several meanings is refused, never guessed."""

import functools
import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from netlander.model.errors import PlanError

_HOURS_AHEAD = {
    **dict.fromkeys(("UTC", "UT", "GMT", "Z", "ZULU", "UTCG", "WET"), 0),
    **{"HST": -10, "AKST": -9, "AKDT": -8, "PST": -8, "PDT": -7, "MST": -7, "MDT": -6, "EST": -5, "EDT": -4},
    **{"BRT": -3, "WEST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "SAST": 2, "EEST": 3},
    **{"MSK": 3, "SGT": 8, "HKT": 8, "AWST": 8, "JST": 9, "KST": 9, "ACST": 9.5, "ACDT": 10.5},
    **{"AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
}
_AMBIGUOUS = (
    *("CST", "CDT", "IST", "BST", "AST", "ADT", "GST", "ET", "PT", "CT", "MT", "LT", "LST", "LCLG"),
    *("LOCAL", "PACIFIC", "EASTERN", "CENTRAL", "MOUNTAIN"),
)
_OTHER_SCALES = ("TAI", "GPS", "TT", "TDB", "TDT")
_OFFSET = r"(?:UTC|GMT|UT)?\s*([-+\u2212])\s*(\d\d?)(?::?(00|30|45))?"
REGION = r"(?:Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc)/[\w/+-]+"
_NAMES = "|".join((*_HOURS_AHEAD, *_AMBIGUOUS, *_OTHER_SCALES))
_IN_TEXT = re.compile(
    rf"(?<![^\W_])(?:(?:UTC|GMT)\s*[-+\u2212]\s*\d[\d:.]*|(?<![\w:])[-+]\d\d:\d\d|{REGION}|{_NAMES})(?![^\W_])",
    re.IGNORECASE,
)
_AT_END = re.compile(
    rf"(.*?\d(?:\s*[ap]\.?m\.?)?)\s*[(\[]?((?:UTC|GMT)?\s*[-+\u2212]\d\d?(?::?\d\d)?|{REGION}|{_NAMES})"
    r"(?:\s+time)?[)\]]?",
    re.IGNORECASE,
)
_HAS_HOUR = re.compile(r"\d[:t]\d|\d\s*[ap]\.?m", re.IGNORECASE)


def named_in(text: str) -> list[str]:
    """All that may name a zone or a time scale, whether or not it can be converted."""
    return _IN_TEXT.findall(text)


def is_vague(name: str) -> bool:
    """`Paris time` is too: many places that people name are in no list of zones."""
    return name.upper() in _AMBIGUOUS or name.upper().endswith(" TIME")


def is_convertible(name: str) -> bool:
    try:
        parse_zone(name)
    except PlanError:
        return False
    return True


@functools.lru_cache(256)
def split_zone(text: str) -> tuple[str, str]:
    """A time, and the zone at its end if it has one."""
    match = _AT_END.fullmatch(text.strip()) if len(text) < 100 else None
    if match and (match[2][-1].isalpha() or _HAS_HOUR.search(match[1])):
        return match[1], match[2].strip()
    return text, ""


@functools.lru_cache(256)
def parse_zone(name: str) -> tzinfo:
    """Read `UTC`, `PDT`, `+05:30`, `UTC-7` or `Europe/Paris`."""
    word, hours = name.strip().upper(), None
    if word in _HOURS_AHEAD:
        hours = float(_HOURS_AHEAD[word])
    elif offset := re.fullmatch(_OFFSET, word):
        hours = (int(offset[2]) + int(offset[3] or 0) / 60) * (1 if offset[1] == "+" else -1)
    elif offset := re.fullmatch(r"(?:UTC|GMT)?\s*([-+]?\d\d?(?:\.(?:0|5|75)0*)?)", word):
        hours = float(offset[1])
    if hours is not None and abs(hours) <= 14:
        return timezone(timedelta(hours=hours)) if hours else UTC
    if word in _OTHER_SCALES:
        raise PlanError(f'times in "{name}" cannot be placed; write the file with UTC dates')
    if is_vague(word):
        raise PlanError(f'the zone "{name}" is ambiguous; give one like UTC-6 or America/Chicago (--zone)')
    if re.fullmatch(REGION, name.strip(), re.IGNORECASE):
        for spelling in (name.strip(), name.strip().title()):
            try:
                return ZoneInfo(spelling)
            except (KeyError, ValueError, OSError):
                continue
    raise PlanError(f'"{name}" is no known time zone; write it like UTC-6, PDT or America/Chicago')


def to_utc(wall: datetime, zone: tzinfo) -> datetime:
    """The moment at which the zone's clocks show `wall`."""
    local = wall.replace(tzinfo=zone)
    if local.utcoffset() != local.replace(fold=1).utcoffset():
        cause = "is skipped or repeated when the clocks change; give its offset from UTC"
        raise PlanError(f"{wall:%Y-%m-%d %H:%M} in {zone} {cause}")
    try:
        return local.astimezone(UTC)
    except OverflowError:
        raise PlanError(f"the year {wall.year} is out of range") from None
