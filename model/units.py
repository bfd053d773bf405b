"""Reads and writes times, durations and quantities as people do. Times are milliseconds inside."""

import functools
import math
import numbers
import re
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import cast

from netlander.model.errors import PlanError

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
SOL = 88_775_244
# About 317 years: every millisecond is exact as a float, and sums stay far inside int64.
LONGEST_S = 10**10
LARGEST_AMOUNT = 1e18
# Smaller amounts are taken for the rounding of a sum, and are shown as 0.
NOISE_BIT, NOISE_WH, _NOISE_W = 1e-4, 1e-9, 1e-9

_LEAST_WRITTEN = Decimal("0.000001")
_LARGE_NUMBERS = (("quintillion", 10**18), ("quadrillion", 10**15), ("trillion", 10**12))
_PREFIXES = dict(enumerate(("n", "µ", "m", "", *"kMGTPEZYRQ"), -3))

_UNITS = (
    dict.fromkeys(("sol", "sols"), SOL)
    | dict.fromkeys(("wk", "week", "weeks"), 7 * DAY)
    | dict.fromkeys(("d", "day", "days"), DAY)
    | dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), HOUR)
    | dict.fromkeys(("m", "mn", "min", "mins", "minute", "minutes"), MINUTE)
    | dict.fromkeys(("s", "sec", "secs", "second", "seconds"), SECOND)
    | dict.fromkeys(("ms", "msec", "msecs", "millis", "millisecond", "milliseconds"), 1)
)
_UNIT_AFTER = {None: SECOND, DAY: HOUR, HOUR: MINUTE, MINUTE: SECOND}
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")
_TERM = re.compile(r"\s*(\d+\.?\d*(?:e[-+]?\d{1,2})?|\.\d+)\s*([a-z]*)")
# Days come as `2d 06:30`, or in the day-of-year manner: `002T06:30:00`, `002/06:30:00`, `002:06:30:00`.
_CLOCK = re.compile(
    r"(?:(\d+)(?:\s*d(?:ays?)?\s*|t|(?<=^\d{3})/|:(?=\d\d:\d\d:)))?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"
)
# ISO 8601, without years and months, which have no fixed length.
_ISO = re.compile(r"p(?:0+y)?(?:0+m)?(?:#w)?(?:#d)?(?:t(?:#h)?(?:#m)?(?:#s)?)?".replace("#", r"(\d+\.?\d*)"))


def milliseconds(value: object) -> int:
    """Convert seconds, rounding to the millisecond."""
    if isinstance(value, bool) or not isinstance(value, int | float | numbers.Real):
        raise PlanError("should be a number of seconds")
    if not -LONGEST_S <= cast(float, value) <= LONGEST_S:
        raise PlanError(f"should be between -{LONGEST_S:,} and {LONGEST_S:,} seconds")
    return round(float(value) * SECOND)


def seconds(time: int) -> int | float:
    """Convert milliseconds; whole seconds stay integers."""
    return time // SECOND if time % SECOND == 0 else time / SECOND


@functools.lru_cache(1024)
def format_duration(length: float) -> str:
    """As in `1 h 20 min 24 s`."""
    rest = round(abs(length))
    if rest and not rest % SOL:
        return f"{round(length) // SOL} sol{'s' if rest > SOL else ''}"
    parts = []
    for name, size in (("d", DAY), ("h", HOUR), ("min", MINUTE)):
        count, rest = divmod(rest, size)
        if count:
            parts.append(f"{count} {name}")
    if rest or not parts:
        parts.append(f"{seconds(rest)} s")
    return ("-" if round(length) < 0 else "") + " ".join(parts)


def unit_length(name: str) -> int | None:
    return _UNITS.get(name.lower())


