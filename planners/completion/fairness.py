"""Chooses what to keep so that the worst-served team is served best, then the next worst, and so on.

A team is served by the part that it gets of the priority it asked for, over its share. The sorted levels of
service are raised one at a time (leximin, after Bouveret and Lemaître 2009), and then the total priority.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from netlander.model.plan import Plan
from netlander.model.teams import asked_for, has_failed, shares_of
from netlander.model.units import format_share
from netlander.planners.amounts import as_typed, common_unit
from netlander.planners.completion.goal import Goal, keep_most
from netlander.planners.completion.schedule import Schedule
from netlander.planners.completion.search import Search
from netlander.planners.completion.wording import completed
from netlander.planners.monitor import Monitor, Proposal
from netlander.workbench.analysis import Analysis

# Service is counted in whole steps. With these two, every product stays inside the solver's integers.
_STEPS, _WIDEST_RATIO = 10**6, 10**5
_SHARE_FOR_HEAD_START, _LARGEST_OBJECTIVE = 0.5, 2**50


class _Claim(NamedTuple):
    """One team's: the `weights` of the requests that it can get, by task, and the service that 1 gives."""

    team: str
    weights: dict[int, int]
    asked: int
    rate: Fraction

    def got(self, plan: Plan) -> int:
        return sum(weight for task, weight in self.weights.items() if plan.experiments[task].selected)

    def level(self, got: int) -> int:
        return math.floor(got * self.rate)

    @property
    def top(self) -> int:
        return self.level(sum(self.weights.values()))


