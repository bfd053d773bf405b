"""The rate of a probe's link, and the ranks of its zones, from moment to moment."""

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


def link_of(whole: Supply) -> Link:
    """From the supply of a whole memory.

    Where contacts overlap, a zone has the lowest of its ranks in them.
    """
    ranks = ranks_between(whole.probe, whole.marks)
    return Link(whole.marks, whole.inflow[:, 0].copy(), ranks, ranks.argsort(axis=1, kind="stable"))


def ranks_between(probe: Probe, marks: Floats) -> Ints:
    """The `marks` include the start and end of every contact inside the horizon."""
    zones = probe.memory.zones if probe.memory else ()
    ranks = np.full((len(marks) - 1, len(zones)), np.iinfo(np.int64).max)
    for contact in probe.contacts:
        during = ranks[slice(*marks.searchsorted([contact.start, contact.end]))]
        np.minimum(during, [contact.ranks.get(zone.id, 0) for zone in zones], out=during)
    return ranks
