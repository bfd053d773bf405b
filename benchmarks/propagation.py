"""How strong the deep rules are, on public scheduling instances.

DATA is a folder with jsplib/, fjsp/, psplib/ and rcpsp-max/, each with a known.csv (name,lower,upper,status).
"""

import argparse
import csv
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import mean

from benchmarks.energetic_peer import compare_energetic
from benchmarks.parts import run_parts
from netlander import Plan, load
from netlander.propagation.core import store
from netlander.propagation.network import Network
from netlander.workbench.deep import stages
from netlander.workbench.engine import Engine

HARD_JOB_SHOPS = ("ft10", "abz5", "abz6", "la16", "la17", "la18", "la19", "la20")


def known(data: Path, family: str) -> Iterator[tuple[Path, dict[str, str]]]:
    for row in csv.DictReader((data / family / "known.csv").read_text().splitlines()):
        path = data / family / ("instances" if family == "jsplib" else "") / row["name"]
        if path.exists():
            yield path, row


def is_refuted(plan: Plan, seconds: float, horizon: int | None = None) -> bool:
    with stages.time_limit(seconds) as stop:
        live = Engine(replace(plan, horizon=horizon * 1000) if horizon else plan).analysis
        return stages.deepen(live, stop).is_infeasible


def soundness(data: Path, seconds: float) -> bool:
    wrong = []
    for family in ("jsplib", "fjsp", "psplib", "rcpsp-max"):
        feasible = [(path, int(row["upper"])) for path, row in known(data, family) if row["upper"]]
        refuted = [path.name for path, upper in feasible if is_refuted(load(path), seconds, upper)]
        print(f"  {family}: {len(refuted)} of {len(feasible)} refuted at the best known makespan", *refuted)
        wrong += refuted
    return not wrong


def bounds(data: Path, seconds: float) -> bool:
    gaps = []
    for path, row in known(data, "jsplib"):
        if path.name in HARD_JOB_SHOPS:
            plan, optimum, began = load(path), int(row["upper"]), time.perf_counter()
            refuted, standing = optimum // 2, optimum
            while standing - refuted > 1:
                middle = max((refuted + standing) // 2, standing - optimum // 40)
                refuted, standing = (
                    (middle, standing) if is_refuted(plan, seconds, middle) else (refuted, middle)
                )
            gaps.append(100 * (1 - standing / optimum))
            print(
                f"  {path.name}: {standing} of {optimum}, "
                f"gap {gaps[-1]:.2f}% ({time.perf_counter() - began:.0f} s)"
            )
    print(f"  mean gap {mean(gaps):.2f}%; target 3%")
    return mean(gaps) <= 3


def infeasible(data: Path, seconds: float) -> bool:
    paths = [
        path
        for path, row in known(data, "rcpsp-max")
        if row["status"] == "infeasible" and path.parent.name == "j30"
    ]
    times = []
    for path in paths:
        began = time.perf_counter()
        if is_refuted(load(path), 2) and (spent := time.perf_counter() - began) <= 2:
            times.append(spent)
    print(f"  {len(times)} of {len(paths)} refuted within 2 s, in {mean(times):.2f} s on average; target 80%")
    return len(times) >= 0.8 * len(paths)


def energetic(data: Path, seconds: float) -> bool:
    instances = [(path, row) for path, row in known(data, "psplib") if path.parent.name == "j120"]
    return compare_energetic(
        [replace(load(path), horizon=int(row["upper"]) * 1000) for path, row in instances]
    )


def revisions(data: Path, seconds: float) -> bool:
    for family, folder in (
        ("jsplib", "instances"),
        ("psplib", "j120"),
        ("rcpsp-max", "j30"),
        ("rcpsp-max", "ubo1000"),
    ):
        counts = [0, 0]
        for path in (path for path, _ in known(data, family) if path.parent.name == folder):
            network = Engine(load(path)).problem.network(Network, is_shared=False)
            for is_fifo in (False, True):
                if is_fifo:
                    network.store.slot[:, store.RANK] = 0
                network.clear()
                network.store.state[store.REVISIONS] = 0
                network.assume(network.store.entry[:0, :3].copy())
                counts[is_fifo] += int(network.store.state[store.REVISIONS])
        ordered, fifo = counts
        print(
            f"  {family}/{folder}: {ordered:,} by components, {fifo:,} "
            f"first in first out ({fifo / ordered:.2f} times)"
        )
    return True


def main() -> int:
    parts = {part.__name__: part for part in (soundness, bounds, infeasible, energetic, revisions)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    parser.add_argument(
        "--seconds", type=float, help="for each deep run: by default 1 for soundness, 10 for bounds"
    )
    arguments = parser.parse_args()
    stages.warm_up()
    return run_parts(
        arguments.only,
        lambda name: parts[name](arguments.data, arguments.seconds or (1 if name == "soundness" else 10)),
    )


if __name__ == "__main__":
    sys.exit(main())
