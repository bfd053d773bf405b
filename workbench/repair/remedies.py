"""Finds the few placements, shorter durations or tighter windows that make a stretch at risk safe.

Each kind of remedy is built greedily, from the requests that could take the most from the reservoir. Every
step is tried on the engine, and those that turn out not to be needed are taken back.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.editing.edits import Edit
from netlander.resources.envelope.envelope import Shortfall
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.repair.budget import Budget, work_of
from netlander.workbench.repair.least_change import Scale
from netlander.workbench.repair.repairs import MarginLeft, Repair
from netlander.workbench.repair.restrictions import KINDS, Restriction, Restrictions, describe

CUT_SHORT = "The search for remedies ran out of its budget, having served the worst risks first."
MOST_CHANGED = 12  # requests in one remedy
_ALONE = 3  # This many of the largest users are each tried as a remedy by itself.
_MOST_USELESS = 4  # requests in a row that do not help, before a kind is given up
_WORK_FOR_A_REPORT, _WORK_TO_LOAD_A_TASK = 600_000, 40
_TRIES_A_REQUEST = 12  # about
_CURVE_ERROR = 0.002  # of the capacity


class Risk(NamedTuple):
    """A dip of one reservoir's pessimistic curve under 0."""

    reservoir: int
    dip: Shortfall

    def end(self, analysis: Analysis) -> float:
        """When the level is safe again."""
        envelope, deepest = analysis.envelopes[self.reservoir], self.dip.deepest
        times, levels = envelope.pessimistic.T
        is_safe = (times >= deepest) & (levels >= 0)
        later = (dip.empty for dip in envelope.risks if dip.deepest > deepest)
        return float(min([times[is_safe.argmax() if is_safe.any() else -1], *later]))


class Remedies(NamedTuple):
    """The best first. If it `is_cut_short`, the budget or the time ran out: there may be more."""

    repairs: Sequence[Repair] = ()
    is_cut_short: bool = False


class _State(NamedTuple):
    """Some restrictions, what follows from them, and what may then still be missing in the stretch."""

    steps: tuple[Restriction, ...]
    analysis: Analysis
    missing: float


def remedies_for_report(
    editor: Editor, analysis: Analysis, risks: Sequence[Risk], is_over: Callable[[], bool]
) -> list[Remedies]:
    """For risks that come worst first, within a budget that a report hardly notices."""
    budget = Budget(_WORK_FOR_A_REPORT - _WORK_TO_LOAD_A_TASK * len(analysis.task_bounds), is_over)
    if analysis.is_infeasible or budget.left <= 0:
        return [Remedies(is_cut_short=not analysis.is_infeasible)] * len(risks)
    searches = [_RemedySearch(editor, risk, risk.end(analysis), budget) for risk in risks]
    for kind in KINDS:  # Each risk gets the likeliest kind before any gets another.
        for search in searches:
            search.run(kind)
    return [search.remedies for search in searches]


def find_remedies(editor: Editor, risk: Risk, end: float, is_over: Callable[[], bool]) -> Remedies:
    """For one risk, which lasts until `end`, with the whole budget of a diagnosis."""
    search = _RemedySearch(editor, risk, end, Budget.for_plan(editor.analysis, is_over))
    for kind in KINDS:
        search.run(kind)
    return search.remedies


def can_be_made_safe(
    analysis: Analysis, reservoir: int, stretch: tuple[float, float], budget: Budget
) -> bool:
    """Whether placements are found that end each risk of a reservoir that meets a stretch of time."""
    risks = (Risk(reservoir, dip) for dip in analysis.envelopes[reservoir].risks if dip.empty <= stretch[1])
    ends = {risk: end for risk in risks if (end := risk.end(analysis)) >= stretch[0]}
    if not ends:
        return True
    budget.charge(2 * _WORK_TO_LOAD_A_TASK * len(analysis.task_bounds))
    editor = Editor(analysis.plan)
    return all(any(_RemedySearch(editor, *each, budget).safe_states("place")) for each in ends.items())


def _edit(steps: Sequence[Restriction]) -> Edit:
    return Edit({task: new for step in steps for task, new in step.experiments.items()})


