"""Amounts as exact fractions, and as the whole numbers that a solver needs."""

import functools
import math
from collections.abc import Iterable
from fractions import Fraction


@functools.lru_cache(maxsize=2**16)
def as_typed(amount: float) -> Fraction:
    """The shortest decimal that reads as this number, so that 0.1 + 0.2 is 0.3."""
    return Fraction(str(amount))


def common_unit(amounts: Iterable[Fraction]) -> Fraction:
    """The greatest amount of which all are whole multiples."""
    distinct = set(amounts)
    above, below = [each.numerator for each in distinct], [each.denominator for each in distinct]
    return Fraction(math.gcd(*above) or 1, math.lcm(*below))


def whole_limit(weights: list[Fraction], most: Fraction, precision: int) -> tuple[list[int], int]:
    """Whole weights and their limit, which is at most `precision`. Whatever fitted still fits.

    It is exact if the weights have a common unit that is large enough. If not, a little more may fit.
    """
    distinct = set(weights)
    unit = max(common_unit(weight for weight in distinct if weight <= most), most / precision)
    limit = most // unit
    whole = {weight: weight // unit if weight <= most else limit + 1 for weight in distinct}
    return [whole[weight] for weight in weights], limit
