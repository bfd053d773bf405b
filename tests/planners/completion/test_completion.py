"""Completions against enumeration, checked by the tests' own simulation."""

import itertools
import json
import os

import pytest

from netlander import Workbench, load
from netlander.cli import main
from netlander.examples import example
from netlander.model.plan_file import from_document, to_document
from netlander.planners.completion.completing import complete
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.monitor import Monitor
from tests import oracle
from tests.formats.incoming.test_other_tools_in import INSTANCES
from tests.plans import HOUR, bench, document, link, mode, random_plan, random_rich_plan, request
from tests.planted import planted_plan
from tests.thesis import thesis_plan

PLANS = int(os.environ.get("NETLANDER_TEST_PLANS", "120"))


def case(seed):
    return (random_rich_plan if seed % 2 else random_plan)(seed)


def valid_dates(plan):
    runs = ((each, dates) for each in oracle.in_every_mode(plan) for dates in oracle.schedules(each, HOUR))
    return (dates for each, dates in runs if oracle.keeps_levels(each, dates))


def is_valid(old, proposal):
    plan = to_document(proposal.plan)
    dates = {e["id"]: (e["start"], e["end"]) for e in oracle.selected(plan)}
    kept = all(dates[e["id"]] == (e["start"], e["end"]) for e in oracle.selected(old) if "start" in e)
    return kept and all(
        keeps(plan, dates) for keeps in (oracle.keeps_links, oracle.keeps_sharing, oracle.keeps_levels)
    )


def test_a_plan_is_completed_if_it_can_be_and_is_otherwise_proved_impossible():
    statuses = []
    for seed in range(PLANS):
        plan = case(seed)
        proposal, ends = (
            complete(from_document(plan), CompletionOptions("makespan"), Monitor(5)),
            list(valid_dates(plan)),
        )
        statuses.append(proposal.status)
        assert is_valid(plan, proposal) if proposal.plan else not ends, seed
        if ends:
            least = min(max((end for _, end in dates.values()), default=0) for dates in ends)
            assert (proposal.bound or 0) <= least, seed
            assert proposal.status != "best" or proposal.value <= least, seed
    assert min(statuses.count("best"), statuses.count("impossible")) > PLANS / 5
    assert statuses.count("not found") <= PLANS / 50


def test_the_greatest_priority_is_that_of_enumeration():
    partial = 0
    for seed in range(PLANS // 2):
        plan = case(seed)
        loose = [e for e in plan["experiments"] if "start" not in e or not e["selected"]]
        for number, experiment in enumerate(plan["experiments"]):
            experiment["priority"] = 1 + (seed * number) % 3 / 2
        proposal, best = complete(from_document(plan), CompletionOptions("priority"), Monitor(20)), None
        fixed = json.loads(json.dumps(plan))
        for chosen in itertools.product((True, False), repeat=len(loose)):
            for experiment, is_chosen in zip(loose, chosen, strict=True):
                experiment["selected"] = is_chosen
                experiment.pop("start", None), experiment.pop("end", None)
            if next(valid_dates(plan), None) is not None:
                best = max(best or 0, sum(e["priority"] for e in oracle.selected(plan)))
        assert (proposal.status == "impossible") == (best is None), seed
        if best is not None:
            assert is_valid(fixed, proposal), seed
            assert proposal.value >= best, seed
            left_out = sum("is left out" in note for note in proposal.notes)
            assert left_out == sum(not e.selected for e in proposal.plan.experiments)
            partial += bool(left_out)
    assert partial > PLANS / 20


def test_the_quick_search_is_never_wrong_and_finds_most():
    found = possible = 0
    for seed in range(PLANS):
        plan = case(seed)
        proposal = complete(from_document(plan), CompletionOptions(is_quick=True), Monitor(20))
        is_possible = next(valid_dates(plan), None) is not None
        assert (
            is_valid(plan, proposal)
            if proposal.plan
            else not (is_possible and proposal.status == "impossible")
        ), seed
        found, possible = found + bool(proposal.plan and is_possible), possible + is_possible
    assert found >= 0.9 * possible > 0


@pytest.mark.parametrize("is_quick", [False, True])
def test_a_planted_plan_and_the_examples_are_completed(is_quick):
    for plan in (from_document(planted_plan(1, 120)[0]), example(), example("agile-satellite")):
        assert (
            Workbench(complete(plan, CompletionOptions(is_quick=is_quick), Monitor(120)).plan).verdict
            == "valid"
        )


@pytest.mark.parametrize("is_quick", [False, True])
@pytest.mark.parametrize(("name", "makespan"), [("job shop", 6), ("flexible", 5), ("RCPSP/max", 5)])
def test_the_makespan_of_an_instance(tmp_path, name, makespan, is_quick):
    (tmp_path / "file").write_text(INSTANCES[name])
    assert (
        complete(load(tmp_path / "file"), CompletionOptions("makespan", is_quick), Monitor(60)).value
        == makespan
    )


def test_a_group_goes_in_or_out_whole_and_what_is_left_out_is_explained():
    experiments = [request(name, "m", 0, 20, group="pair", priority=2) for name in "ab"]
    plan = document([mode("m", 10)], [*experiments, request("c", "m", 0, 10, priority=4.5)])
    proposal = complete(from_document(plan), CompletionOptions("priority"), Monitor())
    assert ([e.selected for e in proposal.plan.experiments], proposal.status) == (
        [False, False, True],
        "best",
    )
    assert [note.split(" (")[0] for note in proposal.notes] == ["a", "b"]
    assert "With it:" in proposal.notes[0]


def test_only_some_are_placed_and_room_is_left_for_the_rest():
    plan = document(
        [mode("m", 10)], [request("a", "m", 0, 30), request("b", "m", 0, 21), request("c", "m", 0, 21)]
    )
    placed = complete(from_document(plan), CompletionOptions(only=["a"]), Monitor()).plan
    assert [e.placement for e in placed.experiments] == [(20_000, 30_000), None, None]


def test_a_python_function_is_kept_to_the_millisecond():
    workbench = bench(document([mode("m", 10)], [request("a", "m", 5, 40), request("b", "m", 0, 60)]))
    workbench.link("slew", "a.end", "b.start", lambda leave, arrive: leave**2 / 100)
    assert complete(workbench.plan, CompletionOptions("makespan"), Monitor(60)).value == 15 + 2.25 + 10


def test_out_of_time_is_not_called_impossible(tmp_path, capsys):
    tight = document(
        [mode("m", 10)],
        [request(name, "m", 0, 35) for name in "abcd"],
        constraints=[link("l", "a.end", "b.end", -99)],
    )
    for plan, limit, words in (
        (tight, "0", "may still exist"),
        (tight, "60", "Proved"),
        (thesis_plan(1), "60", "Proved"),
    ):
        (tmp_path / "plan.json").write_text(json.dumps(plan))
        assert (
            main(
                [
                    "solve",
                    str(tmp_path / "plan.json"),
                    "-o",
                    str(tmp_path / "out.json"),
                    "--time-limit",
                    limit,
                ]
            )
            == 1
        )
        assert (words in capsys.readouterr().out, (tmp_path / "out.json").exists()) == (True, False)
