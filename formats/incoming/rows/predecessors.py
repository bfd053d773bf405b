"""Reads a cell that names what a request comes after, as in `warm-up; drill + 10 min to 1 h; 7SS+2h`."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from netlander.model.consistency import nearest
from netlander.model.errors import PlanError
from netlander.model.plan import Point, Side
from netlander.model.units import parse_duration

_NOTHING = ("-", "\u2013", "\u2014", "none", "n/a")
_SEPARATOR = re.compile(r"(\s*[;,&\n]\s*|\s+and\s+)")
# A name or a gap may hold a few separators itself.
_MOST_PIECES = 8
# As in project planning: from the finish or start of the predecessor, to that of this request.
_SIDES: dict[str, tuple[Side, Side]] = {
    "fs": ("end", "start"),
    "ss": ("start", "start"),
    "ff": ("end", "end"),
    "sf": ("start", "end"),
    ".end": ("end", "start"),
    ".start": ("start", "start"),
}
_NUMBER = r"\d+(?:[.,]\d+)?"
_LENGTH = rf"\d+:\d\d:\d\d(?:\.\d+)?|(?:{_NUMBER} ?(?!to\b)[a-z]+ ?)+\d{{0,2}}"
_KIND = r"\s*(?P<kind>fs|ss|ff|sf|\.end|\.start)?\s*"
_GAP = re.compile(
    rf"{_KIND}(?:(?:(?P<sign>[-+\u2212])|\(\s*(?P<inner_sign>[-+\u2212])?)\s*"
    rf"(?:(?P<least>{_LENGTH}|0)|(?P<bare>{_NUMBER})(?=\s*(?:to|\.\.|[-\u2013])))"
    rf"(?:\s*(?:to|\.\.|[-\u2013])\s*(?P<most>{_LENGTH}))?\s*\)?)?",
    re.IGNORECASE,
)
_LONGEST_GAP = 60


class Predecessor(NamedTuple):
    """`side` is that of the request that follows. A gap is None if the cell gives none."""

    source: Point
    side: Side
    least: int | None
    most: int | None


class Predecessors:
    """Only the names of the requests tell where a name ends and its gap begins."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        self._folded: Mapping[str, list[str]] = _by_folded(names)

    def read(self, text: str) -> list[Predecessor]:
        if text.casefold() in _NOTHING and text not in self._names:
            return []
        if whole := self._item(text):
            return [whole]
        pieces, found, first = _SEPARATOR.split(text), [], 0  # Every other piece is a separator.
        while first < len(pieces):
            for last in reversed(range(first, min(first + 2 * _MOST_PIECES, len(pieces)), 2)):
                if item := self._item("".join(pieces[first : last + 1])):
                    found.append(item)
                    break
            else:
                if pieces[first]:
                    raise PlanError(self._cause(pieces[first]))
            first = last + 2
        return found

    def _item(self, text: str) -> Predecessor | None:
        """The longest name that leaves a kind and a gap, or nothing, after it."""
        for cut in range(len(text), max(len(text) - _LONGEST_GAP, 0), -1):
            if (name := self._name(text[:cut])) and (match := _GAP.fullmatch(text[cut:])):
                source, side = _SIDES[(match["kind"] or "fs").lower()]
                return Predecessor(Point(name, source), side, *_gaps(match))
        return None

    def _name(self, text: str) -> str | None:
        if text in self._names:
            return text
        fitting = self._folded.get(_folded(text.strip('"')), [])
        return fitting[0] if len(fitting) == 1 else None

    def _cause(self, text: str) -> str:
        if (match := re.fullmatch(r"(.+?)\s*(?:fs|ss|ff|sf)?\s*[+(].*", text, re.I)) and self._name(match[1]):
            return f'the gap in "{text}" cannot be read; write it with units, like {match[1]} + 10 min to 1 h'
        guess = nearest(text, self._names) if len(self._names) < 10_000 else None
        hint = (
            f'; did you mean "{guess}"?'
            if guess
            else "; give ids, or leave this column out (--ignore-column)"
        )
        return f'there is no request "{text}" in the file or the plan{hint}'


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _by_folded(names: Collection[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(_folded(name), []).append(name)
    return groups


def _gaps(match: re.Match[str]) -> tuple[int | None, int | None]:
    least, most = match["least"], match["most"]
    if match["bare"]:  # As in `10-20 min`, one unit serves both numbers.
        if not (unit := re.fullmatch(rf"{_NUMBER} ?([a-zA-Z]+) ?", most or "")):
            raise PlanError(f'"{match["bare"]}" needs a unit, as in {match["bare"]} min')
        least = f"{match['bare']} {unit[1]}"
    sign = -1 if (match["sign"] or match["inner_sign"] or "+") != "+" else 1
    return sign * parse_duration(least) if least else None, parse_duration(most) if most else None
