"""Every target of speed, beside the peers. DATA holds the public instances.

LARGE has the shape of PLAN, ten times over.
"""

import argparse
import gc
import importlib.util
import random
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks import drag, peers, window
from benchmarks.bands import bands
from benchmarks.fixpoints import fixpoints
from benchmarks.parts import run_parts
from benchmarks.window import stalls
from netlander import Plan, Workbench, load
from netlander.model.task_bounds import EST, LST, SHORTEST
from netlander.propagation.inputs import Task
from netlander.propagation.network import Network
from netlander.workbench.engine import Engine

Placing = tuple[str, int, int]
_ROUNDS, _EDITS_A_ROUND = 11, 60
_LOADING = """
import re, sys, time
from netlander import Workbench, load
from netlander.workbench.runtime.warm_up import warm_up
# getrusage would give the peak of the parent process.
kib = lambda key: re.search(key + r":\\s*(\\d+)", open("/proc/self/status").read())[1]
warm_up()
before, began = kib("VmRSS"), time.perf_counter()
Workbench(load(sys.argv[1])).verdict
print(time.perf_counter() - began, before, kib("VmHWM"))
"""


def placings(plan: Plan, count: int) -> list[Placing]:
    """Floating experiments, each at a random start inside its bounds, even if that brings a conflict."""
    analysis, rng = Engine(plan).analysis, random.Random(1)
    tasks = rng.choices(np.flatnonzero(analysis.problem.is_floating).tolist(), k=count)
    task_bounds = ((plan.experiments[task].id, analysis.task_bounds[task].tolist()) for task in tasks)
    starts = ((name, rng.randint(bounds[EST], bounds[LST]), bounds[SHORTEST]) for name, bounds in task_bounds)
    return [(name, start, start + length) for name, start, length in starts]


def edit_times(bench: Workbench, chosen: list[Placing]) -> dict[str, list[float]]:
    """Each until the verdict is known."""
    times = {kind: list[float]() for kind in ("place", "release", "select", "undo")}

    def timed(kind: str, *arguments: object) -> None:
        began = time.perf_counter()
        getattr(bench, kind)(*arguments)
        assert bench.verdict
        times[kind].append(time.perf_counter() - began)

    gc.collect()
    gc.freeze()
    for name, start, end in chosen:
        timed("place", name, start / 1000, end / 1000)
        timed("release", name)
        timed("select", name, False)
        timed("undo")
    return times


def rounds(bench: Workbench) -> Iterator[dict[str, float]]:
    """Median times of a few edits at a time. Whatever is compared takes turns, as a host's speed drifts."""
    chosen = placings(bench.plan, _ROUNDS * _EDITS_A_ROUND)
    for first in range(0, len(chosen), _EDITS_A_ROUND):
        times = edit_times(bench, chosen[first : first + _EDITS_A_ROUND])
        yield {kind: median(own) for kind, own in times.items()}


def tell(title: str, figure: str, holds: bool) -> bool:
    print(f"  {title}: {figure}{'' if holds else '  MISSED'}", flush=True)
    return holds


def edits(arguments: argparse.Namespace) -> bool:
    plan = load(arguments.plan)
    turns = [own | {"root": peers.cp_sat_root(plan)[0]} for own in rounds(Workbench(plan))]
    place, root = (median(turn[kind] for turn in turns) for kind in ("place", "root"))
    ratios = {kind: median(turn[kind] / turn["place"] for turn in turns) for kind in turns[0]}
    figure = (
        f"{place * 1e3:.2f} ms; CP-SAT's root {root * 1e3:.0f} ms, {ratios['root']:.1f} times (target 20)"
    )
    holds = [tell("place", figure, ratios["root"] >= 20)]
    for kind in ("release", "select", "undo"):
        holds.append(tell(kind, f"{ratios[kind]:.2f} times place (target 2)", ratios[kind] <= 2))
    return all(holds)


