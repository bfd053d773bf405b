"""Each conflict with its irreducible cause and its repairs, and whether each candidate would fit."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from netlander.model.edits import Edit
from netlander.propagation.store import ECT, EST
from netlander.workbench.analysis import Analysis
from netlander.workbench.cores import Core, Prover, find_core
from netlander.workbench.editor import Editor
from netlander.workbench.finding import Finding
from netlander.workbench.findings import Findings
from netlander.workbench.grounds import Causes
from netlander.workbench.repairs import Mender, Repair
from netlander.workbench.signatures import Signature, signatures
from netlander.workbench.trail import Trail

# A try costs as much as the plan is large. Counting them, unlike timing them, keeps a report repeatable.
_TASKS_TRIED, _LEAST_TRIES = 3_000_000, 300
_MOST_FOR_DOUBT = 200


@dataclass(frozen=True)
class Conflict:
    finding: Finding
    core: Core
    repairs: list[Repair]


class _Budget:
    def __init__(self, tasks: int, is_over: Callable[[], bool]) -> None:
        self.tries, self.is_over = max(_TASKS_TRIED // max(tasks, 300), _LEAST_TRIES), is_over

    def allows(self) -> bool:
        return self.tries > 0 and not self.is_over()


def live_prover(analysis: Analysis) -> Analysis:
    return analysis


def diagnose(
    editor: Editor,
    analysis: Analysis,
    prove: Prover = live_prover,
    is_over: Callable[[], bool] = lambda: False,
) -> Iterator[Conflict]:
    """Conflicts with the same irreducible cause are given once. `analysis` is of the editor's plan."""
    known, budget = signatures(analysis), _Budget(len(analysis.boxes), is_over)
    found: dict[object, tuple[Finding, Core, Signature]] = {}
    for finding, signature in zip(Findings(analysis).of("conflict"), known, strict=True):
        core, alone = find_core(analysis, finding, (lambda _: None) if is_over() else prove)
        if alone is None and prove is live_prover and not is_over():
            # The envelopes can need more of the plan to find a conflict than the conflict needs.
            everything = Causes(
                set(np.flatnonzero(analysis.problem.is_selected).tolist()),
                {analysis.problem.gap_index[link.id] for link in analysis.plan.constraints},
                set(range(len(analysis.envelopes))),
            )
            core, alone = find_core(analysis, replace(finding, trace=partial(copy, everything)), prove)
        is_level = signature.kind == "level"
        if alone and not is_level and set(core.requests) != set(map(analysis.problem.name, finding.tasks)):
            finding, signature = _restate(alone, analysis)
            if signature.kind == "level" and any(
                o.kind == "level" and o.reservoirs == signature.reservoirs for o in known
            ):
                continue
        key = signature if is_level else (core.requests, core.links)
        found.setdefault(key, (replace(finding, trace=None), core, signature))
    for finding, core, own in found.values():
        yield Conflict(finding, core, _repairs(editor, analysis, prove, budget, finding, core, own, known))


def is_worth_doubting(editor: Editor, conflicts: list[Conflict]) -> bool:
    claims = (not repair.others_remain for conflict in conflicts for repair in conflict.repairs)
    return len(editor.plan.experiments) <= _MOST_FOR_DOUBT and any(claims)


def doubted(editor: Editor, conflicts: list[Conflict], prove: Prover) -> list[Conflict]:
    """The least that satisfies the live rules is often too little for the deep ones."""

    def checked(repair: Repair) -> Repair:
        result = None if repair.others_remain else prove(editor.try_out(repair.edit))
        return replace(repair, others_remain=True) if result and result.is_infeasible else repair

    def ranked(conflict: Conflict) -> Conflict:
        repairs = sorted(map(checked, conflict.repairs), key=lambda repair: repair.others_remain)
        return conflict if repairs == conflict.repairs else replace(conflict, repairs=repairs)

    return list(map(ranked, conflicts))


def _restate(alone: Analysis, whole: Analysis) -> tuple[Finding, Signature]:
    """The conflict that a smaller core has, in the numbering of the whole plan."""
    finding, signature = Findings(alone).get("conflict", 0), signatures(alone)[0]
    task = [whole.problem.index[name] for name in alone.problem.index]
    gaps = tuple(whole.problem.gap_index[alone.problem.links[gap].id] for gap in finding.gaps)
    keys = [(reservoir.probe, reservoir.supply.kind) for reservoir in whole.problem.reservoirs]
    reservoirs = (alone.problem.reservoirs[index] for index in signature.reservoirs)
    return replace(
        finding, tasks=tuple(task[own] for own in finding.tasks), gaps=gaps, trail=Trail()
    ), Signature(
        signature.kind,
        frozenset(task[own] for own in signature.tasks),
        frozenset(keys.index((reservoir.probe, reservoir.supply.kind)) for reservoir in reservoirs),
        signature.interval,
    )


def _repairs(
    editor: Editor,
    analysis: Analysis,
    prove: Prover,
    budget: _Budget,
    finding: Finding,
    core: Core,
    own: Signature,
    known: list[Signature],
) -> list[Repair]:
    problem = analysis.problem
    needed, others = frozenset(problem.index[name] for name in core.requests), set(known) - {own}

    def judge(edit: Edit, may_harm: bool) -> bool | None:
        budget.tries -= 1
        if budget.is_over() or (result := prove(editor.try_out(edit))) is None:
            return None
        # A search that was cut short says little about an edit that gives up next to nothing.
        gives_up = (
            new.state != analysis.plan.experiments[task].state for task, new in edit.experiments.items()
        )
        if not (result.is_finished or result.is_infeasible or any(gives_up)):
            return None
        probes = {experiment.probe for experiment in edit.experiments.values()}
        for left in (after := signatures(result)):
            if left.is_like(own):
                return None
            touches = left.tasks & edit.experiments.keys() or any(
                problem.reservoirs[i].probe in probes for i in left.reservoirs
            )
            if not any(map(left.is_like, others)) and (
                (needed and left.tasks >= needed) or (may_harm and touches)
            ):
                return None
        return bool(after)

    tasks = list(
        dict.fromkeys(
            (*(task for task in finding.tasks if task in needed or own.kind == "level"), *sorted(needed))
        )
    )
    links = [link for link in analysis.plan.constraints if link.id in core.links]
    return Mender(editor, analysis, judge, _missing_time(analysis, finding, own)).repairs(
        tasks, links, budget.allows
    )


def _missing_time(analysis: Analysis, finding: Finding, signature: Signature) -> int:
    if signature.kind in ("window", "duration"):
        (task,) = signature.tasks
        (opens, closes), (shortest, longest) = analysis.problem.window(task), analysis.problem.durations(task)
        start, end = analysis.boxes[task, [EST, ECT]].tolist()
        return int(max(opens - start, end - closes, end - start - longest, shortest - (closes - opens), 0))
    return finding.missing_time


def fitting_candidates(editor: Editor) -> Iterator[tuple[int, bool]]:
    """For each request that is not selected: whether selecting it would show no new conflict."""
    known = signatures(editor.analysis)
    for task in np.flatnonzero(~editor.analysis.problem.is_selected).tolist():
        after = editor.try_out(Edit({task: replace(editor.plan.experiments[task], selected=True)}))
        is_in = any(task in e.consumers(s.since, s.deepest)[0] for e in after.envelopes for s in e.shortfalls)
        yield task, not is_in and all(any(map(left.is_like, known)) for left in signatures(after))
