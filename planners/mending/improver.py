"""Keeps the best mending, and searches one neighbourhood of it at a time with CP-SAT.

Each solution goes to the exact validator, and one that fails adds cuts, as in the completion planner.
"""

import math
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from netlander.model.plan import Plan
from netlander.planners import sat
from netlander.planners.completion.schedule import grid_of
from netlander.planners.completion.zone_guesses import Guess, ZoneGuesses
from netlander.planners.finishing.follower import Follower
from netlander.planners.mending.cuts import Cuts, Lesson
from netlander.planners.mending.model import Figure, MendingSchedule, Neighbourhood
from netlander.planners.mending.neighbourhoods import Neighbourhoods
from netlander.planners.mending.scope import Proved, Scope
from netlander.planners.mending.shedding import shed, take_back
from netlander.planners.monitor import Monitor
from netlander.planners.stretches import Stretch, use_in
from netlander.workbench.analysis import Analysis
from netlander.workbench.engine import Engine

_LARGEST_OBJECTIVE = 2**36
_FIRST_MARGIN, _GREATEST_MARGIN, _ROUNDS_WITH_NO_MARGIN = 2e-4, 0.02, 2
_MOST_IN_A_PROOF = 700
# Many small models, whose bounds come from the linear relaxation: little presolve pays.
_SETTINGS: dict[str, Any] = {
    "num_workers": 1,
    "linearization_level": 2,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
}


class Effort(NamedTuple):
    """How a neighbourhood is searched. `work` is in the solver's deterministic seconds, for each round."""

    step: int  # Dates are multiples of this, or of a divisor that the plan's own dates need. 0 for any step.
    rounds: int
    work: float
    is_restricted: bool = True  # by margins and guesses, which find plans sooner and prove nothing
    minds_size: bool = False  # It keeps the counts, and seeks smaller changes on the time grid.


@dataclass
class _Attempt:
    """The state of the search of one neighbourhood."""

    tasks: Set[int]
    effort: Effort
    is_relaxation: bool
    rounds: int = 0
    least: int = 0  # In a relaxation, so many leading figures are proved to be at their least.
    margins: list[tuple[Stretch, float]] = field(default_factory=list)
    guesses: ZoneGuesses = field(default_factory=ZoneGuesses)


