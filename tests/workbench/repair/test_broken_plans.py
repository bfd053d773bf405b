"""Plans with very many conflicts, and shapes whose cost could grow with the square of their size."""

import itertools
import pickle
import random
from dataclasses import replace

import numpy as np
import pytest

from netlander.formats.summary import summarise
from netlander.model.editing.edits import Edit
from netlander.model.plan_file import from_document, to_document
from netlander.model.task_bounds import EST, LST
from netlander.propagation.core import store
from netlander.workbench.assessment import assess
from netlander.workbench.editor import Editor
from netlander.workbench.explain.bound_reasons import find_bound_reasons
from netlander.workbench.queries import holes
from netlander.workbench.repair import budget
from netlander.workbench.runtime.worker import ConflictFound, Job, work
from tests import oracle
from tests.plans import HOUR, battery, bench, conflicts, document, link, mode, random_plan, request

DAY = 24 * HOUR
CAMERA = [mode("a", 100, 300, power_w=9, data_rate_bps=1)]


def placed(starts, length=200, modes=CAMERA, horizon=DAY, **more):
    names = itertools.cycle(each["id"] for each in modes)
    runs = [request(f"e{n}", next(names), 0, horizon, (at, at + length)) for n, at in enumerate(starts)]
    return document(modes, runs, horizon=horizon, **more)


def chained(count, least=10, most=500):
    return [link(f"c{n}", f"e{n}.end", f"e{n + 1}.start", least, most) for n in range(count - 1)]


def outcomes(plan):
    """The plan's only finding, and the plan that each kind of repair leaves."""
    (finding,) = conflicts(bench(plan).report())
    found = {}
    for repair in finding["repairs"]:
        workbench = bench(plan)
        workbench.repair(repair)
        assert (workbench.verdict == "infeasible") == repair["other_conflicts_remain"]
        found.setdefault(repair["kind"], to_document(workbench.plan))
    return finding, found


def is_valid(plan):
    """By the oracle, for a plan in which nothing floats."""
    runs = oracle.selected(plan)
    dates = {e["id"]: (e["start"], e["end"]) for e in runs}
    keeps_time = oracle.keeps_sharing(plan, dates) and oracle.keeps_links(plan, dates)
    return keeps_time and oracle.keeps_levels(plan, dates) and all(oracle.runs_of(plan, e, 1) for e in runs)


def test_a_pile_is_one_finding_and_is_spread_out_around_its_most_valuable_run():
    plan = placed([1000] * 30)
    plan["experiments"][17]["priority"] = 5
    finding, after = outcomes(plan)
    assert finding["message"].startswith("30 runs need the a of P, but overlap from 00:16:40 to 00:20:00")
    assert finding["repairs"][0]["message"].startswith("Spread these 30 runs out: move 29 of them")
    assert is_valid(after["move"])
    assert sorted(e["start"] for e in after["move"]["experiments"]) == list(range(1000, 7000, 200))
    assert after["move"]["experiments"][17]["start"] == 1000
    assert [e["id"] for e in oracle.selected(after["deselect"])] == ["e17"]


def test_what_cannot_be_spread_later_goes_earlier_and_the_rest_is_deselected():
    _, after = outcomes(placed([1000] * 12, horizon=2000))
    assert sorted(e["start"] for e in oracle.selected(after["deselect"])) in (
        [1000],
        list(range(0, 2000, 200)),
    )
    assert "move" not in after
    _, after = outcomes(placed([1000] * 10, horizon=2000))
    assert is_valid(after["move"])


