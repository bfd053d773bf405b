"""Chooses and orders images, and bounds what could be gained."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from netlander.model.wording import counted
from netlander.planners.compiling import compiling_is_free
from netlander.planners.imaging import annealing, checker
from netlander.planners.imaging.as_plan import to_plan
from netlander.planners.imaging.columns import column_bound
from netlander.planners.imaging.exact import exact_bound
from netlander.planners.imaging.graph import Graph, build
from netlander.planners.imaging.instance import Instance, Options, Shot
from netlander.planners.imaging.position_bound import count_bound, position_bound
from netlander.planners.monitor import Monitor, Proposal

_ROUNDING = 2e-9  # The proof only looks for gains that are greater by half this share.
_MOST_FOR_PROOF, _THREADS, _ROUNDS_A_CALL = 40, 2, 200
# In the mean gain of an image, and in the mean gain a millisecond.
_HOT, _COLD, _PRICE, _FLOOR = 0.2, 0.025, 0.2, 0.7
_SHAKE, _SHAKEN_SHARE, _FROM_BEST, _ELITE, _CALLS_A_COOLING = 0.3, 0.25, 0.5, 4, 60


class Imaging(NamedTuple):
    """The planner's result: the shots, in order."""

    instance: Instance
    shots: list[Shot]
    is_linear: bool


def plan_imaging(instance: Instance, options: Options, monitor: Monitor) -> Proposal:
    with compiling_is_free(monitor):
        return _Search(instance, options, monitor).run()


class _Search:
    """Keeps the best tour and the lowest bound that the methods have found."""

    def __init__(self, instance: Instance, options: Options, monitor: Monitor) -> None:
        self._instance, self._options, self._monitor = instance, options, monitor
        self._graph, self._lenient = (build(instance, options.is_linear, flag) for flag in (False, True))
        self._inward, self._lock = np.ascontiguousarray(self._graph.delay.T), threading.Lock()
        self._best: list[int] = []
        self._gain, self._bound = 0.0, count_bound(self._lenient)

    def run(self) -> Proposal:
        """The search and each of the bounds get equal shares of the time."""
        graph, notes, bounds = self._graph, [], self._options.bounds
        monitor = self._monitor.part(self._monitor.left / (1 + len(bounds)))
        if graph.is_usable.any():
            tour, best = annealing.empty_tour(graph), annealing.empty_tour(graph)
            annealing.anneal(graph, self._inward, tour, best, _ROUNDS_A_CALL, 0.0, 0.0, 0.0, 0)
            self._take(best.order[: best.size[0]].tolist())
            is_small = len(self._instance.strips) <= _MOST_FOR_PROOF
            monitor.tell("Searching")
            search = monitor.part(min(monitor.left / 4, 1) if is_small else monitor.left)
            with ThreadPoolExecutor(_THREADS) as pool:
                list(pool.map(lambda seed: self._anneal(graph, seed, search), range(_THREADS)))
            if is_small and monitor.left:
                monitor.tell("Proving the optimum")
                self._bound = min(
                    self._bound,
                    exact_bound(self._lenient, self._gain, self._take, self._options.memory, monitor),
                )
        for done, kind in enumerate(bounds):
            monitor = self._monitor.part(self._monitor.left / (len(bounds) - done))
            monitor.tell(f"Bounding by {kind}")
            if kind == "position":
                value, words = position_bound(self._lenient, monitor), "the position model's relaxation"
            else:
                value, has_converged, rounds = column_bound(
                    self._lenient, kind, self._options.memory, monitor, self._best
                )
                words = (
                    f"column generation ({kind}), {'converged' if has_converged else 'stopped'} "
                    f"after {counted(rounds, 'round')}"
                )
            notes.append(f"Bound {np.ceil(value):,.0f} from {words}.")
            self._bound = min(self._bound, value)
            monitor.offer(self._proposal(notes.copy()))
        return self._proposal(notes)

    def _anneal(self, graph: Graph, seed: int, monitor: Monitor) -> None:
        """Which polygons to finish is settled early in a cooling, and seldom undone. So each short cooling
        first runs with the requests' worths shaken."""
        random, tour = np.random.default_rng(seed), annealing.empty_tour(graph)
        elite: dict[bytes, tuple[float, list[int]]] = {}  # The best for each set of polygons.
        each = self._gain / max(len(self._best), 1)
        rate = self._gain / max(
            graph.latest[graph.is_usable].max() - graph.earliest[graph.is_usable].min(), 1
        )
        while monitor.left and self._gain < self._bound * (1 - 1e-9):
            shaken = graph._replace(worth=graph.worth * random.lognormal(0, _SHAKE, len(graph.worth)))
            best, record = annealing.empty_tour(graph), 0.0
            hot, thrift = _HOT * random.uniform(0.35, 1), _PRICE * random.random() ** 2
            if elite and random.random() < _FROM_BEST:
                ranked = sorted(elite.values(), reverse=True)[:_ELITE]
                order = ranked[random.integers(len(ranked))][1]
                annealing.load(graph, tour, np.array(order, np.int64), len(order))
            for share in np.linspace(0, 1, _CALLS_A_COOLING).tolist():
                if not monitor.left:
                    break
                heat, price = each * hot * (_COLD / hot) ** share, rate * thrift * (1 - 0.8 * share)
                own, kept = (shaken, annealing.empty_tour(graph)) if share < _SHAKEN_SHARE else (graph, best)
                gain = annealing.anneal(
                    own,
                    self._inward,
                    tour,
                    kept,
                    _ROUNDS_A_CALL,
                    heat,
                    price,
                    rate * _FLOOR,
                    int(random.integers(2**31)),
                )
                if own is graph and gain > record:
                    record = gain
                    self._take(best.order[: best.size[0]].tolist())
            polygons = ((best.share > 0.5) & ~graph.is_linear).tobytes()
            elite[polygons] = max(
                elite.get(polygons, (0.0, [])), (record, best.order[: best.size[0]].tolist())
            )

    def _take(self, vertices: list[int]) -> None:
        """The proof's model rounds leniently, so a sequence from it may fail the check."""
        shots = [Shot(vertex >> 1, vertex & 1) for vertex in vertices]
        gain = checker.gain(self._instance, shots, self._options.is_linear)
        with self._lock:
            if gain > self._gain and not any(checker.faults(self._instance, shots)):
                self._best, self._gain = vertices, gain
                self._monitor.offer(self._proposal([]))

    def _proposal(self, notes: list[str]) -> Proposal:
        shots, is_best = (
            [Shot(vertex >> 1, vertex & 1) for vertex in self._best],
            self._gain >= self._bound * (1 - _ROUNDING),
        )
        words = f"{counted(len(shots), 'image')}, gain {self._gain:,.0f}"
        words += ": proved best." if is_best else f"; no plan gains more than {np.ceil(self._bound):,.0f}."
        detail = Imaging(self._instance, shots, self._options.is_linear)
        return Proposal(
            "best" if is_best else "found",
            words,
            to_plan(self._instance, shots),
            notes,
            self._gain,
            self._bound,
            detail,
        )
