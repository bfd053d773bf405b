"""Names that only one side of a merge has: the slots that give them, and the slots that use them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from netlander.model.merging.schema import ORDER, Path
from netlander.model.merging.slots import Slot
from netlander.model.plan import Alternative, Memory, Plan, Point, Probe, Site, Zone

Name = tuple[str, str]  # a kind, and an id
_KINDS = {
    "experiments": "request",
    "modes": "mode",
    "probes": "probe",
    "resources": "resource",
    "teams": "team",
}
_LIMITS = {"during": "condition", "outside": "condition", "local_time_h": "site"}
_USES = {
    "experiments": _LIMITS
    | {
        "probe": "probe",
        "mode": "mode",
        "alternatives": "mode",
        "team": "team",
        "waived_overlaps": "request",
    },
    "modes": _LIMITS | {"excludes": "mode", "uses": "resource", "zone": "zone"},
    "constraints": dict.fromkeys(("source", "target", "otherwise"), "request"),
}


def _given(path: Path, value: Any) -> Iterator[Name]:
    if value is None or path[-1] is ORDER:
        return
    if len(path) == 2 and path[0] in _KINDS:
        yield _KINDS[path[0]], path[1]
    if isinstance(value, Probe):
        yield from (("condition", name) for name in value.conditions)
        for part in (value.site, value.memory):
            yield from _given((*path, ""), part)
    elif isinstance(value, Memory | Zone):
        yield from (("zone", zone.id) for zone in (value.zones if isinstance(value, Memory) else [value]))
    elif isinstance(value, Site):
        yield "site", ""
    elif len(path) == 4 and (path[0], path[2]) == ("probes", "conditions"):
        yield "condition", path[3]


def used(path: Path, value: Any) -> Iterator[Name]:
    uses = _USES.get(path[0], {})
    if value is None or path[-1] is ORDER:
        return
    if len(path) == 2:
        for field in uses:
            yield from used((*path, field), getattr(value, field))
    elif len(path) > 2 and (kind := uses.get(path[2])):
        is_entry = len(path) == 4 and isinstance(path[3], str)
        yield from (
            (kind, name) for name in ([""] if kind == "site" else _ids(path[3] if is_entry else value))
        )


def _ids(value: Any) -> Iterator[str]:
    if isinstance(value, str | Point):
        yield value if isinstance(value, str) else value.experiment
    elif isinstance(value, Alternative):
        yield from (value.source.experiment, value.target.experiment)
    elif isinstance(value, tuple | dict):
        for each in value:
            yield from _ids(each)


def _names_in(plan: Plan) -> set[Name]:
    return {name for key in _KINDS for each in getattr(plan, key) for name in _given((key, each.id), each)}


class Reference(NamedTuple):
    """While a user has the value of the side that has the name, so must a giver."""

    is_theirs: bool
    givers: list[Slot]
    users: list[Slot]

    def in_force(self, slots: list[Slot], taken: set[Slot]) -> list[Slot]:
        return [slot for slot in slots if (slot in taken) == self.is_theirs]


class References:
    """Keeps a merge from naming what it does not have."""

    def __init__(self, slots: Sequence[Slot], ours: Plan, theirs: Plan) -> None:
        names = _names_in(ours), _names_in(theirs)
        found = {name: Reference(name in names[1], [], []) for name in sorted(names[0] ^ names[1])}
        self.users: dict[Name, list[Slot]] = defaultdict(list)  # of any name, on either side
        for slot in slots:
            for side in (False, True):
                for name in _given(slot.path, slot.value(side)):
                    if name in found:
                        found[name].givers.append(slot)
                for name in used(slot.path, slot.value(side)):
                    self.users[name].append(slot)
                    if name in found and found[name].is_theirs == side:
                        found[name].users.append(slot)
        self.one_sided = {name: each for name, each in found.items() if each.users}

    def closed(self, taken: set[Slot], fixed: Collection[Slot]) -> set[Slot]:
        """What a fixed slot uses is kept, and what uses a name that is gone goes too."""
        taken, firm, is_stable = set(taken), set(fixed), False
        while not is_stable:
            is_stable = True
            for each in self.one_sided.values():
                users = each.in_force(each.users, taken)
                if users and not each.in_force(each.givers, taken):
                    givers = set() if firm.isdisjoint(users) else set(each.givers) - firm
                    if turned := givers or set(users) - firm:
                        taken ^= turned
                        firm |= turned
                        is_stable = False
        return taken

    def with_links_of_kept_requests(self, taken: set[Slot], fixed: Collection[Slot]) -> set[Slot]:
        """A request that stays, although one side removed it, gets back the links that went with it."""
        back: set[Slot] = set()
        gone: set[Slot] = set()
        for (kind, _), each in self.one_sided.items():
            remover = not each.is_theirs
            users = [s for s in each.users if s.value(remover) is None and not s.is_changed(each.is_theirs)]
            if not each.in_force(each.givers, taken):
                gone.update(users)
            elif kind == "request":
                back.update(s for s in users if (s in taken) == remover and s.path[0] == "constraints")
                back.update(s for s in users if (s in taken) == remover and len(s.path) > 2)
        return taken ^ (back - gone).difference(fixed)
