"""One probe's zones and contacts as flat arrays, cut into stages that can be simulated one at a time.

A cell is a stretch in which no rate changes. A stage is a contact, or several that overlap, with the gap that
follows. Amounts are bits held, and ranks are a table with a row a contact and a column a zone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Bools, Floats, Ints
from netlander.model.plan import Probe
from netlander.model.units import SECOND
from netlander.planners.ranks.history import History, Recording
from netlander.propagation.jit import lean_kernel


class Downlink(NamedTuple):
    """It has only the contacts whose ranks can be chosen and can matter, in order of start."""

    seconds: Floats  # for each cell
    rate: Floats
    writes: Floats  # a row a cell
    is_edge: Bools  # a contact starts or ends as the cell begins
    position: Ints  # for each contact: its place in the probe's list
    cells_of: Ints  # its first cell, and the one after its last
    first_cell: Ints  # for each stage, and one more
    first_contact: Ints
    initial: Floats  # for each zone
    capacity: Floats


class Scratch(NamedTuple):
    """Working space, with a cell for each zone."""

    rank: Ints
    order: Ints
    net: Floats
    peak: Floats

    @staticmethod
    def of(link: Downlink) -> "Scratch":
        count = len(link.capacity)
        return Scratch(np.zeros(count, np.int64), np.arange(count), np.zeros(count), np.zeros(count))


def downlink_of(probe: Probe, horizon: int, recordings: Sequence[Recording], history: History) -> Downlink:
    assert probe.memory
    zones = probe.memory.zones
    spans = np.array([(each.start, each.end) for each in probe.contacts], np.int64).reshape(-1, 2)
    spans = spans.clip(history.since, horizon)
    spans[[each.missed for each in probe.contacts]] = 0
    position = np.argsort(spans[:, 0], kind="stable")
    position = position[spans[position, 0] < spans[position, 1]]
    spans = spans[position]
    runs = np.array([(each.start, each.end) for each in recordings], np.int64).reshape(-1, 2)
    runs = runs.clip(history.since, horizon)
    times = np.unique(np.concatenate([[0, horizon, *history.known], spans.ravel(), runs.ravel()]))
    seconds = np.diff(times) / SECOND
    writes, rate = np.zeros((len(seconds), len(zones))), np.zeros(len(seconds))
    for each, (first, stop) in zip(recordings, times.searchsorted(runs).tolist(), strict=True):
        writes[first:stop, each.zone] += each.rate_bps
    for number, (first, stop) in zip(position.tolist(), times.searchsorted(spans).tolist(), strict=True):
        rate[first:stop] += probe.memory.rate_of(probe.contacts[number])

    # While nothing is sent the zones only fill, so one cell at the mean rates does for the whole stretch.
    is_edge = np.isin(times[:-1], [0, *history.known, *spans.ravel()])
    kept = np.flatnonzero(is_edge | (rate > 0))
    merged = np.add.reduceat(seconds, kept)
    means = np.add.reduceat(writes * seconds[:, None], kept) / merged[:, None]
    writes = np.where(rate[kept, None] > 0, writes[kept], means)

    cells_of = times[kept].searchsorted(spans)
    later = 1 + np.flatnonzero(spans[1:, 0] >= np.maximum.accumulate(spans[:-1, 1]))
    link = Downlink(
        seconds=merged,
        rate=rate[kept],
        writes=writes,
        is_edge=is_edge[kept],
        position=position,
        cells_of=cells_of,
        first_cell=np.array([0, *cells_of[later, 0], len(kept)], np.int64),
        first_contact=np.array([0, *later, len(spans)], np.int64),
        initial=history.peak,
        capacity=np.array([zone.capacity_bit for zone in zones], np.float64),
    )
    for count, (time, held) in enumerate(sorted(history.known.items())):
        link = _with_levels(link, int(times[kept].searchsorted(time)) + 2 * count, held)
    return link


def _with_levels(link: Downlink, cell: int, held: Floats) -> Downlink:
    """With two more cells before `cell`: one empties every zone, and the next writes what it `held`."""
    everything = link.initial.sum() + (link.seconds @ link.writes).sum()
    return link._replace(
        seconds=np.insert(link.seconds, cell, [1, 1]),
        rate=np.insert(link.rate, cell, [2 * everything + 1, 0]),
        writes=np.insert(link.writes, cell, [np.zeros(len(held)), held], axis=0),
        is_edge=np.insert(link.is_edge, cell, [False, False]),
        cells_of=link.cells_of + 2 * (link.cells_of >= [cell, cell + 1]),
        first_cell=link.first_cell + 2 * (link.first_cell >= cell),
    )


@lean_kernel
def simulate(link: Downlink, stage: int, ranks: Ints, held: Floats, scratch: Scratch) -> None:
    """Take `held` from the start of a stage to its end, and leave each zone's most in `scratch.peak`."""
    rank, order, net, peak = scratch
    writes, count = link.writes, len(held)
    for zone in range(count):
        peak[zone] = held[zone]
    for cell in range(link.first_cell[stage], link.first_cell[stage + 1]):
        if link.is_edge[cell] and link.rate[cell] > 0:
            _sort_zones(link, stage, cell, ranks, scratch)
        left = link.seconds[cell]
        while left > 0:
            spare, step, emptied, first = link.rate[cell], left, -1, 0
            while first < count and spare > 0:
                stop = first + 1
                while stop < count and rank[order[stop]] == rank[order[first]]:
                    stop += 1
                # The fair share rises until no more empty zones can do with less.
                takers, fair, modest = stop - first + 1, 0.0, 0.0
                while takers:
                    wanting, modest = 0, 0.0
                    for place in range(first, stop):
                        if held[order[place]] > 0 or writes[cell, order[place]] > fair:
                            wanting += 1
                        else:
                            modest += writes[cell, order[place]]
                    if wanting >= takers:
                        break
                    takers = wanting
                    if takers:
                        fair = max((spare - modest) / takers, fair)
                spare = 0.0 if takers else spare - modest
                for place in range(first, stop):
                    zone = order[place]
                    net[zone] = writes[cell, zone] - fair
                    if held[zone] > 0 and held[zone] + net[zone] * step < 0:
                        step, emptied = held[zone] / -net[zone], zone
                first = stop
            for place in range(first, count):
                net[order[place]] = writes[cell, order[place]]
            for zone in range(count):
                held[zone] = max(held[zone] + net[zone] * step, 0.0)
                peak[zone] = max(peak[zone], held[zone])
            if emptied >= 0:
                held[emptied] = 0.0
            left -= step


