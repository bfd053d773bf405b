"""The report as text for a terminal."""

from collections import Counter
from typing import Any

from netlander.model.plan import Plan
from netlander.model.units import format_duration, printable
from netlander.workbench.level_findings import AMOUNT
from netlander.workbench.verdicts import MEANING

_HEADINGS = {
    "conflict": "Conflicts",
    "risk": "Risks",
    "adjustment": "Adjustments",
    "advice": "Advice from the interval balances (an approximation)",
}
_MOST_LISTED = 20


def summarise(plan: Plan, report: dict[str, Any]) -> str:
    states = Counter(experiment.state for experiment in plan.experiments)
    lines = [
        plan.name,
        f"Horizon {format_duration(plan.horizon)}. Experiments: {states['placed']} placed, "
        f"{states['floating']} floating, {states['candidate']} not selected.",
        f"Verdict: {report['verdict']}. {MEANING[report['verdict']]}",
        "",
    ]
    for name, probe in report["probes"].items():
        lows = (_lowest(kind, probe[kind]) for kind in AMOUNT if kind in probe)
        lines.append("; ".join((f"{name}: {probe['verdict']}", *lows)))
    for severity, heading in _HEADINGS.items():
        findings = [finding for finding in report["findings"] if finding["severity"] == severity]
        shown = findings if severity == "conflict" else findings[:_MOST_LISTED]
        if findings:
            lines += ["", f"{heading}: {len(findings)}"]
        for finding in shown:
            lines.append(f"- {finding['message']}")
            lines += [f"    Repair: {repair['message']}" for repair in finding["repairs"][:3]]
        if len(findings) > len(shown):
            lines.append(f"  and {len(findings) - len(shown)} more; `netlander check --json` lists them all.")
        if severity == "conflict" and report["more_conflicts"]:
            lines.append("  There are more conflicts than can be listed. Resolve these to see the rest.")
    return "\n".join(map(printable, lines))


def _lowest(kind: Any, curves: dict[str, list[list[float]]]) -> str:
    best, worst = (
        AMOUNT[kind](min(level for _, level in curves[side])) for side in ("optimistic", "pessimistic")
    )
    level = best if best == worst else f"{best} at best, {worst} at worst"
    return f"lowest {'free memory' if kind == 'memory' else 'battery'} {level}"
