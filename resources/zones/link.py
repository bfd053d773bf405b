"""The rate of a probe's link, and the ranks of its zones, from moment to moment."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats, Ints
from netlander.model.plan import Probe
from netlander.resources.reservoirs.supply import Supply


class Link(NamedTuple):
    """`marks` cut the horizon into cells, and the other tables have a row a cell."""

    marks: Floats
    rate: Floats  # in bits a millisecond
    ranks: Ints  # a column a zone
    order: Ints  # the zones by rising rank
    measured: Floats  # what each zone was found to hold at the cell's end, or NaN


def link_of(whole: Supply, zones: Sequence[Supply]) -> Link:
    """From the supplies of a whole memory and its zones.

    Where contacts overlap, a zone has the lowest of its ranks in them.
    """
    marks = np.union1d(whole.marks, [whole.now, *whole.measured])
    ranks, rates = ranks_between(whole.probe, marks), whole.inflow[whole.marks.searchsorted(marks[1:]) - 1, 0]
    measured = np.full(ranks.shape, np.nan)
    for time in whole.measured:
        measured[marks.searchsorted(time) - 1] = [zone.full - zone.measured[time] for zone in zones]
    return Link(marks, rates, ranks, ranks.argsort(axis=1, kind="stable"), measured)


def ranks_between(probe: Probe, marks: Floats) -> Ints:
    """The `marks` include the start and end of every contact inside the horizon."""
    zones = probe.memory.zones if probe.memory else ()
    ranks = np.full((len(marks) - 1, len(zones)), np.iinfo(np.int64).max)
    for contact in probe.contacts:
        during = ranks[slice(*marks.searchsorted([contact.start, contact.end]))]
        np.minimum(during, [contact.ranks.get(zone.id, 0) for zone in zones], out=during)
    return ranks
