"""How soon the window is usable, and how long it stalls while work goes on in the background.

Both run in a 1600x950 window under Xvfb, with settings of their own. Needs the programs Xvfb and xdotool.
"""

import argparse
import gc
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from statistics import median

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks.screen import desktop
from netlander.formats.opening import open_plan
from netlander.gui.startup import Starter
from netlander.gui.window import SIZE, MainWindow, user_settings
from netlander.gui.workspace import Workspace
from netlander.model.task_bounds import EST, SHORTEST
from netlander.planners.completion.options import CompletionOptions

_WINDOW_S, _CACHED_S, _FIRST_S, _STALL_MS = 3, 3, 30, 50
_PATIENCE_S, _PLANNER_S, _CACHED_LAUNCHES = 300, 20, 5


def _tell(title: str, figure: float, target: float, unit: str) -> bool:
    holds = figure <= target
    print(f"  {title}: {figure:.1f} {unit} (target {target}){'' if holds else '  MISSED'}", flush=True)
    return holds


def _colours() -> set[int]:
    """Of one row of the screen, which crosses the chart and misses the progress bar."""
    row = QApplication.primaryScreen().grabWindow(0, 0, SIZE[1] // 4, SIZE[0], 1).toImage()
    return set((np.frombuffer(row.constBits(), np.uint32) & 0xFFFFFF).tolist())


def _watch(is_seen: Callable[[set[int]], bool]) -> float:
    deadline = time.monotonic() + _PATIENCE_S
    while not is_seen(_colours()):
        if time.monotonic() > deadline:
            raise TimeoutError("the window did not come")
        time.sleep(0.02)
    return time.monotonic()


def _launch_once(plan: Path, cache: str) -> tuple[float, float]:
    """Seconds until the screen shows the window, and until it shows the plan."""
    _watch(lambda colours: colours == {0})
    line, began = [sys.executable, "-P", "-m", "netlander", str(plan)], time.monotonic()
    # Containers often turn Python's own cache off, and each launch would then compile the source again.
    settings = {"NUMBA_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": ""}
    process = subprocess.Popen(line, env=os.environ | settings, start_new_session=True)
    try:
        return _watch(any) - began, _watch(lambda colours: len(colours) > 4) - began
    finally:
        # Its background check would otherwise slow the next launch.
        os.killpg(process.pid, 9)
        process.wait()


def launch(arguments: argparse.Namespace) -> bool:
    """The command itself, watched from outside: first with an empty cache of kernels, then with that one."""
    with desktop() as folder:
        shown, usable = _launch_once(arguments.plan, folder)
        cached = median(_launch_once(arguments.plan, folder)[1] for _ in range(_CACHED_LAUNCHES))
    return all(
        [
            _tell("first launch, the window", shown, _WINDOW_S, "s"),
            _tell("first launch, the plan", usable, _FIRST_S, "s"),
            _tell("kernels cached, the plan", cached, _CACHED_S, "s"),
        ]
    )


def longest_stall(start: Callable[[], object], is_done: Callable[[], object]) -> tuple[float, float]:
    """The longest gap between beats of a 1 ms timer, and the most that the thread computed in one, in ms."""
    loop, timer = QEventLoop(), QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    # Plain floats, so that the beats give the garbage collector no work.
    walls, works, busy = [time.perf_counter()], [time.thread_time()], [time.perf_counter()]

    def beat() -> None:
        walls.append(time.perf_counter())
        works.append(time.thread_time())
        if not is_done():
            busy[0] = walls[-1]
        # The last result has yet to be painted.
        if walls[-1] > min(busy[0] + 0.5, walls[0] + _PATIENCE_S):
            loop.quit()

    timer.timeout.connect(beat)
    timer.start()
    QTimer.singleShot(0, start)
    loop.exec()
    timer.stop()
    if not is_done():
        raise TimeoutError("the work did not end")
    wall, work = (1000 * max(b - a for a, b in pairwise(times)) for times in (walls, works))
    return wall, work


def _trials(workspace: Workspace) -> Iterator[tuple[str, Callable[[], object]]]:
    session, proposal_bar = workspace.session, workspace.proposal_bar
    yield "deep, on opening", lambda: None
    task = int(np.flatnonzero(session.analysis.problem.is_floating)[0])
    start, length = session.analysis.task_bounds[task, [EST, SHORTEST]].tolist()
    yield "the first edit, and deep", lambda: session.edit(lambda e: e.place(task, start, start + length))
    for title, planner, *more in (
        ("completing", "completion.completing.complete", CompletionOptions("feasible")),
        ("completing quickly", "completion.completing.complete", CompletionOptions("feasible", True)),
        ("choosing by priority", "completion.completing.complete", CompletionOptions("priority")),
        ("computing solar power", "geometry.plan_sunlight", None, 60.0, 1.0),
    ):
        given = title, planner, session.plan, *more
        yield title, lambda given=given: proposal_bar.start(*given, seconds=_PLANNER_S)  # type: ignore[misc]


def stalls(arguments: argparse.Namespace) -> bool:
    """Each from the start of the work until its last result has been painted."""
    holds = True
    with desktop():
        window = MainWindow(user_settings())
        window.show()
        starter = Starter(window, open_plan(arguments.plan))
        while not hasattr(starter, "workspace"):
            time.sleep(0.01)
            QApplication.processEvents()
        QApplication.processEvents()
        background, runner = starter.workspace.session.worker, starter.workspace.proposal_bar.runner
        for title, start in _trials(starter.workspace):
            wall, work = longest_stall(start, lambda: not (background.stage or runner.is_running))
            holds &= _tell(f"{title} (its own work {work:.0f} ms)", wall, _STALL_MS, "ms")
        starter.workspace.session.document.mark_saved(starter.workspace.session.document.path)
        window.close()
    gc.unfreeze()
    return holds
