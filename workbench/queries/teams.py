"""What each team asked for, and what it gets."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Floats
from netlander.model.plan import Plan
from netlander.model.teams import NO_TEAM, asked_for, has_failed, shares_of
from netlander.model.units import HOUR, SECOND, format_bits, format_energy, format_share
from netlander.workbench.analysis import Analysis
from netlander.workbench.explain.short_forms import short_duration, short_range
from netlander.workbench.queries.run_figures import run_figures


class Measure(NamedTuple):
    title: str
    words: Callable[[float, float], str]  # for a least and a most


MEASURES = (
    Measure("Runs", lambda least, _: f"{least:,.0f}"),
    Measure("Time", short_duration),
    Measure("Energy", lambda least, most: short_range(format_energy, least, most)),
    Measure("Data", lambda least, most: short_range(format_bits, least, most)),
)


class Account(NamedTuple):
    """`asked` and `got` have a row for each of `MEASURES`, with its least and its most. Time is in ms.

    The requests with no team have an account too, with no `team` and no `share`.
    """

    team: str | None
    share: float | None
    asked: list[list[float]]
    got: list[list[float]]

    @property
    def title(self) -> str:
        return self.team or NO_TEAM

    @property
    def share_in_words(self) -> str:
        return "" if self.share is None else format_share(self.share)

    def in_words(self, measure: int) -> str:
        """As in `2 h of 5 h`."""
        words = MEASURES[measure].words
        return f"{words(*self.got[measure])} of {words(*self.asked[measure])}"


class Ledger:
    """Knows whose each request is, and what it asks for. It stays true for as long as only dates change."""

    def __init__(self, plan: Plan) -> None:
        self._shares: dict[str | None, float | None] = {
            team: float(share) for team, share in shares_of(plan).items()
        }
        if any(e.team is None for e in plan.experiments):
            self._shares[None] = None
        places = {team: place for place, team in enumerate(self._shares)}
        self._owners = np.array([places[e.team] for e in plan.experiments], np.int64)
        self._has_failed = np.array(list(map(has_failed, plan.experiments)), bool)
        self._asked = self._totals(_requested(plan), np.array(asked_for(plan), bool))

    def accounts(self, analysis: Analysis) -> list[Account]:
        """What any valid completion gives a team lies between the least and the most that it has `got`."""
        figures = run_figures(analysis)
        amounts = np.stack(
            (np.ones(figures.duration.shape), figures.duration, figures.energy_wh, figures.data_bit), axis=1
        )
        # In a conflict, bounds may have crossed.
        got = self._totals(np.sort(np.maximum(amounts, 0)), analysis.is_selected & ~self._has_failed)
        return [
            Account(team, share, asked, own)
            for (team, share), asked, own in zip(self._shares.items(), self._asked, got, strict=True)
        ]

    def _totals(self, amounts: Floats, counts: Bools) -> list[list[list[float]]]:
        totals = np.zeros((len(self._shares), len(MEASURES), 2))
        np.add.at(totals, self._owners[counts], amounts[counts])
        return list(totals.tolist())


def team_accounts(analysis: Analysis) -> list[Account]:
    """None for a plan without teams."""
    return Ledger(analysis.plan).accounts(analysis) if analysis.plan.all_teams else []


def _requested(plan: Plan) -> Floats:
    """For each request and measure, the least and the most over its own durations and modes."""
    modes, ways, firsts = {mode.id: mode for mode in plan.modes}, list[tuple[float, ...]](), []
    for own in plan.experiments:
        firsts.append(len(ways))
        for mode in (own.running(modes[name]) for name in (own.mode, *own.alternatives)):
            ways += (
                (1, length, mode.power_w * length / HOUR, mode.data_rate_bps * length / SECOND)
                for length in own.duration or mode.duration
            )
    table, starts = np.array(ways, float).reshape(-1, len(MEASURES)), np.array(firsts, np.int64)
    return np.stack([extreme.reduceat(table, starts) for extreme in (np.minimum, np.maximum)], axis=2)
