"""Margins against a plain simulation of every completion."""

import pytest

from netlander.model.plan_file import from_document
from netlander.workbench.engine import Engine
from netlander.workbench.findings.listing import Findings
from netlander.workbench.queries.margins import margins_of
from tests import oracle
from tests.plans import HOUR, battery, document, mode, random_plan, request


def analysed(plan):
    return Engine(from_document(plan)).analysis


def margins(plan):
    analysis = analysed(plan)
    found = (margin for probe in plan["probes"] for margin in margins_of(analysis, probe["id"]))
    return {(margin.supply.id.probe, margin.supply.id.kind): margin for margin in found}


def test_a_placed_plan_has_the_lowest_level_of_its_simulation_and_its_time():
    short = 0
    for seed in range(80):
        plan = random_plan(seed)
        for dates in oracle.schedules(plan, HOUR)[:1]:
            for e in oracle.selected(plan):
                e["start"], e["end"] = dates[e["id"]]
            found = margins(plan)
            for key, (capacity, rows) in oracle.levels(plan, dates).items():
                lowest, margin = min(level for _, level in rows), found[key]
                first = next(time for time, level in rows if level < lowest + 1e-9)
                assert margin.best == margin.worst
                assert margin.best == pytest.approx((lowest, first * 1000), abs=1e-6 * capacity, rel=1e-6)
                assert margin.share(margin.best) == pytest.approx(lowest / capacity, abs=1e-6)
                short += lowest < 0
    assert short > 5


def test_every_valid_completion_has_a_margin_between_best_and_worst():
    apart = 0
    for seed in range(80):
        plan = random_plan(seed)
        found = margins(plan)
        for dates in oracle.schedules(plan, HOUR):
            for key, (_, rows) in (
                oracle.levels(plan, dates).items() if oracle.keeps_levels(plan, dates) else ()
            ):
                _, best, worst = found[key]
                assert worst.amount - 1e-6 <= min(level for _, level in rows) <= best.amount + 1e-6
                apart += worst.amount < best.amount
    assert apart > 100


def drained(capacity):
    """Three runs take 0.1 Wh each."""
    runs = [request(f"e{n}", "m", at=(n * HOUR, (n + 1) * HOUR)) for n in range(3)]
    return document([mode("m", HOUR, power_w=0.1)], runs, [{"id": "P", "power": battery(capacity)}])


def test_a_battery_that_is_just_emptied_has_a_margin_of_0():
    (margin,) = margins(drained(0.3)).values()
    assert (margin.best, str(margin)) == ((0, 3 * HOUR * 1000), "0 Wh")


@pytest.mark.parametrize(
    ("missing", "level", "words"),
    [(1e-10, "just under 0 Wh", "a fraction of 1 nWh is missing"), (2e-6, "-2 µWh", "2 µWh is missing")],
)
def test_a_tiny_shortfall_does_not_read_as_0(missing, level, words):
    plan = drained(0.3 - missing)
    assert list(map(str, margins(plan).values())) == [level]
    assert words in Findings(analysed(plan)).message("conflict", 0)