@functools.lru_cache(1024)
def format_time(time: float) -> str:
    """Time since the epoch, as in `06:30:00` or `2d 06:30:00.250`."""
    days, rest = divmod(round(abs(time)), DAY)
    clock = f"{rest // HOUR:02}:{rest % HOUR // MINUTE:02}:{rest % MINUTE // SECOND:02}"
    fraction = f".{rest % SECOND:03}" if rest % SECOND else ""
    return ("-" if round(time) < 0 else "") + (f"{days}d " if days else "") + clock + fraction


def format_utc(epoch: datetime, time: int = 0) -> str:
    moment = (epoch + timedelta(milliseconds=time)).replace(tzinfo=None)
    digits = "microseconds" if moment.microsecond % 1000 else "milliseconds"
    return moment.isoformat(timespec=digits if moment.microsecond else "seconds") + "Z"


def _rounded(value: float, digits: int) -> Decimal:
    return Decimal(f"{float(value) or 0.0:.{digits}g}").normalize()


def format_number(value: float, digits: int = 3) -> str:
    """Three significant digits, or all the whole ones. Only 0 reads as 0, and no exponent is used."""
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "-∞" if value < 0 else "∞"
    number = _rounded(value, digits)
    if 0 < abs(number) < _LEAST_WRITTEN:
        return f"under {_LEAST_WRITTEN:f}" if value > 0 else "just under 0"
    for name, size in _LARGE_NUMBERS:
        if abs(number) >= size:
            return f"{format_number(value / size, digits)} {name}"
    return f"{value:,.0f}" if abs(value) >= 10**digits else f"{number:,f}"


def format_above(value: float, limit: float) -> str:
    """With as many digits as it takes to see that it is above the limit."""
    fewest = max(3, _rounded(value, 15).adjusted() + 1)
    enough = (digits for digits in range(fewest, 15) if _rounded(value, digits) > _rounded(limit, 15))
    return format_number(value, next(enough, 15))


def format_typed(value: float, digits: int = 15) -> str:
    """As a person typed it, to be read back by `parse_number`. An exponent only replaces a run of zeros."""
    number = _rounded(value, digits)
    return f"{number:f}" if -9 <= number.adjusted() < 12 else f"{number:e}".replace("+", "")


def format_share(share: float) -> str:
    """As a percentage. Only nothing reads as 0%, and only the whole as 100%."""
    if 0 < abs(share) < 0.0001:
        return "under 0.01%" if share > 0 else "just under 0%"
    if 0.999 < share < 1:
        return "over 99.9%"
    if share > 1:
        return f"{format_above(100 * share, 100)}%"
    return f"{format_number(100 * share, 2 if abs(share) < 0.1 else 3)}%"


