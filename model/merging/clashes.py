"""Finds the changes of two sides that cannot both hold, and gathers those that are settled together."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from netlander.model.merging.references import References
from netlander.model.merging.schema import Path
from netlander.model.merging.slots import UNKNOWN, Slot, couple_of
from netlander.model.plan import Contact, Experiment, Plan

WHO = ("we", "they")
_OF_A_RUN = ("start", "end", "selected", "mode", "probe")


@dataclass(frozen=True)
class Clash:
    """Ours holds at all its slots, or else theirs does. The first slot names it."""

    slots: tuple[Slot, ...]
    reason: str

    @property
    def key(self) -> Path:
        return self.slots[0].path

    @property
    def is_of_namesakes(self) -> bool:
        """Each side added a request or a link under one id. They may well be two."""
        first = self.slots[0]
        is_record = len(first.path) == 2 and first.path[0] in ("experiments", "constraints")
        return is_record and first.base is None and None not in (first.ours, first.theirs)


def gathered(clashes: Iterable[Clash], slots: Sequence[Slot]) -> list[Clash]:
    """Clashes that share a slot, or have coupled ones, become one. It keeps the first one's reason."""
    if not (clashes := list(clashes)):
        return []
    couple = {slot: couple_of(slot.path) for slot in slots}
    members: dict[Hashable, list[Slot]] = defaultdict(list)
    touching: dict[Hashable, list[Clash]] = defaultdict(list)
    for slot in slots:
        members[couple[slot]].append(slot)
    for clash in clashes:
        for slot in clash.slots:
            touching[couple[slot]].append(clash)
    found = []
    for first in clashes:
        own, waiting = dict[Slot, None](), list(first.slots)
        for slot in waiting:
            if couple[slot] in touching:
                own |= dict.fromkeys(members[couple[slot]])
                waiting += (each for other in touching.pop(couple[slot]) for each in other.slots)
        if own:
            found.append(Clash(tuple(own), first.reason))
    return found


def changed_by_both(slots: Iterable[Slot], references: References) -> Iterator[Clash]:
    for slot in slots:
        if not (slot.is_changed(False) and slot.is_changed(True)):
            continue
        if slot.base is UNKNOWN:
            yield Clash((slot,), "They differ, and there is no base to tell who changed it.")
        elif slot.base is None:
            is_request = len(slot.path) == 2 and slot.path[0] == "experiments"
            users = references.users.get(("request", slot.path[1]), []) if is_request else []
            yield Clash((slot, *users), "Both added it, differently.")
        elif slot.ours is None or slot.theirs is None:
            remover = slot.theirs is None
            yield Clash((slot,), f"{WHO[remover].title()} removed it, and {WHO[not remover]} changed it.")
        else:
            yield Clash((slot,), "Both changed it, differently.")


def removed_but_used(references: References) -> Iterator[Clash]:
    for (kind, name), (side, givers, users) in references.one_sided.items():
        removals = [slot for slot in givers if slot.is_changed(not side)]
        uses = [slot for slot in users if slot.is_changed(side)]
        if removals and uses and len(removals) == len(givers):
            what = f"{kind} {name}" if name else f"the last {kind}"
            yield Clash(
                (*removals, *uses), f"{WHO[not side].title()} removed {what}, and {WHO[side]} used it."
            )


class _Run(NamedTuple):
    """A request in the base, on the side that changed it, and on the other side."""

    old: Experiment | None
    new: Experiment | None
    other: Experiment | None


def of_runs(slots: Iterable[Slot], base: Plan, ours: Plan, theirs: Plan) -> Iterator[Clash]:
    """One side changed a run that, for the other, could no longer change in that way."""
    by_request: dict[str, list[Slot]] = defaultdict(list)
    for slot in slots:
        if slot.path[0] == "experiments":
            by_request[slot.path[1]].append(slot)
    plans = ours, theirs
    olds, *requests = ({e.id: e for e in plan.experiments} for plan in (base, *plans))
    for side in (False, True):
        now, own_now = plans[not side].now, plans[side].now
        if now is not None and (now == base.now or (own_now is not None and own_now >= now)):
            now = None  # This side knew how late it was.
        for name, own in by_request.items():
            moves = [s for s in own if (len(s.path) == 2 or s.path[2] in _OF_A_RUN) and s.is_changed(side)]
            if not moves:
                continue
            run = _Run(olds.get(name), requests[side].get(name), requests[not side].get(name))
            for field, words in _objections(run, WHO[not side]):
                marks = (slot for slot in own if slot.path[2:] == (field,))
                yield Clash((*moves, *marks), f"{WHO[side].title()} {words}.")
            if _is_past(run, now):
                whose = "our" if side else "their"
                yield Clash(
                    tuple(moves), f"{WHO[side].title()} changed a run that starts before {whose} now."
                )


def _objections(run: _Run, keeper: str) -> Iterator[tuple[str, str]]:
    old, new, other = run
    if not (old and new and other):
        return
    if other.locked and not old.locked and other.selected and (other.placement or not new.selected):
        yield "locked", f"changed a run that {keeper} locked"
    if other.outcome and other.outcome not in (old.outcome, new.outcome):
        yield "outcome", f"changed a run that {keeper} marked as {other.outcome}"
    if new.mode in old.alternatives and new.mode not in (other.mode, *other.alternatives):
        yield "mode", f"chose a mode that {keeper} took out of the alternatives"


def _is_past(run: _Run, now: int | None) -> bool:
    """Reporting what happened is no move, and nor is leaving behind what ended before the epoch."""
    _, new, other = run
    if new.outcome if new else other and other.end is not None and other.end <= 0:
        return False
    return any(each and each.has_started(now) for each in (new, other))


def of_contacts(slots: Iterable[Slot]) -> Iterator[Clash]:
    """Two that were added for one pass would count twice. One that was missed was missed when it was."""
    added: dict[Hashable, list[tuple[Contact, Slot]]] = defaultdict(list)
    edits: dict[Path, dict[str, Slot]] = defaultdict(dict)
    for slot in slots:
        if (slot.path[0], *slot.path[2:3]) != ("probes", "contacts"):
            continue
        if slot.base is None and isinstance(contact := slot.ours or slot.theirs, Contact):
            added[slot.path[1], contact.orbiter].append((contact, slot))
        elif len(slot.path) == 5:
            edits[slot.path[:4]][slot.path[4]] = slot
    for group in added.values():
        group.sort(key=lambda each: each[0].start)
        for position, (contact, slot) in enumerate(group):
            for later, other in (group[at] for at in range(position + 1, len(group))):
                if later.start >= contact.end:
                    break
                if (slot.ours is None) != (other.ours is None):
                    yield Clash((slot, other), "Each added a contact with one orbiter, and they overlap.")
    for own in edits.values():
        if {"start", "end", "missed"} <= own.keys():
            side = own["missed"].is_changed(False)
            if own["start"].is_changed(side) and own["end"].is_changed(side):
                reason = f"{WHO[side].title()} moved a contact that {WHO[not side]} marked as missed."
                yield Clash((own["start"], own["missed"]), reason)
