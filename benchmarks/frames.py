"""Compares the frames of a drag with those of the first release, in turns and in one run.

Each side runs its own `drag` benchmark, which makes the same drags. Needs git, Xvfb and xdotool.
"""

import argparse
import re
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks.parts import run_parts

ROOT = Path(__file__).resolve().parent.parent
_RELEASE, _TARGET = "af2a0a7", 1.3
_FIGURES = re.compile(r"^ +(\D+?) +\d+ moves: median ([\d.]+), 95% ([\d.]+)", re.MULTILINE)


def frames_of(tree: Path, plan: Path, drags: int) -> dict[str, tuple[float, float]]:
    """The median and the 95th percentile in ms, for each kind of drag."""
    line = [sys.executable, str(tree / "run.py"), "benchmark", "drag", str(plan), "--drags", str(drags)]
    result = subprocess.run(line, cwd=tree, capture_output=True, text=True)
    found = {kind: (float(median), float(tail)) for kind, median, tail in _FIGURES.findall(result.stdout)}
    if not found:
        sys.exit(f"The drags in {tree} gave no figures:\n{result.stdout}{result.stderr}")
    return found


def meets_target(release: Path, plan: Path, drags: int, rounds: int) -> bool:
    times: dict[str, dict[Path, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
    for number in range(rounds):
        for tree in (ROOT, release) if number % 2 else (release, ROOT):
            for kind, figures in frames_of(tree, plan, drags).items():
                times[kind][tree].append(figures)
    holds = True
    for kind, own in times.items():
        (old_median, old), (median, new) = (
            map(statistics.median, zip(*own[tree], strict=True)) for tree in (release, ROOT)
        )
        holds &= new <= _TARGET * old
        figures = f"median {median:.1f} beside {old_median:.1f}, 95% {new:.1f} beside {old:.1f} ms"
        print(f"  {kind:21} {figures}: {new / old:.2f} times (at most {_TARGET})", flush=True)
    return holds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plans", nargs="+", type=Path)
    parser.add_argument("--drags", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--beside", type=Path, help=f"a checkout to compare with; by default one of {_RELEASE}"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        release = (arguments.beside or Path(folder)).resolve()
        if not arguments.beside:
            subprocess.run(["git", "clone", "--quiet", "--no-checkout", str(ROOT), folder], check=True)
            subprocess.run(["git", "checkout", "--quiet", _RELEASE], cwd=folder, check=True)
        return run_parts(
            map(str, arguments.plans),
            lambda plan: meets_target(release, Path(plan).resolve(), arguments.drags, arguments.rounds),
        )


if __name__ == "__main__":
    sys.exit(main())
