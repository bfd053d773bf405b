"""Opens the window; or, where there is no display, shows what it would have."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from netlander.examples import example
from netlander.formats.opening import Opened, open_plan
from netlander.model.errors import PlanError
from netlander.model.files import write_atomically
from netlander.model.plan import Plan
from netlander.qt_libraries import missing_libraries, require_libraries

_TRIAL = "from PySide6.QtGui import QGuiApplication; QGuiApplication([])"


def launch(path: Path | None) -> int:
    platform = _platform()
    with ThreadPoolExecutor(1) as other:
        first_try = other.submit(_refusal, platform)
        opened = open_plan(path) if path else Opened(example(), None)
        if platform:
            require_libraries(platform)
    # What Qt lacked may have been installed meanwhile.
    if reason := first_try.result() and _refusal(platform):
        return _without_display(opened.plan, reason)
    from netlander.gui.startup import run

    return run(opened)


def use_offscreen_qt() -> None:
    """Prepare to draw pictures, whether or not there is a display.

    On Windows Qt's off-screen platform finds no fonts, and the native one needs no display.
    """
    require_libraries("offscreen")
    os.environ["QT_QPA_PLATFORM"] = "windows" if sys.platform == "win32" else "offscreen"


def _platform() -> str | None:
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return chosen.split(";")[0].split(":")[0]
    if sys.platform != "linux":
        return "native"
    if os.environ.get("WAYLAND_DISPLAY") and not (os.environ.get("DISPLAY") and missing_libraries("wayland")):
        return "wayland"
    return "xcb" if os.environ.get("DISPLAY") else None


def _refusal(platform: str | None) -> str | None:
    """Qt aborts when it cannot reach the display, so a child process tries first."""
    if platform in (None, "native"):
        return None if platform else "There is no display"
    trial = subprocess.run([sys.executable, "-c", _TRIAL], capture_output=True, text=True, errors="replace")
    if trial.returncode == 0:
        return None
    lines = trial.stderr.strip().splitlines() or [f"status {trial.returncode}"]
    return f"There is no display that Qt can open ({lines[-1 if lines[0].startswith('Traceback') else 0]})"


def _without_display(plan: Plan, reason: str) -> int:
    print(f"{reason}, so the window cannot open. Here is the analysis instead.\n", flush=True)
    from netlander.formats.summary import summarise
    from netlander.workbench.assessment import assess
    from netlander.workbench.editor import Editor

    print(summarise(assess(Editor(plan))), end="\n\n", flush=True)
    names = (
        Path(f"netlander-window{f'-{number}' if number > 1 else ''}.png") for number in range(1, sys.maxsize)
    )
    picture = next(name for name in names if not name.exists())
    try:
        use_offscreen_qt()
        from netlander.gui.exchange.offscreen import draw

        write_atomically(picture, draw(plan, "png", "window"))
    except (PlanError, OSError) as error:
        print(f"No picture of the window was saved: {error}")
    else:
        print(f"A picture of the window is in {picture}.")
    return 0
