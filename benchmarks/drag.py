"""Drags bars with real mouse events in a 1600x950 window under Xvfb, and times mouse move to painted frame.

The time runs from the order to move the pointer until the X server has taken the frame. Only moves that
change the plan count, because the others are cheaper. Needs the programs Xvfb and xdotool.
"""

import argparse
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, QSettings
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QApplication

from benchmarks.parts import run_parts
from benchmarks.screen import desktop
from netlander.formats.opening import open_plan
from netlander.gui.startup import Starter
from netlander.gui.window import SIZE, MainWindow
from netlander.gui.workspace import Workspace

DRAGS, _MOVES = 40, 24
_TARGET_MS = 33  # at any size; `frames.py` holds the closer target, beside the first release


class Mouse(QObject):
    """Sends events through the X server, and counts what reaches the chart."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.seen = dict.fromkeys(QEvent.Type, 0)
        self._pipe = subprocess.Popen(["xdotool", "-"], stdin=subprocess.PIPE, text=True)
        workspace.timeline.gantt.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        self.seen[event.type()] += 1
        return False

    def send(self, order: str, awaited: QEvent.Type | None = None) -> None:
        assert self._pipe.stdin
        before = self.seen[awaited] if awaited else 0
        print(order, file=self._pipe.stdin, flush=True)
        wait_until(lambda: not awaited or self.seen[awaited] > before)

    def move(self, to: QPoint) -> None:
        """The server makes the same event as for xdotool, with no other process to wait for."""
        before = self.seen[QEvent.Type.MouseMove]
        QCursor.setPos(to)
        wait_until(lambda: self.seen[QEvent.Type.MouseMove] > before)

    def close(self) -> None:
        self._pipe.communicate()


def wait_until(is_done: Callable[[], bool], patience: float = 90) -> None:
    deadline = time.monotonic() + patience
    while not is_done():
        QApplication.processEvents()
        if time.monotonic() > deadline:
            raise TimeoutError("the window did not answer")


def drag_once(workspace: Workspace, mouse: Mouse, task: int, forced: bool) -> Iterator[float]:
    session, gantt = workspace.session, workspace.timeline.gantt
    grip = gantt.mapToGlobal(gantt.frame().bar(task).center().toPoint())
    reach = 90 if forced else max(8, int(np.diff(gantt.axis.pixels(gantt.rows.windows[task]))[0] / 3))
    for at in (gantt.mapToGlobal(QPoint(4, 4)), grip):
        mouse.move(at)
    mouse.send("keydown shift mousedown 1" if forced else "mousedown 1", QEvent.Type.MouseButtonPress)
    last = grip
    for angle in np.linspace(0, 2 * np.pi, _MOVES + 1)[1:]:
        if (at := grip + QPoint(round(reach * np.sin(angle)), 0)) == last:
            continue
        QApplication.processEvents()
        last, plan, paints, began = at, session.plan, mouse.seen[QEvent.Type.Paint], time.perf_counter()
        mouse.move(at)
        if session.plan is not plan:
            wait_until(lambda paints=paints: mouse.seen[QEvent.Type.Paint] > paints)  # type: ignore[misc]
            QCursor.pos()  # A round trip: the server has the frame.
            yield (time.perf_counter() - began) * 1000
    mouse.send("mouseup 1 keyup shift" if forced else "mouseup 1", QEvent.Type.MouseButtonRelease)
    session.edit(lambda editor: editor.undo())


def measure(path: Path, drags: int, settings: QSettings) -> bool:
    window = MainWindow(settings)
    window.setGeometry(0, 0, *SIZE)
    window.show()
    starter = Starter(window, open_plan(path))
    wait_until(lambda: not time.sleep(0.01) and hasattr(starter, "workspace"))  # type: ignore[func-returns-value]
    workspace, rng, holds = starter.workspace, random.Random(1), True
    session = workspace.session
    # The first search takes both cores of a small machine for some seconds. It is timed by `finishing.py`.
    wait_until(
        lambda: not time.sleep(0.01) and (not session.is_finishing or session.prospect.outcome != "unknown"),
        300,
    )  # type: ignore[func-returns-value]
    errors: list[BaseException] = []
    sys.excepthook = lambda _kind, error, _trace: errors.append(error)  # Qt would go on, and paint less.
    mouse, axis = Mouse(workspace), workspace.timeline.axis
    count = len(workspace.session.plan.experiments)
    print(
        f"  {path.name}: {count:,} experiments, the default layout; 95% should take {_TARGET_MS} ms at most"
    )
    for title, zoomed, forced in (
        ("whole horizon", False, False),
        ("zoomed to the bar", True, False),
        ("forced into conflict", True, True),
    ):
        times: list[float] = []
        for task in rng.sample(range(count), drags):
            workspace.session.select([task], reveal=True)
            workspace.timeline.gantt.zoom_to_selection()
            axis.zoom(0.25) if zoomed else axis.show_all()
            QApplication.processEvents()
            times += drag_once(workspace, mouse, task, forced)
            if errors:
                sys.excepthook = sys.__excepthook__
                raise errors[0]
        if not times:
            sys.exit(f"  {title}: none of the bars could move; ask for more --drags.")
        median, tail, worst = np.percentile(times, (50, 95, 100))
        holds &= bool(tail <= _TARGET_MS)
        figures = f"{len(times):4} moves: median {median:.1f}, 95% {tail:.1f}, worst {worst:.1f} ms"
        print(f"    {title:21} {figures}{'' if tail <= _TARGET_MS else '  MISSED'}", flush=True)
    mouse.close()
    workspace.session.shut_down()
    window.hide()
    sys.excepthook = sys.__excepthook__
    return holds


def meets_targets(
    plans: list[Path], drags: int, before_each: Callable[[], None] = lambda: None, is_finishing: bool = True
) -> bool:
    with desktop() as folder:
        settings = QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat)
        settings.setValue("keep-completion", "on" if is_finishing else "off")
        results = []
        for path in plans:
            before_each()
            results.append(measure(path, drags, settings))
    return all(results)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plans", nargs="+", type=Path)
    parser.add_argument("--drags", type=int, default=DRAGS)
    parser.add_argument("--without-finishing", action="store_true", help="keep no completion alive")
    arguments = parser.parse_args()
    return run_parts(
        ["frames"],
        lambda _: meets_targets(
            arguments.plans, arguments.drags, is_finishing=not arguments.without_finishing
        ),
    )


if __name__ == "__main__":
    sys.exit(main())
