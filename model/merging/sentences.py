"""Changes and clashes, in sentences."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from netlander.model.merging.changes import Change, changes
from netlander.model.merging.clashes import Clash
from netlander.model.merging.epochs import keeps_dates, with_epoch
from netlander.model.merging.matching import Item
from netlander.model.merging.merge import Merged
from netlander.model.merging.phrases import fields_along, place, told
from netlander.model.merging.schema import Path, Record, is_member, shape_at
from netlander.model.merging.slots import UNKNOWN, Slot
from netlander.model.plan import Plan, Snapshot
from netlander.model.times.clock import Clock
from netlander.model.units import format_duration, format_utc
from netlander.model.wording import listed

_MOST_ALIKE, _EXAMPLES, _MOST_NAMED = 20, 3, 6
_REMOVED: Any = object()  # a field of a record that one side removed


class Sentence(NamedTuple):
    """Those of one `kind` are folded together. `owner` is the id of the top-level record, if any."""

    words: str
    kind: Hashable = None
    owner: str = ""


def difference(old: Plan, new: Plan, clock: Clock) -> list[Sentence]:
    """All that differs. `clock` is of the new plan."""
    found = []
    if old.epoch != new.epoch:
        dates_stay = keeps_dates(old, new)
        fate = "Everything keeps its UTC date" if dates_stay else "The whole plan moved with it"
        found.append(
            Sentence(f"The epoch was {format_utc(old.epoch)}, and is now {format_utc(new.epoch)}. {fate}.")
        )
        old = with_epoch(old, new.epoch, dates_stay)
    return found + sentences(changes(old, new), clock)


def sentences(made: Iterable[Change], clock: Clock) -> list[Sentence]:
    """One for each change; but a start and an end that both changed are one move."""
    by_path, found = {change.path: change for change in made}, []
    for path, change in by_path.items():
        names, parent = fields_along(path), path[:-1]
        start, end = by_path.get((*parent, "start")), by_path.get((*parent, "end"))
        owner = path[1] if len(path) > 1 and isinstance(path[1], str) else ""
        if not (start and end and path[-1] == names[-1] and change in (start, end)):
            kind = names, change.old is None, change.new is None
            found.append(Sentence(_sentence(change, clock), kind, owner))
        elif change is start:
            verb, rest = _move(start, end, clock)
            found.append(Sentence(f"{_title(parent, clock)} {verb}{rest}.", (names, verb), owner))
    return found


def _title(path: Path, clock: Clock, with_keys: bool = False) -> str:
    words = ", ".join(place(path, clock, with_keys))
    return words[0].upper() + words[1:]


def _move(start: Change, end: Change, clock: Clock) -> tuple[str, str]:
    if start.old is None:
        return "was given dates", f": {clock.span(start.new, end.new)}"
    if start.new is None:
        return "lost its dates", f", which were {clock.span(start.old, end.old)}"
    later, longer = start.new - start.old, end.new - start.new - (end.old - start.old)
    words = f" {format_duration(abs(later))} {'later' if later > 0 else 'earlier'}"
    if longer:
        words += f" and is {format_duration(abs(longer))} {'longer' if longer > 0 else 'shorter'}"
    return (
        "moved",
        f"{words}: it was {clock.span(start.old, end.old)}, and is now {clock.span(start.new, end.new)}",
    )


def _sentence(change: Change, clock: Clock) -> str:
    path, old, new = change
    if is_member(path) and (old is None or new is None):
        if isinstance(path[-1], Item) and not isinstance(shape_at(path), Record):
            fate = "added" if old is None else "removed"
            return f"{_title(path[:-1], clock)}: {place(path, clock)[-1]} was {fate}."
        if new is None:
            return f"{_title(path, clock)} was removed."
        return f"{_title(path, clock)} is new: {told(path, (new,), clock)[0]}."
    *owner, field = place(path, clock)
    if isinstance(new, bool):
        return f"{_title(path[:-1], clock)} is {'now' if new else 'no longer'} {field}."
    was, now = told(path, (old, new), clock)
    if path == ("now",):
        return (
            f"Now is {now}; it was {was}."
            if new is not None
            else f"The plan no longer has a now; it was {was}."
        )
    if isinstance(new, Snapshot):
        return f"{_title(path, clock)} was replaced by one {now}."
    lead = ", ".join(owner)
    subject = f"{lead[0].upper()}{lead[1:]}: {field}" if owner else f"The {field}"
    return f"{subject} was {was}, and is now {now}."


def folded(found: Sequence[Sentence]) -> list[str]:
    """Of a mass of like sentences, the first few, and then a count."""
    groups: dict[Hashable, list[Sentence]] = defaultdict(list)
    for each in found:
        groups[each.kind].append(each)
    lines = []
    for each in found:
        group = groups[each.kind]
        if len(group) <= _MOST_ALIKE:
            lines.append(each.words)
        elif each is group[0]:
            rest = group[_EXAMPLES:]
            owners = listed(dict.fromkeys(other.owner for other in rest if other.owner), _MOST_NAMED)
            lines += [first.words for first in group[:_EXAMPLES]]
            lines.append(f"  and {len(rest):,} more like these{f': {owners}' if owners else ''}.")
    return lines


def account(merged: Merged, clock: Clock) -> list[Sentence]:
    """What a merge did beyond its clashes."""
    found = sentences(merged.brought, clock)
    for is_theirs, whose in ((True, "theirs"), (False, "ours")):
        lost = sentences((change for change, side in merged.displaced if side == is_theirs), clock)
        found += (
            Sentence(f"Left out of {whose}, for a clash: {s.words}", (whose, s.kind), s.owner) for s in lost
        )
    return found + [Sentence(note, note) for note in merged.notes]


class Row(NamedTuple):
    """One field of a clash."""

    title: str
    base: str
    ours: str
    theirs: str


def clash_title(clash: Clash, clock: Clock) -> str:
    return _title(clash.key, clock)


def clash_rows(clash: Clash, clock: Clock) -> list[Row]:
    return [_row(each, clock) for slot in clash.slots for each in _by_field(slot)]


def _by_field(slot: Slot) -> Iterator[Slot]:
    """Of a record that was changed, or that both added, the fields in question."""
    if slot.base is None and slot.ours is not None and slot.theirs is not None:
        yield from (
            Slot(path, None, old, new) for path, old, new in changes(slot.ours, slot.theirs, slot.path)
        )
    elif (
        slot.base not in (None, UNKNOWN)
        and slot.is_changed(side := slot.ours is None)
        and slot.value(not side) is None
    ):
        for path, old, new in changes(slot.base, slot.value(side), slot.path):
            gone = None if path == slot.path else _REMOVED
            yield replace(slot, path=path, base=old, ours=gone if side else new, theirs=new if side else gone)
    else:
        yield slot


def _row(slot: Slot, clock: Clock) -> Row:
    values = slot.base, slot.ours, slot.theirs
    absent = "absent" if slot.base is None or slot.base is UNKNOWN else "removed"
    special = {id(UNKNOWN): "unknown", id(_REMOVED): "removed"}
    if is_member(slot.path) or fields_along(slot.path)[-1] != slot.path[-1]:
        special[id(None)] = absent
    words = iter(told(slot.path, tuple(value for value in values if id(value) not in special), clock))
    return Row(_title(slot.path, clock, True), *(special.get(id(value)) or next(words) for value in values))
