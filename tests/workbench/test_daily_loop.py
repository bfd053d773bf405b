"""Now, measurements, locks and waivers, on cases small enough to work out by hand."""

import pytest

from netlander import PlanError
from netlander.model.plan_file import from_document
from tests import oracle
from tests.plans import HOUR, battery, bench, conflicts, document, link, mode, request


def day(*requests, now=None, measured=(), links=()):
    """A heater of 1 W on a battery of 10 Wh, in the dark. `measured` has (hour, Wh) pairs."""
    probe = {
        "id": "P",
        "power": battery(10),
        "measurements": [{"time": h * HOUR, "charge_wh": wh} for h, wh in measured],
    }
    more = {} if now is None else {"now": now * HOUR}
    return document(
        [mode("heat", HOUR, 12 * HOUR, power_w=1)], requests, [probe], constraints=list(links), **more
    )


def run(name, start, end, opens=0, closes=24, **more):
    return request(name, "heat", opens * HOUR, closes * HOUR, at=(start * HOUR, end * HOUR), **more)


def test_nothing_floats_before_now_and_why_says_so():
    workbench = bench(day(request("e", "heat"), now=5))
    assert workbench.report()["experiments"]["e"]["start"][0] == 5 * HOUR
    assert "the present time" in workbench.why("e", "earliest start")[0]


def test_a_window_that_has_passed_is_a_conflict_that_a_later_one_mends():
    (conflict,) = conflicts(bench(day(request("e", "heat", 0, 4 * HOUR), now=5)).report())
    assert conflict["message"].endswith("has passed.")
    assert {"window": [0, 6 * HOUR]} in [
        repair["changes"]["experiments"]["e"] for repair in conflict["repairs"]
    ]


def test_the_curve_goes_on_from_a_measurement():
    report = bench(day(run("e", 0, 8), measured=[(4, 4.5)])).report()
    level = oracle.Curve(report["probes"]["P"]["energy"]["optimistic"])
    assert [*level.at(4 * HOUR), level.at(9 * HOUR)[0]] == pytest.approx([6, 4.5, 0.5])


@pytest.mark.parametrize(
    ("now", "verdict"), [(None, "infeasible"), (11, "infeasible"), (12, "valid"), (13, "valid")]
)
def test_a_level_under_its_floor_before_now_is_history(now, verdict):
    report = bench(day(run("e", 0, 12), now=now, measured=[(12, 3)])).report()
    assert report["verdict"] == verdict
    assert report["probes"]["P"]["margins"]["energy"] == pytest.approx([3 if verdict == "valid" else -2] * 2)


@pytest.mark.parametrize(("charge", "verdict"), [(3, "valid"), (3 - 1e-8, "infeasible")])
def test_exactly_enough_after_a_measurement_is_valid(charge, verdict):
    assert bench(day(run("e", 0, 8), now=5, measured=[(5, charge)])).verdict == verdict


def test_a_measurement_shortens_what_still_floats():
    report = bench(day(request("e", "heat"), now=5, measured=[(5, 2)])).report()
    assert report["experiments"]["e"]["duration"] == [HOUR, 2 * HOUR]


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda b: b.place("past", 7 * HOUR, 8 * HOUR), "past has started, so it cannot be moved"),
        (lambda b: b.select("past", False), "past has started, so it cannot be deselected"),
        (lambda b: b.place("held", 7 * HOUR, 8 * HOUR), "held is locked"),
        (lambda b: b.release("held"), "held is locked"),
        (lambda b: b.select("mate", False), "held is locked, so it cannot be deselected"),
        (lambda b: b.place("mate", 3 * HOUR, 4 * HOUR), "mate cannot start before now"),
    ],
)
def test_what_is_locked_or_past_cannot_be_edited(edit, words):
    runs = run("past", 1, 2), run("held", 9, 10, locked=True, group="g"), run("mate", 11, 12, group="g")
    workbench = bench(day(*runs, now=5))
    before = workbench.plan
    with pytest.raises(PlanError, match=words):
        edit(workbench)
    assert workbench.plan is before


def test_a_candidate_whose_dates_have_passed_floats_when_it_is_selected():
    workbench = bench(day(run("e", 1, 2, selected=False), now=5))
    workbench.select("e")
    assert workbench.report()["experiments"]["e"]["start"] == [5 * HOUR, 23 * HOUR]


def test_no_repair_touches_a_lock_or_reaches_into_the_past():
    (conflict,) = conflicts(bench(day(run("held", 6, 8, locked=True), run("e", 6, 7.5), now=5)).report())
    changes = [repair["changes"]["experiments"] for repair in conflict["repairs"]]
    assert {"e": {"start": 8 * HOUR, "end": 9.5 * HOUR}} in changes
    assert all([*own] == ["e"] and (own["e"].get("start") or 5 * HOUR) >= 5 * HOUR for own in changes)


def test_runs_that_are_done_are_not_judged_but_still_bind_what_is_to_come():
    done = run("a", 0, 0.5, 2, 3, outcome="done"), run("b", 0.25, 4, outcome="done")
    links = link("past", "a.end", "b.start", HOUR), link("next", "b.end", "c.start", 3 * HOUR)
    report = bench(day(*done, request("c", "heat"), now=5, links=links)).report()
    assert (conflicts(report), report["experiments"]["c"]["start"][0]) == ([], 7 * HOUR)


def test_waivers_lift_just_their_rules_and_are_listed():
    a, b = run("a", 1, 3, waived_overlaps={"b": "agreed"}), run("b", 2, 4, 5, 9, waived_window="late pass")
    links = [link("after", "a.end", "b.start", 0) | {"waived": "not today"}]
    report = bench(day(a, b, links=links)).report("deep")
    assert report["verdict"] == "valid"
    assert [tuple(each.values()) for each in report["waivers"]] == [
        ("link", ["after"], "not today"),
        ("window", ["b"], "late pass"),
        ("overlap", ["a", "b"], "agreed"),
    ]
    (conflict,) = conflicts(bench(day(a, b, run("c", 3, 5), links=links)).report())
    assert sorted(conflict["experiments"]) == ["b", "c"]


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (day(now=25), "after the end of the plan"),
        (day(measured=[(1, 11)]), r"measurement 1: charge_wh \(11\) is above the capacity"),
        (day(measured=[(1, 1), (1, 2)]), "another charge_wh for the same time"),
        (day(run("e", 1, 2, team="seis")) | {"teams": [{"id": "Seismo"}]}, 'did you mean "Seismo"'),
        (day(run("e", 1, 2, waived_overlaps={"f": "x"})), 'there is no experiment "f"'),
        (day(request("e", "heat", outcome="done")), "a run that is done needs"),
    ],
)
def test_a_bad_key_is_refused(plan, words):
    with pytest.raises(PlanError, match=words):
        from_document(plan)
