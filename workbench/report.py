"""The analysis as plain data, in seconds, bits and watt-hours."""

import math
import time
from typing import Any

import numpy as np

from netlander.model.errors import PlanError
from netlander.model.units import SECOND, seconds
from netlander.propagation.jit import Floats
from netlander.resources.balances import Balances
from netlander.workbench.analysis import Analysis
from netlander.workbench.engine import Engine
from netlander.workbench.finding import Finding
from netlander.workbench.findings import Findings
from netlander.workbench.shaving import shave

EFFORTS = ("live", "deep")
DEFAULT_TIME_LIMIT_S = 10.0


def make_report(engine: Engine, effort: str = "live", time_limit: float | None = None) -> dict[str, Any]:
    if effort not in EFFORTS:
        raise PlanError(f'effort should be "live" or "deep", not {effort!r}')
    limit = DEFAULT_TIME_LIMIT_S if time_limit is None else time_limit
    if not isinstance(limit, int | float) or not limit >= 0:
        raise PlanError(f"the time limit should be a number of seconds, 0 or more, not {time_limit!r}")
    if effort == "deep":
        engine = Engine(engine.plan)
        deadline = time.monotonic() + limit
        shave(engine.analysis, lambda: time.monotonic() >= deadline)
    else:
        engine.forget_history()
    analysis, plan = engine.analysis, engine.plan
    sheets = {probe.id: engine.balances(index) for index, probe in enumerate(plan.probes)}
    findings = Findings(analysis, [(probe, sheet) for probe, own in sheets.items() for sheet in own.values()])
    return {
        "verdict": analysis.verdict,
        "experiments": {
            experiment.id: {
                name: [seconds(box[column]), seconds(box[column + 1])]
                for name, column in (("start", 0), ("end", 2), ("duration", 4))
            }
            for experiment, box in zip(plan.experiments, analysis.boxes.tolist(), strict=True)
            if experiment.selected
        },
        "findings": [_finding(analysis, finding) for finding in findings],
        "more_conflicts": analysis.network.has_more_failures,
        "probes": {
            probe.id: {
                "verdict": analysis.probe_verdict(index),
                **{
                    kind: {
                        "optimistic": _curve(envelope.optimistic),
                        "pessimistic": _curve(envelope.pessimistic),
                    }
                    for kind, envelope in analysis.envelopes_of(probe.id).items()
                },
                "balances": {kind: _balances(sheet) for kind, sheet in sheets[probe.id].items()},
            }
            for index, probe in enumerate(plan.probes)
        },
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


def _curve(rows: Floats) -> list[list[float]]:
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
