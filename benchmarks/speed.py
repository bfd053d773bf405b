"""The cost of an edit beside the peers, and how it grows. LARGE has the shape of PLAN, ten times over."""

import argparse
import gc
import importlib.util
import random
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import mean, median

import numpy as np

from benchmarks import peers
from benchmarks.parts import run_parts
from benchmarks.propagation import known
from netlander import Plan, Workbench, load
from netlander.propagation.deep.fixpoint import CHECKED, CUBIC, QUADRATIC
from netlander.propagation.deep.network import DeepNetwork
from netlander.propagation.network import Network
from netlander.propagation.parts import Task
from netlander.propagation.store import EST, LST, SHORTEST
from netlander.workbench import deep
from netlander.workbench.engine import Engine
from netlander.workbench.teams import find_teams

Placing = tuple[str, int, int]
_LOADING = """
import re, sys, time
from netlander import Workbench, load
from netlander.workbench.warm_up import warm_up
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
    boxes = ((plan.experiments[task].id, analysis.boxes[task].tolist()) for task in tasks)
    starts = ((name, rng.randint(box[EST], box[LST]), box[SHORTEST]) for name, box in boxes)
    return [(name, start, start + length) for name, start, length in starts]


def edit_times(plan: Plan, count: int) -> dict[str, list[float]]:
    """Each until the verdict is known."""
    bench, times = Workbench(plan), {kind: list[float]() for kind in ("place", "release", "select", "undo")}

    def timed(kind: str, *arguments: object) -> None:
        began = time.perf_counter()
        getattr(bench, kind)(*arguments)
        assert bench.verdict
        times[kind].append(time.perf_counter() - began)

    gc.collect()
    gc.freeze()
    for name, start, end in placings(plan, count):
        timed("place", name, start / 1000, end / 1000)
        timed("release", name)
        timed("select", name, False)
        timed("undo")
    return times


def tell(title: str, figure: str, holds: bool) -> bool:
    print(f"  {title}: {figure}{'' if holds else '  MISSED'}", flush=True)
    return holds


def edits(arguments: argparse.Namespace) -> bool:
    plan = load(arguments.plan)
    ours, (theirs, _) = (
        {kind: median(own) for kind, own in edit_times(plan, 300).items()},
        peers.cp_sat_root(plan),
    )
    place = ours.pop("place")
    figure = (
        f"{place * 1e3:.2f} ms; CP-SAT's root {theirs * 1e3:.0f} ms, {theirs / place:.1f} times (target 20)"
    )
    others = [
        tell(kind, f"{own / place:.2f} times place (target 2)", own <= 2 * place)
        for kind, own in ours.items()
    ]
    return all([tell("place", figure, theirs >= 20 * place), *others])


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


def _fixpoint(plan: Plan, depth: int) -> peers.Result:
    live = Engine(plan).analysis
    own = live.problem.network(DeepNetwork)
    own.add_teams(find_teams(live)[0], np.zeros(1, np.int64))
    own.clear()
    began = time.perf_counter()
    own.deepen(depth)
    spent, box = time.perf_counter() - began, own.boxes()
    return spent, int((box[:, LST] - box[:, EST]).sum()) // 1000


def fixpoints(arguments: argparse.Namespace) -> bool:
    """From the requested windows, with the best known makespan as the horizon."""
    deep.warm_up()
    holds = True
    for family, folder, depths in (
        ("jsplib", "instances", (QUADRATIC,)),
        ("psplib", "j120", (CHECKED, CUBIC)),
    ):
        rows = ((path, row) for path, row in known(arguments.data, family) if path.parent.name == folder)
        plans = [replace(load(path), horizon=int(row["upper"]) * 1000) for path, row in rows]
        results = {f"ours, depth {depth}": [_fixpoint(plan, depth) for plan in plans] for depth in depths}
        others = {"CP-SAT": [peers.cp_sat_root(plan, True) for plan in plans]}
        if importlib.util.find_spec("pychoco"):
            others["Choco"] = list(map(peers.choco, plans))
        if importlib.util.find_spec("nucs"):
            others["NuCS"] = list(map(peers.nucs, [plans[0], *plans]))[1:]  # The first call compiles.
        for name, own in (results | others).items():
            print(
                f"  {family}, {name}: {mean(t for t, _ in own) * 1e3:.2f} ms an "
                f"instance, width {sum(w for _, w in own):,}"
            )
        strongest = results[f"ours, depth {depths[-1]}"]
        wider = sum(
            width > min(own[n][1] for own in others.values()) for n, (_, width) in enumerate(strongest)
        )
        holds &= tell(family, f"wider than the best peer on {wider} of {len(plans)}", not wider)
    return holds


def growth(arguments: argparse.Namespace) -> bool:
    small, large = (median(edit_times(load(path), 60)["place"]) for path in (arguments.plan, arguments.large))
    lines = ([sys.executable, "-P", "-c", _LOADING, str(path)] for path in (arguments.plan, arguments.large))
    (first, base, peak), (second, big_base, big_peak) = (
        map(float, subprocess.check_output(line).split()) for line in lines
    )
    memory = (big_peak - big_base) / max(peak - base, 1)
    return all(
        [
            tell("place", f"{large * 1e3:.1f} ms, {large / small:.1f} times (target 2)", large <= 2 * small),
            tell("load", f"{second:.2f} s, {second / first:.1f} times (target 12)", second <= 12 * first),
            tell(
                "memory",
                f"{big_peak / 1024:.0f} MiB in all; the plan's own, {memory:.1f} times (target 12)",
                memory <= 12 and big_peak < 2**20,
            ),
        ]
    )


def endurance(arguments: argparse.Namespace) -> bool:
    times = edit_times(load(arguments.plan), 2500)["place"]
    first, last = median(times[:500]), median(times[-500:])
    return tell(
        "10,000 edits",
        f"the last fifth takes {last / first:.2f} times as long as the first",
        last < 1.2 * first,
    )


def bands(arguments: argparse.Namespace) -> bool:
    """The mean gap between best and worst, at the ends of the intervals of the balances."""
    report = Workbench(load(arguments.plan)).report()
    for kind in ("memory", "energy"):
        ours, theirs = [], []
        for probe in report["probes"].values():
            for row in probe["balances"][kind]:
                best, worst = (
                    np.interp(row["end"] - 1e-3, *np.array(probe[kind][side]).T)
                    for side in ("optimistic", "pessimistic")
                )
                ours.append(best - worst)
                theirs.append(row["optimistic"] - row["pessimistic"])
        tell(
            kind,
            f"the envelopes' median band is {median(ours) / median(theirs):.2%} of the interval balances'",
            True,
        )
    return True


def main() -> int:
    parts = {part.__name__: part for part in (edits, network, fixpoints, growth, endurance, bands)}
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("data", "plan", "large"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    arguments = parser.parse_args()
    return run_parts(arguments.only, lambda name: parts[name](arguments))


if __name__ == "__main__":
    sys.exit(main())
