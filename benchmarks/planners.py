"""The planners, through the `netlander` command where there is one, so that each time includes its start.

DATA is a folder with jsplib/, psplib/ and fjsp/. WEEK is a plan to complete; TIGHT are plans with too many
requests. The part `limits` also runs on each plan after --awkward.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean

from benchmarks.parts import run_parts
from benchmarks.processes import measured
from benchmarks.propagation import known
from benchmarks.synthetic import relay_plan
from netlander import Workbench, load
from netlander.model import plan_file
from netlander.planners.completion.goal import worth
from netlander.planners.completion.search import Search
from netlander.planners.monitor import Monitor
from netlander.workbench.engine import Engine


def command(name: str, plan: Path, *options: str) -> tuple[str, str, float]:
    """The first line that it prints, the verdict of what it writes, and its seconds."""
    with tempfile.TemporaryDirectory() as folder:
        line = [
            sys.executable,
            "-P",
            "-m",
            "netlander",
            name,
            str(plan),
            "-o",
            f"{folder}/out.json",
            *options,
        ]
        began, result = time.perf_counter(), subprocess.run(line, capture_output=True, text=True)
        spent = time.perf_counter() - began
        verdict = "none" if result.returncode else Workbench(load(f"{folder}/out.json")).verdict
    return (result.stdout or result.stderr).splitlines()[0], verdict, spent


def week(arguments: argparse.Namespace) -> bool:
    results = [command("solve", arguments.week, *options) for options in ((), ("--quick",))]
    for title, (_, verdict, spent) in zip(("CP-SAT", "quick"), results, strict=True):
        print(f"  {title}: {verdict} in {spent:.1f} s")
    return results[0][1] == "valid" and results[0][2] < 10


def priority(arguments: argparse.Namespace) -> bool:
    shares = []
    for path in arguments.tight:
        # The 45 s also cover the start, and saying what blocks each request that is left out.
        words, verdict, spent = command("solve", path, "--objective", "priority", "--time-limit", "39")
        kept, asked = map(float, re.findall(r"Priority ([\d.]+) of (\d+)", words)[0])
        shares.append(kept / asked * (verdict == "valid" and spent <= 45))
        print(f"  {path.name}: {verdict} in {spent:.1f} s. {words}", flush=True)
    print(f"  mean share {mean(shares):.1%}; target 93%")
    return mean(shares) >= 0.93


def makespan(path: Path, goal: int) -> tuple[int, float]:
    """The search ends once it has the best known value, which it is not told."""
    began, found = time.perf_counter(), [0]
    search = Search(
        Engine(load(path)).analysis,
        "makespan",
        lambda plan: found.append(round(-worth(plan, "makespan") / 1000)),
    )
    search.run(Monitor(60, lambda: 0 < found[-1] <= goal))
    return found[-1], time.perf_counter() - began


def shops(arguments: argparse.Namespace) -> bool:
    holds = True
    for title, family, pattern, share in (
        ("ft06, ft10, la01-20", "jsplib", r"ft06|ft10|la([01]\d|20)", 1),
        ("PSPLIB j30", "psplib", r"j30/.*", 0.95),
    ):
        cases = [
            (path, int(row["upper"]))
            for path, row in known(arguments.data, family)
            if re.fullmatch(pattern, row["name"])
        ]
        results = [(makespan(path, goal), goal) for path, goal in cases]
        reached, times = (
            sum(value == goal for (value, _), goal in results),
            [spent for (_, spent), _ in results],
        )
        print(
            f"  {title}: {reached} of {len(cases)} optimal; mean "
            f"{mean(times):.1f} s, longest {max(times):.1f} s",
            flush=True,
        )
        holds &= reached >= share * len(cases)
    return holds


def brandimarte(arguments: argparse.Namespace) -> bool:
    for path, row in known(arguments.data, "fjsp"):
        value, spent = makespan(path, int(row["upper"]))
        print(f"  {path.stem}: {value}, best known {row['upper']} ({spent:.0f} s)", flush=True)
    return True


def contacts(arguments: argparse.Namespace) -> bool:
    holds = True
    for is_daylight_only in (True, False):
        with tempfile.TemporaryDirectory() as folder:
            plan_file.save(relay_plan(30, 3, is_daylight_only), path := Path(folder) / "relay.json")
            for objective in ("total", "fair"):
                words, _, spent = command("contacts", path, "--objective", objective)
                print(
                    f"  {'daylight' if is_daylight_only else 'day and night'}, "
                    f"{objective}: {spent:.1f} s. {words}"
                )
                holds &= "proved" in words and spent < 10
    return holds


def limits(arguments: argparse.Namespace) -> bool:
    """Loading is a run that reads the same plan, and loads the libraries and the kernels."""
    holds, limit = True, 2
    loading = (
        "import sys, netlander.cli, netlander.planners.completion.completing; from netlander import load; "
        "from netlander.workbench.deep import stages; stages.warm_up(); [load(path) for path in sys.argv[1:]]"
    )
    with tempfile.TemporaryDirectory() as folder:
        plan_file.save(relay_plan(120, 3, False), relay := Path(folder) / "relay.json")
        output, squares = (
            ["-o", f"{folder}/out.json"],
            [f"{x},{y}" for x in range(3, 16, 2) for y in (5, 9, 13, 15)],
        )
        jobs = [
            ([str(path)], ["solve", str(path), "--objective", objective, *output])
            for path in (arguments.week, *arguments.tight, *arguments.awkward)
            for objective in ("feasible", "priority", "makespan")
        ]
        jobs += [([str(relay)], ["contacts", str(relay), "--step", step, *output]) for step in ("120", "1")]
        jobs += [
            ([], ["handover", "--antennas", "12"]),
            ([], ["approach", "--size", "16", "--aircraft", *squares]),
        ]
        measured("-c", loading)
        for read, words in jobs:
            spent, _, megabytes, _ = measured("-m", "netlander", *words, "--time-limit", str(limit))
            over = spent - measured("-c", loading, *read)[0] - limit
            title = " ".join(Path(word).name for word in words[:4])
            print(f"  {title}: {over:+.1f} s after a limit of {limit} s, {megabytes:,.0f} MB", flush=True)
            holds &= over <= 3 and megabytes < 1500
    return holds


def main() -> int:
    parts = {part.__name__: part for part in (week, contacts, priority, shops, brandimarte, limits)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("week", type=Path)
    parser.add_argument("tight", type=Path, nargs="+")
    parser.add_argument("--awkward", type=Path, nargs="+", default=[])
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    arguments = parser.parse_args()
    return run_parts(arguments.only, lambda name: parts[name](arguments))


if __name__ == "__main__":
    sys.exit(main())
