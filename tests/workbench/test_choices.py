"""Several windows, either-or links, alternative modes and time-dependent links, worked out by hand."""

import pytest

from netlander import PlanError, Workbench
from netlander.examples import example
from netlander.model.plan_file import from_document, to_document
from tests import oracle
from tests.plans import battery, bench, conflicts, document, link, mode, request

NO_DATA = {"leaves_probe": None, "on_earth": None}


def two(*links, length=10, **more):
    return document(
        [mode("a", length), mode("b", length)],
        [request("e", "a", 0, 100, **more), request("f", "b", 0, 100)],
        constraints=links,
    )


def test_several_windows_give_bounds_and_holes():
    workbench = bench(two(windows=[[0, 5], [20, 40], [60, 75]]))
    assert workbench.report()["experiments"]["e"] == NO_DATA | {
        "start": [20, 65],
        "end": [30, 75],
        "duration": [10, 10],
        "holes": [[30, 60]],
    }
    workbench.place("e", 35, 45)
    assert "fits in none of its windows" in conflicts(workbench.report())[0]["message"]


def test_an_either_or_link_takes_its_last_alternative_and_lets_it_go_again():
    workbench = bench(
        two(link("apart", "e.end", "f.start", 30) | {"or": [{"from": "f.end", "to": "e.start", "min": 5}]})
    )
    workbench.place("e", 55, 65)
    assert workbench.report()["experiments"]["f"]["end"] == [10, 50]
    assert 'link apart cannot be met by "f starts at least 30 s after e ends"' in " ".join(
        workbench.why("f", "latest end")
    )
    workbench.place("e", 30, 40)
    assert workbench.report()["experiments"]["f"]["end"] == [10, 100]


def flexible(*others, closes=100):
    modes = [mode("quick", 10), mode("slow", 40), mode("blocker", 0, 100, instrument="quick")]
    return document(modes, [request("e", "quick", 0, closes, alternatives=["slow"]), *others])


def test_rule_22_removes_a_mode_that_is_too_long():
    assert bench(flexible(closes=30)).report()["experiments"]["e"] == NO_DATA | {
        "start": [0, 20],
        "end": [10, 30],
        "duration": [10, 10],
        "modes": ["quick"],
    }


def test_rule_21_removes_a_mode_whose_instrument_is_taken_and_placing_takes_the_other():
    workbench = bench(flexible(request("f", "blocker", at=(5, 95))))
    assert workbench.report()["experiments"]["e"] == NO_DATA | {
        "start": [0, 60],
        "end": [40, 100],
        "duration": [40, 40],
        "modes": ["slow"],
    }
    workbench.place("e", 0, 40)
    assert (workbench.verdict, workbench.report()["experiments"]["e"]["modes"]) == ("valid", ["slow"])
    workbench.place("e", 0, 10, mode="quick")
    assert workbench.verdict == "infeasible"


def loop(lags):
    """y - x <= 0.5 and y - x >= gap(x), with x and y in [0.5, 2]."""
    slew = link("slew", "e.start", "f.start") | {
        "min_by_time": {"from": [0, 2], "to": [0], "min": [[lag] for lag in lags]}
    }
    plan = two(link("near", "e.start", "f.start", None, 0.5), slew, length=0)
    for experiment in plan["experiments"]:
        experiment["window"] = [0.5, 2]
    return plan


def test_the_cycle_of_pralet_and_verfaillie_is_consistent():
    report = bench(loop([1, 0])).report()
    assert (report["verdict"], report["experiments"]["e"]["start"][0]) == ("safe", 1)


def test_a_cycle_whose_gap_never_falls_is_a_conflict_at_once():
    (conflict,) = conflicts(bench(loop([0.501, 0.502])).report())
    assert conflict["constraints"] == ["near", "slew"]
    assert conflict["message"].startswith("A loop")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"from": [0, 10], "to": [0], "min": [[30], [5]]}, "falls faster than time passes"),
        ({"from": [0], "to": [0, 10], "min": [[5, 30]]}, "grows faster than time passes"),
        ({"from": [0, 10], "to": [0], "min": [[5]]}, "a row for each"),
    ],
)
def test_a_table_that_is_not_monotone_is_refused(table, cause):
    with pytest.raises(PlanError, match=cause):
        from_document(two(link("slew", "e.end", "f.start") | {"min_by_time": table}))


def test_a_python_function_gives_the_exact_earliest_arrival_and_latest_departure(tmp_path):
    def slew(departure, arrival):
        return 4 + departure**2 / 400 + arrival / 5

    workbench = bench(two())
    workbench.link("slew", "e.end", "f.start", slew)
    bounds = workbench.report()["experiments"]
    assert bounds["f"]["start"][0] == 17.813  # (10 + 4 + 0.25) / 0.8, rounded up
    assert bounds["e"]["end"][1] == 59.229  # the root of t + t^2 / 400 = 68, rounded down
    workbench.place("e", 0, 10)
    for start, verdict in ((17.812, "infeasible"), (17.813, "valid")):
        workbench.place("f", start, start + 10)
        assert workbench.verdict == verdict
    with pytest.raises(PlanError, match="cannot hold a Python function"):
        workbench.save(tmp_path / "plan.json")


@pytest.mark.parametrize(
    ("function", "cause"),
    [(lambda a, b: 200 - 2 * a, "leaving later"), (lambda a, b: None, "should give seconds")],
)
def test_a_function_that_cannot_be_used_changes_nothing(function, cause):
    workbench = bench(two())
    with pytest.raises(PlanError, match=cause):
        workbench.link("slew", "e.end", "f.start", function)
    assert not workbench.undo()


def test_the_agile_example_fits_only_with_time_dependent_gaps():
    workbench, plan = Workbench(example("agile-satellite")), to_document(example("agile-satellite"))
    for name in workbench.report()["experiments"]:
        start = workbench.report()["experiments"][name]["start"][0]
        workbench.place(name, start, start + 12)
    assert workbench.verdict == "valid"
    assert oracle.keeps_links(
        plan, {e["id"]: (e["start"], e["end"]) for e in to_document(workbench.plan)["experiments"]}
    )
    for each in plan["constraints"]:
        each["min"] = max(map(max, each.pop("min_by_time")["min"]))
    assert bench(plan).verdict == "infeasible"


def test_the_deep_rules_give_each_request_its_own_power():
    """The first heater would not fit on the bus beside the lamp. The second, in the same mode, must."""
    runs = [
        request("strong", "heat", 0, 10, power_w=3),
        request("weak", "heat", 10, 25, power_w=1),
        request("lamp", "light", 10, 25),
    ]
    modes = [mode("heat", 10), mode("light", 10, power_w=2)]
    plan = document(modes, runs, [{"id": "P", "power": battery(99, bus_limit_w=4)}])
    assert bench(plan).report("deep")["verdict"] == "safe"