def _claims(plan: Plan) -> list[_Claim]:
    """A team with no share, or that asked for no priority above 0, has none."""
    shares, is_asked, claims = shares_of(plan), asked_for(plan), []
    greatest = max(shares.values(), default=Fraction())
    for team, share in shares.items():
        own = {t: as_typed(e.priority) for t, e in enumerate(plan.experiments) if e.team == team}
        own = {task: priority for task, priority in own.items() if priority > 0}
        unit = max(common_unit(own.values()), sum(own.values(), Fraction()) / _STEPS)
        weights = {task: math.ceil(priority / unit) for task, priority in own.items()}
        if share and (asked := sum(weight for task, weight in weights.items() if is_asked[task])):
            ratio = min(greatest / share, Fraction(_WIDEST_RATIO))
            ratio = ratio.limit_denominator(_WIDEST_RATIO // ratio)
            weights = {t: weight for t, weight in weights.items() if not has_failed(plan.experiments[t])}
            claims.append(_Claim(team, weights, asked, _STEPS * ratio / asked))
    return claims


class FairSearch(Search):
    """Its merits are the levels of service, the lowest first, and then the total priority."""

    def __init__(self, analysis: Analysis, found: Callable[[Plan], object]) -> None:
        super().__init__(analysis, "priority", found)
        self._claims, self._most_priority = _claims(analysis.plan), self.bound
        self._is_fairest = self._is_filling = self._has_head_start = False

    @property
    def is_proved(self) -> bool:
        """Levels are whole numbers."""
        is_level = self._stage < len(self._claims)
        return self._worth >= math.floor(self.bound) if is_level else super().is_proved

    def run(self, monitor: Monitor) -> None:
        """It needs a first plan, which `take` gives it."""
        tops, are_proved = sorted(claim.top for claim in self._claims), []
        if self._is_large and tops:
            self._start_from_guesses(monitor.part(monitor.left * _SHARE_FOR_HEAD_START))
        for stage, top in enumerate(tops):
            self._begin(stage, Fraction(top))
            self._search(monitor.part(monitor.left / 2))
            are_proved.append(self.is_proved)
        self._begin(len(tops), self._most_priority)
        super().run(monitor)
        self._is_fairest = all(are_proved) and self.is_proved

    def proposal(self, plan: Plan) -> Proposal:
        plain = completed(self._analysis.plan, plan, "priority", None if self._claims else self.bound)
        if not self._claims:
            return replace(plain, summary=f"{plain.summary} No team has a claim, so only priority counts.")
        served = "Every team gets all the priority that it asked for."
        if short := [claim for claim in self._claims if claim.got(plan) < claim.asked]:
            worst = min(short, key=lambda claim: claim.got(plan) * claim.rate)
            part = format_share(worst.got(plan) / worst.asked)
            served = f"Worst served for its share: {worst.team}, with {part} of its priority."
        verdict = "Proved fairest." if self._is_fairest else "A fairer or fuller plan may exist."
        summary = f"{plain.summary} {served} {verdict}"
        return replace(plain, status="best" if self._is_fairest else "found", summary=summary)

    def _start_from_guesses(self, monitor: Monitor) -> None:
        """The least of several levels gives the solver little to steer by, so it starts from a full plan."""
        self._guess(monitor.part(monitor.left / 4), self._turns())
        self._is_filling = True
        while monitor.left and not (self._merits[-1] >= self._most_priority or self.is_too_crowded):
            monitor.tell("Looking for a full plan")
            if self._solve(monitor, True):
                break
        # The guesses would be the same at every stage.
        self._is_filling, self._is_large, self._has_head_start = False, False, True

    def _turns(self) -> dict[int, float]:
        """Each team's requests go most valuable first, and the team that has least so far has the turn."""
        experiments, turns = self._analysis.plan.experiments, {}
        for claim in self._claims:
            got = 0
            order = ((not experiments[t].placement, -weight, t) for t, weight in claim.weights.items())
            for _, _, task in sorted(order):
                turns[task], got = float(got * claim.rate), got + claim.weights[task]
        return turns

    def _begin(self, stage: int, bound: Fraction) -> None:
        self._stage, self.bound, self._is_grid_searched, self._dead_ends = stage, bound, False, 0

    def _merits_of(self, plan: Plan) -> tuple[Fraction, ...]:
        levels = sorted(Fraction(claim.level(claim.got(plan))) for claim in self._claims)
        return *levels, *super()._merits_of(plan)

    def _aim(self, schedule: Schedule) -> Goal | None:
        """Keep the levels that earlier stages reached, and raise the next."""
        if self._is_filling:
            keep_most(schedule, None, self._most_priority)
            return None
        model, levels = schedule.model, [self._level(schedule, claim) for claim in self._claims]
        for stage, least in enumerate(self._merits[: self._stage]):
            for level, is_lower in zip(levels, self._lowest(schedule, stage), strict=True):
                model.add(level >= int(least)).only_enforce_if(~is_lower)
        if self._stage == len(levels):
            return super()._aim(schedule)
        top = max(claim.top for claim in self._claims)
        lowest, pairs = (
            model.new_int_var(0, top, ""),
            zip(levels, self._lowest(schedule, self._stage), strict=True),
        )
        model.add_min_equality(lowest, [level + top * is_lower for level, is_lower in pairs])
        # A large search is mostly cut short, so among equals it should prefer the fuller plan.
        kept = [job.is_kept for job in schedule.jobs.values() if job.is_kept is not True]
        kept = kept if self._has_head_start and top * len(kept) < _LARGEST_OBJECTIVE else []
        model.maximize(lowest * (len(kept) + 1) + sum(kept))
        return Goal(Fraction(), Fraction(1, len(kept) + 1))

    def _lowest(self, schedule: Schedule, count: int) -> list[Any]:
        """A flag for each team, of which so many are set: those that may stay under a level."""
        flags = [schedule.model.new_bool_var("") for _ in self._claims]
        schedule.model.add(sum(flags) == count)
        return flags

    def _level(self, schedule: Schedule, claim: _Claim) -> Any:
        model, experiments = schedule.model, schedule.plan.experiments
        jobs = ((schedule.jobs.get(experiments[task].id), weight) for task, weight in claim.weights.items())
        got, level = (
            model.new_int_var(0, sum(claim.weights.values()), ""),
            model.new_int_var(0, claim.top, ""),
        )
        model.add(got == sum(weight * job.is_kept for job, weight in jobs if job))
        above, below = claim.rate.as_integer_ratio()
        model.add_linear_constraint(got * above - level * below, 0, below - 1)
        return level
