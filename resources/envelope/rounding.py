"""How far a computed level can be trusted near 0."""

import math
from typing import NamedTuple

from netlander.resources.reservoirs.supply import Kind

# The share of all that flows through a reservoir that may be rounding. Real errors stay under 1/256 of it.
_ROUNDING, REAL_SHARE = 1e-12, 1 / 256
# Inflow that is spent at once never enters the reservoir, but is rounded when the load is taken from it.
_INFLOW_SHARE = 1e-3


class Rounding(NamedTuple):
    """A computed level under `-tolerance` is surely short, and one of `floor` or more is surely not.

    Between the two, only exact arithmetic can tell. It counts a level of `-negligible` as 0.
    """

    tolerance: float
    floor: float
    negligible: float


def rounding_of(kind: Kind, flow: float, inflow: float) -> Rounding:
    scale = flow + _INFLOW_SHARE * inflow
    # A power of two, so that small edits leave it as it is, and the dips kept for each page stay valid.
    tolerance = _ROUNDING * 2.0 ** math.frexp(scale)[1] if scale else 0.0
    negligible = min(tolerance, kind.negligible)
    floor = -tolerance if tolerance == negligible else REAL_SHARE * tolerance - negligible
    return Rounding(tolerance, floor, negligible)
