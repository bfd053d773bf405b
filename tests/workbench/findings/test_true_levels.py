"""What is said of memory and energy, at the edges: no amount too large, no risk left out, no rounding."""

import copy
import random
from fractions import Fraction

import pytest

from netlander.model.plan_file import from_document
from netlander.workbench.editor import Editor
from tests import oracle
from tests.plans import HOUR, battery, bench, conflicts, document, link, mode, random_plan, request

DAY = 24 * HOUR


def recorder(capacity, runs, modes, contacts=(), free=None, downlink=1):
    memory = {
        "capacity_bit": capacity,
        "initial_free_bit": capacity if free is None else free,
        "downlink_bps": downlink,
    }
    contacts = [{"start": start, "end": end} for start, end in contacts]
    return document(modes, runs, [{"id": "P", "memory": memory, "contacts": contacts}])


def test_a_store_that_only_runs_out_after_its_own_deductions_quotes_no_amount():
    """The long mode lacks 10 bits. So it is ruled out, and the brief one would lack 4,010."""
    modes = [mode("long", 100, data_rate_bps=10), mode("brief", 50, data_rate_bps=100)]
    plan = recorder(990, [request("e", "long", 0, 100, alternatives=["brief"])], modes)
    plan["experiments"].append(request("cue", "long", at=(0, 0), duration=[0, 0]))
    plan["constraints"] = [link("with", "cue.start", "e.start", 0, 0)]
    report = bench(plan).report()
    (finding,) = conflicts(report)
    assert "runs out of memory whatever dates are chosen" in finding["message"]
    assert "missing" not in finding["message"]
    assert min(level for _, level in report["probes"]["P"]["memory"]["optimistic"]) >= -10


@pytest.mark.parametrize("downlink", [9e6, 1e12, 1e17])
@pytest.mark.parametrize(
    ("excess", "verdicts"), [(0, ("valid", "safe")), (0.3, ("infeasible", "infeasible"))]
)
def test_inflow_that_the_cap_discards_widens_no_tolerance(downlink, excess, verdicts):
    contacts = [(start, start + 3000) for start in range(10_000, 80_000, 4000)]
    for dates, verdict in zip([(0, 1000), None], verdicts, strict=True):
        runs = [request("e", "a", 0, 2000, dates)]
        plan = recorder(
            1e6 - excess, runs, [mode("a", 1000, data_rate_bps=1000)], contacts, downlink=downlink
        )
        assert bench(plan).verdict == verdict


@pytest.mark.parametrize(("downlink", "verdict"), [(1, "valid"), (0.99, "infeasible")])
def test_a_contact_that_ends_at_time_0_frees_memory(downlink, verdict):
    runs, modes = [request("e", "a", at=(0, 100))], [mode("a", 100, data_rate_bps=1)]
    report = bench(recorder(500, runs, modes, [(-100, 0)], free=0, downlink=downlink)).report()
    assert report["verdict"] == verdict
    assert report["probes"]["P"]["balances"]["memory"][0]["optimistic"] == pytest.approx(100 * downlink - 100)


def exactly(data):
    """The plan with each amount as the fraction that its decimal digits say."""
    if isinstance(data, dict):
        return {key: exactly(value) for key, value in data.items()}
    if isinstance(data, list):
        return list(map(exactly, data))
    return Fraction(str(data)) if isinstance(data, int | float) and not isinstance(data, bool) else data