class _RemedySearch:
    def __init__(self, editor: Editor, risk: Risk, end: float, budget: Budget) -> None:
        self._editor, self._risk, self._end, self._budget = editor, risk, end, budget
        self._restrictions = Restrictions(editor.analysis, risk.reservoir)
        self._work_of_a_try = work_of(editor.analysis)
        self._found, self._is_cut_short = list[Repair](), False

    @property
    def remedies(self) -> Remedies:
        """Those that change the fewest requests lead, and of those the ones that leave the most freedom."""

        def size(repair: Repair) -> tuple[int, bool, int]:
            return len(repair.edit.experiments), repair.kind == "place", repair.amount or 0

        return Remedies(sorted(self._found, key=size), self._is_cut_short)

    def run(self, kind: str) -> None:
        analysis, refusals = self._editor.analysis, self._budget.refusals
        if (
            analysis.is_infeasible
            or (count := self._restrictions.fewest_needed(self._risk.dip)) > MOST_CHANGED
        ):
            return
        # A search that the budget could not see through would only starve those of the lesser risks.
        is_affordable = self._budget.allows(_TRIES_A_REQUEST * count * self._work_of_a_try)
        for state in self.safe_states(kind) if is_affordable else ():
            self._keep(kind, self._loosened(self._pruned(state)))
        self._is_cut_short |= self._budget.refusals > refusals

    def safe_states(self, kind: str) -> Iterator[_State]:
        """Those that one request gives; or else one that several give."""
        start = _State((), self._editor.analysis, self._missing(self._editor.analysis))
        tasks = self._restrictions.largest_users(kind, start.analysis, self._dip(start.analysis))
        firsts = [self._best_step(kind, start, task) for task in tasks[:_ALONE]]
        if safe := [state for state in firsts if state.steps and not state.missing]:
            yield from safe
            return
        state, useless = min(firsts, key=lambda each: each.missing, default=start), 0
        tried = {task for task, first in zip(tasks, firsts, strict=False) if first is start or first is state}
        while state.missing and useless < _MOST_USELESS:
            # The largest savings come first, so later ones will not make up for a slow start.
            if (start.missing - state.missing) * MOST_CHANGED <= start.missing * len(state.steps) > 0:
                return
            tasks = self._restrictions.largest_users(kind, state.analysis, self._dip(state.analysis))
            task = next((each for each in tasks if each not in tried), None)
            if task is None or not self._budget.allows():
                return
            tried.add(task)
            before, state = state, self._best_step(kind, state, task)
            useless = useless + 1 if state is before else 0
        if state.steps and not state.missing:
            yield state

    def _best_step(self, kind: str, state: _State, task: int) -> _State:
        """The state itself if no restriction of the task lessens the risk."""
        best = state
        for step in self._restrictions.of(kind, state.analysis, task, self._dip(state.analysis)):
            if best.missing and (after := self._try((*state.steps, step))) and after.missing < best.missing:
                best = after
        return best

    def _pruned(self, state: _State) -> _State:
        for step in state.steps[:-1]:
            rest = self._try(tuple(each for each in state.steps if each is not step))
            state = rest if rest and not rest.missing else state
        return state

    def _loosened(self, state: _State) -> _State:
        """With its last window or duration cut no more than is needed."""
        *others, last = state.steps
        if not last.by_amount:
            return state
        safe, by_amount = {last.amount: state}, last.by_amount

        def works(amount: int) -> bool:
            if (after := self._try((*others, by_amount(amount)))) and not after.missing:
                safe[amount] = after
            return amount in safe

        return safe[Scale(last.origin, last.sign, self._editor.plan.time_grid).least(works, 0, last.amount)]

    def _try(self, steps: tuple[Restriction, ...]) -> _State | None:
        """None if they cause a conflict, or if the budget has ended."""
        if not self._budget.allows():
            return None
        after = self._editor.try_out(_edit(steps))
        self._budget.charge(work_of(after, len(steps)))
        return None if after.is_infeasible else _State(steps, after, self._missing(after))

    def _dips(self, analysis: Analysis) -> list[Shortfall]:
        """Those of an analysis that lie in the stretch."""
        start, end = self._risk.dip.empty, self._end
        return [
            dip
            for dip in analysis.envelopes[self._risk.reservoir].risks
            if (dip.deepest > start or dip.empty >= start) and (dip.empty < end or dip.deepest <= end)
        ]

    def _dip(self, analysis: Analysis) -> Shortfall:
        """The worst. With refills in steps, the level stays that low until the next one."""
        dip = max(self._dips(analysis), key=lambda dip: dip.missing, default=self._risk.dip)
        supply = analysis.envelopes[self._risk.reservoir].supply
        next_step = supply.marks.item(int(supply.marks[:-1].searchsorted(dip.deepest)))
        return dip._replace(deepest=next_step) if supply.is_stepped else dip

    def _missing(self, analysis: Analysis) -> float:
        if dips := self._dips(analysis):
            return max(dip.missing for dip in dips)
        # A risk that the deep rules have cut down may be the tail of a dip that the live rules see.
        envelope = analysis.envelopes[self._risk.reservoir]
        lowest = self._lowest(envelope.pessimistic) if envelope.risks else 0.0
        return -lowest if lowest < -_CURVE_ERROR * envelope.supply.capacity else 0.0

    def _lowest(self, curve: Floats) -> float:
        """In the stretch. Of a jump at its start, the level after it counts."""
        (times, levels), start, end = curve.T, self._risk.dip.empty, self._end
        inside = levels[(times > start) & (times <= end)].min(initial=math.inf)
        return float(min(inside, *np.interp([start, end], times, levels)))

    def _keep(self, kind: str, state: _State) -> None:
        envelope, edit = state.analysis.envelopes[self._risk.reservoir], _edit(state.steps)
        best, worst = (max(self._lowest(curve), 0.0) for curve in (envelope.optimistic, envelope.pessimistic))
        supply, amount = (
            envelope.supply,
            None if kind == "place" else max(each.amount for each in state.steps),
        )
        outcome = f"It leaves at least {supply.kind.format(worst)} of {supply.noun} there."
        if worst <= envelope.tolerance:
            outcome = f"At worst it uses up all the {supply.noun} there, and no more."
        margins = (MarginLeft(supply.id, max(best, worst), worst),)
        self._found.append(Repair(kind, describe(kind, state.steps), edit, amount, False, margins, outcome))
