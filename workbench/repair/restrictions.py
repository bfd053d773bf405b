"""The ways in which one floating request can be held back, so that it may take less in a stretch at risk."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.editing.requests import twins
from netlander.model.plan import Experiment
from netlander.model.task_bounds import ECT, EST, LCT, LONGEST, LST, SHORTEST
from netlander.model.times.grid import ceil_to, floor_to, nearest_within
from netlander.model.units import MINUTE, format_duration
from netlander.model.wording import listed
from netlander.resources.envelope.envelope import Shortfall
from netlander.resources.overlaps import greatest_overlap, least_overlap
from netlander.resources.reservoirs.supply import Supply
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.holes import merged_holes

# From the one that is likeliest to work to the one that leaves the most freedom.
KINDS = ("place", "limit", "tighten")
_VERBS = {"place": "Place", "limit": "Limit", "tighten": "Let"}
_MOST_RANKED = 64


class Restriction(NamedTuple):
    """New records for a request and its twins, with words that follow the verb of their kind.

    One that cuts a window or a duration takes a value from `origin` by `amount`, in the direction of `sign`;
    `by_amount` gives it for any other amount.
    """

    experiments: dict[int, Experiment]
    words: str
    amount: int = 0
    origin: int = 0
    sign: int = 1
    by_amount: "Callable[[int], Restriction] | None" = None


def describe(kind: str, steps: Sequence[Restriction]) -> str:
    return f"{_VERBS[kind]} {listed([step.words for step in steps], len(steps))}"


class Restrictions:
    """For the users of one reservoir of the plan of `analysis`.

    The methods take a later analysis, in which other requests may have been restricted.
    """

    def __init__(self, analysis: Analysis, reservoir: int) -> None:
        self._analysis, self._plan, self._reservoir = analysis, analysis.plan, reservoir

    def fewest_needed(self, dip: Shortfall) -> int:
        """How many floating requests it takes to use as much as may be missing."""
        tasks, amounts = self._analysis.envelopes[self._reservoir].consumers(dip.since, dip.deepest, False)
        return 1 + int(
            amounts[self._analysis.is_floating[tasks]].cumsum().searchsorted(dip.missing * (1 - 1e-9))
        )

    def largest_users(self, kind: str, now: Analysis, dip: Shortfall) -> list[int]:
        """The floating ones, by how much a restriction of this kind could save."""
        envelope = now.envelopes[self._reservoir]
        tasks, most = envelope.consumers(dip.since, dip.deepest, False)
        tasks, most = tasks[now.is_floating[tasks]], most[now.is_floating[tasks]]
        bounds = now.task_bounds[tasks]
        # Equal savings go by the whole use: at the right time, a run costs a battery less.
        order = np.lexsort((-most, -most * _share_saved(kind, bounds, dip)))
        if kind == "limit":
            order = order[bounds[order, LONGEST] > bounds[order, SHORTEST]]
        elif kind == "tighten":
            order = order[bounds[order, LST] > bounds[order, EST]]
        found: list[int] = tasks[order[:_MOST_RANKED]].tolist()
        return found

    def of(self, kind: str, now: Analysis, task: int, dip: Shortfall) -> list[Restriction]:
        """The strongest restrictions of a kind that a task's bounds allow, the likeliest first."""
        make = {"place": self._placements, "limit": self._limits, "tighten": self._windows}[kind]
        return list(make(now, task, dip))

    def _changed(self, task: int, change: Callable[[Experiment], Experiment]) -> dict[int, Experiment]:
        return {each: change(self._plan.experiments[each]) for each in twins(self._plan, task)}

    def _name(self, task: int) -> str:
        others = len(twins(self._plan, task)) - 1
        name = self._plan.experiments[task].id
        return f"{name} (with {'its twin' if others == 1 else 'its twins'})" if others else name

    def _least_length(self, now: Analysis, task: int) -> int:
        """A run of no length is no use."""
        shortest, longest = now.task_bounds[task, [SHORTEST, LONGEST]].tolist()
        least = shortest or min(longest, MINUTE)
        return nearest_within(least, least, longest, self._plan.time_grid)

    def _placements(self, now: Analysis, task: int, dip: Shortfall) -> Iterator[Restriction]:
        """Clear of the stretch on either side, or as nearly so as can be; or where the most flows in."""
        problem, bounds, length = self._analysis.problem, now.task_bounds[task], self._least_length(now, task)
        supply = now.envelopes[self._reservoir].supplies[1]
        option = min(self._analysis.possible_options(task), key=lambda each: supply.demand(each.mode))
        least, most = problem.option_durations(option)
        length, grid = min(max(length, least), most), self._plan.time_grid
        first, last = max(bounds[EST], bounds[ECT] - length), min(bounds[LST], bounds[LCT] - length)
        holes = merged_holes(self._analysis, np.array([task]))[0].get(task, [])
        edges = [int(first), *(time for hole in holes for time in hole), int(last)]
        spans = [(max(a, edges[0]), min(b, edges[-1])) for a, b in zip(edges[::2], edges[1::2], strict=True)]
        spans = [(a, b) for a, b in spans if ceil_to(a, grid) <= b] or [(a, b) for a, b in spans if a <= b]
        wishes = [ceil_to(int(np.ceil(dip.deepest)), grid), floor_to(int(dip.since) - length, grid)]
        if not supply.is_stepped:
            inflow = np.interp(times := np.linspace(first, last, 25) + length / 2, *_inflow(supply))
            wishes.append(int(times[inflow.argmax()] - length / 2))
        starts = (
            min((nearest_within(wish, a, b, grid) for a, b in spans), key=lambda start: abs(start - wish))
            for wish in (wishes if spans else ())
        )
        for start in dict.fromkeys(starts):
            dated = self._changed(task, partial(replace, start=start, end=start + length))
            words = (
                f"{self._name(task)} at {self._analysis.clock.format(start)} for {format_duration(length)}"
            )
            if option.mode.id != dated[task].mode:
                dated[task], words = (
                    dated[task].in_mode(option.mode.id),
                    f"{words} in the mode {option.mode.id}",
                )
            yield Restriction(dated, words)

    def _limits(self, now: Analysis, task: int, dip: Shortfall) -> Iterator[Restriction]:
        """A request's own duration would override those of all its modes, so one with a choice has none."""
        shortest, longest = self._analysis.problem.durations(task)

        def limit(amount: int) -> Restriction:
            new = replace(self._plan.experiments[task], duration=(shortest, longest - amount))
            words = f"{new.id} to {format_duration(longest - amount)}"
            return Restriction({task: new}, words, amount, longest, -1, limit)

        least = self._least_length(now, task)
        if task not in self._analysis.problem.mode_choice and shortest <= least < longest:
            yield limit(longest - least)

    def _windows(self, now: Analysis, task: int, dip: Shortfall) -> Iterator[Restriction]:
        experiment, clock, grid = self._plan.experiments[task], self._analysis.clock, self._plan.time_grid
        (opens, closes), bounds = experiment.window, now.task_bounds[task].tolist()

        def open_later(amount: int) -> Restriction:
            new = replace(experiment, window=(opens + amount, closes))
            words = f"{new.id} start no earlier than {clock.format(opens + amount)}"
            return Restriction({task: new}, words, amount, opens, 1, open_later)

        def close_earlier(amount: int) -> Restriction:
            new = replace(experiment, window=(opens, closes - amount))
            words = f"{new.id} end by {clock.format(closes - amount)}"
            return Restriction({task: new}, words, amount, closes, -1, close_earlier)

        room = self._least_length(now, task)
        latest, earliest = min(bounds[LST], bounds[LCT] - room), max(bounds[ECT], bounds[EST] + room)
        start = min(ceil_to(int(np.ceil(dip.deepest)), grid), floor_to(latest, grid))
        end = max(floor_to(int(dip.since), grid), ceil_to(earliest, grid))
        if start > bounds[EST]:
            yield open_later(start - opens)
        if end < bounds[LCT]:
            yield close_earlier(closes - end)


def _inflow(supply: Supply) -> tuple[Floats, Floats]:
    return (supply.marks[:-1] + supply.marks[1:]) / 2, supply.inflow[:, :2].mean(axis=1)


def _share_saved(kind: str, bounds: Ints, dip: Shortfall) -> Floats:
    """Of each task's greatest use in the stretch."""
    most = np.maximum(greatest_overlap(bounds, dip.since, dip.deepest), 1)
    kept = (
        np.minimum(bounds[:, SHORTEST], most)
        if kind == "limit"
        else least_overlap(bounds, dip.since, dip.deepest)
    )
    share: Floats = 1 - kept / most
    return share
