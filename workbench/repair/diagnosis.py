"""Each conflict with its irreducible cause and its repairs, as far as a budget allows."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from netlander.model.editing.edits import Edit
from netlander.model.editing.sparing import frozen_in, with_reasons
from netlander.model.plan import Plan
from netlander.model.task_bounds import ECT, EST
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.explain.assumptions import Causes
from netlander.workbench.explain.explanation_path import ExplanationPath
from netlander.workbench.findings.conflict_keys import (
    ConflictKey,
    KnownConflicts,
    conflict_keys,
    of_shortfall,
)
from netlander.workbench.findings.families import Failures, Family, Shortfalls, families
from netlander.workbench.findings.finding import Finding
from netlander.workbench.repair import bulk_repairs
from netlander.workbench.repair.budget import Budget, work_of
from netlander.workbench.repair.bulk_edits import frozen_among
from netlander.workbench.repair.cores import Core, Prover, find_core, unreduced_core
from netlander.workbench.repair.remedies import can_be_made_safe
from netlander.workbench.repair.repairs import Attempt, Repair, ranked
from netlander.workbench.repair.search import RepairSearch, Suspects

CUT_SHORT = (
    "The search for causes and repairs ran out of its budget, having served the worst conflicts first."
)
_MOST_FOR_DOUBT = 200
# Causes may take this share of the budget. The worst conflict gets this many tries whatever they cost.
_SHARE_FOR_CAUSES, _LEAST_TRIES = 0.3, 3


@dataclass(frozen=True)
class Conflict:
    """A diagnosed finding, with its cause and its repairs.

    If it `is_cut_short`, the budget or the time ran out: there may be a smaller cause, or more repairs.
    """

    finding: Finding
    core: Core
    repairs: list[Repair]
    is_cut_short: bool = False
    keys: tuple[ConflictKey, ...] = ()  # of the conflicts that its finding stands for

    def why_no_repair(self, plan: Plan) -> str:
        """A sentence, if it has none and some of its runs are locked or have started."""
        if self.repairs:
            return ""
        names = {*self.core.requests, *self.core.placements}
        held = {task: why for task, why in frozen_in(plan).items() if plan.experiments[task].id in names}
        ways = (
            ("Unlock a run to have more repairs tried.", "is locked"),
            ("Mark a run that is over as done or failed, with its real dates.", "has started"),
        )
        advice = " ".join(words for words, why in ways if why in held.values())
        return f"No repair may move or deselect {with_reasons(plan, held)}. {advice}" if held else ""


@dataclass
class _Case:
    family: Family
    finding: Finding
    core: Core
    own: list[ConflictKey]
    is_cut_short: bool


def live_prover(analysis: Analysis) -> Analysis:
    return analysis


def diagnose(
    editor: Editor,
    analysis: Analysis,
    prove: Prover = live_prover,
    is_over: Callable[[], bool] = lambda: False,
) -> Iterator[Conflict]:
    """Diagnose each family of conflicts, the worst first. Those with the same irreducible cause are given
    once.

    `analysis` is of the editor's plan. Every conflict gets its quick repairs before any gets its slow ones.
    """
    if not analysis.is_infeasible:
        return
    budget, known = Budget.for_plan(analysis, is_over), KnownConflicts(conflict_keys(analysis))
    budget.left = max(budget.left, _LEAST_TRIES * work_of(analysis) / (1 - _SHARE_FOR_CAUSES))
    for_causes = budget.part(_SHARE_FOR_CAUSES * budget.left)
    cases = _find_causes(analysis, prove, for_causes)
    budget.settle(for_causes)
    searches = []
    for case in cases:
        refusals = budget.refusals
        searches.append(search := _repair_search(editor, analysis, prove, budget, case, known))
        if case.family.size == 1:
            search.give_up_each()
        if not search.repairs and budget.allows():
            search.try_out(bulk_repairs.propose(case.family, budget))
        case.is_cut_short |= budget.refusals > refusals
    for number, (case, search) in enumerate(zip(cases, searches, strict=True)):
        refusals, names = budget.refusals, set(case.core.links)
        if case.family.size > 1 and not (
            isinstance(case.family, Failures) and len(case.family.without_room) > 1
        ):
            search.give_up_each(1)  # The chief run may be the common cause.
        links = (
            [link for link in analysis.plan.links_in_force if link.id in names]
            if case.family.size == 1
            else []
        )
        share = max(budget.left, 1) / (len(cases) - number + 1) if case.family.size == 1 else 0
        search.find_least_changes(links, share)
        repairs = search.repairs
        if (
            prove is live_prover
            and case.own[0].kind == "level"
            and len(editor.plan.experiments) <= _MOST_FOR_DOUBT
        ):
            repairs = _with_room_for_the_floating(editor, case.own[0], repairs, budget)
        is_cut_short = case.is_cut_short or budget.refusals > refusals
        yield Conflict(case.finding, case.core, repairs, is_cut_short, tuple(case.own))


def _with_room_for_the_floating(
    editor: Editor, conflict: ConflictKey, repairs: list[Repair], budget: Budget
) -> list[Repair]:
    """Enlarge each least change until the floating users of the shortfall are seen to fit, if it can be.

    The least change only brings the level at best to 0, and those users may not all have their best at once.
    """
    (reservoir,) = conflict.reservoirs

    def fits(after: Analysis) -> bool:
        return not after.is_infeasible and can_be_made_safe(after, reservoir, conflict.interval, budget)

    def enlarged(repair: Repair) -> Repair:
        if repair.others_remain or not repair.going_further or not budget.allows():
            return repair
        return repair if fits(editor.try_out(repair.edit)) else repair.going_further(fits) or repair

    if not editor.analysis.is_floating.any():
        return repairs
    return ranked(map(enlarged, repairs), editor.plan, editor.last_edit)


def _find_causes(analysis: Analysis, prove: Prover, budget: Budget) -> list[_Case]:
    found: dict[object, _Case] = {}
    everyone = families(analysis)
    short = {family.reservoir for family in everyone if isinstance(family, Shortfalls)}
    for number, family in enumerate(everyone):
        finding, own = family.finding(), family.conflict_keys()
        if family.size > 1:
            found[number] = _Case(
                family, replace(finding, trace=None), unreduced_core(analysis, finding), own, False
            )
            continue
        # No conflict takes more than half of what is left, unless it is the last.
        part = budget.part(max(budget.left, 0) / (1 if family is everyone[-1] else 2))
        core, alone = _find_core(analysis, finding, prove, part)
        budget.settle(part)
        is_level = isinstance(family, Shortfalls)
        if alone and not is_level and set(core.requests) != set(map(analysis.problem.name, finding.tasks)):
            finding, conflict_key = _restate(alone, analysis)
            if conflict_key.kind == "level" and conflict_key.reservoirs <= short:
                continue
            own = [conflict_key, *own]  # A repair must end the conflict as it was first met, too.
        case = _Case(family, replace(finding, trace=None), core, own, part.refusals > 0)
        found.setdefault(number if is_level else (core.requests, core.links), case)
    return list(found.values())


def _find_core(
    analysis: Analysis, finding: Finding, prove: Prover, budget: Budget
) -> tuple[Core, Analysis | None]:
    core, alone = find_core(analysis, finding, prove, budget)
    if alone is None and prove is live_prover and not budget.refusals:
        # The envelopes can need more of the plan to find a conflict than the conflict needs.
        everything = Causes(
            set(np.flatnonzero(analysis.problem.is_selected).tolist()),
            {analysis.problem.lag_index[link.id] for link in analysis.plan.links_in_force},
            set(range(len(analysis.envelopes))),
        )
        return find_core(analysis, replace(finding, trace=partial(copy, everything)), prove, budget)
    return core, alone


def is_worth_doubting(editor: Editor, conflicts: list[Conflict]) -> bool:
    """Whether the plan is small enough for `doubted`, and some repair claims to leave no conflict."""
    claims = (not repair.others_remain for conflict in conflicts for repair in conflict.repairs)
    return len(editor.plan.experiments) <= _MOST_FOR_DOUBT and any(claims)


def doubted(editor: Editor, conflicts: list[Conflict], prove: Prover) -> list[Conflict]:
    """Check with the deep rules each repair that claims to leave no conflict.

    The least change that satisfies the live rules is often too little for the deep ones. It is then made
    larger; or, if that does not help, ranked down.
    """

    def holds(live: Analysis) -> bool:
        result = None if live.is_infeasible else prove(editor.try_out(Edit.between(editor.plan, live.plan)))
        return result is not None and not result.is_infeasible

    def checked(repair: Repair) -> Repair:
        result = None if repair.others_remain else prove(editor.try_out(repair.edit))
        if not result or not result.is_infeasible:
            return repair
        larger = repair.going_further(holds) if repair.going_further else None
        return larger or replace(repair, others_remain=True)

    return [
        replace(conflict, repairs=ranked(map(checked, conflict.repairs), editor.plan, editor.last_edit))
        for conflict in conflicts
    ]


def _restate(alone: Analysis, whole: Analysis) -> tuple[Finding, ConflictKey]:
    """The conflict that a smaller core has, in the numbering of the whole plan."""
    family = families(alone)[0]
    finding, conflict_key = family.finding(), family.conflict_keys()[0]
    task = [whole.problem.index[name] for name in alone.problem.index]
    lags = tuple(whole.problem.lag_index[alone.problem.links[lag].id] for lag in finding.lags)
    reservoirs = (alone.problem.reservoirs[index] for index in conflict_key.reservoirs)
    groups = {capacity: group for group, capacity in whole.problem.capacities.items()}
    capacity = None if conflict_key.group is None else alone.problem.capacities.get(conflict_key.group)
    restated = conflict_key._replace(
        tasks=frozenset(task[own] for own in conflict_key.tasks),
        reservoirs=frozenset(whole.problem.reservoir_index[reservoir.id] for reservoir in reservoirs),
        group=groups[capacity] if capacity else conflict_key.group,
    )
    return replace(
        finding, tasks=tuple(task[own] for own in finding.tasks), lags=lags, explanation=ExplanationPath()
    ), restated


def _repair_search(
    editor: Editor, analysis: Analysis, prove: Prover, budget: Budget, case: _Case, known: KnownConflicts
) -> RepairSearch:
    problem, own = analysis.problem, KnownConflicts(case.own)
    needed = frozenset(problem.index[name] for name in case.core.requests)

    reservoirs = sorted({index for key in case.own for index in key.reservoirs})
    is_small = len(analysis.plan.experiments) <= _MOST_FOR_DOUBT
    seeks_room, has_found_room = prove is not live_prover and is_small and bool(reservoirs), False

    def in_the_way(result: Analysis) -> Attempt:
        shortfalls = [
            (index, shortfall)
            for index, envelope in enumerate(result.envelopes)
            for shortfall in envelope.shortfalls
            if own.persist_in(key := of_shortfall(index, shortfall)) or not known.include(key)
        ]
        return Attempt(False, result, shortfalls)

    def has_room(live: Analysis) -> bool:
        """Whether dates are found for the floating users that end every risk of the reservoirs at fault."""
        return all(can_be_made_safe(live, index, (0, live.plan.horizon), budget) for index in reservoirs)

    def judge(edit: Edit, may_harm: bool) -> Attempt:
        nonlocal has_found_room
        if not budget.allows() or editor.refusal(edit.with_whole_groups(editor.plan)):
            return Attempt(False)
        live = editor.try_out(edit)
        # The next try must take this edit back too.
        budget.charge(work_of(live, 2 * len(edit.experiments)))
        gives_up = any(
            new.state != analysis.plan.experiments[task].state for task, new in edit.experiments.items()
        )
        # The deep rules are slow to find nothing. Where dates can be found, those judge the small edits.
        if seeks_room and not live.is_infeasible and has_room(live):
            result, has_found_room = live, True
        elif has_found_room and not (gives_up or live.is_infeasible):
            return Attempt(False, live)
        elif (proved := prove(live)) is None:
            return Attempt(False)
        else:
            result = proved
        # A search that was cut short says little about an edit that gives up next to nothing.
        if not (result.is_finished or result.is_infeasible or gives_up):
            return Attempt(False, result)
        probes = {experiment.probe for experiment in edit.experiments.values()}
        for left in conflict_keys(result):
            if own.persist_in(left):
                return in_the_way(result)
            if known.include(left):
                continue
            touches = any(task in edit.experiments for task in left.tasks) or any(
                problem.reservoirs[index].probe in probes for index in left.reservoirs
            )
            if (needed and left.tasks >= needed) or (may_harm and touches):
                return in_the_way(result)
        return Attempt(True, result)

    is_level = case.own[0].kind == "level"
    chief = (task for task in case.finding.tasks if task in needed or is_level)
    tasks = list(dict.fromkeys((*chief, *sorted(needed))))
    frozen = frozen_among(analysis, tasks) - set(analysis.faults)  # A window can still be widened.
    tasks = [task for task in tasks if task not in frozen or analysis.is_floating[task]]
    hint = _missing_time(analysis, case.finding, case.own[0])
    return RepairSearch(
        editor, analysis, judge, budget, Suspects(tasks, hint, reservoirs, in_the_way(analysis))
    )


def _missing_time(analysis: Analysis, finding: Finding, conflict_key: ConflictKey) -> int:
    if conflict_key.kind in ("window", "duration"):
        (task,) = conflict_key.tasks
        (opens, closes), (shortest, longest) = analysis.problem.window(task), analysis.problem.durations(task)
        start, end = analysis.task_bounds[task, [EST, ECT]].tolist()
        return int(max(opens - start, end - closes, end - start - longest, shortest - (closes - opens), 0))
    return finding.missing_time