def lowest_exactly(plan, store):
    plan = exactly(plan)
    dates = {e["id"]: (e["start"], e["end"]) for e in plan["experiments"]}
    levels = oracle.memory_levels if store == "memory" else oracle.energy_levels
    return min(level for _, level in levels(plan, plan["probes"][0], dates))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize(
    ("store", "keys", "step"),
    [("memory", ("capacity_bit", "initial_free_bit"), 0.01), ("power", ("battery_wh", "initial_wh"), 1e-4)],
)
def test_a_finished_plan_of_any_magnitude_is_decided_as_fractions_decide_it(seed, store, keys, step):
    rng = random.Random(seed)
    scale = 10 ** rng.randint(-1, 8)
    modes = [
        mode(
            f"m{n}",
            0,
            DAY,
            power_w=rng.randint(1, 99) * scale / 10,
            data_rate_bps=rng.randint(1, 99) * scale / 10,
        )
        for n in range(6)
    ]
    starts = [rng.randrange(0, 20 * HOUR, 36) for _ in modes]
    runs = [
        request(f"e{n}", f"m{n}", at=(start, start + 36 * rng.randint(1, 99)))
        for n, start in enumerate(starts)
    ]
    stores = {
        "memory": {
            "capacity_bit": 0,
            "initial_free_bit": 0,
            "downlink_bps": rng.choice([0.1, 3, 1e6]) * scale,
        },
        "power": battery(
            0,
            [(0, 0), (9 * HOUR, 0), (13 * HOUR, 2 * scale), (17 * HOUR, 0)],
            recharge_w=scale,
            recharge_factor=1.25,
        ),
    }
    plan = document(
        modes, runs, [{"id": "P", store: stores[store], "contacts": [{"start": 30_000, "end": 30_600}]}]
    )
    needed = -lowest_exactly(plan, store)
    for capacity in (float(needed) + step, float(needed) - step):
        sized = copy.deepcopy(plan)
        sized["probes"][0][store] |= dict.fromkeys(keys, max(capacity, 0))
        is_short = lowest_exactly(sized, store) < 0
        assert is_short == (capacity < needed > 0)
        assert bench(sized).verdict == ("infeasible" if is_short else "valid")


@pytest.mark.parametrize("seed", range(60))
def test_scaling_every_amount_changes_no_bound_and_decides_nothing_wrongly(seed):
    plan, factor = random_plan(seed), 2.0 ** (30 if seed % 2 else -12)
    scaled = copy.deepcopy(plan)
    stores = [probe[key] for probe in scaled["probes"] for key in ("memory", "power") if key in probe]
    for record in (*scaled["modes"], *stores):
        record |= {
            key: factor * value
            for key, value in record.items()
            if key.endswith(("_w", "_wh", "_bit", "_bps"))
        }
        record |= (
            {"solar": [[time, factor * watts] for time, watts in record["solar"]]}
            if "solar" in record
            else {}
        )
    before, after = bench(plan).report(), bench(scaled).report()
    assert after["experiments"] == before["experiments"]
    # At a level of exactly 0, very large amounts leave the question open.
    assert after["verdict"] in (before["verdict"], *["open"] * (before["verdict"] == "safe" and factor > 1))


def test_each_night_on_which_the_worst_curve_dips_is_a_risk():
    """At worst the battery never fills again, but it does come back above 0 each day."""
    solar = [
        (day * DAY + hour * HOUR, watts)
        for day in range(5)
        for hour, watts in ((0, 0), (11, 0), (12, 1), (23, 1))
    ]
    runs = [request(f"e{day}", "a", day * DAY, day * DAY + 11 * HOUR) for day in range(5)]
    # A day gives 12 Wh. The first nights take up to 10 and 14, and the others 12: the worst is then -1 Wh.
    probe = {"id": "P", "power": battery(100, solar, initial_wh=11)}
    runs[0]["duration"] = [HOUR, 5 * HOUR]
    runs[1]["duration"] = [HOUR, 7 * HOUR]
    report = bench(document([mode("a", HOUR, 6 * HOUR, power_w=2)], runs, [probe], 5 * DAY)).report()
    days = [int(f["interval"][1] // DAY) for f in report["findings"] if f["severity"] == "risk"]
    assert days == [1, 2, 3, 4]


def test_a_run_limits_those_that_it_leaves_too_little_energy():
    modes = [mode("drill", HOUR, power_w=6), mode("camera", HOUR, 9 * HOUR, power_w=1), mode("idle", HOUR)]
    runs = [
        request("heavy", "drill", at=(0, HOUR)),
        request("later", "camera", 2 * HOUR),
        request("free", "idle"),
    ]
    analysis = Editor(from_document(document(modes, runs, [{"id": "P", "power": battery(10)}]))).analysis
    assert analysis.task_bounds[1, -1] == 4 * HOUR * 1000
    assert [analysis.assumptions.dependants(task) for task in range(3)] == [{1}, set(), set()]


@pytest.mark.parametrize("seed", range(80))
def test_one_request_limits_another_if_that_one_is_limited_by_it(seed):
    assumptions = Editor(from_document(random_plan(seed, count=5))).analysis.assumptions
    limiting = {
        (other, task) for task in range(5) for other in assumptions.trace_tasks([task]).tasks - {task}
    }
    assert {(task, other) for task in range(5) for other in assumptions.dependants(task)} == limiting
