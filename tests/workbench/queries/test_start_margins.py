"""Margins by start, against a plain simulation."""

import pytest

from netlander.model.plan_file import from_document
from netlander.workbench.editor import Editor
from netlander.workbench.queries.start_margins import Shares, StartMargin, best_start, margins_by_start
from tests import oracle
from tests.plans import HOUR, battery, document, mode, random_plan, request


def simulated(capacity, rows, start, end):
    """The lowest share from the start of a run until the store is next full."""
    lowest = [level for time, level in rows if time == start][-1]
    for time, level in rows:
        if time > start:
            lowest = min(lowest, level)
        if time >= end and level >= capacity - 1e-9:
            break
    return lowest / capacity


def test_with_all_else_placed_a_margin_is_that_of_the_simulation():
    checked = 0
    for seed in range(60):
        plan = random_plan(seed) | {"version": 2, "time_grid": 900}
        for dates in oracle.schedules(plan, HOUR)[:1]:
            for e in oracle.selected(plan):
                e["start"], e["end"] = dates[e["id"]]
            own, editor = plan["experiments"][0], Editor(from_document(plan))
            length = own.get("end", 0) - own.get("start", 0)
            for margin in margins_by_start(editor, 0, length * 1000, (), 6) if length else ():
                start = margin.start / 1000
                levels = oracle.levels(plan, dates | {"e0": (start, start + length)})
                for found, kind, rate in (
                    (margin.memory, "memory", "data_rate_bps"),
                    (margin.battery, "energy", "power_w"),
                ):
                    if (own["probe"], kind) not in levels or not oracle.mode_of(plan, own)[rate]:
                        assert found is None
                    else:
                        share = simulated(*levels[own["probe"], kind], start, start + length)
                        assert found == pytest.approx((share, share), abs=2e-3), seed
                        checked += 1
            assert editor.undo_label is None
    assert checked > 100


def test_a_worse_dip_elsewhere_does_not_flatten_the_curve():
    """The sun gives 4 W from 3 h to 12 h, and nothing outside. The first run leaves 1 Wh of 10."""
    sun = [(0, 0), (3 * HOUR - 1, 0), (3 * HOUR, 4), (12 * HOUR, 4), (12 * HOUR + 1, 0)]
    runs = request("e", "a", 10 * HOUR, 14 * HOUR), request("f", "b", at=(0, HOUR))
    modes = mode("a", 2 * HOUR, power_w=2), mode("b", HOUR, power_w=9)
    plan = document(modes, runs, [{"id": "P", "power": battery(10, sun, recharge_w=4)}])
    margins = margins_by_start(Editor(from_document(plan)), 0, 2 * HOUR * 1000, (), 3)
    assert [margin.start / 1000 / HOUR for margin in margins] == [10, 11, 12]
    assert [margin.battery.worst for margin in margins] == pytest.approx([1, 0.8, 0.6], abs=1e-3)


def test_the_best_start_goes_by_the_worse_store_at_worst_and_then_at_best():
    margins = [
        StartMargin(0, Shares(0.9, 0.9), Shares(0.9, 0.1)),
        StartMargin(1, Shares(0.4, 0.3), None),
        StartMargin(2, Shares(0.5, 0.3), Shares(0.6, 0.4)),
        StartMargin(3, Shares(1, 1), None, has_conflict=True),
    ]
    assert best_start(margins) == 2
    assert best_start(margins, lambda start: start != 2) == 1
    assert best_start(margins, lambda start: start == 3) is None
