"""The rules that the operator has set aside, each with a reason."""

from typing import Literal, NamedTuple

from netlander.model.plan import Plan
from netlander.model.wording import counted


class Waiver(NamedTuple):
    """`names` is the link's id, the request's id, or the ids of the two runs."""

    kind: Literal["link", "window", "overlap"]
    names: tuple[str, ...]
    reason: str

    @property
    def subject(self) -> str:
        lead = {"link": "link", "window": "the window of", "overlap": "the exclusion between"}[self.kind]
        return f"{lead} {' and '.join(self.names)}"

    def __str__(self) -> str:
        return f"{self.subject}: {self.reason}"


def waivers_of(plan: Plan) -> list[Waiver]:
    """Those that the verdict rests on. Like any rule, one that touches a candidate has no effect."""
    found = [Waiver("link", (k.id,), k.waived) for k in plan.constraints if k.waived]
    own = [e for e in plan.experiments if (e.waived_window or e.waived_overlaps) and e.selected]
    if not (found or own):
        return []
    selected = {e.id for e in plan.experiments if e.selected}
    active = {k.id for k in plan.constraints if k.waived and k.experiments <= selected}
    found = [each for each in found if each.names[0] in active]
    found += (Waiver("window", (e.id,), e.waived_window) for e in own if e.waived_window)
    pairs: dict[frozenset[str], Waiver] = {}
    for e in own:
        for other, reason in e.waived_overlaps.items():
            if other in selected:
                pairs.setdefault(frozenset((e.id, other)), Waiver("overlap", (e.id, other), reason))
    return [*found, *pairs.values()]


def with_waivers(verdict: str, waivers: list[Waiver]) -> str:
    """As in "valid, with 2 waivers"."""
    return f"{verdict}, with {counted(len(waivers), 'waiver')}" if waivers else verdict
