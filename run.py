#!/usr/bin/env python3
"""Sets Netlander up in its own environment, and runs it.

python3 run.py                  open the window on the bundled example
python3 run.py test [ARGS]      run the tests; ARGS go to pytest
python3 run.py quick            run those that take a minute in all
python3 run.py oldest [ARGS]    run them with the oldest version of each dependency that is allowed
python3 run.py lint             run ruff, mypy and the check of the layers
python3 run.py benchmark NAME   run benchmarks/NAME.py
python3 run.py ARGS             run `netlander ARGS`
"""

from __future__ import annotations

import hashlib
import os
import platform
import re
import shutil
import signal
import struct
import subprocess
import sys
from pathlib import Path
from typing import Any, NoReturn

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
OLDEST_ENVIRONMENT = ENVIRONMENT / "oldest"
IS_WINDOWS = os.name == "nt"
OLDEST_PYTHON = (3, 11)
EXTRAS = {"test": "test", "quick": "test", "oldest": "test", "lint": "lint", "benchmark": "test"}
# Building one of these from source takes tools that few have, and fails obscurely without them.
COMPILED = (
    "llvmlite",
    "numba",
    "numpy",
    "ortools",
    "pandas",
    "pydantic-core",
    "pyside6-essentials",
    "shiboken6",
)
FAILED = 3  # As for the command, whose 1 means an infeasible plan.
LIBRARIES = """
import sys
from netlander.desktop import PlanError, use_offscreen_qt
try:
    use_offscreen_qt()
except PlanError as error:
    sys.exit(str(error))
"""


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def fail(text: str) -> NoReturn:
    say(text)
    sys.exit(FAILED)


def settings() -> dict[str, Any]:
    import tomllib

    return tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def fingerprint() -> str:
    """The install links each source file, so it is repeated when one is added or replaced."""
    folders = settings()["tool"]["setuptools"]["package-dir"].values()
    files = [path for folder in folders for path in (ROOT / folder).rglob("*") if path.is_file()]
    names = sorted(f"{path}:{path.stat().st_ino}" for path in files if "__pycache__" not in path.parts)
    return hashlib.sha256("\n".join([repr(settings()), *names]).encode(errors="replace")).hexdigest()


def oldest_versions() -> list[str]:
    """Each dependency, pinned to its floor."""
    return [each.split(",")[0].replace(">=", "==") for each in settings()["project"]["dependencies"]]


def why_not_installed(output: str) -> str:
    """From what pip printed."""
    missing = re.search(r"No matching distribution found for ([\w.-]+)", output)
    is_offline = "Retrying (" in output or "Could not fetch URL" in output
    if is_offline:
        return "Could not install the dependencies: pip cannot reach its package index."
    if not missing or missing[1].lower().replace("_", "-") not in COMPILED:
        return "Could not install the dependencies; pip says why above."
    python = f"Python {platform.python_version()} ({8 * struct.calcsize('P')}-bit)"
    return (
        f"{missing[1]} has no suitable ready-built package (wheel) for {python} on "
        f"{platform.system()} {platform.machine()}. The newest Python often has none for some months. "
        f"Run this again with another 64-bit Python, such as {'.'.join(map(str, OLDEST_PYTHON))}."
    )


def set_up(environment: Path, extra: str | None, pins: list[str]) -> str:
    """Gives the environment's Python."""
    python = environment / ("Scripts/python.exe" if IS_WINDOWS else "bin/python")
    stamp = environment / "netlander-installed"
    is_usable = python.exists() and stamp.exists()
    known, *extras = stamp.read_text().split() or [""] if is_usable else [""]
    if known == fingerprint() and extra in (None, *extras) and (ROOT / "build").exists():
        return str(python)
    is_new = not environment.exists()
    if not is_usable:
        say(f"Setting up Netlander in {environment.relative_to(ROOT)}. This takes a minute or two, once.")
        if subprocess.call([sys.executable, "-m", "venv", str(environment)], stdout=sys.stderr):
            fail("Could not make the environment. On Debian or Ubuntu: sudo apt-get install python3-venv")
    extras = sorted({*extras, *([extra] if extra else [])})
    target = f".[{','.join(extras)}]" if extras else "."
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    wheels = ["--prefer-binary", "--only-binary", ",".join(COMPILED)]
    options = [*wheels, *pins, "--editable", target, "--config-settings", "editable_mode=strict"]
    result = subprocess.run([*pip, *options], cwd=ROOT, capture_output=True, text=True, errors="replace")
    if result.returncode:
        if is_new:  # It would hold the next attempt to this Python.
            shutil.rmtree(environment, ignore_errors=True)
        output = result.stdout + result.stderr
        fail(output + why_not_installed(output))
    stamp.write_text(" ".join([fingerprint(), *extras]))
    return str(python)


def wait_for(line: list[str], folder: Path | None = None) -> int:
    """Ctrl+C reaches the child too, and is left to it: a planner then writes its best plan.

    `subprocess` would kill the child instead. The child would inherit SIG_IGN, but not a handler.
    """
    before = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        return subprocess.call(line, cwd=folder)
    finally:
        signal.signal(signal.SIGINT, before)


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        fail(f"Netlander needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    command = arguments[0] if arguments else ""
    environment, pins = (OLDEST_ENVIRONMENT, oldest_versions()) if command == "oldest" else (ENVIRONMENT, [])
    python = set_up(environment, EXTRAS.get(command), pins)

    def tool(*words: str) -> int:
        return subprocess.call([python, *words], cwd=ROOT)

    os.environ.setdefault("NETLANDER_INSTALL_LIBRARIES", "1")
    if command == "quick":
        command, arguments = (
            "test",
            [
                "test",
                "-n",
                "auto",
                "--maxprocesses",
                "4",
                "--dist",
                "worksteal",
                "-m",
                "not slow",
                *arguments[1:],
            ],
        )
    if command in ("test", "oldest"):
        in_parallel = ["-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
        return tool("-c", LIBRARIES) or wait_for(
            [python, "-m", "pytest", *(arguments[1:] or in_parallel)], ROOT
        )
    if command == "lint":
        layers = "from importlinter.cli import lint_imports_command as check; check()"
        checks = (
            ["ruff", "check"],
            ["ruff", "format", "--check"],
            ["mypy", "-p", "netlander"],
            ["mypy", "run.py"],
        )
        return max(*(tool("-m", *check) for check in checks), tool("-c", layers))
    if command == "benchmark":
        os.environ["PYTHONPATH"] = str(ROOT)
        names = sorted(
            path.stem for path in ROOT.glob("benchmarks/*.py") if "__main__" in path.read_text("utf-8")
        )
        if arguments[1:2] not in ([name] for name in names):
            sys.exit(f"Name a benchmark: {', '.join(names)}.")
        return wait_for([python, "-m", f"benchmarks.{arguments[1]}", *arguments[2:]])
    line = [python, "-P", "-m", "netlander", *arguments]
    # On Windows `execv` starts another process, and the shell does not wait for it.
    return wait_for(line) if IS_WINDOWS else os.execv(python, line)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        fail(f"Could not set Netlander up: {error}")
