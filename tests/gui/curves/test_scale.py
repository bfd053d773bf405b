"""Ticks, and curves brought down to pixels."""

import random
from itertools import pairwise

import numpy as np
import pytest

from netlander.gui.curves.geometry import trace
from netlander.gui.curves.scale import Scale, ticks
from netlander.gui.curves.subjects.subject import joined
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.model.quantities import parse_quantity


@pytest.mark.parametrize(
    ("scale", "height", "unit", "labels"),
    [
        (Scale(-5e6, 15e6), 80, "bit", ["-5 Mbit", "0", "5 Mbit", "10 Mbit", "15 Mbit"]),
        (Scale(0, 0.45), 40, "Wh", ["0", "0.2 Wh", "0.4 Wh"]),
        (Scale(0, 0.05), 20, "W", ["0", "50 mW"]),
        (Scale(0, 8.5e6), 21, "bit", ["0", "8 Mbit"]),
        (Scale(8.499e6, 8.501e6), 40, "bit", ["8.499 Mbit", "8.500 Mbit", "8.501 Mbit"]),
    ],
)
def test_ticks_are_round_and_have_units(scale, height, unit, labels):
    assert [words for _, words in ticks(scale, height, unit)] == labels


def test_a_label_reads_as_its_level_and_labels_keep_apart_at_any_scale():
    rng = random.Random(1)
    for _ in range(500):
        span, height = 10 ** rng.uniform(-4, 11), rng.randint(21, 600)
        low = span * rng.choice([0, -rng.random(), rng.uniform(-999, 999)])
        found = ticks(Scale(low, low + span), height, "Wh")
        assert found
        for level, words in found:
            assert low - span * 1e-6 <= level <= low + span * 1.000001
            assert parse_quantity(words.replace(",", ""), "Wh") == pytest.approx(level, abs=span * 1e-6)
        least = 12.9 if height > 28 else 9
        assert all((b - a) / span * height > least for (a, _), (b, _) in pairwise(found))
        if low <= 0 <= low + span:
            assert (len(found) > 1, (0, "0") in found) == (True, True)


def axis_over(start, end):
    axis = TimeAxis()
    axis.right = GUTTER + 1000
    axis.show(start, end)
    return axis


def test_a_dip_narrower_than_a_pixel_is_still_drawn():
    rows = np.column_stack((np.linspace(0, 86.4e6, 100_001), np.ones(100_001)))
    rows[54_321, 1] = -7
    drawn = trace(rows, axis_over(0, 86.4e6))
    assert (drawn.level.min(), drawn.lows.min()) == (-7, -7)
    assert len(drawn.time) <= 2000


def test_a_jump_on_the_edge_of_the_view_does_not_tilt_the_line():
    rows = np.array([(0, 1), (1e6, 1), (1e6, 5), (2e6, 5), (2e6, 0), (86.4e6, 0)], float)
    drawn = trace(rows, axis_over(1e6, 2e6))
    assert np.interp([1.01e6, 1.99e6], drawn.time, drawn.level).tolist() == [5, 5]


def test_two_amounts_share_their_unit_only_if_it_is_the_same():
    assert joined(["2 Mbit", "1 Mbit"]) == "2 / 1 Mbit"
    assert joined(["2 Mbit", "1 kbit"]) == "2 Mbit / 1 kbit"
    assert joined(["2 Wh", "2 Wh"]) == "2 Wh"
