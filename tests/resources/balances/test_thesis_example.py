"""The interval balances against the thesis's example, with its misprints corrected by hand calculation."""

import pytest

from tests.plans import bench, conflicts
from tests.thesis import thesis_plan

# Memory in kbit for 0-10 h and 10-24 h; energy in Wh for 0-8 h; optimistic energy for 8-16 h and 16-24 h.
TABLE = {
    1: ((4680, -2220), (6740, -4880), (5.14, -3.94), (1.42, -1.04)),
    2: ((4340, -660), (6760, -1040), (1.40, -0.78), (0.67, -3.01)),
    3: ((2090, 1090), (3760, 1760), (0.30, 0.30), (-2.76, -6.44)),
}


def advice(step):
    return [f for f in bench(thesis_plan(step)).report()["findings"] if f["severity"] == "advice"]


@pytest.mark.parametrize("step", TABLE)
def test_the_balances_are_those_of_the_table(step):
    report = bench(thesis_plan(step)).report()
    memory, energy = (report["probes"]["P"]["balances"][kind] for kind in ("memory", "energy"))
    morning, evening, dawn, later = TABLE[step]
    for row, expected in zip(memory, (morning, evening), strict=True):
        assert (row["optimistic"] / 1000, row["pessimistic"] / 1000) == pytest.approx(expected, abs=0.5)
    assert (energy[0]["optimistic"], energy[0]["pessimistic"]) == pytest.approx(dawn, abs=0.005)
    assert [row["optimistic"] for row in energy[1:]] == pytest.approx(later, abs=0.005)
    assert report["verdict"] == "infeasible"
    assert {finding["kind"] for finding in conflicts(report)} == {"energy"}


def test_step_two_gives_the_printed_limits():
    messages = [finding["message"] for finding in advice(2)]
    assert any(message.startswith("e4: at most 1 h 20 min 24 s") for message in messages)
    assert any(message.startswith("e7: end by 12:32:00") for message in messages)


def test_step_one_singles_out_experiments_one_and_three_for_the_night():
    night = [f for f in advice(1) if f["kind"] == "energy" and "deselect it" in f["message"]]
    assert [finding["experiments"] for finding in night] == [["e1"], ["e3"]]
