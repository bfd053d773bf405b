"""The limits that invalid mendings have shown. Every valid plan keeps them, so they are kept for good."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from netlander.model.plan import Experiment
from netlander.planners.completion.capacities import Cover, add_capacities, broken_covers
from netlander.planners.completion.limit_budget import LimitBudget
from netlander.planners.completion.transitions import Transition
from netlander.planners.completion.zone_guesses import Guess
from netlander.planners.mending.model import MendingLevels, MendingSchedule
from netlander.planners.monitor import Monitor
from netlander.planners.stretches import Stretch, is_shared, shortfalls, use_in
from netlander.workbench.analysis import Analysis

_MOST_IN_AN_OVERDRAFT = 30


class Overdraft(NamedTuple):
    """Runs that together empty a reservoir by `until`. One must go, change mode, or give up some time."""

    runs: tuple[Experiment, ...]
    until: int


class Lesson(NamedTuple):
    """What one plan showed: the limits that it broke, and the overflows of zones that broke none."""

    stretches: list[Stretch]
    overflows: list[Stretch]
    is_news: bool


class Cuts:
    def __init__(self, released: Analysis) -> None:
        plan, self._budget = released.plan, LimitBudget(released, True)
        self._whole, self._stretches = self._budget.first_limits()
        self._covers: list[Cover] = []
        self._overdrafts: list[Overdraft] = []
        self._transitions = [
            Transition(link, plan, released.problem.index)
            for link in plan.links_in_force
            if not (link.is_plain or link.otherwise)
        ]

    def learn(self, analysis: Analysis) -> Lesson:
        """From a plan in which nothing floats."""
        envelopes, stretches, overflows = {each.supply.id: each for each in analysis.envelopes}, [], []
        is_news = False
        for found in shortfalls(analysis):
            own, stretch = envelopes[found.reservoir], found._replace(missing=0.0)
            if is_shared(own.supply) and use_in(own, found.pieces) <= found.budget:
                overflows.append(found)
                is_news |= self._note_overdraft(analysis, found)
                continue
            stretches.append(found)
            if stretch in self._stretches:  # It was broken by less than the model's rounding.
                is_news |= self._note_overdraft(analysis, found)
            else:
                self._stretches.append(stretch)
                is_news = True
        covers = list(broken_covers(analysis.plan)) if analysis.tasks_in_conflict else []
        covers = [cover for cover in covers if cover not in self._covers]
        self._covers += covers
        is_news |= bool(sum(each.learn(analysis.plan) for each in self._transitions) or covers)
        return Lesson(stretches, overflows, is_news)

    def add_to(
        self,
        schedule: MendingSchedule,
        monitor: Monitor,
        margins: Sequence[tuple[Stretch, float]],
        guesses: Sequence[Guess],
        is_restricted: bool,
    ) -> None:
        """Those that the free jobs can meet. Margins, guesses and restriction may cut off valid plans."""
        add_capacities(schedule, self._covers)
        levels, reach = MendingLevels(schedule, self._budget, monitor), defaultdict(list)
        for job in schedule.free_jobs:
            reach[job.experiment.probe].append((job.bounds[0], job.bounds[3]))
        for reservoir in self._whole:
            if reservoir.probe in reach:
                levels.add_whole(reservoir)
        for stretch, margin in (*((each, 0.0) for each in self._stretches), *margins):
            spans = reach.get(stretch.reservoir.probe, ())
            if any(a < end and start < b for start, end, _ in stretch.pieces for a, b in spans):
                levels.add(stretch, margin)
        for guess in guesses:
            levels.add_guess(guess)
        for transition in self._transitions:
            if not transition.link.experiments.isdisjoint(schedule.free):
                transition.add_to(schedule, is_restricted)
        for overdraft in self._overdrafts:
            _rule_out(schedule, overdraft)

    def _note_overdraft(self, analysis: Analysis, stretch: Stretch) -> bool:
        """Using more never helps a level. Among many runs, so weak a cut would only cost time."""
        own = stretch.reservoir
        kin = [
            e for e in analysis.envelopes if (e.supply.id.probe, e.supply.id.kind) == (own.probe, own.kind)
        ]
        until = max((end for _, end, _ in stretch.pieces), default=analysis.plan.horizon) + 1
        tasks = sorted({task for envelope in kin for task in envelope.consumers(0, until)[0].tolist()})
        overdraft = Overdraft(tuple(analysis.plan.experiments[task] for task in tasks), until)
        is_news = len(tasks) <= _MOST_IN_AN_OVERDRAFT and overdraft not in self._overdrafts
        self._overdrafts += [overdraft] * is_news
        return is_news


def _rule_out(schedule: MendingSchedule, overdraft: Overdraft) -> None:
    model, ways_out = schedule.model, []
    if any(own.id not in schedule.jobs for own in overdraft.runs):
        return
    for own in overdraft.runs:
        job, (start, end) = schedule.jobs[own.id], own.placement or (0, 0)
        in_mode = sum(run.is_taken for run in job.runs if run.mode.id == own.mode)
        for way in (
            in_mode == 0,
            job.start * schedule.unit > start,
            job.end * schedule.unit < min(end, overdraft.until),
        ):
            if way is True:
                return
            if way is not False:
                ways_out.append(model.new_bool_var(""))
                schedule.require(way, ways_out[-1])
    model.add_bool_or(ways_out)
