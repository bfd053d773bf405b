"""The analysis as plain data, in seconds, bits and watt-hours."""

import math
from typing import Any

import numpy as np

from netlander.model.arrays import Floats
from netlander.model.editing.changes import changes_of
from netlander.model.task_bounds import ECT, EST, SHORTEST, task_at
from netlander.model.units import SECOND, seconds
from netlander.model.waivers import waivers_of
from netlander.resources.balances.balances import Balances
from netlander.resources.reservoirs.memory import MEMORY
from netlander.workbench.analysis import Analysis
from netlander.workbench.assessment import Assessment, assess
from netlander.workbench.editor import Editor
from netlander.workbench.findings.finding import Finding
from netlander.workbench.queries.candidates import fitting_candidates
from netlander.workbench.queries.delivery import Journey, ProbeDelivery, Spread, deliveries_of
from netlander.workbench.queries.holes import merged_holes
from netlander.workbench.queries.margins import lowest_margins
from netlander.workbench.queries.measurements import readings_in
from netlander.workbench.queries.teams import Account, team_accounts
from netlander.workbench.repair.diagnosis import Conflict
from netlander.workbench.repair.remedies import Remedies
from netlander.workbench.repair.repairs import Repair


def make_report(editor: Editor, effort: str = "live", time_limit: float | None = None) -> dict[str, Any]:
    return as_data(editor, assess(editor, effort, time_limit))


def as_data(editor: Editor, assessment: Assessment) -> dict[str, Any]:
    analysis, findings = assessment.analysis, assessment.findings
    plan, sheets = editor.plan, assessment.balances
    fits = dict(fitting_candidates(editor, assessment.is_over))
    return {
        "verdict": analysis.verdict,
        "waivers": [
            {"kind": each.kind, "ids": list(each.names), "reason": each.reason} for each in waivers_of(plan)
        ],
        "experiments": _experiments(analysis),
        "candidates": {
            experiment.id: {"fits": fits.get(task)}
            for task, experiment in enumerate(plan.experiments)
            if not experiment.selected
        },
        "teams": {each.team: _team(each) for each in team_accounts(analysis) if each.team},
        "findings": [
            *(_conflict(analysis, conflict) for conflict in assessment.conflicts),
            *(
                _risk(analysis, finding, assessment.remedies.get(index, Remedies()))
                for index, finding in enumerate(findings.of("risk"))
            ),
            *(_finding(analysis, f) for f in (*findings.of("advice"), *findings.of("adjustment"))),
        ],
        "orders": [
            [analysis.problem.name(task_at(point)) for point in arc[:2]] for arc in analysis.deduced_orders()
        ],
        "finished": assessment.is_finished,
        "more_conflicts": analysis.has_more_conflicts,
        "budget_ran_out": any(conflict.is_cut_short for conflict in assessment.conflicts),
        "risk_budget_ran_out": any(each.is_cut_short for each in assessment.remedies.values()),
        "probes": {
            probe.id: {
                "verdict": verdict,
                **_levels(analysis, probe.id),
                **_delivery(deliveries_of(analysis.plan).of_probe(probe.id)),
                "balances": {key: _balances(sheet) for key, sheet in sheets[probe.id].items()},
            }
            for probe, verdict in zip(plan.probes, analysis.probe_verdicts, strict=True)
        },
    }


def _levels(analysis: Analysis, probe: str) -> dict[str, Any]:
    """The curves of a probe's reservoirs, with those of zones apart, and the margins of each kind."""
    found: dict[str, Any] = {}
    for key, envelope in analysis.envelopes_of(probe).items():
        supply = envelope.supply
        high, low = (
            curve_points(supply.levels(rows)) for rows in (envelope.optimistic, envelope.pessimistic)
        )
        curves = {"optimistic": high, "pessimistic": low}
        if supply.id.kind == MEMORY.key and supply.id.name:
            found.setdefault("zones", {})[supply.id.name] = curves
        else:
            found[key] = curves
    return found | {
        "margins": lowest_margins(analysis, probe),
        "measurements": _measurements(analysis, probe),
    }


def _measurements(analysis: Analysis, probe: str) -> list[dict[str, Any]]:
    return [
        {
            "time": seconds(each.time),
            "of": each.supply.id.key,
            "measured": each.measured,
            "predicted": [each.best, each.worst],
            "difference": each.difference,
        }
        for each in readings_in(analysis.envelopes_of(probe).values())
    ]


