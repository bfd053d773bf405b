"""The places where two versions of a plan differ. A merge takes ours or theirs at each."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import MISSING, dataclass, fields, replace
from typing import Any

from netlander.model.merging.changes import Change, Layouts, changes, patched
from netlander.model.merging.schema import ORDER, PLAN, Ends, Path, Record, inside, is_member
from netlander.model.origins import Source
from netlander.model.plan import (
    Alternative,
    Contact,
    ContactLimit,
    Experiment,
    Link,
    Measurement,
    Plan,
    Power,
    Satellite,
    Visibility,
)

UNKNOWN: Any = object()  # what the base had, when there is none
# If one of these clashes, they are settled together: half of each side's would be what neither chose.
_COUPLES: dict[type, tuple[tuple[str, ...], ...]] = {
    Experiment: (("start", "end", "outcome"), ("mode", "alternatives")),
    Power: (("solar", "panel"), ("base_w", "heater")),
    Satellite: (tuple(each.name for each in fields(Satellite) if each.name != "attitude"),),
    Source: (tuple(each.name for each in fields(Source)),),
    **dict.fromkeys((Link, Alternative), (("min", "max"), ("source", "target"))),
    **dict.fromkeys((Contact, Visibility, ContactLimit), (("start", "end"),)),
}


@dataclass(eq=False, slots=True)
class Slot:
    path: Path
    base: Any
    ours: Any
    theirs: Any

    def value(self, is_theirs: bool) -> Any:
        return self.theirs if is_theirs else self.ours

    def is_changed(self, is_theirs: bool) -> bool:
        return bool(self.value(is_theirs) != self.base)

    def change(self, is_theirs: bool) -> Change:
        old = self.value(not is_theirs) if self.base is UNKNOWN else self.base
        return Change(self.path, old, self.value(is_theirs))


def couple_of(path: Path) -> Hashable:
    """The same for all slots that are settled together."""
    shape = PLAN
    for depth, step in enumerate(path):
        if isinstance(shape, Ends):
            return path[:depth]
        for names in _COUPLES.get(shape.kind, ()) if isinstance(shape, Record) else ():
            if step in names:
                return path[:depth], names
        shape = inside(shape, step)
    return path


class Slots:
    """Ours at every slot gives our plan, and theirs at every slot gives theirs."""

    def __init__(self, base: Plan | None, ours: Plan, theirs: Plan) -> None:
        self.start = base or ours
        self._layouts: Layouts = {}
        self._agreed: dict[Path, list[tuple[Path, Any]]] = defaultdict(list)
        sides = [{c.path: c for c in changes(self.start, side, (), self._layouts)} for side in (ours, theirs)]
        for layouts in self._layouts.values():  # So that the order does not depend on who merges.
            layouts.sort(key=lambda layout: list(map(str, layout.keys)))
        self._split_shared_additions(*sides)
        self.all: list[Slot] = []
        for slot in self._paired(*sides):
            if slot.ours == slot.theirs:
                self._agreed[slot.path[:2]].append((slot.path, slot.ours))
            else:
                self.all.append(slot if base else _without_base(slot))

    def plan(self, taken: set[Slot]) -> Plan:
        """With theirs at the slots that are `taken`."""
        agreed = [each for group in self._agreed.values() for each in group]
        values = ((slot.path, slot.value(slot in taken)) for slot in self.all)
        plan: Plan = patched(self.start, [*agreed, *values], self._layouts)
        return plan

    def record(self, old: Any, slots: list[Slot], taken: set[Slot]) -> Any:
        """As `plan`, for one top-level record and all its slots."""
        path, values = slots[0].path[:2], ((slot.path, slot.value(slot in taken)) for slot in slots)
        return patched(old, [*self._agreed.get(path, ()), *values], self._layouts, path)

    def _split_shared_additions(self, ours: dict[Path, Change], theirs: dict[Path, Change]) -> None:
        """A contact or a measurement that both added is one, to which each may have given other fields."""
        for path in [path for path, each in ours.items() if each.old is None and path in theirs]:
            if isinstance(new := ours[path].new, Contact | Measurement):
                defaults = {
                    f.name: f.default_factory() for f in fields(new) if f.default_factory is not MISSING
                }
                defaults |= {f.name: f.default for f in fields(new) if f.default is not MISSING}
                defaults.pop("orbiter", None)
                bare = replace(new, **defaults)
                self._agreed[path[:2]].append((path, bare))
                for side in (ours, theirs):
                    side.update((each.path, each) for each in changes(bare, side.pop(path).new, path))

    def _paired(self, ours: dict[Path, Change], theirs: dict[Path, Change]) -> Iterable[Slot]:
        """Where one side replaced or removed a record, all that the other did inside it is one slot."""
        groups: dict[Path, tuple[list[Change], list[Change]]] = defaultdict(lambda: ([], []))
        for side, (own, other) in enumerate(((ours, theirs), (theirs, ours))):
            for path, change in own.items():
                above = (path[:depth] for depth in range(2, len(path)) if path[:depth] in other)
                groups[next(above, path)][side].append(change)
        for path, sides in groups.items():
            old = (ours.get(path) or theirs[path]).old
            yield Slot(path, old, *(self._after(old, path, own) for own in sides))

    def _after(self, old: Any, path: Path, own: list[Change]) -> Any:
        if not own or own[0].path == path:
            return own[0].new if own else old
        return patched(old, ((each.path, each.new) for each in own), self._layouts, path)


def _without_base(slot: Slot) -> Slot:
    """What only one side has counts as added by it, and any other difference as changed by both."""
    if slot.path[-1] is ORDER:
        return replace(slot, base=slot.theirs)
    is_added = is_member(slot.path) and (slot.ours is None or slot.theirs is None)
    return replace(slot, base=None if is_added else UNKNOWN)
