from datetime import UTC, datetime
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netlander import PlanError
from netlander.model.quantities import format_quantity, parse_quantity
from netlander.model.times.dates import looks_like_date, parse_date
from netlander.model.units import parse_duration, parse_number
from netlander.model.values import coordinate, joined, split


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("420 mW", "W", 0.42),
        ("1 MW", "W", 1e6),
        ("2,3 Wh", "Wh", 2.3),
        ("7.2 kJ", "Wh", 2),
        ("160 kbit/h", "bit/s", 160_000 / 3600),
        ("11kbps", "bit/s", 11_000),
        ("2 MB", "bit", 16e6),
        ("2 Mb", "bit", 2e6),
        ("1 KiB", "bit", 8192),
        ("1 500", "bit", 1500),
        ("\u221222,5°", "°", -22.5),
    ],
)
def test_quantities_are_read_as_people_type_them(text, unit, value):
    assert parse_quantity(text, unit) == value


@pytest.mark.parametrize(("text", "unit"), [("2 Wh", "W"), ("2 mbit", "bit"), ("1,500 W", "W"), ("W", "W")])
def test_a_wrong_or_ambiguous_quantity_is_refused(text, unit):
    with pytest.raises(PlanError):
        parse_quantity(text, unit)


@given(st.floats(0, 1e15), st.sampled_from(["W", "Wh", "bit", "bit/s"]))
def test_a_shown_quantity_reads_back(value, unit):
    assert parse_quantity(format_quantity(value, unit), unit) == pytest.approx(value, rel=1e-5, abs=1e-300)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("1h20", 4800),
        ("80 min", 4800),
        ("01:20:00", 4800),
        ("2 sols", 177550.488),
        ("0,125 h", 450),
        ("4 800", 4800),
    ],
)
def test_durations(text, seconds):
    assert parse_duration(text) == round(seconds * 1000)


@pytest.mark.parametrize("text", ["1.234,5", "1,234.5", "1'234.5", "1\u202f234,5"])
def test_grouped_numbers(text):
    assert parse_number(text) == 1234.5


@pytest.mark.parametrize(
    "text",
    [
        "2008-09-13T14:05:00Z",
        "2008-257T14:05:00",
        "2008/9/13 14:05",
        "2008:09:13:14:05:00.000",
        "13 Sep 2008 14:05:00.000",
        "13-Sep-08 2:05 PM",
        "Saturday, September 13, 2008 2:05:00 pm",
        "13.09.2008 16:05 +02:00",
        "13/09/2008 14:05",
        "9/13/2008 14:05",
        "20080913T140500Z",
    ],
)
def test_dates_in_every_spelling(text):
    assert looks_like_date(text)
    assert parse_date(text) == datetime(2008, 9, 13, 14, 5, tzinfo=UTC)


@pytest.mark.parametrize("text", ["03/04", "03/04/2008", "13/04/08 10:00"])
def test_an_ambiguous_date_is_never_guessed(text):
    with pytest.raises(PlanError, match="ambiguous"):
        parse_date(text)


@pytest.mark.parametrize("text", ["1000:00:00", "2008.5", "1h20", "-3600", "1d 06:00"])
def test_a_length_is_no_date(text):
    assert not looks_like_date(text)


@given(st.lists(st.text(min_size=1).filter(lambda text: "\0" not in text)))
def test_any_names_survive_in_a_list(names):
    assert split(joined(names)) == tuple(names)


@pytest.mark.parametrize("kind", [int, float, np.int64, np.float32, Fraction])
def test_an_amount_is_shown_whatever_kind_of_number_holds_it(kind):
    shown = [format_quantity(kind(3), unit) for unit in ("W", "Wh", "bit", "bit/s", "°")]
    assert shown == ["3 W", "3 Wh", "3 bit", "3 bit/s", "3°"]


@pytest.mark.parametrize("unit", ["W", "Wh", "bit", "bit/s"])
def test_the_largest_amount_is_shown_and_read_back(unit):
    assert parse_quantity(format_quantity(1e18, unit), unit) == 1e18


@pytest.mark.parametrize(
    ("text", "degrees"), [("105.27 W", -105.27), ("3e", 3), ("-4°", -4), ("7 degree", 7)]
)
def test_a_longitude_may_name_its_side(text, degrees):
    assert coordinate("EW").read(text, None) == degrees
