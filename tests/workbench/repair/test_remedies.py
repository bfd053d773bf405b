"""The remedies of a risk."""

import pytest

from netlander.formats.summary import summarise
from netlander.model.plan_file import from_document, to_document
from netlander.workbench.assessment import assess
from netlander.workbench.editor import Editor
from netlander.workbench.repair import remedies
from tests import oracle
from tests.plans import HOUR, bench, document, mode, random_crowded_plan, random_rich_plan, request


def risks(report):
    return [finding for finding in report["findings"] if finding["severity"] == "risk"]


def recorders(count, capacity):
    """Each records 1 bit/s for 100 to 300 s. The memory is emptied at 1,000 s; only e0 can run later."""
    memory = {"capacity_bit": capacity, "initial_free_bit": capacity, "downlink_bps": 1000}
    modes = [mode(f"m{n}", 100, 300, data_rate_bps=1) for n in range(count)]
    runs = [request(f"e{n}", f"m{n}", 0, 1000 if n else 2000) for n in range(count)]
    return document(
        modes, runs, [{"id": "P", "memory": memory, "contacts": [{"start": 990, "end": 1000}]}], 2000
    )


def test_one_request_is_held_back_no_more_than_is_needed():
    plan = recorders(2, 550)
    (risk,) = risks(bench(plan).report())
    found = {each["message"].partition(". ")[0]: each for each in risk["repairs"]}
    assert list(found)[:2] == ["Limit e0 to 4 min 10 s", "Limit e1 to 4 min 10 s"]
    assert "Let e0 start no earlier than 00:12:30" in found
    placement = found["Place e0 at 00:16:40 for 1 min 40 s"]
    assert placement["margins"] == {"P": {"memory": [450, 250]}}
    assert placement["message"].endswith("It leaves at least 250 bit of memory there.")
    for remedy in risk["repairs"]:
        workbench = bench(plan)
        workbench.repair(remedy)
        assert workbench.verdict == "safe"
    assert "    Remedy: Limit e0" in summarise(assess(Editor(from_document(plan))))


def test_several_requests_are_changed_where_one_is_not_enough():
    """At worst 1,500 bits are recorded. Placing e0 later saves 300, and anything else 200."""
    (risk,) = risks(bench(recorders(5, 850)).report())
    sizes = {each["kind"]: len(each["changes"]["experiments"]) for each in risk["repairs"]}
    assert (sizes, risk["budget_ran_out"]) == ({"place": 3, "limit": 4, "tighten": 3}, False)


@pytest.mark.parametrize("make", [random_crowded_plan, random_rich_plan])
def test_after_a_remedy_no_schedule_in_the_bounds_runs_out_at_the_worst_time(make):
    checked = 0
    for seed in range(12):
        plan = make(seed) | {"version": 2, "time_grid": HOUR}
        for risk in risks(bench(plan).report()):
            for remedy in risk["repairs"]:
                workbench = bench(plan)
                workbench.repair(remedy)
                assert workbench.verdict != "infeasible"
                worst, report = risk["interval"][1], workbench.report(time_limit=0)
                for each in oracle.in_every_mode(to_document(workbench.plan)):
                    for dates in oracle.schedules(each, HOUR):
                        if not oracle.inside_bounds(report, dates, each):
                            continue
                        capacity, levels = oracle.levels(each, dates, [worst])[risk["probe"], risk["kind"]]
                        assert oracle.Curve(levels).at(worst)[0] >= -capacity / 500, (seed, remedy["message"])
                        checked += 1
    assert checked >= 10


def test_the_report_says_when_the_budget_for_remedies_ran_out(monkeypatch):
    monkeypatch.setattr(remedies, "_WORK_FOR_A_REPORT", 1000)
    report = bench(recorders(2, 550)).report()
    assert (report["risk_budget_ran_out"], report["budget_ran_out"]) == (True, False)
    assert [(each["repairs"], each["budget_ran_out"]) for each in risks(report)] == [([], True)]
