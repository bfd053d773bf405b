"""The rules that the operator has set aside, each with a reason."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from netlander.model.plan import Plan
from netlander.model.wording import counted

RuleKind = Literal["link", "window", "overlap"]
_LEADS = {"link": "link", "window": "the window of", "overlap": "the exclusion between"}


class Rule(NamedTuple):
    """One that can be waived. `names` is the link's id, the request's id, or the ids of the two runs."""

    kind: RuleKind
    names: tuple[str, ...]

    def __str__(self) -> str:
        return f"{_LEADS[self.kind]} {' and '.join(self.names)}"


class Waiver(NamedTuple):
    """A rule, as in `Rule`, with the reason why it is set aside and the requests that it touches."""

    kind: RuleKind
    names: tuple[str, ...]
    reason: str
    requests: tuple[str, ...]

    @property
    def rule(self) -> Rule:
        return Rule(self.kind, self.names)

    def __str__(self) -> str:
        return f"{self.rule}: {self.reason}"


def all_waivers(plan: Plan) -> list[Waiver]:
    links = (k for k in plan.constraints if k.waived)
    found = [Waiver("link", (k.id,), k.waived or "", tuple(sorted(k.experiments))) for k in links]
    own = [e for e in plan.experiments if e.waived_window or e.waived_overlaps]
    found += (Waiver("window", (e.id,), e.waived_window, (e.id,)) for e in own if e.waived_window)
    pairs: dict[frozenset[str], Waiver] = {}
    for e in own:
        for other, reason in e.waived_overlaps.items():
            pair = e.id, other
            pairs.setdefault(frozenset(pair), Waiver("overlap", pair, reason, pair))
    return [*found, *pairs.values()]


def waivers_of(plan: Plan) -> list[Waiver]:
    """Those that the verdict rests on. Like any rule, one that touches a candidate has no effect."""
    if not (found := all_waivers(plan)):
        return []
    selected = {e.id for e in plan.experiments if e.selected}
    return [each for each in found if selected.issuperset(each.requests)]


def with_waivers(verdict: str, waivers: Sequence[Waiver]) -> str:
    """As in "valid, with 2 waivers"."""
    return f"{verdict}, with {counted(len(waivers), 'waiver')}" if waivers else verdict


def waiver_lines(waivers: Sequence[Waiver], most: int | None = None) -> list[str]:
    """One for each, to go under a verdict."""
    lines = [f"Waived: {each}" for each in waivers[:most]]
    return lines + [f"and {counted(len(waivers) - len(lines), 'more waiver')}"] * (len(lines) < len(waivers))
