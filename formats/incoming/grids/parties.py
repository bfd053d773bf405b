"""Tells the satellite from the ground in an STK report, which may name either first."""

import re

from netlander.formats.incoming.grids.other_reports import CLASSES, FLYING, GROUND

_CLASS = re.compile(rf"(?i)(?:^|(?<=[-/]))({CLASSES})[-/]")


def has_class(text: str) -> bool:
    return bool(_CLASS.match(text))


class Parties:
    """Remembers the classes that titles give, as in `Satellite-Sat1, Satellite-Sat2-To-Facility-Toulouse`."""

    def __init__(self) -> None:
        self._is_on_ground: dict[str, bool] = {}
        self.is_sure = True

    def name(self, text: str) -> str:
        """Without its class. A sensor is where its parent is."""
        first = _CLASS.match(text)
        if not first or text in self._is_on_ground:
            return text
        name = text[first.end() :]
        if (kind := first[1].lower()) in (*GROUND, *FLYING):
            parts = (part.strip("-/") for part in _CLASS.split(text)[2::2])
            self._is_on_ground |= dict.fromkeys((name, *parts), kind in GROUND)
        return name

    def pair(self, first: str, second: str) -> tuple[str, str]:
        """The names in `A-To-B`. A side may list several objects."""
        first, second = (", ".join(map(self.name, re.split(r",\s*", side))) for side in (first, second))
        return first, second

    def ordered(self, first: str, second: str) -> tuple[str, str]:
        """The one on the ground first, if the classes tell."""
        one, other = self._is_on_ground.get(first), self._is_on_ground.get(second)
        if one == other:
            self.is_sure = False
            return first, second
        return (second, first) if other is True or one is False else (first, second)