class Improver:
    """`best` is always valid."""

    def __init__(self, scope: Scope, first: Plan, judge: Follower, found: Callable[[Plan], object]) -> None:
        self._scope, self._judge, self._found = scope, judge, found
        self.best, self.cost = first, scope.cost(first)
        self._released = Engine(scope.releasing(scope.plan, scope.loose)).analysis
        self._own_step = math.gcd(grid_of(scope.plan), grid_of(self._released.plan))
        self._cuts, self.neighbourhoods = Cuts(self._released), Neighbourhoods(scope, self._released)

    def take(self, plan: Plan) -> tuple[Analysis, Lesson | None]:
        """Validate a plan. Keep it if it is the best yet; learn from it if it fails."""
        analysis = self._judge.analysis_of(plan)
        if analysis.verdict != "valid":
            return analysis, self._cuts.learn(analysis)
        if (cost := self._scope.cost(plan)) < self.cost:
            self.best, self.cost = plan, cost
            self._found(plan)
        return analysis, None

    def search(self, tasks: Set[int], effort: Effort, monitor: Monitor) -> None:
        self._run(_Attempt(tasks, effort, False), monitor)

    def prove(self, tasks: Set[int], rounds: int, work: float, monitor: Monitor) -> Proved:
        """Tries to show that no mending drops less, or changes fewer. It may find one that does.

        Leaving a request out breaks no rule. So it is enough to search, to the millisecond, some tasks that
        hold all that is touched, with the other loose ones left out. Those that get in the way are added.
        """
        tasks = self.neighbourhoods.with_clusters((*tasks, *self._scope.touched(self.best)))
        attempt = _Attempt(tasks, Effort(1, rounds, work, is_restricted=False), True)
        if len(tasks) <= _MOST_IN_A_PROOF:
            self._run(attempt, monitor)
        levels = len(self.cost.drops)
        return "all" if attempt.least > levels else "drops" if attempt.least == levels else "nothing"

    def _run(self, attempt: _Attempt, monitor: Monitor) -> None:
        """Figures are taken as many at a time as fit. A proof takes the drops apart from the changes."""
        effort, levels = attempt.effort, len(self.cost.drops)
        settled = levels + 1 if effort.minds_size else 0
        while attempt.rounds < effort.rounds and monitor.left:
            schedule = self._build(attempt, monitor)
            figures = [*schedule.counts(), *(schedule.sizes() if effort.minds_size else ())]
            known = self._figures(self.best, attempt.tasks, schedule.unit)
            for figure, value in zip(figures[:settled], known, strict=False):
                schedule.require(figure.total <= value)
            is_on_drops = attempt.is_relaxation and settled < levels
            weights = dict(_weights(figures[:levels] if is_on_drops else figures, settled))
            to_beat = sum(weight * known[at] for at, weight in weights.items())
            objective: Any = sum(weight * figures[at].total for at, weight in weights.items())
            plan, is_least = None, True
            if to_beat:
                # A proof has no use for plans that are only as good.
                schedule.require(objective <= to_beat - attempt.is_relaxation)
                plan, is_least = _minimise(schedule, objective, to_beat, effort.work, monitor)
            if plan:
                analysis, lesson = self.take(plan)
                if lesson:
                    attempt.rounds += 1
                    goes_on = self._adapt(attempt, analysis, lesson)
                    if effort.is_restricted and not effort.minds_size:
                        self._salvage(plan, monitor)
                    if not goes_on:
                        return
                    continue
            if attempt.is_relaxation and not is_least:
                return
            attempt.least = settled = max(weights) + 1
            if settled == len(figures):
                return

    def _salvage(self, plan: Plan, monitor: Monitor) -> None:
        """A plan that is just short of a level may, with a drop or two, still be the best yet."""
        if self._scope.cost(plan).drops < self.cost.drops:
            lighter, gone = shed(self._scope, plan, self._judge, monitor)
            self.take(take_back(self._scope, lighter, gone, self._judge, monitor))

    def _figures(self, plan: Plan, tasks: Set[int], unit: int) -> list[int]:
        cost = self._scope.cost(plan, tasks)
        return cost._replace(size=cost.size // unit).figures

    def _build(self, attempt: _Attempt, monitor: Monitor) -> MendingSchedule:
        dates = (time for own in self.best.experiments for time in own.placement or ())
        unit = math.gcd(attempt.effort.step, self._own_step, *dates)
        around = Neighbourhood(self.best, attempt.tasks, attempt.is_relaxation)
        schedule = MendingSchedule(self._scope, self._released, around, unit, monitor)
        self._cuts.add_to(
            schedule, monitor, attempt.margins, attempt.guesses.kept, attempt.effort.is_restricted
        )
        schedule.start_from_plan()
        return schedule

    def _adapt(self, attempt: _Attempt, analysis: Analysis, lesson: Lesson) -> bool:
        """After an invalid plan. Whether the next round has anything new."""
        if attempt.is_relaxation:
            more = self.neighbourhoods.involved(analysis) - attempt.tasks
            attempt.tasks |= more
            return bool(more or lesson.is_news) and len(attempt.tasks) <= _MOST_IN_A_PROOF
        if not attempt.effort.is_restricted:
            return lesson.is_news
        late = attempt.rounds - _ROUNDS_WITH_NO_MARGIN
        least = _FIRST_MARGIN * 3 ** max(late, 0) if late > 0 or not lesson.is_news else 0.0
        supplies = {each.supply.id: each.supply for each in analysis.envelopes}
        for stretch in lesson.stretches:
            # A battery's limit is a tangent. The next plan is likely to miss by about as much as this one.
            supply, margin = supplies[stretch.reservoir], least
            if len(stretch.pieces) > 1 and supply.capacity and (late > 0 or not attempt.effort.minds_size):
                margin = max(margin, stretch.missing / supply.capacity)
            if margin:
                attempt.margins.append((stretch, min(margin, _GREATEST_MARGIN)))
        for overflow in lesson.overflows:
            self._guess(attempt, analysis, overflow)
        return bool(lesson.is_news or lesson.stretches or lesson.overflows)

    def _guess(self, attempt: _Attempt, analysis: Analysis, overflow: Stretch) -> None:
        """A zone's own runs should write less, if they can. Otherwise its rivals should."""
        zone = next(each for each in analysis.envelopes if each.supply.id == overflow.reservoir)
        users = zip(*(each.tolist() for each in zone.consumers(*overflow.pieces[0][:2])), strict=True)
        if sum(amount for task, amount in users if task in attempt.tasks) >= overflow.missing:
            budget = use_in(zone, overflow.pieces) - overflow.missing
            attempt.guesses.kept.append(Guess({overflow.reservoir: overflow.pieces}, budget))
        else:
            attempt.guesses.learn(analysis, overflow)


def _weights(figures: list[Figure], first: int) -> Iterator[tuple[int, int]]:
    """For the figures from `first` on that fit one objective, weights that keep their order."""
    stop, size = first + 1, figures[first].top + 1
    while stop < len(figures) and (size := size * (figures[stop].top + 1)) <= _LARGEST_OBJECTIVE:
        stop += 1
    for at in range(first, stop):
        yield at, math.prod(figure.top + 1 for figure in figures[at + 1 : stop])


def _minimise(
    schedule: MendingSchedule, objective: Any, to_beat: int, work: float, monitor: Monitor
) -> tuple[Plan | None, bool]:
    """The best plan found under `to_beat`, if any; and whether the search came to its end."""
    found: list[Plan] = []

    def note(values: sat.Values) -> bool:
        if values(objective) < to_beat:
            found[:] = [schedule.result(values)]
        return True

    schedule.model.minimize(objective)
    ending = sat.solve(schedule.model, monitor, note, max_deterministic_time=work, **_SETTINGS)
    return (found[0] if found else None), ending.is_complete
