"""Broken plans, and large plans of awkward shapes.

WEEK and LARGE are plans of 2,000 and 20,000 requests. Each is followed by a finished version of itself.
"""

import argparse
import gc
import random
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

from benchmarks import peers
from benchmarks.parts import run_parts
from benchmarks.processes import Usage, measured
from benchmarks.speed import tell
from benchmarks.synthetic import SHAPES, awkward_plan
from netlander import Plan, Workbench, load
from netlander.model import plan_file

_SIZES, _LIMIT_S = (1500, 15_000), 2
# Opens and paints the window, and prints the median time of a forced move with its frame.
_WINDOW = """
import statistics, sys, tempfile, time
from netlander.desktop import use_offscreen_qt
use_offscreen_qt()
from PySide6.QtCore import QSettings
from netlander import load
from netlander.gui.startup import application
from netlander.gui.window import MainWindow
from netlander.gui.workspace import Workspace
from netlander.workbench.edits.drag_range import Grip
app, folder = application(), tempfile.TemporaryDirectory()
window = MainWindow(QSettings(folder.name + "/settings.ini", QSettings.Format.IniFormat))
window.resize(1600, 950)
workspace = Workspace(window, load(sys.argv[1]), None, is_attended=False)
session = workspace.session
window.show()
app.processEvents()
window.grab()
if sys.argv[2:]:
    task, times = len(session.plan.experiments) // 2, []
    drag = session.prepare_drag(task, Grip.BODY)
    start = session.analysis.task_bounds.item(task, 0)
    for step in range(1, 16):
        began = time.perf_counter()
        move = lambda drag: drag.move_to(start + 70_000 * step, force=True)
        if session.dragging.bar:
            session.dragging.move_bar(move)
        else:
            session.start_drag(drag, move)
        app.processEvents()
        times.append(time.perf_counter() - began)
    session.end_drag()
    print(statistics.median(times))
"""
_LOADING = """
import sys
from netlander import Workbench, load
from netlander.workbench.deep import stages
stages.warm_up()
Workbench(load(sys.argv[1]))
"""


def _netlander(*words: object) -> Usage:
    return measured("-m", "netlander", *map(str, words))


def _saved(plan: Plan, folder: Path) -> Path:
    plan_file.save(plan, path := folder / f"{len(list(folder.iterdir()))}.json")
    return path


def _with_half_the_sunlight(plan: Plan) -> Plan:
    def dimmed(solar: tuple[tuple[int, float], ...]) -> tuple[tuple[int, float], ...]:
        return tuple((time, watts / 2) for time, watts in solar)

    probes = (
        replace(p, power=p.power and replace(p.power, solar=dimmed(p.power.solar))) for p in plan.probes
    )
    return replace(plan, probes=tuple(probes))


def broken(arguments: argparse.Namespace, folder: Path) -> bool:
    """Every conflict must have a repair."""
    plans = {
        f"{shape} {size}": awkward_plan(shape, size)
        for shape, size in (("pile", 45), ("overlaps", 700), ("flat", 1500))
    }
    plans["the week with half its sunlight"] = _with_half_the_sunlight(load(arguments.finished_week))
    _netlander("check", arguments.week)  # Fills the caches.
    holds = []
    for title, plan in plans.items():
        path = _saved(plan, folder)
        week, own = _netlander("check", arguments.week).processor_seconds, _netlander("check", path)
        conflicts = [f for f in Workbench(plan).report()["findings"] if f["severity"] == "conflict"]
        mended, frame = (
            sum(bool(f["repairs"]) for f in conflicts),
            float(measured("-c", _WINDOW, str(path), "drag").output),
        )
        figure = (
            f"{own.processor_seconds:.1f} s (target {3 * week + 5:.1f}); {mended} of {len(conflicts)} "
            f"conflicts have repairs; a frame of a drag takes {1000 * frame:.0f} ms"
        )
        holds.append(
            tell(title, figure, own.processor_seconds <= 3 * week + 5 and mended == len(conflicts) > 0)
        )
    return all(holds)


def growth(arguments: argparse.Namespace, folder: Path) -> bool:
    holds = []
    for shape in SHAPES:
        paths = [_saved(awkward_plan(shape, size), folder) for size in _SIZES]
        for title, job in (
            ("check", lambda path: _netlander("check", path)),
            ("CSV", lambda path: _netlander("export", path, "-o", path.with_suffix(".csv"))),
            ("window", lambda path: measured("-c", _WINDOW, str(path))),
        ):
            small, large = map(job, paths)
            ratio = large.processor_seconds / small.processor_seconds
            figure = (
                f"{large.processor_seconds:.1f} s, {ratio:.1f} times (target 12); {large.megabytes:,.0f} MB"
            )
            holds.append(tell(f"{shape}, {title}", figure, ratio <= 12 and large.megabytes < 1500))
    return all(holds)


def limits(arguments: argparse.Namespace, folder: Path) -> bool:
    """Loading is a run that reads the same plan, loads the kernels and gives the live verdict."""
    holds = []
    for shape in SHAPES:
        path = _saved(awkward_plan(shape, _SIZES[1]), folder)
        jobs = {"check": ("--effort", "deep"), "solve": ("-o", folder / "solved.json")}
        loading = measured("-c", _LOADING, str(path)).seconds
        for name, words in jobs.items():
            over = _netlander(name, path, *words, "--time-limit", _LIMIT_S).seconds - loading - _LIMIT_S
            holds.append(tell(f"{shape}, {name}", f"{over:+.1f} s after the limit (target 3)", over <= 3))
    return all(holds)


def _placing_time(bench: Workbench, finished: Plan, seed: int) -> float:
    """Each placement is undone, so that both plans stay as they are."""
    pairs = zip(bench.plan.experiments, finished.experiments, strict=True)
    dated = [(own.id, other.placement) for own, other in pairs if own.state == "floating" and other.placement]
    times = []
    for name, (start, end) in random.Random(seed).sample(dated, 60):
        began = time.perf_counter()
        bench.place(name, start / 1000, end / 1000)
        assert bench.verdict != "infeasible"
        times.append(time.perf_counter() - began)
        bench.undo()
    return median(times)


def placing(arguments: argparse.Namespace, folder: Path) -> bool:
    """The two plans and the solver take turns, as a host's speed drifts."""
    paths = (arguments.week, arguments.finished_week), (arguments.large, arguments.finished_large)
    pairs = [(Workbench(load(path)), load(finished)) for path, finished in paths]
    gc.collect()
    gc.freeze()
    turns = [
        [*(_placing_time(*pair, seed) for pair in pairs), peers.cp_sat_root(pairs[0][0].plan)[0]]
        for seed in range(11)
    ]
    dearer, faster = (median(turn[column] / turn[0] for turn in turns) for column in (1, 2))
    milliseconds = 1000 * median(turn[0] for turn in turns)
    week = f"{milliseconds:.2f} ms, {faster:.0f} times as fast as CP-SAT's root (target 20)"
    return all(
        [
            tell("the week", week, faster >= 20),
            tell("ten times the plan", f"{dearer:.2f} times (target 2)", dearer <= 2),
        ]
    )


def main() -> int:
    parts = {part.__name__: part for part in (broken, growth, limits, placing)}
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("week", "finished_week", "large", "finished_large"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        return run_parts(arguments.only, lambda name: parts[name](arguments, Path(folder)))


if __name__ == "__main__":
    sys.exit(main())
