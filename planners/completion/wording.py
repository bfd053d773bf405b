"""Words the result of a completion."""

import decimal
import itertools
from fractions import Fraction

from netlander.model.plan import Plan
from netlander.model.units import SECOND, format_duration
from netlander.model.wording import counted, listed
from netlander.planners.completion.goal import most_worths, worth
from netlander.planners.completion.options import Objective
from netlander.planners.completion.overload import Overload
from netlander.planners.monitor import Proposal
from netlander.workbench.analysis import Analysis
from netlander.workbench.findings.listing import Findings

_DIGITS, _DECIMALS, _MOST_CONFLICTS = 18, 7, 20


def figure(amount: Fraction, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """With enough digits that a small priority still shows beside a large one."""
    is_endless = amount.denominator % 3 == 0  # as the value of 20 min is, at 1 an hour
    digits = min(len(str(abs(int(amount)))) + _DECIMALS, _DIGITS) if is_endless else _DIGITS
    context = decimal.Context(digits, rounding)
    number = context.divide(amount.numerator, amount.denominator).normalize(context)
    return f"{number:f}" if number.adjusted() > -_DIGITS else f"{number:e}"


def impossible(analysis: Analysis) -> Proposal:
    findings = Findings(analysis)
    count = findings.counts["conflict"]
    notes = [finding.message for finding in itertools.islice(findings.of("conflict"), _MOST_CONFLICTS)]
    if count > len(notes):
        notes.append(f"And {count - len(notes):,} more.")
    return Proposal(
        "impossible", f"Proved impossible: the plan has {counted(count, 'conflict')}.", notes=notes
    )


def overloaded(analysis: Analysis, overload: Overload) -> Proposal:
    tasks, start, end, needed = overload
    note = (
        f"{listed(map(analysis.problem.name, tasks))} cannot overlap on "
        f"{analysis.plan.experiments[tasks[0]].probe}. They need at least {format_duration(needed)} from "
        f"{analysis.clock.span(start, end)}, which is {format_duration(needed - (end - start))} too much."
    )
    return Proposal("impossible", "Proved impossible: there is more work than time.", notes=[note])


def completed(old: Plan, new: Plan, objective: Objective, bound: Fraction | None = None) -> Proposal:
    """No valid plan is worth more than `bound`."""
    pairs = zip(old.experiments, new.experiments, strict=True)
    placed = sum(bool(after.placement and not before.placement) for before, after in pairs)
    summary, value = f"{counted(placed, 'experiment')} placed", worth(new, objective)
    if objective == "feasible":
        return Proposal("best", f"{summary}.", new, (), 0, 0)
    is_best, scale = bound is not None and value >= bound, 1
    if objective == "priority":
        asked = sum((most for most in most_worths(old) if most > 0), Fraction())
        left_out = sum(not e.selected for e in new.experiments)
        summary += f", {left_out:,} left out. Priority {figure(value)} of {figure(asked)}"
        if bound is not None and not is_best:
            summary += f"; no plan keeps more than {figure(bound, decimal.ROUND_CEILING)}"
    else:
        summary, scale = f"{summary}. The last ends after {format_duration(int(-value))}", -SECOND
        if bound is not None and not is_best:
            summary += f"; no plan ends before {format_duration(int(-bound))}"
    return Proposal(
        "best" if is_best else "found",
        summary + (": proved best." if is_best else "."),
        new,
        (),
        float(value / scale),
        None if bound is None else float(bound / scale),
    )
