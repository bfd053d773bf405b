"""Numbers that are shown to a person have few digits, and say what is true."""

import random
import re
from decimal import Decimal

import numpy as np
import pytest

from netlander.model import units
from netlander.model.quantities import format_quantity, parse_quantity
from netlander.resources.reservoirs.registry import KINDS

SIZES = dict(zip(("n", "µ", "m", "", *"kMGTPEZYRQ"), (1000.0**power for power in range(-3, 11)), strict=True))


def amounts(least, most):
    """Of both signs and every size, with many just beside a power of ten."""
    rng = random.Random(1)
    for _ in range(1500):
        lead = rng.choice((rng.uniform(1, 10), 1, 9.994, 9.996, 9.9999999))
        yield rng.choice((1, -1)) * lead * 10.0 ** rng.randrange(least, most)


@pytest.mark.parametrize(
    ("word", "value", "expected"),
    [
        (units.format_energy, 1.78e-15, "0 Wh"),
        (units.format_energy, -1.78e-15, "0 Wh"),
        (units.format_energy, -0.0, "0 Wh"),
        (units.format_energy, 2.5e-6, "2.5 µWh"),
        (units.format_energy, 0.09999, "0.1 Wh"),
        (units.format_energy, np.float64(1523.4), "1,523 Wh"),
        (units.format_energy, 1e18, "1 EWh"),
        (units.format_bits, 3e-9, "0 bit"),
        (units.format_bits, -0.3, "-0.3 bit"),
        (units.format_bits, 999_999, "1 Mbit"),
        (units.format_power, 0.042, "42 mW"),
        (units.format_data_rate, 2500, "2.5 kbit/s"),
        (units.format_number, -0.0, "0"),
        (units.format_number, 999.6, "1,000"),
        (units.format_number, 1234567.8, "1,234,568"),
        (units.format_number, 1e-300, "under 0.000001"),
        (units.format_number, 2.5e18, "2.5 quintillion"),
        (units.format_typed, 0.00001, "0.00001"),
        (units.format_typed, -0.0, "0"),
        (units.format_typed, 1e6, "1000000"),
        (units.format_typed, 1e18, "1e18"),
        (units.format_share, 0, "0%"),
        (units.format_share, 1e-7, "under 0.01%"),
        (units.format_share, -1e-7, "just under 0%"),
        (units.format_share, -0.0334, "-3.3%"),
        (units.format_share, 0.99999, "over 99.9%"),
        (units.format_share, 1, "100%"),
    ],
)
def test_worked_examples(word, value, expected):
    assert word(value) == expected


@pytest.mark.parametrize(
    ("word", "unit", "noise"),
    [(units.format_energy, "Wh", 1e-9), (units.format_power, "W", 1e-9), (units.format_bits, "bit", 1e-4)],
)
def test_an_amount_is_short_and_within_half_a_percent(word, unit, noise):
    for value in amounts(-30, 32):
        number, prefix = re.fullmatch(rf"(-?[\d,.]{{1,8}}) (.?){unit}", word(value)).groups()
        if abs(value) < noise:
            assert (number, prefix) == ("0", "")
        else:
            assert float(number.replace(",", "")) * SIZES[prefix] == pytest.approx(value, rel=0.0051, abs=0)
            assert len(re.sub(r"\D", "", number).lstrip("0")) <= 4


def test_a_bare_number_is_short_and_never_0_unless_it_is():
    for value in amounts(-320, 21):
        words = units.format_number(value)
        assert len(words) <= 18
        assert words not in ("0", "-0")
        assert not re.search(r"\de", words)


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_missing_never_reads_as_0(kind):
    for value in amounts(-30, 20):
        assert re.search("[1-9]", kind.format_missing(abs(value)))


def test_an_excess_is_seen_to_be_above_its_limit():
    assert units.format_above(10.001, 10) == "10.001"
    assert units.format_above(0.1 + 0.2, 0.25) == "0.3"
    rng = random.Random(2)
    for _ in range(500):
        limit = round(rng.uniform(0.01, 5000), rng.randrange(2, 6))
        shown = units.format_above(limit * (1 + 10 ** rng.uniform(-10, 1)), limit)
        assert Decimal(shown.replace(",", "")) > Decimal(units.format_number(limit, 15).replace(",", ""))


def test_what_was_typed_is_read_back_exactly():
    for value in amounts(-30, 17):
        typed = float(f"{value:.15g}")
        assert units.parse_number(units.format_typed(typed)) == typed
        typed = float(f"{value:.9g}")
        assert parse_quantity(format_quantity(typed, "Wh"), "Wh") == typed
