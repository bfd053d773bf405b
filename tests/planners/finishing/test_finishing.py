"""Finishing through the public interface, on plans whose answers are worked out by hand."""

import json
import random

import pytest

from netlander import PlanError
from netlander.cli import main
from netlander.model.plan_file import from_document
from netlander.planners.finishing import finisher
from netlander.planners.finishing.finisher import Finisher
from netlander.planners.monitor import Monitor
from tests import oracle
from tests.plans import HOUR, bench, document, link, mode, request
from tests.planted import planted_plan


def pigeons(count, hours, **more):
    """So many runs of an hour on one instrument, which live propagation does not count."""
    runs = [request(f"p{n}", "m", 0, hours * HOUR) for n in range(count)]
    others = [request(f"other{n}", "n") for n in range(3)]
    return document([mode("m", HOUR), mode("n", HOUR)], runs + others, **more)


def test_a_completion_is_only_given_for_the_plan_that_it_was_found_for():
    work = bench(pigeons(3, 3))
    assert (work.completion(), work.finishable()) == (None, "yes")
    assert sorted(work.completion()[f"p{n}"] for n in range(3)) == [
        (n * HOUR, (n + 1) * HOUR) for n in range(3)
    ]
    work.place("p0", HOUR / 2, 1.5 * HOUR)
    assert (work.completion(), work.finishable(), work.completion()) == (None, "no", None)
    work.undo()
    assert work.finishable() == "yes"


def test_an_outlook_finds_single_starts_and_exact_edges():
    ms = 0.001
    assert bench(pigeons(3, 3)).outlook("p0", HOUR) == [
        (0, 0, "yes"),
        (ms, HOUR - ms, "no"),
        (HOUR, HOUR, "yes"),
        (HOUR + ms, 2 * HOUR - ms, "no"),
        (2 * HOUR, 2 * HOUR, "yes"),
    ]


def test_an_outlook_knows_when_memory_is_freed():
    """The memory holds one of the two runs, and is emptied at 10 h. `b` comes before that, so `a` after."""
    memory = {"capacity_bit": HOUR, "initial_free_bit": HOUR, "downlink_bps": 10}
    probe = {"id": "P", "memory": memory, "contacts": [{"start": 9.5 * HOUR, "end": 10 * HOUR}]}
    runs = [request("a", "m"), request("b", "m", 0, 10 * HOUR)]
    work = bench(document([mode("m", HOUR, data_rate_bps=1)], runs, [probe]))
    assert work.outlook("a", HOUR) == [(0, 10 * HOUR - 0.001, "no"), (10 * HOUR, 23 * HOUR, "yes")]


def test_runs_that_are_tied_move_with_it_and_placed_ones_do_not():
    runs = [request("a", "m"), request("b", "n", 0, 6 * HOUR), request("wall", "n", at=(3 * HOUR, 4 * HOUR))]
    links = [link("together", "a.start", "b.start", 0, 0)]
    work = bench(document([mode("m", HOUR), mode("n", HOUR)], runs, constraints=links))
    good = [(first, last) for first, last, outcome in work.outlook("a", HOUR) if outcome == "yes"]
    assert good == [(0, 2 * HOUR), (4 * HOUR, 5 * HOUR)]


def test_a_duration_that_is_not_allowed_is_a_no_and_bad_arguments_are_refused():
    work = bench(pigeons(1, 3))
    assert work.outlook("p0", 2 * HOUR) == [(0, HOUR, "no")]
    assert work.outlook("p0", 4 * HOUR) == [(0, 0, "no")]
    for call in (lambda: work.outlook("q", 1), lambda: work.outlook("p0", -1), lambda: work.finishable(-1)):
        with pytest.raises(PlanError):
            call()
    assert (work.finishable(0), work.outlook("p0", HOUR, 0)) == ("unknown", [(0, 2 * HOUR, "unknown")])


def test_the_cause_of_a_no_names_only_the_runs_at_fault():
    plan, own = from_document(pigeons(4, 3)), Finisher()
    answer = own.explain(plan, own.decide(plan, Monitor(30)), Monitor(30))
    assert answer.outcome == "no"
    assert all(f"p{n}" in answer.cause for n in range(4))
    assert "other" not in answer.cause


def test_an_edit_is_mended_near_by_without_solving_afresh(monkeypatch):
    plan, _ = planted_plan(1, 300)
    work, rng = bench(plan), random.Random(0)
    assert work.finishable(120) == "yes"
    monkeypatch.setattr(finisher, "complete", lambda *_: pytest.fail("it solved afresh"))
    for own in rng.sample([each for each in plan["experiments"] if "start" not in each], 6):
        before = work.completion()
        length = before[own["id"]][1] - before[own["id"]][0]
        first, last, _ = rng.choice([each for each in work.outlook(own["id"], length, 1) if each[2] == "yes"])
        work.place(own["id"], start := rng.choice([first, last]), round(start + length, 3))
        assert work.finishable(60) == "yes"
        after = work.completion()
        assert sum(before[name] != after[name] for name in after) < 150
    dates = {name: tuple(round(time * 1000) / 1000 for time in own) for name, own in after.items()}
    assert (oracle.keeps_sharing(plan, dates), oracle.keeps_levels(plan, dates)) == (True, True)


@pytest.mark.parametrize(("count", "outcome", "status"), [(3, "yes", 0), (4, "no", 1)])
def test_check_says_so_on_request(tmp_path, capsys, count, outcome, status):
    (path := tmp_path / "plan.json").write_text(json.dumps(pigeons(count, 3)))
    assert main(["check", str(path), "--json"]) == 0
    assert "finishable" not in json.loads(capsys.readouterr().out)
    assert main(["check", str(path), "--json", "--finishable"]) == status
    report = json.loads(capsys.readouterr().out)
    assert (report["finishable"], len(report["completion"] or ())) == (outcome, 6 if outcome == "yes" else 0)
    assert main(["check", str(path), "--finishable"]) == status
    assert ("Can be finished." if outcome == "yes" else "Cannot be finished. p") in capsys.readouterr().out
