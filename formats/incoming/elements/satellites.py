"""From a file's element sets to its satellites: one set for each, and a name of its own."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from netlander.formats.incoming.elements.skipped import Skipped
from netlander.model.editing.requests import Names
from netlander.model.errors import PlanError
from netlander.model.wording import counted, listed
from netlander.resources.satellites.element_set import OLD, ElementSet

PLACEHOLDERS = ("", "00000", "99999")  # Given to any satellite that is not in the catalogue yet.
_NO_TEXT = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff]")
_APART_KM, _MOST_CAUSES, _MOST_NOTES = 100, 3, 20


class Satellites(NamedTuple):
    """Each satellite's set, by its name. All can be followed from `start` through the span asked for."""

    sets: dict[str, ElementSet]
    start: datetime
    notes: list[str]

    @property
    def skipped(self) -> list[str]:
        """The notes on sets that could not be used."""
        return [note for note in self.notes if note.startswith("Skipped ")]


def choose(found: Sequence[ElementSet | Skipped], start: datetime | None, span_s: float) -> Satellites:
    """Each satellite gets its set nearest to `start`, which by default is the newest epoch."""
    sets = [each for each in found if isinstance(each, ElementSet)]
    skipped = [each for each in found if isinstance(each, Skipped)]
    if not sets:
        raise _refusal(skipped)
    newest = max(each.epoch for each in sets) + timedelta(seconds=0.5)
    start = start or newest.replace(microsecond=0)
    chosen, names, repeated, numbers = dict[str, ElementSet](), Names(()), [], defaultdict(list)
    for own in _by_satellite(sets):
        # Of two sets of one epoch, the later in the file is the correction.
        nearest = min(reversed(own), key=lambda each: abs(each.epoch - start))
        title = nearest.name or next((each.name for each in own if each.name), "")
        title = _NO_TEXT.sub(" ", title).strip()
        if cause := nearest.fault(start, span_s):
            skipped.append(Skipped(nearest.place, title or nearest.number, cause))
            continue
        if not title or title in chosen:
            title = f"{title} {nearest.number}".strip() or "satellite"
        chosen[name := names.new(title)] = nearest
        numbers[nearest.number].append(name)
        if len(own) > 1:
            repeated.append(
                f"{name} is listed {len(own)} times, and is one satellite. Its set nearest the start is "
                f"used: that of {nearest.epoch:%Y-%m-%d %H:%M} UTC ({nearest.place})."
            )
    if not chosen:
        raise _refusal(skipped)
    notes = [
        *_age_warning(chosen, start, span_s),
        *_first([f"Skipped {each}." for each in skipped], "more sets were skipped"),
        *_first(
            [f"Check {name} ({each.place}): {each.doubt}." for name, each in chosen.items() if each.doubt],
            "more sets should be checked",
        ),
        *_first(repeated, "more satellites are listed more than once"),
        *(
            f"{listed(own)} share the number {number}, and are taken as {len(own)} satellites."
            for number, own in numbers.items()
            if number and len(own) > 1
        ),
    ]
    return Satellites(chosen, start, notes)


def _by_satellite(sets: Sequence[ElementSet]) -> list[list[ElementSet]]:
    """A number is a satellite, whatever it is called; unless it is a placeholder, or in two places at once.

    Then names tell satellites apart, and failing those, their order among the sets of one epoch.
    """
    places: dict[tuple[str, datetime], list[ElementSet]] = defaultdict(list)
    for each in sets:
        own = places[each.number, each.epoch]
        if not any(_is_together(each, other) for other in own):
            own.append(each)
    shared = set(PLACEHOLDERS) | {
        number
        for (number, _), own in places.items()
        if any(not a.name or a.name != b.name for a, b in itertools.pairwise(own))
    }
    satellites: dict[tuple[str, str, int], list[ElementSet]] = defaultdict(list)
    for each in sets:
        name, rank = "", 0
        if each.number in shared:
            namesakes = (other for other in places[each.number, each.epoch] if other.name == each.name)
            name = each.name
            rank = next((at for at, other in enumerate(namesakes) if _is_together(each, other)), 0)
        satellites[each.number, name, rank].append(each)
    return list(satellites.values())


def _is_together(one: ElementSet, other: ElementSet) -> bool:
    here, there = (each.positions(one.epoch, np.zeros(1)) for each in (one, other))
    return bool(np.linalg.norm(here - there) < _APART_KM)


def _age_warning(chosen: dict[str, ElementSet], start: datetime, span_s: float) -> Iterator[str]:
    end = start + timedelta(seconds=span_s)
    ages = {name: max(abs(start - each.epoch), abs(end - each.epoch)) for name, each in chosen.items()}
    if old := sorted((name for name in ages if ages[name] > OLD), key=ages.__getitem__, reverse=True):
        how = "old" if chosen[old[0]].epoch < end else "ahead of the plan"
        yield (
            f"Warning: the elements of {listed(old)} are {'up to ' if old[1:] else ''}"
            f"{counted(ages[old[0]].days, 'day')} {how}, so passes may be minutes out, or more. "
            "Use sets from nearer the plan's dates."
        )


def _first(notes: list[str], rest: str) -> list[str]:
    more = len(notes) - _MOST_NOTES
    return notes if more < 2 else [*notes[:_MOST_NOTES], f"{more:,} {rest}."]


def _refusal(skipped: Sequence[Skipped]) -> PlanError:
    if not skipped:
        return PlanError("there is no element set in it; give two-line sets, or OMM as CSV, JSON, XML or KVN")
    causes, more = "; ".join(map(str, skipped[:_MOST_CAUSES])), len(skipped) - _MOST_CAUSES
    return PlanError(f"no element set can be used: {causes}{f'; and {more:,} more' if more > 0 else ''}")
