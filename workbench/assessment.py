"""Analyses a plan at some effort and diagnoses its conflicts, all within one time limit."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from netlander.model.errors import PlanError
from netlander.resources.balances.balances import Balances
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.findings.listing import Findings
from netlander.workbench.repair.budget import WORK_A_SECOND, work_of
from netlander.workbench.repair.diagnosis import Conflict, diagnose, doubted, is_worth_doubting
from netlander.workbench.repair.remedies import Remedies, Risk, remedies_for_report

EFFORTS = ("live", "deep")
DEFAULT_TIME_LIMIT_S = 10.0
# A conflict with no repair is little help, so a live diagnosis gets this long however short the limit.
_LEAST_FOR_DIAGNOSIS_S = 1.0


@dataclass(frozen=True)
class Assessment:
    """An analysis with its diagnosed conflicts, balances and findings: all that a report is made from.

    `is_over` tells whether the time limit has passed.
    """

    analysis: Analysis
    is_finished: bool
    conflicts: list[Conflict]
    balances: dict[str, dict[str, Balances]]
    findings: Findings
    remedies: dict[int, Remedies]  # by the index of a risk among the findings
    is_over: Callable[[], bool]


def assess(
    editor: Editor,
    effort: str = "live",
    time_limit: float | None = None,
    tell: Callable[[str], None] = lambda stage: None,
) -> Assessment:
    """Analyse the editor's plan at an effort, and diagnose its conflicts.

    At live effort with no `time_limit`, only the work budget limits the search. `tell` is told of each stage.
    """
    limit = checked_limit(effort, time_limit)
    is_deep, engine = effort == "deep" and limit > 0, editor.engine
    if is_deep and engine.analysis.verdict != "valid":
        from netlander.workbench.deep import stages

        tell("preparing the deep rules")
        stages.warm_up()
    deadline = time.monotonic() + limit
    tell("propagating")
    engine.forget_history()
    analysis = engine.analysis
    balances = {probe.id: engine.balances(index) for index, probe in enumerate(editor.plan.probes)}
    if is_deep and analysis.verdict in ("open", "safe"):
        analysis, conflicts = _go_deep(editor, deadline, tell)
    else:
        tell("looking for causes and repairs")
        latest = max(deadline, time.monotonic() + _LEAST_FOR_DIAGNOSIS_S)
        conflicts = list(diagnose(editor, analysis, is_over=lambda: time.monotonic() > latest))
        if is_deep and is_worth_doubting(editor, conflicts):
            tell("checking the repairs")
            with stages.time_limit(deadline - time.monotonic()) as stop:
                conflicts = doubted(editor, conflicts, stages.prover(stop, analysis))
    tell("writing the report")
    sheets = [(probe, sheet) for probe, own in balances.items() for sheet in own.values()]
    findings = Findings(analysis, sheets, conflicts=[conflict.finding for conflict in conflicts])
    is_decided = analysis.verdict in ("valid", "infeasible")
    is_finished = effort == "live" or is_decided or (is_deep and analysis.is_finished)
    last = deadline + _LEAST_FOR_DIAGNOSIS_S

    def is_over() -> bool:
        return time.monotonic() > last

    risks = {index: Risk(*dip) for index in findings.worst_first("risk") if (dip := findings.dip_of(index))}
    remedies = dict(
        zip(risks, remedies_for_report(editor, analysis, list(risks.values()), is_over), strict=True)
    )
    return Assessment(analysis, is_finished, conflicts, balances, findings, remedies, is_over)


def _go_deep(editor: Editor, deadline: float, tell: Callable[[str], None]) -> tuple[Analysis, list[Conflict]]:
    from netlander.workbench.deep import stages

    tell("running the deep rules")
    # Setting them up and winding them down each take one analysis, which cannot be interrupted.
    margin = work_of(editor.analysis) / WORK_A_SECOND
    seconds = deadline - time.monotonic() - margin
    with stages.time_limit(seconds if seconds > margin else 0) as stop:
        analysis = stages.deepen(editor.analysis, stop)
        tell("looking for causes and repairs")
        return analysis, list(
            diagnose(editor, analysis, stages.prover(stop, analysis), lambda: bool(stop[0]))
        )


def checked_limit(effort: str, time_limit: float | None) -> float:
    if effort not in EFFORTS:
        raise PlanError(f'effort should be "live" or "deep", not {effort!r}')
    if time_limit is None:
        return DEFAULT_TIME_LIMIT_S if effort == "deep" else math.inf
    if not isinstance(time_limit, int | float) or not time_limit >= 0:
        raise PlanError(f"the time limit should be a number of seconds, 0 or more, not {time_limit!r}")
    return time_limit
