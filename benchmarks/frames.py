"""Compares the frames of a drag with those of the first release, with finishing off, or on another plan.

In turns, each side runs its own `drag` benchmark, with the same drags. Needs git, Xvfb and xdotool.
"""

import argparse
import re
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from benchmarks.parts import run_parts

ROOT = Path(__file__).resolve().parent.parent
_RELEASE, _TARGET, _TARGET_FOR_FINISHING, _TARGET_FOR_ZONES = "af2a0a7", 1.3, 1.1, 2.0
_FIGURES = re.compile(r"^ +(\D+?) +\d+ moves: median ([\d.]+), 95% ([\d.]+)", re.MULTILINE)


class Side(NamedTuple):
    """A checkout, with flags for its benchmark, and any plan that it takes in place of the one given."""

    tree: Path
    flags: tuple[str, ...] = ()
    plan: Path | None = None


def frames_of(side: Side, plan: Path, drags: int) -> dict[str, tuple[float, float]]:
    """The median and the 95th percentile in ms, for each kind of drag."""
    tree = side.tree
    line = [
        sys.executable,
        str(tree / "run.py"),
        "benchmark",
        "drag",
        str(side.plan or plan),
        "--drags",
        str(drags),
        *side.flags,
    ]
    result = subprocess.run(line, cwd=tree, capture_output=True, text=True)
    found = {kind: (float(median), float(tail)) for kind, median, tail in _FIGURES.findall(result.stdout)}
    if not found:
        sys.exit(f"The drags in {tree} gave no figures:\n{result.stdout}{result.stderr}")
    return found


def meets_target(other: Side, target: float, plan: Path, drags: int, rounds: int) -> bool:
    sides = other, Side(ROOT)
    times: dict[str, dict[Side, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
    for number in range(rounds):
        for side in reversed(sides) if number % 2 else sides:
            for kind, figures in frames_of(side, plan, drags).items():
                times[kind][side].append(figures)
    holds = True
    for kind, own in times.items():
        (old_median, old), (median, new) = (
            map(statistics.median, zip(*own[side], strict=True)) for side in sides
        )
        holds &= new <= target * old
        figures = f"median {median:.1f} beside {old_median:.1f}, 95% {new:.1f} beside {old:.1f} ms"
        print(f"  {kind:21} {figures}: {new / old:.2f} times (at most {target})", flush=True)
    return holds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plans", nargs="+", type=Path)
    parser.add_argument("--drags", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--beside", type=Path, help=f"a checkout to compare with; by default one of {_RELEASE}"
    )
    parser.add_argument("--finishing", action="store_true", help="compare with keeping no completion alive")
    parser.add_argument("--pooled", type=Path, help="compare a plan with zones with this one, which has none")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        other, target = Side((given.beside or Path(folder)).resolve()), _TARGET
        if given.finishing:
            other, target = Side(ROOT, ("--without-finishing",)), _TARGET_FOR_FINISHING
        elif given.pooled:
            other, target = Side(ROOT, plan=given.pooled.resolve()), _TARGET_FOR_ZONES
        elif not given.beside:
            subprocess.run(["git", "clone", "--quiet", "--no-checkout", str(ROOT), folder], check=True)
            subprocess.run(["git", "checkout", "--quiet", _RELEASE], cwd=folder, check=True)
        return run_parts(
            map(str, given.plans),
            lambda plan: meets_target(other, target, Path(plan).resolve(), given.drags, given.rounds),
        )


if __name__ == "__main__":
    sys.exit(main())