def _experiments(analysis: Analysis) -> dict[str, dict[str, Any]]:
    found, (holes, has_more) = {}, merged_holes(analysis, np.flatnonzero(analysis.problem.is_floating))
    for task, bounds in enumerate(analysis.task_bounds.tolist()):
        if analysis.problem.is_selected[task]:
            columns = (("start", EST), ("end", ECT), ("duration", SHORTEST))
            entry: dict[str, Any] = {
                name: [seconds(bounds[column]), seconds(bounds[column + 1])] for name, column in columns
            }
            if task in holes:
                entry["holes"] = [[seconds(after), seconds(before)] for after, before in holes[task]]
            if task in has_more:
                entry["more_holes"] = True
            if task in analysis.problem.mode_choice:
                entry["modes"] = [option.mode.id for option in analysis.possible_options(task)]
            entry |= _journey(deliveries_of(analysis.plan).journey(analysis.plan.experiments[task]))
            found[analysis.problem.name(task)] = entry
    return found


def _team(account: Account) -> dict[str, Any]:
    def amounts(rows: list[list[float]]) -> dict[str, list[float]]:
        _, time, energy, data = rows
        return {"time_s": [seconds(round(each)) for each in time], "energy_wh": energy, "data_bit": data}

    counts = {"requested": round(account.asked[0][0]), "selected": round(account.got[0][0])}
    return counts | amounts(account.got) | {"asked": amounts(account.asked), "share": account.share}


def _journey(journey: Journey | None) -> dict[str, Any]:
    times = {"leaves_probe": journey.leaves, "on_earth": journey.on_earth} if journey else {}
    known = {key: seconds(time) for key, time in times.items() if time is not None}
    return {"leaves_probe": None, "on_earth": None} | known


def _delivery(own: ProbeDelivery | None) -> dict[str, Any]:
    def lengths(spread: Spread | None) -> dict[str, float] | None:
        if spread is None:
            return None
        return {"runs": spread.runs, "median": seconds(spread.median), "longest": seconds(spread.longest)}

    if own is None:
        return {}
    amounts = {"on_board_bit": own.on_board_bit, "on_orbiters_bit": own.on_orbiters_bit}
    counts = {"runs": own.runs, "floating": own.floating}
    return {"delivery": amounts | counts | {"to_earth": lengths(own.to_earth), "loop": lengths(own.loop)}}


def _conflict(analysis: Analysis, conflict: Conflict) -> dict[str, Any]:
    frozen = conflict.why_no_repair(analysis.plan)
    return _finding(analysis, conflict.finding) | {
        **({"why_no_repair": frozen} if frozen else {}),
        "experiments": list(conflict.core.requests),
        "placements": list(conflict.core.placements),
        "constraints": list(conflict.core.links),
        "irreducible": conflict.core.is_irreducible,
        "budget_ran_out": conflict.is_cut_short,
        "repairs": [_repair(analysis, repair) for repair in conflict.repairs],
    }


def _risk(analysis: Analysis, finding: Finding, remedies: Remedies) -> dict[str, Any]:
    return _finding(analysis, finding) | {
        "budget_ran_out": remedies.is_cut_short,
        "repairs": [_repair(analysis, repair) for repair in remedies.repairs],
    }


def _repair(analysis: Analysis, repair: Repair) -> dict[str, Any]:
    margins: dict[str, dict[str, list[float]]] = {}
    for reservoir, best, worst in repair.margins:
        margins.setdefault(reservoir.probe, {})[reservoir.key] = [best, worst]
    return {
        "kind": repair.kind,
        "message": repair.message,
        "amount": None if repair.amount is None else seconds(repair.amount),
        "other_conflicts_remain": repair.others_remain,
        "margins": margins,
        "changes": changes_of(repair.edit, analysis.plan),
    }


def _finding(analysis: Analysis, finding: Finding) -> dict[str, Any]:
    causes, (start, end) = finding.causes(), finding.interval
    return {
        "kind": finding.kind,
        "severity": finding.severity,
        "message": finding.message,
        "experiments": [analysis.problem.name(task) for task in sorted(causes.tasks)],
        "constraints": [analysis.problem.links[lag].id for lag in sorted(causes.lags)],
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
