"""The deep curves on plans small enough to work out by hand."""

import numpy as np
import pytest

from tests.plans import HOUR, bench, document, link, mode, request


def plan_with_memory(bits, modes, experiments, **more):
    memory = {"capacity_bit": bits, "initial_free_bit": bits, "downlink_bps": 1}
    return document(modes, experiments, [{"id": "P", "memory": memory}], **more)


def level(report, side, hours):
    return np.interp(hours * HOUR, *np.array(report["probes"]["P"]["memory"][side]).T) / HOUR


@pytest.mark.parametrize("count", [3, 14], ids=["few enough for cases", "cliques alone"])
def test_one_instrument_fills_memory_no_faster_than_one_run_at_a_time(count):
    runs = [request(f"e{number}", "camera", 0, 20 * HOUR) for number in range(count)]
    workbench = bench(plan_with_memory(30 * HOUR, [mode("camera", HOUR, data_rate_bps=1)], runs))
    live, deep = workbench.report("live"), workbench.report("deep")
    assert level(live, "pessimistic", 2) == pytest.approx(30 - count)
    assert level(deep, "pessimistic", 2) == pytest.approx(30 - 2)
    # Two hours from the end, only two runs can still be to come.
    assert level(live, "optimistic", 18) == pytest.approx(30)
    assert level(deep, "optimistic", 18) == pytest.approx(30 - (count - 2))


def test_rivals_that_cannot_both_run_long_are_safe():
    runs = [request(name, "camera", 0, 6 * HOUR) for name in "ab"]
    workbench = bench(plan_with_memory(6 * HOUR, [mode("camera", HOUR, 5 * HOUR, data_rate_bps=1)], runs))
    assert [workbench.report(effort)["verdict"] for effort in ("live", "deep")] == ["open", "safe"]


@pytest.mark.parametrize(("hours", "verdict"), [(6.5, "safe"), (5.9, "open")])
def test_the_rest_between_linked_runs_counts(hours, verdict):
    """They record for six hours at most. Without the rest it would be seven, and without the link ten."""
    modes = [mode(name, HOUR, 5 * HOUR, data_rate_bps=1) for name in "ab"]
    runs = [request(name, name, 0, 7 * HOUR) for name in "ab"]
    rest = link("rest", "a.end", "b.start", HOUR)
    workbench = bench(plan_with_memory(round(hours * HOUR), modes, runs, constraints=[rest]))
    assert [workbench.report(effort)["verdict"] for effort in ("live", "deep")] == ["open", verdict]