def network(arguments: argparse.Namespace) -> bool:
    plan, times = load(arguments.plan), []
    problem, chosen = Engine(plan).problem, placings(plan, 500)
    own = problem.network(Network, is_shared=False)
    for name, start, end in chosen:
        began = time.perf_counter()
        own.set_task(task := problem.index[name], Task(start, end, end - start, end - start, True))
        own.settle()
        times.append(time.perf_counter() - began)
        own.set_task(task, problem.tasks[task])
        own.settle()
    ours, scratch = median(times), peers.bellman_ford(plan)
    tell(
        "one edit",
        f"{ours * 1e3:.3f} ms; Bellman-Ford from scratch takes {scratch / ours:,.0f} times as long",
        True,
    )
    if not importlib.util.find_spec("unified_planning"):
        return tell("DeltaSTN", "not installed", True)
    theirs = peers.delta_stn(plan, chosen)
    return tell(
        "DeltaSTN", f"{theirs * 1e3:.3f} ms, {theirs / ours:.1f} times (target above 1)", ours < theirs
    )


def _loading(path: Path) -> list[float]:
    """In a new process: the seconds, the KiB before, and the most KiB."""
    return list(map(float, subprocess.check_output([sys.executable, "-P", "-c", _LOADING, path]).split()))


def growth(arguments: argparse.Namespace) -> bool:
    paths = arguments.plan, arguments.large
    turns = list(zip(*(rounds(Workbench(load(path))) for path in paths), strict=True))
    large = median(big["place"] for _, big in turns)
    ratio = median(big["place"] / small["place"] for small, big in turns)
    loads = [[_loading(path) for path in paths] for _ in range(5)]
    (_, base, peak), (_, big_base, big_peak) = loads[0]
    seconds, slower = median(big[0] for _, big in loads), median(big[0] / small[0] for small, big in loads)
    memory = (big_peak - big_base) / max(peak - base, 1)
    return all(
        [
            tell("place", f"{large * 1e3:.1f} ms, {ratio:.2f} times (target 2)", ratio <= 2),
            tell("load", f"{seconds:.2f} s, {slower:.1f} times (target 12)", slower <= 12),
            tell(
                "memory",
                f"{big_peak / 1024:.0f} MiB in all; the plan's own, {memory:.1f} times (target 12)",
                memory <= 12 and big_peak < 2**20,
            ),
        ]
    )


def endurance(arguments: argparse.Namespace) -> bool:
    """Five times the same 2,000 edits. Those that are undone at once leave no history."""
    plan = load(arguments.plan)
    bench, chosen = Workbench(plan), placings(plan, 500)
    held = []
    for _ in range(5):
        edit_times(bench, chosen)
        gc.collect()
        held.append(sys.getallocatedblocks())
    turns = zip(rounds(bench), rounds(Workbench(bench.plan)), strict=True)
    ratio = median(worn["place"] / fresh["place"] for worn, fresh in turns)
    holds = tell(
        "after 10,000 edits", f"place takes {ratio:.2f} times as long as on a fresh load", ratio < 1.2
    )
    steps = 4 * 2 * len(chosen)
    print(f"  each step of the undo history holds {(held[-1] - held[0]) / steps:.0f} objects")
    sizes = []
    tracemalloc.start()
    for _ in range(5):
        for name, start, end in chosen[:200]:
            bench.place(name, start / 1000, end / 1000)
            bench.undo()
        gc.collect()
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    gained = (sizes[-1] - sizes[1]) / (3 * 400)
    return tell("edits that leave no history", f"{gained:.0f} bytes more for each", gained < 100) and holds


def tell_pace(arguments: argparse.Namespace) -> None:
    """A yardstick for the times that have no peer: a shared host's speed changes within minutes."""
    plan = load(arguments.plan)
    root = median(peers.cp_sat_root(plan)[0] for _ in range(5))
    print(f"  the host's pace: CP-SAT's root takes {root * 1e3:.0f} ms", flush=True)


def frames(arguments: argparse.Namespace) -> bool:
    plans = [arguments.plan, *arguments.also, arguments.large]
    holds = drag.meets_targets(plans, arguments.drags, lambda: tell_pace(arguments))
    tell_pace(arguments)
    return holds


def launch(arguments: argparse.Namespace) -> bool:
    tell_pace(arguments)
    holds = window.launch(arguments)
    tell_pace(arguments)
    return holds


def main() -> int:
    parts = {
        part.__name__: part
        for part in (edits, network, fixpoints, frames, growth, stalls, launch, endurance, bands)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("data", "plan", "large"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--also", type=Path, nargs="+", default=[], help="more plans to drag")
    parser.add_argument("--drags", type=int, default=drag.DRAGS)
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    arguments = parser.parse_args()
    return run_parts(arguments.only, lambda name: parts[name](arguments))


if __name__ == "__main__":
    sys.exit(main())
