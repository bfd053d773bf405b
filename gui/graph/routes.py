"""Turns places on a grid into boxes, and leads arcs through the gutters between them.

An arc leaves a side of a box along a stub, and follows tracks in the gutters. Its label lies on a stub of its
own, and rows and gutters grow to hold the stubs. So no label can meet a box or another label.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF

from netlander.gui.graph.grid import Place

Spot = tuple[float, float]
HEAD = 7
_TRACK, _FAN, _MARGIN = 5, 9, 3


class End(NamedTuple):
    """Where an arc meets a box: on its left (0) or its right (1). `head` is "filled", "hollow" or empty."""

    box: int
    side: int
    head: str


class Wire(NamedTuple):
    """An arc to be routed, with the width of its label if it has one."""

    source: End
    target: End
    label: float = 0


class Route(NamedTuple):
    """`tips` are where the heads of the two ends go."""

    corners: list[Spot]
    tips: tuple[Spot, Spot]
    label: QRectF | None


class Measures(NamedTuple):
    """The sizes of one kind of picture."""

    width: float
    height: float
    port: float  # From the top of a box to where its arcs meet it.
    stub: float  # Between two stubs. It is also the height of a label.
    across: tuple[float, float]  # The least and the most room for the tracks between two columns,
    down: tuple[float, float]  # and between two rows.
    radius: float = 0  # Of the time points, if there are any.

    @property
    def gutter(self) -> float:
        """The most that lies between two columns, if arcs have no labels."""
        return self.across[1] + 2 * (HEAD + 1)


class _Tracks:
    """Gives the runs along one gutter a track each. Those that do not meet share one."""

    def __init__(self) -> None:
        self._runs: dict[Hashable, tuple[int, int, set[int]]] = {}
        self._track: dict[Hashable, int] = {}
        self.count = 0

    def add(self, bundle: Hashable, since: int, until: int, *sides: int) -> None:
        """`sides` are those of the boxes that the run touches."""
        low, high, known = self._runs.get(bundle, (since, since, set()))
        self._runs[bundle] = min(low, since, until), max(high, since, until), known.union(sides)

    def assign(self) -> None:
        """A run that touches one column only stays next to it, clear of the other column's stubs."""
        banks: list[list[tuple[int, int, Hashable]]] = [[], [], []]
        for bundle, (low, high, sides) in self._runs.items():
            banks[1 + (0 in sides) - (1 in sides)].append((low, high, bundle))
        for bank in banks:
            busy: list[tuple[int, int]] = []
            for low, high, bundle in sorted(bank, key=lambda run: run[:2]):
                if busy and busy[0][0] < low:
                    track = heapq.heappop(busy)[1]
                else:
                    track, self.count = self.count, self.count + 1
                heapq.heappush(busy, (high, track))
                self._track[bundle] = track

    def open(self, start: float, limits: tuple[float, float]) -> float:
        """Lay the tracks out from `start`, and give where they end."""
        self.assign()
        self._start, self._room = start, min(max(_TRACK * self.count, limits[0]), limits[1])
        return start + self._room

    def position(self, bundle: Hashable) -> float:
        return round(self._start + self._room * (self._track[bundle] + 0.5) / self.count)


