"""The deep analysis: the costly rules and shaving, on a network of their own, until told to stop."""

import contextlib
import functools
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from netlander.model.arrays import Ints
from netlander.propagation.deep.fixpoint import CHECKER_DEPTH, CUBIC, QUADRATIC
from netlander.propagation.deep.network import DeepNetwork, Pair, order_choices
from netlander.propagation.deep.task_sets import TaskSet
from netlander.propagation.temporal.distances import search
from netlander.workbench.analyser import Analyser
from netlander.workbench.analysis import Analysis, Lease
from netlander.workbench.deep.select_sets import find_task_sets
from netlander.workbench.deep.shaving import Shaver
from netlander.workbench.deep.tightening import Tightening
from netlander.workbench.engine import Engine
from netlander.workbench.repair.cores import Prover
from netlander.workbench.runtime.warm_up_plan import small_plan

# Nested trials cost the square of plain ones.
_MOST_FOR_NESTING = 60
_LEAST_SECONDS_A_QUESTION, _PATIENCE = 0.25, 3


@contextlib.contextmanager
def time_limit(seconds: float) -> Iterator[Ints]:
    """Gives a `stop` array, whose one cell is set when the time is up. Kernels can read it as they run."""
    stop = np.array([seconds <= 0], np.int64)
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), stop.fill, (1,))
    timer.start()
    try:
        yield stop
    finally:
        timer.cancel()
        timer.join()


@functools.cache
def warm_up() -> None:
    """Compile the deep kernels, so that no time limit is spent on that."""
    deepen(Engine(small_plan()).analysis, np.zeros(1, np.int64))
    network = Engine(small_plan()).problem.network(DeepNetwork)
    network.add_task_sets([], np.zeros(1, np.int64))
    network.shave(0, 1, 0, np.zeros(1, np.int64))
    search(network.store, network.graph, 0, np.empty((2 * len(network.tasks), 4), np.int64))


def prover(stop: Ints, proof: Analysis) -> Prover:
    """Deepens the small plans that are tried when a conflict is cut down.

    Each gets a few times as long as the `proof` of the whole conflict took.
    """
    seconds = max(_LEAST_SECONDS_A_QUESTION, _PATIENCE * proof.seconds_taken)

    def prove(live: Analysis) -> Analysis | None:
        if stop[0]:
            return None
        with time_limit(seconds) as own:
            return deepen(live, own)

    return prove


def deepen(live: Analysis, stop: Ints) -> Analysis:
    """The last and strongest analysis of `run_stages`."""
    *_, last = live, *run_stages(live, stop)
    return last


def run_stages(live: Analysis, stop: Ints) -> Iterator[Analysis]:
    """Gives several analyses, each stronger than the last. `live` is only read."""
    if live.verdict in ("infeasible", "valid"):
        return
    began = time.monotonic()
    task_sets, pairs = find_task_sets(live, stop)
    if not stop[0]:
        problem = live.problem.copy()
        network = problem.network(DeepNetwork, order_choices(pairs))
        network.add_task_sets(task_sets, stop)
    if stop[0]:
        yield replace(live, is_finished=False)
        return
    analyser = Analyser(problem, network)
    for _ in _strengthen(analyser, network, (task_sets, pairs), stop):
        yield replace(Analysis.of(lease := Lease(analyser), live.clock), is_finished=False)
        lease.end()
    whole = Analysis.of(Lease(analyser), live.clock)
    yield replace(whole, is_finished=not stop[0], seconds_taken=time.monotonic() - began)


def _strengthen(
    analyser: Analyser, network: DeepNetwork, sharing: tuple[list[TaskSet], list[Pair]], stop: Ints
) -> Iterator[None]:
    """Runs the rules and the shavings, cheapest first. It pauses wherever there is a result worth showing."""
    shaver = Shaver(analyser, network)
    for depth in (QUADRATIC, CUBIC):
        shaver.apply_rules(depth)
    tightening = Tightening(analyser, shaver, sharing, stop)
    tightening.narrow(with_cases=False)
    yield
    has_levels = bool(analyser.envelopes)
    # A round is (depth of the rules in a trial, whether it checks reservoirs, two shavings).
    rounds: list[tuple[int, bool, Callable[[], None], Callable[[], None]]]
    rounds = [(CHECKER_DEPTH, False, shaver.shave_choices, shaver.shave_windows)]
    if has_levels:
        rounds += [(CHECKER_DEPTH, True, shaver.shave_choices, shaver.shave_windows)]
    rounds += [(CHECKER_DEPTH, has_levels, shaver.shave_critical_cliques, shaver.shave_triplets)]
    if analyser.problem.is_floating.sum() <= _MOST_FOR_NESTING:
        rounds += [(CHECKER_DEPTH, has_levels, shaver.shave_twice, shaver.shave_windows)]
    rounds += [(CUBIC, has_levels, shaver.shave_choices, shaver.shave_windows)]
    # A round that gains something sends the work back to the cheaper ones.
    place = reached = 0
    while place < len(rounds) and not shaver.is_over:
        depth, with_levels, *sweeps = rounds[place]
        has_gained = shaver.sweep(depth, with_levels, sweeps)
        if has_gained:
            shaver.apply_rules(CUBIC)
        place = 0 if has_gained else place + 1
        if place > reached and not shaver.is_over:
            reached = place
            tightening.narrow(with_cases=place > 1)
            yield
    tightening.narrow(with_cases=True)
    if not analyser.is_infeasible:
        network.find_energetic_holes()
