"""Energy, data and slack, against figures worked out by hand."""

import pytest

from netlander.model.plan_file import from_document
from netlander.workbench.editor import Editor
from netlander.workbench.queries.run_figures import run_figures
from tests.plans import HOUR, document, link, mode, request

MS = 1000 * HOUR
MODES = [
    mode("slow", 2 * HOUR, 4 * HOUR, power_w=1.5, data_rate_bps=10),
    mode("fast", HOUR, power_w=10, data_rate_bps=1),
]


def figures(experiments, tasks=None, **more):
    return run_figures(Editor(from_document(document(MODES, experiments, **more))).analysis, tasks)


def test_placed_floating_and_unselected_runs():
    runs = [
        request("placed", "fast", at=(HOUR, 2 * HOUR)),
        request("floats", "slow", 0, 6 * HOUR),
        request("spare", "slow", 0, 9 * HOUR, selected=False),
    ]
    found = figures(runs, constraints=[link("rest", "placed.end", "floats.start", HOUR)])
    assert (found.start / MS).tolist() == [[1, 1], [3, 4], [0, 7]]
    assert (found.slack / MS).tolist() == [0, 1, 7]
    assert found.energy_wh.tolist() == [[10, 10], [3, 4.5], [3, 6]]
    assert found.data_bit.tolist() == [[3600, 3600], [72_000, 108_000], [72_000, 144_000]]
    assert figures(runs, [2, 0]).power_w.tolist() == [[1.5, 1.5], [10, 10]]
    assert figures(runs, []).energy_wh.shape == (0, 2)


@pytest.mark.parametrize(
    ("more", "energy", "data"),
    [
        ({}, [3, 10], [3600, 144_000]),
        ({"selected": False}, [3, 10], [3600, 144_000]),
        ({"closes": 1.5 * HOUR}, [10, 10], [3600, 3600]),
        ({"at": (0, 2 * HOUR)}, [3, 3], [72_000, 72_000]),
    ],
)
def test_each_possible_mode_counts_with_its_own_duration(more, energy, data):
    found = figures([request("either", "slow", alternatives=["fast"], **more)])
    assert (found.energy_wh.tolist(), found.data_bit.tolist()) == ([energy], [data])
