"""Completes a plan with CP-SAT. Each solution goes to the exact validator; one that fails adds a cut.

Plans come from a restricted model, on a coarse grid and with a margin on each cut. Proofs and bounds come
from a relaxed one, to the millisecond and with no margin, which every valid plan satisfies.
Only the restricted model has the guesses that keep memory zones from overflowing.

The plan's time grid only ever restricts. A plan off it is kept if it is better, or the only one found, and is
then brought onto the grid as far as it goes without loss.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Literal

from netlander.model.plan import Plan
from netlander.model.units import MINUTE
from netlander.planners import sat
from netlander.planners.completion.capacities import Cover, add_capacities, broken_covers
from netlander.planners.completion.crowding import rival_pairs, workers_for
from netlander.planners.completion.first_fit import first_fit
from netlander.planners.completion.goal import (
    Goal,
    earn_at_least,
    end_early,
    evident_bound,
    keep_most,
    match,
    worth,
)
from netlander.planners.completion.levels import Levels
from netlander.planners.completion.limit_budget import LimitBudget
from netlander.planners.completion.options import Objective
from netlander.planners.completion.schedule import Schedule, grid_of
from netlander.planners.completion.time_grid import keep_to_grid, off_grid, snapped
from netlander.planners.completion.transitions import Transition
from netlander.planners.completion.zone_guesses import ZoneGuesses
from netlander.planners.monitor import Monitor, OutOfTime
from netlander.planners.stretches import is_shared, shortfalls, use_in
from netlander.workbench.analysis import Analysis
from netlander.workbench.engine import Engine

_FIRST_MARGIN, _SHARE_FOR_BOUND, _SHARE_FOR_OWN_GRID = 0.01, 0.15, 0.125
_SHARE_FOR_TIME_GRID, _SHARE_FOR_STRAYS, _MOST_FOR_STRAYS_S = 0.5, 0.1, 10.0
OnGrid = Literal["all", "most"]
LARGE_PLAN = 200  # From this many experiments, quick guesses and checks go before the solver.


class Search:
    """Solves, validates and adds cuts, until the result is proved or the time is up.

    No valid plan is worth more than `bound`. With `is_proved`, none beats `best`; or there is none.
    """

    def __init__(
        self,
        analysis: Analysis,
        objective: Objective,
        found: Callable[[Plan], object],
        validate: Callable[[Plan], Analysis] = lambda plan: Engine(plan).analysis,
        most_workers: int = sat.WORKERS,
        minds_grid: bool = True,
        least_hourly: Fraction | None = None,
    ) -> None:
        """Where only the existence of a plan matters, it need not mind the time grid.

        With `least_hourly` it seeks only plans whose runs earn that by their lengths, and proves nothing.
        """
        self._validate, self._most_workers, self._least_hourly = validate, most_workers, least_hourly
        self._grid = analysis.plan.time_grid if minds_grid else 1
        self._analysis, self._objective, self._found, plan = analysis, objective, found, analysis.plan
        self.best: Plan | None = None
        self.bound = evident_bound(analysis, objective)
        self._merits: tuple[Fraction, ...] = (Fraction(),)  # of the best plan
        self._stage, self._is_impossible = 0, False  # Which of the merits is being raised.
        self._budget = LimitBudget(analysis, objective == "priority")
        self._whole, self._stretches = self._budget.first_limits()
        self._margins = [_FIRST_MARGIN] * len(self._stretches)
        self._has_margins = True
        self._strays = 0  # the runs of the best plan that are off the time grid
        self._is_grid_searched = False
        self._covers: list[Cover] = []
        self._rejected: list[Plan] = []
        self._guesses = ZoneGuesses()
        self._transitions = [
            Transition(link, plan, analysis.problem.index)
            for link in plan.links_in_force
            if not (link.is_plain or link.otherwise)
        ]
        self._is_exact = not (analysis.problem.reservoirs or self._transitions)
        self._unit = grid_of(plan) if self._is_exact else math.gcd(grid_of(plan), MINUTE)
        self._dead_ends, self._pairs = 0, rival_pairs(analysis, objective == "priority")
        self._is_large = bool((analysis.is_floating | (objective == "priority")).sum() >= LARGE_PLAN)
        self.is_too_crowded = False  # for the solver to do more than propagate

    @property
    def is_proved(self) -> bool:
        return self._worth >= self.bound if self.best else self._is_impossible

    @property
    def _worth(self) -> Fraction:
        return self._merits[self._stage]

    def _merits_of(self, plan: Plan) -> tuple[Fraction, ...]:
        """What plans are compared by, the most important first."""
        return (worth(plan, self._objective),)

    def run(self, monitor: Monitor) -> None:
        spare = min(monitor.left * _SHARE_FOR_STRAYS, _MOST_FOR_STRAYS_S)
        self._search(monitor.part(monitor.left, lambda: self._strays > 0 and monitor.left < spare))
        if self._strays:
            monitor.tell("Moving runs onto the time grid")
            self._gather_strays(monitor.part(_MOST_FOR_STRAYS_S))

    def _search(self, monitor: Monitor) -> None:
        if self._is_large:
            self._guess(monitor.part(monitor.left / 2))
        if self._unit % self._grid and not self.is_proved:
            monitor.tell("Looking for a plan")
            self._try_time_grid(monitor.part(monitor.left * _SHARE_FOR_TIME_GRID))
        self._try_own_grid(monitor.part(monitor.left * _SHARE_FOR_OWN_GRID))
        needs_bound = not self._is_exact and self._objective != "feasible"
        plans = monitor.part(monitor.left * (1 - _SHARE_FOR_BOUND) if needs_bound else monitor.left)
        while monitor.left and not (self.is_proved or self.is_too_crowded):
            if plans.left:
                monitor.tell("Looking for a better plan" if self.best else "Looking for a plan")
                if not self._solve(plans, True) or self.is_proved or self._is_exact:
                    continue
                self._margins, self._dead_ends = [margin / 8 for margin in self._margins], self._dead_ends + 1
                self._unit = self._unit if self._dead_ends < 3 else 1
            monitor.tell("Looking for a proof")
            self._solve(
                monitor.part(max(monitor.left / 3, 1)) if plans.left else monitor, False, bool(plans.left)
            )

    def take(self, plan: Plan) -> bool:
        """Validate a plan: keep it if it is the best yet, or learn cuts if it fails. Whether it is valid."""
        analysis = self._validate(plan)
        if analysis.verdict != "valid":
            self._learn(analysis)
        else:
            self._keep(plan)
        return analysis.verdict == "valid"

    def _keep(self, plan: Plan) -> None:
        merits, strays = self._merits_of(plan), len(off_grid(self._analysis.plan, plan, self._grid))
        if (merits, -strays) > (self._merits, -self._strays) or self.best is None:
            self.best, self._merits, self._strays = plan, merits, strays
            self._found(plan)

    def _guess(self, monitor: Monitor, turns: Mapping[int, float] | None = None) -> None:
        grid = self._grid
        with suppress(OutOfTime):
            for step in (grid, 1) if grid_of(self._analysis.plan) % grid else (grid,):
                plan = first_fit(self._analysis, self._objective == "priority", monitor, step, turns)
                if plan and self._validate(plan).verdict == "valid":
                    self._keep(plan)
                if self.is_proved:
                    break

    def _try_time_grid(self, monitor: Monitor, must_match_best: bool = False) -> None:
        """Search with every run on the time grid: with margins, and then without."""
        has_margins = True
        while monitor.left and not (self._is_grid_searched or self.is_too_crowded):
            self._has_margins = has_margins and bool(self._stretches)
            if self._solve(monitor, True, on_grid="all", must_match_best=must_match_best):
                has_margins, self._is_grid_searched = False, not self._has_margins
            if self.best and not self._strays and (self.is_proved or must_match_best):
                break
        self._has_margins, self.is_too_crowded = True, False

    def _gather_strays(self, monitor: Monitor) -> None:
        """Bring the best plan onto the grid: by small moves, else all at once, else as far as it goes."""
        was_too_crowded = self.is_too_crowded
        self._snap(monitor.part(monitor.left / 3))
        if self._strays and not was_too_crowded:
            self._try_time_grid(monitor.part(monitor.left / 2), must_match_best=True)
            self._has_margins, part = False, monitor.part(monitor.left * 3 / 4)
            while self._strays and part.left and not self.is_too_crowded:
                if self._solve(part, True, on_grid="most", must_match_best=True):
                    break
            self._snap(monitor)
        self._has_margins, self.is_too_crowded = True, was_too_crowded

    def _snap(self, monitor: Monitor) -> None:
        assert self.best
        latest = int(-self._worth) if self._objective == "makespan" else None
        keeps_value = self._objective == "priority" or self._least_hourly is not None
        plan = snapped(self._analysis.plan, self.best, monitor, latest, keeps_value)
        if plan != self.best and self._validate(plan).verdict == "valid":
            self.best = None  # Whole seconds are a gain too, though the count of strays does not show it.
            self._keep(plan)

    def _try_own_grid(self, monitor: Monitor) -> None:
        """A plan written in round times may have a completion with nothing to spare, which margins miss."""
        if (grid := grid_of(self._analysis.plan)) <= self._unit:
            return
        unit, self._unit, self._has_margins = self._unit, grid, False
        monitor.tell("Looking for a plan")
        while monitor.left and not (self.best or self.is_too_crowded or self._solve(monitor, True)):
            pass
        self._unit, self._has_margins, self.is_too_crowded = unit, True, False

    def _learn(self, analysis: Analysis) -> None:
        """Add the cuts that an invalid plan breaks. If there is no new one, rule out its exact dates."""
        worst_first = sorted(shortfalls(analysis), key=lambda stretch: -stretch.missing)
        envelopes, stretches = {each.supply.id: each for each in analysis.envelopes}, []
        for stretch in self._budget.affordable(worst_first):
            own = envelopes[stretch.reservoir]
            if is_shared(own.supply) and use_in(own, stretch.pieces) <= stretch.budget:
                self._guesses.learn(analysis, stretch)
            else:
                stretches.append(stretch)
        covers = list(broken_covers(analysis.plan))
        is_news = any(stretch not in self._stretches for stretch in stretches)
        self._stretches += stretches
        self._margins += [_FIRST_MARGIN] * len(stretches)
        self._covers += covers
        is_news |= bool(self._guesses.kept) and self._is_large  # There, ruling out dates only costs time.
        if not (sum(each.learn(analysis.plan) for each in self._transitions) or is_news or covers):
            self._rejected.append(analysis.plan)

    def _build(self, monitor: Monitor, is_restricted: bool, unit: int) -> Schedule:
        schedule = Schedule(self._analysis, self._objective == "priority", unit, monitor)
        add_capacities(schedule, self._covers)
        levels = Levels(schedule, self._budget, monitor)
        for reservoir in self._whole:
            levels.add_whole(reservoir)
        for stretch, margin in zip(self._stretches, self._margins, strict=True):
            levels.add(stretch, margin if is_restricted and self._has_margins else 0.0)
        for guess in self._guesses.kept if is_restricted else ():
            levels.add_guess(guess)
        if self._least_hourly is not None:
            earn_at_least(schedule, self._least_hourly)
        for transition in self._transitions:
            monitor.check()
            transition.add_to(schedule, is_restricted)
        for plan in self._rejected:
            monitor.check()
            schedule.rule_out(plan)
        if self.best:
            schedule.hint(self.best)
        return schedule

    def _aim(self, schedule: Schedule) -> Goal | None:
        if self._objective == "priority":
            return keep_most(schedule, self._worth if self.best else None, self.bound)
        return end_early(schedule) if self._objective == "makespan" else None

    def _solve(
        self,
        monitor: Monitor,
        is_restricted: bool,
        stops_at_fault: bool = True,
        on_grid: OnGrid | None = None,
        must_match_best: bool = False,
    ) -> bool:
        """Whether the model was searched to its end. With `must_match_best`, no better plan is looked for."""
        plan, unit = self._analysis.plan, self._unit if is_restricted else 1
        if on_grid:
            unit = math.gcd(grid_of(plan), plan.time_grid) if on_grid == "all" else 1
        try:
            schedule = self._build(monitor, is_restricted, unit)
        except OutOfTime:
            return False
        has_guesses = is_restricted and bool(self._guesses.kept)
        goal = None if must_match_best else self._aim(schedule)
        if must_match_best and self.best:
            match(schedule, self.best, self._objective)
        if on_grid == "most":
            schedule.model.maximize(sum(keep_to_grid(schedule, is_optional=True)))
        elif on_grid:
            keep_to_grid(schedule, is_optional=False)
        workers = workers_for(self._pairs, len(schedule.model.proto.variables))
        self.is_too_crowded = not workers
        ending = sat.solve(
            schedule.model,
            monitor,
            lambda values: self.take(schedule.result(values)) or not stops_at_fault,
            num_workers=min(max(workers, 1), self._most_workers),
            stop_after_root_propagation=self.is_too_crowded,
        )
        if (self._is_exact and not on_grid) or not is_restricted:
            self._is_impossible = ending.is_complete and not ending.has_solution
            if goal and ending.has_solution:
                self.bound = min(self.bound, goal.most(ending.bound))
        if ending.is_complete and has_guesses and not (ending.has_solution and self.is_proved):
            self._guesses.drop_some()
            return False
        return ending.is_complete
