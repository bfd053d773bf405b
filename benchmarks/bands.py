"""Band width and decided verdicts: the envelopes at both efforts, beside the interval balances and the truth.

A width is the gap between best and worst, as a share of the capacity. It is read just before the end of each
interval of the balances, as they give no other figure, and for the envelopes also all along the horizon.
The balances count as `infeasible` if an optimistic one is negative, and `safe` if no pessimistic one is.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import mean, median
from typing import Any, NamedTuple

import numpy as np

from netlander import Plan, load
from netlander.model.arrays import Floats
from netlander.model.plan_file import from_document
from netlander.resources.balances.balances import Balances
from netlander.workbench.analysis import Analysis
from netlander.workbench.assessment import DEFAULT_TIME_LIMIT_S
from netlander.workbench.deep import stages
from netlander.workbench.engine import Engine
from tests import oracle
from tests.workbench.test_enumeration import enumerated

_SMALL_PLANS, _SECONDS_A_VARIANT = 1000, 1.0
_SIZES = [2 ** (step / 2) for step in range(-4, 5)]
_BALANCES, _TRUTH = "interval balances", "true range"
Store = tuple[str, str]
Widths = defaultdict[tuple[str, str], dict[str, list[float]]]


class Methods(NamedTuple):
    efforts: dict[str, Analysis]
    sheets: dict[Store, Balances]

    def verdicts(self) -> dict[str, str]:
        sheets = self.sheets.values()
        is_short = any(min(sheet.optimistic.balance) < -1e-9 for sheet in sheets)
        is_safe = all(min(sheet.pessimistic.balance) >= -1e-9 for sheet in sheets)
        theirs = "infeasible" if is_short else "safe" if is_safe else "open"
        return {name: analysis.verdict for name, analysis in self.efforts.items()} | {_BALANCES: theirs}


def _analyse(plan: Plan, seconds: float) -> Methods:
    engine = Engine(plan)
    with stages.time_limit(seconds) as stop:
        deepened = stages.deepen(engine.analysis, stop)
    sheets = {
        (probe.id, kind): sheet
        for index, probe in enumerate(plan.probes)
        for kind, sheet in engine.balances(index).items()
    }
    return Methods({"live": engine.analysis, "deep": deepened}, sheets)


def _true_width(completions: list[tuple[Any, Any]], store: Store, times: Floats) -> Floats:
    level_of = oracle.memory_levels if store[1] == "memory" else oracle.energy_levels
    moments, levels = times / 1000, []
    for plan, dates in completions:
        probe = next(probe for probe in plan["probes"] if probe["id"] == store[0])
        levels.append(np.interp(moments, *np.array(level_of(plan, probe, dates, moments.tolist())).T))
    return np.ptp(levels, axis=0)


def _add_widths(widths: Widths, methods: Methods, samples: int, valid: list[tuple[Any, Any]]) -> None:
    for (probe, kind), sheet in methods.sheets.items():
        supply = methods.efforts["live"].envelopes_of(probe)[kind].supply
        along = (np.arange(samples) + 0.5) * supply.horizon / samples
        for where, times in (("at interval ends", np.array(sheet.cuts[1:]) - 1.0), ("all along", along)):
            found = {_TRUTH: _true_width(valid, (probe, kind), times)} if valid else {}
            for name, analysis in methods.efforts.items():
                envelope = analysis.envelopes_of(probe)[kind]
                found[name] = np.interp(times, *envelope.optimistic.T) - np.interp(
                    times, *envelope.pessimistic.T
                )
            if times is not along:
                found[_BALANCES] = np.subtract(sheet.optimistic.balance, sheet.pessimistic.balance)
            for name, own in found.items():
                widths[kind, where].setdefault(name, []).extend(own / supply.capacity)


def _tell_widths(widths: Widths, average: Any) -> bool:
    holds = True
    for (kind, where), found in sorted(widths.items()):
        own = {name: average(each) for name, each in found.items()}
        is_ordered = own["deep"] <= own["live"] + 1e-9 <= own.get(_BALANCES, np.inf) + 2e-9
        figures = ", ".join(f"{name} {width:,.1%}" for name, width in own.items())
        print(f"    {kind}, {average.__name__} width {where}: {figures}{'' if is_ordered else '  MISSED'}")
        holds &= is_ordered
    return holds


def _tell_verdicts(title: str, rows: list[dict[str, tuple[bool, bool]]]) -> bool:
    """A row has, for each method, whether it decided the plan rightly, and whether wrongly."""
    right, wrong = ({name: sum(row[name][side] for row in rows) for name in rows[0]} for side in (0, 1))
    holds = not wrong["live"] and not wrong["deep"] and right["deep"] >= right["live"] >= right[_BALANCES]
    figures = ", ".join(f"{name} {right[name] / len(rows):.1%} ({wrong[name]} wrong)" for name in right)
    print(f"    decided, of {len(rows)} {title}: {figures}{'' if holds else '  MISSED'}", flush=True)
    return holds


def _variants(plan: Plan) -> Iterator[Plan]:
    """Each probe alone with one of its stores, at each size."""
    for probe in plan.probes:
        own = tuple(each for each in plan.experiments if each.probe == probe.id)
        names = {each.id for each in own}
        links = tuple(link for link in plan.constraints if link.experiments <= names)
        alone, memory, power = replace(plan, experiments=own, constraints=links), probe.memory, probe.power
        for size in _SIZES:
            if memory:
                sized = replace(
                    memory,
                    capacity_bit=memory.capacity_bit * size,
                    initial_free_bit=memory.initial_free_bit * size,
                )
                yield replace(alone, probes=(replace(probe, memory=sized, power=None),))
            if power:
                cell = replace(power, battery_wh=power.battery_wh * size, initial_wh=power.initial_wh * size)
                yield replace(alone, probes=(replace(probe, memory=None, power=cell),))


def _large_plan(plan: Plan) -> bool:
    """The truth is not known here. A verdict of the balances is wrong if the envelopes prove the opposite."""
    print(f"  {plan.name}")
    widths: Widths = defaultdict(dict)
    _add_widths(widths, _analyse(plan, DEFAULT_TIME_LIMIT_S), 5000, [])
    holds, rows = _tell_widths(widths, median), []
    for variant in _variants(plan):
        verdicts = _analyse(variant, _SECONDS_A_VARIANT).verdicts()
        opposite = {"safe": "infeasible", "infeasible": "safe"}.get(verdicts["deep"])
        rows.append(
            {name: (own not in ("open", opposite), own == opposite) for name, own in verdicts.items()}
        )
    return _tell_verdicts("variants, each one store at a quarter to four times its size", rows) and holds


def _small_plans() -> bool:
    """Those with a store, something floating, and a completion that keeps rules 1 to 3.

    The true range is that of the valid completions on the hour or half hour, so it errs on the narrow side.
    """
    print(f"  {_SMALL_PLANS} random small plans")
    widths: Widths = defaultdict(dict)
    rows = []
    for seed in range(_SMALL_PLANS):
        plan, _, completions = enumerated(seed)
        if not completions or all("start" in each for each in oracle.selected(plan)):
            continue
        methods = _analyse(from_document(plan), DEFAULT_TIME_LIMIT_S)
        valid = [(each, dates) for each, dates, is_valid in completions if is_valid]
        if valid:
            _add_widths(widths, methods, 28, valid)
        if methods.sheets and len(valid) in (0, len(completions)):
            truth, opposite = ("safe", "infeasible") if valid else ("infeasible", "safe")
            rows.append({name: (own == truth, own == opposite) for name, own in methods.verdicts().items()})
    holds = _tell_widths(widths, mean)
    return _tell_verdicts("whose completions are all valid or all invalid", rows) and holds


def bands(arguments: argparse.Namespace) -> bool:
    stages.warm_up()
    return all([_large_plan(load(arguments.plan)), _small_plans()])
