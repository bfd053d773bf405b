"""A trade, and its words. The window imports this, and no solver."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from netlander.model.plan import Experiment, Plan
from netlander.model.units import format_number
from netlander.model.wording import counted, listed

USUAL_COUNT = 3
_DIGITS, _MOST_NAMED = 9, 12


class Trade(NamedTuple):
    """`plan` is the plan once it is made. With `is_finishable`, the validator passed a completion of that.

    With `is_proved`, nothing is cheaper but the trades before it, and what contains one of those.
    """

    given_up: tuple[Experiment, ...]
    cost: Fraction
    plan: Plan
    is_finishable: bool
    is_proved: bool

    def lines(self, place: int) -> list[str]:
        """What it costs, whose runs go, and what was checked. The first trade's `place` is 0."""
        if self.given_up:
            rank = ("Next cheapest" if place else "Cheapest") if self.is_proved else "Not proved cheapest"
            count = counted(len(self.given_up), "request")
            heading = f"{rank}: give up {count}, of priority {format_number(float(self.cost), _DIGITS)}."
        else:
            heading = "Nothing has to go."
        checked = (
            "The plan can then be finished."
            if self.is_finishable
            else "No conflict then shows, but no way to finish the plan was found in time."
        )
        return [heading, *self._by_team(), checked]

    def _by_team(self) -> list[str]:
        names, has_teams = defaultdict[str, list[str]](list), bool(self.plan.all_teams)
        for own in self.given_up:
            owner = f"From {own.team or 'no team'}: " if has_teams else ""
            names[owner].append(f"{own.id} (priority {format_number(own.priority, _DIGITS)})")
        return [owner + listed(own, _MOST_NAMED) for owner, own in names.items()]


class Trades(NamedTuple):
    """The `detail` of a proposal: for one request, cheapest first."""

    request: str
    options: Sequence[Trade]
