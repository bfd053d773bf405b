"""The disjunctive and cumulative fixpoints beside the peers: no wider than any, and faster at equal strength.

Each starts from the requested windows, with the best known makespan as the horizon, on a model built for
that run. The timers hold:

- ours: `deepen`, from no deduction at all, so the live rules and the recording of reasons too;
- Choco and NuCS: their first propagation;
- CP-SAT: its own wall time, less that of a run which stops before it loads the model. It propagates as it
  loads, so making its propagators cannot be left out, as it is for the others.

Building the models in Python, and for us choosing the teams, is outside them. It is shown as the set-up.
"""

import argparse
import importlib.util
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import mean, median
from typing import NamedTuple

import numpy as np

from benchmarks import peers
from benchmarks.propagation import known
from netlander import Plan, load
from netlander.model.task_bounds import EST, LST
from netlander.propagation.deep.fixpoint import CHECKER_DEPTH, CUBIC, QUADRATIC
from netlander.propagation.deep.network import DeepNetwork
from netlander.workbench.deep import stages
from netlander.workbench.deep.select_sets import find_task_sets
from netlander.workbench.engine import Engine

_REPEATS = 3
Runner = Callable[[Plan], peers.Result]


class Figures(NamedTuple):
    seconds: float
    set_up: float
    width: int


def _fixpoint(plan: Plan, depth: int) -> peers.Result:
    live = Engine(plan).analysis
    own = live.problem.network(DeepNetwork)
    own.add_task_sets(find_task_sets(live)[0], np.zeros(1, np.int64))
    own.clear()
    began = time.perf_counter()
    is_consistent = own.deepen(depth)
    spent, bounds = time.perf_counter() - began, own.task_bounds()
    assert is_consistent, "refuted at a makespan that has been reached"
    return spent, int((bounds[:, LST] - bounds[:, EST]).sum()) // 1000


def _peers() -> dict[str, Runner]:
    found: dict[str, Runner] = {
        "CP-SAT": partial(peers.cp_sat, is_strong=False),
        "CP-SAT with its energy rules": partial(peers.cp_sat, is_strong=True),
    }
    for name, module, runner in (("Choco", "pychoco", peers.choco), ("NuCS", "nucs", peers.nucs)):
        if importlib.util.find_spec(module):
            found[name] = runner
        else:
            print(f"  {name} is not installed")
    return found


def _measure(runner: Runner, plan: Plan) -> Figures:
    runs = []
    for _ in range(_REPEATS):
        began = time.perf_counter()
        seconds, width = runner(plan)
        runs.append((seconds, time.perf_counter() - began - seconds))
    return Figures(*map(median, zip(*runs, strict=True)), width)


def _compare(peer: str, theirs: list[Figures], depths: dict[str, list[Figures]]) -> bool:
    """Equal strength is the first depth that is no wider than the peer on any instance."""
    for depth, ours in depths.items():
        pairs = list(zip(ours, theirs, strict=True))
        if wider := sum(own.width > other.width for own, other in pairs):
            print(f"    beside {peer}: {depth} is wider on {wider}")
            continue
        ratio = sum(other.seconds for other in theirs) / sum(own.seconds for own in ours)
        narrower = sum(own.width < other.width for own, other in pairs)
        faster = sum(own.seconds < other.seconds for own, other in pairs)
        print(
            f"    beside {peer}: {depth} is wider on none, narrower on {narrower}, faster on {faster}, "
            f"and {ratio:.2f} times as fast in all{'' if ratio > 1 else '  MISSED'}"
        )
        return ratio > 1
    print(f"    no depth is as narrow as {peer}  MISSED")
    return False


def fixpoints(arguments: argparse.Namespace) -> bool:
    stages.warm_up()
    others, holds = _peers(), True
    ours: dict[str, Runner] = {
        f"depth {depth}": partial(_fixpoint, depth=depth) for depth in (QUADRATIC, CHECKER_DEPTH, CUBIC)
    }
    for family, folder in (("jsplib", "instances"), ("psplib", "j120")):
        rows = ((path, row) for path, row in known(arguments.data, family) if path.parent.name == folder)
        plans = [replace(load(path), horizon=int(row["upper"]) * 1000) for path, row in rows]
        results = {name: list[Figures]() for name in ours | others}
        # All take their turn on one instance, so that a change in the machine's speed falls on all alike.
        for plan in plans:
            for name, runner in (ours | others).items():
                results[name].append(_measure(runner, plan))
        print(f"  {family}, {len(plans)} instances")
        for name, own in results.items():
            seconds, set_up, widths = zip(*own, strict=True)
            print(
                f"    {name}: mean {mean(seconds) * 1e3:.2f} ms, median {median(seconds) * 1e3:.2f} ms, "
                f"width {sum(widths):,}; set-up {mean(set_up) * 1e3:.0f} ms"
            )
        for name in others:
            holds &= _compare(name, results[name], {depth: results[depth] for depth in ours})
    return holds
