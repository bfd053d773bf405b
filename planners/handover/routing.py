"""The cheapest chain of links for one gateway, exact to the second, by dynamic programming."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netlander.model.arrays import Floats, Ints
from netlander.planners.handover.problem import Hop, Network, Terms, Window
from netlander.propagation.jit import kernel

BLOCK = 30  # Prices are the same for this many seconds.


class Costs(NamedTuple):
    """A link costs 1. Each second costs its `price`, plus `penalty` where `load` has reached `antennas`."""

    price: Floats
    load: NDArray[np.int16]
    antennas: int
    penalty: float


@kernel
def _cheapest(
    windows: Ints, horizon: int, double: int, least: int, costs: Costs, chain: Ints
) -> tuple[float, int]:
    """`windows` are sorted by start.

    Fills `chain` with (window, start) from the last hop back, and gives the cost and the number of hops; or
    infinity and the last second that can be reached.
    """
    count, pause = len(windows), double + least
    first, spent_at = np.zeros(count + 1, np.int64), 0
    for index in range(count):
        first[index + 1] = first[index] + min(windows[index, 2], horizon + double) - windows[index, 1] + 1
    spent = np.zeros(first[count])  # In each window, what its seconds have cost so far.
    for index in range(count):
        satellite, spent_at = windows[index, 0], first[index] - windows[index, 1]
        for second in range(windows[index, 1], min(windows[index, 2], horizon + double)):
            cost = 0.0
            if second < horizon:
                cost = costs.price[satellite, second // BLOCK] + costs.penalty * (
                    costs.load[satellite, second] >= costs.antennas
                )
            spent[spent_at + second + 1] = spent[spent_at + second] + cost
    # For a handover at each second: the least cost so far, the window that it leaves, and since when.
    ready, source = np.full(horizon + 1, np.inf), np.full((horizon + 1, 2), -1)
    held, since, active = np.full(count, np.inf), np.zeros(count, np.int64), np.empty(count, np.int64)
    ready[0], opened, size = 0.0, 0, 0
    for now in range(pause, horizon - double + 1):
        began, kept = now - pause, 0
        while opened < count and windows[opened, 1] <= began:
            active[size], size, opened = opened, size + 1, opened + 1
        for place in range(size):
            index = active[place]
            if now + double <= windows[index, 2]:
                active[kept], kept, spent_at = index, kept + 1, first[index] - windows[index, 1]
                if ready[began] - spent[spent_at + began] <= held[index]:
                    held[index], since[index] = ready[began] - spent[spent_at + began], began
                cost = held[index] + spent[spent_at + now + double] + 1
                if cost < ready[now]:
                    ready[now], source[now, 0], source[now, 1] = cost, index, since[index]
        size = kept
    best, reach = np.inf, 0
    for index in range(count):
        spent_at = first[index] - windows[index, 1]
        for began in range(windows[index, 1], min(windows[index, 2] - pause - double, horizon) + 1):
            if ready[began] < np.inf:
                reach = max(reach, windows[index, 2])
                cost = (
                    ready[began]
                    + spent[spent_at + min(horizon, windows[index, 2])]
                    - spent[spent_at + began]
                    + 1
                )
                if windows[index, 2] >= horizon and cost < best:
                    best, chain[0, 0], chain[0, 1] = cost, index, began
    hops = 1
    while best < np.inf and chain[hops - 1, 1] > 0:
        chain[hops, 0], chain[hops, 1] = source[chain[hops - 1, 1], 0], source[chain[hops - 1, 1], 1]
        hops += 1
    return best, hops if best < np.inf else reach


class Route(NamedTuple):
    """With no hops, the link cannot be kept past the second `reach`."""

    hops: list[Hop]
    cost: float
    reach: int = 0


def usable_windows(network: Network, terms: Terms, gateway: int) -> list[Window]:
    clipped = (window._replace(start=max(window.start, 0)) for window in network.windows[gateway])
    shortest = 2 * terms.double_visibility + terms.least_link
    return sorted(
        (w for w in clipped if w.end - w.start >= shortest and w.start < network.horizon),
        key=lambda w: w.start,
    )


class Router:
    """Finds a gateway's cheapest chain of links, keeping its tables between calls."""

    def __init__(self, network: Network, terms: Terms) -> None:
        self._network, self._terms = network, terms
        self._windows = [usable_windows(network, terms, gateway) for gateway in range(len(network.gateways))]
        self._tables = [np.array(own, np.int64).reshape(-1, 3) for own in self._windows]
        self._chain = np.zeros(
            (network.horizon // (terms.double_visibility + terms.least_link) + 2, 2), np.int64
        )

    def route(self, gateway: int, costs: Costs) -> Route:
        terms, windows = self._terms, self._windows[gateway]
        cost, count = _cheapest(
            self._tables[gateway],
            self._network.horizon,
            terms.double_visibility,
            terms.least_link,
            costs,
            self._chain,
        )
        if not np.isfinite(cost):
            return Route([], cost, count)
        return Route(
            [Hop(windows[index], start) for index, start in self._chain[:count][::-1].tolist()], cost
        )