@lean_kernel
def _sort_zones(link: Downlink, stage: int, cell: int, ranks: Ints, scratch: Scratch) -> None:
    """By the lowest rank that each has in the contacts that cover a cell."""
    rank, order, is_first = scratch.rank, scratch.order, True
    for contact in range(link.first_contact[stage], link.first_contact[stage + 1]):
        if link.cells_of[contact, 0] <= cell < link.cells_of[contact, 1]:
            for zone in range(len(rank)):
                rank[zone] = ranks[contact, zone] if is_first else min(rank[zone], ranks[contact, zone])
            is_first = False
    for zone in range(len(rank)):
        place = zone
        while place and rank[order[place - 1]] > rank[zone]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = zone


class Levels(NamedTuple):
    """The most that each zone ever holds, and what it holds at the horizon."""

    peak: Floats
    final: Floats


def levels_of(link: Downlink, ranks: Ints) -> Levels:
    held, peak, scratch = link.initial.copy(), link.initial.copy(), Scratch.of(link)
    for stage in range(len(link.first_cell) - 1):
        simulate(link, stage, ranks, held, scratch)
        np.maximum(peak, scratch.peak, out=peak)
    return Levels(peak, held)


def shares_of(link: Downlink, amounts: Floats) -> Floats:
    """As shares of capacity. A zone with no capacity has none, and counts as 0."""
    shares: Floats = np.divide(amounts, link.capacity, out=np.zeros(len(amounts)), where=link.capacity > 0)
    return shares
