import copy
import itertools
import json
import random

import pytest

from netlander.cli import main
from netlander.model.plan_file import from_document, to_document
from netlander.planners.monitor import Monitor
from netlander.planners.ranks.planning import plan_ranks
from tests import oracle
from tests.plans import bench, document, mode, request


def zone(name, capacity, held=0, **more):
    return {"id": name, "capacity_bit": capacity, "initial_free_bit": capacity - held, **more}


def zoned(zones, contacts, runs, rate=1, horizon=100):
    """A run is (zone, rate, start, end)."""
    probe = {"id": "P", "memory": {"downlink_bps": rate, "zones": zones}, "contacts": contacts}
    modes = [mode(f"m{n}", 0, horizon, zone=run[0], data_rate_bps=run[1]) for n, run in enumerate(runs)]
    requests = [request(f"e{n}", f"m{n}", 0, horizon, at=run[2:]) for n, run in enumerate(runs)]
    return document(modes, requests, [probe], horizon) | {"version": 2}


def two_zones(**of_b):
    """The contact sends 40. Then `a` ends with 90 if it is served last, 70 in a tie, and 50 if first."""
    zones = [zone("a", 100, 40), zone("b", 200, 40, **of_b)]
    return zoned(zones, [{"start": 0, "end": 40}], [("a", 1, 50, 100)])


def random_zoned(seed):
    rng = random.Random(seed)
    names, count = rng.choice([("abc", 2), ("abc", 2), ("ab", 4), ("abcd", 1)])
    zones = [zone(name, rng.randint(150, 400), rng.randint(0, 60)) for name in names]
    for each in zones if seed % 3 == 0 else ():
        each[rng.choice(["reserve_bit", "final_free_bit"])] = each["capacity_bit"] - rng.randint(70, 150)
    contacts = [
        {
            "start": (start := rng.randint(-5, 70)),
            "end": start + rng.randint(8, 35),
            "downlink_bps": rng.choice([0, 2, 3, 4, 5, 7]),
            "ranks": {name: rng.randint(-9, 9) for name in names if rng.random() < 0.4},
        }
        for _ in range(count)
    ]
    starts = [(name, rng.randint(0, 80)) for name in names * 2]
    return zoned(
        zones, contacts, [(name, rng.randint(1, 5), at, at + rng.randint(2, 20)) for name, at in starts]
    )


def outcome(plan, number=0):
    """By the oracle: whether a floor is broken, and the share of the fullest zone."""
    probe, dates = plan["probes"][number], {e["id"]: (e["start"], e["end"]) for e in plan["experiments"]}
    rows, is_broken, share = oracle.zone_levels(plan, probe, dates), False, 0
    for each in probe["memory"]["zones"]:
        least, last = min(free for _, free in rows[each["id"]]), rows[each["id"]][-1][1]
        is_broken |= least < each.get("reserve_bit", 0) - 1e-9 or last < each.get("final_free_bit", 0) - 1e-9
        share = max(share, 1 - least / each["capacity_bit"] if each["capacity_bit"] else 0)
    return is_broken, share


def every_outcome(plan):
    """Of each weak order on each contact."""
    plan = copy.deepcopy(plan)
    (probe,) = plan["probes"]
    names = [each["id"] for each in probe["memory"]["zones"]]
    rows = itertools.product(range(len(names)), repeat=len(names))
    orders = [dict(zip(names, row, strict=True)) for row in rows if len(set(row)) == max(row) + 1]
    for choice in itertools.product(orders, repeat=len(probe["contacts"])):
        for contact, ranks in zip(probe["contacts"], choice, strict=True):
            contact["ranks"] = ranks
        yield outcome(plan)


def solved(plan, seconds=600):
    proposal = plan_ranks(from_document(plan), Monitor(seconds))
    return proposal, json.loads(json.dumps(to_document(proposal.plan)))


@pytest.mark.parametrize("seed", range(24))
def test_no_weak_orders_do_better_and_the_figures_are_the_oracles(seed):
    plan = random_zoned(seed)
    (proposal, result), outcomes = solved(plan), list(every_outcome(plan))
    is_broken, share = outcome(result)
    assert proposal.value == pytest.approx(share, abs=1e-9)
    # Overlapping contacts may do better still, with ranks that interleave.
    assert (is_broken, share - 1e-7) <= min(*outcomes, outcome(plan))
    assert proposal.bound <= min(share for _, share in outcomes) + 1e-9
    assert (proposal.status == "best") == (share <= proposal.bound + 1e-8)
    assert bench(result).verdict == ("infeasible" if is_broken else "valid")