class Routing:
    """The `boxes` by key, a route for each wire, and the `bounds` of it all."""

    def __init__(self, places: dict[int, Place], wires: Sequence[Wire], measures: Measures) -> None:
        self._places, self._wires, self._measures = places, wires, measures
        self._upright: dict[int, _Tracks] = defaultdict(_Tracks)  # Gutter n is left of column n,
        self._level: dict[int, _Tracks] = defaultdict(_Tracks)  # or above row n.
        self._stubs: dict[tuple[int, int], dict[Hashable, int]] = defaultdict(dict)
        self._labels: dict[tuple[int, int], float] = defaultdict(float)  # The widest, by column and side.
        arcs_at = Counter(end[:2] for wire in wires for end in wire[:2])
        # The arcs at a busy end are bundled, and each has its label at its other end.
        self._busy = [int(arcs_at[wire.target[:2]] > arcs_at[wire.source[:2]]) for wire in wires]
        for number, wire in enumerate(wires):
            self._reserve(number, wire)
        for port, stubs in self._stubs.items():
            self._stubs[port] = {stub: at for at, stub in enumerate(sorted(stubs, key=stubs.__getitem__))}
        (lefts, width), (tops, height) = self._columns(), self._rows()
        self.bounds = QRectF(0, 0, width, height)
        self._corners = {key: (lefts[column], tops[row]) for key, (column, row) in places.items()}
        self.boxes = {key: QRectF(*at, measures.width, measures.height) for key, at in self._corners.items()}
        self.routes = [self._route(number, wire) for number, wire in enumerate(wires)]

    def _stub_of(self, number: int, which: int) -> Hashable:
        wire = self._wires[number]
        return (number, which) if wire.label and which != self._busy[number] else wire[:2][which].head

    def _way(self, number: int) -> tuple[End, list[int], list[int], int]:
        """Its bundle, the gutter and the row of each end, and the level gutter between them."""
        ends = self._wires[number][:2]
        gutters = [self._places[end.box][0] + end.side for end in ends]
        rows, busy = [self._places[end.box][1] for end in ends], self._busy[number]
        return ends[busy], gutters, rows, rows[1 - busy] + (rows[busy] >= rows[1 - busy])

    def _reserve(self, number: int, wire: Wire) -> None:
        bundle, gutters, rows, level = self._way(number)
        for which, end in enumerate(wire[:2]):
            self._stubs[end[:2]].setdefault(self._stub_of(number, which), rows[1 - which])
            if which != self._busy[number]:
                beside = self._places[end.box][0], end.side
                self._labels[beside] = max(self._labels[beside], wire.label)
            # In half rows: the odd ones are rows, and the even ones the gutters between them.
            until = 2 * rows[1 - which] + 1 if gutters[0] == gutters[1] else 2 * level
            self._upright[gutters[which]].add(bundle, 2 * rows[which] + 1, until, end.side)
        if gutters[0] != gutters[1]:
            self._level[level].add(bundle, *gutters)

    def _beside(self, column: int, side: int) -> float:
        """The length of the stubs on one side of a column."""
        radius, label = self._measures.radius, self._labels[column, side]
        is_bare = radius and column + side not in self._upright
        return radius if is_bare else (radius and radius + _FAN) + HEAD + 1 + (label and label + _MARGIN)

    def _columns(self) -> tuple[list[float], float]:
        measures, lefts, x = self._measures, [], 0.0
        count = 1 + max((column for column, _ in self._places.values()), default=-1)
        beside = [(self._beside(column, 0), self._beside(column, 1)) for column in range(count)]
        for column, (before, after) in enumerate(beside):
            lefts.append(self._upright[column].open(x, measures.across) + before)
            x = lefts[-1] + measures.width + after
        return lefts, self._upright[count].open(x, measures.across)

    def _rows(self) -> tuple[list[float], float]:
        measures, tops, y = self._measures, [], 0.0
        count = 1 + max((row for _, row in self._places.values()), default=-1)
        reach = [0.0] * count
        for (box, _), stubs in self._stubs.items():
            row = self._places[box][1]
            reach[row] = max(reach[row], (len(stubs) * measures.stub + 1) // 2)
        for row in range(count):
            tops.append(self._level[row].open(y, measures.down) + max(reach[row] - measures.port, 0))
            y = tops[-1] + max(measures.height, measures.port + reach[row])
        return tops, self._level[count].open(y, measures.down)

    def _route(self, number: int, wire: Wire) -> Route:
        measures, (bundle, gutters, _, level) = self._measures, self._way(number)
        halves, tips, label = [], [], None
        for which, end in enumerate(wire[:2]):
            (left, top), stubs = self._corners[end.box], self._stubs[end[:2]]
            outward, middle = 1 if end.side else -1, top + measures.port
            edge = left + end.side * measures.width + outward * measures.radius
            y = middle + (stubs[self._stub_of(number, which)] - (len(stubs) - 1) / 2) * measures.stub // 1
            fans = measures.radius and len(stubs) > 1
            tips.append((edge + outward * _FAN, y) if fans else (edge, y))
            track = self._upright[gutters[which]].position(bundle)
            half = [*([(edge, middle)] if fans else []), tips[-1], (track, y)]
            if gutters[0] != gutters[1]:
                half.append((track, self._level[level].position(bundle)))
            halves.append(half)
            if wire.label and which != self._busy[number]:
                near = edge + outward * (_FAN + HEAD + 1)
                x = near if end.side else near - wire.label
                label = QRectF(x, y - measures.stub / 2, wire.label, measures.stub)
        return Route(halves[0] + halves[1][::-1], (tips[0], tips[1]), label)
