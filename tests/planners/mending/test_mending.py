"""Mendings whose answers can be worked out by hand."""

import json

import pytest

from netlander import load
from netlander.cli import main
from netlander.model.plan_file import from_document, to_document
from netlander.planners.mending.planning import mend
from netlander.planners.monitor import Monitor
from tests.planners.completion.test_watches import is_valid
from tests.plans import HOUR, battery, document, link, mode, request


def daily(*parts, **more):
    return document(*parts, **more) | {"version": 2}


def late_plan(end=3 * HOUR, **more):
    """The drill ended late, and the image must follow an hour after it."""
    requests = [
        request("drill", "drill", at=(HOUR, end), outcome="done"),
        request("image", "camera", at=(3.5 * HOUR, 4.5 * HOUR)),
        request("spare", "camera", selected=False),
    ]
    links = [link("c", "drill.end", "image.start", 1.5 * HOUR)]
    return daily([mode("drill", HOUR), mode("camera", HOUR)], requests, constraints=links, now=end, **more)


def short_of_charge(charge, requests, modes=None, **power):
    """There is no sun, and each hour of a run takes 1 Wh."""
    probe = {"id": "P", "power": battery(100, **power), "measurements": [{"time": HOUR, "charge_wh": charge}]}
    return daily(modes or [mode("m", HOUR, power_w=1)], requests, [probe], now=HOUR)


def hourly(name, hour, **more):
    return request(name, "m", at=(hour * HOUR, (hour + 1) * HOUR), **more)


def mended(plan):
    proposal = mend(from_document(plan), Monitor(60))
    assert not proposal.plan or is_valid(to_document(proposal.plan))
    return proposal


def dropped(proposal):
    return {own.id for own in proposal.plan.experiments if not own.selected}


@pytest.mark.parametrize(
    ("grid", "start"), [(1, 4.5 * HOUR + 7), (600, 4.5 * HOUR + 600), (10**5, 4.5 * HOUR + 7)]
)
def test_a_run_moves_as_little_as_the_time_grid_allows(grid, start):
    proposal = mended(late_plan(3 * HOUR + 7, time_grid=grid))
    assert proposal.plan.experiments[1].start == start * 1000
    assert (proposal.status, dropped(proposal)) == ("best", {"spare"})


def test_no_number_of_lower_requests_is_worth_one_higher():
    lower = [hourly(f"low{hour}", hour, priority=4.9) for hour in range(1, 6)]
    higher = request("high", "m", at=(10 * HOUR, 15 * HOUR), duration=[5 * HOUR] * 2, priority=5)
    proposal = mended(short_of_charge(5, [*lower, higher]))
    assert dropped(proposal) == {own["id"] for own in lower}
    assert proposal.notes[0] == "low1 (priority 4.9) is dropped."


def test_a_group_goes_whole_and_not_at_all_once_part_of_it_has_started():
    pair = [hourly("a", 2, group="g"), hourly("b", 3, group="g")]
    assert dropped(mended(short_of_charge(2, [*pair, hourly("c", 4, priority=2)]))) == {"a", "b"}
    begun = [hourly("first", 0, group="g"), *pair, hourly("c", 4, priority=2)]
    assert dropped(mended(short_of_charge(2, begun))) == {"c"}
    refused = mended(short_of_charge(1, begun))
    assert refused.status == "impossible"
    assert refused.notes[0].endswith("cannot be dropped: a and b.")


def test_a_run_is_shortened_or_given_another_mode_before_it_is_dropped():
    run = request("a", "m", at=(2 * HOUR, 6 * HOUR))
    proposal = mended(short_of_charge(2.5, [run], [mode("m", HOUR, 4 * HOUR, power_w=1)]))
    own = proposal.plan.experiments[0]
    assert own.end - own.start == 2.5 * HOUR * 1000
    assert "is shortened by 1" in proposal.notes[0]
    modes = [mode("m", 4 * HOUR, power_w=1), mode("eco", 4 * HOUR, power_w=0.5)]
    proposal = mended(short_of_charge(2.5, [run | {"alternatives": ["eco"]}], modes))
    assert proposal.notes[0].startswith("a runs as eco instead of m. It runs from ")


def test_a_level_under_its_reserve_is_named_as_the_cause():
    proposal = mended(short_of_charge(5, [hourly("a", 2)], reserve_wh=10))
    assert (proposal.status, proposal.plan) == ("impossible", None)
    assert "reserve of 10 Wh" in proposal.notes[0]
    assert "measured at 5 Wh" in proposal.notes[0]


def test_what_floats_gets_dates_and_a_valid_plan_needs_nothing():
    proposal = mended(short_of_charge(5, [hourly("a", 2), request("b", "m")]))
    assert proposal.summary == "No run changed, nothing dropped. 1 floating request given dates."
    assert mended(to_document(proposal.plan)).summary == "The plan is valid, and needs no mending."


@pytest.mark.parametrize("floats", [False, True])
def test_a_large_plan_is_mended_around_its_conflict(floats):
    """Each run must follow the last, with 5 min to spare; so a delay of 22 min reaches four of them."""
    requests = [request(f"r{n}", "m", at=(n * 900, n * 900 + 600)) for n in range(80)]
    requests[0] |= {"end": 600 + 22 * 60, "duration": [0, HOUR]}
    links = [link(f"c{n}", f"r{n}.end", f"r{n + 1}.start", 0) for n in range(79)]
    requests += [request("extra", "m"), request("gone", "m", 0, 700)] * floats
    proposal = mended(daily([mode("m", 600)], requests, constraints=links, now=800))
    assert [own.start // 1000 for own in proposal.plan.experiments[1:6]] == [1920, 2520, 3120, 3720, 4500]
    assert proposal.summary.startswith("4 runs changed")
    assert (proposal.status, dropped(proposal)) == ("best", {"gone"} if floats else set())


def test_the_command_prints_each_change_and_writes_nothing_without_a_mending(tmp_path, capsys):
    source, out = tmp_path / "plan.json", tmp_path / "out.json"
    source.write_text(json.dumps(short_of_charge(5, [], reserve_wh=10)))
    assert (main(["mend", str(source), "-o", str(out)]), out.exists()) == (1, False)
    assert capsys.readouterr().out.startswith("No mending exists")
    source.write_text(json.dumps(late_plan()))
    assert main(["mend", str(source), "-o", str(out), "--time-limit", "30"]) == 0
    summary, change = capsys.readouterr().out.splitlines()
    assert summary == "1 run changed, nothing dropped: proved fewest."
    assert change.startswith("image moves 1 h later. It runs from ")
    assert load(out).experiments[1].start == 4.5 * HOUR * 1000


@pytest.mark.parametrize(
    ("contact", "missed", "is_warned"), [(3.25, False, False), (3.25, True, True), (4, False, True)]
)
def test_a_change_before_the_next_contact_is_pointed_out(contact, missed, is_warned):
    """The image was to start at 3.5 h."""
    plan = late_plan()
    contacts = [
        {"start": contact * HOUR, "end": 5 * HOUR, "missed": missed},
        {"start": 9 * HOUR, "end": 10 * HOUR},
    ]
    plan["probes"][0]["contacts"] = contacts
    assert ("no contact before the start of image" in mended(plan).notes[0]) == is_warned
