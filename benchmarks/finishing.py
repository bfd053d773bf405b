"""Times "can it be finished?" beside `solve`, and lets a simulated operator follow the outlook."""

import argparse
import random
import statistics
import sys
import time
from collections import Counter
from pathlib import Path

from benchmarks.parts import run_parts
from netlander import Workbench, load
from netlander.model.plan import Plan
from netlander.planners.completion.completing import complete
from netlander.planners.completion.options import CompletionOptions
from netlander.planners.monitor import Monitor

_PATIENCE_S = 2.0


def _floating(bench: Workbench) -> list[str]:
    return [each.id for each in bench.plan.experiments if each.state == "floating"]


def _random_placement(bench: Workbench, rng: random.Random) -> tuple[str, float, float]:
    """Inside the reported bounds, on a whole second. The holes are not avoided."""
    name, editor = rng.choice(_floating(bench)), bench._editor
    est, lst, ect, lct, shortest, longest = (editor.analysis.task_bounds[editor.task(name)] / 1000).tolist()
    start = min(max(round(rng.uniform(est, lst)), est), lst)
    first, last = max(start + shortest, ect), min(start + longest, lct)
    return name, start, min(max(round(rng.uniform(first, last)), first), last)


def keeps_up(plan: Plan, placements: int) -> bool:
    """A placement stays if the answer is yes, and is undone otherwise."""
    complete(plan, CompletionOptions(), Monitor(0.5))  # Loads the kernels and the solver.
    began = time.perf_counter()
    assert complete(plan, CompletionOptions(), Monitor(120)).plan
    solving, bench, rng = time.perf_counter() - began, Workbench(plan), random.Random(1)
    began = time.perf_counter()
    assert bench.finishable(120) == "yes"
    first, times, outcomes = time.perf_counter() - began, list[float](), Counter[str]()
    print(
        f"  solve {solving:.1f} s; first yes {first:.1f} s: {first / solving:.2f} times (at most 2)",
        flush=True,
    )
    for _ in range(placements):
        bench.place(*_random_placement(bench, rng))
        began = time.perf_counter()
        outcome = bench.finishable(_PATIENCE_S)
        times.append(time.perf_counter() - began)
        outcomes["late" if outcome != "unknown" and times[-1] > _PATIENCE_S else outcome] += 1
        outcomes["of the no, by the live rules"] += bench.verdict == "infeasible"
        if outcome != "yes":
            bench.undo()
    decided, median = (outcomes["yes"] + outcomes["no"]) / placements, statistics.median(times)
    print(f"  {placements} placements: {dict(outcomes)}; {decided:.1%} decided in time (at least 95%)")
    print(f"  median {median * 1000:.0f} ms: 1/{solving / median:.0f} of solve (at most 1/20)", flush=True)
    return first <= 2 * solving and decided >= 0.95 and median < solving / 20


def reaches_the_end(plan: Plan, seconds: float, seed: int) -> bool:
    """Places each run at a random start that its outlook calls finishable. A plan that is a dead end is first
    released.
    """
    bench, rng, shares = Workbench(plan), random.Random(seed), Counter[str]()
    if bench.finishable(60) == "no":
        for each in plan.experiments:
            bench.release(each.id)
    while names := _floating(bench):
        name = rng.choice(names)
        if bench.finishable(60) != "yes" or not (dates := bench.completion()):
            print(f"  seed {seed}: no completion with {len(names)} floating")
            return False
        length = round(dates[name][1] - dates[name][0], 3)
        stretches = bench.outlook(name, length, seconds)
        for first, last, outcome in stretches:
            shares[outcome] += round(
                1000 * (last - first + 0.001) / (stretches[-1][1] - stretches[0][0] + 0.001)
            )
        first, last, _ = rng.choice([each for each in stretches if each[2] == "yes"])
        start = min(max(round(rng.uniform(first, last)), first), last)
        bench.place(name, start, round(start + length, 3))
    decided = 1 - shares["unknown"] / max(shares.total(), 1)
    print(
        f"  seed {seed}: {bench.verdict}; {decided:.0%} of starts decided in {seconds:g} s each", flush=True
    )
    return bench.verdict == "valid"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", type=Path, nargs="+", default=[], help="plans for random placements")
    parser.add_argument("--tight", type=Path, nargs="+", default=[], help="plans for the simulated operator")
    parser.add_argument("--placements", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=1.0, help="for each outlook")
    parser.add_argument("--seeds", type=int, default=2)
    given = parser.parse_args()
    if not (given.large or given.tight):
        parser.error("give --large or --tight")

    def meets_targets(name: str) -> bool:
        if Path(name) in given.large:
            return keeps_up(load(name), given.placements)
        results = [reaches_the_end(load(name), given.seconds, seed) for seed in range(given.seeds)]
        return all(results)

    return run_parts(map(str, (*given.large, *given.tight)), meets_targets)


if __name__ == "__main__":
    sys.exit(main())
