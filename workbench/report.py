"""The analysis as plain data, in seconds, bits and watt-hours."""

import math
from typing import Any

import numpy as np

from netlander.model.changes import changes_of
from netlander.model.errors import PlanError
from netlander.model.units import SECOND, seconds
from netlander.propagation.jit import Floats
from netlander.resources.balances import Balances
from netlander.workbench.analysis import Analysis
from netlander.workbench.diagnosis import Conflict, diagnose, doubted, fitting_candidates, is_worth_doubting
from netlander.workbench.editor import Editor
from netlander.workbench.finding import Finding
from netlander.workbench.findings import Findings
from netlander.workbench.holes import merged_holes
from netlander.workbench.repairs import Repair

EFFORTS = ("live", "deep")
DEFAULT_TIME_LIMIT_S = 10.0


def make_report(editor: Editor, effort: str = "live", time_limit: float | None = None) -> dict[str, Any]:
    if effort not in EFFORTS:
        raise PlanError(f'effort should be "live" or "deep", not {effort!r}')
    limit = DEFAULT_TIME_LIMIT_S if time_limit is None else time_limit
    if not isinstance(limit, int | float) or not limit >= 0:
        raise PlanError(f"the time limit should be a number of seconds, 0 or more, not {time_limit!r}")
    engine, plan = editor.engine, editor.plan
    engine.forget_history()
    analysis = engine.analysis
    if effort == "deep" and analysis.verdict in ("open", "safe") and limit:
        from netlander.workbench import deep

        deep.warm_up()
        with deep.time_limit(limit) as stop:
            analysis = deep.deepen(analysis, stop)
            conflicts = list(diagnose(editor, analysis, deep.prover(stop, analysis), lambda: bool(stop[0])))
    else:
        conflicts = list(diagnose(editor, analysis))
        if effort == "deep" and limit and is_worth_doubting(editor, conflicts):
            from netlander.workbench import deep

            deep.warm_up()
            with deep.time_limit(limit) as stop:
                conflicts = doubted(editor, conflicts, deep.prover(stop, analysis))
    sheets = {probe.id: engine.balances(index) for index, probe in enumerate(plan.probes)}
    findings = Findings(analysis, [(probe, sheet) for probe, own in sheets.items() for sheet in own.values()])
    return {
        "verdict": analysis.verdict,
        "experiments": _experiments(analysis),
        "candidates": {
            plan.experiments[task].id: {"fits": fits} for task, fits in fitting_candidates(editor)
        },
        "findings": [
            *(_conflict(analysis, conflict) for conflict in conflicts),
            *(
                _finding(analysis, f)
                for severity in findings.counts
                if severity != "conflict"
                for f in findings.of(severity)
            ),
        ],
        "orders": [
            [analysis.problem.name(point >> 1) for point in arc[:2]] for arc in analysis.deduced_orders()
        ],
        "finished": effort == "live" or analysis.is_finished or analysis.verdict in ("valid", "infeasible"),
        "more_conflicts": analysis.network.has_more_failures,
        "probes": {
            probe.id: {
                "verdict": verdict,
                **{
                    kind: {
                        "optimistic": curve_points(envelope.optimistic),
                        "pessimistic": curve_points(envelope.pessimistic),
                    }
                    for kind, envelope in analysis.envelopes_of(probe.id).items()
                },
                "balances": {kind: _balances(sheet) for kind, sheet in sheets[probe.id].items()},
            }
            for probe, verdict in zip(plan.probes, analysis.probe_verdicts, strict=True)
        },
    }


def _experiments(analysis: Analysis) -> dict[str, dict[str, Any]]:
    found, holes = {}, merged_holes(analysis, np.flatnonzero(analysis.problem.is_floating))
    for task, box in enumerate(analysis.boxes.tolist()):
        if analysis.problem.is_selected[task]:
            columns = (("start", 0), ("end", 2), ("duration", 4))
            entry: dict[str, Any] = {
                name: [seconds(box[column]), seconds(box[column + 1])] for name, column in columns
            }
            if task in holes:
                entry["holes"] = [[seconds(after), seconds(before)] for after, before in holes[task]]
            if task in analysis.problem.mode_choice:
                entry["modes"] = [option.mode.id for option in analysis.possible_options(task)]
            found[analysis.problem.name(task)] = entry
    return found


def _conflict(analysis: Analysis, conflict: Conflict) -> dict[str, Any]:
    return _finding(analysis, conflict.finding) | {
        "experiments": list(conflict.core.requests),
        "placements": list(conflict.core.placements),
        "constraints": list(conflict.core.links),
        "irreducible": conflict.core.is_irreducible,
        "repairs": [_repair(analysis, repair) for repair in conflict.repairs],
    }


def _repair(analysis: Analysis, repair: Repair) -> dict[str, Any]:
    return {
        "kind": repair.kind,
        "message": repair.message,
        "amount": None if repair.amount is None else seconds(repair.amount),
        "other_conflicts_remain": repair.others_remain,
        "changes": changes_of(repair.edit, analysis.plan),
    }


def _finding(analysis: Analysis, finding: Finding) -> dict[str, Any]:
    causes, (start, end) = finding.causes(), finding.interval
    return {
        "kind": finding.kind,
        "severity": finding.severity,
        "message": finding.message,
        "experiments": [analysis.problem.name(task) for task in sorted(causes.tasks)],
        "constraints": [analysis.problem.links[gap].id for gap in sorted(causes.gaps)],
        "probe": finding.probe,
        "interval": [seconds(math.floor(start)), seconds(math.ceil(end))],
        "repairs": [],
    }


def curve_points(rows: Floats) -> list[list[float]]:
    points = np.column_stack((np.maximum.accumulate(rows[:, 0]) / SECOND, rows[:, 1]))
    is_new = np.concatenate(([True], np.diff(points, axis=0).any(axis=1)))
    curve: list[list[float]] = points[is_new].tolist()
    return curve


def _balances(sheet: Balances) -> list[dict[str, float]]:
    rows = zip(sheet.cuts, sheet.cuts[1:], sheet.optimistic.balance, sheet.pessimistic.balance, strict=False)
    return [
        {"start": seconds(start), "end": seconds(end), "optimistic": high, "pessimistic": low}
        for start, end, high, low in rows
    ]
