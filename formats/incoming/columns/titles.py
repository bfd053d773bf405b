"""Splits a column's title into a name and remarks: a unit, a zone or a form of time."""

import functools
import re
import unicodedata
from typing import Literal, NamedTuple

from netlander.model.quantities import Unit, size_of
from netlander.model.times import zones
from netlander.model.units import unit_length

Sort = Literal["text", "time", "amount"]
FORM_WORDS = {
    **dict.fromkeys(("unix", "posix", "unixtime"), "unix"),
    **dict.fromkeys(("serial", "excel"), "serial"),
    **dict.fromkeys(("mjd", "utcmodjulian"), "mjd"),
    **dict.fromkeys(("elapsed", "offset", "relative", "epsec"), "elapsed"),
    "jd": "jd",
}
# These say nothing of the unit.
IDLE_WORDS = (
    *("time", "date", "datetime", "timestamp", "at", "in", "of", "the", "epoch", "number", "no", "decimal"),
    *("planned", "predicted", "nominal", "approx", "optional", "required", "24h"),
)
CLOCK_SPELLING = re.compile(
    r"(?i)(d+[ :/t])?(h+|hrs?|hours|m+|mins?)(:(m+|mins?|s+|secs?))+(\.[sf]+)?|hhmm(ss)?"
)
DATE_SPELLING = re.compile(r"(?i)(?=.*(yy|dd[-/.]mm|mm[-/.]dd))[ymdhsfo:/.\-tz]{4,}")
_SMALL_LENGTHS = {
    **dict.fromkeys(("us", "µs", "μs", "usec", "microsecond", "microseconds"), 1e-3),
    **dict.fromkeys(("ns", "nanosecond", "nanoseconds"), 1e-6),
}
# Known to be units, so that they are refused and not dropped.
_UNFIT_UNITS = ("years", "yr", "months", "orbits", "revs", "ticks", "frames", "cycles", "dbw", "dbm", "baud")
_UNITS: tuple[Unit, ...] = ("W", "Wh", "bit", "bit/s", "°", "m")
_PHRASES = [
    (re.compile(pattern.replace(" ", r"[\s_-]+"), re.IGNORECASE), word)
    for pattern, word in (
        ("day of (the )?year", "doy"),
        ("time of day", "time"),
        ("modified julian( (date|day))?", "mjd"),
        ("julian date", "jd"),
        ("(since|from) 1970(-01-01)?|unix epoch", "unix"),
        ("(since|from|after) (the )?(plan )?(epoch|start)(?![a-z])", "epoch"),
        ("(local )?mean solar|mars local", "lmst"),
        ("(local )?true solar", "ltst"),
        ("iso (8601|yd|ymd)|iso8601|utcgregorian", "iso"),
        ("(?<=[a-z]) per (?=[a-z])|(?:(?<=bit)|(?<=bits)|(?<=byte)|(?<=bytes))_(?=(s|sec|h|min)$)", "/"),
    )
]
_BRACKETS = re.compile(rf"[(\[{{]([^()\[\]{{}}]*)[)\]}}]|[\s_]in[\s_]([^()\[\]]+)|({zones.REGION})")
_GLUED = re.compile(r"(?i)(.{3,}?)(seconds|secs?|minutes|mins|hours|hrs|utc|[km]?bps)")
_LONGEST = 100


class Reading(NamedTuple):
    """`is_whole` if no word outside the brackets was taken for a remark."""

    remarks: str
    is_whole: bool


def key(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", text).lower() if letter.isalnum())


def length_of(word: str) -> float | None:
    """A unit of time, in milliseconds."""
    word = word.lower().removesuffix(".")
    return unit_length(word) or _SMALL_LENGTHS.get(word)


def is_unit(word: str) -> bool:
    return bool(length_of(word)) or word.lower() in _UNFIT_UNITS or any(size_of(word, u) for u in _UNITS)


@functools.lru_cache(maxsize=4096)
def _is_remark(word: str, sort: Sort) -> bool:
    low = word.lower()
    if sort == "text":
        return False
    if is_unit(word) or CLOCK_SPELLING.fullmatch(word) or low in ("iso", "mmss"):
        return True
    if sort == "amount":
        return low in ("north", "south", "east", "west", "n", "e")
    is_known = low in FORM_WORDS or low in IDLE_WORDS or low in ("doy", "lmst", "ltst")
    return is_known or bool(DATE_SPELLING.fullmatch(word)) or zones.named_in(word) == [word]


def plain(text: str) -> str:
    """With one word for each phrase that has a meaning."""
    for pattern, word in _PHRASES:
        text = pattern.sub(word, text)
    return text


def words(text: str) -> list[str]:
    found = []
    for word in re.split(r"[\s_,;#*]+|(?<=[a-z]{2})(?=[A-Z])", plain(text)):
        if _is_remark(word, "time"):
            found.append(word)
        elif "/" in word and is_unit(word.partition("/")[2]):
            found += word.split("/", 1)
        else:
            for part in re.split(r"[-./:]", word):
                glued = None if _is_remark(part, "time") else _GLUED.fullmatch(part)
                found += glued.groups() if glued else [part]
    return [word for word in found if word]


def _parts(title: str) -> tuple[list[str], list[str]]:
    """The words outside brackets, and what each bracket holds."""
    title = unicodedata.normalize("NFKC", title[:_LONGEST].replace("º", "°"))
    bracketed = ["".join(groups).strip() for groups in _BRACKETS.findall(title)]
    return words(_BRACKETS.sub(" ", title)), bracketed


def _remarks(outside: list[str], bracketed: list[str], sort: Sort) -> str:
    """A short word such as `s` or `min` is a unit only at the end of a name, or after its first word."""
    tail = len(outside)
    while tail and _is_remark(outside[tail - 1], sort):
        tail -= 1
    found = [
        word
        for at, word in enumerate(outside)
        if _is_remark(word, sort)
        and (at >= tail or len(word) > 2 or word.lower() in ("ms", "jd", "mw", "kw"))
        and not (at == 0 and len(outside) > 1 and word.lower() in ("min", "bit"))
    ]
    return " ".join((*found, *bracketed))


def remarks(title: str, sort: Sort) -> str:
    return _remarks(*_parts(title), sort)


@functools.lru_cache(maxsize=8192)
def readings(title: str, sort: Sort) -> dict[str, Reading]:
    """By the key of each name that the title may hold."""
    if len(title) > _LONGEST or not any(map(str.isalpha, title)):
        return {}
    outside, bracketed = _parts(title)
    is_remark, said = [_is_remark(word, sort) for word in outside], _remarks(outside, bracketed, sort)
    found = {key("".join(outside)): Reading(said, True)}
    for first in range(len(outside)):
        for last in range(len(outside), first, -1):
            if all(is_remark[:first] + is_remark[last:]) and (not first or outside[0].lower() != "min"):
                found.setdefault(key("".join(outside[first:last])), Reading(said, False))
    # As in "Window (start)" and "Time in view".
    for count in range(1, len(bracketed) + 1):
        if bracketed[count - 1].lower() != "s":
            name = key("".join(outside + bracketed[:count]))
            found.setdefault(name, Reading(_remarks(outside, bracketed[count:], sort), True))
    if "(s)" not in title.lower():
        found.setdefault(key(title), Reading("", True))
    return found
