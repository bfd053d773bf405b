from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from netlander import PlanError
from netlander.model.plan import Site
from netlander.model.times import mars
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import format_duration, parse_duration, parse_number

EPOCH = datetime(2008, 9, 1, 14, tzinfo=UTC)
SITES = {"NL1": Site(-22, 71), "far side": Site(0, -109)}


@pytest.mark.parametrize(
    "text", ["1h20", "80 min", "01:20:00", "1:20", "4800", "1 h 20 min", "1H 20M 0S", "4800000ms"]
)
def test_a_duration_is_read_as_people_type_it(text):
    assert parse_duration(text) == 4_800_000


@pytest.mark.parametrize("text", ["", "soon", "1:75", "20 min 1 h", "1,200 s", "1e99", "9" * 400])
def test_what_is_no_duration_is_refused(text):
    with pytest.raises(PlanError):
        parse_duration(text)


@given(st.integers(-(10**13), 10**13))
def test_a_formatted_duration_reads_back(length):
    assert parse_duration(format_duration(length)) == length


@pytest.mark.parametrize(
    ("text", "value"), [("2,3", 2.3), ("0,125", 0.125), ("1 500", 1500), ("1,234,567", 1234567)]
)
def test_a_number_is_read_with_either_decimal_mark(text, value):
    assert parse_number(text) == value


def test_a_comma_that_could_mean_either_is_refused():
    with pytest.raises(PlanError, match="ambiguous"):
        parse_number("1,500")


@pytest.mark.parametrize(
    ("utc", "west", "season", "mean", "true", "declination", "distance"),
    [
        (datetime(2000, 1, 6, tzinfo=UTC), 0, 277.18758, 23.99425, 23.64840, -25.22825, 1.39358),
        (
            datetime(2004, 1, 3, 13, 46, 31, tzinfo=UTC),
            184.702,
            327.32416,
            0.85190,
            0.00025,
            -13.42065,
            1.47767,
        ),
    ],
)
def test_mars_time_matches_the_worked_examples_of_mars24(
    utc, west, season, mean, true, declination, distance
):
    days = mars.days_since_j2000(utc)
    sun = mars.sun(days)
    assert (sun.season, sun.declination, sun.distance_au) == pytest.approx(
        (season, declination, distance), abs=1e-3
    )
    for system, hours in ((TimeSystem.MEAN_SOLAR, mean), (TimeSystem.TRUE_SOLAR, true)):
        reading = Clock(utc, system, "P", {"P": Site(0, -west)}).reading(0)
        assert reading / 3.6e6 % 24 == pytest.approx(hours, abs=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "1d 00:00",
        "86400",
        "2008-09-02T14:00:00Z",
        "2008-09-02 16:00+02:00",
        "2008-246T14:00:00",
        "2008-246T13:59:60Z",
    ],
)
def test_every_clock_reads_every_spelling(text):
    assert {Clock(EPOCH, system, "NL1", SITES).parse(text) for system in TimeSystem} == {86_400_000}


@given(st.sampled_from(TimeSystem), st.sampled_from(list(SITES)), st.integers(-(10**10), 10**11))
def test_a_formatted_time_reads_back_on_any_other_clock(system, probe, time):
    text = Clock(EPOCH, system, probe, SITES).format(time)
    assert abs(Clock(EPOCH, TimeSystem.ELAPSED, "NL1", SITES).parse(text) - time) <= (
        520 if system.is_solar else 0
    )


def test_a_mission_sol_counts_from_the_first_sol_of_the_site():
    clock = Clock(EPOCH, TimeSystem.UTC, "P", {"P": Site(0, 0, first_sol=4020)})
    assert clock.parse("SOL-4021M12:05:18") - clock.parse("sol 4020 12:05:18 LMST") == pytest.approx(
        88_775_244, abs=1
    )
    assert -88_775_244 < clock.parse("sol 4020") <= 0


def test_a_time_of_day_alone_is_refused_where_it_could_be_any_day():
    with pytest.raises(PlanError, match="has no day"):
        Clock(EPOCH, TimeSystem.UTC).parse("06:30")
