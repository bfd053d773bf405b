"""What keeps a completion in bounds on large plans, and the deep rules beside the search."""

import itertools
import random
import threading
from dataclasses import replace

import pytest

from netlander.model.plan_file import from_document, to_document
from netlander.planners import sat
from netlander.planners.completion import blockers, crowding, refuter
from netlander.planners.completion.completing import complete
from netlander.planners.completion.first_fit import first_fit
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.completion.overload import find_overload
from netlander.planners.completion.search import Search
from netlander.planners.monitor import Monitor
from netlander.workbench.engine import Engine
from tests import oracle
from tests.plans import HOUR, battery, document, link, mode, random_rich_plan, request


def wide_plan(count, **more):
    """Every request can meet every night and every contact, and both stores are at risk."""
    horizon = count * 1000
    probe = {
        "id": "P",
        "memory": {"capacity_bit": 1e4, "initial_free_bit": 1e4, "downlink_bps": 100},
        "power": battery(
            5, [(time, 6 * (time // 10_000 % 2)) for time in range(0, horizon, 10_000)], recharge_w=6
        ),
        "contacts": [{"start": time, "end": time + 100} for time in range(0, horizon - 100, 10_000)],
    }
    experiments = [request(f"e{number}", "m", 0, horizon) for number in range(count)]
    return document([mode("m", 300, 600, power_w=2, data_rate_bps=2)], experiments, [probe], horizon, **more)


@pytest.mark.parametrize("objective", ["feasible", "priority"])
def test_the_model_grows_no_faster_than_the_plan(monkeypatch, objective):
    sizes = []

    def measure(model, *_, **__):
        sizes.append(len(model.proto.variables) + len(model.proto.constraints))
        return sat.Ending(False, False, 0.0)

    monkeypatch.setattr(sat, "solve", measure)
    for done, count in enumerate((600, 2400)):
        search = Search(Engine(from_document(wide_plan(count))).analysis, objective, lambda _: None)
        search.run(Monitor(is_cancelled=lambda done=done: len(sizes) > done))
    assert sizes[1] <= 4 * sizes[0]


def test_a_contest_of_windows_is_counted_for_each_probe():
    modes = [mode("a", 1, instrument="i"), mode("b", 1, instrument="i"), mode("c", 1)]
    spans = (("a", 0, 10), ("b", 5, 20), ("a", 10, 30), ("c", 0, 30))
    experiments = [request(f"{p}{n}", *span, probe=p) for p in "PQ" for n, span in enumerate(spans)]
    analysis = Engine(from_document(document(modes, experiments, [{"id": "P"}, {"id": "Q"}]))).analysis
    assert crowding.rival_pairs(analysis, False) == 4


def test_a_plan_too_crowded_for_the_solver_is_said_to_be_so(monkeypatch):
    monkeypatch.setattr(crowding, "MEMORY_BYTES", 0)
    monkeypatch.setattr(refuter, "MOST_PAIRS_FOR_DEEP_RULES", 0)
    monkeypatch.setattr(refuter, "HEAD_START_S", 0)
    proposal = complete(from_document(wide_plan(40)), CompletionOptions(), Monitor())
    assert (proposal.status, "Narrow their windows" in proposal.notes[0]) == ("not found", True)


@pytest.mark.parametrize("is_choosing", [False, True])
def test_first_fit_keeps_windows_links_and_rivalries(is_choosing):
    fitted = 0
    for seed in range(300):
        plan = random_rich_plan(seed, count=5) | {"probes": [{"id": "P"}, {"id": "Q"}]}
        plan["resources"][0]["capacity"] = 99
        plan["constraints"] = [
            each
            for each in plan["constraints"]
            if not {"or", "min_by_time"} & each.keys() and each["from"][:2] != each["to"][:2]
        ]
        analysis = Engine(from_document(plan)).analysis
        if not analysis.is_infeasible and (guess := first_fit(analysis, is_choosing, Monitor())):
            assert len(oracle.schedules(to_document(guess), HOUR)) == 1, seed
            assert all(e.state != "floating" for e in guess.experiments), seed
            fitted += 1
    assert fitted > 80


def test_first_fit_completes_a_large_plan_without_the_solver(monkeypatch):
    monkeypatch.delattr(sat, "solve")
    experiments = [request(f"e{n}", "m", at=(100 * n, 100 * n + 30) if n % 2 else None) for n in range(400)]
    links = [link(f"l{n}", f"e{n}.end", f"e{n + 2}.start", 5) for n in range(0, 398, 2)]
    proposal = complete(
        from_document(document([mode("m", 30)], experiments, constraints=links)),
        CompletionOptions(),
        Monitor(),
    )
    result = to_document(proposal.plan)
    assert len(oracle.schedules(result, 1)) == 1


def test_the_deep_rules_answer_while_the_solver_is_lost(monkeypatch):
    def lost(model, monitor, *_, **__):
        while monitor.left:
            threading.Event().wait(0.01)
        return sat.Ending(False, False, 0.0)

    monkeypatch.setattr(sat, "solve", lost)
    monkeypatch.setattr(refuter, "HEAD_START_S", 0)
    plan = from_document(document([mode("m", 10)], [request(name, "m", 0, 35) for name in "abcd"]))
    assert not Engine(plan).analysis.is_infeasible
    proposal = complete(plan, CompletionOptions(), Monitor(60))
    assert (proposal.status, bool(proposal.notes)) == ("impossible", True)


def test_what_there_is_no_time_to_explain_is_counted(monkeypatch):
    monkeypatch.setattr(blockers, "_LEAST_SECONDS", -1)
    plan = from_document(document([mode("m", 10)], [request(name, "m") for name in "abc"]))
    plan = replace(plan, experiments=tuple(replace(e, selected=False) for e in plan.experiments))
    assert blockers.explain_left_out(plan, Monitor(0), Monitor(0)) == (
        plan,
        ["There was no time to find what blocks 3 requests left out: a, b and c."],
    )


def test_an_overload_is_found_whenever_some_interval_holds_more_work_than_time():
    found = 0
    for seed in range(300):
        rng = random.Random(seed)
        works = [(opens := rng.randrange(6), opens + rng.randint(6, 10), rng.randint(1, 3)) for _ in range(6)]
        experiments = [request(f"e{n}", "m", a, b, duration=[c, c]) for n, (a, b, c) in enumerate(works)]
        analysis = Engine(from_document(document([mode("m", 1)], experiments))).analysis
        if analysis.is_infeasible:
            continue
        overload = find_overload(analysis)
        spans = itertools.combinations(range(16), 2)
        if any(sum(c for a, b, c in works if start <= a and b <= end) > end - start for start, end in spans):
            assert overload, seed
        if overload:
            assert overload.needed == 1000 * sum(works[task][2] for task in overload.tasks), seed
            assert overload.needed > overload.end - overload.start, seed
            assert not oracle.schedules(document([mode("m", 1)], experiments), 1), seed
            found += 1
    assert found > 20


def test_more_work_than_time_is_proved_impossible_with_its_amount():
    plan = document([mode("m", 300, 600)], [request(f"e{n}", "m", 0, 290 * 240) for n in range(240)])
    proposal = complete(from_document(plan), CompletionOptions(), Monitor(60))
    assert proposal.status == "impossible"
    assert "need at least 20 h from 00:00:00 to 19:20:00, which is 40 min too much" in proposal.notes[0]