def test_the_summary_gives_the_share_before_and_after_and_the_bound():
    proposal, result = solved(two_zones())
    assert proposal.summary == (
        "The fullest zone goes from 70% (a) to 50% (a). "
        "With the whole link for each zone it would be 50%. Proved best."
    )
    assert result["probes"][0]["contacts"][0]["ranks"] == {"a": 0, "b": 1}


def test_two_zones_that_both_need_the_link_raise_the_bound():
    runs = [(name, 1, 50, 100) for name in "ab"]
    plan = zoned([zone(name, 100, 40) for name in "ab"], [{"start": 0, "end": 40}], runs)
    proposal, _ = solved(plan)
    assert "it would be 50%, and with any sharing of it at least 70%. Proved best." in proposal.summary
    assert proposal.plan == from_document(plan)


@pytest.mark.parametrize(("final_free", "share"), [(180, 0.7), (200, 0.9)])
def test_a_final_level_counts_before_the_share(final_free, share):
    proposal, result = solved(two_zones(final_free_bit=final_free))
    assert outcome(result) == (False, pytest.approx(share))
    assert proposal.status == "found"


def test_a_zone_of_no_capacity_is_served_as_it_is_written_to():
    plan = zoned([zone("a", 100, 50), zone("none", 0)], [{"start": 0, "end": 40}], [("none", 3, 0, 10)], 4)
    assert outcome(plan)[0]
    assert outcome(solved(plan)[1]) == (False, 0.5)


def test_contacts_that_gain_nothing_keep_what_was_written():
    plan = two_zones()
    idle = [(-9, 0), (45, 45), (41, 43), (100, 120)]
    plan["probes"][0]["contacts"] += [{"start": a, "end": b, "ranks": {"a": 7}} for a, b in idle]
    assert solved(plan)[1]["probes"][0]["contacts"][1:] == plan["probes"][0]["contacts"][1:]


def test_a_probe_without_contacts_is_left_alone():
    plan = zoned([zone("a", 100), zone("b", 10)], [], [("a", 1, 0, 30)])
    proposal, _ = solved(plan)
    assert (proposal.plan, proposal.status, proposal.value) == (from_document(plan), "best", 0.3)


def test_each_probe_gets_its_own_best_even_if_another_is_fuller():
    plan = two_zones()
    full = {"id": "Q", "memory": {"downlink_bps": 1, "zones": [zone("a", 100, 95), zone("c", 1)]}}
    plan["probes"] += [full, {"id": "R"}]
    proposal, result = solved(plan)
    assert (outcome(result)[1], proposal.value) == (0.5, 0.95)
    assert "stays at 95% (a of Q)" in proposal.summary


def test_with_floating_runs_nothing_is_proved_and_the_plan_can_still_be_finished():
    plan = two_zones()
    plan["experiments"] = [request("e0", "m0", 45, 100, duration=[50, 50])]
    proposal, result = solved(plan)
    assert (proposal.status, proposal.value) == ("found", pytest.approx(0.5))
    assert "one valid completion" in proposal.notes[0]
    assert "start" not in result["experiments"][0]
    assert bench(result).finishable() == "yes"


def test_ranks_can_save_a_floating_run_that_has_no_room():
    plan = two_zones()
    plan["modes"][0]["data_rate_bps"] = 1.8
    plan["experiments"] = [request("e0", "m0", 45, 100, duration=[50, 50])]
    assert bench(plan).verdict == "infeasible"
    proposal, result = solved(plan)
    assert "No valid completion was found" in proposal.notes[0]
    assert bench(result).finishable() == "yes"


def test_with_no_time_the_ranks_stay():
    assert solved(two_zones(), 0)[0].plan == from_document(two_zones())


@pytest.mark.parametrize(("rate", "status", "share"), [(1.8, 0, 0.9), (3, 1, 1.5)])
def test_the_command_writes_the_best_ranks_and_says_if_the_plan_is_infeasible(tmp_path, rate, status, share):
    plan, source, output = two_zones(), tmp_path / "in.json", tmp_path / "out.json"
    plan["modes"][0]["data_rate_bps"] = rate
    source.write_text(json.dumps(plan))
    assert main(["ranks", str(source), "-o", str(output)]) == status
    assert outcome(json.loads(output.read_text()))[1] == pytest.approx(share)


def test_a_plan_without_zones_is_bad_input(tmp_path, capsys):
    (source := tmp_path / "in.json").write_text(json.dumps(document([], [])))
    assert main(["ranks", str(source), "-o", str(tmp_path / "out.json")]) == 2
    assert "no probe has memory zones" in capsys.readouterr().err
    assert not (tmp_path / "out.json").exists()