def _with_prefix(value: float, unit: str, least: float, most: float) -> str:
    """Amounts from `least` up to `most` take no prefix."""
    size, power = abs(_rounded(value, 3)), 0
    if math.isfinite(value) and size and not least <= float(size) < most:
        power = min(max(size.adjusted() // 3, min(_PREFIXES)), max(_PREFIXES))
    return f"{format_number(value / 1000.0**power)} {_PREFIXES[power]}{unit}"


def format_bits(bits: float) -> str:
    return _with_prefix(0 if abs(bits) < NOISE_BIT else bits, "bit", 0, 1000)


def format_energy(watt_hours: float) -> str:
    return _with_prefix(0 if abs(watt_hours) < NOISE_WH else watt_hours, "Wh", 0.1, 10_000)


def format_power(watts: float) -> str:
    return _with_prefix(0 if abs(watts) < _NOISE_W else watts, "W", 0.1, 10_000)


def format_data_rate(bits_a_second: float) -> str:
    return f"{format_bits(bits_a_second)}/s"


def printable(text: str) -> str:
    """Text as one line that a terminal or a drawing shows and does not obey."""
    if text.isprintable():
        return text
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def _ungrouped(text: str) -> str:
    """Without the spaces and apostrophes that group digits, and with a plain minus."""
    return re.sub(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))", "", text.strip()).replace("\u2212", "-")


def parse_number(text: str) -> float:
    """Read `2.3`, `2,3`, `1 500` or `1e6`."""
    body = _ungrouped(text)
    if re.fullmatch(r"[-+]?\d{1,3}(\.\d{3})+,\d+|[-+]?\d{1,3}(\.\d{3}){2,}", body):
        body = body.replace(".", "").replace(",", ".")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", body):
        raise PlanError(f'"{text}" is ambiguous: its comma may mark thousands or decimals')
    is_grouped = re.fullmatch(r"[-+]?\d{1,3}(,\d{3})+(\.\d*)?", body) and not body.lstrip("+-").startswith(
        "0"
    )
    body = body.replace(",", "" if is_grouped else ".")
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", body) or abs(float(body)) > LARGEST_AMOUNT:
        raise PlanError(f'"{text}" is not a number up to {format_typed(LARGEST_AMOUNT)}')
    return float(body)


def parse_duration(text: str) -> int:
    """Read `1h20`, `80 min`, `01:20:00`, `2d 06:30`, `002T06:30:00`, `PT1H20M` or plain seconds."""
    body = _ungrouped(text).lower()
    sign = -1 if body.startswith("-") else 1
    body = body[1:].strip() if body.startswith(("-", "+")) else body
    if sign > 0:  # In "-1 day, 23:00:00" the sign may belong to the days alone.
        body = re.sub(r"(?<=[a-z])(,| and) ", " ", body)
    if re.fullmatch(r"[\d,.]*\d[,.]\d{3}[,.]\d+", body):
        body = repr(parse_number(body))
    if ":" not in body and re.search(r"(?<!\d)[1-9]\d{0,2},\d{3}(?!\d)", body):
        raise PlanError(f'"{text}" is ambiguous: its comma may mark thousands or decimals')
    total = _read_length(body.replace(",", "."))
    if total is None:
        raise PlanError(f'"{text}" is not a time or duration; write it like 1h20, 80 min or 01:20:00')
    try:
        return milliseconds(sign * total / SECOND)
    except PlanError as error:
        raise PlanError(f'"{text}" {error}') from None


def _read_length(body: str) -> float | None:
    if clock := _CLOCK.fullmatch(body):
        sizes = (DAY, HOUR, MINUTE, SECOND)
        return sum(float(part or 0) * size for part, size in zip(clock.groups(), sizes, strict=True))
    if (iso := _ISO.fullmatch(body)) and any(iso.groups()):
        steps = (7 * DAY, DAY, HOUR, MINUTE, SECOND)
        return sum(float(part or 0) * step for part, step in zip(iso.groups(), steps, strict=True))
    total, position = 0.0, 0
    previous: int | None = None
    while term := _TERM.match(body, position):
        position = term.end()
        if not term[2] and position < len(body):
            return None
        size = _UNITS.get(term[2]) if term[2] else _UNIT_AFTER.get(previous)
        if size is None or (previous is not None and size >= previous):
            return None
        total, previous = total + float(term[1]) * size, size
    return total if 0 < position == len(body) else None


def parse_utc(text: str) -> datetime:
    """Read an ISO 8601 date, by month or by day of the year. One without a zone is UTC.

    Leap seconds are not counted, so second 60 is the start of the next minute.
    """
    body = re.sub(r"\s*(UTC|GMT)$", "Z", text.strip().upper())
    body, leaps = re.subn(r"(?<=\d\d:\d\d:)60", "59", body)
    try:
        if ordinal := re.match(r"(\d{4})[-/](\d{3})(?!\d)", body):
            day = date(int(ordinal[1]), 1, 1) + timedelta(int(ordinal[2]) - 1)
            body = day.isoformat() + body[ordinal.end() :] if day.year == int(ordinal[1]) else ""
        moment = datetime.fromisoformat(body) + timedelta(seconds=leaps)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise PlanError(f'"{text}" is not a UTC date like 2008-09-01T00:00:00Z') from None
