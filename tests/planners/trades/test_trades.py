"""Trades, against every set of requests that could go."""

from dataclasses import replace

import pytest

from netlander import load
from netlander.cli import main
from netlander.formats.saving import save_plan
from netlander.model.plan_file import from_document
from netlander.planners.completion.completing import complete
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.finishing.answer import UNKNOWN
from netlander.planners.finishing.finisher import Finisher
from netlander.planners.monitor import Monitor
from netlander.planners.trades import trading
from tests import oracle
from tests.plans import HOUR, document, mode, request
from tests.team_plans import can_finish, contested_plan, daily_plan, lots_of, subsets


def trades_for(plan, name, most=3):
    return trading.find_trades(from_document(plan), name, most, Monitor(120))


def gone(proposal):
    return (
        [{own.id for own in trade.given_up} for trade in proposal.detail.options] if proposal.detail else []
    )


def minimal_trades(plan, name):
    """Each with its cost and its size, cheapest first."""
    chosen = {e["id"]: e for e in oracle.selected(plan)}
    lots = [
        {e["id"] for e in lot}
        for lot in lots_of(chosen.values())
        if not any(
            e["id"] == name or {"locked", "outcome"} & e.keys() or e.get("start", 1e9) < plan.get("now", 0)
            for e in lot
        )
    ]
    sets = [set().union(*some) for some in subsets(lots)]
    working = [each for each in sets if can_finish(plan, (chosen.keys() | {name}) - each)]
    least = [each for each in working if not any(other < each for other in working)]
    return sorted(
        (sum(max(chosen[n]["priority"], 0) for n in each), len(each), sorted(each)) for each in least
    )


@pytest.mark.parametrize("is_by_parts", [False, True])
@pytest.mark.parametrize("seed", range(24))
def test_they_are_the_cheapest_of_all(seed, is_by_parts, monkeypatch):
    if is_by_parts:
        monkeypatch.setattr(trading, "SMALL_PLAN", 0)
    plan = contested_plan(seed) | ({"now": HOUR} if seed % 4 == 1 else {})
    name = f"e{seed % 5}"
    expected, proposal = minimal_trades(plan, name), trades_for(plan, name)
    assert proposal.status == ("best" if expected else "impossible")
    trades = proposal.detail.options if expected else []
    assert [(each.cost, len(each.given_up)) for each in trades] == [each[:2] for each in expected[:3]]
    for trade, names in zip(trades, gone(proposal), strict=True):
        assert sorted(names) in [each[2] for each in expected]
        assert trade.is_proved
        assert trade.is_finishable
        assert next(e for e in trade.plan.experiments if e.id == name).placement
        assert complete(trade.plan, CompletionOptions(), Monitor(60)).plan


def crowded(**more):
    """`new` needs two of the first three hours."""
    requests = [
        request("early", "m", at=(0, HOUR), team="A", priority=1),
        request("middle", "m", at=(HOUR, 2 * HOUR), team="B", priority=2),
        request("late", "m", at=(2 * HOUR, 3 * HOUR), team="A", priority=4),
        request("new", "m", 0, 3 * HOUR, duration=[2 * HOUR] * 2, selected=False, team="B"),
    ]
    return document([mode("m", HOUR)], [e | more.get(e["id"], {}) for e in requests], version=2)


def test_what_is_locked_or_has_started_stays():
    assert gone(trades_for(crowded(), "new")) == [{"early", "middle"}, {"middle", "late"}]
    assert gone(trades_for(crowded(early={"locked": True}), "new")) == [{"middle", "late"}]
    assert gone(trades_for(crowded() | {"now": 1}, "new")) == [{"middle", "late"}]
    refusal = trades_for(crowded(middle={"locked": True}), "new")
    assert refusal.status == "impossible"
    assert "middle" in " ".join(refusal.notes)


def test_a_run_outside_its_window_must_go_unless_that_is_waived():
    astray = {"window": [5 * HOUR, 9 * HOUR]}
    assert gone(trades_for(crowded(late=astray), "new")) == [{"middle", "late"}]
    waived = astray | {"waived_window": "agreed"}
    assert gone(trades_for(crowded(late=waived), "new"))[0] == {"early", "middle"}


def test_a_candidate_comes_with_its_group():
    plan = crowded(new={"group": "g"})
    plan["experiments"].append(request("twin", "m", 0, HOUR, selected=False, group="g"))
    assert gone(trades_for(plan, "new")) == [{"early", "middle", "late"}]


def test_a_trade_that_could_not_be_checked_says_so(monkeypatch):
    monkeypatch.setattr(trading, "SMALL_PLAN", 0)
    monkeypatch.setattr(Finisher, "decide", lambda *_: UNKNOWN)
    plan = crowded()
    plan["experiments"].append(request("far", "m", 9 * HOUR, 12 * HOUR))
    proposal = trades_for(plan, "new", 1)
    heading, *_, checked = proposal.detail.options[0].lines(0)
    assert proposal.status == "found"
    assert heading.startswith("Not proved cheapest")
    assert "no way to finish" in checked


def test_the_command_lists_them_and_writes_the_first(tmp_path, capsys):
    path, out = str(tmp_path / "plan.json"), str(tmp_path / "out.json")
    save_plan(plan := from_document(crowded()), path)
    assert main(["trades", path, "new", "-o", out]) == 0
    assert capsys.readouterr().out.splitlines()[:5] == [
        "2 trades for new. The first is proved cheapest. There is no other.",
        "1. Cheapest: give up 2 requests, of priority 3.",
        "   From A: early (priority 1)",
        "   From B: middle (priority 2)",
        "   The plan can then be finished.",
    ]
    assert [e.placement for e in load(out).experiments] == [
        None,
        None,
        (7_200_000, 10_800_000),
        (0, 7_200_000),
    ]
    assert main(["trades", path, "nwe"]) == main(["trades", path, "new", "--count", "0"]) == 2
    save_plan(replace(plan, now=2 * HOUR * 1000), path)
    assert main(["trades", path, "new"]) == 1


@pytest.mark.parametrize("seed", range(16))
def test_with_every_kind_of_rule_none_is_dearer_than_on_whole_hours(seed, monkeypatch):
    """Batteries and tables of gaps may allow dates between the hours, and so a cheaper trade."""
    monkeypatch.setattr(trading, "SMALL_PLAN", seed % 2 * 9)
    plan = daily_plan(seed)
    name = next((e for e in plan["experiments"] if "start" not in e), plan["experiments"][0])["id"]
    for own in plan["experiments"]:
        own.pop("value_per_hour", None)
        own |= {"selected": True} if own["id"] == name else {}
    expected, proposal = minimal_trades(plan, name), trades_for(plan, name, 1)
    if expected:
        assert proposal.detail.options[0].cost <= expected[0][0]
    if proposal.plan:
        assert complete(proposal.plan, CompletionOptions(), Monitor(60)).plan
