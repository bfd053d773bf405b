"""Shares the satellites' antennas out among the gateways.

Prices on the antennas, raised by subgradient steps, give a Lagrangian lower bound. Plans come from negotiated
congestion (McMurchie and Ebeling, 1995): gateways are routed again, one by one, while the penalty for
overloading grows.
"""

import itertools
import math
import random
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from netlander.planners.handover.problem import Hop, Network, Terms
from netlander.planners.handover.routing import BLOCK, Costs, Router
from netlander.planners.monitor import Monitor

_FIRST_PENALTY, _GROWTH, _FORBIDDING = 0.002, 1.35, 1e4
_PRICE_ROUNDS, _PRICE_SHARE, _PATIENCE = 60, 0.4, 12


def _in_time(gateways: Iterable[int], monitor: Monitor) -> Iterator[int]:
    return itertools.takewhile(lambda _: monitor.left > 0, gateways)


class ResourceGroups:
    """`bound` counts links. `routes` may overload a satellite; `best` never does."""

    def __init__(
        self,
        network: Network,
        terms: Terms,
        router: Router,
        routes: list[list[Hop]],
        found: Callable[[], object],
    ) -> None:
        self._network, self._terms, self._router, self._found = network, terms, router, found
        self._antennas, self._rng = min(terms.antennas or math.inf, 2 * len(routes)), random.Random(0)
        blocks = -(-network.horizon // BLOCK)
        self.load = np.zeros((len(network.satellites), blocks * BLOCK), np.int16)
        self._price = np.zeros((len(network.satellites), blocks))
        self.routes, self.bound = routes, sum(map(len, routes))
        self.best: list[list[Hop]] | None = None
        for hops in routes:
            self._book(hops, 1)

    @property
    def is_proved(self) -> bool:
        return self.best is not None and sum(map(len, self.best)) <= self.bound

    def run(self, monitor: Monitor) -> None:
        self._negotiate(monitor.part(monitor.left * 0.2))
        if not self.is_proved:
            monitor.tell("Pricing the antennas")
            self._raise_prices(monitor.part(monitor.left * _PRICE_SHARE))
        fruitless = 0
        while monitor.left and not self.is_proved and fruitless < _PATIENCE:
            best = self.best
            self._negotiate(monitor)
            fruitless = 0 if self.best is not best else fruitless + 1

    def _spans(self, hops: list[Hop]) -> list[tuple[int, slice]]:
        ends = [*(hop.start + self._terms.double_visibility for hop in hops[1:]), self._network.horizon]
        return [(hop.window.satellite, slice(hop.start, end)) for hop, end in zip(hops, ends, strict=True)]

    def _book(self, hops: list[Hop], count: int) -> None:
        for span in self._spans(hops):
            self.load[span] += count

    def _reroute(self, gateway: int, price: np.ndarray, penalty: float) -> float:
        self._book(self.routes[gateway], -1)
        self.routes[gateway], cost, _ = self._router.route(
            gateway, Costs(price, self.load, int(self._antennas), penalty)
        )
        self._book(self.routes[gateway], 1)
        return cost

    def _excess(self) -> np.ndarray:
        return self.load.reshape(*self._price.shape, BLOCK) - np.int16(self._antennas)

    def _raise_prices(self, monitor: Monitor) -> None:
        price, direction, record = self._price.copy(), np.zeros_like(self._price), -math.inf
        for count in range(_PRICE_ROUNDS):
            if not monitor.left or self.is_proved:
                break
            costs = [self._reroute(g, price, 0.0) for g in _in_time(range(len(self.routes)), monitor)]
            if len(costs) < len(self.routes):
                break
            value = sum(costs)
            value -= self._antennas * BLOCK * price.sum()
            if value > record:
                record, self._price, self.bound = value, price, max(self.bound, math.ceil(value - 1e-6))
            direction = 0.7 * direction + 0.3 * self._excess().mean(axis=2) / self._antennas
            price = np.maximum(price + direction * 0.002 / math.sqrt(1 + count), 0)

    def _negotiate(self, monitor: Monitor) -> None:
        everyone, penalty, price = list(range(len(self.routes))), _FIRST_PENALTY, self._price.copy()
        crowded = everyone if self.load.max() > self._antennas or self.best else []
        while crowded and monitor.left and penalty < _FORBIDDING:
            monitor.tell(f"Routing {len(crowded)} gateways again")
            for gateway in _in_time(self._rng.sample(crowded, len(crowded)), monitor):
                self._reroute(gateway, price, penalty)
            price = price + (self._excess().max(axis=2) > 0) * min(penalty, 0.02) / 4
            crowded = [
                g
                for g in everyone
                if any(self.load[s].max(initial=0) > self._antennas for s in self._spans(self.routes[g]))
            ]
            penalty *= _GROWTH
        if not crowded:
            self._keep()
            before = math.inf
            while sum(map(len, self.routes)) < before and monitor.left and not self.is_proved:
                before = sum(map(len, self.routes))
                for gateway in _in_time(self._rng.sample(everyone, len(everyone)), monitor):
                    self._reroute(gateway, self._price / 100, _FORBIDDING)
                self._keep()

    def _keep(self) -> None:
        if self.best is None or sum(map(len, self.routes)) < sum(map(len, self.best)):
            self.best = list(self.routes)
            self._found()
