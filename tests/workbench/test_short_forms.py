from datetime import UTC, datetime

import pytest

from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import DAY, HOUR, MINUTE, SECOND, format_energy
from netlander.workbench.explain.short_forms import short_duration, short_range, short_span


def plain(words):
    return words.replace("\N{EN DASH}", "to")


@pytest.mark.parametrize(
    ("lengths", "words"),
    [
        ((0,), "0 s"),
        ((1,), "0.001 s"),
        ((135 * MINUTE,), "2.25 h"),
        ((30 * MINUTE, 90 * MINUTE), "30 to 90 min"),
        ((10 * SECOND, 5 * HOUR), "10 s to 5 h"),
        ((0, 4 * DAY), "0 to 4 d"),
    ],
)
def test_durations(lengths, words):
    assert plain(short_duration(*lengths)) == words


def test_a_range_keeps_both_units_if_they_differ():
    assert plain(short_range(format_energy, 0.05, 2)) == "50 mWh to 2 Wh"


@pytest.mark.parametrize(
    ("system", "horizon", "span", "words"),
    [
        (TimeSystem.ELAPSED, DAY, (HOUR, 2 * HOUR), "0d 01:00 to 02:00"),
        (TimeSystem.ELAPSED, MINUTE, (SECOND, 30 * SECOND), "0d 00:00:01 to 00:00:30"),
        (TimeSystem.ELAPSED, MINUTE, (250, 400), "0d 00:00:00.250 to 00:00:00.400"),
        (TimeSystem.UTC, DAY, (0, 7 * HOUR), "09-01 18:00 to 09-02 01:00"),
        (TimeSystem.UTC, 365 * DAY, (0, 0), "2008-09-01 18:00:00"),
        (TimeSystem.DAY_OF_YEAR, DAY, (0, HOUR), "245 18:00 to 19:00"),
    ],
)
def test_spans(system, horizon, span, words):
    assert plain(short_span(Clock(datetime(2008, 9, 1, 18, tzinfo=UTC), system), horizon, *span)) == words