def test_more_overlaps_than_can_be_suspended_are_all_found_and_mended():
    plan = placed([n // 2 * 600 + n % 2 * 50 for n in range(500)], horizon=3 * DAY)
    finding, after = outcomes(plan)
    assert "at times between 00:00:50 and 1d 17:33:20" in finding["message"]
    assert len(finding["experiments"]) == 500
    assert is_valid(after["move"])
    assert len(oracle.selected(after["deselect"])) == 250


def test_a_pile_on_the_bus_is_spread_three_abreast():
    modes = [mode(f"m{n}", 200, power_w=3) for n in range(21)]
    plan = placed([0] * 21, modes=modes, probes=[{"id": "P", "power": battery(1000, bus_limit_w=9)}])
    finding, after = outcomes(plan)
    assert finding["kind"] == "bus"
    assert is_valid(after["move"])
    assert max(e["end"] for e in after["move"]["experiments"]) == 7 * 200


def test_a_pile_is_spread_so_that_its_links_hold():
    workbench = bench(placed([0] * 20, constraints=chained(20)))
    overlap, links = sorted(conflicts(workbench.report()), key=lambda finding: finding["kind"])
    assert links["message"].startswith("19 conflicts on P come from links. The worst:")
    workbench.repair(overlap["repairs"][0])
    assert is_valid(to_document(workbench.plan))


def test_more_broken_links_than_can_be_listed_are_all_mended_by_one_repair():
    plan = placed(range(0, 300 * 205, 205), constraints=chained(300))
    finding, after = outcomes(plan)
    assert finding["message"].startswith("At least 200 conflicts")
    assert is_valid(after["deselect"])


@pytest.mark.parametrize(
    ("key", "value", "kind"), [("window", [50_000, DAY], "move"), ("duration", [10, 20], "shorten")]
)
def test_many_faults_of_one_kind_are_one_finding(key, value, kind):
    modes = [mode(f"m{n}", 200) for n in range(12)]
    plan = placed([0] * 12, modes=modes)
    for experiment in plan["experiments"]:
        experiment[key] = value
    finding, after = outcomes(plan)
    assert finding["message"].startswith("12 experiments")
    assert is_valid(after[kind])


def nights(count, capacity):
    """Bright days, and on each night ten runs of 0.5 Wh."""
    solar = [
        (day * DAY + hour * HOUR, watts)
        for day in range(count)
        for hour, watts in ((0, 0), (12, 0), (13, 50), (23, 50))
    ]
    starts = [day * DAY + HOUR + 1000 * n for day in range(count) for n in range(10)]
    return placed(
        starts, horizon=count * DAY, probes=[{"id": "P", "power": battery(capacity, solar, recharge_w=20)}]
    )


@pytest.mark.parametrize("count", [1, 12])
def test_a_flat_battery_loses_its_least_valuable_runs_and_no_more(count):
    plan = nights(count, capacity=3.2)
    for number, experiment in enumerate(plan["experiments"]):
        experiment["priority"] = 1 if number % 10 < 4 else 3
    finding, after = outcomes(plan)
    assert "1.8 Wh is missing" in finding["message"]
    assert ("12 times" in finding["message"]) == (count == 12)
    assert all(map(is_valid, (after["deselect"], after["shorten"])))
    assert [e["priority"] for e in oracle.selected(after["deselect"])] == [3] * 6 * count
    assert sum("start" not in e for e in after["release"]["experiments"]) == 4 * count


def test_a_budget_that_runs_out_serves_the_worst_first_says_so_and_repeats(monkeypatch):
    monkeypatch.setattr(budget, "_FOR_A_PLAN", 20_000)
    plan = placed([n // 2 * 1000 + n % 2 * (190 - 10 * n) for n in range(16)])
    workbench = bench(plan)
    report = workbench.report()
    found = conflicts(report)
    assert [finding["experiments"] for finding in found] == [
        [f"e{n}", f"e{n + 1}"] for n in range(14, -1, -2)
    ]
    assert (bool(found[0]["repairs"]), found[-1]["repairs"]) == (True, [])
    assert report["budget_ran_out"]
    assert "ran out of its budget" in summarise(assess(Editor(from_document(plan))))
    workbench.place("e3", 5000, 5200)
    workbench.undo()
    assert workbench.report() == report


def test_a_small_plan_does_not_run_out_of_budget():
    assert not bench(placed([0, 100, 1000, 1100])).report()["budget_ran_out"]


def test_a_time_limit_ends_the_diagnosis_and_the_candidates(monkeypatch):
    plan = placed([0, 100])
    plan["experiments"].append(request("spare", "a", selected=False))
    monkeypatch.setattr("netlander.workbench.assessment._LEAST_FOR_DIAGNOSIS_S", -1)
    report = bench(plan).report(time_limit=0)
    (finding,) = conflicts(report)
    assert (finding["experiments"], finding["repairs"], report["budget_ran_out"]) == (["e0", "e1"], [], True)
    assert report["candidates"] == {"spare": {"fits": None}}


@pytest.mark.parametrize("seed", range(40))
def test_the_clashes_after_any_edits_are_the_placed_runs_that_break_a_sharing_rule(seed):
    plan, rng = random_plan(seed, hours=12, count=9), random.Random(seed)
    editor = Editor(from_document(plan))
    for _ in range(25):
        task, start = rng.randrange(9), rng.randrange(10) * HOUR * 1000
        dates = rng.choice([(None, None), *[(start, start + rng.randrange(4) * HOUR * 1000)] * 5])
        new = replace(
            editor.plan.experiments[task], start=dates[0], end=dates[1], selected=rng.random() < 0.9
        )
        editor.apply("Edit", Edit({task: new}))
        now = to_document(editor.plan)
        runs = {e["id"]: (e["start"], e["end"]) for e in oracle.selected(now) if "start" in e}
        clashes = editor.analysis.network.clashes.tasks.tolist()
        assert not (clashes and oracle.keeps_sharing(now, runs))
        # What is over a capacity by itself is a fault of its own.
        runs = {name: run for name, run in runs.items() if oracle.keeps_sharing(now, {name: run})}
        clashing = {f"e{task}" for task in clashes}
        assert oracle.keeps_sharing(now, {name: run for name, run in runs.items() if name not in clashing})
        for one, other in itertools.combinations(runs, 2):
            assert oracle.keeps_sharing(now, {one: runs[one], other: runs[other]}) or {one, other} <= clashing


def chain_plan(count, is_shuffled=False, horizon=30 * DAY):
    requests, links = [request(f"e{n}", "a", 0, horizon) for n in range(count)], chained(count)
    for items in (requests, links) if is_shuffled else ():
        random.Random(count).shuffle(items)
    return document(CAMERA, requests, horizon=horizon, constraints=links)


@pytest.mark.parametrize("is_shuffled", [False, True])
def test_the_deductions_of_a_chain_grow_with_its_length_and_not_its_square(is_shuffled):
    made = []
    for count in (200, 2000):
        editor = Editor(from_document(chain_plan(count, is_shuffled)))
        editor.place(editor.task("e0"), DAY * 1000, DAY * 1000 + 100_000)
        editor.release(editor.task("e0"))
        made.append(editor.analysis.network.store.state[store.SERIALS])
        assert editor.analysis.task_bounds[editor.task(f"e{count - 1}"), EST] == (count - 1) * 110_000
    assert made[1] < 20 * made[0]


def test_a_long_chain_that_does_not_fit_is_one_conflict_with_a_repair():
    finding, after = outcomes(chain_plan(400, horizon=400 * 110 - 500))
    assert finding["kind"] == "link"
    assert "deselect" in after


def test_the_window_explains_the_last_steps_of_a_long_chain_and_a_script_gets_them_all():
    plan = chain_plan(100)
    editor = Editor(from_document(plan))
    sentences = find_bound_reasons(editor, editor.analysis, 99).reasons[EST]
    assert sentences[0] == "By a longer chain, e69 starts no earlier than 02:06:30. Select it to read on."
    assert len(bench(plan).why("e99", "earliest start")) == 1 + 2 * 99 > 2 * len(sentences)


def test_holes_are_cut_short_when_there_are_too_many_and_the_report_says_so(monkeypatch):
    plan = placed(range(1000, 21_000, 1000))
    plan["experiments"].append(request("free", "a"))
    expected = [[start - 100, start + 200] for start in range(1000, 21_000, 1000)]
    whole = bench(plan).report()["experiments"]["free"]
    assert (whole["holes"], "more_holes" in whole) == (expected, False)
    monkeypatch.setattr(holes, "_MOST_REPORTED", 10)
    cut = bench(plan).report()["experiments"]["free"]
    assert (cut["holes"], cut["more_holes"]) == (expected[:10], True)


def crowded(count, horizon):
    """Placed runs with gaps of 50 s, and as many requests that need 100 s."""
    plan = placed(range(0, 250 * count, 250), horizon=horizon)
    plan["experiments"] += [request(f"f{n}", "a", 0, horizon) for n in range(count)]
    return plan


@pytest.mark.parametrize("count", [20, 250])
def test_requests_that_fit_in_no_gap_are_named_and_can_all_be_deselected(count):
    finding, after = outcomes(crowded(count, 250 * count))
    assert "requests on P have no room" in finding["message"]
    assert "needs 1 min 40 s, but the placed runs" in finding["message"]
    assert {f"e{n}" for n in range(count)} <= set(finding["experiments"])
    assert list(after) == ["deselect"]
    assert [e["id"] for e in oracle.selected(after["deselect"])] == [f"e{n}" for n in range(count)]


def test_a_row_of_placed_runs_is_passed_in_one_step_which_still_rests_on_each():
    editor = Editor(from_document(crowded(400, 3 * DAY)))
    analysis = editor.analysis
    assert set(analysis.task_bounds[400:, EST]) == {(399 * 250 + 200) * 1000}
    assert analysis.network.store.state[store.SERIALS] < 20 * 800
    assert analysis.assumptions.trace_tasks([400]).tasks == {*range(401)}
    assert analysis.assumptions.dependants(123) == {*range(400, 800)}
    editor.release(123)
    assert set(editor.analysis.task_bounds[400:, EST]) == {(122 * 250 + 200) * 1000}


@pytest.mark.parametrize("seed", range(20))
def test_after_any_edits_a_request_is_bounded_by_the_first_and_last_gaps_that_hold_it(seed):
    rng, modes = random.Random(seed), [mode("a", 1, 9)]
    plan = placed(range(0, 240, 4), 3, modes, 240)
    plan["experiments"] += [request(f"f{n}", "a", 0, 240, duration=[n, n]) for n in (2, 4, 6)]
    workbench = bench(plan)
    for _ in range(15):
        workbench.select(f"e{rng.randrange(60)}", rng.random() < 0.6)
        now = to_document(workbench.plan)
        taken = {time for e in oracle.selected(now) if "start" in e for time in range(e["start"], e["end"])}
        free = {n: [s for s in range(241 - n) if taken.isdisjoint(range(s, s + n))] for n in (2, 4, 6)}
        live = workbench._editor.analysis
        assert (live.task_bounds == Editor(workbench.plan).analysis.task_bounds).all()
        assert live.is_infeasible or all(free.values())
        for row, starts in enumerate(free.values() if not live.is_infeasible else (), 60):
            assert (
                starts[0] * 1000
                <= live.task_bounds[row, EST]
                <= live.task_bounds[row, LST]
                <= starts[-1] * 1000
            )


def test_runs_that_are_tied_together_are_spread_together():
    plan = placed([0] * 12, modes=[mode("a", 200), mode("b", 200)])
    plan["constraints"] = [link(f"with{n}", f"e{n}.start", f"e{n + 1}.start", 0, 0) for n in range(0, 12, 2)]
    workbench = bench(plan)
    workbench.repair(conflicts(workbench.report())[0]["repairs"][0])
    assert len(oracle.selected(after := to_document(workbench.plan))) == 12
    assert is_valid(after)


def test_links_that_placements_break_can_all_be_kept_by_moving_or_by_relaxing():
    links = [link(f"c{n}", f"e{n}.end", f"e{n + 1}.start", 810 + n) for n in range(0, 20, 2)]
    _, after = outcomes(placed(range(0, 20_000, 1000), constraints=links))
    assert all(map(is_valid, (after["move"], after["relax"])))
    assert {each["min"] for each in after["relax"]["constraints"]} == {800}


def test_a_large_clash_gives_the_time_of_the_excess_and_not_that_of_the_runs():
    modes = [mode(f"m{n}", 200, uses={"r": 1}) for n in range(6)]
    finding, _ = outcomes(
        placed([0, 100, 100, 150, 150, 150], modes=modes, resources=[{"id": "r", "capacity": 3}])
    )
    assert finding["interval"] == [150, 300]


@pytest.mark.parametrize("plan", [nights(12, 3.2), placed([0] * 12), crowded(20, 5000)])
def test_the_background_can_send_any_finding_to_the_window(plan):
    editor = Editor(from_document(plan))
    job = Job(editor.plan, editor.analysis.problem.links, editor.analysis.clock, False)
    sent = [pickle.loads(pickle.dumps(message)) for message in work(job, np.zeros(2, np.int64))]
    assert [bool(each.conflict.repairs) for each in sent if isinstance(each, ConflictFound)] == [True]
