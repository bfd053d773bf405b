"""How each kind of value is shown and read. Forms, tables and imported files all use these."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from netlander.model.errors import PlanError
from netlander.model.plan import GapTable, parse_point
from netlander.model.quantities import Unit, format_quantity, parse_quantity
from netlander.model.times.clock import Clock
from netlander.model.units import HOUR, format_duration, format_typed, parse_duration, parse_number

_YES = ("yes", "y", "true", "1", "x", "on", "oui", "ja", "vrai", "wahr", "selected", "✓")
_NO = ("no", "n", "false", "0", "off", "non", "nein", "faux", "falsch")


class Kind(NamedTuple):
    show: Callable[[Any, Clock], str]
    read: Callable[[str, Clock], Any]
    unit: str = ""  # of a bare number


def plain(show: Callable[[Any], str], read: Callable[[str], Any], unit: str = "") -> Kind:
    return Kind(lambda value, _: show(value), lambda text, _: read(text), unit)


def optional(kind: Kind) -> Kind:
    """No text is None."""
    return Kind(
        lambda value, clock: "" if value is None else kind.show(value, clock),
        lambda text, clock: kind.read(text, clock) if text.strip() else None,
        kind.unit,
    )


def at_least(kind: Kind, least: float, cause: str) -> Kind:
    def read(text: str, clock: Clock) -> Any:
        if (value := kind.read(text, clock)) < least:
            raise PlanError(f'"{text}" {cause}')
        return value

    return kind._replace(read=read)


def quantity(unit: Unit) -> Kind:
    kind = plain(lambda value: format_quantity(value, unit), lambda text: parse_quantity(text, unit), unit)
    return kind if unit in ("°", "m") else at_least(kind, 0, "cannot be negative")


def coordinate(letters: str) -> Kind:
    """Degrees, which may end in one of two letters, as in "NS". The second is the negative side."""

    def read(text: str) -> float:
        side = text.strip()[-1:].upper()
        if not side or side not in letters or text.strip()[-2:-1].isalpha():
            return parse_quantity(text, "°")
        if (degrees := parse_quantity(text.strip()[:-1], "°")) < 0:
            raise PlanError(f'"{text}" should have a sign or a letter, not both')
        return -degrees if side == letters[1] else degrees

    return plain(lambda value: format_quantity(value, "°"), read, "°")


def _name(text: str) -> str:
    if not text.strip():
        raise PlanError("a name is needed")
    return text.strip()


def _whole(text: str) -> int:
    if (number := parse_number(text)) % 1:
        raise PlanError(f'"{text}" is not a whole number')
    return int(number)


def _flag(text: str) -> bool:
    if text.strip().lower() not in (*_YES, *_NO):
        raise PlanError(f'"{text}" should be yes or no')
    return text.strip().lower() in _YES


def joined(items: Iterable[str]) -> str:
    """With semicolons between, and quotes around an item that has one."""
    is_plain = re.compile(r'[^\s;"]([^;"\n\r]*[^\s;"])?').fullmatch
    return "; ".join(item if is_plain(item) else '"' + item.replace('"', '""') + '"' for item in items)


def split(text: str) -> tuple[str, ...]:
    try:
        rows = csv.reader(io.StringIO(text.strip(), newline=""), delimiter=";", skipinitialspace=True)
        return tuple(item if '"' in text else item.strip() for row in rows for item in row if item)
    except csv.Error as error:
        raise PlanError(f"the list cannot be read: {error}") from None


def _halves(text: str, word: str, example: str) -> tuple[str, str]:
    first, found, second = text.rpartition(word)
    if not found:
        raise PlanError(f'"{text}" should be written like {example}')
    return first.strip(), second.strip()


def _spans(text: str, clock: Clock) -> tuple[tuple[int, int], ...]:
    pairs = (_halves(item, " to ", "0d 06:00 to 0d 08:00") for item in split(text))
    return tuple((clock.parse(opens), clock.parse(closes)) for opens, closes in pairs)


def _amounts(text: str) -> dict[str, float]:
    pairs = (_halves(item, "=", "team = 2") for item in split(text))
    return {name: parse_number(amount) for name, amount in pairs}


def _bits(text: str) -> dict[str, float]:
    pairs = (_halves(item, "=", "science = 2 Mbit") for item in split(text))
    return {name: parse_quantity(amount, "bit") for name, amount in pairs}


def _ranks(text: str) -> dict[str, int]:
    pairs = (_halves(item, "=", "science = 1") for item in split(text))
    return {name: _whole(rank) for name, rank in pairs}


def _outcome(text: str) -> str:
    if (word := text.strip().lower()) not in ("done", "failed"):
        raise PlanError(f'"{text}" should be done or failed, or be left empty')
    return word


def _reason(text: str) -> str:
    """A column of yes and no must not waive what it says no to."""
    if text.strip().lower() in ("", *_NO, "-", "none", "n/a"):
        raise PlanError(f'"{text.strip()}" is no reason; say why it is waived, or leave it empty')
    return text.strip()


def format_reasons(reasons: dict[str, str]) -> str:
    def shown(name: str) -> str:
        is_plain = name == name.strip() and not {"=", '"'} & set(name)
        return name if is_plain else json.dumps(name, ensure_ascii=False)

    return joined(f"{shown(name)} = {reason}" for name, reason in reasons.items())


def _reasons(text: str) -> dict[str, str]:
    reasons = {}
    for item in split(text):
        if not (match := re.fullmatch(r'\s*("(?:[^"\\]|\\.)*"|[^="]+?)\s*=(.*\S.*)', item, re.DOTALL)):
            raise PlanError(f'"{item}" should be written like other run = the reason')
        try:
            reasons[json.loads(match[1]) if match[1].startswith('"') else match[1]] = match[2].strip()
        except ValueError:
            raise PlanError(f"the name {match[1]} cannot be read") from None
    return reasons


def _show_hour(hour: float) -> str:
    minutes = round(hour * 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" if minutes / 60 == hour else repr(hour)


def format_hours(hours: tuple[float, float]) -> str:
    return " to ".join(map(_show_hour, hours))


def _hour(text: str) -> float:
    """A bare number counts hours."""
    hour = parse_number(text) if re.fullmatch(r"[\d.,eE-]+", text) else parse_duration(text) / HOUR
    if not 0 <= hour <= 24:
        raise PlanError(f'"{text}" is not a time of day, from 00:00 to 24:00')
    return hour


def _hours(text: str) -> tuple[float, float]:
    ends = re.split(r"(?i)\s+to\s+|\s*(?:(?<!e)-|[\u2013\u2014;])\s*", text.strip().strip("[]"))
    if len(ends) != 2 or not all(ends):
        raise PlanError(f'"{text}" should be written like 10:00 to 14:00')
    return _hour(ends[0]), _hour(ends[1])


def _show_gaps(table: GapTable, clock: Clock) -> str:
    return joined(
        f"{clock.span(leaves, arrives) if len(table.arrivals) > 1 else clock.format(leaves)} "
        f"= {format_duration(gap)}"
        for leaves, row in zip(table.departures, table.min, strict=True)
        for arrives, gap in zip(table.arrivals, row, strict=True)
    )


def _read_gaps(text: str, clock: Clock) -> GapTable:
    gaps = {}
    for item in split(text):
        times, gap = _halves(item, "=", "0d 06:00 = 20 s")
        leaves, _, arrives = times.partition(" to ")
        gaps[clock.parse(leaves), clock.parse(arrives) if arrives else 0] = parse_duration(gap)
    departures, arrivals = (tuple(sorted({pair[side] for pair in gaps})) for side in (0, 1))
    if len(gaps) != len(departures) * len(arrivals):
        raise PlanError("give a gap for every pair of a departure and an arrival")
    return GapTable(departures, arrivals, tuple(tuple(gaps[d, a] for a in arrivals) for d in departures))


TEXT = plain(str, str.strip)
NAME = plain(str, _name)
NAMES = plain(joined, split)
FLAG = plain(lambda value: "yes" if value else "no", _flag)
NUMBER = plain(format_typed, parse_number)
NUMBER_OR_ZERO = plain(  # No text is 0.
    lambda value: format_typed(value) if value else "",
    lambda text: parse_number(text) if text.strip() else 0.0,
)
WHOLE = plain(str, _whole)
GAP = plain(format_duration, parse_duration, "s")
DURATION = at_least(GAP, 0, "cannot be negative")
TIME = Kind(lambda value, clock: clock.format(value), lambda text, clock: clock.parse(text))
TIMES = Kind(
    lambda times, clock: joined(map(clock.format, times)),
    lambda text, clock: tuple(sorted(map(clock.parse, split(text)))),
)
SPANS = Kind(lambda spans, clock: joined(clock.span(*span) for span in spans), _spans)
POINT = plain(str, lambda text: parse_point(text.strip()))
AMOUNTS = plain(
    lambda uses: joined(f"{name} = {format_typed(amount)}" for name, amount in uses.items()), _amounts
)
RANKS = plain(lambda ranks: joined(f"{zone} = {rank}" for zone, rank in ranks.items()), _ranks)
OUTCOME = plain(str, _outcome)
REASON = plain(str, _reason)
REASONS = plain(format_reasons, _reasons)
BITS_BY_NAME = plain(
    lambda bits: joined(f"{name} = {format_quantity(amount, 'bit')}" for name, amount in bits.items()), _bits
)
HOURS = plain(format_hours, _hours)
GAPS = Kind(_show_gaps, _read_gaps, "s")
