"""Divides a rate among zones: the lowest rank first, and max-min fair within a rank."""

import numpy as np

from netlander.model.arrays import Bools, Floats, Ints
from netlander.propagation.jit import integer, lean_kernel

_NO_ZONE = -1


@lean_kernel
def _fair_share(rate: float, wants: Floats, zones: Ints, greedy: int) -> float:
    """The most that any of some zones gets; infinite if all get what they want. `greedy` wants any amount."""
    share = 0.0
    while True:
        spare, hungry = rate, 0
        for zone in zones:
            if zone != greedy and wants[zone] <= share:
                spare -= wants[zone]
            else:
                hungry += 1
        if not hungry:
            return np.inf
        if spare / hungry <= share:
            return share
        share = spare / hungry


@lean_kernel
def share_out(rate: float, wants: Floats, ranks: Ints, order: Ints, is_asked: Bools, offered: Floats) -> None:
    """Fill in what each zone is offered. It gets the less of that and what it `wants`, which may be infinite.

    For a zone that wants less than it is offered, the figure is only worked out if it `is_asked` for.
    """
    first = 0
    while first < len(order):
        stop = first + 1
        while stop < len(order) and ranks[order[stop]] == ranks[order[first]]:
            stop += 1
        zones, taken = order[first:stop], 0.0
        share = _fair_share(rate, wants, zones, integer(_NO_ZONE))
        for zone in zones:
            offered[zone] = (
                _fair_share(rate, wants, zones, zone) if is_asked[zone] and wants[zone] < share else share
            )
            taken += wants[zone]
        first, rate = stop, max(rate - taken, 0.0)
