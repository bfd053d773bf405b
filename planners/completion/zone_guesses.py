"""Guesses at limits that would keep a memory zone from overflowing.

What a zone gets of the link depends on what the others hold. So a plan can overflow one, and yet keep every
limit that all valid plans keep. A guess asks that the zone and its rivals write less, around the overflow,
than they did. It may cut off valid plans, so it helps to find one and never enters a proof.
"""

import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netlander.model.arrays import Floats
from netlander.planners.stretches import Piece, Stretch, is_shared, use_in
from netlander.resources.envelope.envelope import Envelope
from netlander.resources.reservoirs.identity import ReservoirId
from netlander.workbench.analysis import Analysis

_MARGIN = 0.01


class Guess(NamedTuple):
    """As a `Stretch`, over the pieces of several zones."""

    pieces: dict[ReservoirId, list[Piece]]
    budget: float


class ZoneGuesses:
    """The guesses in force. The first follow the slope of the overflow; after a dead end they vary."""

    def __init__(self) -> None:
        self.kept: list[Guess] = []
        self._random, self._is_varied = random.Random(0), False

    def learn(self, analysis: Analysis, overflow: Stretch) -> None:
        """From a plan in which nothing floats, and the stretch over which one of its zones fills."""
        zones = {
            each.supply.id: each
            for each in analysis.envelopes
            if is_shared(each.supply) and each.supply.id.probe == overflow.reservoir.probe
        }
        own, since, until = zones[overflow.reservoir], overflow.pieces[0][0], overflow.pieces[-1][1]
        pieces = {
            name: list(self._rival_pieces(own, rival, since, until))
            for name, rival in zones.items()
            if rival is not own and not self._varies(0.25)
        }
        if not (any(pieces.values()) and self._varies(0.25)):
            pieces[overflow.reservoir] = [(since, until, 1.0)]
        used = sum(use_in(zones[name], each) for name, each in pieces.items())
        margin = 0.0 if self._varies(0.5) else _MARGIN * own.supply.capacity
        self.kept.append(Guess(pieces, max(used - overflow.missing - margin, 0.0)))

    def drop_some(self) -> None:
        """After a dead end."""
        self.kept, self._is_varied = self._random.sample(self.kept, len(self.kept) // 2), True

    def _varies(self, chance: float) -> bool:
        return self._is_varied and self._random.random() < chance

    def _rival_pieces(self, own: Envelope, rival: Envelope, since: int, until: int) -> Iterator[Piece]:
        """When a rival wrote what it sent ahead of the zone, or beside it, from `since` to `until`."""
        names = own.supply.id.name, rival.supply.id.name
        shared = [
            (max(contact.start, since), min(contact.end, until))
            for contact in own.supply.probe.contacts
            if contact.start < until and contact.end > since
            if contact.ranks.get(names[1], 0) <= contact.ranks.get(names[0], 0)
        ]
        if not shared:
            return
        first, last, empty = min(shared)[0], max(end for _, end in shared), _times_empty(rival)
        start = round(empty[empty <= first].max(initial=0))
        # After it was last empty it takes its whole share, even if it writes a little less.
        end = last if self._varies(0.6) else round(empty[empty <= last].max(initial=0))
        if self._varies(0.25):
            start = self._random.randint(start, max(start, end))
        if start < end:
            yield start, end, 1.0


def _times_empty(zone: Envelope) -> Floats:
    times, margins = zone.optimistic.T
    return np.asarray(times[margins >= zone.supply.capacity - zone.tolerance])
